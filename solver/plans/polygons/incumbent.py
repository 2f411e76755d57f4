"""Measures choices among given sites on the polygons, and keeps the best.

Choices are made for sample points. A choice for points that are easier to serve than the polygons
is called *easier* here: its bounds hold for the polygons too.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...cover.building import no_plan
from ...cover.sites import Sites
from ...geometry.arrays import Indices, Places
from ...geometry.tolerances import SEARCHED, SINGULAR
from ...model.area_demand import AreaDemand
from ...model.goals import MEAN
from ...results import Plan
from ..given import Aim
from .describe import describe_chosen
from .service import Service, serve_most, serve_needed


class Incumbent:
    """`best` is None until some choice has kept the maximum cost on the polygons."""

    def __init__(self, demand: AreaDemand, places: Places, count: int | None, aim: Aim) -> None:
        self.best: Plan | None = None
        self._demand = demand
        self._places = places
        self._count = count
        self._aim = aim
        self._services: dict[tuple[int, ...], Service] = {}

    def offer(self, choice: Plan) -> None:
        """Measure a choice's sites on the polygons, and keep them if they are the best so far."""
        if choice.status == "no_site" or choice.chosen in self._services:
            return
        service = self.service_of(choice.chosen)
        covers_nothing = self._aim.seeks_most(self._count) and service.value == 0
        if service.value == -np.inf or covers_nothing:
            return
        plan = describe_chosen(service, choice.chosen, self._aim)
        if self.best is None or self._rank(plan) > self._rank(self.best):
            self.best = plan

    def service_of(self, chosen: tuple[int, ...]) -> Service:
        """How these sites and then the existing ones serve the polygons. It is cached."""
        if chosen not in self._services:
            self._services[chosen] = self._serve([*chosen, *self._aim.existing])
        return self._services[chosen]

    def nearly_matches(self, easier: Plan, tolerance: float) -> bool:
        """Whether the best choice is within this share of the merit that an easier one has."""
        return self._is_within(tolerance, self._merit(easier), easier)

    def with_bounds_of(self, easier: Plan, owners: Indices) -> Plan:
        """The best choice, or no plan. `owners` has the polygon of each of the sample's points."""
        best = self.best
        if best is None:
            return no_plan(
                proved=easier.status == "no_site" and easier.proved,
                least_count=easier.least_count,
                stranded=np.unique(owners[list(easier.stranded)]),
            )
        best = replace(best, least_count=easier.least_count)
        # Where the fewest were sought, the easier bound holds only for as many sites as it chose.
        has_same_count = self._count is not None or len(easier.chosen) == len(best.chosen)
        if easier.bound is not None and has_same_count:
            sign = self._aim.goal.sign
            best_merit = sign * easier.bound
            proved = self._is_within(SEARCHED, best_merit, easier)
            best = replace(best, bound=sign * max(best_merit, self._merit(best)), proved=proved)
        if self._count is None:
            best = replace(best, proved=easier.least_count == len(best.chosen))
        return best

    def _serve(self, serving: list[int]) -> Service:
        aim = self._aim
        places = self._places[serving]
        if aim.seeks_most(self._count):
            return serve_most(self._demand, places, aim.max_cost)
        gains = np.zeros(len(places)) if aim.gains is None else aim.gains[serving]
        needed = aim.fraction * self._demand.total
        return serve_needed(
            self._demand, Sites(places, gains), needed, aim.max_cost * (1 + SINGULAR)
        )

    def _is_within(self, tolerance: float, merit: float, easier: Plan) -> bool:
        """Whether the best choice is that near a merit, with no more sites than are needed."""
        best = self.best
        if best is None:
            return False
        if self._count is None and len(best.chosen) > len(easier.chosen):
            return False
        size = abs(merit) if self._aim.gains is None else (best.reach or 0.0) ** 2
        return self._merit(best) >= merit - tolerance * size

    def _rank(self, plan: Plan) -> tuple[int, float]:
        """More is better. Without a count, fewer sites come before the merit."""
        fewness = -len(plan.chosen) if self._count is None else 0
        return fewness, self._merit(plan)

    def _merit(self, plan: Plan) -> float:
        """The goal's measure, with the sign that makes more better."""
        goal = self._aim.goal
        if self._aim.seeks_most(self._count):
            return plan.covered or 0.0
        if goal is MEAN:
            return -(plan.mean or 0.0)
        if not goal.pulls:
            return min((facility.r_minus or 0.0 for facility in plan.facilities), default=0.0)
        if goal.pushes:
            return plan.margin or 0.0
        return -(plan.reach or 0.0)
