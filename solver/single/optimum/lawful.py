"""Chooses the search that suits the demand: all of it, or a share of points or of polygons."""

from __future__ import annotations

from dataclasses import replace

from ...model.area_share import AreaShare
from ...model.demand import Demand
from ...model.goals import REACH
from ...model.problem import Found, Measurements, Problem
from ...model.share import Share
from .area_best import best_for_areas, quick_nearest_site
from .coverage import most_covering_site
from .full_cover import full_cover_optimum
from .share_search import ShareSearch
from .squares import BoundedSquares, root_squares
from .unbounded import separable_area, separable_points


def best_lawful(problem: Problem, *, any_site: bool = False) -> Found | None:
    """The best lawful site for any goal but the clearance, or None if none was found.

    With `any_site`, the first lawful site seen will do, and the bound means nothing.
    """
    share = problem.share
    if share is None:
        return full_cover_optimum(problem, any_site=any_site)
    if not _has_lawful_land(problem):
        return None
    if isinstance(share, AreaShare):
        return best_for_areas(problem, share, any_site=any_site)
    if problem.goal.counts_weight:
        return most_covering_site(problem, share)
    squares = BoundedSquares.unknown(root_squares(problem))
    return ShareSearch(problem, share, any_site=any_site).run(squares)


def nearest_site(problem: Problem, *, any_site: bool = False) -> Measurements | None:
    """The lawful site of least reach, whatever the goal. With `any_site`, any lawful site."""
    found = best_lawful(replace(problem, goal=REACH), any_site=any_site)
    return None if found is None else found.best


def nearest_site_from(problem: Problem, start: complex) -> Found | None:
    """The site for the goal reach, given a good one for a problem that is nearly the same.

    For polygons a full search takes seconds. A short one from the start then stands in for it, and
    proves only that no reach is below 0.
    """
    if isinstance(problem.share, AreaShare):
        best = quick_nearest_site(problem, problem.share, start)
        if best is not None:
            return Found(best, bound=0.0)
    return best_lawful(problem)


def separable_demand(problem: Problem, share: Share | AreaShare) -> Demand | None:
    """Demand that makes up the share and leaves the margin unbounded, if any was found."""
    if isinstance(share, AreaShare):
        return separable_area(problem, share)
    return separable_points(problem, share)


def _has_lawful_land(problem: Problem) -> bool:
    """Whether the rules on the land leave any site. Their boundaries tell sooner than squares."""
    land = problem.land_only
    if not land.is_confined:
        return True
    return full_cover_optimum(replace(land, goal=REACH), any_site=True) is not None
