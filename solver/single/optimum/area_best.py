"""The questions that `AreaSearch` answers about a share of polygons, and how their ties are broken.

That search may end with a gap. So unlike a search for points, it does not prove that there is no
site by finding none. `is_out_of_reach` tells whether that is proved.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.tolerances import PROVED, SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import CLEARANCE, REACH
from ...model.problem import Found, Measurements, Problem
from ..tuning import TUNING
from .area_search import AreaSearch


def best_for_areas(problem: Problem, share: AreaShare, *, any_site: bool = False) -> Found | None:
    """The best lawful site, or None if none was found. With `any_site`, the first seen will do."""
    search = AreaSearch(problem, share)
    search.offer_nearest_lawful(problem.demand.centre)
    search.explore(any_site=any_site)
    if search.best is None and search.was_cut_short and problem.max_reach is not None:
        # The sites within the maximum reach may be a mere point, which no centre ever hits.
        nearest = _nearest_at_any_reach(problem, share)
        if nearest is not None:
            search.offer(nearest.best.place)
    if any_site and search.best is not None:
        return Found(search.best, np.inf)
    found = search.conclude()
    if found is None:
        return None
    return replace(found, best=_break_ties(problem, share, found.best))


def quick_nearest_site(problem: Problem, share: AreaShare, start: complex) -> Measurements | None:
    """The lawful site of least reach, as far as a short search from this place finds it."""
    search = AreaSearch(replace(problem, goal=REACH), share, TUNING.polygons.quick)
    search.offer_nearest_lawful(start)
    search.explore()
    return search.best


def bound_for_areas(problem: Problem, share: AreaShare, thoroughness: float, gap: float) -> float:
    """A merit that no lawful site exceeds. `thoroughness` and `gap` are as for `AreaSearch`.

    For the margin some rule must confine the site, or else it holds only out to the horizon.
    """
    search = AreaSearch(problem, share, thoroughness, gap)
    search.offer_nearest_lawful(problem.demand.centre)
    search.explore()
    found = search.conclude()
    if found is not None:
        return found.bound
    if not search.was_cut_short:  # it ruled out every square, so no site is lawful
        return -np.inf
    if problem.goal.counts_weight:
        return 100.0
    if problem.max_reach is None:
        return np.inf
    # Without a site to beat there is no gap to measure, so the maximum reach is dropped.
    return bound_for_areas(replace(problem, max_reach=None), share, thoroughness, gap)


def is_out_of_reach(problem: Problem, share: AreaShare) -> bool:
    """Whether it is proved that no lawful site keeps the maximum reach."""
    nearest = _nearest_at_any_reach(problem, share)
    # With no maximum reach, the search starts from a lawful site if there is any. So here, unlike
    # elsewhere, to find none is a proof.
    if nearest is None:
        return True
    least_reach = -nearest.bound
    return least_reach > (problem.max_reach or 0.0) + problem.tolerance


def _nearest_at_any_reach(problem: Problem, share: AreaShare) -> Found | None:
    if problem.goal.counts_weight:
        share = share.needing(0)  # to reach any of the demand is enough
    return best_for_areas(replace(problem.for_shortest_reach(), share=share), share)


def _break_ties(problem: Problem, share: AreaShare, best: Measurements) -> Measurements:
    """A site as good as this one. For the most covered it has the shortest reach that was found,
    and for that goal and the reach, then the greatest clearance."""
    if problem.goal.pushes:
        return best
    if not problem.goal.counts_weight:
        return _clearest_of_equal_reach(problem, share, best)
    max_reach = problem.max_reach or 0.0

    def share_held_by(site: Measurements) -> AreaShare:
        return share.needing(float(share.weight_within(site.place, max_reach)[0]))

    as_much = share_held_by(best)
    by_reach = replace(problem, goal=REACH, share=as_much)
    best = by_reach.measure(best.place)
    if best.reach[0] < max_reach * (1 - SEARCHED):
        best = _improve(by_reach, as_much, best)
    best = _clearest_of_equal_reach(by_reach, as_much, best)
    # If the first search was cut short, this site can cover more than any that it saw.
    return replace(by_reach, share=share_held_by(best)).measure(best.place)


def _clearest_of_equal_reach(
    problem: Problem, share: AreaShare, first: Measurements
) -> Measurements:
    """The clearest site found that has the first one's reach. The problem's goal is the reach."""
    has_protected_land = np.isfinite(first.distance[0])
    if not has_protected_land:
        return first
    best = _clearest_peak(problem, share, first)
    disc = share.polygons.contents(best.place, best.reach * (1 - SEARCHED))
    # A rim that crosses no border may slide at no cost, as on even ground.
    if best is first and disc.is_crossed[0]:
        return best
    tied_reach = float(best.reach[0]) * (1 + PROVED)
    if problem.max_reach is not None:
        tied_reach = min(tied_reach, problem.max_reach)
    clearest = _improve(replace(problem, goal=CLEARANCE, max_reach=tied_reach), share, best)
    return problem.measure(clearest.place)


def _clearest_peak(problem: Problem, share: AreaShare, best: Measurements) -> Measurements:
    """The clearest of the separate sites that have this one's reach, as on equal hamlets."""
    tuning = TUNING.polygons
    reach = float(best.reach[0])
    tied_reach = reach * (1 + SEARCHED / 4)
    for _ in range(tuning.most_peaks):
        clearer = problem.with_clearance(float(best.clearance[0]) + tuning.clearer * reach)
        search = AreaSearch(clearer, share, tuning.quick, least_merit=-tied_reach)
        search.explore()
        if search.best is None or search.best.reach[0] > tied_reach:
            break
        best = problem.measure(search.best.place)
    return best


def _improve(problem: Problem, share: AreaShare, start: Measurements) -> Measurements:
    """The best site that a short search finds, or else the start."""
    search = AreaSearch(problem, share, TUNING.polygons.quick)
    search.offer(start.place)
    search.explore()
    return start if search.best is None else search.best
