"""What is asked of a plan, and the plan as it lies on the plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from ...solver import Location, Plan
from ..reading.sources import Source
from ..study.given import Given
from ..study.portions import Portions
from ..study.scene import Scene, places_of
from ..study.settings import limit_label
from ..text import Units


@dataclass(frozen=True)
class Options:
    """Without a `count`, the fewest are sought. `limit` is the label of the longest trip."""

    count: int | None
    existing: list[Source]
    seed: int
    effort: int
    curve: bool
    limit: str

    @classmethod
    def parse(cls, given: Given) -> Options:
        count, limit = given.integer("COUNT") or None, limit_label(given)
        if not (count or given.has("MAX_REACH") or given.has("MAX_COST")):
            raise QgsProcessingException(
                f"Give the {given.labels['COUNT']}, or a {limit} to find the fewest that will do."
            )
        how = given.integer("SEED"), given.integer("EFFORT"), given.has("CURVE")
        return cls(count, given.sources("EXISTING"), *how, limit)


@dataclass(frozen=True)
class Sited:
    """Each facility has its place and one of the `names`. Trips are in the `units`."""

    plan: Plan
    options: Options
    portions: Portions
    units: Units
    names: list[str]
    is_straight: bool = True  # whether trips are, so that a reach is a circle

    @property
    def everyone(self) -> tuple[Location, ...]:
        return self.plan.facilities + self.plan.existing

    def values(self) -> dict[str, object]:
        plan = self.plan
        return {
            "STATUS": plan.status,
            "NEW_COUNT": len(plan.facilities),
            "LEAST_COUNT": plan.least_count,
            "R_PLUS": plan.reach,
            "COVERED": plan.covered,
            "BOUND": plan.bound,
            "PROVED": plan.proved,
        }


def portions_of(scene: Scene, plan: Plan) -> Portions:
    if plan.parts:
        return Portions.of_parts(plan.parts)
    index, sites = np.arange(len(scene.demand.shapes)), places_of(plan.facilities + plan.existing)
    if not len(sites):
        return Portions.whole(scene, index, 0 * index - 1, np.nan * index)
    if len(plan.trips):
        return Portions.whole(scene, index, plan.assignment, plan.trips)
    points, lost = scene.demand.shapes, plan.assignment < 0
    away = np.where(lost, np.inf, np.abs(points - sites[plan.assignment]))
    for site in sites:
        away[lost] = np.minimum(away[lost], np.abs(points[lost] - site))
    return Portions.whole(scene, index, plan.assignment, away)
