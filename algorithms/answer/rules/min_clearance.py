"""MIN_CLEARANCE: the site is at least so far from all protected features."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ....solver import Land
from ....solver.geometry.arrays import Places, as_xy
from ...declare import rules
from ...declare.given import Given
from ...feedback import Feedback
from ..inputs.features import Protected
from ..inputs.layers import Layers
from .rule import Compliance, Rule


@dataclass(frozen=True)
class MinClearance(Rule):
    declared = rules.MIN_CLEARANCE
    holder = "the minimum clearance"

    length: float

    @classmethod
    def parse(cls, given: Given) -> MinClearance | None:
        length = given.number("MIN_CLEARANCE")
        if not length:
            return None
        label = given.labels["MIN_CLEARANCE"]
        given.require_protected(label)
        return cls(label, length)

    def solver_value(self, layers: Layers) -> object:
        return self.length

    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        clearance = layers.units.length(value, math.floor)
        return f"lower {self.label}: the largest possible clearance is about {clearance}"

    def check(
        self, sites: Places, land: Land, layers: Layers, feedback: Feedback
    ) -> list[Compliance]:
        if not len(sites):
            return []
        measured = land.distances(as_xy(sites))
        site = measured.distance.argmin()
        nearest = Protected.among(layers).feature(measured.nearest[site])
        clearance = layers.plane.least_length(sites[site], complex(*measured.contact[site]))
        required = f"at least {layers.units.exact(self.length)}"
        return [Compliance(self.label, nearest.name, required, layers.units.exact(clearance))]
