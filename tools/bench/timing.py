"""Times pieces of work side by side, and prints rows of Markdown."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable
from statistics import median
from typing import Any


def side_by_side(*works: Callable[[], Any], rounds: int = 5) -> tuple[list[float], list[Any]]:
    """Each work's median seconds, taking turns, and its last result."""
    seconds: list[list[float]] = [[] for _ in works]
    results: list[Any] = [None] * len(works)
    for _ in range(rounds):
        for number, work in enumerate(works):
            results[number] = None
            gc.collect()
            start = time.perf_counter()
            results[number] = work()
            seconds[number].append(time.perf_counter() - start)
    return [median(times) for times in seconds], results


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def ratio_heading() -> None:
    heading("Work", "Time", "Against", "Time", "Ratio", "Target")


def at_most(work: str, ours: float, against: str, theirs: float, target: float) -> None:
    verdict = f"≤ {target:g}×" + ("" if ours <= target * theirs else ", **missed**")
    row(work, duration(ours), against, duration(theirs), f"{ours / theirs:.2f}×", verdict)


def faster(work: str, ours: float, against: str, theirs: float, target: float) -> None:
    verdict = f"≥ {target:g}×" + ("" if theirs >= target * ours else ", **missed**")
    row(work, duration(ours), against, duration(theirs), f"{theirs / ours:,.0f}× faster", verdict)
