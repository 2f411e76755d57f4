"""Runs the searches that a goal needs, in two stages.

1. Under a maximum reach, find a cover by discs of that radius. It has the fewest facilities or, for
   the goal coverage with a count, the most weight.
2. Fill up to the count, and raise the plan's value: shorten the reach, or raise the margin. After a
   cover of the most weight, this breaks ties by the shortest reach that still holds that weight.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...cover.confining import confine_for_margin
from ...cover.one_site import BestSite, as_best_site
from ...cover.sites import NO_SITES, Allocation, Sites
from ...cover.task import Task
from ...geometry.arrays import Places
from ...model.problem import Problem
from ...single.optimum.lawful import best_lawful, nearest_site
from .relaxation import Relaxation
from .search import Search
from .stranded import find_stranded
from .tuning import STAGES


@dataclass(frozen=True)
class Draft:
    """The `best` plan that a `search` found, and the bounds that were proved on the way."""

    search: Search
    best: Allocation
    least_count: int | None = None  # no plan with fewer new facilities keeps the maximum reach
    most_weight: float | None = None  # no plan with as many covers more within the maximum reach
    best_value: float | None = None  # no plan with as many has a greater value

    @property
    def task(self) -> Task:
        return self.search.task


@dataclass(frozen=True)
class Failure:
    """No plan was found. It `is_proved` if none exists.

    No lawful site reaches the `stranded` points. The `decisive` ones are as for a `Search`.
    """

    is_proved: bool
    least_count: int | None = None
    stranded: Places = field(default_factory=lambda: np.empty(0, complex))
    decisive: Places = field(default_factory=lambda: np.empty(0, complex))


def draft_plan(
    problem: Problem, task: Task, count: int | None, generator: np.random.Generator, effort: float
) -> Draft | Failure:
    """`problem` is the caller's. `task` has its points, with the shortest reach as the goal."""
    return _Drafter(problem, generator, effort, is_rough=False).draft(task, count)


def draft_roughly(
    problem: Problem, task: Task, count: int | None, generator: np.random.Generator, effort: float
) -> Draft | Failure:
    """As `draft_plan`, for a plan that is only a start. It spends nothing on an exact single site,
    on a bound for the most weight, or on ties."""
    return _Drafter(problem, generator, effort, is_rough=True).draft(task, count)


@dataclass(frozen=True)
class _Drafter:
    problem: Problem
    generator: np.random.Generator
    effort: float
    is_rough: bool

    def draft(self, task: Task, count: int | None) -> Draft | Failure:
        """Run the two stages. Where no land is lawful, only the existing facilities can serve."""
        problem = self.problem
        land = problem.land_only
        if land.is_confined and nearest_site(land, any_site=True) is None:
            if len(task.existing_places):
                count = 0
            elif problem.max_reach is None:  # with one, the first stage lists the stranded points
                return Failure(is_proved=True)
        if count is not None:
            count = min(count, len(task.points))

        if problem.max_reach is None:
            search = self._search(task)
            with problem.progress.stage(0, 0.7):
                return self._raise_value(Draft(search, task.allocate(NO_SITES)), count, 1.0)

        seeks_most = problem.goal.counts_weight and count is not None
        with problem.progress.stage(0, 0.35):
            if seeks_most:
                cover = self._cover_most(task, count or 0)
            else:
                cover = self._cover_with_fewest(task, count)
        if isinstance(cover, Failure) or (seeks_most and self.is_rough):
            return cover
        with problem.progress.stage(0.35, 0.7):
            return self._raise_value(cover, count, STAGES.share_after_cover)

    def _cover_with_fewest(self, task: Task, count: int | None) -> Draft | Failure:
        """A cover within the maximum reach. With a count, it stops as soon as so many will do."""
        search = self._search(task)
        is_stranded = find_stranded(task, search.survey)
        can_leave_them_out = task.is_for_share and task.weights @ ~is_stranded >= task.needed
        if is_stranded.any() and not can_leave_them_out:
            return Failure(is_proved=True, stranded=task.points[is_stranded])

        guessed_count = len(task.points) // STAGES.guessed_points_per_facility
        search.grant_work(guessed_count, STAGES.share_for_fewest)
        best = search.find_any_cover()
        if best is None:
            return Failure(is_proved=False, decisive=task.points[search.is_decisive])

        relaxation = Relaxation(task, search.is_decisive, lowest_threshold=-np.inf)
        least_count = 0
        for patience in STAGES.patiences_for_fewest:
            best = search.remove_facilities(best, -np.inf, max(count or 0, least_count), patience)
            placed = len(best.sites)
            if least_count < placed:
                verdict = relaxation.judge(-np.inf, placed - 1, task.max_reach)
                least_count = max(least_count, verdict.least_count)
            # It is decided once the plan has no more than are wanted, or no plan can have so few.
            wanted = placed - 1 if count is None else count
            if placed <= wanted or least_count > wanted:
                break

        if count is not None and len(best.sites) > count:
            decisive = task.points[search.is_decisive]
            return Failure(least_count > count, least_count, decisive=decisive)
        return Draft(search, best, least_count=least_count)

    def _cover_most(self, task: Task, count: int) -> Draft | Failure:
        """The most weight within the maximum reach. The draft's task then needs as much weight."""
        task = replace(task, needed=0.0)
        search = self._search(task)
        search.grant_work(count)
        most_weight = None
        if self._has_exact_answer(task, count):
            best, most_weight = self._most_covering_site(task)
        else:
            best = search.cover_most(count)
            if not self.is_rough:
                relaxation = Relaxation(task, search.is_decisive, lowest_threshold=-np.inf)
                most_weight = relaxation.judge(-np.inf, count, task.max_reach).most_weight
        if most_weight is not None and (task.weights % 1 == 0).all():
            most_weight = float(np.floor(most_weight + task.weight_tolerance))

        # That the search covered nobody is no proof that nobody can be covered.
        if task.weight_in_reach(best) == 0:
            is_stranded = find_stranded(task, search.survey)
            if is_stranded.all():
                return Failure(is_proved=True, stranded=task.points)
            reachable = task.points[~is_stranded]
            best = task.allocate(task.best_site_for(reachable[:1]).site)

        as_much = replace(task, needed=task.weight_in_reach(best) - task.weight_tolerance)
        return Draft(self._search(as_much), best, most_weight=most_weight)

    def _most_covering_site(self, task: Task) -> tuple[Allocation, float]:
        """The plan of the one site that covers most, and a weight that no site exceeds."""
        found = best_lawful(self.problem)
        if found is None:
            return task.allocate(NO_SITES), 0.0
        site = Sites(found.best.place, np.zeros(1))
        return task.allocate(site), found.bound / 100 * float(task.weights.sum())

    def _raise_value(self, start: Draft, count: int | None, share_of_work: float) -> Draft:
        """The best plan found from the start, with `count` facilities or else as many as it has."""
        search = start.search
        sites = start.best.sites
        if self.problem.goal.pushes:
            search, sites = self._turn_to_margin(start)

        best_value = None
        if search.task.is_for_share and self._has_exact_answer(search.task, count):
            single = self._best_single_site(search.task)
            if single is not None:
                sites, best_value = single

        search.grant_work(count or len(sites), share_of_work)
        filled = search.add_facilities(sites, len(sites) if count is None else count)
        return replace(start, search=search, best=search.improve(filled), best_value=best_value)

    def _turn_to_margin(self, start: Draft) -> tuple[Search, Sites]:
        """A search for the margin, and the start's busy facilities on land that is lawful in it."""
        places = start.best.sites.place
        groups = start.task.groups(start.best)[: len(places)]
        served = {k: start.task.points[group] for k, group in enumerate(groups) if len(group)}
        task = confine_for_margin(start.task, list(served.values()))
        search = Search(task, self.generator, self.effort, start.search.is_decisive)
        sites = NO_SITES
        for number, points in served.items():
            site = task.lawful_sites(places[[number]])
            if not len(site):
                site = task.best_site_for(points).site
            sites = sites.join(site)
        return search, sites

    def _best_single_site(self, task: Task) -> BestSite | None:
        """The exact best site for the weight that the task needs, if any is lawful."""
        share = self.problem.share
        if share is not None:
            share = share.needing(task.needed + task.weight_tolerance)
        found = best_lawful(replace(task.problem, share=share))
        return None if found is None else as_best_site(task.problem, found)

    def _has_exact_answer(self, task: Task, count: int | None) -> bool:
        """Whether the search for one site is to answer this question."""
        return count == 1 and not len(task.existing_places) and not self.is_rough

    def _search(self, task: Task) -> Search:
        return Search(task, self.generator, self.effort)
