"""Keeps the facilities of a plan for the margin near the inputs.

A facility on the outskirts serves only a few points. Its margin would often grow without end as it
moved away from the protected land. So, unless some rule already confines the sites, they must stay
in the convex hull of the demand and the protected land.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.arrays import Places, as_xy, turns
from ..geometry.hull import hull_corners
from ..geometry.region import Region
from ..model.goals import MARGIN
from ..model.rules.distance import Setback
from ..model.rules.rule import HULL
from ..single.optimum.lawful import nearest_site
from .task import Task

CIRCLE = turns(32)
BEYOND_CIRCLE = 1.01  # a polygon with those corners, scaled by this, holds the whole circle


def confine_for_margin(task: Task, groups: list[Places]) -> Task:
    """The same task with the margin as its goal, and with its sites confined.

    Each of the `groups` of points must keep a lawful site. If the hull has none for some group, it
    is widened by the setbacks. A site beyond that could move in to it, and lose no point.
    """
    task = replace(task, problem=replace(task.problem, goal=MARGIN))
    problem = task.problem
    if problem.land_only.is_confined:
        return task

    inputs = np.append(problem.demand.corners, problem.protected.hull)
    narrow = _within_hull_of(inputs, task)
    if not problem.land_rules or _has_sites_for(groups, narrow):
        return narrow

    avoided = [rule.region.hull for rule in problem.land_rules if isinstance(rule, Setback)]
    corners = hull_corners(np.concatenate([inputs, *avoided]), problem.progress)
    widening = BEYOND_CIRCLE * problem.widest_setback + problem.tolerance
    return _within_hull_of((corners[:, None] + widening * CIRCLE).ravel(), task)


def _within_hull_of(places: Places, task: Task) -> Task:
    progress = task.problem.progress
    corners = hull_corners(places, progress)
    ring = np.resize(corners, max(len(corners), 4))  # shapely needs four, even for a point
    land = Region(np.array([shapely.Polygon(as_xy(ring))]), progress)
    # The simplex method needs a hull with an inside.
    hull = corners if len(corners) > 2 else None
    return replace(task, problem=task.problem.confined_to(land, HULL), hull=hull)


def _has_sites_for(groups: list[Places], task: Task) -> bool:
    """Whether each group has a lawful site within reach or, without groups, any site is lawful."""
    problems = [task.problem.serving(group) for group in groups] or [task.problem.land_only]
    return all(nearest_site(problem, any_site=True) is not None for problem in problems)
