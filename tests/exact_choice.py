"""Exact answers for a choice among given sites, by trying every choice."""

from itertools import combinations

import numpy as np


def merit(sites, costs, goal, weights, clearances, existing, cover_percent, max_cost):
    """Less is better, and infinity is no plan."""
    everyone, costs = [*sites, *existing], np.nan_to_num(costs, nan=np.inf, posinf=np.inf)
    needed = min(weights.sum() * cover_percent / 100, weights @ np.isfinite(costs).any(axis=1))
    own = np.where(costs <= (max_cost or np.inf), costs, np.inf)[:, everyone]
    trips = own.min(axis=1, initial=np.inf)
    if goal == "coverage":
        return -100 * (weights @ np.isfinite(trips)) / weights.sum()
    scores = (
        (own**2 - clearances[everyone] ** 2).min(axis=1, initial=np.inf)
        if goal == "margin"
        else trips
    )
    enough = needed - 1e-11 * weights.sum()
    worst = next(score for score in np.sort(scores) if weights @ (scores <= score) >= enough)
    if worst == np.inf or goal in ("margin", "reach"):
        return worst
    if goal == "clearance":
        return -clearances[list(sites)].min(initial=np.inf)
    order = np.argsort(trips)
    counted = np.diff(np.minimum(weights[order].cumsum(), enough), prepend=0)
    return np.average(trips[order][counted > 0], weights=counted[counted > 0])


def best_of(count, costs, asked):
    free = [k for k in range(costs.shape[1]) if k not in asked["existing"]]
    return min(merit(sites, costs, **asked) for sites in combinations(free, count))


def measure(plan, goal):
    if goal == "clearance":
        return -min(found.r_minus for found in plan.facilities)
    return {
        "margin": -plan.margin,
        "reach": plan.reach,
        "coverage": -plan.covered,
        "mean": plan.mean,
    }[goal]
