"""Lagrange multipliers for a cover by discs, by multiplicative updates with momentum."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...geometry.arrays import Floats, Indices, run_starts
from ...geometry.tolerances import SEARCHED, TINY
from .work import Work

ROUNDS = 240  # of multipliers for one threshold


def multipliers_for(
    work: Work, partial: bool, disc: Indices, point: Indices, weights: Floats, count: int
) -> Iterator[tuple[Floats, float]]:
    """Ever better multipliers, each with the most that a disc holds at them.

    A multiplier falls where the fullest discs crowd, and rises elsewhere: for a share, up to
    its weight. The sharper the contrast between full and less full, the nearer to the optimum.
    """
    starts, size = run_starts(disc), len(weights)
    disc = np.searchsorted(disc[starts], disc)
    by_point = np.argsort(
        point[: len(point) * (not partial)].astype(np.min_scalar_type(size)), kind="stable"
    )
    firsts = run_starts(point[by_point])
    multipliers, drift = weights.copy(), np.zeros(size)
    rounds = round(ROUNDS * max(work.thoroughness, 0.2))
    for number in range(rounds):
        work.progress.poll()
        loads = np.add.reduceat(multipliers[point], starts)
        top = float(loads.max())
        if number % 16 == 15 and not partial:
            fullest = np.zeros(size)
            fullest[point[by_point[firsts]]] = np.maximum.reduceat(loads[disc[by_point]], firsts)
            yield multipliers / fullest, 1.0
        else:
            yield multipliers, top
        sharpness = 8 * 24 ** (number / rounds)
        uses = (loads / top) ** sharpness
        crowding = np.bincount(point, (uses / uses.sum())[disc], size)
        fair = 1 / count if partial else multipliers @ crowding / multipliers.sum()
        drift = 0.85 * drift + np.clip(np.log(fair / (crowding + TINY)), -3, 3) / sharpness
        multipliers = np.maximum(multipliers * np.exp(drift), SEARCHED**2 * multipliers.max())
        if partial:
            drift[multipliers >= weights] = 0
        multipliers = (
            np.minimum(multipliers, weights) if partial else multipliers / multipliers.max()
        )
