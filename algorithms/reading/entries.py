"""Pairs the entries of a list such as `300; 100` or `river=100; schools=300` with their layers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsProcessingException

from ..text import counted, listed
from .numerals import TWO_READINGS, length_readings, readings
from .sources import Names, Source

QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'|“[^”]*”"""
# An optional name, and a value. Either may be in quotes, and may then hold ; and =.
# The = of a comparison, as in <=5 or =<5, does not end a name.
NAME = rf"(?!=[<>])({QUOTED}|[^;=]*?)\s*(?<![<>])=\s*"
ENTRY = re.compile(rf"\s*(?:{NAME})?({QUOTED}|[^;]*?)\s*(?:;|\Z)")


@dataclass(frozen=True)
class Distance:
    """A length, or else the position of the field that holds one for each feature."""

    length: float = 0.0
    positions: tuple[int, ...] = ()


def distances_for(
    sources: Sequence[Source], text: str, layers: str, label: str
) -> dict[Source, Distance]:
    """`layers` and `label` are what messages call the sources and the text."""
    entries = zip(
        sources,
        pair_entries(text, [source.names for source in sources], layers, label),
        strict=True,
    )
    return {source: _distance(source, entry, label) for source, entry in entries}


def unquoted(text: str) -> str:
    return text[1:-1].replace(text[0] * 2, text[0]) if re.fullmatch(QUOTED, text) else text


def quoted(name: str) -> str:
    """As an entry must have it."""
    plain = name and name == name.strip() and not re.search("[;=\"'“]|[<>]$", name)
    return name if plain else '"' + name.replace('"', '""') + '"'


def split_entries(text: str) -> list[tuple[str, str]]:
    """Each entry's name, or "", and its value."""
    return [(unquoted(name), value) for name, value in ENTRY.findall(text + ";")[:-1]]


def pair_entries(text: str, sources: Sequence[Names], layers: str, label: str) -> list[str]:
    """One value for each of the layers, which are given by their names."""
    if not sources:
        if text.strip("; "):
            raise QgsProcessingException(
                f"{label} is given, but {layers} is empty. Choose the layers, or clear it."
            )
        return []
    entries, names = split_entries(text), listed(f"“{source[0]}”" for source in sources)
    if any(name for name, _ in entries):
        return _by_name([entry for entry in entries if any(entry)], sources, label, names)
    values = [value for _, value in entries]
    while len(values) not in (1, len(sources)) and not values[-1]:
        values.pop()
    if len(values) not in (1, len(sources)):
        raise QgsProcessingException(
            f"{label} has {counted(len(values), 'entry', 'entries')} for "
            f"{counted(len(sources), 'layer')}: {names}. Give one for each in that order, "
            "separated by semicolons, or name=value for each, or one for all."
        )
    if len(values) < len(re.findall(r"\d+", text)) == len(sources) and re.fullmatch(
        r"\d+([, ]+\d+)+", values[0]
    ):
        raise QgsProcessingException(
            f"{label} has “{values[0]}”, which can be read in two ways: as one entry or as one "
            "for each layer. Separate entries by semicolons, and write decimals with a point."
        )
    return values * (len(sources) // len(values))


def _by_name(
    entries: list[tuple[str, str]], sources: Sequence[Names], label: str, names: str
) -> list[str]:
    values: dict[int, str] = {}
    for name, value in entries:
        if not name:
            raise QgsProcessingException(
                f"{label} names the layer of some entries, but not that of “{value}”. Name all or "
                "none."
            )
        matches = (
            [k for k, source in enumerate(sources) if source[0] == name]
            or [k for k, source in enumerate(sources) if source[0].casefold() == name.casefold()]
            or [k for k, source in enumerate(sources) if name in source]
        )
        if len(matches) > 1:
            raise QgsProcessingException(
                f"{label} names “{name}”, which fits {len(matches)} layers. Rename one, or give "
                "the entries in the layers' order, without names."
            )
        if not matches:
            raise QgsProcessingException(
                f"{label} names “{name}”, which is none of its layers: {names}."
            )
        if matches[0] in values:
            raise QgsProcessingException(f"{label} names “{name}” twice. Remove one entry.")
        values[matches[0]] = value
    for k, source in enumerate(sources):
        if k not in values:
            raise QgsProcessingException(
                f"The layer “{source[0]}” has no entry in {label}. Add one, as in {source[0]}=0."
            )
    return [values[k] for k in range(len(sources))]


def _distance(source: Source, entry: str, label: str) -> Distance:
    position, lengths = source.fields.lookupField(unquoted(entry)), length_readings(unquoted(entry))
    if position >= 0 and not readings(entry):
        return Distance(positions=(position,))
    if len(lengths) > 1:
        raise source.error(
            f"has “{entry}” in {label}, which can be read in two ways. {TWO_READINGS}"
        )
    if entry and not lengths:
        raise source.error(
            f"has no field “{unquoted(entry)}”, and that is no length for {label}, such as 300, "
            f"0.5 km or 500 ft. {source.its_fields}"
        )
    if not 0 <= (length := max(lengths, default=0.0)) < math.inf:
        raise source.error(f"has “{entry}” in {label}. Give a length of 0 or more.")
    return Distance(length)
