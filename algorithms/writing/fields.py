"""A field of an output table, the QGIS field that stores it, and names that every format holds."""

from __future__ import annotations

import re
from dataclasses import dataclass

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore

MOST_LETTERS = 254  # of a text, for Shapefiles
SHAPEFILE_WIDTH = 18  # a number's field is this wide or more only for the sake of Shapefiles
SHAPEFILE_NAME = 10  # bytes, at most, in the name of a field
LAUNDERED = re.compile("[-#']")  # GDAL turns these into _ in the names of an SQLite file

if Qgis.QGIS_VERSION_INT >= 33800:  # from which QVariant's types are deprecated for fields
    TYPES = QtCore.QMetaType.Type
    TEXT = TYPES.QString
    NESTED = [TYPES.QVariantMap, TYPES.QVariantList, TYPES.QStringList]
else:
    TYPES = QtCore.QVariant.Type
    TEXT = TYPES.String
    NESTED = [TYPES.Map, TYPES.List, TYPES.StringList]


@dataclass(frozen=True)
class Field:
    name: str  # at most ten letters, for Shapefiles
    kind: type  # `object` if it takes the type of an input's field
    label: str
    decimals: int = 1  # that the attribute table shows


class Int32(int):
    """The kind of a field in formats that have no longer integers."""


def new_field(name: str, kind: type) -> QgsField:
    """A field that is wide enough for a Shapefile to keep every digit."""
    qt_type, length, precision = {
        float: (TYPES.Double, 48, 20),
        int: (TYPES.LongLong, SHAPEFILE_WIDTH, 0),
        Int32: (TYPES.Int, 0, 0),
        bool: (TYPES.Bool, 0, 0),
        str: (TEXT, MOST_LETTERS, 0),
    }[kind]
    return QgsField(name, qt_type, len=length, prec=precision)


def unlimited_text_field(name: str) -> QgsField:
    return QgsField(name, TEXT)


def cut_to_bytes(name: str, size: int, encoding: str = "utf-8") -> str:
    """The name, cut to at most so many bytes: between two letters, and never within one."""
    while len(name.encode(encoding, "replace")) > size:
        name = name[:-1]
    return name


def claim_name(name: str, taken: set[str]) -> str:
    """Adds a name to those that are `taken`, and returns it. If this one is not free, it gets a
    number and is cut to fit a Shapefile."""
    claimed = name
    number = 1
    while claimed in taken:
        number += 1
        suffix = f"_{number}"
        claimed = cut_to_bytes(name, SHAPEFILE_NAME - len(suffix)) + suffix
    taken.add(claimed)
    return claimed
