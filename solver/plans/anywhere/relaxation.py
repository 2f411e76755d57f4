"""How many discs a cover of points needs at least, and how much so many can hold at most.

`cover.lagrangian` has the bound, which is true for any multipliers if the fullest disc is not
underrated. To make it affordable, the task is replaced by one that is easier, never by one that is
harder. A bound on an easier task is a bound on the true one.

- A cover of all must also cover any sample of the points.
- For a share, near points are merged, and every disc is widened by as much as a point was moved.
- The endless lawful sites are replaced by a list of discs, of which `discs` proves that each lawful
  disc's points lie in one.

Among dense points, widened discs would give a weak bound for a share. There the multipliers are
fitted to some discs only, and the fullest of all is then found by branch and bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...cover.lagrangian import LagrangianBound
from ...cover.merging import Merged, cluster_on_grid, first_of_each, merge_on_grid
from ...cover.multipliers import fit_for_share, least_counts_to_cover_all, multipliers_for_share
from ...cover.task import Task
from ...cover.tuning import MULTIPLIERS
from ...geometry.arrays import Floats, Mask, Pairs, Places
from ...geometry.point_sets import about_so_many, points_in_discs
from .discs import (
    MovableDiscs,
    affordable_points,
    fullest_disc,
    lawful_squares,
    list_discs,
    movable_discs,
)
from .tuning import DISCS


class Verdict(NamedTuple):
    """At a threshold, no plan with fewer than `least_count` new facilities covers what is needed.

    For a share, no plan with the count that was asked covers more than `most_weight`.
    """

    least_count: int
    most_weight: float = np.inf


class Relaxation:
    """Judges thresholds from `lowest_threshold` up.

    `is_decisive` marks the points that decided the search. They are the ones worth a multiplier.
    """

    def __init__(self, task: Task, is_decisive: Mask, lowest_threshold: float) -> None:
        self._task = task
        self._is_decisive = is_decisive
        self._squares = lawful_squares(task, lowest_threshold)

    @property
    def most_gain(self) -> float:
        """No site that is of any use has a greater gain."""
        return float(self._task.existing.join(self._squares.sites).gain.max(initial=0))

    def judge(self, threshold: float, count: int, typical_radius: float) -> Verdict:
        """It tries to rule out `count` facilities. The typical radius only sizes the sample."""
        if self._task.is_for_share:
            return self._judge_share(threshold, count, typical_radius)
        return Verdict(self._least_count_for_all(threshold, count, typical_radius))

    def _least_count_for_all(self, threshold: float, count: int, typical_radius: float) -> int:
        task = self._task
        points = self._sample_for_all(typical_radius)
        points = points[task.beyond_existing(points, threshold)]
        if not len(points):
            return 0
        members = list_discs(task, self._squares, points, threshold)
        if not _is_in_some_disc(members, len(points)).all():
            return self._more_than_any_count
        least_count = 0
        for found in least_counts_to_cover_all(members, len(points), task.budget):
            least_count = max(least_count, found)
            if least_count > count:
                break
        return least_count

    def _judge_share(self, threshold: float, count: int, typical_radius: float) -> Verdict:
        task = self._task
        sample = self._sample_for_share(typical_radius)
        is_open = task.beyond_existing(sample.points, threshold, widening=sample.moved)
        by_existing = float(sample.weights @ ~is_open)
        points = sample.points[is_open]
        if not len(points):
            return Verdict(0, by_existing)
        if len(points) > max(DISCS.dense_points, affordable_points(points, typical_radius)):
            return self._judge_dense_share(threshold, count)

        members = list_discs(task, self._squares, points, threshold, widening=sample.moved)
        is_reachable = _is_in_some_disc(members, len(points))
        if not is_reachable.any():
            return self._without_new_facilities(by_existing)
        weights = np.where(is_reachable, sample.weights[is_open], 0)
        bounds = [
            _bound_of(found.values, found.fullest, weights, by_existing)
            for found in multipliers_for_share(members, weights, max(count, 1), task.budget)
        ]
        return self._best_verdict(bounds, count, by_existing + float(weights.sum()))

    def _judge_dense_share(self, threshold: float, count: int) -> Verdict:
        """The true points get multipliers, and the fullest disc is sought among all lawful ones."""
        task = self._task
        is_open = task.beyond_existing(task.points, threshold)
        by_existing = float(np.where(is_open, 0, task.weights).sum())
        points = task.points[is_open]
        weights = task.weights[is_open]
        discs = movable_discs(task, self._squares, points, threshold)
        if discs is None:
            return self._without_new_facilities(by_existing)

        multipliers = self._fit_to_some(discs, points, weights, max(count, 1))
        fullest = fullest_disc(discs, points, multipliers, task.problem.progress)
        bound = _bound_of(multipliers, fullest, weights, by_existing)
        return self._best_verdict([bound], count, float(task.weights.sum()))

    def _fit_to_some(
        self, discs: MovableDiscs, points: Places, weights: Floats, count: int
    ) -> Floats:
        """Multipliers for the points, fitted to a merged copy and to evenly spread discs."""
        progress = self._task.problem.progress
        labels = cluster_on_grid(points, DISCS.lattice_points)
        coarse = merge_on_grid(points, weights, DISCS.lattice_points)

        probes = discs.centre[about_so_many(MULTIPLIERS.probes, of=len(discs))]
        _, held = progress.call(points_in_discs, probes, discs.disc_radius.max(), coarse.points)
        points_per_disc = len(held) / min(len(discs), MULTIPLIERS.probes) + 1
        affordable = int(DISCS.most_fitted_entries / points_per_disc)
        widest_first = discs[np.argsort(-discs.disc_radius, kind="stable")]
        some = widest_first[first_of_each(cluster_on_grid(widest_first.centre, affordable))]

        # Slightly wider discs leave less for the discs between them to find.
        radii = some.disc_radius + DISCS.fitted_widening * some.radius
        members = progress.call(points_in_discs, some.centre, radii, coarse.points)
        fitted = fit_for_share(members, coarse.weights, count, self._task.budget)
        return weights * (fitted.values / coarse.weights)[labels]

    def _sample_for_all(self, typical_radius: float) -> Places:
        """Some of the true points: few enough that all their discs can be listed."""
        points = self._task.points
        has_too_many = affordable_points(points, 2 * typical_radius) < len(points)
        if has_too_many and self._is_decisive.any():
            points = points[self._is_decisive]
        labels = cluster_on_grid(points, affordable_points(points, typical_radius))
        return points[first_of_each(labels)]

    def _sample_for_share(self, typical_radius: float) -> Merged:
        """Merged points: few enough for all their crossings, unless that moves them too far."""
        task = self._task
        affordable = affordable_points(task.points, typical_radius)
        merged = merge_on_grid(task.points, task.weights, affordable)
        if merged.moved <= typical_radius / DISCS.radius_over_lattice:
            return merged
        return merge_on_grid(task.points, task.weights, DISCS.lattice_points)

    def _best_verdict(self, bounds: list[LagrangianBound], count: int, total: float) -> Verdict:
        """Each of the bounds is true, and so is the best of them. No plan exceeds the total."""
        least_count = max(bound.least_count(self._task.needed) for bound in bounds)
        most_weight = min(bound.most_weight(count) for bound in bounds)
        return Verdict(least_count, min(most_weight, total))

    def _without_new_facilities(self, by_existing: float) -> Verdict:
        """The verdict where no lawful disc adds to what the existing facilities cover."""
        is_enough = by_existing >= self._task.needed
        return Verdict(0 if is_enough else self._more_than_any_count, by_existing)

    @property
    def _more_than_any_count(self) -> int:
        """It stands for "no count will do", as no plan needs more facilities than points."""
        return len(self._task.points) + 1


def _bound_of(
    multipliers: Floats, fullest: float, weights: Floats, by_existing: float
) -> LagrangianBound:
    unpriced = float((weights - multipliers).sum())
    return LagrangianBound(free=by_existing + unpriced, fullest=fullest)


def _is_in_some_disc(members: Pairs, points: int) -> Mask:
    _, point = members
    return np.bincount(point, minlength=points) > 0
