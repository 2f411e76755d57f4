"""Seeks one cover by discs at one threshold, by swaps among a pool of sites. It is a heuristic.

The swaps see only a few points, which stand for the demand:

- Few points decide a cover of all. So it is sought for the *decisive* points. If the sites that it
  finds miss others, the worst served of those become decisive too, and it is sought again.
- A cover of a share is sought for a coarse copy of the demand. If the sites then hold too little of
  the true demand, it is sought again for more weight.

Whatever is returned has been measured on all the true points.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...cover import work
from ...cover.merging import WeightedPoints, cluster_on_grid, coarse_copy, first_of_each
from ...cover.sites import NO_SITES, Allocation, Sites
from ...cover.swaps import Cover
from ...cover.task import Task
from ...geometry.arrays import Mask, run_argmin
from .moves import polish
from .pool import Pool
from .tuning import COVERS


class _Trial(NamedTuple):
    """A cover of the points that the existing facilities leave, and the weight needed of these."""

    cover: Cover
    needed: float

    @property
    def sites(self) -> Sites:
        return NO_SITES.join(*self.cover.sites)


class Covers:
    """It marks further points in `is_decisive` as it goes. A `patience` is as in `tuning`."""

    def __init__(
        self,
        task: Task,
        survey: Sites,
        is_decisive: Mask,
        generator: np.random.Generator,
        effort: float,
    ) -> None:
        self._task = task
        self._survey = survey
        self._is_decisive = is_decisive
        self._generator = generator
        self._effort = effort
        self._remembered = NO_SITES
        self._coarse: WeightedPoints | None = None  # made for the first cover of a share

    def attempt(
        self, start: Sites, threshold: float, count: int, patience: float, to_beat: float = np.inf
    ) -> Allocation | None:
        """A plan of `count` facilities that meets the threshold, from some sites to start with.

        Failing that, it returns the best plan seen whose value is above `to_beat`, if there was
        one.
        """
        task = self._task
        if not task.is_for_share:
            self._choose_first_decisive(COVERS.decisive_per_facility * count)
        sites = start
        near_miss = None
        extra_weight = 0.0
        while task.budget.check_in():
            trial = self._set_up(sites, threshold, count)
            trial.cover.reduce_to(count)
            swaps = self._most_swaps(trial.cover, patience)
            if task.is_for_share:
                has_covered = trial.cover.swap_to_cover_weight(trial.needed + extra_weight, swaps)
            else:
                has_covered = trial.cover.swap_to_cover_all(swaps)
            sites = trial.sites

            allocation = task.allocate(sites)
            if self.is_met(threshold, allocation):
                return allocation
            polished = polish(task, allocation, to_beat=min(to_beat, threshold))
            if self.is_met(threshold, polished):
                return polished
            if polished.value > to_beat:
                near_miss = polished
                to_beat = polished.value
            if not has_covered:
                break

            # The swaps succeeded, but the points that they saw misled them.
            if task.is_for_share:
                covered = float(task.weights @ self._covered_points(threshold, allocation))
                extra_weight = 2 * extra_weight + task.needed - covered
            elif not self._make_worst_decisive(threshold, allocation):
                break
        return near_miss

    def cover_all_with_any_count(self) -> Allocation | None:
        """A plan that has every point within the maximum reach, if one is found."""
        task = self._task
        self._choose_first_decisive(
            min(len(task.points) // COVERS.points_per_decisive, COVERS.most_decisive)
        )
        sites = NO_SITES
        while True:
            trial = self._set_up(sites, -np.inf)
            swaps = 0
            if task.budget.check_in():
                swaps = self._most_swaps(trial.cover, COVERS.first_patience)
            if not trial.cover.swap_to_cover_all(swaps):
                trial.cover.add_to_cover_all()
            sites = trial.sites
            allocation = task.allocate(sites)
            if self.is_met(-np.inf, allocation):
                return allocation
            if not self._make_worst_decisive(-np.inf, allocation):
                return None

    def cover_share_with_any_count(self) -> Allocation | None:
        """A plan that has the needed weight within the maximum reach, if one is found."""
        task = self._task
        unneeded = task.weights.sum() - task.needed
        sites = NO_SITES
        for step in range(COVERS.steps_to_all + 1):
            trial = self._set_up(sites, -np.inf)
            trial.cover.add_to_cover_weight(trial.needed + step * unneeded / COVERS.steps_to_all)
            sites = trial.sites
            allocation = task.allocate(sites)
            if self.is_met(-np.inf, allocation):
                return allocation

        # Even a cover of all the coarse copy was too little, so serve the heaviest points in turn.
        for point in np.argsort(-task.weights, kind="stable").tolist():
            if allocation.scores[point] == -np.inf:
                own_site = task.best_site_for(task.points[[point]]).site
                allocation = task.allocate(allocation.sites.join(own_site))
                if self.is_met(-np.inf, allocation):
                    return allocation
        return None

    def cover_most(self, count: int) -> tuple[Allocation, int]:
        """A plan with much weight within the maximum reach, and how many points the swaps saw."""
        task = self._task
        trial = self._set_up(NO_SITES, -np.inf, count)
        cover = trial.cover
        cover.add_to_cover_weight(float(cover.weights.sum()) - task.weight_tolerance, count)
        for _ in range(COVERS.annealings):
            if task.budget.check_in():
                swaps = self._most_swaps(cover, COVERS.annealing_patience)
                cover.swap_to_cover_weight(np.inf, swaps)
        return task.allocate(trial.sites), len(cover.weights)

    def is_met(self, threshold: float, allocation: Allocation) -> bool:
        """Whether a plan's discs at this threshold cover what the task needs."""
        task = self._task
        is_covered = self._covered_points(threshold, allocation)
        if task.is_for_share:
            return bool(task.weights @ is_covered >= task.needed)
        return bool(is_covered.all())

    def remember(self, sites: Sites) -> None:
        """Offer these sites to all later covers."""
        new = sites[~np.isin(sites.place, self._remembered.place)]
        self._remembered = new.join(self._remembered)[: COVERS.most_remembered]

    def _set_up(self, sites: Sites, threshold: float, count: int = 0) -> _Trial:
        """The swap search on the points that stand for the demand, with these sites in place."""
        task = self._task
        points, weights = self._stand_ins(count)
        is_open = task.beyond_existing(points, threshold)
        points = points[is_open]
        known = self._survey.join(self._remembered)
        pool = Pool(task, points, threshold, known, self._generator)
        middle = points.sum() / max(len(points), 1)
        remoteness = np.abs(points - middle)
        cover = Cover(weights[is_open], remoteness, pool.block, task.budget, self._generator)
        for number, radius in enumerate(task.radii(sites, threshold)):
            cover.add(sites[number : number + 1], np.abs(points - sites.place[number]) <= radius)
        return _Trial(cover, task.needed - float(weights @ ~is_open))

    def _stand_ins(self, count: int) -> WeightedPoints:
        task = self._task
        if not task.is_for_share:
            points = task.points[self._is_decisive]
            return WeightedPoints(points, np.ones(len(points)))
        if self._coarse is None:
            most = max(COVERS.coarse_points, COVERS.coarse_points_per_facility * count)
            self._coarse = coarse_copy(task.points, task.weights, most)
        return self._coarse

    def _covered_points(self, threshold: float, allocation: Allocation) -> Mask:
        task = self._task
        sites = allocation.sites.join(task.existing)
        if not len(sites):
            return np.zeros(len(task.points), bool)
        # A little wider than the swaps' discs, so that rounding loses no point that they covered.
        radii = task.radii(sites, threshold) + task.problem.tolerance / 4
        trips = np.abs(task.points - sites.place[allocation.facility])
        return trips <= radii[allocation.facility]

    def _choose_first_decisive(self, count: int) -> None:
        """Start with about so many evenly spread points, unless some are decisive already."""
        points = self._task.points
        if len(points) <= max(2 * count, COVERS.all_decisive):
            self._is_decisive[:] = True
        elif not self._is_decisive.any():
            labels = cluster_on_grid(points, max(count, COVERS.least_decisive))
            self._is_decisive[first_of_each(labels)] = True

    def _make_worst_decisive(self, threshold: float, allocation: Allocation) -> bool:
        """Mark the farthest missed point in each quadrant round each facility.

        Returns whether there was any that had not been decisive.
        """
        task = self._task
        missed = np.flatnonzero(~self._covered_points(threshold, allocation) & ~self._is_decisive)
        facility = allocation.facility[missed]
        places = np.append(allocation.sites.place, task.existing_places)
        offsets = task.points[missed]
        if len(places):
            offsets = offsets - places[facility]
        quadrant = np.where(offsets.real > 0, 2, 0) + np.where(offsets.imag > 0, 1, 0)
        sectors = 4 * facility + quadrant
        by_sector = np.argsort(sectors, kind="stable")
        farthest = run_argmin(-np.abs(offsets[by_sector]), sectors[by_sector])
        self._is_decisive[missed[by_sector][farthest]] = True
        return len(missed) > 0

    def _most_swaps(self, cover: Cover, patience: float) -> int:
        full_patience = self._effort * min(
            COVERS.swaps_beyond_facilities + len(cover),
            COVERS.swaps_per_point * len(cover.weights),
            COVERS.swaps_per_facility * len(cover),
        )
        affordable = self._task.budget.remaining / work.SWAP_IN_PLANE
        return int(min(patience * full_patience, affordable)) + COVERS.least_swaps
