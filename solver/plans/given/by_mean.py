"""The least mean trip, as a p-median problem, with a true bound on what any choice can do.

Where there are few choices, all are tried, and the best is its own bound.

For a share, the mean counts only the shortest trips that make up the needed weight. Cap every trip
at some length. The weight that is left out then pays at most the cap, so for any cap

    mean × needed weight ≥ the capped total cost − cap × the weight that is left out.

The cap is best at the reach of the optimum, and is guessed from the incumbent's.
"""

from __future__ import annotations

from itertools import combinations, islice
from math import comb

import numpy as np

from ...cover import work
from ...geometry.arrays import Floats, Indices
from .interchange import interchange
from .matrix import NO_SITES, Choice, Matrix, mean_of_share
from .median import PMedian
from .subgradient import MedianSolution, solve_median
from .tuning import CHOICE, MEDIAN, SIZES


def least_mean(matrix: Matrix, needed: float, start: Indices, count: int) -> Choice:
    """The value is the mean trip. `start` serves the needed weight within the maximum cost."""
    free_sites = np.setdiff1d(np.arange(matrix.site_count), matrix.existing)
    count = min(count, len(free_sites))
    is_for_share = float(matrix.weights.sum()) - needed > matrix.weight_tolerance
    costs_per_choice = work.costs_in_one_choice(len(matrix.weights), count, is_for_share)
    affordable = work.ENUMERATED_PER_UNIT * matrix.budget.remaining * CHOICE.share_for_enumeration

    if comb(len(free_sites), count) * costs_per_choice <= int(affordable):
        sites = _try_every_choice(matrix, needed, free_sites, count, costs_per_choice)
        bound = _mean_at(matrix, needed, sites)
    elif is_for_share:
        sites, bound = _search_for_share(matrix, needed, start, count)
    else:
        sites, bound = _search_for_all(matrix, needed, start, count)
    mean = _mean_at(matrix, needed, sites)
    return Choice(sites, _radii_at(matrix, needed, sites), mean, min(bound, mean))


def fill_up(
    matrix: Matrix, sites: Indices, radii: Floats, count: int, limits: Floats | None = None
) -> Indices:
    """`count` sites with short trips, that still serve every point that these do within the radii.

    The new choice serves them within the same radii, or else within the `limits` if those are
    given.
    """
    is_served = matrix.served_by(sites, radii)
    penalty = _penalty(matrix)
    weights = np.where(is_served, matrix.weights, 0)
    problem = _as_median(matrix, weights, penalty, radii if limits is None else limits)
    start = np.setdiff1d(sites, matrix.existing)
    improved = interchange(problem, start, count)
    if (problem.costs_paid(improved)[is_served] < penalty).all():
        return improved
    # A swap gave up a light point for shorter trips. With no work for swaps, sites are only added.
    with matrix.budget.only(0):
        return interchange(problem, start, count)


def _search_for_all(matrix: Matrix, needed: float, start: Indices, count: int) -> MedianSolution:
    """Sites, and a bound on the mean. A point that is not served pays a penalty."""
    best = start
    if matrix.max_cost < matrix.greatest_cost:
        best = fill_up(matrix, start, matrix.full_radii, count)
    problem = _as_median(matrix, matrix.weights, _penalty(matrix), matrix.full_radii)
    with matrix.budget.only(1.0):
        found = solve_median(problem, best, count, matrix.nearest_site)
    bound = max(0.0, found.bound / matrix.weights.sum())
    return MedianSolution(_better_of(matrix, needed, found.sites, best), bound)


def _search_for_share(matrix: Matrix, needed: float, start: Indices, count: int) -> MedianSolution:
    """Sites, and a bound on the mean."""
    left_out = float(matrix.weights.sum()) - needed
    best = fill_up(matrix, start, matrix.full_radii, count)
    bound = 0.0
    for rounds_left in range(CHOICE.caps_tried, 0, -1):
        cap = float(matrix.quantile(matrix.trips_to(best), needed))
        problem = _as_median(matrix, matrix.weights, cap, matrix.full_radii)
        with matrix.budget.only(1 / rounds_left):
            sites, least_total = solve_median(problem, best, count, matrix.nearest_site)
        bound = max(bound, (least_total - cap * left_out) / needed)
        if _mean_at(matrix, needed, sites) < np.inf:
            # Shorten the trips of just the points that now make up the share.
            radii = _radii_at(matrix, needed, sites)
            sites = fill_up(matrix, sites, radii, count, limits=matrix.full_radii)
        best = _better_of(matrix, needed, sites, best)
    return MedianSolution(best, bound)


def _try_every_choice(
    matrix: Matrix, needed: float, free_sites: Indices, count: int, costs_per_choice: int
) -> Indices:
    choices = combinations(free_sites, count)
    costs_by_site = matrix.costs.T.copy()
    trips_to_existing = matrix.trips_to(NO_SITES)
    best_of_each_batch = []
    while batch := list(islice(choices, SIZES.batch // costs_per_choice + 1)):
        matrix.budget.progress.poll()
        matrix.budget.spend(len(batch) * costs_per_choice / work.ENUMERATED_PER_UNIT)
        sites = np.array(batch, int)
        trips = np.minimum(costs_by_site[sites].min(axis=1, initial=np.inf), trips_to_existing)
        best_of_each_batch.append(sites[_means(matrix, needed, trips).argmin()].copy())
    return _better_of(matrix, needed, *best_of_each_batch)


def _as_median(matrix: Matrix, weights: Floats, cap: float, radii: Floats) -> PMedian:
    """The existing sites are not chosen, but lower the caps of the points that they serve."""
    to_existing = matrix.costs[:, matrix.existing]
    to_existing = np.where(to_existing <= radii[matrix.existing], to_existing, np.inf)
    caps = to_existing.astype(float).min(axis=1, initial=cap)
    radii = np.where(radii >= matrix.greatest_cost, np.inf, radii)  # which need not be compared
    radii[matrix.existing] = -1
    return PMedian(matrix.costs, weights, caps, radii, matrix.budget)


def _penalty(matrix: Matrix) -> float:
    """The cost of leaving a point unserved: if possible, more than all other trips could save."""
    is_large = matrix.costs.size >= SIZES.large
    most = MEDIAN.most_penalty_if_large if is_large else MEDIAN.most_penalty
    longest_trips = min(matrix.weights.sum() / matrix.weights.min(), most)
    return float(np.ceil(matrix.longest_trip * longest_trips)) + 1


def _better_of(matrix: Matrix, needed: float, *choices: Indices) -> Indices:
    return min(choices, key=lambda sites: _mean_at(matrix, needed, sites))


def _radii_at(matrix: Matrix, needed: float, sites: Indices) -> Floats:
    """The one radius within which these sites have the needed weight, for every site."""
    return np.minimum(matrix.full_radii, matrix.quantile(matrix.trips_to(sites), needed))


def _mean_at(matrix: Matrix, needed: float, sites: Indices) -> float:
    return float(_means(matrix, needed, matrix.trips_to(sites)[None])[0])


def _means(matrix: Matrix, needed: float, trips: Floats) -> Floats:
    """For each row of trips, the share's mean, or infinity if it breaks the maximum cost."""
    reaches = matrix.quantile(trips, needed)
    means = mean_of_share(trips, matrix.weights, needed, reaches)
    return np.where(reaches <= matrix.longest_trip, means, np.inf)
