"""RASTERS: the site's cell has a fit value in each of some rasters.

The solver gets the outlines of the fit cells. They are read after all other layers, as the other
rules tell where they are needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....solver import Land
from ....solver.geometry.arrays import Places
from ...declare import rules
from ...declare.given import Given
from ...feedback import Feedback
from ...reading.entries import pair_entries, unquoted
from ...reading.ranges import FitValues, UnreadableValues, parse_fit_values
from ...reading.rasters import Raster
from ...reading.sources import Request, Source
from ...report.map import RuleLayer
from ..inputs.layers import Layers
from ..rasters.cells import FitCells, choose_cells, note_land_beyond, read_fit_cells
from ..rasters.scopes import Scope
from .rule import Compliance, Rule


@dataclass(frozen=True)
class Rasters(Rule):
    declared = rules.RASTERS
    confines = True
    holder = "the edge of the fit raster cells"

    values: dict[Source, FitValues]
    cure: str  # for a raster that has too many cells

    @classmethod
    def parse(cls, given: Given) -> Rasters | None:
        labels = given.labels
        sources = given.sources("RASTERS")
        names = [source.names for source in sources]
        entries = pair_entries(given.text("RANGES"), names, labels["RASTERS"], labels["RANGES"])
        values = {}
        for source, entry in zip(sources, entries, strict=True):
            try:
                values[source] = parse_fit_values(unquoted(entry))
            except UnreadableValues as problem:
                found = f"“{entry}”" if entry else "no values"
                raise source.error(f"has {found} in {labels['RANGES']}. {problem}") from None
        cure = (
            f"Narrow the search with {labels['ALLOWED']} or {labels['NEAR']}, or clip the raster."
        )
        return cls(labels["RASTERS"], values, cure) if values else None

    def requests(self) -> list[Request]:
        return [Request(source) for source in self.values]

    def read_cells(
        self, layers: Layers, scopes: Sequence[Scope], feedback: Feedback
    ) -> list[FitCells]:
        """Reads each raster within the first of the `scopes` in which it has few enough cells."""
        plane = layers.plane
        longitude = 0.0 if plane.centre is None else plane.centre.real
        allowed = next(iter(layers.given("ALLOWED")), None)
        found = []
        for source, values in self.values.items():
            raster = Raster(source, layers.as_read[source].crs, longitude)
            footprint = layers.on_plane[source]
            needed = choose_cells(raster, footprint, scopes, plane, self.cure)
            found.append(read_fit_cells(raster, values, needed, plane, layers.units, feedback))
            note_land_beyond(footprint, allowed, scopes[0], layers.units, feedback)
        return found

    def solver_value(self, layers: Layers) -> object:
        return [layer.shapes for layer in layers.of(self.values)]

    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        name = list(self.values)[layer_number or 0].name
        return f"widen the values of “{name}”, or take it out of {self.label}"

    def describe_entries(self) -> list[str]:
        return [f"“{source.name}” = {values}" for source, values in self.values.items()]

    def describe(self, layers: Layers) -> list[str]:
        return [f"“{source.name}” is {values}" for source, values in self.values.items()]

    def check(
        self, sites: Places, land: Land, layers: Layers, feedback: Feedback
    ) -> list[Compliance]:
        return [
            Compliance(f"Values of “{source.name}”", "", str(values), "in range")
            for source, values in self.values.items()
        ]

    def map_layers(self, layers: Layers) -> list[RuleLayer]:
        return [
            RuleLayer("Fit cells", layer, distances=np.zeros(len(layer.shapes)))
            for layer in layers.of(self.values)
        ]
