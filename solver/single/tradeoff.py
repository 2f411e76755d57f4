"""Traces the Pareto front of reach against clearance, by the epsilon-constraint method.

For each of some rising minimum clearances, it finds the lawful site of least reach.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.goals import REACH
from ..model.problem import Problem
from ..results import Location, Step, Tradeoff
from .optimum.advice import RemainingRules
from .optimum.lawful import best_lawful, nearest_site, nearest_site_from


def trace(problem: Problem, best: Location, steps: int, max_clearance: float | None) -> Tradeoff:
    """The front at up to `steps` evenly spaced clearances, without repeated or dominated sites."""
    least = problem.min_clearance
    if best.status == "no_site":
        return Tradeoff((), best, least if max_clearance is None else max_clearance)
    start = least
    if max_clearance is None:
        with problem.progress.stage(0, 0.1):
            start, max_clearance = _default_range(problem, best)
    clearances = [least, *np.linspace(start, max_clearance, steps)[1:].tolist()]
    with problem.progress.stage(0.1, 1):
        return Tradeoff(_front(problem, clearances), best, max_clearance)


def _front(problem: Problem, clearances: list[float]) -> tuple[Step, ...]:
    """The site of least reach for each of some rising clearances, as far as any is lawful."""
    tolerance = problem.tolerance
    accuracy = 0.0 if problem.share is None else problem.share.reach_accuracy
    by_reach = replace(problem, goal=REACH)
    front: list[Step] = []
    for number, clearance in enumerate(clearances):
        if front and front[-1].r_minus >= clearance - tolerance:
            continue  # the last site is clear enough for this step too
        with problem.progress.stage(number / len(clearances), (number + 1) / len(clearances)):
            step_problem = by_reach.with_clearance(clearance)
            if front:
                found = nearest_site_from(step_problem, complex(front[-1].x, front[-1].y))
            else:
                found = best_lawful(step_problem)
        if found is None:
            break
        # More clearance only takes sites away, so the next search can skip all that are nearer.
        by_reach = replace(by_reach, least_reach=-found.bound)
        while front and front[-1].r_plus >= found.reach - tolerance - accuracy * found.reach:
            front.pop()  # it is no nearer, and not as clear
        site = found.site
        margin = float(found.best.margin[0])
        front.append(Step(clearance, site.real, site.imag, found.reach, found.clearance, margin))
    return tuple(front)


def _default_range(problem: Problem, best: Location) -> tuple[float, float]:
    """The clearance that costs no reach, and one well past the best site's, as far as is lawful."""
    nearest = nearest_site(problem)
    start = problem.min_clearance
    least_reach = problem.demand.radius
    if nearest is not None:
        start = max(float(nearest.clearance[0]), start)
        if problem.share is not None:
            least_reach = float(nearest.reach[0])
    least_range = least_reach / 2 or start
    if least_range == 0 and nearest is not None:  # one demand point, on protected land
        least_range = float(np.abs(nearest.to_edge[0]))
    end = max(start + least_range, 2 * (best.r_minus or 0.0) - start)

    if problem.is_confined and nearest_site(problem.with_clearance(end), any_site=True) is None:
        clearest = RemainingRules(problem).most_clearance(problem.protected)
        end = start if clearest is None else max(clearest.clearance, start)
    return start, end
