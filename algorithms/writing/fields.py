"""Every field that we write: its name, type and label, and the decimals that are shown."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore

from ..display.text import tr

MODERN = Qgis.QGIS_VERSION_INT >= 33800
TYPES = QtCore.QMetaType.Type if MODERN else QtCore.QVariant.Type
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


ALLOWED_ID = Field("allowed_id", int, tr("Allowed feature id"))
AREA = Field("area", float, tr("Area"), 0)
BINDING = Field("binding", str, tr("Rules that bind"))
BREACHED = Field("breached", str, tr("Layers too near"))
BREAKS = Field("breaks", str, tr("Rules broken"))
COST = Field("cost", float, tr("Cost of the rules"))
COVERED = Field("covered", float, tr("Covered (%)"), 2)
DEMAND_ID = Field("demand_id", int, tr("Farthest demand id"))
DISTANCE = Field("distance", float, tr("Distance"))
EXISTING = Field("existing", bool, tr("Existing"))
FACILITY = Field("facility", int, tr("Facility"))
GAP = Field("gap", float, tr("Proven gap"), 3)
GROUP = Field("group", object, tr("Group"))  # of the demand field's type
KIND = Field("kind", str, tr("Pinned by"))
LAWFUL = Field("lawful", bool, tr("Lawful"))
LAYER = Field("layer", str, tr("Layer"))
LIMIT = Field("limit", float, tr("Worst value of the goal"))
LOSS = Field("loss", float, tr("Loss against the best"))
MARGIN = Field("margin", float, tr("Margin"), 0)
MIN_MARGIN = Field("min_margin", float, tr("Least margin"), 0)
PIECE = Field("piece", int, tr("Piece"))
PROTECT_ID = Field("protect_id", int, tr("Nearest protected id"))
R_MINUS = Field("r_minus", float, tr("Clearance"))
R_PLUS = Field("r_plus", float, tr("Reach"))
RADIUS = Field("radius", float, tr("Radius"))
RANK = Field("rank", int, tr("Rank"))
REQUIRED = Field("required", float, tr("Clearance asked for"))
SERVED = Field("served", int, tr("Points served"))
SIDE = Field("side", str, tr("Side"))
SITE = Field("site", int, tr("Site"))
SOURCE_ID = Field("source_id", int, tr("Feature id"))
STATUS = Field("status", str, tr("Status"))
TOLERANCE = Field("tolerance", float, tr("Zone tolerance (%)"), 2)
TYPE = Field("type", int, tr("Type"))
WEIGHT = Field("weight", float, tr("Weight"), 3)
WEIGHT_SERVED = Field("weight", float, tr("Weight served"))
