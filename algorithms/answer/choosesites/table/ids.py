"""Matches the ids in a table of costs with those of the layers, however either side writes them.

Ids are compared by their keys. A key is a text, or None for an id that is NULL or blank.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
import shapely

from .....solver.geometry.arrays import Indices, as_xy
from ....feedback import Feedback
from ....reading.layers import Layer
from ....reading.sources import Source, is_null, quoted
from ....text import Units, text_of
from ..travel import Ends

NO_MATCH = -1
NUMERAL = re.compile(r"[+-]?\d+(\.\d*)?")
SCIENTIFIC = re.compile(r"[+-]?\d(\.\d+)?[eE][+-]\d\d")  # as R writes 100000
R_SCIENTIFIC = re.compile(r"X(\d(?:\.\d+)?e)\.(\d\d)")  # and that as a heading
SAME_PLACE = 0.5  # metres


class Matches(NamedTuple):
    """The ids that both sides have are numbered below `size`. Any other is NO_MATCH."""

    size: int
    in_table: Indices  # the number for each row
    in_layers: Indices  # for each end, one layer after the other


class LayerIds:
    """The ids of the demand, or of the candidates and then the existing facilities."""

    def __init__(self, layers: list[Ends], id_fields: Mapping[Source, int]) -> None:
        """Fails if a layer repeats an id."""
        self._layers = layers
        self._ids = [ends.layer.values[id_fields[ends.layer.source]] for ends in layers]
        # If a layer has both 01 and 1, they are two ids.
        must_be_text = any(_repeated(map(_number_key, ids)) for ids in self._ids)
        self._key_of = _text_key if must_be_text else _number_key
        self._keys = [list(map(self._key_of, ids)) for ids in self._ids]  # for each feature
        for ends, keys in zip(layers, self._keys, strict=True):
            if repeated := _repeated(keys):
                raise ends.layer.source.error(
                    f"repeats the ids {quoted(repeated)}. Choose a field that differs for each "
                    "feature."
                )

    @property
    def values(self) -> list[object]:
        return [value for ids in self._ids for value in ids]

    def check_shared(self, units: Units, feedback: Feedback) -> None:
        """An id has one set of costs, so it must be one place in all the layers that have it."""
        candidates = self._layers[0].layer
        own_keys = self._keys[0]
        for ends, keys in zip(self._layers[1:], self._keys[1:], strict=True):
            existing = ends.layer
            shared = {key for key in keys if key}.intersection(own_keys)
            if not shared:
                continue
            if not (candidates.source.has_geometry and existing.source.has_geometry):
                feedback.warn(
                    f"{existing.source.label} shares ids with {candidates.source.role}: "
                    f"{quoted(shared)}. Each was taken for one site, with one set of costs."
                )
                continue
            here = _shapes_by_key(candidates, own_keys)
            there = _shapes_by_key(existing, keys)
            placed = shared.intersection(here, there)
            apart = {key: here[key].distance(there[key]) for key in placed}
            tolerance = SAME_PLACE if existing.crs.isValid() else 0
            if clashes := [key for key, distance in apart.items() if distance > tolerance]:
                raise existing.source.error(
                    f"shares ids with {candidates.source.role} whose places are up to "
                    f"{units.length(max(apart.values()))} apart: {quoted(clashes)}. Both would "
                    "get the same costs. Give each site an id of its own, in its layer and in the "
                    "table."
                )

    def match(
        self, table: Source, table_ids: list[object], cure: str, feedback: Feedback
    ) -> Matches:
        """Warns of ids that either side lacks. If none matches it fails, and gives the `cure`."""
        # The table may have millions of rows, so each distinct id gets its key only once.
        row_ids = list(map(_hashable, table_ids))
        table_keys = {value: self._key_of(value) for value in set(row_ids)}
        in_layers = {key for keys in self._keys for key in keys if key}
        shared = sorted(in_layers.intersection(table_keys.values()))
        numbers: dict[str | None, int] = {key: number for number, key in enumerate(shared)}

        strays = [value for value, key in table_keys.items() if key not in numbers]
        role = self._layers[0].layer.source.role
        if not numbers:
            raise table.error(
                f"has no id that matches {role}: it has {quoted(strays)}, and the layer "
                f"{quoted(self._ids[0])}. {cure}"
            )
        if strays:
            feedback.warn(
                f"{table.label} has ids that match nothing in {role}, "
                f"whose costs were skipped: {quoted(strays)}."
            )

        of_ends = []
        for ends, keys in zip(self._layers, self._keys, strict=True):
            end_keys = [keys[row] for row in ends.rows]
            of_ends += [numbers.get(key, NO_MATCH) for key in end_keys]
            if absent := [key for key in end_keys if key not in numbers]:
                feedback.warn(
                    f"{ends.layer.source.label} has ids that the table of costs lacks: "
                    f"{quoted(absent)}."
                )
        number_of_id = {value: numbers.get(key, NO_MATCH) for value, key in table_keys.items()}
        of_rows = [number_of_id[value] for value in row_ids]
        return Matches(len(numbers), np.array(of_rows, int), np.array(of_ends, int))


def undo_r_names(headings: list[object], ids: list[object]) -> list[object]:
    """The headings, with the id in place of each name that R has made of one, such as X7 of 7."""
    known = set(map(_text_key, ids))
    id_of_name: dict[str | None, object] = {}
    for value in ids:
        for key in filter(None, (_text_key(value), _number_key(value))):
            prefix = "" if key[0].isalpha() else "X"
            id_of_name[prefix + re.sub(r"\W", ".", key)] = value

    def undone(heading: object) -> object:
        key = _text_key(heading)
        if key in known:
            return heading
        if scientific := R_SCIENTIFIC.fullmatch(key or ""):
            return "+".join(scientific.groups())
        return id_of_name.get(key, heading)

    return list(map(undone, headings))


def is_among(value: object, ids: list[object]) -> bool:
    key = _number_key(value)
    return key is not None and key in map(_number_key, ids)


def _shapes_by_key(layer: Layer, keys: list[str | None]) -> dict[str | None, shapely.Geometry]:
    shapes = shapely.points(as_xy(layer.shapes)) if layer.is_points else layer.shapes
    return {keys[row]: shape for row, shape in zip(layer.rows, shapes, strict=True)}


def _hashable(value: object) -> object:
    if is_null(value):
        return None
    return value if isinstance(value, int | float) else text_of(value)


def _text_key(value: object) -> str | None:
    if is_null(value):
        return None
    return normalize("NFC", text_of(value).strip()) or None


def _number_key(value: object) -> str | None:
    """A key under which 7, 7.0, “007” and “7e+00” are the same."""
    text = format(Decimal(repr(value)), "f") if isinstance(value, float) else _text_key(value)
    if text and SCIENTIFIC.fullmatch(text):
        text = format(Decimal(text), "f")
    if not (text and NUMERAL.fullmatch(text)):
        return text
    whole, _, decimals = text.partition(".")
    sign = "-" if whole.startswith("-") else ""
    whole = whole.lstrip("+-0") or "0"
    decimals = decimals.rstrip("0")
    return f"{sign}{whole}.{decimals}" if decimals else f"{sign}{whole}"


def _repeated(keys: Iterable[str | None]) -> list[str]:
    return [key for key, times in Counter(keys).items() if key and times > 1]
