"""Several facilities against exact covers (HiGHS)."""

from __future__ import annotations

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from exact_cover import (
    can_cover,
    clustered,
    disc_sets,
    distances,
    least_cover,
    maximal,
    most_covered,
)
from headless import make_importable
from scenes import radii, star

from .timing import duration, heading, row

# The planar p-centre optima of two TSPLIB sets, each confirmed by an exact set cover.
TSPLIB = {
    "pr439": {10: 1716.510, 20: 1029.715, 30: 739.193, 50: 468.542, 100: 256.680},
    "rat575": {10: 67.926, 20: 45.475},
}


def planned(points: Any, polygons: Any, *count: int, **how: Any) -> tuple[Any, float]:
    from pushpull import solver

    start = time.perf_counter()
    return solver.locate_several(
        points, polygons or [all_round(points)], *count, **how
    ), time.perf_counter() - start


def all_round(points: Any) -> shapely.Polygon:
    return shapely.box(*(points.min(axis=0) - 100), *(points.max(axis=0) + 100))


def with_optima() -> Iterator[tuple[str, Any, int, float | None]]:
    for name, optima in TSPLIB.items() if "PUSHPULL_DATA" in os.environ else ():
        text = (Path(os.environ["PUSHPULL_DATA"]) / "tsplib" / f"{name}.tsp").read_text()
        numbers = text.split("NODE_COORD_SECTION")[1].replace("EOF", "").split()
        for count, reach in optima.items():
            yield "TSPLIB", np.array(numbers, float).reshape(-1, 3)[:, 1:], count, reach
    for seed in range(10):
        yield "clustered", clustered(seed, 200 + 100 * (seed % 5)), (10, 20, 30, 50)[seed % 4], None


def least_reach(points: Any, count: int, reach: float) -> float:
    """Within 0.01%, and from below."""
    low, high = reach * 0.9999, reach
    while can_cover(points, low, count):
        low, high = low * 0.99, low
    while high - low > 1.01e-4 * high:
        middle = (low + high) / 2
        low, high = (low, middle) if can_cover(points, middle, count) else (middle, high)
    return low


def reaches() -> None:
    figures: dict[tuple[str, str], list[tuple[float, float, float]]] = {}
    for family, points, count, optimum in with_optima():
        for goal in ("reach", "margin"):
            plan, seconds = planned(points, None, count, goal=goal)
            optimum = optimum or least_reach(points, count, plan.reach)
            bound = plan.bound if goal == "reach" else max(-plan.bound, 0) ** 0.5
            figures.setdefault((family, goal), []).append(
                (plan.reach / optimum - 1, 1 - bound / plan.reach, seconds)
            )
    heading("Scenes", "Goal", "Over the optimum: mean", "Worst", "Bound under the reach", "Slowest")
    for (family, goal), rows in figures.items():
        over, gaps, seconds = np.maximum(rows, 0).T
        row(
            f"{len(rows)} {family}",
            goal,
            f"{over.mean():.2%}",
            f"{over.max():.2%}",
            f"{gaps.max():.1%}",
            duration(seconds.max()),
        )


def among_obstacles() -> None:
    beaten, gaps, times = [], [], []
    grid = np.argwhere(np.ones((151, 151))) * 1000 / 150
    for seed in range(9):
        random, points, count = (
            np.random.default_rng(seed),
            clustered(seed, 200),
            10 + 10 * (seed % 3),
        )
        polygons = [
            star(random, random.uniform(0, 1000, 2), 50, 6) for _ in range(40 + 20 * (seed // 3))
        ]
        plan, seconds = planned(points, polygons, count, allowed=[shapely.box(0, 0, 1000, 1000)])
        scores = radii(grid, points, polygons)[1][:, None] ** 2 - distances(grid, points) ** 2
        worst = min(plan.facilities, key=lambda facility: facility.margin)
        size = worst.r_plus**2 + worst.r_minus**2
        covers = (
            least_cover(maximal(scores >= plan.margin + part * size)) for part in (1e-6, 0.01)
        )
        beaten.append([cover is not None and len(cover) <= count for cover in covers])
        gaps.append(plan.gap / size)
        times.append(seconds)
    at_all, clearly = np.sum(beaten, axis=0)
    print(
        f"Among obstacles, a cover from a grid of {len(grid):,} sites is better in {at_all} of 9 "
        "scenes, and by "
        f"1% in {clearly}. Gap to the bound: median {np.median(gaps):.1%}, worst {max(gaps):.1%}. "
        f"Slowest {duration(max(times))}."
    )


def fewest() -> None:
    found = []
    for seed in range(20):
        points, reach = clustered(seed, 100 + 100 * (seed % 4)), (20, 30, 45, 60, 80)[seed % 5]
        plan, seconds = planned(points, None, max_reach=reach, goal="reach")
        found.append(
            (
                len(plan.facilities) - len(least_cover(disc_sets(points, reach))),
                plan.least_count == len(plan.facilities),
                seconds,
            )
        )
    over, proved, seconds = np.array(found).T
    print(
        f"Fewest: equal in {(over == 0).sum()} of 20 scenes, over by at most {over.max():.0f}, "
        f"proved in {proved.sum():.0f}. Slowest {duration(seconds.max())}."
    )


def most() -> None:
    heading("Points", "Facilities", "Covered", "Bound", "Time", "MCLP", "Time")
    for seed, (size, count, reach) in enumerate(
        [(200, 5, 80), (400, 10, 60), (600, 20, 40), (1000, 30, 30), (3000, 10, 60)]
    ):
        points, weights = clustered(seed, size), np.random.default_rng(seed).integers(1, 100, size)
        plan, ours = planned(points, None, count, goal="coverage", max_reach=reach, weights=weights)
        start = time.perf_counter()
        theirs = (
            100 * most_covered(distances(points, points) <= reach, weights, count) / weights.sum()
        )
        row(
            size,
            count,
            f"{plan.covered:.2f}%",
            f"{plan.bound:.2f}%",
            duration(ours),
            f"{theirs:.2f}%",
            duration(time.perf_counter() - start),
        )


def at_scale(size: int, count: int, clearing: bool) -> None:
    from . import scenes

    looks = [time.perf_counter()]
    points, polygons = scenes.disc(size), list(scenes.stars(5000, clearing))
    plan, seconds = planned(
        points, polygons, count, progress=lambda _: looks.append(time.perf_counter())
    )
    peak = int(re.search(r"VmHWM:\D*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e9
    margins = (f"{value / 1e6:.3f} km²" for value in (plan.margin, plan.upper_bound))
    row(
        f"{size:,}",
        count,
        "clearing" if clearing else "all through",
        duration(seconds),
        f"{peak:.2f} GB",
        duration(np.diff(looks).max()),
        *margins,
    )


def main() -> None:
    for part in (reaches, among_obstacles, fewest, most):
        part()
        print()
    heading("Points", "Facilities", "Layout", "Time", "Memory", "Cancel", "Margin", "Bound")
    for size, count in ((100_000, 50), (5000, 1000)):
        for clearing in (1, 0):
            subprocess.run(
                [sys.executable, "-m", "bench.several", *map(str, (size, count, clearing))],
                check=True,
            )


if __name__ == "__main__":
    make_importable()
    at_scale(*map(int, sys.argv[1:]))
