"""Bounds the merit for a share over the lawful part of a square, by a plane for each point.

With y the centre's protected contact, |x − y|² − |x − a|² is affine in x for each point a, and so
greatest at one of the square's supports. The quantile of those values bounds the margin. With the
centre itself as y, it bounds −r+².
"""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Floats, Indices, Places, dot, ranges, run_starts, square
from ...geometry.tolerances import TIE
from ...model.problem import Measurements, Problem
from ...model.share import Share
from .lawful_hull import Supports

BATCH = 200_000  # pairs of a square and a point


def bound_by_planes(
    problem: Problem, share: Share, centres: Measurements, radii: Floats, supports: Supports
) -> Floats:
    """One bound for each square that has supports, in the order of the squares."""
    rows = np.unique(supports.square)
    step = BATCH // len(share.points) + 1
    bounds: list[Floats] = [np.empty(0)]
    for start in range(0, len(rows), step):
        problem.progress.tick()
        some = rows[start : start + step]
        own = supports[np.isin(supports.square, some)]
        bounds.append(_bound(problem, share, centres[some], radii[some], own))
    return np.concatenate(bounds)


def _bound(
    problem: Problem, share: Share, at: Measurements, radii: Floats, supports: Supports
) -> Floats:
    widths = 2 * radii + TIE * at.reach + problem.tolerance
    row, point, needed = _rings(share, at, widths)
    contacts = at.contact if problem.goal.pushes else at.place
    heights = square(contacts - at.place)[row] - square(share.points[point] - at.place[row])
    slopes = 2 * (share.points[point] - contacts[row])
    scores = heights + _greatest_rise(supports, row, at.place, slopes)

    # In order of score, the point `last` completes the share.
    order = np.lexsort((-scores, row))
    heights = heights[order]
    slopes = slopes[order]
    scores = scores[order]
    weights = share.weights[point[order]]
    sums = np.append(0, weights.cumsum())
    first = run_starts(row)
    end = np.append(first[1:], len(row))
    last = np.clip(np.searchsorted(sums, sums[first] + needed) - 1, first, end - 1)

    # Unless one of the last two can be spared, a site covers both or else a point of lower score.
    # If it covers both, the mean of their planes bounds it. That is much tighter where they pull
    # opposite ways, as the mean is then nearly level.
    before = np.maximum(last - 1, first)
    surplus = sums[last + 1] - sums[first] - needed
    both_needed = surplus < np.minimum(weights[before], weights[last])
    mean_slopes = (slopes[before] + slopes[last]) / 2
    by_both = (heights[before] + heights[last]) / 2
    by_both += _greatest_rise(supports, np.arange(len(at)), at.place, mean_slopes)
    following = np.where(last + 1 < end, scores[np.minimum(last + 1, end - 1)], -np.inf)
    by_both = np.where(both_needed, np.maximum(by_both, following), np.inf)
    return np.minimum(scores[last], by_both)


def _rings(share: Share, at: Measurements, widths: Floats) -> tuple[Indices, Indices, Floats]:
    """Pairs of a square and a point within the width of its centre's rim; and for each square the
    weight that is needed beyond that of the points inside its ring."""
    away = (share.points.real - at.place.real[:, None]) ** 2
    away += (share.points.imag - at.place.imag[:, None]) ** 2
    is_inner = away < np.maximum(at.reach - widths, 0)[:, None] ** 2
    row, point = np.nonzero(~is_inner & (away <= (at.reach + widths)[:, None] ** 2))
    return row, point, share.needed - is_inner @ share.weights


def _greatest_rise(supports: Supports, rows: Indices, centres: Places, slopes: Places) -> Floats:
    """For each slope, how far a plane with it rises from the centre of its row to a support."""
    first = run_starts(supports.square)
    counts = np.diff(first, append=len(supports))[rows]
    own = supports[ranges(first[rows], counts)]
    pair = np.repeat(np.arange(len(rows)), counts)
    rises = dot(own.place - centres[rows][pair], slopes[pair]) + own.bulge * np.abs(slopes)[pair]
    return np.maximum.reduceat(rises, run_starts(pair))
