"""Trips from a table of costs: from its cells to a matrix for the demand and the sites."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from .....solver.geometry.arrays import Floats, Indices
from ....declare.given import Given
from ....feedback import Feedback
from ....reading.layers import Layer
from ....reading.sources import Source
from ....text import Units, listed, text_of
from ...inputs.layers import Layers
from ...inputs.positions import Positions
from ..travel import Ends, Measured, Travel, zero_costs
from .costs import read_costs
from .ids import NO_MATCH, LayerIds
from .layouts import Cells, Layout, Long, Wide

PAIR_PARAMETERS = "COSTS_SITE_FIELD", "COSTS_FIELD"  # which a wide matrix does without
COLUMN_PARAMETERS = "COSTS_DEMAND_FIELD", *PAIR_PARAMETERS
LAYER_ID_PARAMETERS = "DEMAND_ID_FIELD", "SITE_ID_FIELD"
TABLE_PARAMETERS = *COLUMN_PARAMETERS, *LAYER_ID_PARAMETERS
ID_PARAMETERS = {"DEMAND": "DEMAND_ID_FIELD", "SITES": "SITE_ID_FIELD", "EXISTING": "SITE_ID_FIELD"}


@dataclass(frozen=True)
class ByTable(Travel):
    """A pair that the table lacks is unreachable."""

    needs_places = False
    manner = "by a table of costs"

    source: Source
    layout: Layout
    id_fields: dict[Source, int]  # of the demand, the candidates and the existing facilities

    @classmethod
    def parse(cls, given: Given, source: Source) -> ByTable:
        labels = given.labels
        is_wide = not any(map(given.has, PAIR_PARAMETERS))
        needed = LAYER_ID_PARAMETERS if is_wide else TABLE_PARAMETERS
        if missing := [name for name in needed if not given.has(name)]:
            message = f"{labels['COSTS']} also needs: {listed(labels[name] for name in missing)}."
            if set(missing) & set(PAIR_PARAMETERS):
                pair = " and ".join(labels[name] for name in PAIR_PARAMETERS)
                message += f" For a matrix with a column for each site, clear both {pair}."
            raise QgsProcessingException(message)

        id_fields = {
            layer: given.field(id_parameter, layer) or 0
            for parameter, id_parameter in ID_PARAMETERS.items()
            for layer in given.sources(parameter)
        }
        if is_wide:
            return cls(source, Wide.parse(given, source), id_fields)
        positions = tuple(given.field(name, source) or 0 for name in COLUMN_PARAMETERS)
        return cls(source, Long(positions), id_fields)

    def needed_fields(self, sites: Source) -> tuple[int, ...]:
        return (self.id_fields[sites],)

    def id_of(self, sites: Layer, shape: int) -> str:
        return text_of(sites.values[self.id_fields[sites.source]][sites.rows[shape]])

    def units(self, lengths: Units) -> Units:
        return Units("")

    def measure(
        self,
        demand: Ends,
        sites: list[Ends],
        layers: Layers,
        positions: Positions,
        feedback: Feedback,
    ) -> Measured:
        demand_ids = LayerIds([demand], self.id_fields)
        site_ids = LayerIds(sites, self.id_fields)
        site_ids.check_shared(layers.units, feedback)
        cells = self.layout.read(self.source, site_ids.values, feedback)
        of_demand = demand_ids.match(self.source, cells.demand_ids, self.layout.cure, feedback)
        of_sites = site_ids.match(self.source, cells.site_ids, self.layout.cure, feedback)

        used = np.flatnonzero((of_demand.in_table != NO_MATCH) & (of_sites.in_table != NO_MATCH))
        costs = read_costs(self.source, cells, used, feedback)
        rows = of_demand.in_table[used]
        columns = of_sites.in_table[used]
        self._check_repeats(cells, used, rows * of_sites.size + columns, costs, feedback)

        # One more row and column stay infinite. NO_MATCH, being -1, picks them.
        by_ids = zero_costs(of_demand.size + 1, of_sites.size + 1)
        by_ids.fill(np.inf)
        by_ids[rows, columns] = costs
        return Measured(by_ids[np.ix_(of_demand.in_layers, of_sites.in_layers)])

    def _check_repeats(
        self, cells: Cells, entries: Indices, pairs: Indices, costs: Floats, feedback: Feedback
    ) -> None:
        """Each of these `entries` of the cells has a number for its pair, and a cost."""
        _, firsts, pair_of_entry = np.unique(pairs, return_index=True, return_inverse=True)
        clashes = entries[costs != costs[firsts[pair_of_entry]]]
        if len(clashes):
            raise self.source.error(
                f"repeats pairs with other costs, from {cells.pairs(clashes)}. Keep one row for "
                "each."
            )
        if len(firsts) < len(entries):
            feedback.warn(
                f"{self.source.label} repeats pairs, with the same costs, from "
                f"{cells.pairs(np.delete(entries, firsts))}."
            )
