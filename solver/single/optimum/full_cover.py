"""The best lawful site for all the demand: the free optimum, or else a search of the boundary."""

from __future__ import annotations

import numpy as np

from ...model.problem import Found, Problem
from .boundary_search import search_boundary
from .free import free_optimum, margin_of, site_of


def full_cover_optimum(
    problem: Problem, any_site: bool = False, floor: float = -np.inf
) -> Found | None:
    """None if no site is lawful, and perhaps if none reaches the merit `floor`.

    An unbounded margin needs rules that confine the site.
    """
    demand, limit = problem.demand, problem.max_reach
    if limit is not None and demand.radius > limit + problem.tolerance:
        return None
    site: complex | None = demand.centre
    bound = -demand.radius
    if problem.goal.pushes:
        free = free_optimum(demand, problem.region)
        site = None if free.x is None else site_of(free)
        bound = margin_of(free) + (free.gap or 0.0)
    if bound < floor or (site is None and not problem.is_confined):
        return None
    if site is not None and problem.lawful(at := problem.at(site))[0]:
        return Found(at, bound)
    return search_boundary(problem, any_site)
