"""Shapes that could make the work quadratic, or keep Cancel waiting."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsProcessingFeedback

from . import scenes
from .files import DEFAULT_LAYERS, run, save_scene
from .timing import duration, heading, row

SHAPES = {
    "coastline of 1,000,000 vertices": scenes.coastline,
    "100,000 points on a circle": scenes.demand_on_a_circle,
    "round hole of 100,000 edges": scenes.round_hole,
    "polygonised raster of 1,000,000 cells": scenes.raster,
    "fabric of 100,000 parcels": scenes.fabric,
    "large scene in degrees": partial(scenes.large, False),
}


class Watch(QgsProcessingFeedback):
    """Notes when the run looks for Cancel, and when it moves the bar."""

    def __init__(self) -> None:
        super().__init__()
        self.looks, self.moves, self.warnings = [], [], []

    def isCanceled(self) -> bool:
        self.looks.append(time.perf_counter())
        return False

    def setProgress(self, percent: float) -> None:
        self.moves.append(time.perf_counter())

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)


def watched(
    *outputs: str, name: str = "locate", **parameters: Any
) -> tuple[list[float], dict[str, Any]]:
    """Seconds in all; the longest waits for Cancel, for the bar and of the main thread.

    Also the results, with the `warnings`."""
    watch, beats = Watch(), [time.perf_counter()]
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(
            run,
            name,
            *DEFAULT_LAYERS * (name == "locate"),
            *outputs,
            feedback=watch,
            **parameters,
        )
        while not work.done():
            time.sleep(0.02)
            beats.append(time.perf_counter())
        results = work.result()
    events = watch.looks, watch.moves, beats
    waits = [np.diff([beats[0], *times, beats[-1]]).max() for times in events]
    return [beats[-1] - beats[0], *waits], results | {"warnings": watch.warnings}


def main() -> None:
    heading("Shape", "Candidates", "Time", "Growth from ¼ size", "Cancel", "Bar", "Main thread")
    for name, build in SHAPES.items():
        crs = "EPSG:4326" if "degrees" in name else "EPSG:32633"
        quarter, whole = (save_scene(*build(scale), crs) for scale in (0.25, 1))
        for outputs in ((), ("CANDIDATES",)):
            (seconds, *waits), found = watched(*outputs, **whole)
            growth = seconds / watched(*outputs, **quarter)[0][0]
            listed = (
                "some missing" if any("missing" in text for text in found["warnings"]) else "yes"
            )
            cells = duration(seconds), f"{growth:.1f}×", *map(duration, waits)
            row(name, listed if outputs else "no", *cells)
