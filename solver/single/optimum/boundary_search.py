"""The best site on the boundary of the lawful set, for the margin or the reach of all the demand.

Both merits are concave (`simplex` shows it for the margin), so when the free optimum is unlawful
the best site lies on a curve of some rule's boundary. In a branch and bound, two queues are worked
best first, until nothing in them can beat the incumbent:

1. Squares find the few of those curves that matter. One that is too poor or wholly unlawful is
   dropped, one that few curves cross hands them over, and any other is quartered.
2. Curves are split, clipped to what may be lawful, and bounded by the contacts seen from them.

Every bound rests on one fact. For any demand point a and any protected point y, a site x has a
reach of at least |x − a| and a clearance of at most |x − y|. So its margin is at most
|x − y|² − |x − a|², which is a plane. The nearer to x those two were seen, the tighter that is.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats, Mask, Places, Table, split_best, square
from ...geometry.curves import Curves, no_curves
from ...geometry.squares import square_over
from ...model.problem import Found, Measurements, Problem
from ..tuning import TUNING
from .clipping import without_unlawful
from .incumbent import Incumbent
from .squares import BoundedSquares


def search_boundary(problem: Problem, *, any_site: bool = False) -> Found | None:
    """The best lawful site on the boundary, or None if no site is lawful.

    With `any_site`, it stops at the first lawful site. Then, or if the problem's cap on work is
    reached, the bound means nothing.
    """
    return _BoundarySearch(problem).run(any_site)


@dataclass(frozen=True)
class _CurveBounds(Table):
    """Upper bounds for each of some curves, and the places on it where they are reached."""

    bound: Floats  # on the merit
    tiebreak: Floats  # on what decides between equal merits
    peak: Places
    tie_peak: Places


class _BoundarySearch:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._incumbent = Incumbent(problem)
        self._places_measured = 0
        # For each rule, the items whose curves have been queued.
        self._is_taken = [np.zeros(rule.items[-1] + 1, bool) for rule in problem.rules]

        root = square_over(problem.bounds, problem.tolerance)
        if problem.max_reach is not None and problem.max_reach <= problem.demand.radius:
            root = root[:0]  # only the demand's centre can be lawful
        self._root_half = root.half.max(initial=0)
        self._squares = BoundedSquares.unknown(root)
        self._curves = no_curves()
        no_places = np.empty(0, complex)
        self._curve_bounds = _CurveBounds(np.empty(0), np.empty(0), no_places, no_places)

    def run(self, any_site: bool) -> Found | None:
        cap = self._problem.cap
        self._try(np.array([self._problem.demand.centre]))
        while len(self._squares) or len(self._curves):
            if any_site and self._incumbent.best is not None:
                break
            self._problem.progress.tick()
            if cap and self._places_measured > cap.most:
                cap.was_reached = True
                break
            if len(self._squares):
                self._branch_squares()
            if len(self._curves):
                self._branch_curves()
            self._prune()
        return self._incumbent.found()

    def _try(self, places: Places) -> Measurements:
        """Measures the places, and offers them to the incumbent."""
        self._places_measured += len(places)
        measured = self._problem.measure(places)
        self._incumbent.offer(measured)
        return measured

    def _prune(self) -> None:
        squares = self._squares
        self._squares = squares[self._incumbent.prune(squares.bound, squares.tiebreak)]
        stays_open = self._incumbent.prune(self._curve_bounds.bound, self._curve_bounds.tiebreak)
        self._curves = self._curves[stays_open]
        self._curve_bounds = self._curve_bounds[stays_open]

    # Squares

    def _branch_squares(self) -> None:
        """Takes the best squares. Each is dropped, hands over its curves, or is quartered."""
        problem = self._problem
        chosen, waiting = split_best(self._squares.bound, TUNING.boundary.batch(len(self._squares)))
        at = self._try(self._squares.centre[chosen])
        squares = self._bound_squares(self._squares[chosen], at)

        is_far_enough = at.reach + squares.radius + problem.tolerance >= problem.least_reach
        rows = np.flatnonzero(is_far_enough & problem.may_be_lawful_within(at, squares.radius))
        rows = rows[self._incumbent.prune(squares.bound[rows], squares.tiebreak[rows])]

        is_deep = self._is_deep_in_a_setback(squares, at)[rows]
        shallow = rows[~is_deep]
        is_crowded = self._hand_over_curves(squares[shallow], at[shallow])
        to_quarter = np.append(rows[is_deep], shallow[is_crowded])
        self._squares = self._squares[waiting].join(squares[to_quarter].quartered())

    def _bound_squares(self, squares: BoundedSquares, at: Measurements) -> BoundedSquares:
        least_reach = np.maximum(at.reach - squares.radius, 0)
        if self._problem.goal.pushes:
            bound = at.most_margin_within(squares.radius)
            tiebreak = -least_reach
        else:
            bound = -least_reach
            tiebreak = at.most_clearance_within(squares.radius)
        return replace(squares, bound=np.minimum(bound, squares.bound), tiebreak=tiebreak)

    def _is_deep_in_a_setback(self, squares: BoundedSquares, at: Measurements) -> Mask:
        """Well within a setback of about its size, quartering a square costs less than curves."""
        ratio = TUNING.boundary.deep_ratio
        radius = squares.radius[:, None]
        setbacks = np.array([rule.distance for rule in self._problem.rules])
        is_of_its_size = (radius < ratio * setbacks) & (setbacks < ratio * radius)
        return ((at.depth > radius / ratio) & is_of_its_size).any(axis=1)

    def _hand_over_curves(self, squares: BoundedSquares, at: Measurements) -> Mask:
        """Queues the new curves that may cross each square, and marks the squares with too many."""
        problem = self._problem
        radius = squares.radius + problem.tolerance
        most = TUNING.boundary.most_items(self._root_half / squares.half)
        most[squares.half <= problem.tolerance] = np.inf
        is_crowded = np.zeros(len(squares), bool)

        pairs = []  # for each rule, of a square and an item
        for rule, is_taken, depth in zip(problem.rules, self._is_taken, at.depth.T, strict=True):
            rows = np.flatnonzero(~is_crowded & (depth >= -radius))  # the others are well clear
            nearby = rule.nearby_items(squares.centre[rows], radius[rows], most[rows])
            is_new = ~is_taken[nearby.items]
            owners = rows[nearby.rows[is_new]]
            is_crowded[rows[nearby.is_crowded]] = True
            is_crowded |= np.bincount(owners, minlength=len(squares)) > most
            pairs.append((owners, nearby.items[is_new]))

        for rule, is_taken, (owners, items) in zip(
            problem.rules, self._is_taken, pairs, strict=True
        ):
            is_handed_over = ~is_crowded[owners]
            items, first = np.unique(items[is_handed_over], return_index=True)
            if len(items):
                is_taken[items] = True
                square_of_item = owners[is_handed_over][first]
                curves, item_rows = rule.curves(items)
                self._queue_curves(curves, at[square_of_item[item_rows]])
        return is_crowded

    # Curves

    def _branch_curves(self) -> None:
        """Splits the best curves, tries the middle of each part, and queues what may be lawful."""
        tuning = TUNING.boundary
        chosen, waiting = split_best(self._curve_bounds.bound, tuning.batch(len(self._curves)))
        curves = self._curves[chosen]
        bounds = self._curve_bounds[chosen]
        self._curves = self._curves[waiting]
        self._curve_bounds = self._curve_bounds[waiting]

        count = tuning.parts_per_curve(len(curves))
        parent, number = np.divmod(np.arange(len(curves) * count), count)
        whole = curves[parent]
        length = (whole.high - whole.low) / count
        parts = whole.part(whole.low + number * length, whole.low + (number + 1) * length)
        peaks = bounds.peak[: tuning.peaks_tried]
        tie_peaks = bounds.tie_peak[: tuning.tie_peaks_tried]
        at = self._try(np.concatenate([parts.origin, peaks, tie_peaks]))[: len(parts)]

        left, rows = without_unlawful(self._problem, parts, at)
        self._queue_curves(left, at[rows], bounds.bound[parent[rows]])

    def _queue_curves(
        self, curves: Curves, seen: Measurements, parent_bound: Floats | float = np.inf
    ) -> None:
        """Bounds each curve by the contacts `seen` from a place near it, and queues it."""
        if self._problem.goal.pushes:
            bounds = _bound_margin(curves, seen)
        else:
            bounds = _bound_reach(curves, seen)
        bounds = replace(bounds, bound=np.minimum(bounds.bound, parent_bound))
        # A negligible curve is measured once: splitting it would only stir the rounding.
        is_negligible = curves.high - curves.low <= self._problem.tolerance / 8
        is_worth_trying = is_negligible & (bounds.bound >= self._incumbent.floor)
        if is_worth_trying.any():
            self._try(bounds.peak[is_worth_trying])
        self._curves = self._curves.join(curves[~is_negligible])
        self._curve_bounds = self._curve_bounds.join(bounds[~is_negligible])


def _bound_margin(curves: Curves, seen: Measurements) -> _CurveBounds:
    """The margin is at most the highest point of the contacts' plane. A tie goes to the reach."""
    to_far = seen.far - curves.origin
    to_contact = seen.contact - curves.origin
    rise, peak = curves.highest_on(2 * (to_far - to_contact))
    nearest = curves.nearest_to(seen.far)
    return _CurveBounds(
        bound=rise + square(to_contact) - square(to_far),
        tiebreak=-np.abs(nearest - seen.far),
        peak=peak,
        tie_peak=nearest,
    )


def _bound_reach(curves: Curves, seen: Measurements) -> _CurveBounds:
    """The reach is at least the curve's distance from one point. A tie goes to the clearance."""
    nearest = curves.nearest_to(seen.far)
    clearest = curves.farthest_from(seen.contact)
    longest_way = np.abs(seen.place - curves.origin) + np.maximum(curves.high, -curves.low)
    return _CurveBounds(
        bound=-np.abs(nearest - seen.far),
        tiebreak=np.clip(seen.distance + longest_way, 0, np.abs(clearest - seen.contact)),
        peak=nearest,
        tie_peak=clearest,
    )
