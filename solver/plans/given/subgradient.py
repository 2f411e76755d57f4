"""Solves the p-median problem heuristically, with a true bound from its Lagrangian relaxation.

Give each point a multiplier between 0 and its cap. A site's *saving* is the weighted sum of the
amounts by which it undercuts the points' multipliers. A point pays at least its multiplier, less
what the chosen sites undercut it by. So for any multipliers, and any p sites,

    total cost ≥ weights·multipliers − the p greatest savings.

Deflected subgradient steps move the multipliers to raise that bound. The p sites that it picks are
often good ones, so the interchange is restarted from them.
"""

from __future__ import annotations

from itertools import count as count_from
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Indices
from ...geometry.tolerances import SEARCHED
from .interchange import interchange
from .median import PMedian
from .tuning import MEDIAN, SIZES

ROUNDING_UNITS = 8  # in the last place, by which the sums of the bound may be off


class MedianSolution(NamedTuple):
    """No choice of as many sites has a total cost below the `bound`."""

    sites: Indices
    bound: float


class _Relaxed(NamedTuple):
    """The sites that the relaxation picks at some multipliers, and the bound that it gives."""

    sites: Indices
    bound: float


def solve_median(
    problem: PMedian,
    start: Indices,
    count: int,
    neighbourhoods: Indices,
    enough: float | None = None,
) -> MedianSolution:
    """With `enough`, it ends as soon as it knows whether a choice can cost so little.

    `neighbourhoods` labels the points that lie near each other. A large problem is first solved
    with those merged. That gives only a start: the bound is always the true problem's.
    """
    _, labels = np.unique(neighbourhoods, return_inverse=True)
    multipliers = None
    merging_halves_it = 2 * labels.max() <= len(labels)
    if problem.costs.size >= SIZES.large and merging_halves_it:
        with problem.budget.only(MEDIAN.share_for_merged):
            merged = _Ascent(problem.with_points_merged(labels), start, count, None)
            start = merged.run(enough=None).sites
        multipliers = merged.best_multipliers[labels]
    return _Ascent(problem, start, count, multipliers).run(enough)


class _Ascent:
    """It starts from the given multipliers, or else from what the points pay at good sites."""

    def __init__(
        self, problem: PMedian, start: Indices, count: int, multipliers: Floats | None
    ) -> None:
        self._problem = problem
        self._count = count
        with problem.budget.only(MEDIAN.share_for_interchange):
            self._incumbent = interchange(problem, start, count)
        self._incumbent_cost = problem.total_cost(self._incumbent)
        self._restarts: set[bytes] = set()

        self._step = MEDIAN.first_warm_step
        if multipliers is None:
            self._step = MEDIAN.first_step
            multipliers = problem.costs_paid(self._incumbent)
        self._multipliers = np.minimum(multipliers, problem.caps)
        self._direction = np.zeros_like(problem.weights)
        self._idle_steps = 0
        self._bound = 0.0
        self.best_multipliers = self._multipliers

    def run(self, enough: float | None) -> MedianSolution:
        has_whole_totals = self._problem.has_whole_totals()
        for number in count_from(1):
            relaxed = self._relax()
            self._note_bound(relaxed.bound)
            self._restart_if_promising(relaxed.sites, number)
            if self._idle_steps >= MEDIAN.most_idle:
                self._step /= 2
                self._idle_steps = 0
            bound = float(np.ceil(self._bound - SEARCHED)) if has_whole_totals else self._bound
            if self._is_finished(bound, enough):
                break
            self._move_multipliers(relaxed)
        return MedianSolution(self._incumbent, min(bound, self._incumbent_cost))

    def _relax(self) -> _Relaxed:
        """Solve the relaxed problem at the present multipliers."""
        problem = self._problem
        savings = np.zeros(len(problem.radii))
        for batch, costs in problem.pass_over(np.arange(len(problem.costs)), operations=1):
            undercuts = self._multipliers[batch, None].astype(costs.dtype) - costs
            np.maximum(undercuts, 0, out=undercuts)
            savings += problem.weights[batch].astype(costs.dtype) @ undercuts

        ranking = np.where(problem.may_be_chosen, savings, -np.inf)
        greatest_first = np.argsort(-ranking, kind="stable")
        picked = np.sort(greatest_first[: len(self._incumbent)])
        total = float(problem.weights @ self._multipliers)
        bound = total - float(savings[picked].sum())
        rounding = ROUNDING_UNITS * total * float(np.finfo(problem.float_type).eps)
        return _Relaxed(picked, bound - rounding)

    def _note_bound(self, bound: float) -> None:
        if bound > self._bound + SEARCHED * self._incumbent_cost:
            self._idle_steps = 0
        else:
            self._idle_steps += 1
        if bound > self._bound:
            self._bound = bound
            self.best_multipliers = self._multipliers

    def _restart_if_promising(self, picked: Indices, number: int) -> None:
        """Run the interchange from sites that beat the incumbent, and at times from new ones."""
        problem = self._problem
        is_better = problem.total_cost(picked) < self._incumbent_cost
        is_due = (
            number % MEDIAN.steps_between_restarts == 0 and self._step < MEDIAN.step_for_restarts
        )
        is_new = picked.tobytes() not in self._restarts
        if not (is_better or (is_due and is_new)):
            return
        self._restarts.add(picked.tobytes())
        sites = interchange(problem, picked, self._count)
        cost = problem.total_cost(sites)
        if cost < self._incumbent_cost:
            self._incumbent = sites
            self._incumbent_cost = cost

    def _is_finished(self, bound: float, enough: float | None) -> bool:
        cost = self._incumbent_cost
        is_decided = enough is not None and (cost <= enough or bound > enough)
        is_proved = bound >= cost * (1 - SEARCHED)
        has_stalled = self._step < MEDIAN.least_step
        return is_decided or is_proved or has_stalled or not self._problem.budget.check_in()

    def _move_multipliers(self, relaxed: _Relaxed) -> None:
        """Raise a point's multiplier if no picked site undercuts it. Lower it if several do."""
        problem = self._problem
        costs = problem.usable(problem.costs[:, relaxed.sites], relaxed.sites)
        subgradient = 1 - np.count_nonzero(costs < self._multipliers[:, None], axis=1)
        may_move = (subgradient < 0) | (self._multipliers < problem.caps)
        self._direction = np.where(may_move, subgradient, 0) + MEDIAN.deflection * self._direction
        gap = MEDIAN.target * self._incumbent_cost - relaxed.bound
        squared_length = float(problem.weights @ self._direction**2) or 1.0
        distance = self._step * gap / squared_length
        self._multipliers = np.clip(self._multipliers + distance * self._direction, 0, problem.caps)
