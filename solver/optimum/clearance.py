"""The lawful site of greatest clearance, where the rules confine it.

The clearance changes by no more than a site moves, so quartering the most promising squares soon
finds the highest peak. Along a ridge that would never end, so the squares are few, and the proof
is left to a question: is any site lawful under a minimum clearance a little greater?
"""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Places, split_best
from ..geometry.squares import square_over
from ..geometry.tolerances import PROVED, SEARCHED
from ..model.problem import Found, Problem, Readings
from .share_search import nearest_site

BEAM = 128


def greatest_clearance(problem: Problem, accuracy: float = SEARCHED / 4) -> Found | None:
    """`accuracy` is the gap to prove, as a share of the clearance."""
    if (first := nearest_site(problem, any_site=True)) is None:
        return None
    best, high = _climb(problem, first, accuracy**1.5)

    def just_above() -> float:
        return (
            float(best.clearance[0]) * (1 + accuracy) + 2 * problem.region.hair + 8 * problem.leeway
        )

    hopeful = True
    while high > just_above():
        asked = just_above() if hopeful else max((best.clearance[0] + high) / 2, just_above())
        found = nearest_site(problem.ruled(min_clearance=float(asked)), any_site=True)
        best, high, hopeful = (found or best), (high if found else float(asked)), not hopeful
    return Found(best, max(high, float(best.clearance[0])))


def clearest_site(problem: Problem) -> Found | None:
    """Of the sites that tie, the one of least reach."""
    found = greatest_clearance(problem)
    if found is None:
        return None
    least = max(float(found.best.clearance[0]), problem.rules.min_clearance)
    if least <= problem.region.hair:
        least = problem.rules.min_clearance
    nearest = nearest_site(problem.ruled(min_clearance=least)) or found.best
    return Found(problem.measure(nearest.place), found.bound)


def _climb(problem: Problem, best: Readings, accuracy: float) -> tuple[Readings, float]:
    """A good site, and a bound on all."""
    allowed, squares, high = problem.rules.allowed, square_over(problem.bounds, problem.leeway), 0.0
    # With a share the reach is dear, and matters only if it is limited.
    judge = problem if problem.rules.max_reach is not None else problem.land_only
    smallest = PROVED / 100 * float(squares.half[0]) + problem.leeway

    def visit(places: Places) -> Readings:
        nonlocal best
        at = judge.measure(places)
        seen = best.join(at[judge.lawful(at)])
        best = seen[[seen.clearance.argmax()]]
        return at

    while len(squares):
        at = visit(squares.centre)
        bound = np.where(judge.lawful(at, within=squares.radius), at.distance + squares.radius, 0)
        chosen, dropped = split_best(bound, BEAM)
        outside = chosen[:16][at.outside[chosen[:16]] > 0]
        if allowed and len(outside):  # most peaks lie on the allowed land's edge
            visit(at.place[outside] + allowed.offsets(at.place[outside], at.allowed_edge[outside]))
        top = float(best.clearance[0])
        going = (bound[chosen] > top * (1 + accuracy)) & (squares.radius[chosen] > smallest)
        high = max(high, float(bound[np.append(dropped, chosen[~going])].max(initial=0)))
        squares = squares[chosen[going]].quartered()
    return best, high
