"""The best lawful site for a share of polygons, for any goal, by branch and bound on squares.

To reach some merit, a site must hold some weight within some radius:

    goal        radius                                weight
    reach       −merit                                the share
    margin      √(clearance² − merit)                 the share
    clearance   the maximum reach, if clear enough    the share
    coverage    the maximum reach                     the merit, as a percentage

`WeightedPolygons.most_nearby` bounds what such a disc holds from anywhere in a square. A square
goes once that is too little to beat the incumbent, and the others are quartered. When the work runs
out, the open squares are put aside, and a beam search goes on with the most promising. The search's
bound is then the least merit that rules out all that were put aside. Every site is measured on the
polygons themselves.

It starts from the same squares as `square_search`, but cannot share its loop. That one settles a
small square by trying the few points that only some of its sites cover, and polygons have no such
few. And the reach is dear to find, so a square carries no bound: it is only tested against a merit,
which takes a few discs.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import count

import numpy as np

from ...geometry.arrays import Floats, Mask, Places
from ...geometry.point_sets import about_so_many
from ...geometry.squares import Squares
from ...geometry.tolerances import ADVISED, DISTINCT, FEASIBLE, PROVED, SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import REACH
from ...model.problem import Found, Measurements, Problem
from ..tuning import TUNING
from .full_cover import full_cover_optimum
from .squares import root_squares


class AreaSearch:
    """Offer it a first site or two, let it `explore`, and then take `best` or `conclude`.

    `thoroughness` is a share of the usual work: less leaves a wider gap. `gap`, a share of the
    merit's size, is left in any case. Given a `least_merit`, it looks for no site that has less,
    and its bound means nothing.
    """

    def __init__(
        self,
        problem: Problem,
        share: AreaShare,
        thoroughness: float = 1.0,
        gap: float = 0.0,
        least_merit: float = -np.inf,
    ) -> None:
        self._problem = problem
        self._share = share
        self._gap = gap
        self._least_merit = least_merit
        self._work_left = thoroughness * TUNING.polygons.work
        self.best: Measurements | None = None  # the incumbent
        self._merit = -np.inf  # of the incumbent
        self._size = 0.0  # of that merit, to which tolerances refer
        self._put_aside: Squares | None = None  # what was still open when the work ran out

    @property
    def was_cut_short(self) -> bool:
        return self._put_aside is not None

    def offer(self, places: Places) -> None:
        """Keeps the best of these places, if it is lawful and beats the incumbent."""
        problem = self._problem
        goal = problem.goal
        if goal.counts_weight:
            at = problem.land_only.measure(places)
            weights = self._share.weight_within(places, problem.max_reach or 0.0)
            is_lawful = problem.is_lawful(at) & (weights > self._share.weight_tolerance)
            covered = 100 * weights / self._share.total
        else:
            at = problem.measure(places)
            is_lawful = problem.is_lawful(at)
            covered = np.zeros(len(places))
        merits = np.where(is_lawful, goal.merit(at.reach, at.clearance, covered), -np.inf)
        row = int(merits.argmax())
        if merits[row] > self._merit + 8 * FEASIBLE * self._size:
            self.best = at[row : row + 1]
            self._merit = float(merits[row])
            # A percentage is proved to a millionth of a point, however large it is.
            one_point = 1.0
            self._size = float(goal.size(at.reach[row], at.clearance[row], one_point))

    def offer_nearest_lawful(self, place: complex) -> None:
        """Offers the site nearest to a place that keeps the rules on the land.

        No square's centre would hit a site on a rule's boundary, or on land that has no width.
        """
        land = replace(self._problem.land_only, goal=REACH, cap=None, least_reach=0.0)
        nearest = full_cover_optimum(land.serving(np.array([place])))
        if nearest is not None:
            self.offer(nearest.best.place)

    def explore(self, *, any_site: bool = False) -> None:
        """Searches the plane. With `any_site`, it stops at the first lawful site."""
        problem = self._problem
        squares = root_squares(problem)
        unlawful_leader = None  # the last centre that promised most, but was not lawful
        for round_number in count(1):
            if any_site and self.best is not None:
                break
            problem.progress.tick()
            if self.was_cut_short:
                squares = self._on_lawful_land(squares)
            else:
                squares = self._may_beat(squares, max(self._merit_to_beat, self._least_merit))
            if not len(squares):
                break

            squares, weights = self._by_promise(squares)
            is_lawful = problem.land_breach(squares.centre) <= problem.tolerance
            if is_lawful.any():
                self._offer_leading(squares.centre[is_lawful], weights[is_lawful])
            if not is_lawful[0]:
                unlawful_leader = complex(squares.centre[0])
                if round_number % TUNING.polygons.projection_rounds == 0:
                    self.offer_nearest_lawful(unlawful_leader)

            if not self.was_cut_short:
                self._pay_for_quartering(squares)
            if self.was_cut_short:
                squares = self._beam(squares, is_lawful)
            squares = squares.quartered()
        if unlawful_leader is not None:
            self.offer_nearest_lawful(unlawful_leader)
        if not any_site:
            self._polish()

    def conclude(self) -> Found | None:
        """The incumbent, with a merit that rules out every square, even those put aside."""
        if self.best is None:
            return None
        bound = self._merit_to_beat
        squares = self._put_aside
        # Raise the bound until it rules out the most promising few, and see which are left then.
        while squares is not None and len(squares) and np.isfinite(bound):
            squares = self._may_beat(squares, bound)
            if len(squares):
                by_promise, _ = self._by_promise(squares)
                bound = self._least_that_rules_out(by_promise[: TUNING.polygons.beam], bound)
        if self._problem.goal.counts_weight:
            bound = min(bound, 100.0)
        return Found(self.best, bound)

    # Bounding

    @property
    def _merit_to_beat(self) -> float:
        """The merit from which a site would be better by more than a proof allows."""
        if self.best is None:
            return -np.inf
        # The gap that the caller allows is of the percentage itself, and not of one point.
        size_for_gap = self._merit if self._problem.goal.counts_weight else self._size
        allowance = max(SEARCHED / 2 * self._size, self._gap * size_for_gap)
        return self._merit + allowance + self._problem.tolerance

    def _may_beat(self, squares: Squares, merit: float) -> Squares:
        """The squares that may hold a lawful site with this merit."""
        problem = self._problem
        squares = self._on_lawful_land(squares)
        weight = self._weight_for(merit)
        clearances: Floats = np.zeros(len(squares))
        if problem.goal.pushes and len(squares):
            at = problem.land_only.measure(squares.centre)
            if problem.goal.pulls and self.best is not None:
                is_kept = self._most_weight_by_slope(squares, at, merit) >= weight
                squares = squares[is_kept]
                at = at[is_kept]
            clearances = at.most_clearance_within(squares.radius)
        radii = self._radii_for(merit, squares, clearances)
        most = self._share.polygons.most_nearby(squares.centre, radii, squares.radius, weight)
        return squares[most >= weight]

    def _on_lawful_land(self, squares: Squares) -> Squares:
        problem = self._problem
        return squares[problem.land_breach(squares.centre) <= squares.radius + problem.tolerance]

    def _weight_for(self, merit: float) -> float:
        """The weight that a site with this merit holds: see the table above."""
        share = self._share
        if self._problem.goal.counts_weight:
            return max(merit / 100 * share.total, share.weight_tolerance)
        return share.needed

    def _radii_for(self, merit: float, squares: Squares, clearances: Floats) -> Floats:
        """For each square, the radius within which a site with this merit holds that weight, if it
        has no more than the square's clearance. It is 0 where no radius would do."""
        goal = self._problem.goal
        demand = self._problem.demand
        holding_all = np.abs(squares.centre - demand.centre) + squares.radius + demand.radius
        radii = np.minimum(holding_all, self._problem.reach_limit)
        if goal.counts_weight:
            return radii
        if not goal.pulls:
            return np.where(clearances > merit, radii, 0)
        if goal.pushes:
            return np.minimum(radii, np.sqrt(np.maximum(clearances**2 - merit, 0)))
        return np.minimum(radii, max(-merit, 0))

    def _most_weight_by_slope(self, squares: Squares, at: Measurements, margin: float) -> Floats:
        """An upper bound on the weight that a site in each square serves with this margin.

        Let c be the centre and y its protected contact. A site x serves a point a with the margin
        only if |x − y|² − |x − a|² is that high. This plane rises by at most slope × radius from c.
        So all such points lie within √(|c − y|² + rise − margin) of c, a disc that does not move.
        That rules out large squares far away, which nothing else does. It is tried only for those.
        """
        slope = self._problem.steepest_margin_slope(at)
        rise = slope * squares.radius
        radii = np.sqrt(np.maximum(at.clearance**2 + rise - margin, 0))
        far = np.flatnonzero(slope < TUNING.polygons.far_ratio * at.clearance)
        blurs = rise[far] / at.clearance[far] / 2  # about what the rise adds to the radius
        most = np.full(len(squares), np.inf)
        most[far] = self._share.polygons.most_within(squares.centre[far], radii[far], blurs)
        return most

    def _least_that_rules_out(self, squares: Squares, too_low: float) -> float:
        """About the least merit that no site in the squares has, by bisecting the gap's log."""
        tuning = TUNING.polygons
        low = too_low - self._merit
        high = tuning.widest_gap * max(self._size, self._problem.demand.radius, 1.0)
        if len(self._may_beat(squares, self._merit + high)):
            return np.inf
        while high > tuning.gap_accuracy * low:
            middle = (low * high) ** 0.5
            if len(self._may_beat(squares, self._merit + middle)):
                low = middle
            else:
                high = middle
        return self._merit + max(high, tuning.least_gap_growth * low)

    # Finding good sites

    def _by_promise(self, squares: Squares) -> tuple[Squares, Floats]:
        """The squares from the most promising down, and about what each centre holds within the
        radius at which it would tie with the incumbent."""
        problem = self._problem
        goal = problem.goal
        clearances = np.zeros(len(squares))
        if goal.pushes:
            clearances = np.maximum(problem.protected.proximity(squares.centre).distance, 0)
        merit = max(self._merit, self._least_merit) if goal.pulls else -np.inf
        radii = self._radii_for(merit, squares, clearances)
        if self._reach_counts:
            # Centres that hold all there is to hold would tie, unless the discs are a bit smaller.
            radii = np.maximum(radii - squares.radius.min() / 2, radii / 2)
        weights = self._share.polygons.most_within(squares.centre, radii, squares.radius)
        if goal.pulls:
            order = np.argsort(-weights, kind="stable")
        else:
            lack = np.maximum(self._share.needed - weights, 0)
            order = np.lexsort((-clearances, lack))
        return squares[order], weights[order]

    def _offer_leading(self, centres: Places, weights: Floats) -> None:
        """Offers the first centre, and some others that hold as much: between polygons, many do."""
        leading = centres[:1]
        if self._reach_counts and weights[0] >= self._share.needed:
            tied = centres[weights >= weights[0] * (1 - ADVISED)]
            leading = tied[about_so_many(TUNING.polygons.most_tied, of=len(tied))]
        before = self.best
        self.offer(leading)
        if self.best is not before:
            self._polish()

    def _polish(self) -> None:
        """Where whole polygons make up the share, offers the exact best site for their corners."""
        best = self.best
        if best is None or not self._reach_counts:
            return
        growth = self._share.polygons.contents(best.place, best.reach).growth[0]
        rim_is_nearly_bare = growth * best.reach[0] < ADVISED * self._share.needed
        if rim_is_nearly_bare:
            reach = float(best.reach[0]) * (1 + DISTINCT)
            whole = self._share.covered_from(complex(best.place[0]), reach, reach)
            found = full_cover_optimum(replace(self._problem, demand=whole, share=None))
            if found is not None:
                self.offer(found.best.place)

    @property
    def _reach_counts(self) -> bool:
        """Whether the reach is part of the merit."""
        goal = self._problem.goal
        return goal.pulls and not goal.counts_weight

    # The limit on work

    def _pay_for_quartering(self, squares: Squares) -> None:
        """Charges the next round's work. If that is too much, or the squares are too small to go
        on, they are put aside."""
        reach = self._typical_reach
        discs = self._share.polygons.estimate_work(squares.centre, reach, squares.radius / 2)
        self._work_left -= TUNING.polygons.work_of_quarters(len(squares), discs)
        is_large_enough = squares.radius.min() > PROVED * reach + self._problem.tolerance
        if not (self._work_left >= 0 and is_large_enough):
            self._put_aside = squares

    def _beam(self, squares: Squares, is_lawful: Mask) -> Squares:
        """Of squares in order of promise, the first few, and the first few with a lawful centre."""
        width = TUNING.polygons.beam
        is_leading = np.arange(len(squares)) < width
        is_leading[np.flatnonzero(is_lawful)[:width]] = True
        smallest = SEARCHED * self._typical_reach + self._problem.tolerance
        return squares[is_leading & (squares.radius > smallest)]

    @property
    def _typical_reach(self) -> float:
        """About the radius of the discs that matter."""
        problem = self._problem
        reach = problem.demand.radius if self.best is None else float(self.best.reach[0])
        return min(reach, problem.reach_limit)
