"""Protected land and rules, indexed once and then asked about any demand."""

from __future__ import annotations

from typing import Any

from .geometry.arrays import checked_places
from .geometry.region import Region
from .model.demand import Demand
from .model.rules import Problem, Rules
from .progress import Progress


class Scene:
    def __init__(
        self,
        polygons: Any,
        allowed: Any,
        min_clearance: float,
        max_reach: float | None,
        progress: Progress,
    ) -> None:
        self.progress = progress
        self.region = Region(polygons, progress)
        land = None if allowed is None else Region(allowed, progress, "allowed")
        self.rules = Rules(land, min_clearance, max_reach)

    def problem(self, points: Any) -> Problem:
        demand = Demand(checked_places(points, "points"), self.progress)
        return Problem(demand, self.region, self.rules)
