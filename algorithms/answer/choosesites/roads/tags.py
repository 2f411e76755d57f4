"""Reads OpenStreetMap's tags of each road: from fields of their own, or from one that holds many.

A tag's value is text in lower case. The members of a list are joined by semicolons, as in
OpenStreetMap itself.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from .....solver import Progress
from .....solver.geometry.arrays import Indices, Mask
from ....reading.layers import Layer
from ....reading.sources import Source, is_null
from ....text import text_of
from ....writing.fields import SHAPEFILE_NAME

Tags: TypeAlias = Mapping[str, str]  # a tag that is absent or blank has no entry

BUNDLE_FIELDS = "other_tags", "all_tags", "tags"  # as GDAL, osm2pgsql and pyrosm name them
# A list as Python, JSON, PostgreSQL or GDAL writes it.
LIST = re.compile(r"(?:[\[{]|\(\d+:)(?P<members>.*)[\]})]")
BLANKS = "", "na", "nan", "null", "<na>"
BATCH = 10_000  # features, between which Cancel is heard


class TagSets(NamedTuple):
    """Most roads have the same tags as many others, so each set is interpreted only once."""

    distinct: Sequence[Tags]
    of_line: Indices

    def only(self, lines: Mask) -> TagSets:
        numbers, of_line = np.unique(self.of_line[lines], return_inverse=True)
        return TagSets([self.distinct[number] for number in numbers], of_line)

    def values(self, key: str) -> set[str]:
        return {tags[key] for tags in self.distinct if key in tags}

    def lines_with(self, flags: Sequence[bool] | Mask) -> Mask:
        """For each line, from a flag for each distinct set."""
        return np.array(flags, bool)[self.of_line]


@dataclass(frozen=True)
class TagFields:
    """Where a layer keeps some tags."""

    own: dict[str, int]  # the position of each tag's own field
    bundle: int | None  # of the field that holds many
    bundled_keys: tuple[str, ...]  # to look for there

    @classmethod
    def find(cls, source: Source, keys: Iterable[str], named: Mapping[str, int]) -> TagFields:
        """The fields that the user has `named` stand in for the tags of those keys."""
        positions = {name.lower(): position for position, name in enumerate(source.fields.names())}
        sought = tuple(key for key in keys if key not in named)
        own = dict(named)
        for key in sought:
            names = [name for name in _field_names(key, positions) if name in positions]
            if names:
                own[key] = positions[names[0]]
        bundle = next((positions[name] for name in BUNDLE_FIELDS if name in positions), None)
        return cls(own, bundle, sought)

    @property
    def positions(self) -> tuple[int, ...]:
        bundles = [] if self.bundle is None else [self.bundle]
        return tuple(dict.fromkeys([*self.own.values(), *bundles]))

    def read(self, roads: Layer, progress: Progress) -> TagSets:
        # It matches both hstore's "key"=>"value" and JSON's "key": "value".
        keys = "|".join(self.bundled_keys)
        bundled_tag = re.compile(rf'"({keys})"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')
        columns = [(key, roads.values[position]) for key, position in self.own.items()]
        numbers: dict[tuple[tuple[str, str], ...], int] = {}
        of_row = []
        for row in range(len(roads.feature_ids)):
            if row % BATCH == 0:
                progress.poll()
            bundle = None if self.bundle is None else roads.values[self.bundle][row]
            found = self._unpack(bundle, bundled_tag)
            found += [(key, _text(values[row])) for key, values in columns]
            of_row.append(numbers.setdefault(tuple(found), len(numbers)))
        return TagSets([_tidy(found) for found in numbers], np.array(of_row)[roads.rows])

    def _unpack(self, bundle: object, bundled_tag: re.Pattern[str]) -> list[tuple[str, str]]:
        if isinstance(bundle, dict):  # as QGIS gives a database's hstore or JSON
            return [(key, _text(bundle[key])) for key in self.bundled_keys if key in bundle]
        return bundled_tag.findall(bundle) if isinstance(bundle, str) else []


def _field_names(key: str, present: Mapping[str, int]) -> list[str]:
    """What exports call the field of a tag, the likeliest first."""
    laundered = key.replace(":", "_")
    names = [key, laundered, key[:SHAPEFILE_NAME], laundered[:SHAPEFILE_NAME]]
    if key == "highway":
        names.append("fclass")  # Geofabrik's
        if "osm_id" in present:
            names.append("type")  # in its older extracts
    if key == "oneway":
        names.append("one_way")  # osm2pgrouting's
    return names


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return ";".join(map(_text, value))
    return "" if is_null(value) else text_of(value)


def _tidy(found: Iterable[tuple[str, str]]) -> Tags:
    """Where a key comes twice, the later value wins unless it is blank."""
    tags = {}
    for key, text in found:
        value = text.strip().lower().removesuffix(".0")
        if as_list := LIST.fullmatch(value):
            members = [member.strip(" '\"") for member in as_list["members"].split(",")]
            value = ";".join(member for member in members if member not in BLANKS)
        if value not in BLANKS:
            tags[key] = value
    return tags


def members(tags: Tags, key: str) -> list[str]:
    """The values of a tag, which may be a list. There are none if it is absent."""
    return [member.strip() for member in tags[key].split(";")] if key in tags else []
