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

from ....solver.geometry.arrays import Indices
from ...feedback import Feedback
from ...reading.sources import Source, is_null
from ...text import counted, listed, text_of
from .travel import Ends

NO_MATCH = -1
NUMERAL = re.compile(r"[+-]?\d+(\.\d*)?")


class Matches(NamedTuple):
    """The ids that both sides have are numbered below `size`. Any other is NO_MATCH."""

    size: int
    in_table: Indices  # the number for each row
    in_layers: Indices  # for each end, one layer after the other


def match_ids(
    table: Source,
    table_ids: list[object],
    layers: list[Ends],
    id_fields: Mapping[Source, int],
    feedback: Feedback,
) -> Matches:
    """Matches one column of the table. It warns of ids that either side lacks, and fails if a
    layer repeats one or if none matches."""
    layer_ids = [ends.layer.values[id_fields[ends.layer.source]] for ends in layers]
    # If a layer has both 01 and 1, they are two ids.
    must_be_text = any(_repeated(map(_number_key, ids)) for ids in layer_ids)
    key_of = _text_key if must_be_text else _number_key
    layer_keys = [[key_of(value) for value in ids] for ids in layer_ids]
    for ends, keys in zip(layers, layer_keys, strict=True):
        if repeated := _repeated(keys):
            raise ends.layer.source.error(
                f"repeats the ids {_quoted(repeated)}. Choose a field that differs for each "
                "feature."
            )

    # The table may have millions of rows, so each distinct id gets its key only once.
    row_ids = list(map(_hashable, table_ids))
    table_keys = {value: key_of(value) for value in set(row_ids)}
    in_layers = {key for keys in layer_keys for key in keys if key}
    shared = sorted(in_layers.intersection(table_keys.values()))
    numbers: dict[str | None, int] = {key: number for number, key in enumerate(shared)}

    strays = [value for value, key in table_keys.items() if key not in numbers]
    role = layers[0].layer.source.role
    if not numbers:
        raise table.error(
            f"has no id that matches {role}: it has {_quoted(strays)}, and the layer "
            f"{_quoted(layer_ids[0])}. Check the fields, and that demand and sites are not swapped."
        )
    if strays:
        feedback.warn(
            f"{table.label} has {counted(len(strays), 'id')} that match nothing in {role}, whose "
            f"rows were skipped: {_quoted(strays)}."
        )

    of_ends = []
    for ends, keys in zip(layers, layer_keys, strict=True):
        end_keys = [keys[row] for row in ends.rows]
        of_ends += [numbers.get(key, NO_MATCH) for key in end_keys]
        if absent := [key for key in end_keys if key not in numbers]:
            feedback.warn(
                f"{ends.layer.source.label} has ids that the table of costs lacks: "
                f"{_quoted(absent)}."
            )
    number_of_id = {value: numbers.get(key, NO_MATCH) for value, key in table_keys.items()}
    of_rows = [number_of_id[value] for value in row_ids]
    return Matches(len(numbers), np.array(of_rows, int), np.array(of_ends, int))


def _hashable(value: object) -> object:
    if is_null(value):
        return None
    return value if isinstance(value, int | float) else text_of(value)


def _text_key(value: object) -> str | None:
    if is_null(value):
        return None
    return normalize("NFC", text_of(value).strip()) or None


def _number_key(value: object) -> str | None:
    """A key under which 7, 7.0 and “007” are the same."""
    text = format(Decimal(repr(value)), "f") if isinstance(value, float) else _text_key(value)
    if not (text and NUMERAL.fullmatch(text)):
        return text
    whole, _, decimals = text.partition(".")
    sign = "-" if whole.startswith("-") else ""
    whole = whole.lstrip("+-0") or "0"
    decimals = decimals.rstrip("0")
    return f"{sign}{whole}.{decimals}" if decimals else f"{sign}{whole}"


def _repeated(keys: Iterable[str | None]) -> list[str]:
    return [key for key, times in Counter(keys).items() if key and times > 1]


def _quoted(ids: Iterable[object]) -> str:
    names = {"NULL" if is_null(value) else f"“{text_of(value)}”" for value in ids}
    return listed(sorted(names), 10)
