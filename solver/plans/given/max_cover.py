"""The maximal cover problem on a matrix: so many sites with the most weight within their radii.

It is solved as a p-median problem in which a point costs 1 if no chosen site covers it, and else 0.
That problem's total cost is the *lost* weight, and its Lagrangian bound is a least loss. HiGHS is
asked only if those two leave the question open.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...cover import work
from ...geometry.arrays import Floats, Indices
from ...geometry.tolerances import SEARCHED
from .matrix import NO_SITES, Matrix, are_whole, batches
from .median import PMedian
from .programmes import DistinctCovers, solve_max_cover, without_repeats
from .subgradient import solve_median
from .tuning import COVERS, SIZES


class MostCovered(NamedTuple):
    """No choice of as many new sites covers more than the `bound`, with the existing ones."""

    sites: Indices
    bound: float


def cover_most(
    matrix: Matrix, radii: Floats, count: int, start: Indices, *, enough: float | None, prove: bool
) -> MostCovered:
    """With `enough`, it ends as soon as it knows whether that weight can be covered."""
    budget = matrix.budget
    is_served = matrix.served_by(NO_SITES, radii)
    by_existing = float(matrix.weights @ is_served)
    points = np.flatnonzero(~is_served)
    covers = np.concatenate([matrix.costs[some] <= radii for some in batches(points, len(radii))])
    budget.spend(work.cover_matrix(covers.size))
    is_reachable = covers.any(axis=1)
    if not count or not is_reachable.any():
        return MostCovered(NO_SITES, by_existing)

    points = points[is_reachable]
    covers = covers[is_reachable]
    if covers.size < SIZES.deduplicated * SIZES.large:
        distinct = without_repeats(covers, matrix.weights[points])
        neighbourhoods = np.arange(len(distinct.covers))  # so that no more are merged
    else:
        every_site = np.arange(len(radii))
        distinct = DistinctCovers(covers, matrix.weights[points], every_site, every_site)
        neighbourhoods = matrix.nearest_site[points]
    covers = distinct.covers
    weights = distinct.weights
    reachable = float(weights.sum())
    tolerable_loss = None if enough is None else by_existing + reachable - enough

    is_useful = np.asarray(covers.any(axis=0))
    losses = PMedian(
        costs=~covers,
        weights=weights,
        caps=np.ones(len(weights)),
        radii=np.where(is_useful, np.inf, -1),
        budget=budget,
    )
    start = np.unique(distinct.column_of_site[start])
    start = start[is_useful[start]][:count]
    with budget.only(_share_for_heuristic(covers.size, enough, prove)):
        columns, least_loss = solve_median(losses, start, count, neighbourhoods, tolerable_loss)
    loss = losses.total_cost(columns)

    is_open = least_loss < loss * (1 - SEARCHED)
    if tolerable_loss is not None:
        is_open = is_open and least_loss <= tolerable_loss < loss
    if prove and is_open:
        to_reach = reachable - (loss if tolerable_loss is None else tolerable_loss)
        solution = solve_max_cover(covers, weights, count, to_reach, budget)
        # HiGHS bounds only the covers that reach that weight. All the others fall short of it.
        most = max(solution.bound, to_reach - matrix.weight_tolerance)
        least_loss = max(least_loss, reachable - most)
        if solution.columns is not None and losses.total_cost(solution.columns) < loss:
            columns = solution.columns

    if are_whole(weights):
        least_loss = np.ceil(least_loss - SEARCHED)
    return MostCovered(distinct.site_of_column[columns], by_existing + reachable - least_loss)


def _share_for_heuristic(entries: int, enough: float | None, prove: bool) -> float:
    """The share of the remaining work. The rest is for HiGHS, or for later attempts."""
    if enough is None and entries > SIZES.large:
        return 1.0
    return COVERS.share_before_proof if prove else COVERS.share_without_proof
