"""Plans several facilities for polygons: on sample points first, then on the polygons themselves.

To cover all, the points are corners of cells of one size. For a share they are the centres of cells
that are small where the weight is. Where those mislead, the cells along the plan's rims are cut
finer, and it is planned again.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Indices, Places
from ...geometry.tolerances import SEARCHED, SINGULAR
from ...model.goals import COVERAGE, MARGIN, REACH, Goal
from ...model.problem import Problem
from ...results import Plan
from ...single.optimum.area_best import is_out_of_reach
from ...single.optimum.lawful import best_lawful, nearest_site
from ..anywhere.limits import within_hull
from ..anywhere.plan import Planner, no_plan
from ..anywhere.search import Search
from ..anywhere.task import Sites, Task
from ..anywhere.work import Effort, Work
from .cells import cells_by_size, cells_by_weight, refined_along_rims
from .covering import Covering, Layout
from .demand import AreaDemand
from .describe import described
from .share_bound import ShareBound
from .whole_bound import WholeBound

CELLS = 4000
CELLS_PER_POLYGON = 2  # more, for a share: a search would else trade on whole heavy polygons
MOST_MORE_CELLS = 10_000
CORNERS = 1200  # of the cells, in the sample for all the demand
RIM_CELLS = 2000
MOST_REFINEMENTS = 2
MISLED = 0.04  # of the squared reach or the covered weight, by which the sample may be off
WORK_PER_EFFORT = 450_000  # on the polygons, which is about half a second
MOST_ADDITIONS = 24  # rounds of further facilities, the last of which only fill gaps


class AreaPlanner:
    """`problem` has the polygons' outline as its demand. `fraction` of the weight is needed.

    Without a `count`, it seeks the fewest that keep the maximum reach.
    """

    def __init__(
        self,
        problem: Problem,
        demand: AreaDemand,
        fraction: float,
        count: int | None,
        existing: Places,
        seed: int,
        effort: Effort,
    ) -> None:
        self._problem = replace(problem, share=None)
        self._demand = demand
        self._fraction = fraction
        self._needed = fraction * demand.total
        self._count = count
        self._existing = existing
        self._generator = np.random.default_rng(seed)
        self._effort = effort
        self._seeks_most = problem.goal.counts_weight and count is not None
        self._is_whole = fraction == 1 and not self._seeks_most
        if self._is_whole:
            self._cells = cells_by_size(demand, CELLS)
        else:
            more = min(CELLS_PER_POLYGON * len(demand.pieces), MOST_MORE_CELLS)
            self._cells = cells_by_weight(demand, CELLS + more)
        self._active = existing[:0]  # the points that decided the last search
        self._lost = existing[:0]  # points that no site reaches
        self._is_hopeless = False  # whether it is proved that there is no plan
        # For one facility, its search's bound: a margin, −reach² or a percentage, by the goal.
        self._single_bound: float | None = None

    def plan(self) -> Plan:
        problem = self._problem
        with problem.progress.stage(0, 0.8):
            covering, best = self._search()
        if best is None or not self._keeps_reach(best):
            return self._without_plan(best)
        plan = described(replace(covering.task.problem, max_reach=problem.max_reach), best)
        placed = len(plan.facilities)
        with problem.progress.stage(0.8, 1):
            if self._seeks_most:
                return self._with_most_covered(plan, covering.task, best)
            if problem.max_reach is not None:
                plan = replace(plan, least_count=self._least_count(best, placed - 1))
            if problem.goal.counts_weight:
                return replace(plan, proved=plan.least_count == placed)
            count = placed if self._count is None else self._count
            return self._with_best_value(plan, covering.task, best, count)

    def _search(self) -> tuple[Covering, Layout | None]:
        if not self._problem.goal.pushes:
            return self._for_reach()
        if self._problem.max_reach is None:
            return self._for_margin(None)
        covering, best = self._for_reach()
        if best is None or not self._keeps_reach(best):
            return covering, best
        if not len(best.sites):
            covering = self._covering(within_hull(self._task(self._problem.max_reach), []))
            return covering, covering.measure(best.sites, SEARCHED / 4)
        return self._for_margin(best)

    def _for_reach(self) -> tuple[Covering, Layout | None]:
        """The most covered, the shortest reach or the fewest. The last two may reach too far."""
        limit = self._problem.max_reach
        if self._seeks_most:
            return self._refined(COVERAGE, self._count, limit, limit)
        if self._count is not None:
            return self._refined(REACH, self._count, None, None)
        covering, best = self._refined(REACH, None, limit, None)
        if best is None:
            return covering, None
        return covering, self._with_fewer(self._with_enough(covering, best))

    def _for_margin(self, near: Layout | None) -> tuple[Covering, Layout | None]:
        """`near` is a plan that keeps the maximum reach, if there is one to keep."""
        limit = self._problem.max_reach
        if near is None or limit is None:
            return self._refined(MARGIN, self._count, None, None)
        count = len(near.sites)
        safe = limit if self._is_single(count) else max(limit - self._blur(near), 0)
        covering, found = self._refined(MARGIN, count, safe, limit)
        if found is None:
            shares = near.partition.corners()[:count] if self._is_whole else []
            task = within_hull(self._task(limit), [corners for corners in shares if len(corners)])
            covering = self._covering(task)
        gains = self._problem.measure(near.sites.place).clearance ** 2
        best = self._improved(covering, Sites(near.sites.place, gains))
        if found and found.value >= best.value:
            best = found
        return covering, covering.measure(best.sites, SEARCHED / 4)

    def _refined(
        self, goal: Goal, count: int | None, sample_limit: float | None, limit: float | None
    ) -> tuple[Covering, Layout | None]:
        """The best of the plans for ever finer cells. The limits are maximum reaches."""
        best = None
        for _ in range(1 + MOST_REFINEMENTS):
            task, sites = self._start(goal, count, sample_limit)
            covering = self._covering(replace(task, problem=replace(task.problem, max_reach=limit)))
            if sites is None:
                break
            start = covering.measure(sites)
            found = self._improved(covering, sites, restarts=goal is not MARGIN)
            if best is None or self._rank(found) > self._rank(best):
                best = found
            if self._is_whole or self._is_single(count) or not self._misleads(task, start):
                break
            self._cells = refined_along_rims(
                self._cells, start.partition.sites, start.radii, RIM_CELLS, task.problem.progress
            )
        return covering, best

    def _rank(self, layout: Layout) -> tuple[bool, int, float]:
        """More is better."""
        if self._count is not None:
            return True, 0, layout.value
        return self._keeps_reach(layout), -len(layout.sites), layout.value

    def _misleads(self, task: Task, layout: Layout) -> bool:
        """Whether the sample says much else of these sites than the polygons do."""
        allocation = task.serve(layout.sites)
        if self._seeks_most:
            covered = float(task.weights @ np.isfinite(allocation.scores))
            return abs(covered - layout.value) > MISLED * layout.value
        # Two values of −∞ differ by NaN, which counts as misled.
        agrees = abs(allocation.value - layout.value) <= MISLED * layout.radii.max() ** 2
        return not agrees

    def _blur(self, layout: Layout) -> float:
        """About how much farther the polygons are from the plan's sites than the sample is."""
        cells = self._cells
        if self._is_whole:
            return float(cells.radius.max())
        on_rims = cells[cells.on_rims(layout.partition.sites, layout.radii)] or cells
        return float(np.average(on_rims.radius, weights=on_rims.weight))

    def _keeps_reach(self, layout: Layout) -> bool:
        limit = self._problem.max_reach
        return limit is None or bool(layout.radii.max() <= limit + self._problem.tolerance)

    def _is_single(self, count: int | None) -> bool:
        """One facility for a share is a question with an exact answer."""
        return count == 1 and not self._is_whole and not len(self._existing)

    def _task(self, max_reach: float | None) -> Task:
        """For the shortest reach to the sample."""
        points = self._cells.centre
        weights = self._cells.weight
        needed = (self._fraction - SINGULAR) * weights.sum()
        if self._is_whole:
            points = np.append(self._cells.corners(CORNERS), self._demand.outline.corners)
            weights = np.ones(len(points))
            needed = np.inf
        points, merged = np.unique(points, return_inverse=True)
        weights = np.bincount(merged, weights).astype(float)
        problem = replace(self._problem, goal=REACH, max_reach=max_reach)
        work = Work(problem.progress, self._effort.share)
        return Task(problem, points, weights, needed, self._existing, work)

    def _start(
        self, goal: Goal, count: int | None, limit: float | None
    ) -> tuple[Task, Sites | None]:
        """The task with the goal and the rules in force, and sites for it to be improved."""
        task = self._task(limit)
        if self._is_single(count):
            task = within_hull(task, []) if goal is MARGIN else task
            return task, self._best_single(task, goal)
        effort = max(self._effort.level // 3, 1) * self._effort.share
        planner = Planner(replace(task.problem, goal=goal), task, self._generator, effort, False)
        found = planner.run(count)
        self._active = task.points[planner.active]
        self._lost = task.points[planner.lost]
        self._is_hopeless = planner.impossible and self._is_whole
        if found is None and goal is COVERAGE:  # what can be reached lies between the points
            return task, self._best_single(task, goal)
        return planner.task, found.sites if found else None

    def _best_single(self, task: Task, goal: Goal) -> Sites | None:
        share = self._demand.share(self._fraction)
        problem = replace(task.problem, goal=goal, share=share)
        if (found := best_lawful(problem)) is None:
            if goal is COVERAGE and not len(self._existing):
                self._is_hopeless = is_out_of_reach(problem, share)
            return None
        if self._is_single(self._count) and goal is self._problem.goal:
            self._single_bound = -(found.bound**2) if goal is REACH else found.bound
        gain = found.best.clearance**2 if task.push else np.zeros(1)
        return Sites(found.best.place, gain)

    def _covering(self, task: Task) -> Covering:
        return Covering(task, self._demand, None if self._seeks_most else self._needed)

    def _improved(
        self, covering: Covering, sites: Sites, share: float = 1.0, restarts: bool = False
    ) -> Layout:
        size = min(max(len(self._demand.pieces) / 1000, 1), 2)
        covering.task.work.grant(share * size * self._effort.amount * WORK_PER_EFFORT)
        generator = self._generator if restarts and len(sites) < 30 else None
        return covering.improved(covering.measure(sites), generator)

    def _with_enough(self, covering: Covering, best: Layout) -> Layout:
        """With more facilities, until the polygons too are within the maximum reach."""
        task = covering.task
        limit = (self._problem.max_reach or 0.0) + self._problem.tolerance
        if limit <= 2 * self._problem.tolerance:  # no number of such discs holds an area
            return best
        for number in range(MOST_ADDITIONS):
            if self._keeps_reach(best):
                break
            count = len(best.sites)
            excess = (float(best.radii.max()) / limit) ** 2 - 1
            more = int(np.clip(count * excess / 4, 1, count + 1))
            if not self._is_whole:
                sites = Search(task, self._generator, 1).filled(best.sites, count + more).sites
            else:
                if number >= MOST_ADDITIONS // 2:
                    more = int((best.radii > limit).sum())
                sites = best.sites
                for place in best.partition.far_corners()[:more]:
                    nearest = task.best_for(np.array([place]))[0]
                    away = np.abs(nearest.join(task.existing).place - place)
                    if away.min(initial=np.inf) > limit:
                        self._lost = np.array([place])
                        self._is_hopeless = True
                        return best
                    sites = sites.join(nearest)
            best = self._improved(covering, sites, 0.8 / (1 + number), restarts=True)
        return best

    def _with_fewer(self, best: Layout) -> Layout:
        """With one facility less, if fewer discs of the maximum reach have as much area."""
        limit = self._problem.max_reach or 0.0
        discs = len(best.radii)
        has_room = discs * float(best.radii.max()) ** 2 < (discs - 1) * limit**2
        if self._is_whole or len(best.sites) < 2 or not has_room:
            return best
        _, fewer = self._refined(REACH, len(best.sites) - 1, None, None)
        return fewer if fewer is not None and self._keeps_reach(fewer) else best

    def _without_plan(self, too_far: Layout | None) -> Plan:
        """`too_far` is the best that was found, if it broke the maximum reach."""
        if len(stranded := self._stranded_polygons()):
            return no_plan(True, None, tuple(stranded.tolist()))
        least = None
        is_too_few = False
        if too_far is not None and self._count is not None:
            least = self._least_count(too_far, self._count)
            is_too_few = least > self._count
        land = self._problem.land_only
        is_barren = land.is_confined and not len(self._existing) and not nearest_site(land, True)
        lost = tuple(np.unique(self._demand.owners_near(self._lost)).tolist())
        return no_plan(self._is_hopeless or is_barren or is_too_few, least, lost)

    def _stranded_polygons(self) -> Indices:
        """Those with cells that no site reaches, if the share cannot do without these cells."""
        problem = self._problem
        cells = self._cells
        if problem.max_reach is None or self._is_whole or self._seeks_most:
            return cells.owner[:0]
        away = problem.land_breach(cells.centre)  # no lawful site is nearer
        for site in self._existing:
            away = np.minimum(away, np.abs(cells.centre - site))
        is_stranded = away > problem.max_reach + cells.radius + problem.tolerance
        if cells.weight[~is_stranded].sum() >= self._needed * (1 - SEARCHED):
            return cells.owner[:0]
        return np.unique(cells.owner[is_stranded])

    def _least_count(self, best: Layout, count: int) -> int:
        task = self._task(self._problem.max_reach)
        if self._is_whole:
            return WholeBound(task, self._active, best).least_count(count)
        return ShareBound(task, self._demand, self._cells, best).least_count(self._needed, count)

    def _with_most_covered(self, plan: Plan, task: Task, best: Layout) -> Plan:
        covered = plan.covered or 0.0
        if (most := self._single_bound) is None:
            weight = ShareBound(task, self._demand, self._cells, best).most_weight(self._count or 0)
            most = 100 * weight / self._demand.total
        bound = min(max(most, covered), 100.0)
        return replace(plan, bound=bound, proved=bound <= covered + SEARCHED)

    def _with_best_value(self, plan: Plan, task: Task, best: Layout, count: int) -> Plan:
        task = replace(task, problem=replace(task.problem, max_reach=self._problem.max_reach))
        if self._single_bound is not None:
            value = self._single_bound
        elif self._is_whole:
            value = WholeBound(task, self._active, best).best_value(count)
        else:
            bounds = ShareBound(task, self._demand, self._cells, best)
            value = bounds.best_value(self._needed, count)
        reach = plan.reach or 0.0
        if not task.push:
            bound = min(max(-value, 0.0) ** 0.5, reach)
            return replace(plan, bound=bound, proved=bound >= reach * (1 - SEARCHED))
        worst = plan.margin or 0.0
        bound = max(value, worst)
        clearance = min((found.r_minus or 0.0 for found in plan.facilities), default=0.0)
        proved = bound - worst <= SEARCHED * (reach**2 + clearance**2)
        return replace(plan, bound=bound, upper_bound=bound, gap=bound - worst, proved=proved)
