"""Improves a plan among dense points by alternating location and allocation (Cooper), annealed.

Among dense points, moving all facilities a little does more than swapping one. Plain alternation
would soon stick. So the points are allocated as if the sites were shaken, and as if the facilities
that did best had a greater gain, which makes them take points from the worst. Both fade as the
temperature falls from 1 to 0. It is a heuristic.
"""

from __future__ import annotations

import numpy as np

from ...cover.sites import Allocation, Sites
from ...cover.task import Task
from ...geometry.arrays import as_complex
from .moves import centre
from .tuning import ANNEALING


def anneal(task: Task, best: Allocation, generator: np.random.Generator) -> Allocation:
    """The best plan that is seen on the way, or else the given one."""
    is_rough = bool(task.problem.land_rules) and not task.is_for_margin
    shake = ANNEALING.rough_shake if is_rough else ANNEALING.shake
    places = best.sites.join(task.existing).place
    median_trip = float(np.median(np.abs(task.points - places[best.facility])))

    sites = best.sites
    handicaps = np.zeros(len(sites))
    rounds = 0
    temperature = 1.0
    while temperature > -ANNEALING.quench and task.budget.check_in():
        heat = max(temperature, 0)
        offsets = as_complex(generator.normal(size=(len(sites), 2))) * median_trip * shake
        shaken = Sites(sites.place + heat * offsets, sites.gain + handicaps)
        groups = task.groups(task.allocate(shaken))
        sites, values = centre(task, sites, groups, roughly=is_rough)

        known_values = values[~np.isnan(values)]
        if not len(known_values):
            break
        handicaps = np.nan_to_num(values - known_values.mean()) * heat * ANNEALING.handicap
        if known_values.min() > best.value:
            found = task.allocate(sites)
            if found.value > best.value:
                best = found

        rounds += 1
        cooled_by_work = task.budget.share_spent / ANNEALING.share_of_work
        temperature = 1 - max(rounds / ANNEALING.rounds, cooled_by_work)
    return best
