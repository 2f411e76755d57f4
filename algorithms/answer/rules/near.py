"""NEAR: the site lies within a distance of some feature of each of some layers."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ....solver import Land
from ....solver.geometry.arrays import Floats, Places
from ...declare import rules
from ...feedback import Feedback
from ...reading.sources import Request
from ..inputs.layers import Layers
from .distance import DistanceRule
from .rule import Compliance, common_bounds


@dataclass(frozen=True)
class Near(DistanceRule):
    declared = rules.NEAR
    confines = True
    holder = "the greatest distance"
    noun = "distance"
    legend = "To be near"
    contact_role = "At its greatest distance"

    def requests(self) -> list[Request]:
        return [
            Request(source, positions=distance.needed_fields)
            for source, distance in self.distances.items()
        ]

    def solver_value(self, layers: Layers) -> object:
        for layer in layers.of(self.distances):
            if not (layer.has_polygons or self._lengths(layer).any()):
                raise layer.source.error(
                    f"has no polygons to be inside of. Give it a distance in {self.entries_label}."
                )
        return super().solver_value(layers)

    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        name = self._layer_name(layers, layer_number)
        if not value:
            return f"take “{name}” out of {self.label}"
        return f"raise the distance of “{name}” to {layers.units.as_entry(value, math.ceil)}"

    def describe(self, layers: Layers) -> list[str]:
        texts = []
        for source, distance in self.distances.items():
            if distance.is_zero:
                texts.append(f"Inside “{source.name}”")
            else:
                texts.append(f"Within {self._amount(source, layers.units)} of “{source.name}”")
        return texts

    def check(
        self, sites: Places, land: Land, layers: Layers, feedback: Feedback
    ) -> list[Compliance]:
        if not len(sites):
            return []
        rows = []
        descriptions = self.describe(layers)
        for number, layer in enumerate(layers.of(self.distances)):
            measured = self._measure(sites, land, number)
            limits = measured.setback  # which is the solver's word for either rule's distance
            site = (measured.tightest_distance - limits).argmax()
            feature = layer.name_of(measured.tightest[site])
            achieved = layers.units.exact(measured.tightest_distance[site])
            feedback.say(f"{descriptions[number]}: {feature} is at {achieved}.")
            required = f"at most {layers.units.exact(limits[site])}" if limits[site] else "inside"
            rows.append(Compliance(f"Near “{layer.source.name}”", feature, required, achieved))
        return rows

    def extent(self, layers: Layers) -> Floats:
        each = [layer.bounds(self._lengths(layer)) for layer in layers.of(self.distances)]
        return common_bounds(each)

    def surroundings(self, layers: Layers) -> list[Floats]:
        return [layer.boxes(self._lengths(layer)) for layer in layers.of(self.distances)]
