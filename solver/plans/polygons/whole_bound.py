"""Bounds on every plan that covers all of some polygons.

Such a plan also covers any points that lie in the polygons. So whatever the planner for points
proves of some corners of the demand holds for the polygons too. The corners that are farthest from
the sites of a good plan are the ones that make it tight.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...cover.task import Task
from ...geometry.arrays import Places
from ..anywhere import Relaxation, best_possible_value
from .layout import Layout
from .tuning import BOUNDS


class WholeBound:
    """The `task`'s points lie in the demand. The `decisive` ones decided the search for `best`."""

    def __init__(self, task: Task, decisive: Places, best: Layout) -> None:
        farthest = _farthest_corners(best)
        points = np.unique(np.append(task.points, farthest))
        is_decisive = np.isin(points, np.append(decisive, farthest))
        self._task = replace(task, points=points, weights=np.ones(len(points)), needed=np.inf)
        self._relaxation = Relaxation(self._task, is_decisive, lowest_threshold=-np.inf)
        self._best = best

    def least_count(self, count: int) -> int:
        """No fewer new facilities keep the maximum reach. It tries to rule out `count`."""
        return self._relaxation.judge(-np.inf, count, self._task.max_reach).least_count

    def best_value(self, count: int) -> float:
        """No plan with so many new facilities has a greater value."""
        task = self._task
        with task.budget.less_thorough(BOUNDS.whole_thoroughness):
            allocation = task.allocate(self._best.sites)
            return best_possible_value(task, self._relaxation, allocation, count)


def _farthest_corners(layout: Layout) -> Places:
    """A few for each facility, of what it serves."""
    partition = layout.partition
    farthest = []
    for corners, site in zip(partition.corners(), partition.sites, strict=True):
        farthest_first = np.argsort(-np.abs(corners - site))
        farthest.append(corners[farthest_first[: BOUNDS.farthest_corners]])
    return np.concatenate(farthest)
