"""Finds the dual weights on the contacts by non-negative least squares, and their bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Indices, Places, Table, square
from ...geometry.tolerances import FORMULA, PROVED, SEARCHED, SINGULAR, TIE


@dataclass(frozen=True)
class Weighted(Table):
    """Points of one side, each with the corner or polygon it belongs to and its weight."""

    index: Indices
    point: Places
    weight: Floats

    def carrying(self) -> Weighted:
        """A side that holds no weight is still shown, by its first point."""
        if not self.weight.sum() > SINGULAR:
            return Weighted(self.index[:1], self.point[:1], np.zeros(1))
        kept = self[self.weight > TIE * self.weight.sum()]
        return Weighted(kept.index, kept.point, kept.weight / kept.weight.sum())


def upper_bound(site: complex, demand: Weighted, protected: Weighted, noise: float) -> float:
    """No site's margin exceeds this. Infinite unless both sides share their weighted centre."""
    to_demand, to_protected = demand.point - site, protected.point - site
    size = float(np.abs(to_demand).max() + np.abs(to_protected).max())
    imbalance = abs(demand.weight @ to_demand - protected.weight @ to_protected)
    if not imbalance <= 16 * noise + PROVED / 10 * size:
        return np.inf
    return float(protected.weight @ square(to_protected) - demand.weight @ square(to_demand))


def balance(
    to_demand: Places,
    to_protected: Places,
    walls: Places | None = None,
    forces: tuple[int, int] = (1, 1),
    binds: tuple[bool, bool] = (False, False),
) -> tuple[Floats, Floats, Floats]:
    """Weights that balance the vectors from a site to its demand and protected contacts.

    Each side's weights add up to its `forces`, or to more if its rule, the reach or the
    clearance, `binds`. `walls` are the directions in which other rules can push.
    """
    size = float(np.abs(to_demand).max() + np.abs(to_protected).max()) or 1.0
    columns = [(1, 0, z.real, z.imag) for z in to_demand / size]
    columns += [(0, 1, z.real, z.imag) for z in -to_protected / size]
    columns += [(0, 0, z.real, z.imag) for z in (() if walls is None else walls)]
    ends = np.cumsum([len(to_demand), len(to_protected), 0 if walls is None else len(walls)])
    columns += [(-1, 0, 0, 0)] * bool(binds[0]) + [(0, -1, 0, 0)] * bool(binds[1])
    weights = _non_negative_fit(np.array(columns, float).T, np.array([*forces, 0.0, 0.0]))
    return weights[: ends[0]], weights[ends[0] : ends[1]], weights[ends[1] : ends[2]]


def _non_negative_fit(matrix: Floats, target: Floats) -> Floats:
    """Least squares with no negative weight (Lawson and Hanson); at most four are positive."""
    if matrix.shape[1] <= 4:  # as a rule all of so few carry weight
        weights = np.linalg.lstsq(matrix, target, rcond=FORMULA)[0]
        if weights.min() > SEARCHED:
            return weights
    weights, used = np.zeros(matrix.shape[1]), np.zeros(matrix.shape[1], bool)
    for _ in range(30):
        residual = target - matrix @ weights
        gains = np.where(used, -np.inf, residual @ matrix)
        if np.abs(residual).max() < FORMULA or gains.max() <= 0 or used.sum() == 4:
            break
        used[gains.argmax()] = True
        while True:
            trial = np.zeros_like(weights)
            trial[used] = np.linalg.lstsq(matrix[:, used], target, rcond=FORMULA)[0]
            negative = np.flatnonzero(trial < 0)
            if not len(negative):
                break
            steps = weights[negative] / (weights[negative] - trial[negative])
            weights = np.maximum(weights + steps.min() * (trial - weights), 0)
            used[negative[steps.argmin()]] = False
        weights = trial
    return weights
