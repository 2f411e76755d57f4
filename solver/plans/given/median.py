"""The p-median problem, with caps: choose p sites so that the weighted sum of costs is least.

Each point pays its least cost among the chosen sites, but never more than its *cap*. A cap stands
for an existing facility, or for the penalty of going unserved. `interchange` finds good sites, and
`subgradient` restarts it and bounds the optimum.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...cover import work
from ...cover.budget import Budget
from ...geometry.arrays import Array, Floats, Indices, Mask, Table
from .matrix import are_known_whole, are_whole, batches
from .tuning import SIZES


@dataclass(frozen=True)
class TwoNearest(Table):
    """For each point: its least cost, the position of that site among the chosen, and its next."""

    position: Indices
    first: Floats
    second: Floats


@dataclass(frozen=True)
class PMedian:
    """Costs above a site's radius do not count, and a site of negative radius is never chosen."""

    costs: Array
    weights: Floats
    caps: Floats
    radii: Floats
    budget: Budget

    @property
    def may_be_chosen(self) -> Mask:
        return self.radii >= 0

    @property
    def float_type(self) -> type[np.floating]:
        """That of the passes over the matrix. A large one is not widened, as that takes time."""
        is_narrow = self.costs.size >= SIZES.large and self.costs.dtype != float
        return np.float32 if is_narrow else np.float64

    def has_whole_totals(self) -> bool:
        """Whether the total cost of every choice is a whole number."""
        return are_known_whole(self.costs) and are_whole(self.weights) and are_whole(self.caps)

    def costs_paid(self, sites: Indices) -> Floats:
        return self.two_nearest(sites).first

    def total_cost(self, sites: Indices) -> float:
        return float(self.weights @ self.costs_paid(sites))

    def two_nearest(self, sites: Indices, points: Indices | None = None) -> TwoNearest:
        """For these points, or for all. Where a point has no such site, it has its cap."""
        if points is None:
            costs = self.costs[:, sites]
            caps = self.caps[:, None]
        else:
            costs = self.costs[np.ix_(points, sites)]
            caps = self.caps[points, None]
        costs = np.hstack([np.minimum(self.usable(costs, sites), caps), caps, caps])
        self.budget.spend(work.two_nearest_sites(costs.size))
        position = costs.argmin(axis=1)
        first = costs.min(axis=1)
        costs[np.arange(len(costs)), position] = np.inf
        return TwoNearest(position, first, costs.min(axis=1))

    def usable(self, costs: Array, sites: Indices | slice) -> Floats:
        """Costs with a column for each of these sites, made infinite beyond the sites' radii."""
        costs = costs.astype(self.float_type, copy=False)
        radii = self.radii[sites]
        if np.isinf(radii).all():
            return costs
        return np.where(costs <= radii, costs, self.float_type(np.inf))

    def pass_over(self, points: Indices, operations: int) -> Iterator[tuple[Indices, Floats]]:
        """Batches of these points, each with its usable costs to all sites.

        The work is counted for so many operations that the caller makes on each cost.
        """
        for batch in batches(points, len(self.radii)):
            if not len(batch):
                continue
            self.budget.progress.poll()
            self.budget.spend(work.pass_over_costs(len(batch) * len(self.radii), operations))
            is_one_run = len(batch) > 1 and (np.diff(batch) == 1).all()  # and so needs no copy
            costs = self.costs[batch[0] : batch[-1] + 1] if is_one_run else self.costs[batch]
            yield batch, self.usable(costs, slice(None))

    def with_points_merged(self, labels: Indices) -> PMedian:
        """A smaller problem with one point for each label, which has the mean costs of its own."""
        count = labels.max() + 1
        weights = np.bincount(labels, self.weights).astype(float)
        sums = np.zeros((count, len(self.radii)))
        for batch, costs in self.pass_over(np.argsort(labels, kind="stable"), operations=3):
            first = labels[batch[0]]
            end = labels[batch[-1]] + 1
            capped = np.minimum(costs, self.caps[batch, None])
            sums[first:end] += sum_rows(
                capped, self.weights[batch], labels[batch] - first, end - first
            )
        return replace(
            self,
            costs=(sums / weights[:, None]).astype(np.float32),
            weights=weights,
            caps=np.bincount(labels, self.weights * self.caps) / weights,
            radii=np.where(self.may_be_chosen, np.inf, -1),
        )


def sum_rows(rows: Floats, weights: Floats, labels: Indices, count: int) -> Floats:
    """For each label below `count`, the weighted sum of the rows that have it."""
    from scipy.sparse import csc_matrix

    one_entry_in_each_column = weights, labels, np.arange(len(labels) + 1)
    return csc_matrix(one_entry_in_each_column, (count, len(labels))) @ rows
