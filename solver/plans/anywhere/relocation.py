"""Improves a maximal cover by moving one facility at a time to the exact best site for the points
that the others leave (coordinate ascent). It ends in a local optimum."""

from __future__ import annotations

import numpy as np

from .task import Allocation, Task

NEARBY = 1.5  # reaches, within which points can draw a facility


def relocated(task: Task, best: Allocation) -> Allocation:
    sites = best.sites[np.arange(len(best.sites))]
    points, reach = task.points, task.max_reach + task.problem.tolerance
    times = np.zeros(len(points), int)
    for place in np.append(sites.place, task.existing.place):
        times += np.abs(points - place) <= reach
    number = idle = 0
    while idle < len(sites) and task.work.is_left():
        away = np.abs(points - sites.place[number])
        times -= away <= reach
        rest = np.flatnonzero((times == 0) & (away <= NEARBY * reach))
        for place in task.most_within_reach(rest):
            gain = task.weights[rest] @ (np.abs(points[rest] - place) <= reach)
            if gain > task.weights[rest] @ (away[rest] <= reach) + task.weight_tolerance:
                sites.place[number], idle = place, 0
        times += np.abs(points - sites.place[number]) <= reach
        number, idle = (number + 1) % len(sites), idle + 1
    return task.serve(sites)
