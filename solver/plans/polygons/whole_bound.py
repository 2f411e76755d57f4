"""Bounds on every plan that covers all of some polygons: it must cover any points of them too."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Places
from ..anywhere.bounds import LagrangianBound, value_bound
from ..anywhere.task import Task
from .covering import Layout

THOROUGHNESS = 0.55  # of the usual rounds: on points that fill an area, more gain little
DECISIVE = 6  # corners for each facility, from the farthest down


class WholeBound:
    """The `task` has points of the demand, of which the `active` ones decided the search.

    `best` is the plan in hand, whose farthest corners join them.
    """

    def __init__(self, task: Task, active: Places, best: Layout) -> None:
        partition = best.partition
        farthest = [
            corners[np.argsort(-np.abs(corners - site))[:DECISIVE]]
            for corners, site in zip(partition.corners(), partition.sites, strict=True)
        ]
        points = np.unique(np.concatenate([task.points, *farthest]))
        is_active = np.isin(points, np.concatenate([active, *farthest]))
        self._task = replace(task, points=points, weights=np.ones(len(points)), needed=np.inf)
        self._relaxation = LagrangianBound(self._task, is_active, -np.inf)
        self._best = best

    def least_count(self, count: int) -> int:
        """No fewer have all within the maximum reach. It tries to rule out `count`."""
        return self._relaxation.judge(-np.inf, count, self._task.max_reach).least_count

    def best_value(self, count: int) -> float:
        """No plan with so many new facilities has a greater value."""
        task = self._task
        with task.work.less_thorough(THOROUGHNESS):
            return value_bound(task, self._relaxation, task.serve(self._best.sites), count)
