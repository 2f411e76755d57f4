"""Reach against clearance: the least reach at each of a series of clearances."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.rules import Problem
from ..optimum.boundary_search import least_reach
from ..optimum.lawful import lawful_optimum, most_clearance
from ..results import Location, Step, Tradeoff


def trace(problem: Problem, steps: int, max_clearance: float | None) -> Tradeoff:
    least = problem.rules.min_clearance
    if steps < 2:
        raise ValueError(f"steps must be at least 2, not {steps}")
    if max_clearance is not None and not least <= max_clearance < np.inf:
        raise ValueError(f"max_clearance must be finite and at least {least}, not {max_clearance}")
    progress, lowest = problem.region.progress, least
    with progress.stage(0, 0.2):
        best = lawful_optimum(problem)
        if best.status == "no_site":
            return Tradeoff((), best, least if max_clearance is None else max_clearance)
        if max_clearance is None:
            lowest, max_clearance = _default_range(problem, best)

    sites: list[Step] = []
    clearances = [least, *np.linspace(lowest, max_clearance, steps)[1:].tolist()]
    for number, clearance in enumerate(clearances):
        if sites and sites[-1].r_minus >= clearance - problem.leeway:
            continue
        with progress.stage(0.2 + 0.8 * number / steps, 0.2 + 0.8 * (number + 1) / steps):
            at = least_reach(_asking(problem, clearance))
        if at is None:
            break
        place, reach = complex(at.place[0]), float(at.reach[0])
        while sites and sites[-1].r_plus >= reach - problem.leeway:
            sites.pop()  # as near, and not as clear
        numbers = reach, float(at.clearance[0]), float(at.margin[0])
        sites.append(Step(clearance, place.real, place.imag, *numbers))
    return Tradeoff(tuple(sites), best, max_clearance)


def _asking(problem: Problem, clearance: float) -> Problem:
    return replace(problem, rules=replace(problem.rules, min_clearance=clearance))


def _default_range(problem: Problem, best: Location) -> tuple[float, float]:
    """From the clearance that costs no reach to well past the best-margin site, if lawful."""
    nearest = least_reach(problem)
    free = max(float(nearest.clearance[0]) if nearest else 0.0, problem.rules.min_clearance)
    span = problem.demand.radius / 2 or free
    if span == 0:  # one demand point, inside a polygon
        span = float(np.abs(problem.measure(problem.demand.corners).to_edge[0]))
    wanted = max(free + span, 2 * (best.r_minus or 0.0) - free)
    if problem.rules.confine and not least_reach(_asking(problem, wanted), any_site=True):
        return free, max(most_clearance(_asking(problem, wanted)) or 0.0, free)
    return free, wanted
