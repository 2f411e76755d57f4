"""The best lawful site for a share of polygons: the search, its ties, and what it leaves open."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.tolerances import PROVED, SEARCHED
from ..model.area_share import AreaShare
from ..model.goals import CLEARANCE, REACH
from ..model.problem import Found, Measurements, Problem
from .area_search import AreaSearch

QUICK = 0.1  # of the usual work, for a search that needs no bound


def best_for_areas(problem: Problem, share: AreaShare, any_site: bool = False) -> Found | None:
    """With `any_site`, the first lawful site seen will do.

    None means that no site was found. `is_out_of_reach` tells whether that is proved.
    """
    search = AreaSearch(problem, share)
    search.offer_nearest_lawful(problem.demand.centre)
    search.explore(any_site)
    if search.best is None and search.was_cut_short and problem.max_reach is not None:
        # The sites within the maximum reach may be a mere point, which no centre ever hits.
        nearest = _nearest_at_any_reach(problem, share)
        if nearest is not None:
            search.offer(nearest.best.place)
    if any_site and search.best:
        return Found(search.best, np.inf)
    if (found := search.found()) is None:
        return None
    return replace(found, best=_best_of_ties(problem, share, found.best))


def quick_nearest_site(problem: Problem, share: AreaShare, start: complex) -> Measurements | None:
    """The lawful site of least reach, as far as a short search from this place finds it."""
    search = AreaSearch(replace(problem, goal=REACH), share, QUICK)
    search.offer_nearest_lawful(start)
    search.explore()
    return search.best


def bound_for_areas(problem: Problem, share: AreaShare, thoroughness: float, gap: float) -> float:
    """A merit that no lawful site exceeds. The last two are as for `AreaSearch`."""
    search = AreaSearch(problem, share, thoroughness, gap)
    search.offer_nearest_lawful(problem.demand.centre)
    search.explore()
    if found := search.found():
        return found.bound
    if not search.was_cut_short:
        return -np.inf
    if problem.goal.counts_weight:
        return 100.0
    # Without a site to beat there is no gap to measure, so the maximum reach is dropped.
    if problem.max_reach is None:
        return np.inf
    return bound_for_areas(replace(problem, max_reach=None), share, thoroughness, gap)


def is_out_of_reach(problem: Problem, share: AreaShare) -> bool:
    """Whether it is proved that no lawful site keeps the maximum reach."""
    nearest = _nearest_at_any_reach(problem, share)
    return nearest is None or -nearest.bound > (problem.max_reach or 0.0) + problem.tolerance


def _nearest_at_any_reach(problem: Problem, share: AreaShare) -> Found | None:
    if problem.goal.counts_weight:
        share = share.needing(0)
    return best_for_areas(replace(problem.for_shortest_reach(), share=share), share)


def _best_of_ties(problem: Problem, share: AreaShare, best: Measurements) -> Measurements:
    """The shorter reach where as much is covered, and the greater clearance on even ground."""
    if problem.goal.pushes:
        return best
    limit = np.inf if problem.max_reach is None else problem.max_reach
    if problem.goal.counts_weight:
        share = share.needing(float(share.within(best.place, np.array([[limit]]))[0, 0]))
        problem = replace(problem, goal=REACH, share=share)
        best = problem.measure(best.place)
        if best.reach[0] < limit * (1 - SEARCHED):
            best = _improved(problem, share, best)
    has_protected_land = np.isfinite(best.distance[0])
    rim_meets_border = share.density.contents(best.place, best.reach * (1 - SEARCHED)).is_crossed[0]
    if has_protected_land and not rim_meets_border:
        tied = min(float(best.reach[0]) * (1 + PROVED), limit)
        clearest = _improved(replace(problem, goal=CLEARANCE, max_reach=tied), share, best)
        best = problem.measure(clearest.place)
    return best


def _improved(problem: Problem, share: AreaShare, start: Measurements) -> Measurements:
    search = AreaSearch(problem, share, QUICK)
    search.offer(start.place)
    search.explore()
    return search.best or start
