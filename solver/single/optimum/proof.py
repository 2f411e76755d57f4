"""Proves a margin by weights on the site's contacts: the dual of the programme in `simplex`.

Give weights λ to protected points y and μ to demand points a, each set adding up to 1. At any site
x, r−² is at most the mean Σλ|x − y|², and r+² at least the mean Σμ|x − a|². If both sides have the
same weighted centre, Σλy = Σμa, then x cancels from the difference of those means. So that one
number bounds the margin of every site.

At the optimum, the contacts can be weighted so, and the bound equals the margin. Such weights are
found by non-negative least squares (Lawson and Hanson).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Indices, Places, Table, square
from ...geometry.tolerances import FORMULA, PROVED, SEARCHED, SINGULAR, TIE
from ...model.goals import MARGIN, Goal

EQUATIONS = 4  # the sum of either side's weights, and the balance in x and in y
MOST_STEPS = 30  # of the least squares, against cycling
NO_WALLS = np.empty(0, complex)


@dataclass(frozen=True)
class Weighted(Table):
    """Points of one side, each with the corner or polygon it belongs to and its weight."""

    index: Indices
    point: Places
    weight: Floats

    def normalised(self) -> Weighted:
        """Those that carry weight, scaled to a sum of 1. If none does, the first is still shown."""
        if not self.weight.sum() > SINGULAR:
            return Weighted(self.index[:1], self.point[:1], np.zeros(1))
        kept = self[self.weight > TIE * self.weight.sum()]
        return Weighted(kept.index, kept.point, kept.weight / kept.weight.sum())


class Contacts(NamedTuple):
    demand: Weighted
    protected: Weighted


class Balance(NamedTuple):
    """A weight for each contact of a site, and for each way in which a rule can push it."""

    demand: Floats
    protected: Floats
    walls: Floats


def upper_bound(site: complex, contacts: Contacts, noise: float) -> float:
    """A margin that no site exceeds. It is infinite unless the two weighted centres agree."""
    demand, protected = contacts
    to_demand = demand.point - site
    to_protected = protected.point - site
    size = float(np.abs(to_demand).max() + np.abs(to_protected).max())
    imbalance = abs(demand.weight @ to_demand - protected.weight @ to_protected)
    if not imbalance <= 16 * noise + PROVED / 10 * size:
        return np.inf
    return float(protected.weight @ square(to_protected) - demand.weight @ square(to_demand))


def balance(
    to_demand: Places,
    to_protected: Places,
    *,
    goal: Goal = MARGIN,
    walls: Places = NO_WALLS,
    reach_binds: bool = False,
    clearance_binds: bool = False,
) -> Balance:
    """Weights of 0 or more under which the forces on a site cancel, as nearly as they can.

    The demand pulls along the vectors to its contacts, and the protected land pushes against those
    to its own. A side's weights add up to 1 if the goal counts that side and to 0 if not, or to
    more if the rule on its distance binds. `walls` are the directions in which other rules push.
    """
    size = float(np.abs(to_demand).max() + np.abs(to_protected).max()) or 1.0
    columns = [(1, 0, pull.real, pull.imag) for pull in to_demand / size]
    columns += [(0, 1, push.real, push.imag) for push in -to_protected / size]
    columns += [(0, 0, push.real, push.imag) for push in walls]
    if reach_binds:
        columns.append((-1, 0, 0, 0))
    if clearance_binds:
        columns.append((0, -1, 0, 0))
    target = np.array([1.0 if goal.pulls else 0.0, 1.0 if goal.pushes else 0.0, 0.0, 0.0])
    weights = _non_negative_fit(np.array(columns, float).T, target)

    first_protected = len(to_demand)
    first_wall = first_protected + len(to_protected)
    return Balance(
        demand=weights[:first_protected],
        protected=weights[first_protected:first_wall],
        walls=weights[first_wall : first_wall + len(walls)],
    )


def _non_negative_fit(matrix: Floats, target: Floats) -> Floats:
    """Weights of 0 or more that bring `matrix @ weights` nearest to the target.

    Columns are taken into use one at a time, each the one that would help most. At most four are.
    """
    count = matrix.shape[1]
    if count <= EQUATIONS:  # as a rule all of so few carry weight
        weights = _least_squares(matrix, target)
        if weights.min() > SEARCHED:
            return weights
    weights = np.zeros(count)
    is_used = np.zeros(count, bool)
    for _ in range(MOST_STEPS):
        residual = target - matrix @ weights
        gains = np.where(is_used, -np.inf, residual @ matrix)
        if np.abs(residual).max() < FORMULA or gains.max() <= 0 or is_used.sum() == EQUATIONS:
            break
        is_used[gains.argmax()] = True
        while True:
            trial = np.zeros(count)
            trial[is_used] = _least_squares(matrix[:, is_used], target)
            negative = np.flatnonzero(trial < 0)
            if not len(negative):
                break
            # Go towards the trial until a weight is 0, and drop that column.
            steps = weights[negative] / (weights[negative] - trial[negative])
            weights = np.maximum(weights + steps.min() * (trial - weights), 0)
            is_used[negative[steps.argmin()]] = False
        weights = trial
    return weights


def _least_squares(matrix: Floats, target: Floats) -> Floats:
    return np.linalg.lstsq(matrix, target, rcond=FORMULA)[0]
