"""Plans several facilities for polygons: on a sample first, then on the polygons themselves.

All figures are those of the polygons. Points of the demand bound a cover of all of it. A bound on a
share comes from the sample, with every disc widened by the radius of the sample's cells.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Places
from ..geometry.tolerances import SEARCHED, SINGULAR
from ..model.goals import MARGIN, REACH
from ..model.problem import Found, Problem
from ..optimum.binding import describe_found
from ..optimum.lawful import nearest_site
from ..results import Location, Plan, status_of
from ..several.bounds import LagrangianBound, value_bound
from ..several.limits import within_hull
from ..several.plan import Planner, no_plan
from ..several.search import Search
from ..several.task import Sites, Task, clusters
from ..several.work import Effort, Work
from .covering import Covering, Layout
from .demand import AreaDemand

CELLS, CORNERS = 4000, 1200  # in the sample for a share, and for all the demand
WORK_PER_EFFORT = 450_000  # on the polygons, which is about half a second
BOUND_SHARE = 0.55  # of the usual rounds: on points that fill an area, more gain little
MOST_ADDITIONS = 24  # rounds of further facilities, the last of which only fill gaps


class AreaPlanner:
    """`problem` has the polygons' outline as its demand. `fraction` of the weight is needed."""

    def __init__(
        self,
        problem: Problem,
        demand: AreaDemand,
        fraction: float,
        existing: Places,
        seed: int,
        effort: Effort,
    ) -> None:
        self._problem, self._demand, self._existing = replace(problem, share=None), demand, existing
        self._generator, self._effort, self._fraction = (
            np.random.default_rng(seed),
            effort,
            fraction,
        )
        self._sample, self._active = demand.sample(CELLS), existing[:0]
        self._lost, self._hopeless = existing[:0], False  # points that no site reaches; a proof
        self._failed: Layout | None = None  # the best that was found, if it reaches too far

    def plan(self, count: int | None) -> Plan:
        problem, limit = self._problem, self._problem.max_reach
        self._most = problem.goal.counts_weight and count is not None
        self._whole = self._fraction == 1 and not self._most
        with problem.progress.stage(0, 0.8):
            covering, best = self._search(count)
        if best is None:
            return self._impossible(count)
        plan = self._described(covering.task, best)
        with problem.progress.stage(0.8, 1):
            if limit is not None and not self._most:
                plan = replace(plan, least_count=self._least_count(best, len(plan.facilities) - 1))
            if problem.goal.counts_weight and count is None:
                return replace(plan, proved=plan.least_count == len(plan.facilities))
            return self._bounded(
                plan, covering.task, best, len(plan.facilities) if count is None else count
            )

    def _search(self, count: int | None) -> tuple[Covering, Layout | None]:
        goal, limit, best = self._problem.goal, self._problem.max_reach, None
        if limit is not None or not goal.pushes:
            capped = self._most or count is None
            covering = self._covering(self._task(limit if self._most else None))
            if (sites := self._on_sample(limit if capped else None, count, False)[1]) is None:
                return covering, None
            best = self._improved(covering, sites)
            if count is None:
                best = self._enough(covering, best)
            if (
                not self._most
                and limit is not None
                and best.radii.max() > limit + self._problem.tolerance
            ):
                self._failed = best
                return covering, None
            if not goal.pushes or not len(best.sites):
                return (
                    self._covering(within_hull(covering.task, [])) if goal.pushes else covering
                ), best
        safe = limit and max(limit - self._sample.radius, 0)
        task, sites = self._on_sample(safe, len(best.sites) if best else count, True)
        if sites is None and best:
            task = within_hull(
                self._task(limit),
                [c for c in best.partition.corners()[: len(best.sites)] if len(c) and self._whole],
            )
        covering = self._covering(replace(task, problem=replace(task.problem, max_reach=limit)))
        starts = [] if sites is None else [sites]
        if best:
            starts.append(
                Sites(best.sites.place, self._problem.measure(best.sites.place).clearance ** 2)
            )
        layouts = [self._improved(covering, start, restarts=False) for start in starts]
        if best and max(layout.value for layout in layouts) == -np.inf:  # its own cells do keep it
            return covering, replace(best, sites=starts[-1])
        return covering, max(layouts, key=lambda layout: layout.value, default=None)

    def _task(self, max_reach: float | None, more: Places | None = None) -> Task:
        """For the shortest reach to the sample."""
        sample, points, weights = self._sample, self._sample.points, self._sample.weights
        if self._whole:
            inner = sample.corners[
                np.unique(clusters(sample.corners, CORNERS), return_index=True)[1]
            ]
            points = np.concatenate(
                [inner, self._demand.outline.corners, inner[:0] if more is None else more]
            )
            weights = np.ones(len(points))
        points, merged = np.unique(points, return_inverse=True)
        needed = np.inf if self._whole else (self._fraction - SINGULAR) * weights.sum()
        problem = replace(self._problem, goal=REACH, max_reach=max_reach)
        return Task(
            problem,
            points,
            np.bincount(merged, weights).astype(float),
            needed,
            self._existing,
            Work(problem.progress, self._effort.share),
        )

    def _on_sample(
        self, max_reach: float | None, count: int | None, pushes: bool
    ) -> tuple[Task, Sites | None]:
        task = self._task(max_reach)
        goal = MARGIN if pushes else self._problem.goal if self._most else REACH
        planner = Planner(
            replace(task.problem, goal=goal),
            task,
            self._generator,
            max(self._effort.level // 3, 1) * self._effort.share,
            exact=False,
        )
        found = planner.run(count)
        self._active, self._lost = task.points[planner.active], task.points[planner.lost]
        self._hopeless = planner.impossible and self._whole
        return planner.task, found.sites if found else None

    def _covering(self, task: Task) -> Covering:
        return Covering(
            task, self._demand, None if self._most else self._fraction * self._demand.total
        )

    def _improved(
        self, covering: Covering, sites: Sites, share: float = 1.0, restarts: bool = True
    ) -> Layout:
        size = min(max(len(self._demand.pieces) / 1000, 1), 2)
        covering.task.work.grant(share * size * self._effort.amount * WORK_PER_EFFORT)
        generator = self._generator if restarts and len(sites) < 30 else None
        return covering.improved(covering.measure(sites), generator)

    def _enough(self, covering: Covering, best: Layout) -> Layout:
        """With more facilities, until the polygons too are within the maximum reach."""
        task, limit = covering.task, (self._problem.max_reach or 0.0) + self._problem.tolerance
        for number in range(MOST_ADDITIONS if limit > 2 * self._problem.tolerance else 0):
            if (reach := float(best.radii.max())) <= limit:
                break
            more = int(
                np.clip(len(best.sites) * ((reach / limit) ** 2 - 1) / 4, 1, len(best.sites) + 1)
            )
            sites = (
                Search(task, self._generator, 1).filled(best.sites, len(best.sites) + more).sites
                if not self._whole
                else best.sites
            )
            if self._whole:
                late = number >= MOST_ADDITIONS // 2
                for place in best.partition.far_corners()[
                    : (best.radii > limit).sum() if late else more
                ]:
                    nearest = task.best_for(np.array([place]))[0]
                    if (
                        np.abs(nearest.join(task.existing).place - place).min(initial=np.inf)
                        > limit
                    ):
                        self._lost, self._hopeless = np.array([place]), True
                        return best
                    sites = sites.join(nearest)
            best = self._improved(covering, sites, 0.8 / (1 + number))
        return best

    def _impossible(self, count: int | None) -> Plan:
        owners = np.unique(self._demand.owners_near(self._lost))
        least = (
            None
            if self._failed is None or count is None
            else self._least_count(self._failed, count)
        )
        barren = (
            self._problem.land_only.is_confined
            and not len(self._existing)
            and not nearest_site(self._problem.land_only, True)
        )
        return no_plan(
            bool(self._hopeless or barren or (count and least and least > count)),
            least,
            tuple(map(int, owners)),
        )

    def _relaxation(self, task: Task, best: Layout) -> tuple[Task, LagrangianBound, float]:
        """A task that is easier than the true one, if its discs are wider by the third."""
        blur, limit = self._sample.radius * (not self._whole), self._problem.max_reach
        decisive = np.concatenate(
            [
                _farthest(c, site)
                for c, site in zip(best.partition.corners(), best.partition.sites, strict=True)
            ]
        )
        easier = self._task(None, decisive)
        problem = replace(task.problem, max_reach=None if limit is None else limit + blur)
        easier = replace(
            easier, problem=problem, hull=task.hull, needed=0.0 if self._most else easier.needed
        )
        active = np.isin(easier.points, np.append(self._active, decisive))
        return easier, LagrangianBound(easier, active, -np.inf), blur

    def _least_count(self, best: Layout, count: int) -> int:
        task, relaxation, _ = self._relaxation(self._task(None), best)
        return relaxation.judge(-np.inf, count, task.max_reach).least_count

    def _bounded(self, plan: Plan, task: Task, best: Layout, count: int) -> Plan:
        task, relaxation, blur = self._relaxation(task, best)
        task.work.thoroughness *= BOUND_SHARE if self._whole else 1
        if self._most:
            most = (
                100
                * relaxation.judge(-np.inf, count, task.max_reach).most_weight
                / self._demand.total
            )
            bound = min(max(most, plan.covered or 0.0), 100.0)
            return replace(plan, bound=bound, proved=bound <= (plan.covered or 0.0) + SEARCHED)
        value, reach = (
            value_bound(task, relaxation, task.serve(best.sites), count),
            plan.reach or 0.0,
        )
        if not task.push:
            bound = float(np.clip(np.sqrt(abs(value)) - blur, 0, reach))
            return replace(plan, bound=bound, proved=bound >= reach * (1 - SEARCHED))
        corners = np.array([task.problem.land_only.bounds, self._demand.bounds]).reshape(-1, 2)
        longest = min(float(np.hypot(*np.ptp(corners, axis=0))), task.max_reach) + np.abs(
            task.standing - task.points[0]
        ).max(initial=0)
        worst = plan.margin or 0.0
        bound = max(min(value + blur * (2 * longest + blur), relaxation.most_gain), worst)
        return replace(
            plan,
            bound=bound,
            upper_bound=bound,
            gap=bound - worst,
            proved=bound - worst <= SEARCHED * reach**2,
        )

    def _described(self, task: Task, best: Layout) -> Plan:
        parts, total, new = best.partition.parts(best.radii), self._demand.total, len(best.sites)
        labels, weights = (
            np.array([getattr(p, name) for p in parts]) for name in ("facility", "weight")
        )
        served = np.bincount(labels + 1, weights, len(best.radii) + 1)[1:]
        used = (served > 0) | (np.arange(len(served)) >= new)
        numbers = np.append(np.cumsum(used) - 1, -1)
        everyone = [
            self._facility(
                task, complex(site), float(radius), corners, k < new, 100 * served[k] / total
            )
            for k, (site, radius, corners) in enumerate(
                zip(best.partition.sites, best.radii, best.partition.corners(), strict=True)
            )
            if used[k]
        ]
        parts = tuple(replace(part, facility=int(numbers[part.facility])) for part in parts)
        assignment, placed = self._demand.assignment(parts), int(used[:new].sum())
        worst = min((f.margin for f in everyone if f.margin is not None), default=0.0)
        return Plan(
            status_of(worst),
            tuple(everyone[:placed]),
            tuple(everyone[placed:]),
            assignment,
            worst,
            reach=max((f.r_plus or 0.0 for f in everyone), default=0.0),
            covered=100.0 if (labels >= 0).all() else 100 * float(served.sum()) / total,
            served=tuple(served[used].tolist()),
            parts=parts,
        )

    def _facility(
        self, task: Task, site: complex, reach: float, corners: Places, is_new: bool, covered: float
    ) -> Location:
        far = _farthest(corners, site)[:1] if covered else np.array([site])
        far = site + (far - site) * reach / np.maximum(np.abs(far - site), reach or 1.0)
        part = replace(
            task.problem if is_new else replace(task.problem, land_rules=()),
            max_reach=self._problem.max_reach,
        ).serving(far)
        found = describe_found(part, Found(part.at(site), np.inf))
        index = int(self._demand.owners_near(far)[0])
        contacts = tuple(
            replace(c, index=index) if c.side == "demand" else c for c in found.contacts
        )
        found = replace(
            found, contacts=contacts, gap=None, proved=False, cost=None, covered=float(covered)
        )
        return found if covered else replace(found, r_plus=None, margin=None)


def _farthest(corners: Places, site: complex) -> Places:
    return corners[np.argsort(-np.abs(corners - site))[:6]]
