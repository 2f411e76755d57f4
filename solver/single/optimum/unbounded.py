"""Whether a share of the demand lets the margin grow without bound.

It does just when an open half-plane, clear of the protected hull, holds the share. The demand in
such a half-plane is *separable*: a site that serves only that can go ever farther out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Places, dot
from ...geometry.tolerances import TIE, TINY
from ...model.area_share import AreaShare
from ...model.demand import Demand
from ...model.problem import Problem
from ...model.share import Share
from ..tuning import TUNING


class _Arcs(NamedTuple):
    """For each of some points, the directions of the clear half-planes that hold it, in radians."""

    first: Floats  # from 0 to 2π
    width: Floats  # not above 0 if there are none


def separable_points(problem: Problem, share: Share) -> Demand | None:
    """The heaviest separable set of points, if it makes up the share.

    Each point outside the hull lies in such half-planes for one arc of directions, and a sweep
    finds the direction that is in the heaviest arcs.
    """
    hull = problem.protected.hull
    step = max(TUNING.separation.batch // len(hull), 1)
    batches = []
    inseparable = 0.0  # the weight of the points so far that have no arc
    for start in range(0, len(share.points), step):
        problem.progress.tick()
        rows = slice(start, start + step)
        arcs = _clear_arcs(share.points[rows], hull, problem.noise)
        batches.append(arcs)
        inseparable += share.weights[rows] @ (arcs.width <= 0)
        if share.total - inseparable < share.needed:
            return None

    first, width = np.concatenate(batches, axis=1)
    has_arc = width > 0
    arcs = _Arcs(first[has_arc], width[has_arc])
    direction = _heaviest_direction(arcs, share.weights[has_arc], share.needed)
    if direction is None:
        return None
    is_held = (direction - arcs.first) % (2 * np.pi) < arcs.width
    return problem.demand.part(np.isin(problem.demand.points, share.points[has_arc][is_held]))


def _clear_arcs(points: Places, hull: Places, noise: float) -> _Arcs:
    """The directions that are within a right angle of the way from every corner to the point."""
    away = points[:, None] - hull
    turns = np.angle(away * away[:, :1].conj())  # from the way from the first corner
    # The angle by which rounding may have turned those ways. The arc is narrowed to be sure.
    blur = noise / np.maximum(np.abs(away).min(axis=1), noise + TINY) + TIE
    width = np.pi - np.ptp(turns, axis=1) - 4 * blur
    first = np.angle(away[:, 0]) + turns.max(axis=1) - np.pi / 2 + 2 * blur
    return _Arcs(first % (2 * np.pi), np.where(blur < 1, width, 0))


def _heaviest_direction(arcs: _Arcs, weights: Floats, needed: float) -> float | None:
    """A direction inside the arcs of the most weight, or None if that is less than is needed."""
    last = arcs.first + arcs.width
    # Two turns are swept, for the arcs that wrap round. At one angle, ends come before starts.
    angles = np.concatenate([last, last + 2 * np.pi, arcs.first, arcs.first + 2 * np.pi])
    changes = np.concatenate([-weights, -weights, weights, weights])
    order = np.argsort(angles, kind="stable")
    held = np.cumsum(changes[order])
    if held.max(initial=0) < needed:
        return None
    peak = held.argmax()
    return angles[order[peak : peak + 2]].mean()


def separable_area(problem: Problem, share: AreaShare) -> Demand | None:
    """The corners of a separable part of the polygons that makes up the share, if one is found.

    Vast discs that touch the hull stand for the half-planes, as they can be weighed exactly. A
    direction that this misses leaves the search for the best site with an infinite gap.
    """
    tuning = TUNING.separation
    centre = problem.demand.centre
    hull = problem.protected.hull - centre
    radius = tuning.vast * (problem.demand.radius + float(np.abs(hull).max()))
    step = 2 * np.pi / tuning.directions
    angles = step * np.arange(tuning.directions)
    for _ in range(tuning.zooms):
        directions = np.exp(1j * angles)
        end_of_hull = np.array([dot(hull, direction).max() for direction in directions])
        sites = centre + (end_of_hull + radius) * directions
        weights = share.weight_within(sites, radius)
        best = int(weights.argmax())
        if weights[best] >= share.needed:
            site = complex(sites[best])
            reach = float(abs(share.farthest(sites[[best]])[0] - site))
            return share.covered_from(site, reach, reach)
        angles = angles[best] + step * np.linspace(-1, 1, 2 * tuning.zoom_factor + 1)
        step /= tuning.zoom_factor
    return None
