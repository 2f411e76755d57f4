"""Finds the best site for one facility, by the search that suits the goal, share and rules."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model.problem import Found, Problem
from ...results import Location
from .binding import allowed_index, describe_found
from .boundary_search import search_boundary
from .clearance import clearest_site
from .free import free_optimum, site_of
from .lawful import best_lawful
from .unbounded import separable_demand


def best_site(problem: Problem) -> Location:
    """The least area is only as accurate as an outline, so it is left out if it can be."""
    if (patches := problem.min_area) is None:
        return _best_site(problem)
    if (found := _best_site(problem.without(patches))).x is None:
        return found
    place = np.array([site_of(found)])
    if not patches.is_broken(place, patches.breaches(place).depth, problem.tolerance)[0]:
        return replace(found, allowed_index=allowed_index(problem, site_of(found)))
    if (found := _best_site(problem)).x is None or patches.name in found.binding:
        return found
    return replace(found, binding=(*found.binding, patches.name))


def _best_site(problem: Problem) -> Location:
    free, judge = (
        _without_rules(problem),
        problem.land_only if problem.goal.counts_weight else problem,
    )
    if not judge.rules or (free.status == "unbounded" and not problem.is_confined):
        return free
    if free.x is not None and judge.lawful(judge.at(site_of(free)))[0]:
        return replace(free, allowed_index=allowed_index(problem, site_of(free)))
    concave = problem.share is None and problem.goal.pulls
    if (found := search_boundary(problem) if concave else search(problem)) is None:
        return Location("no_site")
    held = describe_found(problem, found)
    cost = max(merit_of(problem, free) - merit_of(problem, held), 0.0)
    return replace(held, cost=cost, unruled=free if cost else None)


def search(problem: Problem) -> Found | None:
    return best_lawful(problem) if problem.goal.pulls else clearest_site(problem)


def merit_of(problem: Problem, found: Location) -> float:
    """Extended to results without a site, so that all can be compared."""
    if found.r_plus is None:
        return np.inf if found.status == "unbounded" else -np.inf
    return float(problem.goal.merit(found.r_plus, found.r_minus, found.covered))


def _without_rules(problem: Problem) -> Location:
    demand, share, goal = problem.demand, problem.share, problem.goal
    if not goal.pulls:
        return Location("unbounded")
    if goal.pushes:
        if share is None:
            return free_optimum(demand, problem.region)
        if (separable := separable_demand(problem, share)) is not None:
            free = free_optimum(separable, problem.region)
            if free.status == "unbounded":
                return free
    unruled = replace(
        problem, land_rules=(), max_reach=problem.max_reach if goal.counts_weight else None
    )
    found = best_lawful(unruled)
    return describe_found(unruled, found) if found else Location("no_site")
