"""The best lawful site when only some of the demand is covered, and a bound that none beats.

The reach is then a quantile and nothing is concave, so the plane is searched in squares. A square
goes when it is unlawful, when its bound is too poor, or when it is settled. To settle it, note
that its sites all cover the same inner points and differ only on a ring of a few. Each choice
from the ring is a problem of covering all of some points, which is solved exactly. Under rules
that is dear, so the squares on their boundaries are first bounded by their lawful parts alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Mask, Places, split_best
from ...geometry.hull import hull_corners
from ...geometry.squares import HORIZON, Squares, square_over, tiling
from ...geometry.tolerances import SEARCHED, TINY
from ...model.problem import Problem
from ...model.share import Share
from .lawful_hull import lawful_hulls

BATCH = 50_000  # squares in one round, which bounds the memory
FEW_CELLS = 48  # are quartered again for less than settling one costs
MANY_CELLS = 1000  # mean a plateau, where dearer settling and bounds pay
MOST_CELLS = 600_000  # in all, after which the bound on the rest gives the gap
FEW_POINTS = 4000  # up to which it pays to measure all from every square on a rule's boundary
CELLS_PER_SOLVE = 800  # squares that can be bounded in the time of one exact solve under rules
SOLVES_PER_ROUND = 12  # exact ones, which take milliseconds each
EASY_RING, HARD_RING = (7, 10), (10, 130)  # the most points, and the most choices among them


@dataclass(frozen=True)
class Cells(Squares):
    bound: Floats  # on the goal's measure
    tiebreak: Floats  # a bound on what decides a tie


def roots(problem: Problem) -> Cells:
    demand = problem.demand
    if problem.is_confined:
        squares = square_over(problem.bounds, problem.tolerance)
    else:
        bounds = (
            problem.bounds if problem.rules and not problem.goal.pushes else problem.region.bounds
        )
        corners = bounds[::2] + 1j * bounds[1::2]
        size = 2 * (float(np.abs(corners - demand.centre).max()) + demand.radius) or 1.0
        horizon = size * (HORIZON if problem.goal.pushes else 2)
        squares = tiling(demand.centre, max(demand.radius, SEARCHED * size), horizon)
    return Cells(squares.centre, squares.half, squares.half + np.inf, squares.half + np.inf)


class SquareSearch:
    """The loop and the settling. A subclass bounds the squares and keeps the best site."""

    def __init__(self, problem: Problem, share: Share) -> None:
        self._problem, self._share = problem, share
        self._solved: set[bytes] = set()

    def explore(self, queue: Cells) -> None:
        problem = self._problem
        most = MOST_CELLS + len(self._share.points)
        work = 0
        hulls_pay = False  # they are dear, so they wait until the squares have once been many
        while len(queue := queue[self._open(queue)]):
            problem.progress.tick()
            if work >= most and problem.cap:
                problem.cap.was_reached = True
                break
            # To stop without a site would claim that there is none.
            if work >= most and self._has_site():
                break
            away = np.abs(queue.centre - problem.demand.centre) + problem.demand.radius
            coarseness = queue.half / (away + queue.half + TINY)
            chosen, waiting = split_best(coarseness, BATCH)
            cells = queue[chosen]
            work += len(chosen)
            breach = problem.land_breach(cells.centre) - problem.tolerance
            kept = breach <= cells.radius
            cells = self._bounded(cells[kept], breach[kept] <= 0)
            cells = cells[self._open(cells)]
            hulls_pay = hulls_pay or len(cells) > FEW_CELLS
            if hulls_pay and len(cells) and problem.land_rules:
                cells = self._bounded_by_rules(cells)
                cells = cells[self._open(cells)]
            cells = cells[np.argsort(-cells.bound, kind="stable")]
            if len(cells) > FEW_CELLS:
                cells = self._settled(cells)
            negligible = self._negligible(cells)
            self._finish(cells[negligible])
            queue = queue[waiting].join(cells[~negligible].quartered())
        self._give_up(queue)

    def _finish(self, cells: Cells) -> None:
        """Solves at the best of some negligible squares, and at those most likely to win a tie."""
        for promise in (cells.bound, cells.tiebreak):
            for row in split_best(promise, SOLVES_PER_ROUND // 2)[0]:
                if self._open(cells[[row]])[0]:
                    self.polish(complex(cells.centre[row]))
        self._give_up(cells)

    def _bounded_by_rules(self, cells: Cells) -> Cells:
        """Without those in which the rules leave no site, although each by itself would."""
        land = self._problem.land_only
        rows = np.flatnonzero(land.land_breach(cells.centre) > land.tolerance)
        kept = np.ones(len(cells), bool)
        centres = land.measure(cells.centre[rows])
        kept[rows] = ~lawful_hulls(land, cells[rows], centres).is_empty
        return cells[kept]

    def _settled(self, cells: Cells) -> Cells:
        """Without those that lie in a disc whose every choice of points has been solved."""
        left = np.ones(len(cells), bool)
        tried = np.zeros(len(cells), bool)
        count = len(self._share.points)
        in_ring, most_choices = HARD_RING if len(cells) > MANY_CELLS else EASY_RING
        most_solves = SOLVES_PER_ROUND
        if self._problem.rules and count <= FEW_POINTS:
            # Solves must not take longer than the squares that they could save.
            most_solves = len(cells) // CELLS_PER_SOLVE
            most_choices = min(most_choices, most_solves)
        last_solve = len(self._solved) + most_solves
        failures = 0
        for _ in range(4 + min(200, 400_000 // count)):
            if failures > 3 or len(self._solved) >= last_solve or not (left & ~tried).any():
                break
            row = int((left & ~tried).argmax())
            centre = complex(cells.centre[row])
            tried[row] = True
            radius = self._settle(centre, float(cells.radius[row]), in_ring, most_choices)
            left &= np.abs(cells.centre - centre) + cells.radius > radius
            failures += radius == 0
        self._park(cells[~left])
        return cells[left]

    def _settle(self, centre: complex, least: float, in_ring: int, most_choices: int) -> float:
        """The radius, at least `least`, of a disc that has been settled; or 0."""
        share = self._share
        distances = np.abs(share.points - centre)
        radii = least * (1 + SEARCHED) * 2.0 ** np.arange(12)
        rim, widths, needed = self._rim(centre, radii)
        off = np.abs(distances - rim)
        room = np.partition(off, in_ring)[in_ring] if len(off) > in_ring else np.inf
        for radius, width in zip(
            radii[widths < room][::-1], widths[widths < room][::-1], strict=True
        ):
            ring, inner = np.flatnonzero(off <= width), (off > width) & (distances < rim)
            choices = _least_choices(share.weights[ring], needed - share.weights @ inner)
            if len(choices) <= most_choices:
                core = share.points[inner]
                core = hull_corners(core, self._problem.progress) if len(core) else core
                for choice in choices:
                    self._solve(np.append(core, share.points[ring[choice]]))
                # For the most covered, a better site raises what is needed, and so the choices.
                _, _, now_needed = self._rim(centre, radii)
                if now_needed > needed:
                    return self._settle(centre, least, in_ring, most_choices)
                return float(radius)
        return 0.0

    def _solve(self, points: Places) -> None:
        if len(points):
            part = self._problem.serving(points)
            if (key := part.demand.corners.tobytes()) not in self._solved:
                self._solved.add(key)
                self._serve(part)

    def polish(self, place: complex) -> None:
        """Solve exactly for the points that a place covers."""
        raise NotImplementedError

    def _serve(self, part: Problem) -> None:
        raise NotImplementedError

    def _bounded(self, cells: Cells, lawful: Mask) -> Cells:
        """`lawful` marks the centres that keep the rules on the land."""
        raise NotImplementedError

    def _rim(self, centre: complex, radii: Floats) -> tuple[float, Floats, float]:
        """The ring's radius, its half-width for discs of these radii, and the weight needed."""
        raise NotImplementedError

    def _has_site(self) -> bool:
        raise NotImplementedError

    def _open(self, cells: Cells) -> Mask:
        raise NotImplementedError

    def _negligible(self, cells: Cells) -> Mask:
        raise NotImplementedError

    def _give_up(self, cells: Cells) -> None:
        raise NotImplementedError

    def _park(self, cells: Cells) -> None:
        """These hold nothing better than the best, but may hold a tie."""


def _least_choices(weights: Floats, needed: float) -> Mask:
    """A row for each choice that weighs enough, and would not without any one of its members."""
    chosen = (np.arange(2 ** len(weights))[:, None] >> np.arange(len(weights))) & 1 > 0
    totals = chosen @ weights
    lightest = np.where(chosen, weights, np.inf).min(axis=1, initial=np.inf)
    return chosen[(totals >= needed) & (totals - lightest < needed)]
