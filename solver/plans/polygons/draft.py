"""Searches for good sites for polygons. It is a heuristic.

The heart of it is `Drafter._plan_and_refine`: plan on a sample, improve on the polygons, and refine
the sample where it misled. The goals use that as follows.

- The most weight, and the reach or the margin with no maximum reach: once.
- The reach with a count: once, without the maximum. The result may break it, and is then no plan.
- The fewest: once for the sample's own fewest. The polygons reach beyond the sample, so facilities
  are then added until they too are within the maximum reach.
- The margin under a maximum reach: first as for the reach, which gives a plan to fall back on, and
  then again for the margin.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...cover.budget import growth_of_work
from ...cover.confining import confine_for_margin
from ...cover.one_site import as_best_site
from ...cover.sites import Sites
from ...cover.task import Task
from ...geometry.arrays import Places
from ...model.goals import COVERAGE, MARGIN, REACH, Goal
from ...single.optimum.area_best import is_out_of_reach
from ...single.optimum.lawful import best_lawful
from ..anywhere import Failure, Search, draft_roughly
from .ascent import improve_cover_of_share
from .cells import Cells, refine_along_rims
from .descent import improve_cover_of_all
from .layout import Layout, PolygonTask
from .question import Question
from .service import EXACTLY
from .tuning import DRAFT


@dataclass(frozen=True)
class Findings:
    """What the last search learnt beside its sites, for `claims` to use.

    The `decisive` sample points decided that search. No lawful site reaches the `stranded` ones.
    """

    cells: Cells  # as far as they have been refined
    decisive: Places = field(default_factory=lambda: np.empty(0, complex))
    stranded: Places = field(default_factory=lambda: np.empty(0, complex))
    is_impossible: bool = False  # whether it is proved that there is no plan
    # If the question has an exact answer, its bound: a value, or for the most weight a percentage.
    exact_bound: float | None = None


@dataclass(frozen=True)
class Draft:
    """The `best` layout that was found for a task, if any. It may break the maximum reach."""

    task: PolygonTask
    best: Layout | None
    findings: Findings


class _Start(NamedTuple):
    """Sites to improve on, if any were found, and the sample's task with its goal and its rules."""

    sample: Task
    sites: Sites | None
    findings: Findings


@dataclass(frozen=True)
class Drafter:
    question: Question
    generator: np.random.Generator

    def draft(self) -> Draft:
        question = self.question
        cells = question.first_cells()
        if not question.problem.goal.pushes:
            return self._for_reach_or_weight(cells)
        if question.max_reach is None:
            return self._plan_and_refine(cells, MARGIN, question.count)
        by_reach = self._for_reach_or_weight(cells)
        if by_reach.best is None or not question.keeps_reach(by_reach.best):
            return by_reach
        return self._for_margin_within(question.max_reach, by_reach.best, by_reach.findings)

    def _for_reach_or_weight(self, cells: Cells) -> Draft:
        question = self.question
        max_reach = question.max_reach
        if question.seeks_most:
            return self._plan_and_refine(
                cells, COVERAGE, question.count, sample_reach=max_reach, polygon_reach=max_reach
            )
        if question.count is not None:
            return self._plan_and_refine(cells, REACH, question.count)
        draft = self._plan_and_refine(cells, REACH, None, sample_reach=max_reach)
        return self._try_one_fewer(self._add_until_within_reach(draft))

    def _for_margin_within(self, max_reach: float, by_reach: Layout, findings: Findings) -> Draft:
        """A new plan for the margin, or the plan for the reach once moved, whichever is better."""
        question = self.question
        count = len(by_reach.sites)
        if not count:
            task = self._task_for_margin(findings.cells, [])
            return Draft(task, task.measure(by_reach.sites, EXACTLY), findings)

        # The sample is given a shorter reach, so that the polygons round it keep the true one.
        sample_reach = max_reach
        if not question.has_exact_answer(count):
            sample_reach = max(max_reach - self._sample_error(findings.cells, by_reach), 0)
        anew = self._plan_and_refine(
            findings.cells, MARGIN, count, sample_reach=sample_reach, polygon_reach=max_reach
        )
        task = anew.task
        if anew.best is None:
            served = by_reach.partition.corners()[:count] if question.covers_all else []
            task = self._task_for_margin(anew.findings.cells, served)

        places = by_reach.sites.place
        gains = question.problem.measure(places).clearance ** 2
        _, best = self._improve(task, Sites(places, gains), restarts=False)
        if anew.best is not None and anew.best.value >= best.value:
            best = anew.best
        return Draft(task, task.measure(best.sites, EXACTLY), anew.findings)

    def _plan_and_refine(
        self,
        cells: Cells,
        goal: Goal,
        count: int | None,
        *,
        sample_reach: float | None = None,
        polygon_reach: float | None = None,
    ) -> Draft:
        """The best of the plans for ever finer cells.

        `sample_reach` is the maximum reach in the search on the sample, and `polygon_reach` that in
        the moves on the polygons. By default there is none.
        """
        question = self.question
        can_refine = not question.covers_all and not question.has_exact_answer(count)
        layouts = []
        for _ in range(1 + DRAFT.most_refinements):
            start = self._plan_on_sample(cells, goal, count, sample_reach)
            task = self._on_polygons(start.sample.with_max_reach(polygon_reach))
            if start.sites is None:
                break
            as_planned, improved = self._improve(task, start.sites, restarts=goal is not MARGIN)
            layouts.append(improved)
            if not can_refine or not self._misleads(start.sample, as_planned):
                break
            places = as_planned.partition.sites
            progress = question.problem.progress
            cells = refine_along_rims(cells, places, as_planned.radii, DRAFT.rim_cells, progress)
        best = max(layouts, key=self._rank, default=None)
        return Draft(task, best, replace(start.findings, cells=cells))

    def _plan_on_sample(
        self, cells: Cells, goal: Goal, count: int | None, max_reach: float | None
    ) -> _Start:
        question = self.question
        sample = question.sample_task(cells, max_reach)
        if question.has_exact_answer(count):
            if goal is MARGIN:
                sample = confine_for_margin(sample, [])
            return self._best_single_site(sample, goal, Findings(cells))

        effort = max(question.effort.level // DRAFT.effort_divisor, 1) * question.effort.share
        problem = replace(sample.problem, goal=goal)
        found = draft_roughly(problem, sample, count, self.generator, effort)
        if not isinstance(found, Failure):
            decisive = sample.points[found.search.is_decisive]
            return _Start(found.task, found.best.sites, Findings(cells, decisive))

        # Corners are true demand, so what rules out a plan for them rules one out for the polygons.
        is_impossible = found.is_proved and question.covers_all
        findings = Findings(cells, found.decisive, found.stranded, is_impossible)
        if goal is COVERAGE:  # what can be reached may lie between the sample's points
            return self._best_single_site(sample, goal, findings)
        return _Start(sample, None, findings)

    def _best_single_site(self, sample: Task, goal: Goal, findings: Findings) -> _Start:
        """By the search for one site, on the polygons. It takes only the rules from the sample."""
        question = self.question
        share = question.demand.share(question.fraction)
        problem = replace(sample.problem, goal=goal, share=share)
        found = best_lawful(problem)
        if found is None:
            if goal is COVERAGE and not len(question.existing_places):
                findings = replace(findings, is_impossible=is_out_of_reach(problem, share))
            return _Start(sample, None, findings)

        site, value_bound = as_best_site(problem, found)
        if question.has_exact_answer(question.count) and goal is question.problem.goal:
            findings = replace(
                findings, exact_bound=found.bound if goal is COVERAGE else value_bound
            )
        return _Start(sample, site, findings)

    def _improve(
        self, task: PolygonTask, sites: Sites, *, restarts: bool, share_of_work: float = 1.0
    ) -> tuple[Layout, Layout]:
        """The layout of these sites, and the best that is found from it on the polygons."""
        question = self.question
        growth = growth_of_work(len(question.demand.pieces) / DRAFT.usual_pieces, DRAFT.most_growth)
        task.budget.grant(share_of_work * growth * question.effort.amount * DRAFT.work_per_effort)
        start = task.measure(sites)
        if not len(sites):
            return start, start
        if not task.covers_all:
            return start, improve_cover_of_share(task, start)
        may_restart = restarts and len(sites) < DRAFT.few_facilities
        return start, improve_cover_of_all(task, start, self.generator if may_restart else None)

    def _add_until_within_reach(self, draft: Draft) -> Draft:
        """Add facilities until not only the sample but the polygons keep the maximum reach."""
        question = self.question
        tolerance = question.problem.tolerance
        longest = question.problem.reach_limit
        best = draft.best
        if best is None or longest <= 2 * tolerance:  # no number of such discs holds an area
            return draft

        sample = draft.task.sample
        for number in range(DRAFT.most_additions):
            if question.keeps_reach(best):
                break
            count = len(best.sites)
            lack_of_area = (float(best.radii.max()) / longest) ** 2 - 1
            more = int(np.clip(count * lack_of_area * DRAFT.share_of_lack, 1, count + 1))
            if question.covers_all:
                if number >= DRAFT.most_additions // 2:  # time is short: one for every gap
                    more = int((best.radii > longest).sum())
                sites, stranded = _add_at_far_corners(sample, best, more, longest)
                if len(stranded):
                    findings = replace(draft.findings, stranded=stranded, is_impossible=True)
                    return Draft(draft.task, best, findings)
            else:
                search = Search(sample, self.generator, effort=1)
                sites = search.add_facilities(best.sites, count + more).sites
            share = DRAFT.share_for_addition / (1 + number)
            _, best = self._improve(draft.task, sites, restarts=True, share_of_work=share)
        return replace(draft, best=best)

    def _try_one_fewer(self, draft: Draft) -> Draft:
        """For a share, plan again with one facility less.

        It is tried if n − 1 discs of the maximum reach have more area than n of the present reach.
        """
        question = self.question
        best = draft.best
        if best is None or question.covers_all or len(best.sites) < 2:
            return draft
        discs = len(best.radii)
        max_reach = question.max_reach or 0.0
        if not discs * float(best.radii.max()) ** 2 < (discs - 1) * max_reach**2:
            return draft
        fewer = self._plan_and_refine(draft.findings.cells, REACH, len(best.sites) - 1)
        if fewer.best is not None and question.keeps_reach(fewer.best):
            best = fewer.best
        return Draft(draft.task, best, fewer.findings)

    def _rank(self, layout: Layout) -> tuple[bool, int, float]:
        """More is better. For the fewest, the maximum reach and the count come before the value."""
        if self.question.count is not None:
            return True, 0, layout.value
        return self.question.keeps_reach(layout), -len(layout.sites), layout.value

    def _misleads(self, sample: Task, layout: Layout) -> bool:
        """Whether the sample gives these sites quite another value than the polygons do."""
        allocation = sample.allocate(layout.sites)
        if self.question.seeks_most:
            error = abs(sample.weight_in_reach(allocation) - layout.value)
            return error > DRAFT.misleading * layout.value
        if layout.value == -np.inf:
            return True
        error = abs(allocation.value - layout.value)
        return bool(error > DRAFT.misleading * layout.radii.max() ** 2)

    def _sample_error(self, cells: Cells, layout: Layout) -> float:
        """About how much farther the polygons are from the layout's sites than the sample is."""
        if self.question.covers_all:
            return float(cells.radius.max())
        is_on_rim = cells.on_rims(layout.partition.sites, layout.radii)
        if is_on_rim.any():
            cells = cells[is_on_rim]
        return float(np.average(cells.radius, weights=cells.weight))

    def _task_for_margin(self, cells: Cells, served: list[Places]) -> PolygonTask:
        """`served` has groups of points, each of which must keep a lawful site."""
        sample = self.question.sample_task(cells, self.question.max_reach)
        groups = [points for points in served if len(points)]
        return self._on_polygons(confine_for_margin(sample, groups))

    def _on_polygons(self, sample: Task) -> PolygonTask:
        question = self.question
        return PolygonTask(
            sample, question.demand, None if question.seeks_most else question.needed
        )


def _add_at_far_corners(
    sample: Task, layout: Layout, more: int, longest: float
) -> tuple[Sites, Places]:
    """The layout's sites, with the nearest lawful site to each of its `more` worst served corners.

    It also returns the first corner, if any, that is beyond the `longest` reach of every facility
    that there could be.
    """
    sites = layout.sites
    for corner in layout.partition.far_corners()[:more]:
        nearest = sample.best_site_for(np.array([corner])).site
        distances = np.abs(nearest.join(sample.existing).place - corner)
        if distances.min(initial=np.inf) > longest:
            return sites, np.array([corner])
        sites = sites.join(nearest)
    return sites, np.empty(0, complex)
