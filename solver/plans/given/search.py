"""Puts each goal to the covers and the median, with a true bound on what any choice can do.

The count, the reach, the margin and the clearance are each a bisection over covers.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from math import comb

import numpy as np

from ...geometry.arrays import Floats, Indices
from ...geometry.tolerances import PROVED, SEARCHED
from ..anywhere.work import Work
from .covers import Attempt, Covers
from .median import BATCH, LARGE, Median, are_whole, batches

ROUGHLY = 0.004  # of a value: the heuristic's bisection ends so near it, and so does the bound's
ENUMERATED = 150  # costs that can be looked at in a microsecond, when all choices are tried
MOST_PENALTY = 1e4  # for a point that is not served, in longest trips; more would cost precision
NONE = np.empty(0, int)


@dataclass(frozen=True)
class Found:
    """Each site serves within its radius. No choice has a value below the `bound`."""

    sites: Indices
    radii: Floats
    value: float = 0.0
    bound: float = 0.0


def quantile(values: Floats, weights: Floats, needed: float) -> Floats:
    """Along the last axis, the least value up to which the points weigh enough."""
    if needed > weights.sum() - weights.min():
        return values.max(axis=-1)
    order = np.argsort(values, axis=-1)
    held = np.cumsum(weights[order], axis=-1)
    rank = (held < needed).sum(axis=-1, keepdims=True)
    completing = np.take_along_axis(order, rank, -1)
    return np.take_along_axis(values, completing, -1)[..., 0]


def mean_of_share(trips: Floats, weights: Floats, needed: float, reach: Floats) -> Floats:
    """Along the last axis, the mean of the shortest trips that weigh just what is needed.

    `reach` is their quantile. Trips of that length count only with the weight still missing.
    """
    shorter = trips < reach[..., None]
    missing = needed - shorter @ weights
    return (np.where(shorter, trips, 0) @ weights + missing * reach) / needed


class Search:
    """Every point has some finite cost and a weight. Costs above the `limit` do not count."""

    def __init__(
        self,
        costs: Floats,
        weights: Floats,
        needed: float,
        limit: float,
        standing: Indices,
        work: Work,
        seed: int,
    ) -> None:
        self._costs, self._weights, self._standing, self._work = costs, weights, standing, work
        self._covers, self.needed = Covers(costs, weights, standing, work, seed), needed
        self._rows = batches(np.arange(len(costs)), costs.shape[1])
        self._longest = max(
            float(np.max(c := costs[r], initial=0, where=c < np.inf)) for r in self._rows
        )
        self._limited, self.limits = (
            limit < self._longest,
            np.full(costs.shape[1], min(limit, self._longest)),
        )
        self._is_whole = costs.size < LARGE and are_whole(costs)

    def any(self, count: int) -> Attempt:
        return self._covers.attempt(self.limits, count, self.needed, NONE, True)

    def fewest(self) -> Found:
        """The share must be within the limit of some sites."""
        nearest = self._covers.groups[
            self._covers.served(np.unique(self._covers.groups), self.limits)
        ]
        return self._least(
            np.setdiff1d(nearest, self._standing),
            0,
            len,
            lambda count, start, prove: self._covers.attempt(
                self.limits, int(count), self.needed, start, prove
            ),
        )

    def most(self, count: int) -> Found:
        """From then on, as much weight is needed. The value is minus the weight."""
        with self._work.part(0.7):
            sites, bound = self._covers.most(self.limits, count, NONE, None, True)
        self.needed = float(self._weights @ self._covers.served(sites, self.limits))
        with self._work.part(0.3):
            radii = self.limits
            if self.needed:
                shortest = self.shortest(sites, count)
                sites, radii = shortest.sites, shortest.radii
        return Found(sites, radii, -self.needed, -max(bound, self.needed))

    def shortest(
        self, start: Indices, count: int, gains: Floats | None = None, limits: Floats | None = None
    ) -> Found:
        """The least reach or, with each site's squared clearance as its gain, minus the margin."""
        most = self.limits if limits is None else limits

        def value(sites: Indices) -> float:
            everyone = np.union1d(sites, self._standing)
            least = [
                scores(self._costs[np.ix_(r, everyone)], everyone)
                for r in batches(np.arange(len(self._costs)), len(everyone))
            ]
            return float(self._quantile(np.concatenate(least)))

        def scores(costs: Floats, sites: Indices) -> Floats:
            own = costs if gains is None else costs.astype(float) ** 2 - gains[sites]
            return (
                np.where(costs <= most[sites], own, np.inf)
                .min(axis=1, initial=np.inf)
                .astype(float)
            )

        def radii(threshold: float) -> Floats:
            if gains is None:
                return np.minimum(most, threshold)
            return np.where(
                gains + threshold < 0, -1, np.minimum(np.abs(gains + threshold) ** 0.5, most)
            )

        size = 0.0 if gains is None else float(gains.max())
        found = self._least(
            start,
            value(np.arange(len(most))),
            value,
            lambda t, sites, prove: self._covers.attempt(
                radii(t), count, self.needed, sites, prove
            ),
            None if self._is_whole and gains is None else size,
        )
        rounding = 0.0 if gains is None else PROVED / 100 * (size + abs(found.value))
        return Found(found.sites, radii(found.value + rounding), found.value, found.bound)

    def clearest(self, start: Indices, count: int, clearances: Floats) -> Found:
        """The value is minus the least clearance of exactly so many new sites."""
        levels = np.sort(np.delete(clearances, self._standing))[::-1]
        if not (count and len(levels)):
            return self.shortest(start, count)
        ranks = np.searchsorted(-levels, -clearances)
        ranks[self._standing], least = 0, int(np.searchsorted(-levels, -levels[:count][-1]))

        def limits(rank: float) -> Floats:
            return np.where(ranks <= rank, self.limits, -1)

        with self._work.part(0.6):
            found = self._least(
                start,
                least,
                lambda sites: int(ranks[sites].max(initial=least)),
                lambda rank, sites, prove: self._covers.attempt(
                    limits(rank), count, self.needed, sites, prove
                ),
            )
        shortest = self.shortest(found.sites, count, None, limits(found.value))
        return Found(
            shortest.sites, shortest.radii, -levels[int(found.value)], -levels[int(found.bound)]
        )

    def cheapest(self, start: Indices, count: int) -> Found:
        """The least mean of the shortest trips that make up the share."""
        free, weights = np.setdiff1d(range(len(self.limits)), self._standing), self._weights
        count, spare = min(count, len(free)), float(weights.sum()) - self.needed
        partial = spare > self._covers.tolerance
        each = len(weights) * (count + 1 + 20 * partial) + 100
        if comb(len(free), count) * each <= int(
            ENUMERATED * (self._work.limit - self._work.done) / 4
        ):
            best = self._enumerated(free, count, each)
            bound = self._mean(best)
        else:
            best, bound = (
                self.filled(Found(start, self.limits), count)
                if partial or self._limited
                else start,
                0.0,
            )
            for rounds in range(3 if partial else 1, 0, -1):
                cap = float(self._quantile(self._trips(best))) if partial else self._penalty
                with self._work.part(1 / rounds):
                    sites, least = self._median(weights, cap, self.limits).solved(
                        best, count, self._covers.groups
                    )
                bound = max(
                    bound, (least - cap * spare) / self.needed if partial else least / weights.sum()
                )
                if partial and self._mean(sites) < np.inf:
                    sites = self.filled(
                        Found(sites, self._radii_for(sites)), count, within=self.limits
                    )
                best = min(sites, best, key=self._mean)
        value = self._mean(best)
        return Found(best, self._radii_for(best), value, min(bound, value))

    def filled(self, found: Found, count: int, within: Floats | None = None) -> Indices:
        """So many sites with short trips, that serve all whom the found ones do."""
        served = self._covers.served(found.sites, found.radii)
        median = self._median(
            self._weights * served, self._penalty, found.radii if within is None else within
        )
        start = np.setdiff1d(found.sites, self._standing)
        sites = median.improved(start, count)
        if (median.paid(sites)[served] < self._penalty).all():
            return sites
        with self._work.part(0):  # which leaves none for swaps
            return median.improved(start, count)

    def _median(self, weights: Floats, cap: float, radii: Floats) -> Median:
        standing = self._costs[:, self._standing]
        caps = (
            np.where(standing <= radii[self._standing], standing, np.inf)
            .astype(float)
            .min(axis=1, initial=cap)
        )
        radii = np.where(radii >= self._longest, np.inf, radii)
        radii[self._standing] = -1
        return Median(self._costs, weights, caps, radii, self._work)

    @cached_property
    def _penalty(self) -> float:
        """Single precision bears less."""
        most = MOST_PENALTY if self._costs.size < LARGE else 10
        return (
            float(np.ceil(self.limits[0] * min(self._weights.sum() / self._weights.min(), most)))
            + 1
        )

    def _enumerated(self, free: Indices, count: int, each: int) -> Indices:
        choices, by_site, best = combinations(free, count), self._costs.T.copy(), []
        standing = self._trips(NONE)
        while some := list(islice(choices, BATCH // each + 1)):
            self._work.progress.poll()
            self._work.done += len(some) * each / ENUMERATED
            sites = np.array(some, int)
            trips = np.minimum(by_site[sites].min(axis=1, initial=np.inf), standing)
            best.append(sites[self._means(trips).argmin()].copy())
        return min(best, key=self._mean)

    def _trips(self, sites: Indices) -> Floats:
        return (
            self._costs[:, np.append(sites, self._standing)]
            .min(axis=1, initial=np.inf)
            .astype(float)
        )

    def _radii_for(self, sites: Indices) -> Floats:
        return np.minimum(self.limits, self._quantile(self._trips(sites)))

    def _mean(self, sites: Indices) -> float:
        return float(self._means(self._trips(sites)[None])[0])

    def _means(self, trips: Floats) -> Floats:
        reach = self._quantile(trips)
        means = mean_of_share(trips, self._weights, self.needed, reach)
        return np.where(reach <= self.limits[0], means, np.inf)

    def _quantile(self, values: Floats) -> Floats:
        return quantile(values, self._weights, self.needed - self._covers.tolerance)

    def _least(
        self,
        best: Indices,
        low: float,
        value: Callable[[Indices], float],
        attempt: Callable[[float, Indices, bool], Attempt],
        size: float | None = None,
    ) -> Found:
        """By bisection from a true bound `low`. Values are whole numbers unless they have a `size`,
        which with their own sets their rounding."""
        high, work = value(best), self._work

        def step(share: float) -> float:
            return 1.0 if size is None else share * (size + abs(high)) or PROVED

        def between(low: float, high: float) -> float:
            return (low + high - 1) // 2 if size is None else (low + high) / 2

        with work.part(0.5):
            failed = low
            while high - failed >= step(ROUGHLY) and work.is_left():
                if (sites := attempt(asked := between(failed, high), best, False).sites) is None:
                    failed = asked + step(PROVED)
                else:
                    best, high = sites, min(value(sites), asked)
            # If the heuristic ran out of work, there is no hope to prove its result best.
            doubted, at_top = np.inf if work.is_left() else high - step(SEARCHED), True
        while high - low >= step(SEARCHED) and doubted - low >= step(ROUGHLY) and work.is_left():
            at_top = at_top and doubted >= high
            asked = high - step(SEARCHED / 2) if at_top else between(low, min(high, doubted))
            found, at_top = attempt(asked, best, True), not at_top
            if found.sites is not None:
                best, high = found.sites, min(value(found.sites), asked)
            elif found.is_impossible:
                low = asked + step(PROVED)
            else:
                doubted = asked
        return Found(best, self.limits, value(best), min(low, value(best)))
