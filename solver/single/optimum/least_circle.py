"""The smallest circles that hold a share of some weighted points, by angular sweeps.

A circle that holds the share can be shifted until a point lies on it. So a circle of some radius
is turned about each point, and the weight inside is tracked as the others enter and leave. That
takes n² log n steps, however many of the points tie.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Places, Table, cross, square
from ...geometry.hull import enclosing_circle
from ...geometry.tolerances import PROVED
from ...model.problem import Problem
from ...model.share import Share

BATCH = 50_000  # pairs of points in one sweep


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
    """Places among which are all those of least reach. `start` is one of short reach."""
    points = share.points
    if share.weights.max() >= share.needed:
        return points[share.weights >= share.needed]
    best = start
    radius = float(abs(share.farthest(np.array([start]))[0] - start))
    slack = PROVED * radius + 8 * problem.noise
    batches = np.array_split(points, min(len(points) ** 2 // BATCH + 1, len(points)))
    # While a slightly smaller circle holds the share, shrink to the least one round its points.
    for pivots in batches:
        problem.progress.tick()
        while radius > slack and len(arcs := _full_arcs(share, pivots, radius - slack)):
            middle = arcs.middle[arcs.angle.argmax()]
            held = points[np.abs(points - middle) <= radius - slack / 2]
            best = enclosing_circle(held)[0]
            radius = min(float(np.abs(held - best).max()), radius - slack)
    # Two or three points pin each circle that ties, and they end its arcs in a slightly wider one.
    centres = [np.array([best])]
    for pivots in batches:
        problem.progress.tick()
        centres.append(_pinned_centres(_full_arcs(share, pivots, radius + 2 * slack)))
    return np.unique(np.concatenate(centres))


def _full_arcs(share: Share, pivots: Places, radius: float) -> _Arcs:
    """Where a circle of this radius through a pivot holds the share, and the weight peaks."""
    away = share.points - pivots[:, None]
    distances = np.sqrt(square(away))
    is_near = (distances > 0) & (distances <= 2 * radius)
    weights = np.where(is_near, share.weights, 0)
    half = np.arccos(np.minimum(distances / (2 * radius), 1))
    enters = np.angle(away) - half
    enters[enters < -np.pi] += 2 * np.pi
    leaves = enters + 2 * half
    starts_inside = leaves > np.pi
    leaves[starts_inside] -= 2 * np.pi
    at_start = (weights * starts_inside).sum(axis=1) + (distances == 0) @ share.weights

    # Points out of range are sorted last, and never looked at.
    angles = np.where(np.tile(is_near, 2), np.hstack([enters, leaves]), np.inf)
    order = np.argsort(angles, axis=1, kind="stable")
    changes = np.take_along_axis(np.hstack([weights, -weights]), order, axis=1)
    held = at_start[:, None] + changes.cumsum(axis=1)
    row, event = np.nonzero((held >= share.needed) & (changes > 0))
    following = (event + 1) % (2 * is_near.sum(axis=1)[row])
    is_peak = changes[row, following] < 0
    row = row[is_peak]
    first = order[row, event[is_peak]]
    last = order[row, following[is_peak]]

    angle = (angles[row, last] - angles[row, first]) % (2 * np.pi)
    middle = pivots[row] + radius * np.exp(1j * (angles[row, first] + angle / 2))
    leaving = share.points[last - len(share.points)]
    return _Arcs(pivots[row], share.points[first], leaving, middle, angle)


def _pinned_centres(arcs: _Arcs) -> Places:
    """Of the circles through the pivot and one or both of the points that end its arc."""
    u = arcs.entering - arcs.pivot
    v = arcs.leaving - arcs.pivot
    middles = np.append(arcs.pivot + u / 2, arcs.pivot + v / 2)
    area = 2 * cross(u, v)
    bent = area != 0
    to_circumcentre = 1j * (square(v) * u - square(u) * v)[bent] / area[bent]
    return np.append(middles, arcs.pivot[bent] + to_circumcentre)
