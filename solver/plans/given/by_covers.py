"""The goals that are a series of covers: the fewest sites, the p-centre problem, the margin, the
clearance, and the maximal cover.

Each goal gives `bisection` a value of which less is better, and turns a value into the radii or the
count of one cover. `needed` is always the weight that must be served.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...geometry.arrays import Floats, Indices
from ...geometry.tolerances import SINGULAR
from .bisection import Attempt, Bisection, Minimum, RealNumbers, WholeNumbers
from .matrix import NO_SITES, Choice, Matrix, batches
from .max_cover import cover_most
from .set_cover import SetCover
from .tuning import CHOICE

BARRED = -1.0  # the radius of a site that serves nobody


class CoverSearch:
    """A `start` is always a choice that serves the needed weight within the maximum cost."""

    def __init__(self, matrix: Matrix, generator: np.random.Generator) -> None:
        self.matrix = matrix
        self._set_cover = SetCover(matrix, generator)

    def any_cover(self, needed: float, count: int) -> Indices | None:
        """At most so many sites that keep the maximum cost, if they are found."""
        return self.attempt(self.matrix.full_radii, needed, count, NO_SITES, prove=True).sites

    def fewest(self, needed: float) -> Minimum:
        """The value is the number of sites. All sites together must serve the needed weight."""
        matrix = self.matrix
        is_served = matrix.served_by(np.unique(matrix.nearest_site), matrix.full_radii)
        each_points_nearest = np.setdiff1d(matrix.nearest_site[is_served], matrix.existing)

        def attempt(value: float, start: Indices, *, prove: bool) -> Attempt:
            return self.attempt(matrix.full_radii, needed, int(value), start, prove=prove)

        bisection = Bisection(len, attempt, WholeNumbers(), matrix.budget)
        return bisection.minimise(each_points_nearest, bound=0)

    def most_weight(self, count: int) -> Choice:
        """The value is minus the weight within the maximum cost. Ties go to the shorter reach."""
        matrix = self.matrix
        radii = matrix.full_radii
        with matrix.budget.only(CHOICE.share_for_most):
            sites, most = cover_most(matrix, radii, count, NO_SITES, enough=None, prove=True)
        weight = float(matrix.weights @ matrix.served_by(sites, radii))
        with matrix.budget.only(CHOICE.share_for_ties_of_most):
            if weight > 0:
                sites, radii, _, _ = self.shortest_reach(weight, sites, count, radii)
        return Choice(sites, radii, value=-weight, bound=-max(most, weight))

    def shortest_reach(self, needed: float, start: Indices, count: int, limits: Floats) -> Choice:
        """The value is the longest trip. No site serves beyond its entry in `limits`."""

        def value_of(sites: Indices) -> float:
            return self._quantile_of_best(sites, limits, needed, lambda costs, _: costs)

        def radii_at(reach: float) -> Floats:
            return np.minimum(limits, reach)

        scale = WholeNumbers() if self.matrix.has_whole_costs else RealNumbers()
        with_all_sites = value_of(np.arange(self.matrix.site_count))
        bisection = self._over_radii(value_of, radii_at, scale, needed, count)
        best = bisection.minimise(start, bound=with_all_sites)
        return Choice(best.sites, radii_at(best.value), best.value, best.bound)

    def greatest_margin(self, needed: float, start: Indices, count: int, gains: Floats) -> Choice:
        """The value is minus the worst margin. `gains` has each site's squared clearance."""
        limits = self.matrix.full_radii

        def minus_margins(costs: Floats, sites: Indices) -> Floats:
            return costs.astype(float) ** 2 - gains[sites]

        def value_of(sites: Indices) -> float:
            return self._quantile_of_best(sites, limits, needed, minus_margins)

        def radii_at(value: float) -> Floats:
            squared = gains + value
            return np.where(squared < 0, BARRED, np.minimum(np.abs(squared) ** 0.5, limits))

        greatest_gain = float(gains.max())
        with_all_sites = value_of(np.arange(self.matrix.site_count))
        bisection = self._over_radii(value_of, radii_at, RealNumbers(greatest_gain), needed, count)
        best = bisection.minimise(start, bound=with_all_sites)
        # The root of a squared cost may round below it, and would lose the worst served point.
        rounding = SINGULAR * (greatest_gain + abs(best.value))
        return Choice(best.sites, radii_at(best.value + rounding), best.value, best.bound)

    def greatest_clearance(
        self, needed: float, start: Indices, count: int, clearances: Floats
    ) -> Choice:
        """The value is minus the new sites' least clearance. Ties go to the shorter reach.

        The bisection is over ranks: a site's rank is the number of new sites that are clearer.
        """
        matrix = self.matrix
        descending = np.sort(np.delete(clearances, matrix.existing))[::-1]
        if not count or not len(descending):
            return self.shortest_reach(needed, start, count, matrix.full_radii)
        ranks = np.searchsorted(-descending, -clearances)
        ranks[matrix.existing] = 0
        # Even the clearest sites go down to this rank, as all `count` must be placed.
        least_rank = int(np.searchsorted(-descending, -descending[:count][-1]))

        def value_of(sites: Indices) -> float:
            return int(ranks[sites].max(initial=least_rank))

        def radii_at(rank: float) -> Floats:
            return np.where(ranks <= rank, matrix.full_radii, BARRED)

        bisection = self._over_radii(value_of, radii_at, WholeNumbers(), needed, count)
        with matrix.budget.only(CHOICE.share_for_clearance):
            clearest = bisection.minimise(start, bound=least_rank)
        shortest = self.shortest_reach(needed, clearest.sites, count, radii_at(clearest.value))
        value = -descending[int(clearest.value)]
        bound = -descending[int(clearest.bound)]
        return Choice(shortest.sites, shortest.radii, value, bound)

    def attempt(
        self, radii: Floats, needed: float, count: int, start: Indices, *, prove: bool
    ) -> Attempt:
        """One cover: at most `count` sites that have the needed weight within these radii."""
        matrix = self.matrix
        weights = matrix.weights
        start = start[radii[start] >= 0]
        needs_every_point = needed > weights.sum() - weights.min() + matrix.weight_tolerance
        if needs_every_point:
            return self._set_cover.attempt(radii, count, start, prove=prove)
        enough = needed - matrix.weight_tolerance
        sites, most = cover_most(matrix, radii, count, start, enough=enough, prove=prove)
        if weights @ matrix.served_by(sites, radii) >= enough:
            return Attempt(sites)
        return Attempt(None, is_impossible=most < enough)

    def _over_radii(
        self,
        value_of: Callable[[Indices], float],
        radii_at: Callable[[float], Floats],
        scale: WholeNumbers | RealNumbers,
        needed: float,
        count: int,
    ) -> Bisection:
        """The bisection in which a value sets the radii, and the count is fixed."""

        def attempt(value: float, start: Indices, *, prove: bool) -> Attempt:
            return self.attempt(radii_at(value), needed, count, start, prove=prove)

        return Bisection(value_of, attempt, scale, self.matrix.budget)

    def _quantile_of_best(
        self,
        sites: Indices,
        limits: Floats,
        needed: float,
        measure: Callable[[Floats, Indices], Floats],
    ) -> float:
        """The least measure within which the needed weight has one of these or the existing sites.

        `measure` takes some rows of the costs, and the sites of their columns.
        """
        matrix = self.matrix
        serving = np.union1d(sites, matrix.existing)
        best_of_each = []
        for points in batches(np.arange(len(matrix.costs)), len(serving)):
            costs = matrix.costs[np.ix_(points, serving)]
            measures = np.where(costs <= limits[serving], measure(costs, serving), np.inf)
            best_of_each.append(measures.min(axis=1, initial=np.inf).astype(float))
        return float(matrix.quantile(np.concatenate(best_of_each), needed))
