"""The questions about polygons as demand.

One facility for all of it is exact, as only the corners of its hull can be farthest. For a share,
the problem's `AreaShare` measures every site on the polygons themselves.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .cover.budget import Effort
from .cover.building import LEFT_OUT
from .geometry.arrays import Floats, Places
from .model.area_demand import AreaDemand
from .model.area_share import AreaShare
from .model.goals import REACH
from .model.problem import Problem
from .plans.existing import Need, alone_for_polygons
from .plans.polygons import (
    Partition,
    Question,
    cut_into_parts,
    plan_for_polygons,
    polygons_left_out,
)
from .results import CurvePoint, Location, Outliers, Part, Plan
from .single.optimum.area_best import is_out_of_reach
from .single.optimum.best import best_site
from .single.optimum.locations import site_of
from .study import Study


class PolygonStudy(Study):
    """`problem` has the polygons' outline as its demand. `fraction` of the weight is needed."""

    def __init__(self, problem: Problem, demand: AreaDemand, fraction: float) -> None:
        corners = problem.demand.points
        super().__init__(problem, corners, np.ones(len(corners)), fraction)
        self._demand = demand

    def left_out_parts(self, x: float, y: float, reach: float) -> tuple[Part, ...]:
        with self._progress.question():
            parts = cut_into_parts(*self._served_from(complex(x, y), reach))
            return tuple(part for part in parts if part.facility == LEFT_OUT)

    def nearest(self, at_most: float | None = None) -> Location | None:
        # Two searches that both end with a gap could give two sites for the same question.
        if self._problem.goal is REACH and at_most is None:
            site = self.locate(advise=False)
            return None if site.status == "no_site" else site
        return super().nearest(at_most)

    def outliers(self) -> Outliers | None:
        return None

    @cached_property
    def _best(self) -> Location:
        site = best_site(self._problem)
        share = self._problem.share
        # This search can run out of work, so finding no site does not prove that there is none.
        if site.status == "no_site" and isinstance(share, AreaShare):
            return replace(site, proved=is_out_of_reach(self._problem, share))
        return self._with_left_out(site)

    def _plan(
        self, problem: Problem, count: int | None, existing: Places, seed: int, effort: Effort
    ) -> Plan:
        question = Question(
            problem=replace(problem, share=None),
            demand=self._demand,
            fraction=self._fraction,
            count=count,
            existing_places=existing,
            effort=effort,
        )
        return plan_for_polygons(question, seed)

    def _existing_alone(self, existing: Places, need: Need) -> CurvePoint:
        return alone_for_polygons(self._demand, existing, need)

    def _with_left_out(self, site: Location) -> Location:
        """The site with a list of the caller's polygons of which some part is beyond its reach."""
        if site.r_plus is None or self._problem.share is None:
            return site
        left_out = polygons_left_out(*self._served_from(site_of(site), site.r_plus))
        return replace(site, left_out=tuple(left_out.tolist()))

    def _served_from(self, site: complex, reach: float) -> tuple[Partition, Floats]:
        """The partition and the radii in which this one facility serves the demand."""
        return Partition(self._demand, np.array([site])), np.array([self._problem.rim(reach)])
