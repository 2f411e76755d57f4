"""Finds the best lawful site by the search that suits the demand and its share."""

from __future__ import annotations

from dataclasses import replace

from ...model.area_share import AreaShare
from ...model.goals import REACH
from ...model.problem import Found, Measurements, Problem
from .area_best import best_for_areas
from .full_cover import full_cover_optimum
from .share_search import best_for_points


def best_lawful(problem: Problem, any_site: bool = False) -> Found | None:
    """For any goal but the clearance. With `any_site`, the first lawful site seen will do."""
    if problem.share is None:
        return full_cover_optimum(problem, any_site)
    if problem.land_only.is_confined and not full_cover_optimum(
        replace(problem.land_only, goal=REACH), True
    ):
        return None
    if isinstance(problem.share, AreaShare):
        return best_for_areas(problem, problem.share, any_site)
    return best_for_points(problem, problem.share, any_site)


def nearest_site(problem: Problem, any_site: bool = False) -> Measurements | None:
    """The lawful site of least reach."""
    found = best_lawful(replace(problem, goal=REACH), any_site)
    return found.best if found else None
