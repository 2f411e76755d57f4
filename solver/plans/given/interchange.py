"""Local search for the p-median problem by fast interchange (Whitaker; Resende and Werneck).

Each step makes the best swap of a chosen site for another. The saving of every such swap is

    gain[entering] − loss[leaving] + regained[leaving, entering]

and all three are sums over the points. After a swap only the points whose two nearest sites change
need to be taken out of those sums and put back. It is a heuristic, and ends in a local optimum.
"""

from __future__ import annotations

import numpy as np

from ...cover import work
from ...geometry.arrays import Indices, Mask
from ...geometry.tolerances import SINGULAR
from .median import PMedian, TwoNearest, sum_rows


def interchange(problem: PMedian, start: Indices, count: int) -> Indices:
    """Add the best sites up to the count, and then swap while that saves and work remains."""
    count = min(count, int(problem.may_be_chosen.sum()))
    # Under the margin, a start can hold a site that no longer serves anybody.
    search = _Interchange(problem, start[problem.may_be_chosen[start]], count)
    while len(search.sites) < count:
        search.add_best()
    while count and search.swap_best():
        pass
    return search.sites


class _Interchange:
    """The chosen `sites`, and the sums that price every swap. A *position* is an index in those."""

    def __init__(self, problem: PMedian, sites: Indices, count: int) -> None:
        self.sites = sites
        self._problem = problem
        self._count = count
        every_point = np.arange(len(problem.costs))
        self._nearest = problem.two_nearest(sites, every_point)
        self._total = float(problem.weights @ self._nearest.first)
        # What each site would save if it were added.
        self._gains = np.zeros(len(problem.radii))
        # What the site at each position would cost if it were taken away.
        self._losses = np.zeros(count)
        # How much of that loss each entering site would make up for.
        self._regained = np.zeros((count, len(problem.radii)))
        if count:
            self._tally(every_point, +1)

    def add_best(self) -> None:
        entering = int(np.where(self._may_enter(), self._gains, -np.inf).argmax())
        sites = np.append(self.sites, entering)
        affected = np.flatnonzero(self._problem.costs[:, entering] < self._nearest.second)
        self._move_to(sites, affected, self._problem.two_nearest(sites, affected))

    def swap_best(self) -> bool:
        """Returns whether a swap was made."""
        problem = self._problem
        negligible = SINGULAR * self._total
        savings = self._gains - self._losses[:, None] + self._regained
        savings = np.where(self._may_enter(), savings, -np.inf)
        position, entering = divmod(int(savings.argmax()), len(self._gains))
        if savings[position, entering] <= negligible or not problem.budget.check_in():
            return False
        problem.budget.spend(work.best_interchange(savings.size))

        gains_a_site = problem.costs[:, entering] < self._nearest.second
        loses_a_site = problem.costs[:, self.sites[position]] <= self._nearest.second
        affected = np.flatnonzero(gains_a_site | loses_a_site)
        sites = self.sites.copy()
        sites[position] = entering
        nearest = problem.two_nearest(sites, affected)
        if self._saving(affected, nearest) <= negligible:  # the sums promised only their rounding
            return False
        self._move_to(sites, affected, nearest)
        return True

    def _may_enter(self) -> Mask:
        may_enter = self._problem.may_be_chosen.copy()
        may_enter[self.sites] = False
        return may_enter

    def _saving(self, points: Indices, nearest: TwoNearest) -> float:
        return float(self._problem.weights[points] @ (self._nearest.first[points] - nearest.first))

    def _move_to(self, sites: Indices, affected: Indices, nearest: TwoNearest) -> None:
        """Take these sites as chosen. `nearest` is for the affected points, among these sites."""
        self._total -= self._saving(affected, nearest)
        self._tally(affected, -1)
        self._nearest.position[affected] = nearest.position
        self._nearest.first[affected] = nearest.first
        self._nearest.second[affected] = nearest.second
        self._tally(affected, +1)
        self.sites = sites

    def _tally(self, points: Indices, sign: int) -> None:
        """Add these points' terms to the three sums, or take them out."""
        for batch, costs in self._problem.pass_over(points, operations=4):
            weights = sign * self._problem.weights[batch]
            nearest = self._nearest[batch]
            first = nearest.first[:, None].astype(costs.dtype)
            second = nearest.second[:, None].astype(costs.dtype)
            self._gains += weights.astype(costs.dtype) @ np.maximum(first - costs, 0)
            detours = nearest.second - nearest.first
            self._losses += np.bincount(nearest.position, weights * detours, self._count)
            detours_saved = np.maximum(second - np.maximum(costs, first), 0)
            self._regained += sum_rows(detours_saved, weights, nearest.position, self._count)
