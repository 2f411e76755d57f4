"""What the rules AVOID and NEAR share: some layers, and a distance for each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ....solver import Distances, Land, Location
from ....solver.geometry.arrays import Floats, Places, as_xy
from ...declare.given import Given
from ...reading.entries import Distance, distances_for
from ...reading.layers import Layer
from ...reading.sources import Source
from ...report.map import RuleLayer
from ...text import Units
from ..inputs.layers import Layers
from .rule import Rule


@dataclass(frozen=True)
class DistanceRule(Rule):
    """The solver numbers its layers as `layers.of(self.distances)` lists them."""

    noun: ClassVar[str]  # what messages call one of its distances
    legend: ClassVar[str]  # what the map calls one of its layers

    entries_label: str  # of the parameter that has the distances
    distances: dict[Source, Distance]

    @classmethod
    def parse(cls, given: Given) -> DistanceRule | None:
        label = given.labels[cls.declared.name]
        entries_label = given.labels[cls.declared.entries]
        sources = given.sources(cls.declared.name)
        distances = distances_for(sources, given.text(cls.declared.entries), label, entries_label)
        return cls(label, entries_label, distances) if distances else None

    def solver_value(self, layers: Layers) -> object:
        return [(layer.shapes, self._lengths(layer)) for layer in layers.of(self.distances)]

    def describe_entries(self) -> list[str]:
        entries = []
        for source, distance in self.distances.items():
            if distance.field is not None:
                value = _its_field(source, distance.field)
            else:
                unit = " m" if source.crs.isValid() else ""
                value = f"{distance.length:.10g}{unit}"
            entries.append(f"“{source.name}” = {value}")
        return entries

    def describe_binding(self, layers: Layers, site: Location) -> list[str]:
        keyword = self.declared.keyword
        touched = {contact.layer for contact in site.contacts if contact.side == keyword}
        return [
            f"{self.holder} from “{layer.source.name}”"
            for number, layer in enumerate(layers.of(self.distances))
            if number in touched
        ]

    def map_layers(self, layers: Layers) -> list[RuleLayer]:
        return [
            RuleLayer(self.legend, layer, self._lengths(layer), self.noun, names_features=True)
            for layer in layers.of(self.distances)
        ]

    def _lengths(self, layer: Layer) -> Floats:
        """The distance for each of the layer's shapes."""
        return layer.lengths(self.distances[layer.source], self.noun)

    def _measure(self, sites: Places, land: Land, layer_number: int) -> Distances:
        return land.distances(as_xy(sites), layer_number, rule=self.declared.keyword)

    def _amount(self, source: Source, units: Units) -> str:
        """A layer's distance in words, such as "300 m" or "its field “buffer”"."""
        distance = self.distances[source]
        if distance.field is not None:
            return _its_field(source, distance.field)
        return units.exact(distance.length)

    def _layer_name(self, layers: Layers, layer_number: int | None) -> str:
        return layers.of(self.distances)[layer_number or 0].source.name


def _its_field(source: Source, position: int) -> str:
    return f"its field “{source.fields.at(position).name()}”"
