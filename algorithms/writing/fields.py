"""A field of an output table, and the QGIS field that stores it."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore

MODERN = Qgis.QGIS_VERSION_INT >= 33800
TYPES = QtCore.QMetaType.Type if MODERN else QtCore.QVariant.Type
MOST_LETTERS = 254  # of a text, for Shapefiles
NESTED = [
    getattr(TYPES, name)
    for name in (
        ("QVariantMap", "QVariantList", "QStringList") if MODERN else ("Map", "List", "StringList")
    )
]


@dataclass(frozen=True)
class Field:
    name: str  # at most ten letters, for Shapefiles
    kind: type
    label: str
    decimals: int = 1


class Small(int):
    """An integer of 32 bits, for formats that have no longer ones."""


def new_field(name: str, kind: type) -> QgsField:
    """Wide enough that a Shapefile keeps every digit."""
    type_name, length, precision = {
        float: ("Double", 48, 20),
        int: ("LongLong", 18, 0),
        Small: ("Int", 0, 0),
        bool: ("Bool", 0, 0),
        str: ("QString" if MODERN else "String", 254, 0),
    }[kind]
    return QgsField(name, getattr(TYPES, type_name), len=length, prec=precision)
