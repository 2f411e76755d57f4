"""Pairs the entries of a list such as `300; 100` or `river=100; schools=300` with their layers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qgis.core import QgsProcessingException

from ..text import counted, listed
from .numerals import TWO_READINGS, length_readings, readings
from .sources import Names, Source

QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'|“[^”]*”"""
# An optional name, and a value. Either may be in quotes, and may then hold ; and =.
# The = of a comparison, as in <=5 or =<5, does not end a name.
NAME = rf"(?!=[<>])({QUOTED}|[^;=]*?)\s*(?<![<>])=\s*"
ENTRY = re.compile(rf"\s*(?:{NAME})?({QUOTED}|[^;]*?)\s*(?:;|\Z)")


class Entry(NamedTuple):
    name: str  # of its layer, or ""
    value: str


@dataclass(frozen=True)
class Distance:
    """One length in metres for a whole layer, or else a field that has one for each feature."""

    length: float = 0.0
    field: int | None = None  # its position

    @property
    def is_zero(self) -> bool:
        return self.field is None and self.length == 0

    @property
    def needed_fields(self) -> tuple[int, ...]:
        return () if self.field is None else (self.field,)


def distances_for(
    sources: Sequence[Source], text: str, layers_label: str, label: str
) -> dict[Source, Distance]:
    """Reads a distance for each source. The labels are those of the layers and of the text."""
    values = pair_entries(text, [source.names for source in sources], layers_label, label)
    return {
        source: _distance(source, value, label)
        for source, value in zip(sources, values, strict=True)
    }


def unquoted(text: str) -> str:
    """The text within its quotes, if it has any. A quote that is doubled stands for itself."""
    if not re.fullmatch(QUOTED, text):
        return text
    quote = text[0]
    return text[1:-1].replace(quote * 2, quote)


def _quoted(name: str) -> str:
    """A layer's name as an entry must have it: in quotes, if it could be misread without."""
    is_plain = name and name == name.strip() and not re.search("[;=\"'“]|[<>]$", name)
    return name if is_plain else '"' + name.replace('"', '""') + '"'


def text_of_entries(names: Sequence[str], values: Sequence[str]) -> str:
    """The text that gives each of the layers of these names its value."""
    if len(set(names)) < len(names):  # so only their order tells them apart
        return "; ".join(values)
    return "; ".join(f"{_quoted(name)}={value}" for name, value in zip(names, values, strict=True))


def split_entries(text: str) -> list[Entry]:
    *matches, _empty_match_at_end = ENTRY.findall(text + ";")
    return [Entry(unquoted(name), value) for name, value in matches]


def pair_entries(text: str, layers: Sequence[Names], layers_label: str, label: str) -> list[str]:
    """The value for each of the layers, in their order.

    The text names each entry's layer, or has the entries in order, or has one for all.
    """
    if not layers:
        if text.strip("; "):
            raise QgsProcessingException(
                f"{label} is given, but {layers_label} is empty. Choose the layers, or clear it."
            )
        return []
    entries = split_entries(text)
    if any(entry.name for entry in entries):
        return _pair_by_name([one for one in entries if one.name or one.value], layers, label)

    values = [entry.value for entry in entries]
    fitting_counts = 1, len(layers)
    while len(values) not in fitting_counts and not values[-1]:
        values.pop()
    if len(values) not in fitting_counts:
        raise QgsProcessingException(
            f"{label} has {counted(len(values), 'entry', 'entries')} for "
            f"{counted(len(layers), 'layer')}: {_list_of(layers)}. Give one for each in that "
            "order, separated by semicolons, or name=value for each, or one for all."
        )
    if len(values) == len(layers):
        return values

    (value,) = values
    has_number_for_each = len(re.findall(r"\d+", text)) == len(layers)
    if has_number_for_each and re.fullmatch(r"\d+([, ]+\d+)+", value):
        raise QgsProcessingException(
            f"{label} has “{value}”, which can be read in two ways: as one entry or as one "
            "for each layer. Separate entries by semicolons, and write decimals with a point."
        )
    return [value] * len(layers)


def _pair_by_name(entries: list[Entry], layers: Sequence[Names], label: str) -> list[str]:
    values: dict[int, str] = {}
    for name, value in entries:
        if not name:
            raise QgsProcessingException(
                f"{label} names the layer of some entries, but not that of “{value}”. Name all or "
                "none."
            )
        position = _position_of(name, layers, label)
        if position in values:
            raise QgsProcessingException(f"{label} names “{name}” twice. Remove one entry.")
        values[position] = value
    for position, layer in enumerate(layers):
        if position not in values:
            raise QgsProcessingException(
                f"The layer “{layer.shown}” has no entry in {label}. Add one, as in "
                f"{layer.shown}=0."
            )
    return [values[position] for position in range(len(layers))]


def _position_of(name: str, layers: Sequence[Names], label: str) -> int:
    """Of the one layer that has this name: exactly, or else but for case, or else as its alias."""
    matches = (
        [k for k, layer in enumerate(layers) if layer.shown == name]
        or [k for k, layer in enumerate(layers) if layer.shown.casefold() == name.casefold()]
        or [k for k, layer in enumerate(layers) if layer.alias == name]
    )
    if len(matches) > 1:
        raise QgsProcessingException(
            f"{label} names “{name}”, which fits {len(matches)} layers. Rename one, or give "
            "the entries in the layers' order, without names."
        )
    if not matches:
        raise QgsProcessingException(
            f"{label} names “{name}”, which is none of its layers: {_list_of(layers)}."
        )
    return matches[0]


def _list_of(layers: Sequence[Names]) -> str:
    return listed(f"“{layer.shown}”" for layer in layers)


def _distance(source: Source, value: str, label: str) -> Distance:
    """A plain number is a length even if a field has that name. An empty value is 0."""
    position = source.fields.lookupField(unquoted(value))
    if position >= 0 and not readings(value):
        return Distance(field=position)
    lengths = length_readings(unquoted(value))
    if len(lengths) > 1:
        raise source.error(
            f"has “{value}” in {label}, which can be read in two ways. {TWO_READINGS}"
        )
    if value and not lengths:
        raise source.error(
            f"has no field “{unquoted(value)}”, and that is no length for {label}, such as 300, "
            f"0.5 km or 500 ft. {source.its_fields}"
        )
    length = max(lengths, default=0.0)
    if not 0 <= length < math.inf:
        raise source.error(f"has “{value}” in {label}. Give a length of 0 or more.")
    return Distance(length)
