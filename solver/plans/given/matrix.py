"""The costs of a choice, and what some chosen sites serve at them.

Throughout this folder a point is the number of a row, and a site the number of a column. *Radii*
has one cost for each site, up to which it serves. A site with a negative radius serves nobody.

A *value* here is a cost, of which less is better. In `cover.sites` it is a score, of which more is.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...cover import work
from ...cover.budget import Budget
from ...geometry.arrays import Array, Floats, Indices, Mask
from ...geometry.tolerances import SINGULAR
from .tuning import SIZES

NO_SITES: Indices = np.empty(0, int)


class Choice(NamedTuple):
    """New `sites` that serve within the `radii`. Less is better in `value`, and no choice of as
    many sites has a value below the `bound`."""

    sites: Indices
    radii: Floats
    value: float
    bound: float


@dataclass(frozen=True)
class Matrix:
    """Every point has a weight and some finite cost. Costs above `max_cost` do not count."""

    costs: Floats
    weights: Floats
    existing: Indices
    max_cost: float
    budget: Budget

    @property
    def site_count(self) -> int:
        return self.costs.shape[1]

    @cached_property
    def weight_tolerance(self) -> float:
        return SINGULAR * float(self.weights.sum())

    @cached_property
    def greatest_cost(self) -> float:
        """The greatest that is finite."""
        greatest = 0.0
        for points in batches(np.arange(len(self.costs)), self.site_count):
            costs = self.costs[points]
            greatest = float(np.max(costs, initial=greatest, where=costs < np.inf))
        return greatest

    @cached_property
    def longest_trip(self) -> float:
        """The greatest cost that counts. Unlike `max_cost` it is always finite."""
        return min(self.max_cost, self.greatest_cost)

    @cached_property
    def full_radii(self) -> Floats:
        """The radii with which every site serves as far as it may."""
        return np.full(self.site_count, self.longest_trip)

    @cached_property
    def nearest_site(self) -> Indices:
        """For each point, of all sites. Points that have the same one lie near each other."""
        return self.costs.argmin(axis=1)

    @cached_property
    def has_whole_costs(self) -> bool:
        return are_known_whole(self.costs)

    def served_by(self, sites: Indices, radii: Floats) -> Mask:
        """The points that these sites or the existing ones have within their radii."""
        serving = np.append(sites, self.existing)
        self.budget.spend(work.served_points(len(self.costs), len(serving)))
        return (self.costs[:, serving] <= radii[serving]).any(axis=1)

    def trips_to(self, sites: Indices) -> Floats:
        """Each point's least cost among these sites and the existing ones, whatever the radii."""
        serving = np.append(sites, self.existing)
        return self.costs[:, serving].min(axis=1, initial=np.inf).astype(float)

    def quantile(self, values: Floats, needed: float) -> Floats:
        """As the function `quantile`, for the points' weights and allowing for their rounding."""
        return quantile(values, self.weights, needed - self.weight_tolerance)


def batches(points: Indices, site_count: int) -> list[Indices]:
    """The points in runs whose costs fit the processor's cache."""
    return np.array_split(points, len(points) * site_count // SIZES.batch + 1)


def are_whole(values: Floats) -> bool:
    return bool((np.floor(values) == values).all())


def are_known_whole(costs: Array) -> bool:
    """Whether all costs are whole numbers. A large matrix of floats is not looked through."""
    return costs.dtype == bool or (costs.size < SIZES.large and are_whole(costs))


def quantile(values: Floats, weights: Floats, needed: float) -> Floats:
    """Along the last axis, the least value up to which the points have the needed weight."""
    if needed > weights.sum() - weights.min():
        return values.max(axis=-1)
    order = np.argsort(values, axis=-1)
    running_weights = np.cumsum(weights[order], axis=-1)
    rank = np.count_nonzero(running_weights < needed, axis=-1, keepdims=True)
    completing_point = np.take_along_axis(order, rank, -1)
    return np.take_along_axis(values, completing_point, -1)[..., 0]


def mean_of_share(trips: Floats, weights: Floats, needed: float, reach: Floats) -> Floats:
    """Along the last axis, the mean of the shortest trips that weigh just what is needed.

    `reach` is their quantile. Trips of that length count only with the weight that is still
    missing.
    """
    is_shorter = trips < reach[..., None]
    missing = needed - is_shorter @ weights
    return (np.where(is_shorter, trips, 0) @ weights + missing * reach) / needed
