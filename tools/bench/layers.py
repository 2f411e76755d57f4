"""pushpull:locate against the time that QGIS takes to read its layers."""

from __future__ import annotations

from functools import partial

import numpy as np

from . import scenes
from .files import DEFAULT_LAYERS, fetch_wkb, run, save, save_scene
from .solver import LAYOUTS
from .timing import at_most, ratio_heading, side_by_side


def main() -> None:
    ratio_heading()
    rules = {"ALLOWED": save(scenes.parcels()), "MIN_CLEARANCE": 300}
    for layout, clearing in LAYOUTS.items():
        points, polygons = scenes.large(clearing)
        column = np.argsort(np.argsort(points[:, 0])) // 4000
        district = np.argsort(np.lexsort((points[:, 1], column))) // 100
        files = save_scene(points, polygons, district=district, lot=np.arange(len(points)) % 1000)
        locate = partial(run, "locate", *DEFAULT_LAYERS, **files)
        works = {
            f"`pushpull:locate`, large, {layout}": (locate, 1.5),
            "with 10,000 candidates": (partial(locate, "CANDIDATES"), 4),
            "with 10,000 parcels and a clearance": (partial(locate, **rules), 3),
            "1,000 compact groups": (partial(locate, GROUP_FIELD="district"), 10),
            "1,000 mingled groups": (partial(locate, GROUP_FIELD="lot"), 10),
        }
        reading = partial(fetch_wkb, *files.values())
        (bare, *seconds), _ = side_by_side(reading, *(work for work, _ in works.values()))
        for (name, (_, target)), ours in zip(works.items(), seconds, strict=True):
            at_most(name, ours, "reading", bare, target)
