"""Setbacks, goals, shares, the shortlist and the report, on the large scene and ten times it."""

from __future__ import annotations

import os
from functools import partial
from typing import Any

from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication

from . import scenes
from .awkward import watched
from .files import DEFAULT_LAYERS, fetch_wkb, run, save, save_scene, scratch_file
from .solver import LAYOUTS
from .timing import at_most, duration, ratio_heading, side_by_side

GROWTH = {"setbacks": 12}


def jobs(clearing: bool, scale: float) -> dict[str, tuple[dict[str, Any], float]]:
    """Each job's parameters, and its target against reading its layers."""
    points, polygons = scenes.large(clearing, scale)
    files = save_scene(points, polygons, people=scenes.residents(len(points)))
    shrink, weighted = scale**-0.5, files | {"WEIGHT_FIELD": "people"}
    land = {"ALLOWED": save(scenes.parcels(round(10_000 * scale), 90 * shrink))}
    avoid = {
        "AVOID": list(map(save, scenes.avoided(scale))),
        "SETBACKS": [150 * shrink, 100 * shrink],
    }
    return {
        "setbacks": (files | land | avoid, 3),
        "goal 0, parcels": (files | land, 3),
        "goal 1, parcels": (weighted | land | {"GOAL": 1}, 3),
        "goal 3, parcels": (weighted | land | {"GOAL": 3}, 3),
        "95% cover": (weighted | {"COVER_PERCENT": 95}, 4),
        "goal 1, 95% cover": (weighted | {"GOAL": 1, "COVER_PERCENT": 95}, 4),
        "goal 2, 5 km": (weighted | {"GOAL": 2, "MAX_REACH": 5000}, 4),
    }


def layers_of(parameters: dict[str, Any]) -> list[str]:
    named = [parameters[name] for name in ("DEMAND", "PROTECTED", "ALLOWED") if name in parameters]
    return named + parameters.get("AVOID", [])


def by_native_algorithms(parameters: dict[str, Any]) -> None:
    """Buffer, dissolve and difference, then locate in what is left."""
    land = parameters["ALLOWED"]
    for layer, setback in zip(parameters["AVOID"], parameters["SETBACKS"], strict=True):
        zones = run(
            "native:buffer", INPUT=layer, DISTANCE=setback, DISSOLVE=True, OUTPUT=scratch_file()
        )
        parts = run("native:multiparttosingleparts", INPUT=zones["OUTPUT"], OUTPUT=scratch_file())
        land = run("native:difference", INPUT=land, OVERLAY=parts["OUTPUT"], OUTPUT=scratch_file())[
            "OUTPUT"
        ]
    run(
        "locate", *DEFAULT_LAYERS, **parameters | {"ALLOWED": land, "AVOID": None, "SETBACKS": None}
    )


def main() -> None:
    QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    locate, notes = partial(run, "locate", *DEFAULT_LAYERS), []
    ratio_heading()
    for layout, clearing in LAYOUTS.items():
        large, larger, waits = jobs(clearing, 1), jobs(clearing, 10), []
        for name, (parameters, target) in large.items():
            works = partial(fetch_wkb, *layers_of(parameters)), partial(locate, **parameters)
            (reading, ours), _ = side_by_side(*works)
            at_most(f"{name}, {layout}", ours, "reading", reading, target)
            (tenfold,), _ = side_by_side(partial(locate, **larger[name][0]), rounds=1)
            at_most("ten times the size", tenfold, "the above", ours, GROWTH.get(name, 15))
            waits.append(watched(**parameters)[0][1:3])
        for name in ("goal 0, parcels", "goal 1, parcels", "goal 3, parcels", "setbacks"):
            plain = partial(locate, **large[name][0])
            (without, listed), _ = side_by_side(plain, partial(plain, "SHORTLIST"))
            at_most(f"shortlist, {name}", listed, "none", without, 1.5)
        (seconds,), (results,) = side_by_side(partial(plain, "REPORT"), rounds=1)
        (lawful,), _ = side_by_side(partial(plain, "LAWFUL"), rounds=1)
        (native,), _ = side_by_side(partial(by_native_algorithms, large["setbacks"][0]), rounds=1)
        cancel, bar = (duration(max(column)) for column in zip(*waits, strict=True))
        notes.append(
            f"{layout}: setbacks take {duration(native)} by native algorithms, {duration(lawful)} "
            "with "
            f"LAWFUL, and {duration(seconds)} with a report of "
            f"{os.path.getsize(results['REPORT']) / 1e6:.2f} MB. "
            f"Longest wait for Cancel {cancel}, for the bar {bar}."
        )
    print("", *notes, sep="\n")
