"""Traces the Pareto front of reach against clearance, by the epsilon-constraint method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.tolerances import SEARCHED
from ..model.area_share import AreaShare
from ..model.goals import REACH
from ..model.problem import Found, Problem
from ..results import Location, Step, Tradeoff
from .optimum.advice import Searches
from .optimum.area_best import quick_nearest_site
from .optimum.lawful import best_lawful, nearest_site


def trace(problem: Problem, best: Location, steps: int, max_clearance: float | None) -> Tradeoff:
    least = lowest = problem.min_clearance
    if best.status == "no_site":
        return Tradeoff((), best, least if max_clearance is None else max_clearance)
    if max_clearance is None:
        with problem.progress.stage(0, 0.1):
            lowest, max_clearance = _default_range(problem, best)

    sites: list[Step] = []
    nearest = replace(problem, goal=REACH)
    accuracy = SEARCHED if isinstance(problem.share, AreaShare) else 0.0  # of each reach
    clearances = [least, *np.linspace(lowest, max_clearance, steps)[1:].tolist()]
    for number, clearance in enumerate(clearances):
        if sites and sites[-1].r_minus >= clearance - problem.tolerance:
            continue
        with problem.progress.stage(0.1 + 0.9 * number / steps, 0.1 + 0.9 * (number + 1) / steps):
            found = _nearest(nearest.with_clearance(clearance), sites)
        if found is None:
            break
        # More clearance only takes sites away, so the next search can skip all that are nearer.
        at, nearest = found.best, replace(nearest, least_reach=-found.bound)
        place, reach = complex(at.place[0]), float(at.reach[0])
        while sites and sites[-1].r_plus >= reach - problem.tolerance - accuracy * reach:
            sites.pop()  # as near, and not as clear
        numbers = reach, float(at.clearance[0]), float(at.margin[0])
        sites.append(Step(clearance, place.real, place.imag, *numbers))
    return Tradeoff(tuple(sites), best, max_clearance)


def _nearest(problem: Problem, earlier: list[Step]) -> Found | None:
    """For polygons, the steps after the first follow it in short searches, which give no bound."""
    if not (earlier and isinstance(problem.share, AreaShare)):
        return best_lawful(problem)
    last = complex(earlier[-1].x, earlier[-1].y)
    best = quick_nearest_site(problem, problem.share, last)
    no_bound = 0.0  # on the merit, which is −reach
    return Found(best, no_bound) if best else best_lawful(problem)


def _default_range(problem: Problem, best: Location) -> tuple[float, float]:
    """From the clearance that costs no reach to well past the best site, if lawful."""
    nearest = nearest_site(problem)
    free = max(float(nearest.clearance[0]) if nearest else 0.0, problem.min_clearance)
    span = (
        float(nearest.reach[0]) if nearest and problem.share else problem.demand.radius
    ) / 2 or free
    if span == 0 and nearest:  # one demand point, on protected land
        span = float(np.abs(nearest.to_edge[0]))
    wanted = max(free + span, 2 * (best.r_minus or 0.0) - free)
    if problem.is_confined and not nearest_site(problem.with_clearance(wanted), True):
        most = Searches(problem).most_clearance(problem.region)
        return free, max(most[0] if most else 0.0, free)
    return free, wanted
