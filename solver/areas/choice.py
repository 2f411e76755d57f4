"""Chooses among given sites for polygons: on sample points, and then measured on the polygons.

To cover all, the worst-served corners join the sample until none is left, which is exact. Otherwise
each point stands for its cell, and the bound gives way by the cells' radius.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..choosing.choice import Aim, as_plan, choose
from ..geometry.arrays import Floats, Indices, Places
from ..geometry.tolerances import PROVED, SEARCHED, SINGULAR
from ..model.goals import MEAN
from ..results import Plan
from ..several.plan import no_plan
from ..several.task import clusters
from .demand import AreaDemand, Sample
from .partition import Partition

CELLS, CORNERS = 6000, 400  # in the sample for a share or a mean, and for all the demand
MOST_ROUNDS = 12  # in which corners join


def choose_for_areas(demand: AreaDemand, sites: Places, count: int | None, aim: Aim) -> Plan:
    sample, most = demand.sample(CELLS), aim.goal.counts_weight and count is not None
    if aim.fraction == 1 and aim.goal is not MEAN and not most:
        return _for_all(demand, sample, sites, count, aim)
    costs, blur = _distances(sample.points, sites), sample.radius
    # Cells that may be within the limit give the bound; those that surely are keep a promise.
    shifts = [0.0] if aim.limit == np.inf else [blur, 0.0, -blur][: 2 if most else 3]
    easiest = None
    for number, shift in enumerate(shifts):
        with aim.progress.stage(number / len(shifts), (number + 1) / len(shifts)):
            limit = max(aim.limit + shift, 0)
            found = choose(
                costs,
                sample.weights,
                count,
                replace(aim, limit=limit, effort=aim.effort / len(shifts) ** 0.5),
            )
        easiest = easiest or found
        if found.status == "no_site":
            break
        if not (most and shift) and (plan := _measured(demand, sample, sites, found, aim, most)):
            return _bounded(plan, easiest, blur, float(costs.max()), count, aim)
    return _without_plan(easiest or found, sample.owners)


def _for_all(
    demand: AreaDemand, sample: Sample, sites: Places, count: int | None, aim: Aim
) -> Plan:
    inner = sample.corners[np.unique(clusters(sample.corners, CORNERS), return_index=True)[1]]
    points, plans = (
        np.append(inner, demand.outline.corners[:: len(demand.outline.corners) // CORNERS + 1]),
        [],
    )
    for number in range(MOST_ROUNDS):
        with aim.progress.stage(number / MOST_ROUNDS, (number + 1) / MOST_ROUNDS):
            found = choose(
                _distances(points, sites),
                np.ones(len(points)),
                count,
                replace(aim, effort=aim.effort / 3),
            )
        if found.status == "no_site":
            return _without_plan(found, demand.owners_near(points))
        partition = _partition(demand, sites, found, aim)
        if plan := _measured(demand, sample, sites, found, aim, False):
            plans.append(plan)
            if _merit(plan, aim) >= _merit(found, aim) - PROVED * abs(_merit(found, aim)):
                break
        points = np.unique(np.append(points, partition.far_corners(6)))
    if not plans:
        return no_plan(False, found.least_count)
    best = max(plans, key=lambda plan: (-len(plan.chosen) * (count is None), _merit(plan, aim)))
    return _bounded(best, found, 0.0, 0.0, count, aim)


def _distances(points: Places, sites: Places) -> Floats:
    return np.array([np.abs(point - sites) for point in points.tolist()])


def _merit(plan: Plan, aim: Aim) -> float:
    if aim.goal is MEAN:
        return -(plan.mean or 0.0)
    if not aim.goal.pulls:
        return min((found.r_minus or 0.0 for found in plan.facilities), default=0.0)
    return (plan.margin or 0.0) if aim.goal.pushes else -(plan.reach or 0.0)


def _partition(demand: AreaDemand, sites: Places, found: Plan, aim: Aim) -> Partition:
    everyone = [*found.chosen, *aim.standing]
    powers = np.zeros(len(everyone))
    if aim.gains is not None:
        powers = np.minimum(aim.gains[everyone] - (found.margin or 0.0), aim.limit**2)
    return Partition(demand, sites[everyone], powers)


def _measured(
    demand: AreaDemand, sample: Sample, sites: Places, found: Plan, aim: Aim, most: bool
) -> Plan | None:
    """None if the share is not within the limit."""
    partition, everyone = _partition(demand, sites, found, aim), [*found.chosen, *aim.standing]
    gains = np.zeros(len(everyone)) if aim.gains is None else aim.gains[everyone]
    radii = partition.radii_for(
        None if most else aim.fraction * demand.total, gains, aim.limit * (1 + SINGULAR)
    )
    if radii is None:
        return None
    parts, away = partition.parts(radii), _distances(sample.points, partition.sites)
    labels, weights, longest = (
        np.array([getattr(p, name) for p in parts]) for name in ("facility", "weight", "distance")
    )
    # A facility's mean trip is that of the sample points that it serves.
    own = (away**2 - partition.powers).argmin(axis=1)
    trips = away[np.arange(len(own)), own]
    held = sample.weights * (trips <= radii[own])
    sums, totals = (np.bincount(own, v, len(radii)) for v in (held * trips, held))
    means = np.divide(sums, totals, out=radii.copy(), where=totals > 0)
    plan = as_plan(np.array(found.chosen, int), labels, means[labels], weights, longest, aim)
    parts = tuple(
        replace(part, facility=int(k)) for part, k in zip(parts, plan.assignment, strict=True)
    )
    return replace(plan, parts=parts, assignment=demand.assignment(parts), trips=np.empty(0))


def _bounded(
    plan: Plan, easier: Plan, blur: float, longest: float, count: int | None, aim: Aim
) -> Plan:
    goal, bound, value = aim.goal, easier.bound, _merit(plan, aim)
    if goal.counts_weight:
        value = plan.covered or 0.0
    elif bound is not None and goal.pulls:
        bound = bound + blur * (2 * longest + blur) if goal.pushes else max(bound - blur, 0.0)
    if len(easier.chosen) < len(plan.chosen) and count is None:
        bound = None
    proved = bound is not None and goal.sign * bound - value <= SEARCHED * abs(value)
    return replace(
        plan,
        bound=bound and goal.sign * max(goal.sign * bound, value),
        least_count=easier.least_count,
        proved=easier.least_count == len(plan.chosen) if count is None else bool(proved),
    )


def _without_plan(found: Plan, owners: Indices) -> Plan:
    lost = tuple(np.unique(owners[list(found.stranded)]).tolist())
    return no_plan(found.status == "no_site" and found.proved, found.least_count, lost)
