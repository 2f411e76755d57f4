"""Branch and bound on squares, for a site that covers only some of the demand points.

The reach is then a quantile and nothing is concave, so the whole plane is searched. Squares are
quartered, and one goes when it is unlawful, when its bound is too poor, or when it is *settled*.

To settle a small disc, note that its sites all cover the same inner points, and differ only on a
*ring* of a few. Each sufficient choice from the ring gives a problem of covering all of some
points, which `full_cover` solves exactly. Every site in the disc covers one of those sets, so none
beats the best of their optima. Under rules those solves are dear, so the squares on the rules'
boundaries are first bounded by their lawful parts alone.

Whatever is left when the work runs out, or is too small to quarter, is given up with its bound.
So the search's bound is true however it ends.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Mask, Places, split_best
from ...geometry.hull import hull_corners
from ...geometry.tolerances import SEARCHED, TINY
from ...model.problem import Problem
from ...model.share import Share
from ..tuning import TUNING, Settling
from .lawful_hull import lawful_hulls
from .squares import BoundedSquares


class Ring(NamedTuple):
    """Where the sites of some discs round one centre may differ in the points that they cover."""

    radius: float
    half_widths: Floats  # one for each disc
    needed: float  # the weight that a site of interest covers


class SquareSearch(ABC):
    """The loop and the settling. A subclass bounds the squares and keeps the incumbent."""

    def __init__(self, problem: Problem, share: Share) -> None:
        self._problem = problem
        self._share = share
        self._solved: set[bytes] = set()  # the hulls of the sets of points that were solved

    def explore(self, queue: BoundedSquares) -> None:
        """Searches these squares, until none is left or the work has run out."""
        problem = self._problem
        tuning = TUNING.squares
        squares_left = tuning.most_squares + len(self._share.points)
        hulls_pay = False  # they are dear, so they wait until the squares have once been many
        while len(queue := self._prune(queue)):
            problem.progress.tick()
            if squares_left <= 0 and problem.cap:
                problem.cap.was_reached = True
                break
            if squares_left <= 0 and self._has_site():  # without one, it would claim there is none
                break
            chosen, waiting = split_best(self._coarseness(queue), tuning.batch)
            squares_left -= len(chosen)

            squares = self._prune(self._bound_lawful(queue[chosen]))
            hulls_pay = hulls_pay or len(squares) > tuning.few_squares
            if hulls_pay and len(squares) and problem.land_rules:
                squares = self._prune(self._bound_by_rules(squares))
            squares = squares[np.argsort(-squares.bound, kind="stable")]
            if len(squares) > tuning.few_squares:
                squares = self._settle(squares)
            is_negligible = self._is_negligible(squares)
            self._finish(squares[is_negligible])
            queue = queue[waiting].join(squares[~is_negligible].quartered())
        self._give_up(queue)

    # What a subclass says

    @abstractmethod
    def polish(self, place: complex) -> None:
        """Solves exactly for the points that a place covers."""

    @abstractmethod
    def _offer_optimum(self, part: Problem) -> None:
        """Solves a problem of covering all of some points, and offers its site."""

    @abstractmethod
    def _bound(self, squares: BoundedSquares, is_lawful: Mask) -> BoundedSquares:
        """Tightens the squares' bounds, and offers good sites that it sees on the way.

        `is_lawful` marks the centres that keep the rules on the land.
        """

    @abstractmethod
    def _prune(self, squares: BoundedSquares) -> BoundedSquares:
        """Drops the squares that cannot beat the incumbent, and returns the others."""

    @abstractmethod
    def _give_up(self, squares: BoundedSquares) -> None:
        """Drops squares that were not ruled out. Their bounds must go into the gap."""

    @abstractmethod
    def _drop_settled(self, squares: BoundedSquares) -> None:
        """Drops squares that hold nothing better than the incumbent, but may hold a tie."""

    @abstractmethod
    def _ring(self, centre: complex, radii: Floats) -> Ring:
        """The ring for the discs of these radii round the centre."""

    @abstractmethod
    def _has_site(self) -> bool: ...

    @abstractmethod
    def _is_negligible(self, squares: BoundedSquares) -> Mask:
        """Which squares are too small to quarter."""

    # The steps of a round

    def _coarseness(self, squares: BoundedSquares) -> Floats:
        """How large each square looks from the demand, from 0 to 1. The largest go first."""
        demand = self._problem.demand
        away = np.abs(squares.centre - demand.centre) + demand.radius
        return squares.half / (away + squares.half + TINY)

    def _bound_lawful(self, squares: BoundedSquares) -> BoundedSquares:
        """Drops the squares that one rule on the land forbids wholly, and bounds the others."""
        breach = self._problem.land_breach(squares.centre) - self._problem.tolerance
        may_be_lawful = breach <= squares.radius
        return self._bound(squares[may_be_lawful], breach[may_be_lawful] <= 0)

    def _bound_by_rules(self, squares: BoundedSquares) -> BoundedSquares:
        """Drops the squares in which the rules together leave no site, though each alone would."""
        land = self._problem.land_only
        rows = np.flatnonzero(land.land_breach(squares.centre) > land.tolerance)
        centres = land.measure(squares.centre[rows])
        is_empty = np.zeros(len(squares), bool)
        is_empty[rows] = lawful_hulls(land, squares[rows], centres).is_empty
        return squares[~is_empty]

    def _finish(self, squares: BoundedSquares) -> None:
        """Gives up negligible squares, after solving at the best, and at the best for a tie."""
        for promise in (squares.bound, squares.tiebreak):
            leading, _ = split_best(promise, TUNING.squares.solves_per_round // 2)
            for row in leading:
                still_open = self._prune(squares[[row]])
                if len(still_open):
                    self.polish(complex(squares.centre[row]))
        self._give_up(squares)

    def _settle(self, squares: BoundedSquares) -> BoundedSquares:
        """Settles discs round the first few squares, and returns the squares outside them."""
        tuning = TUNING.squares
        point_count = len(self._share.points)
        on_plateau = len(squares) > tuning.many_squares
        limits = tuning.plateau_settling if on_plateau else tuning.usual_settling
        most_solves = tuning.solves_per_round
        if self._problem.rules and point_count <= tuning.few_points:
            # Solves must not take longer than the squares that they could save.
            most_solves = len(squares) // tuning.squares_per_solve
            limits = replace(limits, most_choices=min(limits.most_choices, most_solves))
        last_solve = len(self._solved) + most_solves

        is_open = np.ones(len(squares), bool)
        is_tried = np.zeros(len(squares), bool)
        failures = 0
        for _ in range(tuning.most_discs(point_count)):
            is_next = is_open & ~is_tried
            if failures > tuning.most_failures or len(self._solved) >= last_solve:
                break
            if not is_next.any():
                break
            row = int(is_next.argmax())
            is_tried[row] = True
            centre = complex(squares.centre[row])
            radius = self._settle_disc(centre, float(squares.radius[row]), limits)
            is_open &= np.abs(squares.centre - centre) + squares.radius > radius
            if radius == 0:
                failures += 1
        self._drop_settled(squares[~is_open])
        return squares[is_open]

    def _settle_disc(self, centre: complex, least_radius: float, limits: Settling) -> float:
        """Settles the widest disc that the limits allow, and returns its radius: 0 for none."""
        points = self._share.points
        weights = self._share.weights
        distances = np.abs(points - centre)
        radii = least_radius * (1 + SEARCHED) * 2.0 ** np.arange(TUNING.squares.disc_sizes)
        ring = self._ring(centre, radii)
        off_ring = np.abs(distances - ring.radius)
        too_wide = np.inf  # the half width from which the ring holds too many points
        if len(points) > limits.most_points:
            too_wide = np.partition(off_ring, limits.most_points)[limits.most_points]

        for disc in np.flatnonzero(ring.half_widths < too_wide)[::-1]:
            on_ring = np.flatnonzero(off_ring <= ring.half_widths[disc])
            is_inner = (off_ring > ring.half_widths[disc]) & (distances < ring.radius)
            choices = _minimal_choices(weights[on_ring], ring.needed - weights @ is_inner)
            if len(choices) > limits.most_choices:
                continue
            inner = points[is_inner]
            if len(inner):
                inner = hull_corners(inner, self._problem.progress)
            for choice in choices:
                self._solve(np.append(inner, points[on_ring[choice]]))
            # For the most covered, a better site raises what is needed, and so the choices.
            if self._ring(centre, radii).needed > ring.needed:
                return self._settle_disc(centre, least_radius, limits)
            return float(radii[disc])
        return 0.0

    def _solve(self, points: Places) -> None:
        """Offers the best site that covers all these points, unless their hull was solved."""
        if not len(points):
            return
        part = self._problem.serving(points)
        hull = part.demand.corners.tobytes()
        if hull not in self._solved:
            self._solved.add(hull)
            self._offer_optimum(part)


def _minimal_choices(weights: Floats, needed: float) -> Mask:
    """A row for each subset that weighs enough, and would not without any one of its members."""
    bits = np.arange(2 ** len(weights))[:, None] >> np.arange(len(weights))
    is_member = (bits & 1).astype(bool)
    totals = is_member @ weights
    lightest = np.where(is_member, weights, np.inf).min(axis=1, initial=np.inf)
    return is_member[(totals >= needed) & (totals - lightest < needed)]
