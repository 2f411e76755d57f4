"""What is asked of a plan, and the plan as it lies on the plane."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from ....solver import Location, Plan
from ...declare.given import Given
from ...declare.goals import CLEARANCE, REACH, Goal
from ...reading.sources import Source
from ...text import Units
from ..inputs.features import Demand
from ..inputs.positions import places_of
from ..settings import has_trip_limit, trip_limit_label
from ..shared.portions import Portions


@dataclass(frozen=True)
class PlanOptions:
    count: int | None  # of new facilities; None seeks the fewest that will do
    existing: list[Source]
    seed: int
    effort: int
    wants_curve: bool
    has_trip_limit: bool
    limit_label: str  # of the parameter that limits a trip

    @classmethod
    def parse(cls, given: Given) -> PlanOptions:
        count = given.integer("COUNT") or None
        limit_label = trip_limit_label(given)
        if count is None and not has_trip_limit(given):
            raise QgsProcessingException(
                f"Give the {given.labels['COUNT']}, or a {limit_label} to find the fewest that "
                "will do."
            )
        return cls(
            count=count,
            seed=given.integer("SEED"),
            effort=given.integer("EFFORT"),
            wants_curve=given.has("CURVE"),
            existing=given.sources("EXISTING"),
            has_trip_limit=has_trip_limit(given),
            limit_label=limit_label,
        )

    @property
    def seeks_fewest(self) -> bool:
        return self.count is None


@dataclass(frozen=True)
class PlanResult:
    """A plan whose facilities all have their places on the plane."""

    plan: Plan
    options: PlanOptions
    demand: Demand
    portions: Portions  # who serves what
    trip_units: Units
    site_names: list[str]  # for as many facilities as the report lists
    is_among_given_sites: bool = False
    has_straight_trips: bool = True  # so that a reach is a circle
    has_site_places: bool = True  # a table of costs needs none, and they are then NaN

    @property
    def all_facilities(self) -> tuple[Location, ...]:
        """In the order of their numbers: the new ones, then the existing."""
        return self.plan.facilities + self.plan.existing

    @property
    def can_be_mapped(self) -> bool:
        return self.has_site_places and self.demand.layer.source.has_geometry

    def value(self, goal: Goal) -> float | None:
        """What the plan achieves, in the goal's measure."""
        if goal is CLEARANCE:
            return least_clearance(self.plan.facilities)
        return self.plan.reach if goal is REACH else getattr(self.plan, goal.measure)

    def meets_bound(self, goal: Goal) -> bool:
        """Whether no plan with as many facilities is better."""
        plan = self.plan
        if not (self.options.seeks_fewest and self.is_among_given_sites):
            return plan.proved
        # Here `proved` is about the number of facilities.
        if plan.bound is None:
            return False
        return math.isclose(self.value(goal) or 0, plan.bound, rel_tol=1e-6)

    def single_values(self) -> dict[str, object]:
        plan = self.plan
        return {
            "STATUS": plan.status,
            "NEW_COUNT": len(plan.facilities),
            "LEAST_COUNT": plan.least_count,
            "R_PLUS": plan.reach,
            "COVERED": plan.covered,
            "BOUND": plan.bound,
            "PROVED": plan.proved,
            "R_PLUS_BEFORE": plan.before.r_plus if plan.before else None,
            "COVERED_BEFORE": plan.before.covered if plan.before else None,
        }


def least_clearance(facilities: tuple[Location, ...]) -> float | None:
    return min((facility.r_minus or 0.0 for facility in facilities), default=None)


def portions_of(plan: Plan, demand: Demand) -> Portions:
    """All the demand, with the facility of each portion and its trip."""
    index = demand.all_indices()
    if plan.parts:
        return Portions.of_parts(plan.parts, index)
    sites = places_of(plan.facilities + plan.existing)
    if not len(sites):
        return Portions.unserved(demand, index, np.full(len(index), np.nan))
    if len(plan.trips):
        return Portions.whole(demand, index, plan.assignment, plan.trips)

    points = demand.layer.shapes
    is_left_out = plan.assignment < 0
    trips = np.where(is_left_out, np.inf, np.abs(points - sites[plan.assignment]))
    for site in sites:  # a point that is left out gets its distance from the nearest
        trips[is_left_out] = np.minimum(trips[is_left_out], np.abs(points[is_left_out] - site))
    return Portions.whole(demand, index, plan.assignment, trips)
