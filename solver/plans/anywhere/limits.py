"""Confines facilities to the inputs' convex hull, and finds the points that none can reach."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...geometry.arrays import Mask, Places, as_xy, turns
from ...geometry.hull import hull_corners
from ...geometry.region import Region
from ...model.goals import MARGIN
from ...model.rules import Setback
from ...single.optimum.lawful import nearest_site
from .task import Sites, Task


def within_hull(task: Task, groups: list[Places]) -> Task:
    """For the margin, which would drive a facility on the outskirts away without end.

    Sites stay in the inputs' convex hull. Where that would leave one of these groups without a
    site, it is widened by the setbacks: a site beyond that could move in to it, and lose no point.
    """
    task = replace(task, problem=replace(task.problem, goal=MARGIN))
    problem = task.problem
    if problem.land_only.is_confined:
        return task

    def within(places: Places) -> Task:
        corners = hull_corners(places, problem.progress)
        outline = shapely.Polygon(as_xy(np.resize(corners, max(len(corners), 4))))
        land = Region(np.array([outline]), problem.progress)
        # The simplex method needs a hull with an inside.
        return replace(
            task, problem=problem.within(land, "hull"), hull=corners if len(corners) > 2 else None
        )

    inputs = np.append(problem.demand.corners, problem.region.hull)
    narrow = within(inputs)
    parts = [narrow.problem.serving(group) for group in groups] or [narrow.problem.land_only]
    if not problem.land_rules or all(nearest_site(part, any_site=True) for part in parts):
        return narrow
    inputs = np.concatenate(
        [inputs, *(rule.region.hull for rule in problem.land_rules if isinstance(rule, Setback))]
    )
    room = 1.01 * problem.widest_setback + problem.tolerance
    return within((hull_corners(inputs, problem.progress)[:, None] + room * turns(32)).ravel())


def stranded(task: Task, survey: Sites) -> Mask:
    """The points that neither an existing facility nor any lawful site has within reach."""
    land, points, reach = (
        task.problem.land_only,
        task.points,
        task.max_reach + task.problem.tolerance,
    )
    lost = np.zeros(len(points), bool)
    if not land.rules:
        return lost
    rows = np.flatnonzero(np.isinf(task.serve(survey[:0]).scores))
    breach = land.measure(points[rows]).breach
    lost[rows[breach > reach]] = True
    rows = rows[(breach > land.tolerance) & (breach <= reach)]
    if len(survey) and reach > 0:
        tree = shapely.STRtree(shapely.points(as_xy(survey.place)))
        near = land.progress.call(tree.query_nearest, shapely.points(as_xy(points[rows])), reach)[0]
        rows = np.delete(rows, near)
    while len(rows):
        place, nearest = points[rows[0]], nearest_site(land.serving(points[rows[:1]]))
        distance = float(nearest.reach[0]) if nearest else np.inf
        if nearest and distance <= reach:
            rows = rows[1:][np.abs(points[rows[1:]] - nearest.place) > reach]
        else:
            beyond = np.abs(points[rows] - place) < distance - reach
            lost[rows[beyond]], rows = True, rows[~beyond]
    return lost
