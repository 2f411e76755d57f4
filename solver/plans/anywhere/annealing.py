"""Improves a plan among dense points by alternating location and allocation (Cooper), annealed.

There, moving all facilities a little does more than swapping one. Plain alternation would soon
stick, so points are allocated to sites that are shaken in proportion to a falling temperature, and
the facilities that did worst are made to shed points. A heuristic.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...geometry.arrays import Floats, Indices, as_complex
from .task import Allocation, Sites, Task

ROUNDS = 120  # to cool down in, unless the work runs out first
SHARE = 0.7  # of the work, so that some is left for swaps
SHAKE, ROUGH_SHAKE = 0.1, 0.25  # of the median trip, at first
QUENCH = 0.1  # of the rounds again, without shaking
NEARBY = np.linspace(0.1, 0.5, 48) ** 2 * np.exp(2.4j * np.arange(48))  # a spiral, in radii


def annealed(task: Task, best: Allocation, generator: np.random.Generator) -> Allocation:
    sites, handicaps, temperature, rounds = best.sites, 0 * best.sites.gain, 1.0, 0
    trip = float(np.median(np.abs(task.points - sites.join(task.existing).place[best.labels])))
    rough = task.problem.land_rules and not task.push
    centred = partial(_roughly_centred, task) if rough else task.centred
    while temperature > -QUENCH and task.work.is_left():
        shake = (
            as_complex(generator.normal(size=(len(sites), 2)))
            * trip
            * (ROUGH_SHAKE if rough else SHAKE)
        )
        shaken = Sites(sites.place + max(temperature, 0) * shake, sites.gain + handicaps)
        sites, values = centred(sites, task.groups(task.serve(shaken)))
        if not len(known := values[~np.isnan(values)]):
            break
        handicaps = np.nan_to_num(values - known.mean()) * max(temperature, 0) / 2
        if known.min() > best.value and (moved := task.serve(sites)).value > best.value:
            best = moved
        rounds += 1
        temperature = 1 - max(rounds / ROUNDS, task.work.spent / SHARE)
    return best


def _roughly_centred(task: Task, sites: Sites, groups: list[Indices]) -> tuple[Sites, Floats]:
    """As `Task.centred`, but trying only some places round each unlawful centre: the exact search
    of the lawful boundary would take most of the time."""
    sites, values = sites[np.arange(len(sites))], np.full(len(sites), np.nan)
    parts = {
        k: task.problem.serving(task.points[g]).demand
        for k, g in enumerate(groups[: len(sites)])
        if len(g)
    }
    task.work.done += 400 * len(parts) + len(task.points) / 4
    centres = task.lawful_sites(np.array([part.centre for part in parts.values()], complex)).place
    around = [p.centre + p.radius * NEARBY for p in parts.values() if p.centre not in centres]
    lawful = np.concatenate([centres, sites.place, task.lawful_sites(np.ravel(around) + 0j).place])
    for k, part in parts.items():
        reaches = np.abs(part.farthest(lawful) - lawful)
        if reaches.min() <= task.max_reach:
            sites.place[k], values[k] = lawful[reaches.argmin()], -(reaches.min() ** 2)
    return sites, values
