"""The questions about polygons as demand.

One facility for all of it is exact, as only the corners of its hull can be farthest. For a share,
the searches run on a fine sample, and each site that they find is then measured on the polygons.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from ..geometry.arrays import Floats, Places, as_complex, unit
from ..geometry.tolerances import SEARCHED
from ..model.demand import Demand
from ..model.goals import REACH, margin
from ..model.problem import Found, Measurements, Problem
from ..model.share import Share
from ..optimum.advice import what_to_relax
from ..optimum.best import best_site, merit_of
from ..optimum.binding import describe_found
from ..optimum.free import site_of
from ..results import Location, Outliers, Part, Plan, Step, Tradeoff, status_of
from ..several.task import Sites, Task
from ..several.work import Effort, Work
from ..study import Study
from .covering import Covering
from .demand import AreaDemand
from .partition import Partition
from .plan import AreaPlanner

CELLS = 8000  # in the sample, whose radius is then about 1% of the demand's width
CLIMB = 1_500_000  # work on the polygons for one site, which is about a second and a half


class AreaStudy(Study):
    """`problem` has the polygons' outline as its demand, and no share."""

    def __init__(self, problem: Problem, demand: AreaDemand, fraction: float) -> None:
        self._whole, self._areas, self._fraction = problem, demand, fraction
        self._is_partial, searched = fraction < 1 or problem.goal.counts_weight, problem
        if self._is_partial:
            sample = demand.sample(CELLS)
            points = Demand(sample.points, problem.progress, sample.owners)
            share = Share(points, sample.weights, fraction, problem.progress)
            self._sampled, self._blur = replace(problem, demand=points, share=share), sample.radius
            # A cell is within the maximum reach if its point is nearer by the cell's radius.
            searched = self._widened(0 if problem.goal.counts_weight else -1)
        super().__init__(searched, problem.demand.points, np.ones(len(problem.demand.points)))

    def left_out_parts(self, x: float, y: float, reach: float) -> tuple[Part, ...]:
        with self._progress.question():
            parts = self._around(complex(x, y)).parts(np.array([self._whole.rim(reach)]))
            return tuple(part for part in parts if part.facility < 0)

    def outliers(self) -> Outliers | None:
        return None

    def tradeoff(self, steps: int = 25, max_clearance: float | None = None) -> Tradeoff:
        curve = super().tradeoff(steps, max_clearance)
        kept: list[Step] = []
        for step in reversed(curve.sites) if self._is_partial else ():
            reach = self._measured(complex(step.x, step.y))[0]
            if not kept or reach < kept[-1].r_plus:
                kept.append(
                    Step(
                        step.clearance,
                        step.x,
                        step.y,
                        reach,
                        step.r_minus,
                        margin(reach, step.r_minus),
                    )
                )
        return replace(curve, sites=tuple(reversed(kept))) if self._is_partial else curve

    def _plan(
        self, count: int | None, existing: Places, seed: int, effort: Effort, free: bool
    ) -> Plan:
        problem = self._whole.for_shortest_reach() if free else self._whole
        return AreaPlanner(problem, self._areas, self._fraction, existing, seed, effort).plan(count)

    def _measure(self, sites: Places) -> tuple[Measurements, Floats]:
        if not self._is_partial:
            return super()._measure(sites)
        reach, covered = np.transpose([self._measured(site) for site in sites.tolist()])
        at, limit = self._problem.measure(sites), self._whole.max_reach
        if limit is not None:
            at.depth[:, -1] = np.where(covered > 0, reach - limit, np.inf)
        return replace(at, far=np.where(covered > 0, at.far, np.nan), reach=reach), covered

    @cached_property
    def _best(self) -> Location:
        found = best_site(self._problem)
        if not self._is_partial or found.status == "unbounded":
            return self._with_left_out(found)
        whole, blur = self._whole, self._blur
        easier = found if whole.max_reach is None else best_site(self._widened(1))
        starts = [start for start in (found, easier) if start.x is not None]
        if whole.max_reach is not None and found.x is None and starts:
            starts.append(best_site(replace(self._widened(1), goal=REACH)))
        sites = [self._climbed(site_of(start), start) for start in starts]
        limit = np.inf if whole.max_reach is None else whole.rim(whole.max_reach)
        if not (
            sites := [
                site for site in sites if (site.covered or 0) > 0 and (site.r_plus or 0) <= limit
            ]
        ):
            return Location("no_site", proved=not starts)
        best, bound = (
            max(sites, key=lambda site: merit_of(whole, site)),
            merit_of(whole, easier) + (easier.gap or 0),
        )
        if whole.goal.pulls and not whole.goal.counts_weight:
            corners = (
                np.array([whole.bounds, self._areas.bounds]).reshape(-1, 2)
                if whole.is_confined
                else None
            )
            longest = np.inf if corners is None else min(np.hypot(*np.ptp(corners, axis=0)), limit)
            bound += blur * (2 * longest + blur) if whole.goal.pushes else blur
        gap = max(
            (min(bound, 100.0) if whole.goal.counts_weight else bound) - merit_of(whole, best), 0.0
        )
        return replace(
            best, gap=gap, proved=gap <= SEARCHED * whole.goal.size(best.r_plus, best.r_minus, 1.0)
        )

    @cached_property
    def _advised(self) -> Location:
        """The polygons can exceed the sample's least reach by the radius of a cell."""
        found = what_to_relax(self._problem) if self._best.status == "no_site" else self._best
        if not self._is_partial or found.least_reach is None:
            return found
        reach = found.least_reach + self._blur * (not self._whole.goal.counts_weight)
        changed = (
            replace(r, value=reach) if r.rule == "max_reach" else r for r in found.relaxations
        )
        return replace(
            found, least_reach=reach, relaxations=tuple(changed), proved=self._best.proved
        )

    @cached_property
    def _served(self) -> Problem:
        best = self._best
        if not self._is_partial or best.r_plus is None:
            return self._whole
        parts = [
            p for p in self._around(site_of(best)).parts(np.array([best.r_plus])) if p.facility == 0
        ]
        xy, rows = shapely.get_coordinates(
            shapely.convex_hull([p.polygon for p in parts]), return_index=True
        )
        owners = np.array([part.index for part in parts])[rows]
        return replace(self._whole, demand=Demand(as_complex(xy), self._progress, owners))

    def _with_left_out(self, found: Location) -> Location:
        if found.r_plus is None or not self._is_partial:
            return found
        site = site_of(found)
        reach, covered = self._measured(site)
        partition, value = self._around(site), margin(reach, found.r_minus or 0.0)
        beyond = np.unique(self._areas.pieces.owner[partition.farthest > self._whole.rim(reach)])
        contacts = tuple(
            replace(c, x=end.real, y=end.imag, distance=reach) if c.side == "demand" else c
            for c in found.contacts
            for end in [complex(site + reach * unit(np.array(complex(c.x, c.y) - site)))]
        )
        found = replace(
            found, r_plus=reach, margin=value, covered=covered, gap=None, proved=False, unruled=None
        )
        return replace(
            found, status=status_of(value), contacts=contacts, left_out=tuple(beyond.tolist())
        )

    def _widened(self, cells: int) -> Problem:
        problem, blur = self._sampled, self._blur
        limit = problem.max_reach
        return replace(problem, max_reach=None if limit is None else max(limit + cells * blur, 0))

    def _around(self, site: complex) -> Partition:
        return Partition(self._areas, np.array([site]), np.zeros(1))

    def _measured(self, site: complex) -> tuple[float, float]:
        """The reach, and the percentage within it."""
        partition, total = self._around(site), self._areas.total
        farthest = float(partition.reaches[0])
        needed = self._fraction * total
        if self._whole.goal.counts_weight:
            farthest = min(farthest, self._whole.max_reach or 0.0)
            needed = float(partition.held(np.array([farthest])).sum()) * (1 - SEARCHED**2)
        reach = partition.least(lambda r: np.array([r]), needed, farthest) if needed else 0.0
        held = float(partition.held(np.array([reach])).sum())
        return reach, 100.0 if reach >= partition.reaches[0] else 100 * held / total

    def _climbed(self, site: complex, found: Location) -> Location:
        whole, most = self._whole, self._whole.goal.counts_weight
        if whole.goal.pulls:
            problem = whole if most or whole.goal.pushes else whole.land_only
            task = Task(
                problem,
                whole.demand.corners,
                np.ones(len(whole.demand.corners)),
                np.inf,
                np.empty(0, complex),
                Work(problem.progress),
            )
            task.work.grant(CLIMB)
            covering = Covering(
                task, self._areas, None if most else self._fraction * self._areas.total
            )
            start = Sites(np.array([site]), np.array([task.push * (found.r_minus or 0.0) ** 2]))
            moved = complex(covering.improved(covering.measure(start)).sites.place[0])
            if moved != site:
                sampled = replace(self._sampled, max_reach=None)
                found = replace(
                    describe_found(sampled, Found(sampled.at(moved), np.inf)), cost=found.cost
                )
        return self._with_left_out(found)
