"""AVOID: the site keeps a setback from every feature of some layers."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ....solver import Distances, Land
from ....solver.geometry.arrays import Places
from ...declare import rules
from ...feedback import Feedback
from ...reading.layers import Layer
from ...reading.sources import Request, Source
from ...text import Units
from ..inputs.layers import Layers
from .distance import DistanceRule
from .rule import Compliance


@dataclass(frozen=True)
class Avoid(DistanceRule):
    declared = rules.AVOID
    holder = "the setback"
    noun = "setback"
    legend = "Avoided"
    contact_role = "At its setback"

    def requests(self) -> list[Request]:
        return [
            Request(source, positions=setback.needed_fields, may_be_empty=True)
            for source, setback in self.distances.items()
        ]

    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        name = self._layer_name(layers, layer_number)
        if not value:
            return f"take “{name}” out of {self.label}"
        setback = layers.units.as_entry(value, math.floor)
        return f"lower the setback of “{name}” to {setback} at most"

    def describe(self, layers: Layers) -> list[str]:
        texts = []
        for layer in layers.of(self.distances):
            source = layer.source
            if self.distances[source].is_zero:
                texts.append(f"Not inside “{source.name}”")
            else:
                amount = self._amount(source, layers.units).capitalize()
                texts.append(f"{amount} or more from “{source.name}”")
        return texts

    def check(
        self, sites: Places, land: Land, layers: Layers, feedback: Feedback
    ) -> list[Compliance]:
        rows = []
        for number, layer in enumerate(layers.of(self.distances)):
            if self.distances[layer.source].is_zero and not layer.has_polygons:
                feedback.warn(
                    f"{layer.source.label} has no effect, as it has no polygons and no setback. "
                    f"Give one in {self.entries_label}."
                )
            if len(sites):
                measured = self._measure(sites, land, number)
                rows.append(self._check_layer(layer, sites, measured, layers, feedback))
            else:
                feedback.say(f"{self._avoiding(layer.source, layers.units)}.")
        return rows

    def _check_layer(
        self, layer: Layer, sites: Places, measured: Distances, layers: Layers, feedback: Feedback
    ) -> Compliance:
        """Logs the nearest feature, and returns the row of the one with the least to spare."""
        units = layers.units
        site = (measured.tightest_distance - measured.setback).argmin()
        tightest = layer.name_of(measured.tightest[site])
        setback = units.exact(measured.setback[site])
        contact = complex(*measured.contact[site])
        achieved = units.exact(layers.plane.least_length(sites[site], contact))

        nearest = layer.name_of(measured.nearest[measured.distance.argmin()])
        opening = f"{self._avoiding(layer.source, units)}: the nearest is {nearest}"
        if self.distances[layer.source].field is None:
            feedback.say(f"{opening}, at {achieved}.")
        else:
            feedback.say(
                f"{opening}, at {units.exact(measured.distance.min())}. The tightest is "
                f"{tightest}: {achieved} against {setback}."
            )
        required = f"at least {setback}" if measured.setback[site] else "not inside"
        return Compliance(f"Setback from “{layer.source.name}”", tightest, required, achieved)

    def _avoiding(self, source: Source, units: Units) -> str:
        setback = self.distances[source]
        if setback.is_zero:
            asked = "no setback: not inside"
        elif setback.field is None:
            asked = f"a setback of {self._amount(source, units)}"
        else:
            asked = f"setbacks from {self._amount(source, units)}"
        return f"Avoiding “{source.name}”, with {asked}"
