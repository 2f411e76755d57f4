"""Fits Lagrange multipliers for a cover, by multiplicative updates with momentum.

The bound in `lagrangian` is best when the fullest disc holds little, although the multipliers add
up to much. So in each round a point's multiplier falls if the fullest discs crowd on it, and rises
if they do not. "The fullest discs" is a soft maximum, which grows sharper from round to round.

It is a heuristic. Poor multipliers give a weak bound, but never a false one.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Indices, Pairs, run_starts
from ..geometry.tolerances import SEARCHED, TINY
from .budget import Budget
from .lagrangian import LagrangianBound
from .tuning import MULTIPLIERS

SMALLEST = SEARCHED**2  # of the greatest multiplier; one that fell to 0 could never rise again


class Multipliers(NamedTuple):
    """A value for each point, and the most that they add up to in any of the listed discs."""

    values: Floats
    fullest: float


def least_counts_to_cover_all(members: Pairs, points: int, budget: Budget) -> Iterator[int]:
    """After each round of the fit, a number of the listed discs that any cover of all needs.

    `members` has every pair of a disc and a point in it, sorted by disc. Each point is in some
    disc.
    """
    fit = _Fit(members, points)
    multipliers: Floats = np.ones(points)
    for number, sharpness in enumerate(_sharpness_by_round(budget), start=1):
        loads = fit.loads(multipliers)
        shown = Multipliers(multipliers, float(loads.max()))
        if number % MULTIPLIERS.rounds_between_lifts == 0:
            # Divided by the load of each point's fullest disc, they leave no disc more than 1.
            shown = Multipliers(multipliers / fit.fullest_at_each_point(loads), 1.0)
        # A cover of all points holds all the priced weight.
        yield LagrangianBound(0.0, shown.fullest).least_count(float(shown.values.sum()))

        crowding = fit.crowding(loads, sharpness)
        mean_crowding = multipliers @ crowding / multipliers.sum()
        multipliers = fit.step(multipliers, crowding, mean_crowding, sharpness)
        multipliers = multipliers / multipliers.max()


def multipliers_for_share(
    members: Pairs, weights: Floats, count: int, budget: Budget
) -> Iterator[Multipliers]:
    """After each round of the fit, multipliers for `count` discs. None exceeds its point's weight.

    `members` has every pair of a disc and a point in it, sorted by disc.
    """
    fit = _Fit(members, len(weights))
    multipliers = weights.copy()
    for sharpness in _sharpness_by_round(budget):
        loads = fit.loads(multipliers)
        yield Multipliers(multipliers, float(loads.max()))

        # Raising a multiplier by 1 takes 1 off the free weight, and adds its crowding to each of
        # the `count` fullest discs. So it tightens the bound where the crowding is below 1 / count.
        multipliers = fit.step(multipliers, fit.crowding(loads, sharpness), 1 / count, sharpness)
        fit.momentum[multipliers >= weights] = 0
        multipliers = np.minimum(multipliers, weights)


def fit_for_share(members: Pairs, weights: Floats, count: int, budget: Budget) -> Multipliers:
    """The multipliers of the last round of `multipliers_for_share`."""
    *_, last = multipliers_for_share(members, weights, count, budget)
    return last


def _sharpness_by_round(budget: Budget) -> Iterator[float]:
    rounds = round(MULTIPLIERS.rounds * max(budget.thoroughness, MULTIPLIERS.least_thoroughness))
    for number in range(rounds):
        budget.progress.poll()
        yield MULTIPLIERS.first_sharpness * MULTIPLIERS.sharpness_growth ** (number / rounds)


class _Fit:
    """Which discs hold which points, and the momentum of each point's multiplier."""

    def __init__(self, members: Pairs, points: int) -> None:
        disc, self._point = members
        self._points = points
        self._disc_starts = run_starts(disc)
        # Discs that hold no point have no number.
        self._disc = np.searchsorted(disc[self._disc_starts], disc)
        self.momentum = np.zeros(points)

    def loads(self, multipliers: Floats) -> Floats:
        """For each disc, the sum of its points' multipliers."""
        return np.add.reduceat(multipliers[self._point], self._disc_starts)

    def crowding(self, loads: Floats, sharpness: float) -> Floats:
        """For each point, the chance that a disc holds it, if fuller discs are drawn more often."""
        odds = (loads / float(loads.max())) ** sharpness
        chances = odds / odds.sum()
        return np.bincount(self._point, chances[self._disc], self._points).astype(float, copy=False)

    def step(self, multipliers: Floats, crowding: Floats, fair: float, sharpness: float) -> Floats:
        """Raise the multipliers of points with less than `fair` crowding, and lower the rest."""
        longest = MULTIPLIERS.longest_step
        push = np.clip(np.log(fair / (crowding + TINY)), -longest, longest)
        self.momentum = MULTIPLIERS.momentum * self.momentum + push / sharpness
        return np.maximum(multipliers * np.exp(self.momentum), SMALLEST * multipliers.max())

    def fullest_at_each_point(self, loads: Floats) -> Floats:
        """For each point, the greatest load among its discs."""
        discs, point_starts = self._discs_by_point
        return np.maximum.reduceat(loads[discs], point_starts)

    @cached_property
    def _discs_by_point(self) -> tuple[Indices, Indices]:
        """The discs of each point in turn, and the index at which each point's discs begin."""
        small_numbers = self._point.astype(np.min_scalar_type(self._points))  # they sort faster
        order = np.argsort(small_numbers, kind="stable")
        return self._disc[order], run_starts(self._point[order])
