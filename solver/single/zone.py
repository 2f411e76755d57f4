"""The lawful land, and the *zone*: the part of it that is nearly as good as the best site.

For the margin, the zone is a convex set that the rules then cut. For any other goal, being nearly
as good is just one more rule. Both results are polygons that lie inside the true set.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.arrays import Places, Shapes
from ..geometry.bounds import grown, longer_side, width_and_height
from ..geometry.hull import hull_shape
from ..geometry.overlay import dissolved, pieces_of
from ..geometry.shapes import areas, multipolygon
from ..geometry.tolerances import DRAWN
from ..model.convex_outline import ConvexSet
from ..model.goals import MARGIN
from ..model.problem import Problem
from ..model.rules.patches import lawful_pieces
from ..results import Location
from .optimum.locations import merit_of, site_of

# Distances from the best site, in multiples of its √(r+² + r−²):
ENDLESS = 1000  # a zone that runs on so far is taken to have no end
OPEN_END = 10  # and is then drawn so far


def zone_limit(problem: Problem, best: Location, tolerance: float) -> float:
    """The worst value of the goal's measure in the zone: the best site's, worse by `tolerance` per
    cent of its size."""
    goal = problem.goal
    if goal is MARGIN and best.x is None:
        return merit_of(problem, best)
    measures = best.r_plus or 0.0, best.r_minus or 0.0, best.covered or 0.0
    least_merit = float(goal.merit(*measures)) - tolerance / 100 * goal.size(*measures)
    if goal is MARGIN:
        return least_merit
    return max(goal.sign * least_merit, 0.0)


def zone_around(problem: Problem, best: Location, tolerance: float) -> shapely.MultiPolygon:
    """The lawful sites that are no worse than `zone_limit`.

    For the margin with a share, they are those that serve the same demand as the best site.
    """
    goal = problem.goal
    size = float(np.hypot(best.r_plus or 0, best.r_minus or 0))
    if best.x is None or tolerance == 0 or (size == 0 and goal is MARGIN):
        return shapely.MultiPolygon()
    limit = zone_limit(problem, best, tolerance)
    if goal.pulls and goal.pushes:
        served = problem.covered_by(site_of(best), best.r_plus or 0.0)
        land = _land_with_margin(served, site_of(best), size, limit)
        return lawful_land(served.land_only, land, DRAWN * size)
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
    """The lawful part of this land, or of the whole plane. `accuracy` is a length."""
    if land is None and not problem.is_confined:
        land = np.array([_surroundings(problem)])
    left = lawful_pieces(problem.rules, None if land is None else pieces_of(land), accuracy)
    if not len(left):
        return shapely.MultiPolygon()
    # As pieces of one owner, those of neighbouring parcels are united.
    return multipolygon(dissolved(pieces_of(left.shape), problem.progress).shape)


def _land_with_margin(problem: Problem, site: complex, size: float, least_margin: float) -> Shapes:
    """The convex polygon of the places round a site that keep this margin and the maximum reach."""

    def outline(horizon: float) -> Places:
        return ConvexSet(
            problem.demand,
            problem.max_reach,
            inner=site,
            size=size,
            horizon=horizon,
            least_margin=least_margin,
            protected=problem.protected,
        ).outline()

    if problem.is_confined:
        diagonal = float(np.hypot(*width_and_height(problem.bounds)))
        return areas(hull_shape(outline(1.1 * diagonal)))
    corners = outline(ENDLESS * size)
    if np.abs(corners - site).max() > 0.99 * ENDLESS * size:
        corners = outline(OPEN_END * size)
    return areas(hull_shape(corners))


def _surroundings(problem: Problem) -> shapely.Polygon:
    """The box in which lawful land without end is shown: the inputs, a setback and a bit more."""
    # A rule that implies others has a frame for its bounds, which is no input.
    features = [grown(rule.bounds, -rule.distance) for rule in problem.rules if not rule.implied]
    boxes = [shapely.box(*bounds) for bounds in (problem.protected.bounds, *features)]
    inputs = shapely.total_bounds([*boxes, hull_shape(problem.demand.corners)])
    size = max(longer_side(inputs), problem.widest_setback)
    return shapely.box(*grown(inputs, problem.widest_setback + size / 20))
