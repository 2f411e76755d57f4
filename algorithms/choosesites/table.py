"""Trips from a table with a row for each pair, matched to the layers by their ids."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from unicodedata import normalize

import numpy as np
from qgis.core import QgsProcessingException

from ...solver.geometry.arrays import Floats, Indices
from ..feedback import Feedback
from ..reading.layers import read_columns
from ..reading.numerals import TWO_READINGS, numbers_in
from ..reading.sources import Source, is_null
from ..study.given import Given
from ..study.scene import Scene
from ..text import Units, counted, listed, text_of
from .travel import Ends, Travel, empty_costs

FIELDS = "COSTS_DEMAND_FIELD", "COSTS_SITE_FIELD", "COSTS_FIELD", "DEMAND_ID_FIELD", "SITE_ID_FIELD"
NUMERAL = re.compile(r"[+-]?\d+(\.\d*)?")


@dataclass(frozen=True)
class ByTable(Travel):
    source: Source
    columns: tuple[int, ...]  # of the demand's id, the site's id and the cost
    id_fields: dict[Source, int]
    is_straight = False
    is_length = False

    @classmethod
    def parse(cls, given: Given, source: Source) -> ByTable:
        if missing := [given.labels[name] for name in FIELDS if not given.has(name)]:
            raise QgsProcessingException(f"{given.labels['COSTS']} also needs: {listed(missing)}.")
        owners = {
            "DEMAND": "DEMAND_ID_FIELD",
            "SITES": "SITE_ID_FIELD",
            "EXISTING": "SITE_ID_FIELD",
        }
        ids = {
            s: given.field(name, s) or 0
            for layer, name in owners.items()
            for s in given.sources(layer)
        }
        return cls(source, tuple(given.field(name, source) or 0 for name in FIELDS[:3]), ids)

    def id_positions(self, sites: Source) -> tuple[int, ...]:
        return (self.id_fields[sites],)

    def units(self, scene: Scene) -> Units:
        return Units("")

    def costs(self, scene: Scene, feedback: Feedback, sites: list[Ends]) -> Floats:
        of_demand, of_site, amounts = read_columns(self.source, self.columns, feedback)
        demand = Ends(scene.demand, np.arange(len(scene.demand.shapes)))
        row, rows = self._matched(feedback, of_demand, [demand])
        column, columns = self._matched(feedback, of_site, sites)

        def pairs(wrong: Iterable[int]) -> str:
            return listed(
                (f"“{text_of(of_site[k])}” to “{text_of(of_demand[k])}”" for k in wrong), 10
            )

        trips = np.array(numbers_in(amounts), float)
        unread = (
            k
            for k in np.flatnonzero(np.isnan(trips))
            if not is_null(v := amounts[k])
            and str(v).strip().lower() not in ("", "na", "n/a", "nan", "null", "inf")
        )
        if wrong := list(unread):
            raise self.source.error(
                f"has costs that are no plain numbers, from {pairs(wrong)}. Correct them, or leave "
                f"them empty for unreachable. {TWO_READINGS}"
            )
        if (trips < 0).any():
            raise self.source.error(
                f"has negative costs, from {pairs(np.flatnonzero(trips < 0))}. Correct them, or "
                "leave them empty for unreachable."
            )
        used, trips = (
            np.flatnonzero((row >= 0) & (column >= 0)),
            np.where(np.isnan(trips), np.inf, trips),
        )
        _, first, same = np.unique(
            row[used] * (column.max() + 1) + column[used], return_index=True, return_inverse=True
        )
        if len(clashes := used[trips[used] != trips[used[first[same]]]]):
            raise self.source.error(
                f"repeats pairs with other costs, from {pairs(clashes)}. Keep one row for each."
            )
        if len(first) < len(used):
            feedback.warn(
                f"{self.source.label} repeats pairs, with the same costs, from "
                f"{pairs(np.delete(used, first))}."
            )
        # The last row and column are for what the table does not have.
        known = empty_costs(row.max() + 2, column.max() + 2)
        known += np.inf
        known[row[used], column[used]] = trips[used]
        return known[np.ix_(rows, columns)]

    def _matched(
        self, feedback: Feedback, given: list[object], sides: list[Ends]
    ) -> tuple[Indices, Indices]:
        """A number for each id that both have: for the table's rows, and for the ends; else -1."""
        own = [ends.layer.values[self.id_fields[ends.layer.source]] for ends in sides]
        key: Callable[[object], str | None] = _as_number
        if any(_repeated(map(_as_number, ids)) for ids in own):  # 01 and 1 may then be two
            key = _as_text
        keys = [list(map(key, ids)) for ids in own]
        for ends, some in zip(sides, keys, strict=True):
            if repeated := _repeated(some):
                raise ends.layer.source.error(
                    f"repeats the ids {_quoted(repeated)}. Choose a field that differs for each "
                    "feature."
                )
        texts = [
            None if is_null(value) else value if isinstance(value, int | float) else text_of(value)
            for value in given
        ]
        in_table, in_layers = (
            {text: key(text) for text in set(texts)},
            {k for some in keys for k in some},
        )
        numbers = {
            k: n for n, k in enumerate(sorted(filter(None, in_layers & {*in_table.values()})))
        }
        strays, role = (
            [text for text, k in in_table.items() if k not in numbers],
            sides[0].layer.source.role,
        )
        if not numbers:
            raise self.source.error(
                f"has no id that matches {role}: it has {_quoted(strays)}, and the layer "
                f"{_quoted(own[0])}. Check the fields, and that demand and sites are not swapped."
            )
        if strays:
            feedback.warn(
                f"{self.source.label} has {counted(len(strays), 'id')} that match nothing in "
                f"{role}, whose rows were skipped: {_quoted(strays)}."
            )
        found = []
        for ends, some in zip(sides, keys, strict=True):
            found.append(
                np.array(
                    [numbers.get(some[row] or "", -1) for row in ends.layer.rows[ends.shapes]], int
                )
            )
            if len(absent := np.flatnonzero(found[-1] < 0)):
                ids = _quoted(some[row] for row in ends.layer.rows[ends.shapes[absent]])
                feedback.warn(
                    f"{ends.layer.source.label} has ids that the table of costs lacks: {ids}."
                )
        row_of = {text: numbers.get(k or "", -1) for text, k in in_table.items()}
        return np.array([row_of[text] for text in texts], int), np.concatenate(found)


def _as_text(value: object) -> str | None:
    return None if is_null(value) else normalize("NFC", text_of(value).strip()) or None


def _as_number(value: object) -> str | None:
    """So that 7, 7.0 and “007” are the same."""
    text = format(Decimal(repr(value)), "f") if isinstance(value, float) else _as_text(value)
    if not (text and NUMERAL.fullmatch(text)):
        return text
    whole, _, decimals = text.partition(".")
    return f"{'-' * (whole[0] == '-')}{whole.lstrip('+-0') or 0}.{decimals.rstrip('0')}".rstrip(".")


def _repeated(keys: Iterable[str | None]) -> list[str]:
    return [key for key, times in Counter(keys).items() if key and times > 1]


def _quoted(ids: Iterable[object]) -> str:
    return listed(
        sorted({"NULL" if is_null(value) else f"“{text_of(value)}”" for value in ids}), 10
    )
