"""Plans several facilities: runs the cover searches that the goal needs, then bounds the result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Mask, Places
from ...geometry.tolerances import SEARCHED
from ...model.goals import REACH
from ...model.problem import Problem
from ...results import Plan
from ...single.optimum.lawful import best_lawful, nearest_site
from .bounds import LagrangianBound, value_bound
from .finish import finish
from .limits import stranded, within_hull
from .search import Search, harder
from .task import NO_SITES, Allocation, Sites, Task
from .work import Effort, Work

DEFAULT_EFFORT = 10


def make_plan(
    problem: Problem,
    points: Places,
    weights: Floats,
    count: int | None,
    existing: Places,
    seed: int,
    effort: Effort,
) -> Plan:
    """`points` and `weights` are the caller's, with any that weigh nothing."""
    # Sorted, so that the order of the input changes nothing.
    distinct, merged = np.unique(points[weights > 0], return_inverse=True)
    amounts = np.bincount(merged, weights[weights > 0]).astype(float)
    needed = problem.share.needed if problem.share else np.inf
    task = Task(
        replace(problem, goal=REACH, share=None),
        distinct,
        amounts,
        needed,
        existing,
        Work(problem.progress, effort.share),
    )
    planner = Planner(problem, task, np.random.default_rng(seed), effort.amount)
    best = planner.run(count)
    if best is None:
        lost = np.flatnonzero(np.isin(points, distinct[planner.lost]) & (weights > 0))
        return no_plan(planner.impossible, planner.least_count, tuple(lost.tolist()))
    with problem.progress.stage(0.7, 0.8):
        plan, best = finish(planner.task, best, problem, points, weights)
    with problem.progress.stage(0.8, 1):
        return planner.judged(plan, best, count)


def no_plan(proved: bool, least: int | None = None, lost: tuple[int, ...] = ()) -> Plan:
    return Plan(
        "no_site", (), (), np.empty(0, int), least_count=least, stranded=lost, proved=proved
    )


class Planner:
    def __init__(
        self,
        problem: Problem,
        task: Task,
        generator: np.random.Generator,
        effort: float,
        is_final: bool = True,
    ) -> None:
        """A plan that is only a start needs no exact single site, no bound and no ties broken."""
        self._is_final = is_final
        self._problem, self.task, self._generator, self._effort = problem, task, generator, effort
        self._search = Search(task, generator, effort)
        self.lost = np.zeros(len(task.points), bool)
        self.least_count: int | None = None
        self.impossible = False
        self._most_weight: float | None = None
        self._exact: float | None = None  # a bound on the value, where there is an exact one

    def run(self, count: int | None) -> Allocation | None:
        problem, start = self._problem, None
        if problem.land_only.is_confined and not nearest_site(problem.land_only, any_site=True):
            self.impossible = not len(self.task.standing)
            if self.impossible and problem.max_reach is None:
                return None
            count = count if self.impossible else 0
        count = count and min(count, len(self.task.points))
        if problem.max_reach is not None:
            with problem.progress.stage(0, 0.35):
                most = problem.goal.counts_weight and count is not None
                start = self._most_covered(count or 0) if most else self._fewest(count)
            if start is None or (most and not self._is_final):
                return start
        with problem.progress.stage(0.35 * (start is not None), 0.7):
            sites = start.sites if start else NO_SITES
            if problem.goal.pushes:
                sites = self._turn_to_margin(start)
            if count == 1 and self._is_final and self.task.partial and not len(self.task.standing):
                sites = self._single() or sites
            self._search.allow(count or len(sites), 1 if start is None else 0.5)
            return self._search.improved(
                self._search.filled(sites, len(sites) if count is None else count)
            )

    @property
    def active(self) -> Mask:
        return self._search.active

    def judged(self, plan: Plan, best: Allocation, count: int | None) -> Plan:
        task, search, goal = self.task, self._search, self._problem.goal
        asked = len(best.sites) if count is None else count
        if self._most_weight is not None:
            bound = max(100 * self._most_weight / float(task.weights.sum()), plan.covered or 0.0)
            proved = bound <= (plan.covered or 0.0) + SEARCHED
        else:
            value = self._exact
            if value is None:
                value = value_bound(
                    task, LagrangianBound(task, search.active, best.value), best, asked
                )
            value = max(value, best.value)
            # The proof is of the plan as shown. `best` shares the points out anew, and may beat it.
            shown = (plan.margin or 0.0) if task.push else -((plan.reach or 0.0) ** 2)
            allowance = harder(task, best, SEARCHED) - best.value
            rounding = (16 * task.problem.tolerance) ** 2
            proved = value <= shown + allowance + rounding
            bound = value if task.push else min(float(np.sqrt(abs(value))), plan.reach or 0.0)
        if task.push and plan.margin is not None:
            bound = max(bound, plan.margin)
            plan = replace(plan, upper_bound=bound, gap=bound - plan.margin)
        spare = 0
        if count is not None and not task.work.is_quick:
            search.allow(count, 0.1)
            same = best.value - (harder(task, best, SEARCHED) - best.value)
            spare = count - len(search.fewer(best, same, int(not len(task.standing)), 0.1).sites)
        if goal.counts_weight and count is None:  # then the count is what was asked for
            return replace(plan, least_count=self.least_count, proved=self.least_count == asked)
        return replace(
            plan, least_count=self.least_count, bound=bound, proved=bool(proved), spare=spare
        )

    def _fewest(self, count: int | None) -> Allocation | None:
        """A cover within the maximum reach: by `count` facilities at most, or by few."""
        task, search = self.task, self._search
        self.lost = stranded(task, search.survey)
        if self.lost.any() and not (task.partial and task.weights @ ~self.lost >= task.needed):
            self.impossible = True
            return None
        self.lost[:] = False
        search.allow(len(task.points) // 10, 1.5)
        if (best := search.covering(-np.inf)) is None:
            return None
        relaxation = LagrangianBound(task, search.active, -np.inf)
        self.least_count = 0
        for patience in (0.1, 1.0, 3.0):
            best = search.fewer(best, -np.inf, max(count or 0, self.least_count), patience)
            goal = len(best.sites) - 1 if count is None or count >= len(best.sites) else count
            if self.least_count < len(best.sites):
                verdict = relaxation.judge(-np.inf, len(best.sites) - 1, task.max_reach)
                self.least_count = max(self.least_count, verdict.least_count)
            if len(best.sites) <= (count or 0) or self.least_count > goal:
                break
        self.impossible = count is not None and self.least_count > count
        return best if count is None or len(best.sites) <= count else None

    def _most_covered(self, count: int) -> Allocation | None:
        """From then on, the task is the shortest reach for as much weight."""
        task = self.task = replace(self.task, needed=0.0)
        search = Search(task, self._generator, self._effort)
        search.allow(count)
        if count == 1 and self._is_final and not len(task.standing):
            found = best_lawful(self._problem)
            best = task.serve(Sites(found.best.place, np.zeros(1)) if found else NO_SITES)
            self._most_weight = found.bound / 100 * float(task.weights.sum()) if found else 0.0
        else:
            best = search.most_covered(count)
            if self._is_final:
                relaxation = LagrangianBound(task, search.active, -np.inf)
                self._most_weight = relaxation.judge(-np.inf, count, task.max_reach).most_weight
        held = float(task.weights @ np.isfinite(best.scores))
        if held == 0:
            self.lost = stranded(task, search.survey)
            self.impossible = bool(self.lost.all())
            if self.impossible:
                return None
            best = task.serve(task.best_for(task.points[[self.lost.argmin()]])[0])
            held = float(task.weights @ np.isfinite(best.scores))
        if self._most_weight is not None and (task.weights % 1 == 0).all():
            self._most_weight = float(np.floor(self._most_weight + task.weight_tolerance))
        self.task = replace(task, needed=held - task.weight_tolerance)
        self._search = Search(self.task, self._generator, self._effort)
        return best

    def _turn_to_margin(self, start: Allocation | None) -> Sites:
        """The cover's facilities, each at its best site within the hull."""
        groups = self.task.groups(start)[: len(start.sites)] if start else []
        shares = [self.task.points[group] for group in groups if len(group)]
        task = self.task = within_hull(self.task, shares)
        active, self._search = self._search.active, Search(task, self._generator, self._effort)
        self._search.active = active
        sites = NO_SITES
        for number, group in enumerate(groups):
            if start and len(group):
                stays = task.lawful_sites(start.sites.place[[number]])
                sites = sites.join(stays or task.best_for(task.points[group])[0])
        return sites

    def _single(self) -> Sites:
        """One facility for a share is a question with an exact answer."""
        share = self._problem.share and self._problem.share.needing(
            self.task.needed + self.task.weight_tolerance
        )
        if (found := best_lawful(replace(self.task.problem, share=share))) is None:
            return NO_SITES
        self._exact = found.bound if self.task.push else -(found.bound**2)
        return Sites(found.best.place, self.task.push * found.best.clearance**2)
