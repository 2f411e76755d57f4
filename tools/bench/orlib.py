"""The OR-Library's p-median cases, beside spopt. They are read from the folder PUSHPULL_DATA."""

from __future__ import annotations

import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from exact_cover import ORLIB, read_orlib
from package import ROOT
from scipy.sparse.csgraph import shortest_path

from pushpull import solver

from .timing import duration, heading, row, side_by_side

LIMIT = 60  # seconds for spopt, building its model included


def by_spopt(costs: np.ndarray, count: int, goal: str) -> float | None:
    """Its seconds, if it ends in time."""
    with tempfile.NamedTemporaryFile(suffix=".npy") as file:
        np.save(file.name, costs)
        script = ROOT / ".venv/spopt/bin/python", "-I", Path(__file__).with_name("with_spopt.py")
        with subprocess.Popen(
            [*script, file.name, str(count), goal, str(LIMIT)], stdout=subprocess.PIPE, text=True
        ) as rival:
            rival.stdout.readline()
            try:
                rival.wait(LIMIT)
            except subprocess.TimeoutExpired:
                rival.kill()
                return None
            return float(rival.stdout.read().split()[-1])


def main() -> None:
    if "PUSHPULL_DATA" not in os.environ:
        print("PUSHPULL_DATA is not set.")
        return
    heading("Case", "Goal", "Over the optimum", "Bound under it", "Time", "spopt", "Ratio")
    ratios: dict[str, list[float]] = {"mean": [], "reach": []}
    for case, optima in ORLIB.items():
        nodes, count, edges = read_orlib(
            Path(os.environ["PUSHPULL_DATA"], "orlib", f"pmed{case}.txt")
        )
        graph = np.zeros((nodes, nodes))
        graph[tuple(np.transpose(list(edges)))] = list(edges.values())
        costs = shortest_path(graph, directed=False)
        for goal, best in zip(ratios, (optima[0] / nodes, optima[1]), strict=True):
            (ours,), (plan,) = side_by_side(
                partial(solver.choose_sites, costs, count, goal=goal), rounds=3
            )
            theirs = by_spopt(costs, count, goal)
            ratios[goal].append((theirs or LIMIT) / ours)
            errors = (f"{abs(value / best - 1):.2%}" for value in (getattr(plan, goal), plan.bound))
            over = "over " * (theirs is None)
            row(
                f"pmed{case}",
                goal,
                *errors,
                duration(ours),
                over + duration(theirs or LIMIT),
                f"{over}{ratios[goal][-1]:.0f}×",
            )
    for goal, found in ratios.items():
        print(f"\nMedian for the {goal}: at least {median(found):.0f}× faster.")
