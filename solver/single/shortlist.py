"""Finds the best site in each of the best parcels, by searching again without those listed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.arrays import Floats, Indices, split_best
from ..geometry.region import Region
from ..geometry.tolerances import SAME_PLACE
from ..model.problem import Problem
from ..model.rules import Setback
from ..results import Location
from .optimum.best import search
from .optimum.binding import describe_found
from .optimum.clearance import parcel_squares
from .optimum.free import site_of

FEW_PARCELS = 64  # up to which bounding each first does not pay


def runners_up(problem: Problem, best: Location, size: int, spacing: float) -> list[Location]:
    """The best site, then the best without the polygons that hold it, and so on."""
    if (allowed := problem.parcels) is None or best.x is None:
        return []
    problem = problem.within(None, "min_area")
    found, left, prospects = [best], np.ones(len(allowed.parts), bool), _prospects(problem, allowed)
    while len(found) < size:
        left &= ~np.isin(allowed.part_source, _holders(problem, allowed, found[-1]))
        if spacing:
            better = Region(shapely.points([(site.x, site.y) for site in found]), problem.progress)
            problem = problem.within(None, "spacing")
            problem = replace(
                problem, land_rules=(*problem.land_rules, Setback("spacing", better, spacing))
            )
        with problem.progress.stage(len(found) / size, (len(found) + 1) / size):
            if (
                following := _best_among(problem, allowed, np.flatnonzero(left), prospects)
            ) is None:
                break
        found.append(following)
    return found


def _prospects(problem: Problem, allowed: Region) -> Floats | None:
    """A bound on the clearance in each polygon. The other goals prune well enough by themselves."""
    if problem.goal.pulls or len(allowed.parts) <= FEW_PARCELS:
        return None
    squares = parcel_squares(allowed)
    return np.maximum(problem.region.proximity(squares.centre).distance + squares.radius, 0)


def _best_among(
    problem: Problem, allowed: Region, parts: Indices, prospects: Floats | None
) -> Location | None:
    count = len(parts) if prospects is None else FEW_PARCELS
    while len(parts):
        tried, others = (
            (parts, parts[:0])
            if prospects is None
            else (parts[rows] for rows in split_best(prospects[parts], count))
        )
        tried = np.sort(tried)
        rest = problem.within(Region(allowed.parts[tried], problem.progress))
        found, count = search(rest), 8 * count
        if found and (
            prospects is None or found.best.clearance[0] > prospects[others].max(initial=-1)
        ):
            location = describe_found(rest, found)
            parcel = int(allowed.part_source[tried[location.allowed_index or 0]])
            return replace(location, allowed_index=parcel, cost=None)
        if not len(others):
            break
    return None


def _holders(problem: Problem, allowed: Region, found: Location) -> Indices:
    site, near = site_of(found), SAME_PLACE * (found.r_plus or 0) + 4 * problem.tolerance
    squares = parcel_squares(allowed)
    around = np.flatnonzero(np.abs(squares.centre - site) <= squares.radius + near)
    holding = shapely.distance(allowed.parts[around], shapely.Point(found.x, found.y)) <= near
    return np.append(allowed.part_source[around[holding]], found.allowed_index or 0)
