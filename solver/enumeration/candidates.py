"""Lists the best candidates of all types, by a best-first search of the cells that can hold any."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.squares import HORIZON
from ..geometry.tolerances import (
    TINY,
)
from ..model.goals import MARGIN
from ..model.problem import Problem
from ..results import Candidate, Candidates, Location
from ..single.optimum.free import free_optimum, margin_of, site_of
from .cells import squares_around, stretches_of
from .classify import Sites, classify, facility_type, same_place
from .ranking import Ranking, distinct
from .search import MANY_STRETCHES, CellSearch
from .voronoi import farthest_voronoi


def best_candidates(problem: Problem, best: Location, limit: int) -> Candidates:
    if best.margin is None:
        return Candidates(())
    demand, region, progress = problem.demand, problem.region, problem.region.progress
    facility = _optimum(problem, best)
    # Among so many corners, sites that were listed can merge when others are found between them.
    held = limit + limit // 3 * (len(demand.corners) > MANY_STRETCHES // 2)
    ranking = Ranking(replace(facility, lawful=np.ones(1, bool)), held, problem.noise)
    free = free_optimum(demand, region) if best.binding or problem.goal is not MARGIN else best
    if free is not best and free.margin is not None:
        unruled = _optimum(problem, free)
        ranking.add(unruled[unruled.type > 0])

    size = max(demand.radius + float(facility.clearance[0]), 1000 * problem.noise, TINY ** (1 / 3))
    west, south, east, north = region.bounds
    corners = np.array([complex(west, south), complex(east, north)])
    horizon = HORIZON * max(size, float(np.abs(corners - demand.centre).max()))
    with progress.stage(0, 0.15):
        vertices, bisectors = farthest_voronoi(demand, horizon, progress)
        near = same_place(np.abs(vertices - demand.corners[0]), problem.noise)
        ranking.add(classify(problem, vertices[distinct(vertices, near, near)], 3))
    starts = [stretches_of(bisectors, demand.corners)]
    if margin_of(free) > 0:
        starts.insert(0, squares_around(demand.centre, size, horizon))

    # Generous for any scene but one with masses of near ties, and linear in the input.
    budget = 20_000_000 + 2_000 * min(limit, 10**7) + 40 * len(region.vertices)
    budget += 2_000 * len(demand.corners)
    exhaustive = True
    searches = [(lawful, cells) for lawful in (True, False) for cells in starts]
    searches = searches if problem.rules else searches[: len(starts)]
    for number, (lawful, cells) in enumerate(searches):
        if lawful or not ranking.is_full():
            share = 0.85 / len(searches)
            with progress.stage(0.15 + number * share, 0.15 + (number + 1) * share):
                exhaustive &= CellSearch(problem, ranking, lawful, size).run(cells, budget)
    sites, cut = ranking.ranked(limit)
    columns = sites.type, sites.place.real, sites.place.imag, sites.reach, sites.clearance
    rows = zip(*(column.tolist() for column in (*columns, sites.margin, sites.lawful)), strict=True)
    return Candidates(tuple(Candidate(*row) for row in rows), cut, exhaustive)


def _optimum(problem: Problem, location: Location) -> Sites:
    site = site_of(location)
    lawful = problem.lawful(problem.measure(np.array([site])))[0]
    numbers = location.r_plus or 0.0, location.r_minus or 0.0, margin_of(location)
    return Sites(*np.atleast_1d(site, facility_type(problem, site), *numbers, lawful))
