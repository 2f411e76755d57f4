"""Improves a plan among dense points by alternating location and allocation (Cooper), annealed.

There, moving all facilities a little does more than swapping one. Plain alternation would soon
stick, so points are allocated to sites that are shaken in proportion to a falling temperature, and
the facilities that did worst are made to shed points. A heuristic.
"""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import as_complex
from .task import Allocation, Sites, Task

ROUNDS = 120  # to cool down in, unless the work runs out first
SHARE = 0.7  # of the work, so that some is left for swaps
SHAKE = 0.1  # of the median trip, at first
QUENCH = 0.1  # of the rounds again, without shaking


def annealed(task: Task, best: Allocation, generator: np.random.Generator) -> Allocation:
    sites, handicaps, temperature, rounds = best.sites, 0 * best.sites.gain, 1.0, 0
    trip = float(np.median(np.abs(task.points - sites.join(task.existing).place[best.labels])))
    while temperature > -QUENCH and task.has_time():
        shake = as_complex(generator.normal(size=(len(sites), 2))) * trip * SHAKE
        shaken = Sites(sites.place + max(temperature, 0) * shake, sites.gain + handicaps)
        sites, values = task.centred(sites, task.groups(task.serve(shaken)))
        if not len(known := values[~np.isnan(values)]):
            break
        handicaps = np.nan_to_num(values - known.mean()) * max(temperature, 0) / 2
        if known.min() > best.value and (moved := task.serve(sites)).value > best.value:
            best = moved
        rounds += 1
        temperature = 1 - max(rounds / ROUNDS, task.work.spent / SHARE)
    return best
