"""The smallest circles that hold a share of some weighted points, by angular sweeps.

A circle that holds the share can be shifted until a point lies on it. So a circle of some radius
is turned about each point, its *pivot*, and the weight inside is tracked as the others enter and
leave. That tells whether any circle of the radius holds the share, in n² log n steps however many
of the points tie.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Places, Table, cross, square
from ...geometry.hull import enclosing_circle
from ...geometry.tolerances import PROVED
from ...model.problem import Problem
from ...model.share import Share
from ..tuning import TUNING


@dataclass(frozen=True)
class _Arcs(Table):
    """Ranges of angles over which a circle that turns about a pivot holds the share. Each runs
    from where one point enters the circle to where the next one leaves."""

    pivot: Places
    entering: Places
    leaving: Places
    middle: Places  # the circle's centre, half way along
    angle: Floats


def least_circle_centres(problem: Problem, share: Share, start: complex) -> Places:
    """Places among which are all those of least reach, lawful or not.

    `start` is any place. The shorter its reach, the fewer sweeps it takes.
    """
    points = share.points
    if share.weights.max() >= share.needed:
        return points[share.weights >= share.needed]
    best = start
    radius = float(abs(share.farthest(np.array([start]))[0] - start))
    slack = PROVED * radius + 8 * problem.noise
    batch_count = min(len(points) ** 2 // TUNING.share.sweep_batch + 1, len(points))
    batches = np.array_split(points, batch_count)

    # While a slightly smaller circle holds the share, shrink to the least one round its points.
    for pivots in batches:
        problem.progress.tick()
        while radius > slack and len(arcs := _full_arcs(share, pivots, radius - slack)):
            middle = arcs.middle[arcs.angle.argmax()]
            held = points[np.abs(points - middle) <= radius - slack / 2]
            best = enclosing_circle(held).centre
            radius = min(float(np.abs(held - best).max()), radius - slack)

    # Two or three points pin each circle that ties, and they end its arcs in a slightly wider one.
    centres = [np.array([best])]
    for pivots in batches:
        problem.progress.tick()
        centres.append(_pinned_centres(_full_arcs(share, pivots, radius + 2 * slack)))
    return np.unique(np.concatenate(centres))


def _full_arcs(share: Share, pivots: Places, radius: float) -> _Arcs:
    """The arcs on which a circle of this radius holds the share, and its weight has a peak."""
    # Rows are pivots and columns points. An angle is that from the pivot to the circle's centre.
    away = share.points - pivots[:, None]
    distances = np.sqrt(square(away))
    is_near = (distances > 0) & (distances <= 2 * radius)
    weights = np.where(is_near, share.weights, 0)
    half_stay = np.arccos(np.minimum(distances / (2 * radius), 1))
    enters = np.angle(away) - half_stay
    enters[enters < -np.pi] += 2 * np.pi
    leaves = enters + 2 * half_stay
    starts_inside = leaves > np.pi
    leaves[starts_inside] -= 2 * np.pi
    pivot_weights = (distances == 0) @ share.weights
    held_at_start = np.where(starts_inside, weights, 0).sum(axis=1) + pivot_weights

    # Sweep from −π to π. Points out of range are sorted last, and never looked at.
    angles = np.where(np.tile(is_near, 2), np.hstack([enters, leaves]), np.inf)
    order = np.argsort(angles, axis=1, kind="stable")
    changes = np.take_along_axis(np.hstack([weights, -weights]), order, axis=1)
    held = held_at_start[:, None] + changes.cumsum(axis=1)
    row, event = np.nonzero((held >= share.needed) & (changes > 0))
    next_event = (event + 1) % (2 * is_near.sum(axis=1)[row])
    is_peak = changes[row, next_event] < 0
    row = row[is_peak]
    first = order[row, event[is_peak]]
    last = order[row, next_event[is_peak]]

    angle = (angles[row, last] - angles[row, first]) % (2 * np.pi)
    middle = pivots[row] + radius * np.exp(1j * (angles[row, first] + angle / 2))
    leaving = share.points[last - len(share.points)]
    return _Arcs(pivots[row], share.points[first], leaving, middle, angle)


def _pinned_centres(arcs: _Arcs) -> Places:
    """The centres of the least circles through each pivot and one or both ends of its arc."""
    u = arcs.entering - arcs.pivot
    v = arcs.leaving - arcs.pivot
    middles = np.append(arcs.pivot + u / 2, arcs.pivot + v / 2)
    determinant = 2 * cross(u, v)
    is_bent = determinant != 0
    to_circumcentre = 1j * (square(v) * u - square(u) * v)[is_bent] / determinant[is_bent]
    return np.append(middles, arcs.pivot[is_bent] + to_circumcentre)
