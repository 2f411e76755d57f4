"""What no division of the demand can beat."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ..geometry.arrays import Places
from .search import Division, Search

MOST_PAIRED = 24


def margin_bound(search: Search, division: Division) -> float:
    """An upper bound on the worst facility's margin.

    No facility does better for its share than the best site does for any part of it. Of any
    count + 1 points, one goes to an existing facility or two share a new one.
    """
    shares, points, count = search.shares, search.points, len(division.posts)

    def as_new(*chosen: int) -> float:
        post = shares.best(points[list(chosen)]) if count else None
        return post.bound if post else -np.inf

    def as_existing(point: int) -> float:
        values = (search.value(post, points[point : point + 1]) for post in search.existing)
        return max(values, default=-np.inf)

    if count == 1 and not search.existing:
        return as_new(*range(len(points)))
    worst_served = int(search.assign(list(division.posts))[1].argmin())
    spread = _far_apart(points, worst_served, min(count, MOST_PAIRED) + 1, search)
    bound = min(max(as_new(point), as_existing(point)) for point in spread)
    if len(spread) == count + 1 and bound - division.values[0] > 1e-9 * abs(bound):
        pairs = (as_new(first, second) for first, second in combinations(spread, 2))
        bound = min(bound, max(*pairs, *map(as_existing, spread), -np.inf))
    return bound


def _far_apart(points: Places, first: int, count: int, search: Search) -> list[int]:
    """Up to so many distinct points, far from each other and from the existing facilities."""
    chosen, gaps = [first], np.abs(points - points[first])
    for post in search.existing:
        gaps = np.minimum(gaps, 2 * np.abs(points - post.site))
    while len(chosen) < count and gaps.max() > 0:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.abs(points - points[chosen[-1]]))
    return chosen


def count_bound(points: Places, reach: float, search: Search) -> int:
    """Points more than twice the reach apart need a facility each: find many such."""
    best = 0
    for direction in (1, 1j, -1, -1j, 1 + 1j, 1 - 1j):
        left, count = points[np.argsort((points * direction).real, kind="stable")], 0
        while len(left):
            search.shares.whole.region.progress.poll()
            left, count = left[np.abs(left - left[0]) > 2 * reach], count + 1
        best = max(best, count)
    return best
