"""Weights on the contacts, and the upper bound that they prove."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Indices, Places, Table, square


@dataclass(frozen=True)
class Weighted(Table):
    """Points of one side, each with the corner or polygon it belongs to and its weight."""

    index: Indices
    point: Places
    weight: Floats

    def carrying(self) -> Weighted:
        kept = self[self.weight > 1e-13 * self.weight.sum()]
        return Weighted(kept.index, kept.point, kept.weight / kept.weight.sum())


def upper_bound(site: complex, demand: Weighted, protected: Weighted, noise: float) -> float:
    """No site's margin exceeds this. Infinite unless both sides share their weighted centre."""
    to_demand, to_protected = demand.point - site, protected.point - site
    size = float(np.abs(to_demand).max() + np.abs(to_protected).max())
    imbalance = abs(demand.weight @ to_demand - protected.weight @ to_protected)
    if not imbalance <= 16 * noise + 1e-10 * size:
        return np.inf
    return float(protected.weight @ square(to_protected) - demand.weight @ square(to_demand))


def balance(
    to_demand: Places,
    to_protected: Places,
    walls: Places | None = None,
    reach_binds: bool = False,
    clearance_binds: bool = False,
) -> tuple[Floats, Floats]:
    """Weights that balance the vectors from a site to its demand and protected contacts.

    Binding rules take part: `walls` are the directions in which the allowed land can push, and
    a binding reach or clearance lets its side pull or push harder.
    """
    size = float(np.abs(to_demand).max() + np.abs(to_protected).max()) or 1.0
    columns = [(1, 0, z.real, z.imag) for z in to_demand / size]
    columns += [(0, 1, z.real, z.imag) for z in -to_protected / size]
    columns += [(0, 0, z.real, z.imag) for z in (() if walls is None else walls)]
    columns += [(-1, 0, 0, 0)] * reach_binds + [(0, -1, 0, 0)] * clearance_binds
    weights = _non_negative_fit(np.array(columns, float).T, np.array([1.0, 1, 0, 0]))
    return weights[: len(to_demand)], weights[len(to_demand) :][: len(to_protected)]


def _non_negative_fit(matrix: Floats, target: Floats) -> Floats:
    """Least squares with no negative weight (Lawson and Hanson); at most four are positive."""
    if matrix.shape[1] <= 4:  # as a rule all of so few carry weight
        weights = np.linalg.lstsq(matrix, target, rcond=1e-14)[0]
        if weights.min() > 1e-6:
            return weights
    weights, used = np.zeros(matrix.shape[1]), np.zeros(matrix.shape[1], bool)
    for _ in range(30):
        residual = target - matrix @ weights
        gains = np.where(used, -np.inf, residual @ matrix)
        if np.abs(residual).max() < 1e-14 or gains.max() <= 0 or used.sum() == 4:
            break
        used[gains.argmax()] = True
        while True:
            trial = np.zeros_like(weights)
            trial[used] = np.linalg.lstsq(matrix[:, used], target, rcond=1e-14)[0]
            negative = np.flatnonzero(trial < 0)
            if not len(negative):
                break
            steps = weights[negative] / (weights[negative] - trial[negative])
            weights = np.maximum(weights + steps.min() * (trial - weights), 0)
            used[negative[steps.argmin()]] = False
        weights = trial
    return weights
