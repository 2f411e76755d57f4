"""Bounds on every plan for a share of polygons, by Lagrangian relaxation of the cover by discs.

Give each cell a price between 0 and 1. A plan covers at most the unpriced part of all the weight,
and the priced weight in each of its discs. So one of its new discs holds its fair part of what is
still needed, and the search for one site bounds how well any disc can do that. Any prices give a
true bound, as that search weighs discs on the polygons. Good prices are fitted on the cells.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats, Places
from ...geometry.density import Density
from ...geometry.tolerances import SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import COVERAGE
from ...single.optimum.area_best import bound_for_areas
from ..anywhere.merging import clusters_by_weight
from ..anywhere.multipliers import multipliers_for
from ..anywhere.pool import near_pairs, survey
from ..anywhere.task import Task
from .cells import Cells
from .covering import Layout
from .demand import AreaDemand

MOST_ENTRIES = 700_000  # pairs of a disc and a cell, which every round of the fit must add up
PARTS = 0.05, 0.15, 0.3, 0.6  # by which the plan's radii are cut, until the prices show a lack
FAR_FEWER = 0.7  # of a count: prices for it still rule it out where those for the count fail
CLOSE = 0.01  # of the reach or the weight; a bound that is so near needs no fitted prices
HALVINGS = 4  # of the range of values, on which the existing facilities' discs depend
FULL_PRICE_WORK = 0.1  # of a search's usual work: this bound is either quick or weak
FITTED_WORK = 1.0
FITTED_GAP = 0.005  # fitted prices make many discs nearly tie, which no search can tell apart
MANY_POLYGONS = 1000  # from which the search gets more work
MOST_GROWTH = 4


@dataclass(frozen=True)
class _Priced:
    """The demand at some prices, the weight that they leave out, and how to search it."""

    share: AreaShare
    unpriced: float
    thoroughness: float
    gap: float


class ShareBound:
    """For the `task`'s goal, rules and existing facilities. `best` is the plan in hand."""

    def __init__(self, task: Task, demand: AreaDemand, cells: Cells, best: Layout) -> None:
        self._task = task
        self._demand = demand
        self._cells = cells
        self._best = best
        self._at_full_price = _Priced(demand.share(1), 0.0, FULL_PRICE_WORK, 0.0)

    def most_weight(self, count: int) -> float:
        """No plan with so many new facilities has more within the maximum reach."""

        def bound_at(priced: _Priced) -> float:
            return self._without_new(priced, -np.inf) + count * self._fullest(priced)

        bound = bound_at(self._at_full_price)
        if count and bound > self._best.value * (1 + CLOSE):
            bound = min(bound, bound_at(self._priced(self._fitted(-np.inf, count)[0])))
        return bound

    def least_count(self, needed: float, count: int) -> int:
        """No fewer have that weight within the maximum reach. It tries to rule out `count`."""

        def bound_at(priced: _Priced) -> int:
            lack = needed - self._without_new(priced, -np.inf)
            if lack <= SEARCHED * needed:
                return 0
            return int(np.ceil(lack / self._fullest(priced) - SEARCHED))

        least = bound_at(self._at_full_price)
        for fewer in {count, int(count * FAR_FEWER)}:
            if least <= fewer and fewer > 0:
                least = max(least, bound_at(self._priced(self._fitted(-np.inf, fewer)[0])))
        return least

    def best_value(self, needed: float, count: int) -> float:
        """No plan with so many new facilities has a greater value."""
        if not count:
            return self._best.value
        bound = self._value_at(self._at_full_price, needed, count)
        if bound <= self._harder(CLOSE):
            return bound
        for part in PARTS:
            prices, most = self._fitted(min(self._harder(part), bound), count)
            if most < needed or self._harder(part) >= bound:
                break
        return min(bound, self._value_at(self._priced(prices), needed, count))

    def _value_at(self, priced: _Priced, needed: float, count: int) -> float:
        """Either a plan's value is below a threshold, or its existing discs are no larger than at
        that threshold. With existing facilities, the best threshold is sought by bisection."""

        def bound_above(threshold: float) -> float:
            lack = needed - self._without_new(priced, threshold)
            if lack <= SEARCHED * needed:
                return np.inf
            return self._best_for_one(priced, lack / count)

        low = self._best.value
        bound = bound_above(low)
        high = min(bound, self._task.existing.gain.max(initial=-np.inf))
        if bound == np.inf and high > low:
            bound = max(high, bound_above(high))
        for _ in range(HALVINGS):
            if high <= max(low, self._harder(CLOSE)):
                break
            middle = (low + high) / 2
            above = bound_above(middle)
            bound = min(bound, max(middle, above))
            if above > middle:
                low = middle
            high = min(high, bound)
        return max(bound, self._best.value)

    def _harder(self, part: float) -> float:
        """The threshold at which the plan's longest radius would be shorter by this part."""
        return self._best.value + float(self._best.radii.max()) ** 2 * part * (2 - part)

    def _without_new(self, priced: _Priced, threshold: float) -> float:
        """The unpriced weight, and the priced weight in the existing facilities' discs."""
        task = self._task
        if not len(task.standing):
            return priced.unpriced
        radii = task.radii(task.existing, threshold) + task.problem.tolerance
        held = priced.share.density.contents(task.standing, radii)
        return priced.unpriced + float((held.weight + held.rounding).sum())

    def _fullest(self, priced: _Priced) -> float:
        """No lawful disc of the maximum reach holds more priced weight."""
        share = priced.share
        problem = replace(self._task.problem, goal=COVERAGE, share=share)
        percent = bound_for_areas(problem, share, self._thoroughness(priced), priced.gap)
        return max(percent, SEARCHED) / 100 * share.total

    def _best_for_one(self, priced: _Priced, weight: float) -> float:
        """No lawful disc that holds so much priced weight has a greater gain − radius²."""
        if weight > priced.share.total:
            return -np.inf
        share = priced.share.needing(weight)
        if share.needed > weight:  # it is too little to measure
            return np.inf
        problem = replace(self._task.problem, share=share)
        merit = bound_for_areas(problem, share, self._thoroughness(priced), priced.gap)
        return merit if self._task.push else -(min(merit, 0.0) ** 2)

    def _thoroughness(self, priced: _Priced) -> float:
        return priced.thoroughness * self._task.work.thoroughness

    def _priced(self, prices: Floats) -> _Priced:
        demand = self._demand
        cells = self._cells
        total = float(prices @ cells.weight)
        if not total:
            return self._at_full_price
        kept = cells[prices > 0]
        density = Density(kept.shape, kept.density * prices[prices > 0], demand.progress)
        share = AreaShare(density, kept.owner, demand.outline, total, 1)
        growth = min(max(len(demand.pieces) / MANY_POLYGONS, 1), MOST_GROWTH)
        return _Priced(share, demand.total - total, growth * FITTED_WORK, FITTED_GAP)

    def _fitted(self, threshold: float, count: int) -> tuple[Floats, float]:
        """Prices for the discs at a threshold, and about the most that a plan covers with them."""
        task = self._task
        cells = self._cells
        is_open = np.ones(len(cells), bool)
        for place, radius in zip(task.standing, task.radii(task.existing, threshold), strict=True):
            is_open &= np.abs(cells.centre - place) > radius
        prices = is_open.astype(float)
        weights = cells.weight[is_open]
        centres, radii = self._trial_discs(threshold)
        disc, cell = task.problem.progress.call(near_pairs, centres, cells.centre[is_open], radii)
        if not len(disc):
            return prices, float(cells.weight @ ~is_open)
        *_, (multipliers, top) = multipliers_for(task.work, True, disc, cell, weights, count)
        prices[is_open] = multipliers / weights
        return prices, self._demand.total - float(multipliers.sum()) + count * top

    def _trial_discs(self, threshold: float) -> tuple[Places, Floats]:
        """Lawful ones, as many as the fit can afford. The plan's own are among them."""
        task = self._task
        cells = self._cells
        sites = task.lawful_sites(cells.centre).join(survey(task))
        sites = sites[task.radii(sites, threshold) > 0]
        probes = sites[:: len(sites) // 50 + 1]
        away = np.abs(probes.place[:, None] - cells.centre)
        in_each = (away <= task.radii(probes, threshold)[:, None]).sum() / max(len(probes), 1)
        affordable = int(MOST_ENTRIES / (in_each + 1))
        if len(sites) > affordable:
            sites = sites[np.argsort(-sites.gain, kind="stable")]
            labels = clusters_by_weight(sites.place, np.ones(len(sites)), affordable)
            sites = sites[np.unique(labels, return_index=True)[1]]
        sites = sites.join(self._best.sites)
        return sites.place, np.maximum(task.radii(sites, threshold), 0)
