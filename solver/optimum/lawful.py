"""The best site under rules: what binds it, what that costs, and what to relax if there is none."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Places, unit
from ..model.rules import Problem
from ..results import Location
from .boundary_search import Found, best_margin, least_reach
from .free import describe, free_optimum, margin_of, site_of, weigh

PROVED = 1e-6


def lawful_optimum(problem: Problem, advise: bool = True) -> Location:
    """With `advise`, a `no_site` result is worth the further searches that say what to relax."""
    free = free_optimum(problem.demand, problem.region)
    if not problem.rules or (free.status == "unbounded" and not problem.rules.confine):
        return free
    if free.status != "unbounded":
        site = site_of(free)
        if problem.lawful(problem.measure(np.array([site])))[0]:
            return replace(free, allowed_index=allowed_index(problem, site))
    found = best_margin(problem)
    if found is None:
        return _advice(problem) if advise else Location("no_site")
    held = _describe_held(problem, found)
    return replace(held, cost=max(margin_of(free) - margin_of(held), 0.0))


def allowed_index(problem: Problem, site: complex) -> int | None:
    allowed = problem.rules.allowed
    if allowed is None:
        return None
    holder = allowed.holder(site)
    return (
        holder if holder >= 0 else int(allowed.source_of(allowed.nearest(np.array([site]))[0][0]))
    )


def most_clearance(problem: Problem) -> float | None:
    """A clearance that confining rules do permit, within 0.1% of the most they do."""

    def clearance_with(minimum: float) -> float | None:
        rules = replace(problem.rules, min_clearance=minimum)
        site = least_reach(replace(problem, rules=rules), any_site=True)
        return float(site.clearance[0]) if site else None

    low, high = clearance_with(0.0), problem.rules.min_clearance
    for _ in range(24):
        if low is None or high - low <= 1e-3 * high:
            break
        middle = (low + high) / 2
        reached = clearance_with(middle)
        low, high = (low, middle) if reached is None else (max(reached, middle), high)
    return low


def _advice(problem: Problem) -> Location:
    rules, nearest = problem.rules, None
    if rules.max_reach is not None:
        nearest = least_reach(replace(problem, rules=replace(rules, max_reach=None)))
    return Location(
        "no_site",
        least_reach=float(nearest.reach[0]) if nearest else None,
        most_clearance=most_clearance(problem) if rules.min_clearance > 0 else None,
    )


def _describe_held(problem: Problem, found: Found) -> Location:
    demand, region, at = problem.demand, problem.region, found.best
    site, clearance = complex(at.place[0]), float(at.clearance[0])
    slack = 1e-8 * (at.reach + clearance) + 2 * problem.leeway
    walls = _walls(problem, at.place, slack)
    binds = {
        "allowed": len(walls) > 0,
        "min_clearance": at.too_near[0] >= -slack[0],
        "max_reach": at.too_far[0] >= -slack[0],
    }
    binding = tuple(name for name, held in binds.items() if held)
    if at.holder[0] >= 0:
        polygons, points = at.holder, at.place
    else:
        edges = region.within(at.place, clearance + slack)[1]
        polygons, points = region.source_of(edges), site + region.offsets(site, edges)
    corners = demand.beyond(at.place, at.reach - slack)[1]
    sides = weigh(site, demand, corners, polygons, points, walls, binding)
    result = describe(site, demand, clearance, sides, found.bound, problem.noise)
    gap, size = found.bound - margin_of(result), at.reach[0] ** 2 + clearance**2
    return replace(
        result,
        proved=bool(result.proved or gap <= PROVED * size),
        binding=binding,
        allowed_index=allowed_index(problem, site),
    )


def _walls(problem: Problem, place: Places, slack: Floats) -> Places:
    """Both normals of each allowed edge through the site."""
    allowed = problem.rules.allowed
    if allowed is None:
        return np.empty(0, complex)
    start, end = allowed.ends(allowed.within(place, slack)[1])
    normals = 1j * unit(end - start)
    return np.concatenate([normals, -normals])
