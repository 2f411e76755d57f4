"""Shared borders, grids and parallel streets under all rules."""

from __future__ import annotations

from functools import partial

import numpy as np
import shapely
from awkward_scenes import OFFSET, squares, sweep
from scenes import moved

from pushpull import solver

from .timing import duration, heading, row, side_by_side


def main() -> None:
    heading("Work", "Time", "Target")
    times = {}
    for number, (name, points, shapes, how) in enumerate(sweep(seeds=3)):
        times[name, number] = side_by_side(partial(solver.locate, points, shapes, **how), rounds=1)[
            0
        ][0]
    slowest = max(times, key=times.__getitem__)
    row(f"the slowest of {len(times)} small scenes ({slowest[0]})", duration(times[slowest]), "1 s")
    ends = [shapely.box(0, 100 * j, 700, 100 * j + 8) for j in range(8)]
    row(
        "candidates among 8 streets",
        duration(side_by_side(partial(solver.candidates, [(0, 50)], ends))[0][0]),
        "1 s",
    )

    homes = np.random.default_rng(0).uniform(-500, 500, (50, 2))
    streets = shapely.segmentize(
        [shapely.box(-5000, 100 * j, 5000, 100 * j + 8) for j in range(-25, 25)], 10
    )
    for angle in (0, 0.3):
        for name, shapes, question in (
            ("`tradeoff` among 50 streets of 100,000 vertices", streets, solver.tradeoff),
            (
                "`no_site` among 22,500 buildings",
                squares(150, 20, 40),
                partial(solver.locate, min_clearance=30, max_reach=2500),
            ),
        ):
            scene = moved(homes, shapes, angle, shift=OFFSET)[:2]
            (plain, ours), _ = side_by_side(
                partial(solver.locate, *scene), partial(question, *scene), rounds=3
            )
            limit = 5 * plain + 2
            row(
                name + ", turned" * bool(angle),
                duration(ours),
                duration(limit) + ", **missed**" * (ours > limit),
            )
