"""The best lawful site for a share of polygons: the search, its ties, and what it leaves open."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.tolerances import PROVED, SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import CLEARANCE, REACH
from ...model.problem import Found, Measurements, Problem
from .area_search import AreaSearch

QUICK = 0.1  # of the usual work, for a search that needs no bound
CLEARER = 0.01  # of the reach, by which another peak must be clearer to be worth a search
MOST_PEAKS = 8  # that are visited, each clearer than the last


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
    problem = replace(problem.for_shortest_reach(), share=share)
    return best_for_areas(problem, share)


def _best_of_ties(problem: Problem, share: AreaShare, best: Measurements) -> Measurements:
    """The shorter reach where as much is covered, and then the greater clearance."""
    if problem.goal.pushes:
        return best
    if not problem.goal.counts_weight:
        return _clearest_of_ties(problem, share, best)
    limit = problem.max_reach or 0.0

    def share_held_by(site: Measurements) -> AreaShare:
        return share.needing(float(share.weight_within(site.place, limit)[0]))

    covered = share_held_by(best)
    by_reach = replace(problem, goal=REACH, share=covered)
    best = by_reach.measure(best.place)
    if best.reach[0] < limit * (1 - SEARCHED):
        best = _improved(by_reach, covered, best)
    best = _clearest_of_ties(by_reach, covered, best)
    # If the first search was cut short, this site can cover more than any that it saw.
    return replace(by_reach, share=share_held_by(best)).measure(best.place)


def _clearest_of_ties(problem: Problem, share: AreaShare, best: Measurements) -> Measurements:
    """`problem` is for the shortest reach."""
    limit = np.inf if problem.max_reach is None else problem.max_reach
    has_protected_land = np.isfinite(best.distance[0])
    if not has_protected_land:
        return best
    first = best
    best = _clearest_peak(problem, share, first)
    rim_meets_border = share.density.contents(best.place, best.reach * (1 - SEARCHED)).is_crossed[0]
    if best is not first or not rim_meets_border:  # the site may slide, as on even ground
        tied = min(float(best.reach[0]) * (1 + PROVED), limit)
        clearest = _improved(replace(problem, goal=CLEARANCE, max_reach=tied), share, best)
        best = problem.measure(clearest.place)
    return best


def _clearest_peak(problem: Problem, share: AreaShare, best: Measurements) -> Measurements:
    """Of the separate sites that have this one's reach, as on equal hamlets."""
    reach = float(best.reach[0])
    tied = reach * (1 + SEARCHED / 4)
    for _ in range(MOST_PEAKS):
        clearer = problem.with_clearance(float(best.clearance[0]) + CLEARER * reach)
        search = AreaSearch(clearer, share, QUICK)
        search.look_only_for(-tied)
        search.explore()
        if search.best is None or search.best.reach[0] > tied:
            break
        best = problem.measure(search.best.place)
    return best


def _improved(problem: Problem, share: AreaShare, start: Measurements) -> Measurements:
    search = AreaSearch(problem, share, QUICK)
    search.offer(start.place)
    search.explore()
    return search.best or start
