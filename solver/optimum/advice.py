"""When no site is lawful: for each rule, a value that would by itself give one."""

from __future__ import annotations

from dataclasses import replace

from ..geometry.tolerances import ADVISED
from ..model.problem import Problem
from ..results import Location
from .clearance import greatest_clearance
from .share_search import nearest_site

MOST_WORK = 30_000


def what_to_relax(problem: Problem) -> Location:
    if problem.goal == "coverage" and problem.share:
        problem = replace(problem, share=problem.share.needing(0))  # any one point will do
    rules, nearest = problem.rules, None
    if rules.max_reach is not None:
        nearest = nearest_site(problem.ruled(max_reach=None))
    return Location(
        "no_site",
        least_reach=float(nearest.reach[0]) if nearest else None,
        most_clearance=most_clearance(problem) if rules.min_clearance > 0 else None,
        most_setbacks=tuple(_most_setback(problem, k) for k in range(len(rules.avoid))),
    )


def most_clearance(problem: Problem) -> float | None:
    """A clearance that confining rules do permit, within 0.1% of the most they do.

    Among thousands of equal gaps it is the best seen, as the proof would visit them all.
    """
    unruled = replace(problem.ruled(min_clearance=0.0), most_work=MOST_WORK)
    found = greatest_clearance(unruled, ADVISED / 2)
    if found is None:
        return None
    clearance = float(found.best.clearance[0])
    return clearance if clearance > problem.region.hair + problem.leeway else 0.0


def _most_setback(problem: Problem, layer: int) -> float | None:
    """That is the most clearance, if the layer were the protected one."""
    keepouts = problem.keepouts
    others = problem.ruled(avoid=keepouts[:layer] + keepouts[layer + 1 :])
    return most_clearance(replace(others, region=keepouts[layer].region))
