"""MIN_AREA: the site lies in a connected patch of lawful land that is at least so large."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ....solver import Land
from ....solver.geometry.arrays import Places
from ...declare import rules
from ...declare.given import Given
from ...feedback import Feedback
from ..inputs.layers import Layers
from .rule import Compliance, Rule


@dataclass(frozen=True)
class MinArea(Rule):
    declared = rules.MIN_AREA
    needs_all_land = True
    holder = "the minimum area"

    area: float

    @classmethod
    def parse(cls, given: Given) -> MinArea | None:
        area = given.number("MIN_AREA")
        return cls(given.labels["MIN_AREA"], area) if area else None

    def solver_value(self, layers: Layers) -> object:
        return self.area

    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        return f"lower {self.label} to {layers.units.squared(value, math.floor)}"

    def describe(self, layers: Layers) -> list[str]:
        return [f"Patches of {layers.units.area(self.area)} or more"]

    def check(
        self, sites: Places, land: Land, layers: Layers, feedback: Feedback
    ) -> list[Compliance]:
        return [Compliance(self.label, "", f"at least {layers.units.squared(self.area)}", "kept")]
