"""Chooses among given sites for any goal, with a true bound on what any choice can do.

1. Find a first choice that keeps the maximum cost. Without a count, it has the fewest sites.
2. Search from it for the goal: `by_mean` for the mean, and `by_covers` for all the others.
3. A cover may need fewer sites than were asked for. Add the rest where they shorten trips most.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...cover.budget import Budget, growth_of_work
from ...cover.building import LEFT_OUT, no_plan
from ...geometry.arrays import Floats, Indices
from ...geometry.tolerances import SEARCHED, SINGULAR
from ...model.goals import MEAN
from ...results import Plan
from .aim import Aim
from .by_covers import CoverSearch
from .by_mean import fill_up, least_mean
from .describe import describe_choice
from .matrix import NO_SITES, Choice, Matrix, mean_of_share, quantile
from .tuning import CHOICE


class _Start(NamedTuple):
    """Sites that keep the maximum cost. If it is known, no fewer than `least_count` do."""

    sites: Indices
    least_count: int | None = None


def choose(costs: Floats, weights: Floats, count: int | None, aim: Aim) -> Plan:
    """The best choice found of `count` sites or, without that, of the fewest.

    `costs` has a row for each point and a column for each site, and is infinite where there is no
    way. A point with no way to any site is left out, even if all the demand was asked for.
    """
    least_costs = costs.min(axis=1)
    is_counted = (weights > 0) & (least_costs < np.inf)
    total = float(weights.sum())
    needed = min(aim.fraction * total, float(weights @ is_counted))
    is_stranded = is_counted & (least_costs > aim.max_cost)
    within_reach = float(weights @ (is_counted & ~is_stranded))
    falls_short = within_reach < needed - SINGULAR * total and not aim.seeks_most(count)

    if within_reach == 0 or falls_short:
        plan = no_plan(proved=True, stranded=np.flatnonzero(is_stranded))
    else:
        budget = Budget(aim.progress)
        growth = growth_of_work(costs.size / CHOICE.usual_costs, CHOICE.most_growth)
        budget.grant(aim.effort * CHOICE.work_per_effort * growth)
        # A needless copy would double the memory.
        counted_costs = costs if is_counted.all() else costs[is_counted]
        matrix = Matrix(counted_costs, weights[is_counted], aim.existing, aim.max_cost, budget)
        plan = _search_and_describe(matrix, needed, count, aim, costs, weights)
    return replace(plan, unreachable=tuple(np.flatnonzero(least_costs == np.inf).tolist()))


def _search_and_describe(
    matrix: Matrix, needed: float, count: int | None, aim: Aim, costs: Floats, weights: Floats
) -> Plan:
    """The matrix has the points that count. The plan is about all the `costs` and `weights`."""
    search = CoverSearch(matrix, np.random.default_rng(aim.seed))
    start = _find_start(search, needed, count, aim)
    if count is not None and len(start.sites) > count:
        is_proved = (start.least_count or 0) > count
        return no_plan(proved=is_proved, least_count=start.least_count)

    wanted = len(start.sites) if count is None else count
    if aim.goal is MEAN:
        with matrix.budget.only(1.0):
            best = least_mean(matrix, needed, start.sites, wanted)
        sites = best.sites
    else:
        with matrix.budget.only(CHOICE.share_for_goal):
            if aim.seeks_most(count):
                best = search.most_weight(wanted)
            elif aim.clearances is not None and not aim.goal.pulls:
                best = search.greatest_clearance(needed, start.sites, wanted, aim.clearances)
            elif aim.gains is not None:
                best = search.greatest_margin(needed, start.sites, wanted, aim.gains)
            else:
                best = search.shortest_reach(needed, start.sites, wanted, matrix.full_radii)
        sites = fill_up(matrix, best.sites, best.radii, wanted)

    radii = matrix.full_radii if aim.seeks_most(count) else best.radii
    plan = describe_choice(costs, weights, np.sort(sites), radii, aim)
    total = float(weights.sum())
    if needed < total and not aim.seeks_most(count):
        plan = replace(plan, mean=_mean_of_needed(plan, weights, needed))
    return replace(
        plan,
        bound=_bound_as_shown(best, count, aim, total),
        proved=start.least_count == wanted if count is None else _meets_bound(best, aim),
        least_count=start.least_count,
    )


def _find_start(search: CoverSearch, needed: float, count: int | None, aim: Aim) -> _Start:
    """With a count, the start has more sites than that only if no fewer were found to do."""
    budget = search.matrix.budget
    granted = CHOICE.share_for_start * budget.remaining
    with budget.only(CHOICE.share_for_start):
        if aim.seeks_most(count):
            return _Start(NO_SITES)
        if count is not None and (sites := search.any_cover(needed, count)) is not None:
            return _Start(sites)
        budget.grant(granted)  # anew, as the attempt above may have spent it all
        fewest = search.fewest(needed)
        return _Start(fewest.sites, int(fewest.bound))


def _meets_bound(best: Choice, aim: Aim) -> bool:
    size = abs(best.value)
    if aim.gains is not None:
        size += float(aim.gains.max())
    return bool(best.value - best.bound <= SEARCHED * size)


def _bound_as_shown(best: Choice, count: int | None, aim: Aim, total: float) -> float | None:
    """The bound in the goal's own measure. There is none if only the fewest were asked for."""
    bound = -aim.goal.sign * best.bound
    if aim.seeks_most(count):
        return float(bound * (100 / total))
    return None if aim.goal.counts_weight else float(bound)


def _mean_of_needed(plan: Plan, weights: Floats, needed: float) -> float:
    """Everyone within the reach is served, but the mean counts no more weight than is needed."""
    is_served = (plan.assignment != LEFT_OUT) & (weights > 0)
    trips = plan.trips[is_served]
    reach = quantile(trips, weights[is_served], needed - SINGULAR * float(weights.sum()))
    return float(mean_of_share(trips, weights[is_served], needed, reach))
