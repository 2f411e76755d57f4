"""Finds the demand points that no facility can have within the maximum reach. It is exact."""

from __future__ import annotations

import numpy as np
import shapely

from ...cover.sites import NO_SITES, Sites
from ...cover.task import Task
from ...geometry.arrays import Mask, as_xy
from ...single.optimum.lawful import nearest_site


def find_stranded(task: Task, survey: Sites) -> Mask:
    """The points that are beyond the reach of every existing facility and every lawful site.

    The cheap tests come first, and each leaves fewer points in doubt for the next.
    """
    land = task.problem.land_only
    points = task.points
    reach = task.problem.reach_limit
    is_stranded = np.zeros(len(points), bool)
    if not land.rules:
        return is_stranded
    in_doubt = np.flatnonzero(np.isinf(task.allocate(NO_SITES).scores))

    # No lawful site is nearer to a point than the point is deep in unlawful land.
    depths = land.measure(points[in_doubt]).breach
    is_stranded[in_doubt[depths > reach]] = True
    in_doubt = in_doubt[(depths > land.tolerance) & (depths <= reach)]

    if len(survey) and reach > 0:
        tree = shapely.STRtree(shapely.points(as_xy(survey.place)))
        places = shapely.points(as_xy(points[in_doubt]))
        reached, _ = land.progress.call(tree.query_nearest, places, reach)
        in_doubt = np.delete(in_doubt, reached)

    # The lawful site nearest to one point settles its neighbours too.
    while len(in_doubt):
        first = points[in_doubt[:1]]
        nearest = nearest_site(land.serving(first))
        distance = np.inf if nearest is None else float(nearest.reach[0])
        if nearest is not None and distance <= reach:
            others = in_doubt[1:]
            in_doubt = others[np.abs(points[others] - nearest.place) > reach]
        else:
            is_as_far = np.abs(points[in_doubt] - first) < distance - reach
            is_stranded[in_doubt[is_as_far]] = True
            in_doubt = in_doubt[~is_as_far]
    return is_stranded
