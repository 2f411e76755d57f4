"""MAX_REACH: no demand that is covered lies farther than this from its facility.

Unlike the other rules it depends on who is served, so `shared/checks.py` makes its row.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...declare import rules
from ...declare.given import Given
from ..inputs.layers import Layers
from .rule import Rule


@dataclass(frozen=True)
class MaxReach(Rule):
    declared = rules.MAX_REACH
    confines = True
    holder = "the maximum reach"

    length: float

    @classmethod
    def parse(cls, given: Given) -> MaxReach | None:
        length = given.number("MAX_REACH")
        return None if length is None else cls(given.labels["MAX_REACH"], length)

    def solver_value(self, layers: Layers) -> object:
        return self.length

    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        reach = layers.units.length(value, math.ceil)
        return f"raise {self.label}: the smallest possible reach is {reach}"
