"""Bounds the merit for a share over the lawful part of a square, by a plane for each point.

Let y be the protected contact of the square's centre. A site x that covers the point a has a margin
of at most |x − y|² − |x − a|². That is a plane in x, so it is highest at one of the square's
supports. Call that height the point's *score*. A site must cover the share, so its margin is at
most the score at which the points, from the highest score down, add up to the share.

With the centre itself as y, the plane lies above −|x − a|², and the same steps bound −r+².
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Indices, Places, dot, ranges, run_lengths, run_starts, square
from ...geometry.tolerances import TIE
from ...model.problem import Measurements, Problem
from ...model.share import Share
from ..tuning import TUNING
from .lawful_hull import Supports


class _Rings(NamedTuple):
    """Pairs of a square and a point that only some of its sites may cover, sorted by square."""

    row: Indices
    point: Indices
    needed: Floats  # for each square, the weight to be had from these, beyond the inner points


def bound_by_planes(
    problem: Problem, share: Share, centres: Measurements, radii: Floats, supports: Supports
) -> Floats:
    """An upper bound on the margin, or on −r+², for each square that has supports, in order."""
    rows = np.unique(supports.square)
    step = TUNING.share.plane_batch // len(share.points) + 1
    bounds: list[Floats] = [np.empty(0)]
    for start in range(0, len(rows), step):
        problem.progress.tick()
        batch = rows[start : start + step]
        own = supports[np.isin(supports.square, batch)]
        bounds.append(_bound_batch(problem, share, centres[batch], radii[batch], own))
    return np.concatenate(bounds)


def _bound_batch(
    problem: Problem, share: Share, at: Measurements, radii: Floats, supports: Supports
) -> Floats:
    """The bounds of some squares, all of which have supports."""
    row, point, needed = _rings(share, at, 2 * radii + TIE * at.reach + problem.tolerance)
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
    neither_is_spare = surplus < np.minimum(weights[before], weights[last])
    mean_slopes = (slopes[before] + slopes[last]) / 2
    covering_both = (heights[before] + heights[last]) / 2
    covering_both += _greatest_rise(supports, np.arange(len(at)), at.place, mean_slopes)
    covering_lower = np.where(last + 1 < end, scores[np.minimum(last + 1, end - 1)], -np.inf)
    by_last_two = np.where(neither_is_spare, np.maximum(covering_both, covering_lower), np.inf)
    return np.minimum(scores[last], by_last_two)


def _rings(share: Share, at: Measurements, widths: Floats) -> _Rings:
    """For each centre, the points whose distance is within its width of its reach."""
    squared = (share.points.real - at.place.real[:, None]) ** 2
    squared += (share.points.imag - at.place.imag[:, None]) ** 2
    is_inner = squared < np.maximum(at.reach - widths, 0)[:, None] ** 2
    row, point = np.nonzero(~is_inner & (squared <= (at.reach + widths)[:, None] ** 2))
    return _Rings(row, point, share.needed - is_inner @ share.weights)


def _greatest_rise(supports: Supports, rows: Indices, centres: Places, slopes: Places) -> Floats:
    """How far a plane with each slope rises, from the centre of its row's square to a support."""
    first = run_starts(supports.square)
    counts = run_lengths(first, len(supports))[rows]
    own = supports[ranges(first[rows], counts)]
    plane = np.repeat(np.arange(len(rows)), counts)
    to_place = dot(own.place - centres[rows][plane], slopes[plane])
    return np.maximum.reduceat(to_place + own.bulge * np.abs(slopes)[plane], run_starts(plane))
