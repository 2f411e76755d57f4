"""The exact best site for the points of one facility, as quickly as a search for plans needs it.

It tries the cheap answers first: the centre of the smallest enclosing circle, and for the margin
the simplex method. Only if that site breaks a rule is the lawful boundary searched.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Places
from ..geometry.tolerances import SAME_PLACE
from ..model.problem import Found, Problem
from ..model.rules.rule import HULL
from ..single.optimum.boundary_search import search_boundary
from ..single.optimum.simplex import estimate
from . import work
from .budget import Budget
from .sites import NO_SITES, Sites


class BestSite(NamedTuple):
    """The `site` is a table of one row, or of none if no lawful site keeps the maximum reach.

    At no lawful site does the worst of the points score more than the `bound`.
    """

    site: Sites
    bound: float


NO_BEST_SITE = BestSite(NO_SITES, -np.inf)


def as_best_site(problem: Problem, found: Found) -> BestSite:
    """The result of a search for the margin or the reach, in gains and scores."""
    if problem.goal.pushes:
        return BestSite(Sites(found.best.place, found.best.clearance**2), found.bound)
    # The search bounds minus the reach, but a score is minus its square.
    return BestSite(Sites(found.best.place, np.zeros(1)), -(found.bound**2))


def find_best_site(problem: Problem, hull: Places | None, budget: Budget) -> BestSite:
    """For all of the problem's demand. `hull` has the corners of its rule `HULL`, if it has one."""
    if problem.demand.radius > problem.reach_limit:
        return NO_BEST_SITE

    free = _best_without_rules(problem, hull, budget)
    # The simplex method has kept the site within the hull.
    ruled = problem if hull is None else problem.without_named(HULL)
    if ruled.land_rules:
        budget.spend(work.RULES_AT_ONE_PLACE)
    if free is not None:
        place = complex(free.site.place[0])
        is_lawful = not ruled.land_rules or ruled.is_lawful(ruled.measure_site(place))[0]
        if is_lawful and np.abs(problem.demand.corners - place).max() <= problem.reach_limit:
            return free

    budget.spend(work.BOUNDARY_SEARCH)
    found = search_boundary(problem)
    return NO_BEST_SITE if found is None else as_best_site(problem, found)


def _best_without_rules(problem: Problem, hull: Places | None, budget: Budget) -> BestSite | None:
    """The best site within the hull, or None if the margin has no maximum."""
    demand = problem.demand
    protected = problem.protected
    # A centre on protected land is best for the margin too. A site at the distance d from it has a
    # clearance of at most d, and a squared reach of at least radius² + d².
    if not problem.goal.pushes or protected.holder(demand.centre) >= 0:
        centre = Sites(np.array([demand.centre]), np.zeros(1))
        return BestSite(centre, -(demand.radius**2))

    optimum = estimate(demand, protected, SAME_PLACE / 2, hull)
    if optimum is None:
        return None
    budget.spend(work.SIMPLEX)
    clearance = protected.distance_to_edge(optimum.site)
    return BestSite(Sites(np.array([optimum.site]), np.array([clearance**2])), optimum.bound)
