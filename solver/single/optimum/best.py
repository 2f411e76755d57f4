"""The best site for one facility: the optimum without rules if it is lawful, or else a search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model.problem import Found, Problem
from ...results import Location
from .binding import allowed_index, describe_found
from .boundary_search import search_boundary
from .clearance import clearest_site
from .free import free_optimum
from .lawful import best_lawful, separable_demand
from .locations import merit_of, site_of


def best_site(problem: Problem) -> Location:
    """The best lawful site with its gap, or a result that is "unbounded" or "no_site".

    The rule on the least area is only as accurate as an outline, so it is left out if it can be.
    """
    min_area = problem.min_area
    if min_area is None:
        return _best_under_rules(problem)

    best = _best_under_rules(problem.without(min_area))
    if best.x is None:
        return best
    place = np.array([site_of(best)])
    if not min_area.is_broken(place, min_area.breaches(place).depth, problem.tolerance)[0]:
        return replace(best, allowed_index=allowed_index(problem, site_of(best)))

    best = _best_under_rules(problem)
    if best.x is None or min_area.name in best.binding:
        return best
    # It moved the site, so it binds, even if the site is not on a patch's outline.
    return replace(best, binding=(*best.binding, min_area.name))


def search_for_goal(problem: Problem) -> Found | None:
    """The best lawful site for any goal, or None if none was found."""
    return best_lawful(problem) if problem.goal.pulls else clearest_site(problem)


def _best_under_rules(problem: Problem) -> Location:
    """The best site, with what the rules cost if they move it."""
    free = _best_without_rules(problem)
    # For the most covered, the maximum reach is part of the goal, and no rule.
    ruled = problem.land_only if problem.goal.counts_weight else problem
    if not ruled.rules or (free.status == "unbounded" and not problem.is_confined):
        return free
    if free.x is not None and ruled.is_lawful(ruled.measure_site(site_of(free)))[0]:
        return replace(free, allowed_index=allowed_index(problem, site_of(free)))

    is_concave = problem.share is None and problem.goal.pulls
    found = search_boundary(problem) if is_concave else search_for_goal(problem)
    if found is None:
        return Location("no_site")
    best = describe_found(problem, found)
    cost = max(merit_of(problem, free) - merit_of(problem, best), 0.0)
    return replace(best, cost=cost, unruled=free if cost else None)


def _best_without_rules(problem: Problem) -> Location:
    goal = problem.goal
    if not goal.pulls:
        return Location("unbounded")
    if goal.pushes:
        if problem.share is None:
            return free_optimum(problem.demand, problem.protected)
        separable = separable_demand(problem, problem.share)
        if separable is not None:
            free = free_optimum(separable, problem.protected)
            if free.status == "unbounded":
                return free
    max_reach = problem.max_reach if goal.counts_weight else None
    unruled = replace(problem, land_rules=(), max_reach=max_reach)
    found = best_lawful(unruled)
    return Location("no_site") if found is None else describe_found(unruled, found)
