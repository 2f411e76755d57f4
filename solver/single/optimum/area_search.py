"""Finds the best lawful site for a share of polygons, by branch and bound on squares.

To beat the incumbent, a site must hold some weight within some radius. A square goes once no disc
of that radius round any of its places can hold so much, and the others are quartered. When the work
runs out, a beam search goes on with the most promising, and a bound on all that were left gives the
gap. Every site is measured on the polygons themselves.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Mask, Places
from ...geometry.squares import Squares
from ...geometry.tolerances import ADVISED, DISTINCT, FEASIBLE, PROVED, SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import REACH
from ...model.problem import Found, Measurements, Problem
from .full_cover import full_cover_optimum
from .square_search import roots

WORK = 30_000_000  # as `Density.work` counts it: about three seconds
WORK_PER_SQUARE = 500  # apart from weighing its discs
DISCS_PER_SQUARE = 4  # three for its bound, and one for its promise
BEAM = 4  # squares with a lawful centre, and as many of any kind
PROJECTED = 3  # rounds between two searches of the lawful boundary, which take milliseconds each
MOST_TIED = 32  # centres that promise the same, and are all measured
WIDEST_GAP = 1e4  # times the size of the merit; a bound that is farther off is given as infinite


class AreaSearch:
    """For any goal. A `thoroughness` below 1 keeps fewer squares, and so leaves a wider gap.

    A `gap`, as a share of the merit's size, is left in any case.
    """

    def __init__(
        self, problem: Problem, share: AreaShare, thoroughness: float = 1.0, gap: float = 0.0
    ) -> None:
        self._gap = gap
        self._problem = problem
        self._share = share
        self._limit = np.inf if problem.max_reach is None else problem.max_reach + problem.tolerance
        self._work_left = thoroughness * WORK
        self.best: Measurements | None = None
        self._top = -np.inf  # the merit of the best
        self._size = 0.0  # of that merit, to which tolerances refer
        self._wanted = -np.inf  # a merit below which no site is of interest
        self._left: Squares | None = None  # what was not ruled out when the search gave up

    @property
    def was_cut_short(self) -> bool:
        return self._left is not None

    def look_only_for(self, merit: float) -> None:
        """Squares that cannot hold a site of this merit are dropped, and `found` has no meaning."""
        self._wanted = merit

    def offer(self, places: Places) -> None:
        """Keeps the best of these places, if it is lawful and beats the incumbent."""
        problem = self._problem
        goal = problem.goal
        if goal.counts_weight:
            at = problem.land_only.measure(places)
            weights = self._share.weight_within(places, problem.max_reach or 0.0)
            is_lawful = problem.lawful(at) & (weights > self._share.weight_tolerance)
            covered = 100 * weights / self._share.total
        else:
            at = problem.measure(places)
            is_lawful = problem.lawful(at)
            covered = np.zeros(len(places))
        merits = np.where(is_lawful, goal.merit(at.reach, at.clearance, covered), -np.inf)
        row = int(merits.argmax())
        if merits[row] > self._top + 8 * FEASIBLE * self._size:
            self.best = at[row : row + 1]
            self._top = float(merits[row])
            # A percentage is proved to a millionth of a point, however large it is.
            self._size = float(goal.size(at.reach[row], at.clearance[row], 1.0))

    def offer_nearest_lawful(self, place: complex) -> None:
        """It finds the sites on a rule's boundary, and those on land that has no width."""
        land = replace(self._problem.land_only, goal=REACH, cap=None, least_reach=0.0)
        if nearest := full_cover_optimum(land.serving(np.array([place]))):
            self.offer(nearest.best.place)

    def explore(self, any_site: bool = False) -> None:
        """With `any_site`, it stops at the first lawful site."""
        problem = self._problem
        root = roots(problem)
        squares = Squares(root.centre, root.half)
        unlawful_lead = None
        rounds = 0
        while not (any_site and self.best):
            problem.progress.tick()
            rounds += 1
            if self.was_cut_short:
                squares = self._on_lawful_land(squares)
            else:
                squares = self._hopeful(squares, max(self._to_beat, self._wanted))
            if not len(squares):
                break
            squares, weights = self._by_promise(squares)
            is_lawful = problem.land_breach(squares.centre) <= problem.tolerance
            if is_lawful.any():
                self._offer_leading(squares.centre[is_lawful], weights[is_lawful])
            if not is_lawful[0]:
                unlawful_lead = complex(squares.centre[0])
                if rounds % PROJECTED == 0:
                    self.offer_nearest_lawful(unlawful_lead)
            squares = self._going_on(squares, is_lawful).quartered()
        if unlawful_lead is not None:
            self.offer_nearest_lawful(unlawful_lead)
        if not any_site:
            self._polish()

    def found(self) -> Found | None:
        """The incumbent, and the least merit that rules out all the squares that were left."""
        if self.best is None:
            return None
        bound = self._to_beat
        left = self._left
        while left and np.isfinite(bound) and len(left := self._hopeful(left, bound)):
            by_promise, _ = self._by_promise(left)
            bound = self._least_that_rules_out(by_promise[:BEAM], bound)
        return Found(self.best, min(bound, 100.0) if self._problem.goal.counts_weight else bound)

    @property
    def _to_beat(self) -> float:
        """The merit from which a site would be better by more than a proof allows."""
        if self.best is None:
            return -np.inf
        size = self._top if self._problem.goal.counts_weight else self._size
        allowance = max(SEARCHED / 2 * self._size, self._gap * size)
        return self._top + allowance + self._problem.tolerance

    @property
    def _reach(self) -> float:
        """About the radius of the discs that matter."""
        reach = float(self.best.reach[0]) if self.best else self._problem.demand.radius
        return min(reach, self._limit)

    def _offer_leading(self, centres: Places, weights: Floats) -> None:
        """The first of these, and others that hold as much: between polygons, many do."""
        goal = self._problem.goal
        leading = centres[:1]
        if goal.pulls and not goal.counts_weight and weights[0] >= self._share.needed:
            tied = centres[weights >= weights[0] * (1 - ADVISED)]
            leading = tied[:: len(tied) // MOST_TIED + 1]
        before = self.best
        self.offer(leading)
        if self.best is not before:
            self._polish()

    def _polish(self) -> None:
        """Where whole polygons make up the share, their corners give the exact best site."""
        best = self.best
        goal = self._problem.goal
        if best is None or not goal.pulls or goal.counts_weight:
            return
        growth = self._share.density.contents(best.place, best.reach).growth[0]
        if growth * best.reach[0] < ADVISED * self._share.needed:
            site = complex(best.place[0])
            reach = float(best.reach[0]) * (1 + DISTINCT)
            whole = self._share.covered_from(site, reach, reach)
            if found := full_cover_optimum(replace(self._problem, demand=whole, share=None)):
                self.offer(found.best.place)

    def _going_on(self, squares: Squares, is_lawful: Mask) -> Squares:
        """Of squares in order of promise, those to quarter: all while the work allows."""
        density = self._share.density
        tolerance = self._problem.tolerance
        if not self.was_cut_short:
            for_discs = density.estimate_work(squares.centre, self._reach, squares.radius / 2)
            self._work_left -= 4 * (WORK_PER_SQUARE * len(squares) + DISCS_PER_SQUARE * for_discs)
            if self._work_left >= 0 and squares.radius.min() > PROVED * self._reach + tolerance:
                return squares
            self._left = squares
        leads = np.arange(len(squares)) < BEAM
        leads[np.flatnonzero(is_lawful)[:BEAM]] = True
        return squares[leads & (squares.radius > SEARCHED * self._reach + tolerance)]

    def _radii_to_beat(self, merit: float, squares: Squares, clearances: Floats) -> Floats:
        """Within which sites of these clearances must hold the weight; 0 where none would do."""
        goal = self._problem.goal
        demand = self._problem.demand
        holding_all = np.abs(squares.centre - demand.centre) + squares.radius + demand.radius
        radii = np.minimum(holding_all, self._limit)
        if goal.counts_weight:
            return radii
        if not goal.pulls:
            return np.where(clearances > merit, radii, 0)
        if goal.pushes:
            return np.minimum(radii, np.sqrt(np.maximum(clearances**2 - merit, 0)))
        return np.minimum(radii, max(-merit, 0))

    def _weight_to_beat(self, merit: float) -> float:
        share = self._share
        if self._problem.goal.counts_weight:
            return max(merit / 100 * share.total, share.weight_tolerance)
        return share.needed

    def _on_lawful_land(self, squares: Squares) -> Squares:
        problem = self._problem
        return squares[problem.land_breach(squares.centre) <= squares.radius + problem.tolerance]

    def _hopeful(self, squares: Squares, merit: float) -> Squares:
        """Those that may hold a lawful site that beats the merit."""
        problem = self._problem
        squares = self._on_lawful_land(squares)
        weight = self._weight_to_beat(merit)
        clearances = np.zeros(len(squares))
        if problem.goal.pushes and len(squares):
            at = problem.land_only.measure(squares.centre)
            if problem.goal.pulls and self.best:
                is_kept = self._most_by_slope(squares, at, merit) >= weight
                squares = squares[is_kept]
                at = at[is_kept]
            clearances = np.maximum(at.distance + squares.radius, 0)
        radii = self._radii_to_beat(merit, squares, clearances)
        most = self._share.density.most_nearby(squares.centre, radii, squares.radius, weight)
        return squares[most >= weight]

    def _most_by_slope(self, squares: Squares, at: Measurements, margin: float) -> Floats:
        """The most weight that a site in each square can serve with this margin.

        For one demand point and one protected point the margin is affine, and its slope is twice
        the distance between them. That rules out large squares far away, which nothing else does.
        """
        demand = self._problem.demand
        slope = 2 * (np.abs(at.contact - demand.centre) + demand.radius)
        radii = np.sqrt(np.maximum(at.clearance**2 + slope * squares.radius - margin, 0))
        far = np.flatnonzero(slope < 4 * at.clearance)
        most = np.full(len(squares), np.inf)
        most[far] = self._share.density.most_within(
            squares.centre[far],
            radii[far],
            squares.radius[far] * slope[far] / at.clearance[far] / 2,
        )
        return most

    def _by_promise(self, squares: Squares) -> tuple[Squares, Floats]:
        """From the centre that does best against the incumbent down, with the weight of each."""
        problem = self._problem
        clearances = np.zeros(len(squares))
        if problem.goal.pushes:
            clearances = np.maximum(problem.region.proximity(squares.centre).distance, 0)
        merit = max(self._top, self._wanted) if problem.goal.pulls else -np.inf
        radii = self._radii_to_beat(merit, squares, clearances)
        if problem.goal.pulls and not problem.goal.counts_weight:
            # Centres that hold all there is to hold would tie, unless the discs are a bit smaller.
            radii = np.maximum(radii - squares.radius.min() / 2, radii / 2)
        weights = self._share.density.most_within(squares.centre, radii, squares.radius)
        if problem.goal.pulls:
            order = np.argsort(-weights, kind="stable")
        else:
            lack = np.maximum(self._share.needed - weights, 0)
            order = np.lexsort((-clearances, lack))
        return squares[order], weights[order]

    def _least_that_rules_out(self, squares: Squares, too_low: float) -> float:
        """To within a fifth of the gap, by bisection of its logarithm."""
        low = too_low - self._top
        high = WIDEST_GAP * max(self._size, self._problem.demand.radius, 1.0)
        if len(self._hopeful(squares, self._top + high)):
            return np.inf
        while high > 1.2 * low:
            middle = (low * high) ** 0.5
            if len(self._hopeful(squares, self._top + middle)):
                low = middle
            else:
                high = middle
        return self._top + max(high, 1.1 * low)
