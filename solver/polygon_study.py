"""The questions about polygons as demand.

One facility for all of it is exact, as only the corners of its hull can be farthest. For a share,
the problem's `AreaShare` measures every site on the polygons themselves.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .geometry.arrays import Places
from .model.area_share import AreaShare
from .model.goals import REACH
from .model.problem import Problem
from .plans.anywhere.work import Effort
from .plans.polygons.demand import AreaDemand
from .plans.polygons.partition import Partition
from .plans.polygons.plan import AreaPlanner
from .results import Location, Outliers, Part, Plan
from .single.optimum.area_best import is_out_of_reach
from .single.optimum.best import best_site
from .single.optimum.free import site_of
from .study import Study


class AreaStudy(Study):
    """`problem` has the polygons' outline as its demand."""

    def __init__(self, problem: Problem, demand: AreaDemand, fraction: float) -> None:
        super().__init__(problem, problem.demand.points, np.ones(len(problem.demand.points)))
        self._areas = demand
        self._fraction = fraction

    def left_out_parts(self, x: float, y: float, reach: float) -> tuple[Part, ...]:
        with self._progress.question():
            parts = self._around(complex(x, y)).parts(np.array([self._problem.rim(reach)]))
            return tuple(part for part in parts if part.facility < 0)

    def nearest(self, at_most: float | None = None) -> Location | None:
        # Two searches that both end with a gap could give two sites for the same question.
        if self._problem.goal is REACH and at_most is None:
            found = self.locate(advise=False)
            return None if found.status == "no_site" else found
        return super().nearest(at_most)

    def outliers(self) -> Outliers | None:
        return None

    @cached_property
    def _best(self) -> Location:
        found = best_site(self._problem)
        share = self._problem.share
        if found.status == "no_site" and isinstance(share, AreaShare):
            return replace(found, proved=is_out_of_reach(self._problem, share))
        return self._with_left_out(found)

    def _plan(
        self, count: int | None, existing: Places, seed: int, effort: Effort, free: bool
    ) -> Plan:
        problem = self._problem.for_shortest_reach() if free else self._problem
        planner = AreaPlanner(problem, self._areas, self._fraction, count, existing, seed, effort)
        return planner.plan()

    def _with_left_out(self, found: Location) -> Location:
        if found.r_plus is None or self._problem.share is None:
            return found
        radii = np.array([self._problem.rim(found.r_plus)])
        left_out = self._around(site_of(found)).left_out(radii)
        return replace(found, left_out=tuple(left_out.tolist()))

    def _around(self, site: complex) -> Partition:
        return Partition(self._areas, np.array([site]), np.zeros(1))
