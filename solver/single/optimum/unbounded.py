"""Whether a share of the demand lets the margin grow without bound.

It does just when an open half-plane, clear of the protected hull, holds the share. Each point
outside the hull lies in such half-planes for one arc of directions, so the arcs are swept.
"""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Places, dot
from ...geometry.tolerances import TIE, TINY
from ...model.area_share import AreaShare
from ...model.demand import Demand
from ...model.problem import Problem
from ...model.share import Share

BATCH = 200_000  # pairs of a point and a corner
VAST = 1000  # times the scene's size: a disc's rim then strays from a line by 0.05% of the scene
DIRECTIONS = 360  # that are tried for polygons, before the best is refined
ZOOMS = 4


def separable_demand(problem: Problem, share: Share | AreaShare) -> Demand | None:
    """Demand that makes up the share and lies in one such half-plane, if any was found."""
    if isinstance(share, AreaShare):
        return _separable_area(problem, share)
    points = _separable_points(problem, share)
    return None if points is None else problem.demand.part(np.isin(problem.demand.points, points))


def _separable_area(problem: Problem, share: AreaShare) -> Demand | None:
    """Vast discs that touch the hull stand for the half-planes, as they can be weighed exactly.

    A direction that this misses leaves the search for the best site with an infinite gap.
    """
    centre = problem.demand.centre
    hull = problem.region.hull - centre
    radius = VAST * (problem.demand.radius + float(np.abs(hull).max()))
    step = 2 * np.pi / DIRECTIONS
    angles = step * np.arange(DIRECTIONS)
    for _ in range(ZOOMS):
        directions = np.exp(1j * angles)
        support = np.array([dot(hull, direction).max() for direction in directions])
        sites = centre + (support + radius) * directions
        weights = share.weight_within(sites, radius)
        best = int(weights.argmax())
        if weights[best] >= share.needed:
            site = complex(sites[best])
            reach = float(abs(share.farthest(sites[[best]])[0] - site))
            return share.covered_from(site, reach, reach)
        angles = angles[best] + step * np.linspace(-1, 1, 17)
        step /= 8
    return None


def _separable_points(problem: Problem, share: Share) -> Places | None:
    """The heaviest set of points in one such half-plane, if that is enough."""
    hull, arcs, trapped = problem.region.hull, [], 0.0
    step = max(BATCH // len(hull), 1)
    for start in range(0, len(share.points), step):
        problem.progress.tick()
        away = share.points[start : start + step, None] - hull
        turns = np.angle(away * away[:, :1].conj())
        blur = problem.noise / np.maximum(np.abs(away).min(axis=1), problem.noise + TINY) + TIE
        width = np.pi - np.ptp(turns, axis=1) - 4 * blur
        first = np.angle(away[:, 0]) + turns.max(axis=1) - np.pi / 2 + 2 * blur
        arcs.append(np.stack([first % (2 * np.pi), np.where(blur < 1, width, 0)]))
        trapped += share.weights[start : start + step] @ (arcs[-1][1] <= 0)
        if share.total - trapped < share.needed:
            return None
    first, width = np.concatenate(arcs, axis=1)
    first, width, points, weights = (
        c[width > 0] for c in (first, width, share.points, share.weights)
    )
    starts, ends = (np.append(angles, angles + 2 * np.pi) for angles in (first, first + width))
    angles = np.append(ends, starts)
    order = np.argsort(angles, kind="stable")
    held = np.cumsum(np.concatenate([-weights, -weights, weights, weights])[order])
    if held.max(initial=0) < share.needed:
        return None
    direction = angles[order][held.argmax() :][:2].mean()
    return points[(direction - first) % (2 * np.pi) < width]
