"""The best site in each of the best allowed polygons."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.region import Region
from ..geometry.tolerances import SAME_PLACE
from ..model.problem import Problem
from ..optimum.best import search
from ..optimum.free import site_of
from ..optimum.held import describe_held
from ..results import Location


def runners_up(problem: Problem, best: Location, size: int) -> list[Location]:
    """The best site, then the best without the polygons that hold it, and so on."""
    allowed = problem.rules.allowed
    if allowed is None or best.x is None:
        return []
    found, left = [best], np.ones(len(allowed.parts), bool)
    while len(found) < size:
        last = found[-1]
        site, near = site_of(last), SAME_PLACE * (last.r_plus or 0) + 4 * problem.leeway
        west, south, east, north = allowed.part_bounds
        beside = (west - near <= site.real) & (site.real <= east + near)
        around = np.flatnonzero(beside & (south - near <= site.imag) & (site.imag <= north + near))
        holding = around[
            shapely.distance(allowed.parts[around], shapely.Point(last.x, last.y)) <= near
        ]
        left &= ~np.isin(
            allowed.part_source, [last.allowed_index or 0, *allowed.part_source[holding]]
        )
        if not left.any():
            break
        with problem.progress.stage(len(found) / size, (len(found) + 1) / size):
            rest = problem.ruled(allowed=Region(allowed.parts[left], problem.progress))
            if (following := search(rest)) is None:
                break
            location = describe_held(rest, following)
        parcel = int(allowed.part_source[left][location.allowed_index])
        found.append(replace(location, allowed_index=parcel, cost=None))
    return found
