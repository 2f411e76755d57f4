"""Shared borders, grids, parallel streets, near ties and ridges, under all rules."""

from __future__ import annotations

from functools import partial
from itertools import product

import numpy as np
import shapely
from awkward_scenes import OFFSET, corridor, ring_round_a_disc, squares, sweep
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

    near_ties()
    ridges()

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


def near_ties() -> None:
    for count in (60, 120, 400, 1000):
        questions = []
        for percent, goal, jitter in product((50, 75, 95, 99), ("reach", "margin"), (0, 0.01)):
            points, disc, rules = ring_round_a_disc(count, jitter)
            free = partial(solver.locate, points, disc, goal=goal, cover_percent=percent)
            questions += [free, partial(free, **rules)]
        slowest_of(f"shares of {count:,} points on a circle", questions)


def ridges() -> None:
    how = {"goal": "clearance", "cover_percent": 50, "max_reach": 7000}
    scenes = product(("grid", "cloud"), (0, -150), (0, 0.3))
    questions = [partial(solver.locate, *corridor(*scene), **how) for scene in scenes]
    block = [shapely.box(0, 0, 300, 300)]
    outline = [shapely.box(-4000, -5000, 22000, 5000).exterior]
    questions.append(partial(solver.locate, block, outline, **how))
    slowest_of("ridges of clearance for a share", questions)


def slowest_of(name: str, questions: list[partial]) -> None:
    slowest = max(side_by_side(question, rounds=1)[0][0] for question in questions)
    target = "2 s" if slowest <= 2 else "2 s, **missed**"
    row(f"the slowest of {len(questions)} {name}", duration(slowest), target)
