"""The lawful land, and the part of it that is nearly as good as the best site.

Both are polygons that lie inside the true set.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.arrays import Places, Shapes
from ..geometry.hull import hull_shape
from ..geometry.overlay import dissolved, pieces_of
from ..geometry.shapes import areas, multipolygon
from ..geometry.tolerances import DRAWN
from ..model.convex_outline import ConvexSet
from ..model.goals import MARGIN
from ..model.patches import in_turn
from ..model.problem import Problem
from ..model.rules import OUTWARD
from ..results import Location
from .optimum.best import merit_of
from .optimum.free import site_of

# A zone that runs on past the first multiple of √(r+² + r−²) is endless, and stops at the second.
ENDLESS, OPEN_END = 1000, 10


def zone_limit(problem: Problem, best: Location, tolerance: float) -> float:
    """The worst value of the goal's measure in the zone."""
    goal, measures = problem.goal, (best.r_plus or 0.0, best.r_minus or 0.0, best.covered or 0.0)
    least = float(goal.merit(*measures)) - tolerance / 100 * goal.size(*measures)
    if goal is MARGIN:
        return merit_of(problem, best) if best.x is None else least
    return max(goal.sign * least, 0.0)


def zone_around(problem: Problem, best: Location, tolerance: float) -> shapely.MultiPolygon:
    size, goal = float(np.hypot(best.r_plus or 0, best.r_minus or 0)), problem.goal
    if best.x is None or tolerance == 0 or (size == 0 and goal is MARGIN):
        return shapely.MultiPolygon()
    limit = zone_limit(problem, best, tolerance)
    if goal.pulls and goal.pushes:
        served = problem.covered_by(site_of(best), best.r_plus or 0.0)
        near = _near_margin(served, site_of(best), size, limit)
        return lawful_land(served.land_only, near, DRAWN * size)
    if goal.pushes:
        problem = problem.with_clearance(limit)
    elif goal.counts_weight and problem.share:
        problem = replace(problem, share=problem.share.needing(limit / 100 * problem.share.total))
    else:
        problem = replace(problem, max_reach=min(limit, problem.max_reach or np.inf))
    return lawful_land(problem, None, DRAWN * size or np.inf)


def lawful_land(
    problem: Problem, land: Shapes | None = None, accuracy: float = np.inf
) -> shapely.MultiPolygon:
    """The lawful part of this land, or of all."""
    if land is None and not problem.is_confined:
        land = np.array([_surroundings(problem)])
    start = None if land is None else pieces_of(land)
    left = [start, *(left for _, left in in_turn(problem.rules, start, accuracy))][-1]
    return multipolygon(dissolved(pieces_of(left.shape), problem.progress).shape if left else [])


def _near_margin(problem: Problem, site: complex, size: float, floor: float) -> Shapes:
    def outline(limit: float) -> Places:
        demand, reach = problem.demand, problem.max_reach
        return ConvexSet(demand, reach, site, size, limit, floor, problem.region).outline()

    if problem.is_confined:
        corners = outline(1.1 * float(np.hypot(*np.ptp(problem.bounds.reshape(2, 2), axis=0))))
    elif np.abs((corners := outline(ENDLESS * size)) - site).max() > 0.99 * ENDLESS * size:
        corners = outline(OPEN_END * size)
    return areas(hull_shape(corners))


def _surroundings(problem: Problem) -> shapely.Polygon:
    """Lawful land without end is shown as far as the inputs go, and a setback and a bit beyond."""
    boxes = [
        problem.region.bounds,
        *(r.bounds - OUTWARD * r.distance for r in problem.rules if not r.implied),
    ]
    bounds = shapely.total_bounds(
        [*shapely.box(*np.transpose(boxes)), hull_shape(problem.demand.corners)]
    )
    size = max(*(bounds[2:] - bounds[:2]), problem.widest_setback)
    return shapely.box(*(bounds + OUTWARD * (problem.widest_setback + size / 20)))
