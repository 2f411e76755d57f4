"""ALLOWED: the site lies in one of some polygons, the parcels."""

from __future__ import annotations

from dataclasses import dataclass

from ....solver import Land
from ....solver.geometry.arrays import Floats, Places
from ...declare import rules
from ...declare.given import Given
from ...feedback import Feedback
from ...reading.sources import POLYGONS, Request, Source
from ...report.map import RuleLayer
from ..inputs.layers import Layers
from .rule import Compliance, Rule


@dataclass(frozen=True)
class Allowed(Rule):
    declared = rules.ALLOWED
    confines = True
    holder = "the edge of the allowed land"

    source: Source
    keeps_features: bool  # for the output LAND, which has the parcels' attributes

    @classmethod
    def parse(cls, given: Given) -> Allowed | None:
        source = given.source("ALLOWED")
        if source is None:
            return None
        return cls(given.labels["ALLOWED"], source, keeps_features=given.has("LAND"))

    def requests(self) -> list[Request]:
        return [Request(self.source, POLYGONS, keeps_features=self.keeps_features)]

    def solver_value(self, layers: Layers) -> object:
        return layers.on_plane[self.source].by_feature().shapes

    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        return f"give more {self.label}"

    def check(
        self, sites: Places, land: Land, layers: Layers, feedback: Feedback
    ) -> list[Compliance]:
        return [Compliance(self.label, self.source.name, "inside", "inside")]

    def extent(self, layers: Layers) -> Floats:
        return layers.on_plane[self.source].bounds()

    def map_layers(self, layers: Layers) -> list[RuleLayer]:
        return [RuleLayer("Allowed", layers.on_plane[self.source])]
