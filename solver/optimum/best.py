"""The answer for one facility under any goal, share and rules."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.goals import merit
from ..model.problem import Found, Problem
from ..model.rules import Rules
from ..results import Location
from .boundary_search import search_boundary
from .clearance import clearest_site
from .escape import escaping_points
from .free import free_optimum, site_of
from .held import allowed_index, describe_held
from .share_search import best_lawful


def best_site(problem: Problem) -> Location:
    rules, free = problem.rules, _without_rules(problem)
    ruled = replace(rules, max_reach=None) if problem.goal == "coverage" else rules
    if not ruled or (free.status == "unbounded" and not rules.confine):
        return free
    if free.x is not None:
        judge = problem.land_only if problem.goal == "coverage" else problem
        if judge.lawful(judge.at(site_of(free)))[0]:
            return replace(free, allowed_index=allowed_index(problem, site_of(free)))
    concave = problem.share is None and problem.goal != "clearance"
    found = search_boundary(problem) if concave else search(problem)
    if found is None:
        return Location("no_site")
    held = describe_held(problem, found)
    return replace(held, cost=max(merit_of(problem, free) - merit_of(problem, held), 0.0))


def search(problem: Problem) -> Found | None:
    return clearest_site(problem) if problem.goal == "clearance" else best_lawful(problem)


def merit_of(problem: Problem, found: Location) -> float:
    """Extended to results without a site, so that all can be compared."""
    if found.margin is None:
        return np.inf if found.status == "unbounded" else -np.inf
    if problem.goal == "margin":
        return found.margin
    return merit(problem.goal, found.r_plus or 0.0, found.r_minus or 0.0, found.covered or 0.0)


def _without_rules(problem: Problem) -> Location:
    demand, share, goal = problem.demand, problem.share, problem.goal
    if goal == "clearance":
        return Location("unbounded")
    if goal == "margin":
        if share is None:
            return free_optimum(demand, problem.region)
        if (escaping := escaping_points(problem, share)) is not None:
            free = free_optimum(demand.part(np.isin(demand.points, escaping)), problem.region)
            if free.status == "unbounded":
                return free
    reach = problem.rules.max_reach if goal == "coverage" else None
    unruled = replace(problem, rules=Rules(max_reach=reach))
    found = best_lawful(unruled)
    return describe_held(unruled, found) if found else Location("no_site")
