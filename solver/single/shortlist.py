"""Finds the best site in each of the best parcels, by searching again without those listed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.arrays import Floats, Indices, split_best
from ..geometry.region import Region
from ..geometry.tolerances import SAME_PLACE
from ..model.problem import Found, Problem
from ..model.rules.distance import Setback
from ..model.rules.rule import MIN_AREA
from ..results import Location
from .optimum.best import search_for_goal
from .optimum.binding import describe_found
from .optimum.locations import site_of
from .optimum.squares import parcel_squares
from .tuning import TUNING

SPACING = "spacing"  # the name of the rule that keeps a site away from the better ones


def runners_up(problem: Problem, best: Location, size: int, spacing: float) -> list[Location]:
    """Up to `size` sites: the best, then the best without the parcels that hold it, and so on.

    Each keeps the `spacing` from those before it.
    """
    parcels = problem.parcels
    if parcels is None or best.x is None:
        return []
    problem = problem.without_named(MIN_AREA)  # the parcels have no small patches left
    bounds = _clearance_bounds(problem, parcels)
    listed = [best]
    is_left = np.ones(len(parcels.parts), bool)
    while len(listed) < size:
        is_left &= ~np.isin(parcels.part_source, _parcels_holding(problem, parcels, listed[-1]))
        if spacing:
            problem = _spaced_from(listed, spacing, problem)
        parts = np.flatnonzero(is_left)
        with problem.progress.stage(len(listed) / size, (len(listed) + 1) / size):
            following = _best_among(problem, parcels, parts, bounds)
        if following is None:
            break
        listed.append(following)
    return listed


def _spaced_from(sites: list[Location], spacing: float, problem: Problem) -> Problem:
    points = Region(shapely.points([(site.x, site.y) for site in sites]), problem.progress)
    others = problem.without_named(SPACING).land_rules
    return replace(problem, land_rules=(*others, Setback(SPACING, points, spacing)))


def _clearance_bounds(problem: Problem, parcels: Region) -> Floats | None:
    """An upper bound on the clearance in each single polygon, if the goal is that and they are
    many. The searches for the other goals prune well enough by themselves."""
    if problem.goal.pulls or len(parcels.parts) <= TUNING.shortlist_parcels:
        return None
    squares = parcel_squares(parcels)
    return np.maximum(problem.protected.proximity(squares.centre).distance + squares.radius, 0)


def _best_among(
    problem: Problem, parcels: Region, parts: Indices, bounds: Floats | None
) -> Location | None:
    """The best site in these single polygons of the parcels.

    Given `bounds` on the clearance, the most promising polygons are searched first, and ever more
    of them until the site beats the bounds of all the others.
    """
    if not len(parts):
        return None
    count = TUNING.shortlist_parcels
    while True:
        tried = parts
        best_of_others = None
        if bounds is not None and count < len(parts):
            leading, others = split_best(bounds[parts], count)
            tried = np.sort(parts[leading])
            best_of_others = bounds[parts[others]].max()
        confined = problem.confined_to(Region(parcels.parts[tried], problem.progress))
        found = search_for_goal(confined)
        if found is not None and (best_of_others is None or found.clearance > best_of_others):
            return _describe(confined, found, parcels.part_source[tried])
        if best_of_others is None:
            return None
        count *= TUNING.shortlist_growth


def _describe(confined: Problem, found: Found, sources: Indices) -> Location:
    """`sources` has the caller's index of each polygon that the problem is confined to."""
    location = describe_found(confined, found)
    return replace(location, allowed_index=int(sources[location.allowed_index or 0]), cost=None)


def _parcels_holding(problem: Problem, parcels: Region, location: Location) -> Indices:
    """The caller's indices of all the parcels that hold a site. On a shared border, several do."""
    slack = SAME_PLACE * (location.r_plus or 0) + 4 * problem.tolerance
    squares = parcel_squares(parcels)
    around = np.flatnonzero(np.abs(squares.centre - site_of(location)) <= squares.radius + slack)
    holds = shapely.distance(parcels.parts[around], shapely.Point(location.x, location.y)) <= slack
    return np.append(parcels.part_source[around[holds]], location.allowed_index or 0)
