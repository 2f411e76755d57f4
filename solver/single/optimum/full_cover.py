"""The best lawful site for all the demand: the free optimum, or else a search of the boundary."""

from __future__ import annotations

import numpy as np

from ...model.problem import Found, Problem
from .boundary_search import search_boundary
from .free import free_optimum
from .locations import margin_of, site_of


def full_cover_optimum(
    problem: Problem, *, any_site: bool = False, floor: float = -np.inf
) -> Found | None:
    """The best site for the margin or the reach. With `any_site`, any lawful one will do.

    None means that no site is lawful, or that the margin is unbounded and no rule confines the
    site. It is also given, to save the search, if not even the free optimum has the merit `floor`.
    """
    demand = problem.demand
    if demand.radius > problem.reach_limit:
        return None
    site: complex | None = demand.centre
    bound = -demand.radius
    if problem.goal.pushes:
        free = free_optimum(demand, problem.protected)
        site = None if free.x is None else site_of(free)
        bound = margin_of(free) + (free.gap or 0.0)
    if bound < floor:
        return None
    if site is None:
        return search_boundary(problem, any_site=any_site) if problem.is_confined else None
    at = problem.measure_site(site)
    if problem.is_lawful(at)[0]:
        return Found(at, bound)
    return search_boundary(problem, any_site=any_site)
