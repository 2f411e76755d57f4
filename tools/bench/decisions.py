"""Several facilities against k-means, the trade-off, and scoring many sites."""

from __future__ import annotations

from functools import partial
from typing import Any

from scipy.cluster.vq import kmeans2

from pushpull import solver

from . import scenes
from .files import run, save, save_scene
from .solver import LAYOUTS
from .timing import at_most, duration, ratio_heading, side_by_side


def k_means(points: Any, polygons: Any, count: int) -> float:
    """The worst margin after one solve per cluster. No share is unbounded in these scenes."""
    labels = kmeans2(points, count, minit="++", seed=0)[1]
    return min(solver.locate(points[labels == k], polygons).margin for k in range(count))


def main() -> None:
    ratio_heading()
    notes = []
    for layout, clearing in LAYOUTS.items():
        scene = scenes.large(clearing, 0.1)
        (ours, theirs), (plan, margin) = side_by_side(
            partial(solver.locate_several, *scene, 10), partial(k_means, *scene, 10)
        )
        at_most(f"`solver.locate_several`, 10, medium, {layout}", ours, "k-means", theirs, 20)
        notes.append(
            f"Worst margin, {layout}: {plan.margin / 1e6:.1f} km² against {margin / 1e6:.1f} km² "
            f"by k-means; upper bound {plan.upper_bound / 1e6:.1f} km²."
        )
        files = save_scene(*scenes.large(clearing))
        sites = save(scenes.xy(scenes.scattered(100_000, 8)))
        (scoring, tracing), _ = side_by_side(
            partial(run, "scoresites", "SCORED", SITES=sites, **files),
            partial(run, "tradeoff", "SITES", "REPORT", **files),
            rounds=3,
        )
        notes.append(
            f"Large scene, {layout}: `pushpull:scoresites` with 100,000 sites {duration(scoring)}, "
            f"`pushpull:tradeoff` {duration(tracing)}."
        )
    print("", *notes, sep="\n")
