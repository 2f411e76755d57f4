"""The lawful site of greatest clearance, where the rules confine it.

The clearance changes by no more than a site moves, which bounds every square. So a *climb* that
quarters the most promising squares soon finds the highest peak. Along a ridge it would never rule
out the others, so it keeps few squares, and the *proof* is left to a question: is any site lawful
under a minimum clearance a little greater? The search for a lawful site answers that exactly.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Indices, split_best
from ...geometry.region import Region
from ...geometry.squares import Squares, square_over
from ...geometry.tolerances import SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import CLEARANCE
from ...model.problem import Found, Measurements, Problem
from ..tuning import TUNING
from .area_search import AreaSearch
from .lawful import nearest_site
from .squares import parcel_squares

ALL_PARCELS = -1


@dataclass(frozen=True)
class _ParcelSquares(Squares):
    parcel: Indices  # the single allowed polygon that the square is for, or ALL_PARCELS


class _Climb(NamedTuple):
    best: Measurements
    bound: float  # on the clearance of every lawful site
    parcels: Indices  # the single allowed polygons that may hold as good a site; empty if unknown


def greatest_clearance(problem: Problem, accuracy: float) -> Found | None:
    """Any site of greatest clearance. `accuracy` is the gap to prove, as a share of that."""
    found, _ = _search(problem, accuracy)
    return found


def clearest_site(problem: Problem) -> Found | None:
    """Of the sites of greatest clearance, the one of least reach."""
    found, narrowed = _search(problem, TUNING.clearance.accuracy)
    if found is None:
        return None
    least = max(found.clearance, problem.min_clearance)
    if least <= problem.protected.sliver:
        least = problem.min_clearance  # so little is no clearance, and all sites tie
    nearest = nearest_site(narrowed.with_clearance(least))
    if nearest is None:
        nearest = found.best
    return Found(problem.measure(nearest.place), found.bound)


def _search(problem: Problem, accuracy: float) -> tuple[Found | None, Problem]:
    """A site of greatest clearance, and the problem without parcels that cannot hold one."""
    first = nearest_site(replace(problem, cap=None), any_site=True)
    if first is None:
        return None, problem
    if isinstance(problem.share, AreaShare) and problem.max_reach is not None:
        return _search_for_areas(problem, problem.share, first, accuracy), problem
    best, bound, parcels = _climb(problem, first, TUNING.clearance.climb_accuracy(accuracy))
    if problem.allowed and len(parcels):
        problem = problem.confined_to(Region(problem.allowed.parts[parcels], problem.progress))
    return _prove(problem, best, bound, accuracy), problem


def _climb(problem: Problem, best: Measurements, accuracy: float) -> _Climb:
    """A beam search on squares, from a lawful site. Every square that it drops is in its bound."""
    tuning = TUNING.clearance
    allowed = problem.allowed
    root = square_over(problem.bounds, problem.tolerance)
    squares = _first_squares(root, allowed)
    smallest = tuning.smallest * float(root.half[0]) + problem.tolerance
    # With a share the reach is dear, and matters only if it is limited.
    judge = problem.land_only if problem.max_reach is None else problem
    most_squares = problem.cap.most if problem.cap else tuning.most_squares
    cheap_squares_left = tuning.wide_share * most_squares
    dropped_bounds = []
    dropped_parcels = []

    while len(squares):
        at = judge.measure(squares.centre)
        best = _clearest(best, at[judge.is_lawful(at)])
        cheap_squares_left -= len(squares)
        bound = at.most_clearance_within(squares.radius)
        bound[~judge.may_be_lawful_within(at, squares.radius)] = -np.inf
        beam, _ = split_best(bound, tuning.beam)

        leading = beam[: tuning.projected]
        outside = at.place[leading[at.breach[leading] > 0]]
        if allowed and len(outside):  # most peaks lie on the edge of the allowed land
            on_edge = judge.measure(outside + allowed.nearest(outside).offset)
            best = _clearest(best, on_edge[judge.is_lawful(on_edge)])

        clearance = float(best.clearance[0])
        goes_on = np.zeros(len(squares), bool)
        if clearance > 0 and cheap_squares_left > 0:
            # A square about as large as the clearance tells little, so all such go on.
            goes_on = tuning.large_ratio * squares.radius > clearance
        goes_on[beam] = True
        goes_on &= (bound > clearance * (1 + accuracy)) & (squares.radius > smallest)
        dropped_bounds.append(bound[~goes_on])
        dropped_parcels.append(squares.parcel[~goes_on])
        squares = squares[goes_on].quartered()

    bounds = np.concatenate(dropped_bounds)
    may_tie = bounds >= float(best.clearance[0]) * (1 - SEARCHED) - problem.protected.sliver
    parcels = np.unique(np.concatenate(dropped_parcels)[may_tie])
    return _Climb(best, max(float(bounds.max()), 0.0), parcels[parcels != ALL_PARCELS])


def _first_squares(root: Squares, allowed: Region | None) -> _ParcelSquares:
    if allowed is None or len(allowed.parts) <= TUNING.clearance.few_parcels:
        return _ParcelSquares(root.centre, root.half, np.full(1, ALL_PARCELS))
    squares = parcel_squares(allowed)
    return _ParcelSquares(squares.centre, squares.half, np.arange(len(squares)))


def _clearest(best: Measurements, others: Measurements) -> Measurements:
    sites = best.join(others)
    return sites[[sites.clearance.argmax()]]


def _prove(problem: Problem, best: Measurements, bound: float, accuracy: float) -> Found:
    """Closes the gap between a site and a bound, by asking for any site with more clearance.

    Just more than the best is usually enough to ask. But a poor site would then improve by tiny
    steps, so every second question halves the gap.
    """
    sliver = problem.protected.sliver
    halves_the_gap = False
    while True:
        clearance = float(best.clearance[0])
        just_more = clearance * (1 + accuracy) + 2 * sliver + 8 * problem.tolerance
        if not bound > just_more:
            return Found(best, max(bound, clearance))
        asked = max((clearance + bound) / 2, just_more) if halves_the_gap else just_more
        clearer = nearest_site(problem.with_clearance(asked), any_site=True)
        if clearer is None:
            bound = asked
        else:
            best = clearer
        halves_the_gap = not halves_the_gap


def _search_for_areas(
    problem: Problem, share: AreaShare, first: Measurements, accuracy: float
) -> Found:
    """The search for a share of polygons within a maximum reach, where finding no site under a
    minimum clearance would prove nothing.

    Every lawful site is within the maximum reach of the circle round the demand. That relaxation is
    a problem about one point, which gives a bound, and on a ridge the answer too.
    """
    demand = problem.demand
    search = AreaSearch(replace(problem, goal=CLEARANCE), share, gap=accuracy)
    search.offer(first.place)

    wider_reach = (problem.max_reach or 0.0) + demand.radius
    relaxation = replace(problem.serving(np.array([demand.centre])), max_reach=wider_reach)
    relaxed = clearest_site(relaxation)
    bound = np.inf
    if relaxed is not None:
        bound = relaxed.bound
        search.offer(relaxed.best.place)
    best = first if search.best is None else search.best
    if bound <= best.clearance[0] * (1 + 2 * accuracy) + 2 * problem.protected.sliver:
        return Found(best, bound)

    search.explore()
    found = search.conclude() or Found(first, np.inf)
    return replace(found, bound=min(found.bound, bound))
