"""The lawful site of greatest clearance, where the rules confine it.

The clearance changes by no more than a site moves, so quartering the most promising squares soon
finds the highest peak. Along a ridge that would never end, so the squares are few, and the proof
is left to a question: is any site lawful under a minimum clearance a little greater?
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Indices, Places, as_complex, split_best
from ...geometry.region import Region
from ...geometry.squares import Squares, square_over
from ...geometry.tolerances import PROVED, SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import CLEARANCE
from ...model.problem import Found, Measurements, Problem
from .area_search import AreaSearch
from .lawful import nearest_site

BEAM = 128  # squares that are quartered in each round, however small
FEW_PARCELS = 8  # with more, each gets a square of its own, so that most can be dropped whole
MOST_CELLS = 800_000  # before the climb leaves the rest to the proof


@dataclass(frozen=True)
class _Cells(Squares):
    parcel: Indices  # the allowed polygon that the square is for, or -1 for all


def greatest_clearance(problem: Problem, accuracy: float = SEARCHED / 4) -> Found | None:
    """`accuracy` is the gap to prove, as a share of the clearance."""
    return _search(problem, accuracy)[0]


def clearest_site(problem: Problem) -> Found | None:
    """Of the sites that tie, the one of least reach."""
    found, narrowed = _search(problem, SEARCHED / 4)
    if found is None:
        return None
    least = max(float(found.best.clearance[0]), problem.min_clearance)
    if least <= problem.region.sliver:
        least = problem.min_clearance
    nearest = nearest_site(narrowed.with_clearance(least)) or found.best
    return Found(problem.measure(nearest.place), found.bound)


def parcel_squares(allowed: Region) -> Squares:
    west, south, east, north = allowed.part_bounds
    return Squares(
        as_complex(np.column_stack([west + east, south + north]) / 2),
        np.maximum(east - west, north - south) / 2,
    )


def _search(problem: Problem, accuracy: float) -> tuple[Found | None, Problem]:
    """Also gives the problem without the allowed polygons that cannot hold the answer."""
    if (first := nearest_site(replace(problem, cap=None), any_site=True)) is None:
        return None, problem
    if isinstance(problem.share, AreaShare) and problem.max_reach is not None:
        return _for_areas(problem, problem.share, first, accuracy), problem
    best, high, hopeful_parcels = _climb(problem, first, accuracy**1.5)
    if (allowed := problem.allowed) and len(hopeful_parcels) and hopeful_parcels[0] >= 0:
        problem = problem.within(Region(allowed.parts[hopeful_parcels], problem.progress))

    def just_above() -> float:
        return (
            float(best.clearance[0]) * (1 + accuracy)
            + 2 * problem.region.sliver
            + 8 * problem.tolerance
        )

    hopeful = True
    while high > just_above():
        asked = just_above() if hopeful else max((best.clearance[0] + high) / 2, just_above())
        found = nearest_site(problem.with_clearance(float(asked)), any_site=True)
        best, high, hopeful = (found or best), (high if found else float(asked)), not hopeful
    return Found(best, max(high, float(best.clearance[0]))), problem


def _for_areas(problem: Problem, share: AreaShare, first: Measurements, accuracy: float) -> Found:
    """For a share of polygons, where finding no site under a minimum clearance proves nothing.

    Every lawful site is within the maximum reach of the circle round the demand. That is an easier
    problem about one point, which gives a bound, and on a ridge the answer too.
    """
    demand = problem.demand
    wider = (problem.max_reach or 0.0) + demand.radius
    easier = replace(problem.serving(np.array([demand.centre])), max_reach=wider)
    search = AreaSearch(replace(problem, goal=CLEARANCE), share, gap=accuracy)
    search.offer(first.place)
    bound = np.inf
    if clearest := clearest_site(easier):
        bound = clearest.bound
        search.offer(clearest.best.place)
    best = search.best or first
    if bound <= best.clearance[0] * (1 + 2 * accuracy) + 2 * problem.region.sliver:
        return Found(best, bound)
    search.explore()
    found = search.found() or Found(first, np.inf)
    return replace(found, bound=min(found.bound, bound))


def _climb(
    problem: Problem, best: Measurements, accuracy: float
) -> tuple[Measurements, float, Indices]:
    """A good site, a bound on all, and the allowed polygons that may hold one as good."""
    allowed, root = problem.allowed, square_over(problem.bounds, problem.tolerance)
    cells = _Cells(root.centre, root.half, np.full(1, -1))
    if allowed and len(allowed.parts) > FEW_PARCELS:
        cells = _Cells(**vars(parcel_squares(allowed)), parcel=np.arange(len(allowed.parts)))
    # With a share the reach is dear, and matters only if it is limited.
    judge = problem if problem.max_reach is not None else problem.land_only
    smallest, work = PROVED / 100 * float(root.half[0]) + problem.tolerance, 0
    bounds, parcels = [], []  # of the squares that were given up

    def visit(places: Places) -> Measurements:
        nonlocal best
        at = judge.measure(places)
        seen = best.join(at[judge.lawful(at)])
        best = seen[[seen.clearance.argmax()]]
        return at

    while len(cells):
        at, work = visit(cells.centre), work + len(cells)
        bound = np.maximum(at.distance + cells.radius, 0)
        bound[~judge.lawful(at, within=cells.radius)] = -np.inf
        leading = split_best(bound, BEAM)[0]
        if allowed and len(outside := at.place[leading[:16]][at.breach[leading[:16]] > 0]):
            visit(outside + allowed.nearest(outside)[1])  # most peaks lie on its edge
        top = float(best.clearance[0])
        # A square as large as the clearance tells little, so all such go on while that is cheap.
        going = (8 * cells.radius > top) & (top > 0)
        going &= work < (problem.cap.most if problem.cap else MOST_CELLS) / 4
        going[leading] = True
        going &= (bound > top * (1 + accuracy)) & (cells.radius > smallest)
        bounds.append(bound[~going])
        parcels.append(cells.parcel[~going])
        cells = cells[going].quartered()
    left, top = np.concatenate(bounds), float(best.clearance[0])
    ties = left >= top * (1 - SEARCHED) - problem.region.sliver
    return best, max(float(left.max()), 0.0), np.unique(np.concatenate(parcels)[ties])
