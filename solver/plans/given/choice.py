"""Chooses among given sites for any goal, and describes the choice as a plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats, Indices
from ...geometry.tolerances import SEARCHED, SINGULAR
from ...model.goals import MEAN, Goal, margin
from ...progress import Progress
from ...results import Location, Plan, status_of
from ..anywhere.plan import no_plan
from ..anywhere.work import Work
from .search import Found, Search, mean_of_share, quantile

WORK_PER_EFFORT = 600_000  # about 0.6 s
LARGE, MOST_GROWTH = 10_000_000, 3  # costs, from which the work grows with them; and by how much


@dataclass(frozen=True)
class Aim:
    """What is asked of a choice, apart from the costs and the count."""

    goal: Goal
    fraction: float
    limit: float
    standing: Indices
    clearances: Floats | None
    seed: int
    effort: float
    curve: bool
    progress: Progress

    @property
    def gains(self) -> Floats | None:
        by_margin = self.goal.pulls and self.goal.pushes and self.clearances is not None
        return np.square(self.clearances) if by_margin else None  # type: ignore[arg-type]


def choose(costs: Floats, weights: Floats, count: int | None, aim: Aim) -> Plan:
    goal, nearest, total = aim.goal, costs.min(axis=1), float(weights.sum())
    counted = (weights > 0) & (nearest < np.inf)
    unreachable = tuple(np.flatnonzero(nearest == np.inf).tolist())
    needed, most = (
        min(aim.fraction * total, float(weights @ counted)),
        goal.counts_weight and bool(count),
    )
    within = float(weights @ (counted & (nearest <= aim.limit)))
    if not within or (within < needed - SINGULAR * total and not most):
        stranded = np.flatnonzero(counted & (nearest > aim.limit))
        return replace(no_plan(True, None, tuple(stranded.tolist())), unreachable=unreachable)

    work, least = Work(aim.progress), None
    budget = aim.effort * WORK_PER_EFFORT * min(max(costs.size / LARGE, 1), MOST_GROWTH)
    own = costs if counted.all() else costs[counted]
    search = Search(own, weights[counted], needed, aim.limit, aim.standing, work, aim.seed)
    work.grant(budget)
    with work.part(0.6):
        start = np.empty(0, int) if most else None if count is None else search.any(count).sites
        if start is None:
            work.grant(0.6 * budget)
            fewest = search.fewest()
            start, least = fewest.sites, int(fewest.bound)
            if count is not None and len(start) > count:
                return replace(no_plan(least > count, least), unreachable=unreachable)
    wanted = len(start) if count is None else count
    with work.part(1.0 if goal is MEAN else 0.9):
        found = _best(search, start, wanted, aim, most)
    sites = found.sites if goal is MEAN else search.filled(found, wanted)
    radii = search.limits if most else found.radii
    plan = described(costs, weights, np.sort(sites), radii, aim)
    if not most and needed < total:
        plan = replace(plan, mean=_mean_of_served(plan, weights, needed))
    size = abs(found.value) + (0 if aim.gains is None else float(aim.gains.max()))
    proved = found.value - found.bound <= SEARCHED * size if count else least == len(start)
    bound = -goal.sign * found.bound * (100 / total if most else 1)
    return replace(
        plan,
        bound=None if goal.counts_weight and not most else float(bound),
        proved=bool(proved),
        least_count=least,
        unreachable=unreachable,
    )


def _best(search: Search, start: Indices, count: int, aim: Aim, most: bool) -> Found:
    if most:
        return search.most(count)
    if aim.goal is MEAN:
        return search.cheapest(start, count)
    if aim.clearances is not None and not aim.goal.pulls:
        return search.clearest(start, count, aim.clearances)
    return search.shortest(start, count, aim.gains)


def _mean_of_served(plan: Plan, weights: Floats, needed: float) -> float:
    """Everyone within the reach is served, but the mean counts no more than the share."""
    served = (plan.assignment >= 0) & (weights > 0)
    trips = plan.trips[served]
    reach = quantile(trips, weights[served], needed - SINGULAR * float(weights.sum()))
    return float(mean_of_share(trips, weights[served], needed, reach))


def described(costs: Floats, weights: Floats, sites: Indices, radii: Floats, aim: Aim) -> Plan:
    """Each point goes to the nearest site that has it within its radius."""
    everyone = np.append(sites, aim.standing)
    own = costs[:, everyone].astype(float)
    usable = np.where(own <= radii[everyone], own, np.inf)
    labels = np.where(usable.min(axis=1) < np.inf, usable.argmin(axis=1), -1)
    trips = np.where(labels < 0, own.min(axis=1), usable.min(axis=1))
    return as_plan(sites, labels, trips, weights, trips, aim)


def as_plan(
    sites: Indices, labels: Indices, trips: Floats, weights: Floats, longest: Floats, aim: Aim
) -> Plan:
    """From rows that each have a facility or -1, a weight, and a mean and a longest trip.

    A new site that serves nobody is left out, unless only the clearance counts.
    """
    everyone, new, rows = np.append(sites, aim.standing), len(sites), (labels >= 0) & (weights > 0)
    served, sums = (
        np.bincount(labels[rows], v, len(everyone))
        for v in (weights[rows], weights[rows] * trips[rows])
    )
    reaches = np.zeros(len(everyone))
    np.maximum.at(reaches, labels[rows], longest[rows])
    used = (served > 0) | (np.arange(len(everyone)) >= new) | (not aim.goal.pulls)
    facilities = []
    for k in np.flatnonzero(used):
        clearance = None if aim.clearances is None else float(aim.clearances[everyone[k]])
        found = Location(
            "found", r_minus=clearance, proved=False, covered=float(100 * served[k] / weights.sum())
        )
        if served[k]:
            found = replace(found, r_plus=float(reaches[k]), mean=float(sums[k] / served[k]))
        if served[k] and clearance is not None:
            value = margin(float(reaches[k]), clearance)
            found = replace(found, status=status_of(value), margin=value)
        facilities.append(found)
    worst = min((found.margin for found in facilities if found.margin is not None), default=None)
    placed, numbers = int(used[:new].sum()), np.append(np.where(used, np.cumsum(used) - 1, -1), -1)
    return Plan(
        "found" if worst is None else status_of(worst),
        tuple(facilities[:placed]),
        tuple(facilities[placed:]),
        numbers[labels],
        worst,
        reach=float(reaches.max()),
        covered=100 * float(1 - weights @ (labels < 0) / weights.sum()),
        served=tuple(served[used].tolist()),
        chosen=tuple(sites[used[:new]].tolist()),
        mean=float(sums.sum() / served.sum()),
        trips=trips,
    )
