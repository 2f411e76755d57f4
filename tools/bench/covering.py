"""Polygons as demand against the best known coverings of a square, and scenes full of ties."""

from __future__ import annotations

import re
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pushpull import solver

from . import scenes
from .timing import duration, heading, row

# The least known radius at which so many circles cover the unit square (Nurmela and Östergård).
KNOWN = (
    0.559017,
    0.503891,
    0.353553,
    0.326161,
    0.298727,
    0.274292,
    0.2603,
    0.230637,
    0.218234,
    0.212516,
)


def timed(work: Any) -> tuple[Any, str]:
    start = time.perf_counter()
    return work(), duration(time.perf_counter() - start)


def census() -> Any:
    """5,000 tracts of about 200 vertices that tile a town."""
    seeds = shapely.multipoints(scenes.disc(5000))
    town = shapely.Point(scenes.xy(0j)).buffer(scenes.DEMAND_RADIUS)
    tracts = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), town)
    tracts = shapely.segmentize(tracts, shapely.length(tracts) / 197)
    return shapely.transform(tracts, lambda xy: xy + 20 * np.sin(xy[:, ::-1] / 40))


def squares() -> None:
    heading("Circles", "Over the best known", "Bound under the reach", "Time")
    for count, known in enumerate(KNOWN, 2):
        plan, seconds = timed(
            partial(solver.locate_several, [shapely.box(0, 0, 1, 1)], None, count)
        )
        row(count, f"{plan.reach / known - 1:.2%}", f"{1 - plan.bound / plan.reach:.1%}", seconds)


def tracts() -> None:
    heading("5,000 tracts, 20 facilities", "Time", "Reach", "Covered", "Bound")
    towns, people = census(), scenes.residents(5000)
    for name, aim in {
        "all": {},
        "95%": {"cover_percent": 95},
        "most": {"goal": "coverage", "max_reach": 3000},
    }.items():
        plan, seconds = timed(
            partial(solver.locate_several, towns, None, 20, weights=people, **aim)
        )
        row(name, seconds, f"{plan.reach:.0f}", f"{plan.covered:.2f}", f"{plan.bound:.1f}")
    peak = int(re.search(r"VmHWM:\D*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e6
    print(f"\nPeak memory {peak:.2f} GB\n")


def ties() -> dict[str, Any]:
    circle = 1000 * np.exp(2j * np.pi * np.arange(120) / 120)
    disc, land = [shapely.Point(0, 0).buffer(300)], [shapely.box(-2000, -2000, 2000, 2000)]
    x, y = np.mgrid[:10, :10].reshape(2, -1) * 200
    parcels = solver.Land(
        [shapely.Point(0, -900)], allowed=shapely.box(x, y, x + 150, y + 150), max_reach=450
    )
    rules = {
        "avoid": list(
            zip(
                (shapely.points(scenes.avoided(0.05)[0]), scenes.avoided(0.05)[1]),
                (300, 200),
                strict=True,
            )
        )
    }
    rules |= {"weights": scenes.residents(5000), "cover_percent": 95, "goal": "reach"}
    return {
        "half of 120 points round a disc": partial(
            solver.locate,
            np.column_stack([circle.real, circle.imag]),
            disc,
            allowed=land,
            min_clearance=100,
            cover_percent=50,
        ),
        "coverage shortlist, 20 × 20 grid on 100 parcels": parcels.study(
            np.mgrid[:20, :20].reshape(2, -1).T * 100, goal="coverage"
        ).shortlist,
        "20 facilities for 95% of 5,000 points, with setbacks": partial(
            solver.locate_several, scenes.disc(5000), scenes.stars(500, False), 20, **rules
        ),
    }


def main() -> None:
    tracts()
    squares()
    print()
    heading("Scene", "Time", "Reach", "Bound")
    for name, work in ties().items():
        found, seconds = timed(work)
        row(
            name,
            seconds,
            *(
                f"{getattr(found, key):.0f}" if hasattr(found, key) else ""
                for key in ("reach", "bound")
            ),
        )
