"""The lawful land, and the part of it that is nearly as good as the best site.

Both are polygons that lie inside the true set.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.arrays import Shapes
from ..geometry.hull import hull_shape
from ..geometry.shapes import areas, multipolygon
from ..geometry.tolerances import DRAWN
from ..geometry.widening import clear_of
from ..model.problem import Problem
from ..optimum.free import margin_of, site_of
from ..results import Location
from .outline import ConvexSet, reaching_share

# A zone that runs on past the first multiple of √(r+² + r−²) is endless, and stops at the second.
ENDLESS, OPEN_END = 1000, 10


def zone_limit(problem: Problem, best: Location, tolerance: float) -> float:
    """The worst value of the goal's measure in the zone."""
    reach, clearance, part = best.r_plus or 0.0, best.r_minus or 0.0, tolerance / 100
    return {
        "margin": margin_of(best) - part * (reach**2 + clearance**2),
        "reach": reach * (1 + part),
        "coverage": (best.covered or 0.0) * max(1 - part, 0),
        "clearance": clearance * max(1 - part, 0),
    }[problem.goal]


def zone_around(problem: Problem, best: Location, tolerance: float) -> shapely.MultiPolygon:
    size = float(np.hypot(best.r_plus or 0, best.r_minus or 0))
    if best.x is None or tolerance == 0 or (size == 0 and problem.goal == "margin"):
        return shapely.MultiPolygon()
    rules, share, limit = problem.rules, problem.share, zone_limit(problem, best, tolerance)
    if problem.goal == "margin":
        served = problem.covered_by(site_of(best), best.r_plus or 0.0)
        return _lawful_part(served, _near_margin(served, site_of(best), size, limit), DRAWN * size)
    if problem.goal == "reach":
        problem = problem.ruled(max_reach=min(limit, rules.max_reach or np.inf))
    elif problem.goal == "clearance":
        problem = problem.ruled(min_clearance=max(limit, rules.min_clearance))
    elif share is not None:
        problem = replace(problem, share=share.needing(limit / 100 * share.total))
    return _lawful_part(problem, _within_reach(problem), DRAWN * size or np.inf)


def lawful_land(problem: Problem) -> shapely.MultiPolygon:
    return _lawful_part(problem, _within_reach(problem), np.inf)


def _near_margin(problem: Problem, site: complex, size: float, floor: float) -> Shapes:
    limit = ENDLESS * size
    if problem.rules.confine:
        limit = 1.1 * float(np.hypot(*np.ptp(problem.bounds.reshape(2, 2), axis=0)))
    outline = ConvexSet(problem, site, size, limit, floor).outline()
    if not problem.rules.confine and np.abs(outline - site).max() > 0.99 * limit:
        outline = ConvexSet(problem, site, size, OPEN_END * size, floor).outline()
    return areas(hull_shape(outline))


def _within_reach(problem: Problem) -> Shapes | None:
    """None if the reach has no limit."""
    demand, reach = problem.demand, problem.rules.max_reach
    if reach is None:
        return None
    if problem.share is not None:
        return reaching_share(problem, problem.share, reach)
    if reach <= demand.radius:
        return np.empty(0, object)
    return areas(hull_shape(ConvexSet(problem, demand.centre, reach, 2 * reach).outline()))


def _lawful_part(problem: Problem, land: Shapes | None, accuracy: float) -> shapely.MultiPolygon:
    allowed, progress = problem.rules.allowed, problem.progress
    if allowed is not None and land is None:
        land = areas(progress.call(shapely.make_valid, allowed.parts))
    elif allowed is not None and land is not None:
        mine, parcels = shapely.STRtree(allowed.parts).query(land)
        valid = progress.call(shapely.make_valid, allowed.parts[parcels])
        land = areas(progress.call(shapely.intersection, land[mine], valid))
    elif land is None:
        land = np.array([_surroundings(problem)])
    for keepout in problem.keepouts:
        if len(land) and keepout.greatest > 0:
            land = clear_of(land, keepout.region, keepout.of_parts, accuracy)
    return multipolygon(progress.call(shapely.union_all, land))


def _surroundings(problem: Problem) -> shapely.Polygon:
    """Lawful land without end is shown as far as the inputs go, and a setback and a bit beyond."""
    regions = problem.region, *(keepout.region for keepout in problem.rules.avoid)
    boxes = [shapely.box(*region.bounds) for region in regions]
    west, south, east, north = shapely.total_bounds([*boxes, hull_shape(problem.demand.corners)])
    room = problem.widest_setback + max(east - west, north - south, problem.widest_setback) / 20
    return shapely.box(west - room, south - room, east + room, north + room)
