"""Lists the best candidates of all types, by a best-first search of the cells that can hold any."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.bounds import opposite_corners
from ..geometry.squares import HORIZON
from ..geometry.tolerances import TINY
from ..model.goals import MARGIN
from ..model.problem import Problem
from ..results import Candidate, Candidates, Location
from ..single.optimum.free import free_optimum
from ..single.optimum.locations import margin_of, site_of
from .cells import Cells, squares_around, stretches_of
from .classify import UNTYPED_FACILITY, Sites, classify, facility_type, same_place
from .ranking import Ranking, distinct
from .search import CellSearch
from .tuning import TUNING
from .voronoi import farthest_voronoi


def best_candidates(problem: Problem, best: Location, limit: int) -> Candidates:
    """Up to `limit` sites: the facility `best`, the lawful ones by margin, and then the others."""
    if best.margin is None:
        return Candidates(())
    demand = problem.demand
    protected = problem.protected
    progress = problem.progress
    facility = replace(_as_site(problem, best), lawful=np.ones(1, bool))
    ranking = Ranking(facility, TUNING.sites_to_hold(limit, len(demand.corners)), problem.noise)
    free = best
    if best.binding or problem.goal is not MARGIN:
        free = free_optimum(demand, protected)
        if free.margin is not None:
            unruled = _as_site(problem, free)
            ranking.add(unruled[unruled.type != UNTYPED_FACILITY])

    size = max(demand.radius + float(facility.clearance[0]), 1000 * problem.noise, TINY ** (1 / 3))
    to_protected = float(np.abs(opposite_corners(protected.bounds) - demand.centre).max())
    horizon = HORIZON * max(size, to_protected)
    with progress.stage(0, 0.15):
        vertices, bisectors = farthest_voronoi(demand, horizon, progress)
        near = same_place(np.abs(vertices - demand.corners[0]), problem.noise)
        vertices = vertices[distinct(vertices, near, priority=near)]
        ranking.add(classify(problem, vertices, demand_contacts=3))

    starts = [stretches_of(bisectors, demand.corners)]
    if margin_of(free) > 0:
        starts.insert(0, squares_around(demand.centre, size, horizon))
    budget = TUNING.budget(limit, len(protected.vertices), len(demand.corners))
    with progress.stage(0.15, 1):
        is_exhaustive = _search_cells(problem, ranking, starts, size, budget)
    sites, is_cut = ranking.ranked(limit)
    return Candidates(_as_candidates(sites), is_cut, is_exhaustive)


def _search_cells(
    problem: Problem, ranking: Ranking, starts: list[Cells], size: float, budget: int
) -> bool:
    """Ranks the lawful candidates in the cells and then, if the list has room, the unlawful ones.

    Returns whether every search came to its end.
    """
    searches = [(True, cells) for cells in starts]
    if problem.rules:
        searches += [(False, cells) for cells in starts]
    is_exhaustive = True
    for number, (for_lawful, cells) in enumerate(searches):
        if not for_lawful:
            ranking.tidy()
            if ranking.is_full_of_lawful:
                continue
        with problem.progress.stage(number / len(searches), (number + 1) / len(searches)):
            search = CellSearch(problem, ranking, size, for_lawful=for_lawful)
            is_exhaustive &= search.run(cells, budget)
    return is_exhaustive


def _as_site(problem: Problem, optimum: Location) -> Sites:
    site = site_of(optimum)
    is_lawful = problem.is_lawful(problem.measure_site(site))
    return Sites(
        place=np.array([site]),
        type=np.array([facility_type(problem, site)]),
        reach=np.array([optimum.r_plus or 0.0]),
        clearance=np.array([optimum.r_minus or 0.0]),
        margin=np.array([margin_of(optimum)]),
        lawful=is_lawful,
    )


def _as_candidates(sites: Sites) -> tuple[Candidate, ...]:
    columns = (
        sites.type,
        sites.place.real,
        sites.place.imag,
        sites.reach,
        sites.clearance,
        sites.margin,
        sites.lawful,
    )
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return tuple(Candidate(*row) for row in rows)
