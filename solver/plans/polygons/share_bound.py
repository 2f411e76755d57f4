"""Bounds on every plan for a share of polygons, by the Lagrangian bound of `cover.lagrangian`.

Give each cell a *price* between 0 and 1, and call its weight times its price the priced weight. A
plan gets the unpriced weight, and the priced weight in the existing facilities' discs, *for free*.
What it still lacks must lie, as priced weight, in its p new discs. Hence:

- It covers at most the free weight and p times the fullest disc.
- It needs at least as many discs as the lack is times the fullest disc.
- One of its discs holds at least 1/p of the lack. A plan's value is its worst facility's gain −
  radius². So it is at most that of the best single disc that holds so much.

The fullest and the best disc are bounded by the branch and bound for one site. That looks at every
lawful site, weighs its discs on the polygons and not on a sample, and gives a true bound even when
it is cut short. So any prices give a true bound. The full price of 1 is tried first, and `prices`
fits better ones if that leaves a gap.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...cover.budget import growth_of_work
from ...cover.lagrangian import LagrangianBound
from ...cover.sites import raised_threshold
from ...cover.task import Task
from ...geometry.arrays import Floats
from ...geometry.tolerances import SEARCHED
from ...geometry.weighted_polygons import WeightedPolygons
from ...model.area_demand import AreaDemand
from ...model.area_share import AreaShare
from ...model.goals import COVERAGE
from ...single.optimum.area_best import bound_for_areas
from .cells import Cells
from .layout import Layout
from .prices import fit_prices
from .tuning import BOUNDS


@dataclass(frozen=True)
class _Priced:
    """The priced weight as the `demand` of one facility, and the sum of the `unpriced` weight.

    The search for its best disc has this `thoroughness`, and may end with this relative `gap`.
    """

    demand: AreaShare
    unpriced: float
    thoroughness: float
    gap: float


class ShareBound:
    """For the `task`'s goal, rules and existing facilities, and the `needed` weight of the demand.

    `best` is the plan in hand. It only says where the bound is worth tightening.
    """

    def __init__(
        self, task: Task, demand: AreaDemand, needed: float, cells: Cells, best: Layout
    ) -> None:
        self._task = task
        self._demand = demand
        self._needed = needed
        self._cells = cells
        self._best = best
        thoroughness = BOUNDS.full_price_thoroughness * task.budget.thoroughness
        self._at_full_price = _Priced(demand.share(1), 0.0, thoroughness, gap=0.0)

    def most_weight(self, count: int) -> float:
        """No plan with so many new facilities has more within the maximum reach."""

        def most_at(priced: _Priced) -> float:
            free = self._free_weight(priced, -np.inf)
            return LagrangianBound(free, self._fullest_disc(priced)).most_weight(count)

        most = most_at(self._at_full_price)
        if count and most > self._best.value * (1 + BOUNDS.close):
            most = min(most, most_at(self._priced_for_max_reach(count)))
        return most

    def least_count(self, count: int) -> int:
        """No fewer new facilities keep the maximum reach. It tries to rule out `count`."""

        def least_at(priced: _Priced) -> int:
            free = self._free_weight(priced, -np.inf)
            if self._is_enough(free):
                return 0
            return LagrangianBound(free, self._fullest_disc(priced)).least_count(self._needed)

        least = least_at(self._at_full_price)
        for tried in {count, int(count * BOUNDS.far_fewer)}:
            if tried > 0 and least <= tried:
                least = max(least, least_at(self._priced_for_max_reach(tried)))
        return least

    def best_value(self, count: int) -> float:
        """No plan with so many new facilities has a greater value."""
        if not count:
            return self._best.value
        bound = self._best_value_at(self._at_full_price, count)
        if bound <= self._threshold_above(BOUNDS.close):
            return bound

        # Prices suit the threshold that they are fitted for. Take the lowest threshold that the
        # fit's own estimate rules out. Whether that was a good guess bears only on the tightness.
        for shortening in BOUNDS.shortenings:
            threshold = min(self._threshold_above(shortening), bound)
            fitted = fit_prices(self._task, self._cells, self._best.sites, threshold, count)
            if fitted.likely_most < self._needed or threshold == bound:
                break
        return min(bound, self._best_value_at(self._priced_at(fitted.prices), count))

    def _best_value_at(self, priced: _Priced, count: int) -> float:
        """The bound on the value at these prices.

        The existing facilities' discs shrink as the threshold rises, and leave more to the new
        ones. Take any threshold. A plan's value is either below it, or at most `_best_value_above`
        it. So the greater of those two is a bound, and a short bisection seeks the threshold where
        they meet.
        """
        low = self._best.value
        bound = self._best_value_above(low, priced, count)
        # Above the greatest existing gain, the existing discs have vanished and shrink no more.
        high = min(bound, self._task.existing.gain.max(initial=-np.inf))
        if bound == np.inf and high > low:
            bound = max(high, self._best_value_above(high, priced, count))
        for _ in range(BOUNDS.halvings):
            if high <= max(low, self._threshold_above(BOUNDS.close)):
                break
            threshold = (low + high) / 2
            above = self._best_value_above(threshold, priced, count)
            bound = min(bound, max(threshold, above))
            if above > threshold:
                low = threshold
            high = min(high, bound)
        # Plans that miss the first threshold are worse than the one in hand.
        return max(bound, self._best.value)

    def _best_value_above(self, threshold: float, priced: _Priced, count: int) -> float:
        """A bound on the value of those plans that meet the threshold."""
        free = self._free_weight(priced, threshold)
        if self._is_enough(free):
            return np.inf
        lack = self._needed - free
        return self._best_disc_holding(lack / count, priced)

    def _free_weight(self, priced: _Priced, threshold: float) -> float:
        """The unpriced weight, and the priced weight in the existing discs at a threshold.

        Where those discs overlap it counts twice, which can only weaken a bound.
        """
        task = self._task
        if not len(task.existing_places):
            return priced.unpriced
        radii = task.radii(task.existing, threshold) + task.problem.tolerance
        held = priced.demand.polygons.contents(task.existing_places, radii)
        return priced.unpriced + float((held.weight + held.rounding).sum())

    def _fullest_disc(self, priced: _Priced) -> float:
        """No lawful disc of the maximum reach holds more priced weight."""
        problem = replace(self._task.problem, goal=COVERAGE, share=priced.demand)
        percent = bound_for_areas(problem, priced.demand, priced.thoroughness, priced.gap)
        return max(percent, SEARCHED) / 100 * priced.demand.total  # not 0, as it is divided by

    def _best_disc_holding(self, weight: float, priced: _Priced) -> float:
        """No lawful disc that holds so much priced weight has a greater gain − radius²."""
        if weight > priced.demand.total:
            return -np.inf
        share = priced.demand.needing(weight)
        if share.needed > weight:  # so little is lost in rounding
            return np.inf
        problem = replace(self._task.problem, share=share)
        merit = bound_for_areas(problem, share, priced.thoroughness, priced.gap)
        if self._task.is_for_margin:
            return merit
        least_reach = max(-merit, 0.0)  # one site's merit is −reach, but a value is −reach²
        return -(least_reach**2)

    def _is_enough(self, weight: float) -> bool:
        return self._needed - weight <= SEARCHED * self._needed

    def _threshold_above(self, shortening: float) -> float:
        """The threshold at which the plan's longest radius would be shorter by this fraction."""
        return raised_threshold(self._best.value, float(self._best.radii.max()) ** 2, shortening)

    def _priced_for_max_reach(self, count: int) -> _Priced:
        fitted = fit_prices(self._task, self._cells, self._best.sites, -np.inf, count)
        return self._priced_at(fitted.prices)

    def _priced_at(self, prices: Floats) -> _Priced:
        """The priced weight. It is exact, as the cells make up the demand exactly."""
        demand = self._demand
        total = float(prices @ self._cells.weight)
        if total == 0:
            return self._at_full_price
        cells = self._cells[prices > 0]
        densities = cells.density * prices[prices > 0]
        polygons = WeightedPolygons(cells.shape, densities, demand.progress)
        growth = growth_of_work(len(demand.pieces) / BOUNDS.usual_pieces, BOUNDS.most_growth)
        return _Priced(
            demand=AreaShare(polygons, cells.owner, demand.outline, total, 1),
            unpriced=demand.total - total,
            thoroughness=growth * BOUNDS.fitted_thoroughness * self._task.budget.thoroughness,
            gap=BOUNDS.fitted_gap,
        )
