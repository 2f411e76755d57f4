"""What is asked of a plan, and the plan as it lies on the plane."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingException

from ....solver import Location, Plan
from ...declare import summary as S
from ...declare.given import Given
from ...declare.goals import CLEARANCE, REACH, Goal
from ...declare.summary import Figure, Measure, figures_of
from ...reading.sources import Source
from ...text import Units
from ..inputs.features import Demand
from ..inputs.positions import places_of
from ..settings import has_trip_limit, trip_limit_name
from ..shared.portions import Portions


@dataclass(frozen=True)
class PlanOptions:
    count: int | None  # of new facilities; None seeks the fewest that will do
    existing: list[Source]
    seed: int
    effort: int
    wants_curve: bool
    trip_limit: float | None  # in the unit of the trips
    limit_label: str  # of the parameter that limits a trip

    @classmethod
    def parse(cls, given: Given) -> PlanOptions:
        count = given.integer("COUNT") or None
        limit_label = given.labels[trip_limit_name(given)]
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
            trip_limit=given.number(trip_limit_name(given)),
            limit_label=limit_label,
        )

    @property
    def seeks_fewest(self) -> bool:
        return self.count is None


class SiteName(NamedTuple):
    """Of the candidate that a facility is, or of the parcel that it stands in."""

    title: str = ""
    id: int | None = None


@dataclass(frozen=True)
class PlanResult:
    """A plan whose facilities all have their places on the plane."""

    plan: Plan
    options: PlanOptions
    demand: Demand
    portions: Portions  # who serves what
    trip_units: Units
    sites: list[SiteName]  # for as many facilities as the report lists
    has_clearance: bool
    candidate_count: int | None = None  # None if the facilities may stand anywhere
    has_straight_trips: bool = True  # so that a reach is a circle
    has_site_places: bool = True  # a table of costs needs none, and they are then NaN

    @property
    def all_facilities(self) -> tuple[Location, ...]:
        """In the order of their numbers: the new ones, then the existing."""
        return self.plan.facilities + self.plan.existing

    @property
    def can_be_mapped(self) -> bool:
        return self.has_site_places and self.demand.layer.source.has_geometry

    @property
    def is_among_given_sites(self) -> bool:
        return self.candidate_count is not None

    @property
    def farthest(self) -> Measure:
        """What the way to the farthest demand is called."""
        return S.LONGEST_TRIP if self.is_among_given_sites else S.REACH

    def figures(self) -> list[Figure]:
        plan = self.plan
        trips = {S.MEAN_TRIP: plan.mean, self.farthest: plan.reach}
        others: dict[Measure, float | None] = {S.COVERED: plan.covered}
        if self.has_clearance:
            others[S.CLEARANCE] = least_clearance(plan.facilities or plan.existing)
        return figures_of(trips, self.trip_units) + figures_of(others, self.demand.units)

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
