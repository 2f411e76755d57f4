"""Solves the p-median problem heuristically, with a true bound from its Lagrangian relaxation.

The search is fast interchange (Whitaker; Resende and Werneck), restarted from the sites that the
relaxation picks. The multipliers follow deflected subgradient steps. With costs of 0 and 1, this is
the maximal covering problem.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Array, Floats, Indices
from ...geometry.tolerances import SEARCHED, SINGULAR
from ..anywhere.work import Work

BATCH = 500_000  # costs in one step, which then stay in the processor's cache
COSTS_PER_MICROSECOND = 600  # in one pass, for the count of work
LARGE = 5_000_000  # costs, from which neighbouring points are first merged
IDLE, LEAST_STEP = 25, 0.002  # the step is halved after so many without a gain, down to this
DEFLECTION = 0.7  # the part of the last direction that is kept
RESTART = 15  # steps between two interchanges


def batches(rows: Indices, width: int) -> list[Indices]:
    return np.array_split(rows, len(rows) * width // BATCH + 1)


@dataclass(frozen=True)
class Median:
    """Each point pays its least cost among the chosen sites, but at most its cap.

    Costs above a site's radius do not count, and a site of negative radius is never chosen.
    """

    costs: Array
    weights: Floats
    caps: Floats
    radii: Floats
    work: Work

    def paid(self, sites: Indices) -> Floats:
        return self._nearest(slice(None), sites)[1]

    def value(self, sites: Indices) -> float:
        return float(self.weights @ self.paid(sites))

    def improved(self, sites: Indices, count: int) -> Indices:
        """With the best further sites up to the count, and then the best swaps."""
        # A site of negative radius serves nobody. A start can hold one under the margin.
        sites = sites[self.radii[sites] >= 0]
        count, everyone = min(count, int((self.radii >= 0).sum())), np.arange(len(self.costs))
        own, first, second = self._nearest(everyone, sites)
        gains, losses = np.zeros(len(self.radii)), np.zeros(count)
        regained = np.zeros((count, len(gains)))  # of a site's loss, by each newcomer

        def tally(rows: Indices, sign: int) -> None:
            for some, costs in self._passed(rows, 4):
                weights = sign * self.weights[some]
                nearest, next_nearest = (v[some, None].astype(costs.dtype) for v in (first, second))
                gains[:] += weights.astype(costs.dtype) @ np.maximum(nearest - costs, 0)
                losses[:] += np.bincount(own[some], weights * (second - first)[some], count)
                kept = np.maximum(next_nearest - np.maximum(costs, nearest), 0)
                regained[:] += _summed(kept, weights, own[some], count)

        total = float(self.weights @ first)
        tally(everyone[: len(everyone) * bool(count)], 1)
        while count:
            closed = self.radii >= 0
            closed[sites] = False
            if len(sites) < count:
                new = int(np.where(closed, gains, -np.inf).argmax())
                changed, trial = self.costs[:, new] < second, np.append(sites, new)
            else:
                profits = np.where(closed, gains - losses[:, None] + regained, -np.inf)
                place, new = divmod(int(profits.argmax()), len(gains))
                if profits[place, new] <= SINGULAR * total or not self.work.is_left():
                    break
                changed = (self.costs[:, new] < second) | (self.costs[:, sites[place]] <= second)
                trial = np.where(np.arange(count) == place, new, sites)
                self.work.done += 300 + profits.size / 200
            rows = np.flatnonzero(changed)
            found = self._nearest(rows, trial)
            saved = float(self.weights[rows] @ (first[rows] - found[1]))
            if len(sites) == count and saved <= SINGULAR * total:  # the profit was rounding
                break
            tally(rows, -1)
            own[rows], first[rows], second[rows] = found
            tally(rows, 1)
            sites, total = trial, total - saved
        return sites

    def solved(
        self, start: Indices, count: int, groups: Indices, enough: float | None = None
    ) -> tuple[Indices, float]:
        """Good sites, and a value that none beat. Points of one group lie near each other.

        It ends early once it is known whether a value of `enough` can be had.
        """
        labels = np.unique(groups, return_inverse=True)[1]
        if self.costs.size < LARGE or 2 * labels.max() > len(labels):
            return self._relaxed(start, count, enough)[:2]
        with self.work.part(0.4):
            start, _, multipliers = self._merged(labels)._relaxed(start, count, None)
        return self._relaxed(start, count, enough, multipliers[labels])[:2]

    def _relaxed(
        self, start: Indices, count: int, enough: float | None, multipliers: Floats | None = None
    ) -> tuple[Indices, float, Floats]:
        with self.work.part(0.5):
            best = self.improved(start, count)
        weights, upper, bound = self.weights, self.value(best), 0.0
        step = 2.0 if multipliers is None else 0.2
        multipliers = np.minimum(self.paid(best) if multipliers is None else multipliers, self.caps)
        kept, direction, idle, tried = multipliers, 0 * weights, 0, set()
        is_whole = self._is_whole()
        for number in range(1, 10**6):
            savings = np.where(self.radii >= 0, self._savings(multipliers), 0)
            picked = np.sort(np.argsort(-savings - (self.radii >= 0), kind="stable")[: len(best)])
            total = float(weights @ multipliers)
            lower = total - float(savings[picked].sum())
            lower -= 8 * total * float(np.finfo(self._kind).eps)
            idle = 0 if lower > bound + SEARCHED * upper else idle + 1
            if lower > bound:
                bound, kept = lower, multipliers
            if self.value(picked) < upper or (
                number % RESTART == 0 and step < 1 and picked.tobytes() not in tried
            ):
                tried.add(picked.tobytes())
                found = self.improved(picked, count)
                if (value := self.value(found)) < upper:
                    best, upper = found, value
            if idle >= IDLE:
                step, idle = step / 2, 0
            sure = float(np.ceil(bound - SEARCHED)) if is_whole else bound
            decided = enough is not None and not sure <= enough < upper
            if (
                decided
                or sure >= upper * (1 - SEARCHED)
                or step < LEAST_STEP
                or not self.work.is_left()
            ):
                break
            slope = 1 - (self._usable(self.costs[:, picked], picked) < multipliers[:, None]).sum(
                axis=1
            )
            direction = slope * ((slope < 0) | (multipliers < self.caps)) + DEFLECTION * direction
            length = step * (1.002 * upper - lower) / (float(weights @ direction**2) or 1.0)
            multipliers = np.clip(multipliers + length * direction, 0, self.caps)
        return best, min(sure, upper), kept

    def _savings(self, multipliers: Floats) -> Floats:
        """For each site, by how much it undercuts the multipliers."""
        sums = np.zeros(len(self.radii))
        for some, costs in self._passed(np.arange(len(self.costs)), 1):
            below = multipliers[some, None].astype(costs.dtype) - costs
            sums += self.weights[some].astype(costs.dtype) @ np.maximum(below, 0, out=below)
        return sums

    def _merged(self, labels: Indices) -> Median:
        count = labels.max() + 1
        weights, sums = np.bincount(labels, self.weights), np.zeros((count, len(self.radii)))
        for some, costs in self._passed(np.argsort(labels, kind="stable"), 3):
            low, own = labels[some[0]], labels[some] - labels[some[0]]
            capped = np.minimum(costs, self.caps[some, None])
            sums[low : low + own[-1] + 1] += _summed(capped, self.weights[some], own, own[-1] + 1)
        return replace(
            self,
            costs=(sums / weights[:, None]).astype(np.float32),
            weights=weights.astype(float),
            caps=np.bincount(labels, self.weights * self.caps) / weights,
            radii=np.where(self.radii < 0, -1, np.inf),
        )

    def _nearest(self, rows: Indices | slice, sites: Indices) -> tuple[Indices, Floats, Floats]:
        """Each point's best site, by its place among these, and its two least costs."""
        costs = self.costs[:, sites] if isinstance(rows, slice) else self.costs[np.ix_(rows, sites)]
        caps = self.caps[rows, None]
        costs = np.hstack([np.minimum(self._usable(costs, sites), caps), caps, caps])
        self.work.done += 100 + costs.size / 100
        own, first = costs.argmin(axis=1), costs.min(axis=1)
        costs[np.arange(len(own)), own] = np.inf
        return own, first, costs.min(axis=1)

    def _passed(self, rows: Indices, operations: int) -> Iterator[tuple[Indices, Floats]]:
        for some in filter(len, batches(rows, len(self.radii))):
            self.work.progress.poll()
            self.work.done += operations * (
                40 + len(some) * len(self.radii) / COSTS_PER_MICROSECOND
            )
            in_order = len(some) > 1 and (np.diff(some) == 1).all()
            costs = self.costs[some[0] : some[-1] + 1] if in_order else self.costs[some]
            yield some, self._usable(costs, slice(None))

    def _usable(self, costs: Array, sites: Indices | slice) -> Floats:
        costs, radii = costs.astype(self._kind, copy=False), self.radii[sites]
        return (
            costs if np.isinf(radii).all() else np.where(costs <= radii, costs, self._kind(np.inf))
        )

    @property
    def _kind(self) -> type[np.floating]:
        return np.float32 if self.costs.size >= LARGE and self.costs.dtype != float else np.float64

    def _is_whole(self) -> bool:
        """Whether every value is a whole number."""
        costs = self.costs.dtype == bool or (self.costs.size < LARGE and are_whole(self.costs))
        return costs and are_whole(self.weights) and are_whole(self.caps)


def are_whole(values: Floats) -> bool:
    return bool((np.floor(values) == values).all())


def _summed(values: Floats, weights: Floats, labels: Indices, count: int) -> Floats:
    """The weighted sum of the rows of each label."""
    from scipy.sparse import csc_matrix

    return csc_matrix((weights, labels, np.arange(len(labels) + 1)), (count, len(labels))) @ values
