"""Trips from a table of costs, which has a row for each pair of demand and site."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingException

from ....solver.geometry.arrays import Floats, Indices
from ...declare.given import Given
from ...feedback import Feedback
from ...reading.loading import read_columns
from ...reading.numerals import TWO_READINGS, numbers_in
from ...reading.sources import Source, is_null
from ...text import Units, listed, text_of
from ..inputs.layers import Layers
from ..inputs.positions import Positions
from .ids import NO_MATCH, match_ids
from .travel import Ends, Measured, Travel, zero_costs

COLUMN_PARAMETERS = "COSTS_DEMAND_FIELD", "COSTS_SITE_FIELD", "COSTS_FIELD"
TABLE_PARAMETERS = *COLUMN_PARAMETERS, "DEMAND_ID_FIELD", "SITE_ID_FIELD"
ID_PARAMETERS = {"DEMAND": "DEMAND_ID_FIELD", "SITES": "SITE_ID_FIELD", "EXISTING": "SITE_ID_FIELD"}
UNREACHABLE = "", "na", "n/a", "nan", "null", "inf"


class _Columns(NamedTuple):
    """The table's values, as they were read."""

    demand_ids: list[object]
    site_ids: list[object]
    costs: list[object]

    def pairs(self, rows: Iterable[int]) -> str:
        """Names the first few of these rows, for a message."""
        names = (
            f"“{text_of(self.site_ids[row])}” to “{text_of(self.demand_ids[row])}”" for row in rows
        )
        return listed(names, 10)


@dataclass(frozen=True)
class ByTable(Travel):
    """A pair that the table lacks is unreachable."""

    source: Source
    column_fields: tuple[int, ...]  # one for each of COLUMN_PARAMETERS
    id_fields: dict[Source, int]  # of the demand, the candidates and the existing facilities

    @classmethod
    def parse(cls, given: Given, source: Source) -> ByTable:
        if missing := [given.labels[name] for name in TABLE_PARAMETERS if not given.has(name)]:
            raise QgsProcessingException(f"{given.labels['COSTS']} also needs: {listed(missing)}.")
        id_fields = {
            layer: given.field(id_parameter, layer) or 0
            for parameter, id_parameter in ID_PARAMETERS.items()
            for layer in given.sources(parameter)
        }
        column_fields = tuple(given.field(name, source) or 0 for name in COLUMN_PARAMETERS)
        return cls(source, column_fields, id_fields)

    def needed_fields(self, sites: Source) -> tuple[int, ...]:
        return (self.id_fields[sites],)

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
        table = _Columns(*read_columns(self.source, self.column_fields, feedback))
        of_demand = match_ids(self.source, table.demand_ids, [demand], self.id_fields, feedback)
        of_sites = match_ids(self.source, table.site_ids, sites, self.id_fields, feedback)
        costs = self._parse_costs(table)

        used = np.flatnonzero((of_demand.in_table != NO_MATCH) & (of_sites.in_table != NO_MATCH))
        rows = of_demand.in_table[used]
        columns = of_sites.in_table[used]
        pairs = rows * of_sites.size + columns
        self._check_repeats(table, used, pairs, costs[used], feedback)

        # One more row and column stay infinite. NO_MATCH, being -1, picks them.
        by_ids = zero_costs(of_demand.size + 1, of_sites.size + 1)
        by_ids.fill(np.inf)
        by_ids[rows, columns] = costs[used]
        return Measured(by_ids[np.ix_(of_demand.in_layers, of_sites.in_layers)])

    def _parse_costs(self, table: _Columns) -> Floats:
        """The cost in each row, which is infinite where it is empty."""
        costs = np.array(numbers_in(table.costs), float)
        blank = np.flatnonzero(np.isnan(costs))
        if unread := [row for row in blank if not _means_unreachable(table.costs[row])]:
            raise self.source.error(
                f"has costs that are no plain numbers, from {table.pairs(unread)}. Correct them, "
                f"or leave them empty for unreachable. {TWO_READINGS}"
            )
        negative = np.flatnonzero(costs < 0)
        if len(negative):
            raise self.source.error(
                f"has negative costs, from {table.pairs(negative)}. Correct them, or "
                "leave them empty for unreachable."
            )
        costs[blank] = np.inf
        return costs

    def _check_repeats(
        self, table: _Columns, rows: Indices, pairs: Indices, costs: Floats, feedback: Feedback
    ) -> None:
        """Each of these `rows` of the table has a number for its pair, and a cost."""
        _, firsts, pair_of_row = np.unique(pairs, return_index=True, return_inverse=True)
        clashes = rows[costs != costs[firsts[pair_of_row]]]
        if len(clashes):
            raise self.source.error(
                f"repeats pairs with other costs, from {table.pairs(clashes)}. Keep one row for "
                "each."
            )
        if len(firsts) < len(rows):
            feedback.warn(
                f"{self.source.label} repeats pairs, with the same costs, from "
                f"{table.pairs(np.delete(rows, firsts))}."
            )


def _means_unreachable(value: object) -> bool:
    return is_null(value) or str(value).strip().lower() in UNREACHABLE
