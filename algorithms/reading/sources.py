"""An input layer in a form that is safe on any thread, and what to read of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFields,
    QgsProcessingException,
    QgsWkbTypes,
)

from ..text import counted, listed, text_of
from .addresses import Origin
from .transparency import RasterSettings

# The dimensions of shapes.
POINTS = 0
LINES = 1
POLYGONS = 2

UNKNOWN_COUNT = -1  # as QGIS has it
MOST_NAMED = 10  # features or values, in a list
MOST_LETTERS = 80  # of a feature's title
# What `Source.name_of` and `Source.names_of` say of ids.
ONE_ID = re.compile(r"(?<=”) \(feature -?\d+\)")
SEVERAL_IDS = re.compile(
    r" \(id -?\d+(?: “(?P<first>.*?)”)?(?:, -?\d+(?: “.*?”)?)*(?: and \S+ more)?\)"
)
PICTURE = (
    "is a picture service, which gives colours and not values. Download the data as a raster file."
)


class Names(NamedTuple):
    """What a layer may be called in an entry such as `river=100`."""

    shown: str  # in messages
    alias: str


class Subset(NamedTuple):
    """Which of a layer's features the dialog or a script asks for. By default, all."""

    is_selection: bool = False
    most_features: int = -1
    condition: str = ""
    selection_key: str = ""  # the same only for the same features


@dataclass(frozen=True)
class Limit:
    """One reason why a source is not just what is stored, such as a selection or a filter."""

    words: str
    condition: str = ""  # of a filter

    def __str__(self) -> str:
        return self.words

    def is_part_of(self, address: str) -> bool:
        """Whether a layer that is opened by this address has the limit too."""
        return bool(self.condition) and self.condition in address


@dataclass(frozen=True, eq=False)
class Source:
    role: str  # what messages call its use
    name: str
    alias: str  # the project's name for a layer that was given by its path, as the history does
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    wkb_type: QgsWkbTypes.Type
    count: int  # of its features, or UNKNOWN_COUNT
    count_is_exact: bool
    key: tuple[int, ...]  # the positions of the fields that identify a row in its table
    # Takes a feature's id and the positions of the fields to fetch. None means all.
    features: Callable[[int | None, list[int] | None], Iterator[QgsFeature]]
    layer_id: str
    origins: tuple[Origin, ...]  # its own, then those of joined layers
    by_path: bool  # whether it was given as text, and not as a layer
    limits: tuple[Limit, ...]
    display: str  # the expression that names a feature
    raster_settings: RasterSettings = field(default_factory=RasterSettings)
    subset: Subset = field(default_factory=Subset)
    is_sequential: bool = False  # whether all of it is read to find one feature, as of an .osm.pbf

    @property
    def provider(self) -> str:
        return self.origins[0].provider

    @property
    def uri(self) -> str:
        return self.origins[0].uri

    @property
    def is_raster(self) -> bool:
        return self.provider == "gdal"

    @property
    def has_geometry(self) -> bool:
        return self.wkb_type != QgsWkbTypes.Type.NoGeometry

    @property
    def is_of_polygons(self) -> bool:
        """By its declared type, before any feature is read."""
        return QgsWkbTypes.geometryType(self.wkb_type) == QgsWkbTypes.GeometryType.PolygonGeometry

    @property
    def names(self) -> Names:
        return Names(self.name, self.alias)

    @property
    def label(self) -> str:
        """The subject of a message about it."""
        return f"{self.role}: the layer “{self.name}”"

    @property
    def its_fields(self) -> str:
        """A sentence that lists them."""
        return f"Its fields are: {listed(self.fields.names()) or 'none'}."

    def error(self, problem: str) -> QgsProcessingException:
        """`problem` goes on from the label, as in "is empty."."""
        return QgsProcessingException(f"{self.label} {problem}")

    def feature(self, fid: int) -> QgsFeature:
        found = next(self.features(int(fid), None), None)
        if found is None:
            raise self.error(f"no longer gives its feature {fid}. Check its source, and run again.")
        return found

    def title(self, fid: int) -> str | None:
        """What the layer's display expression calls a feature, unless that is only a number."""
        if not self.display:
            return None
        context = QgsExpressionContext()
        context.setFeature(next(self.features(int(fid), None), QgsFeature()))
        context.setFields(self.fields)
        value = QgsExpression(self.display).evaluate(context)
        if is_null(value) or isinstance(value, (int, float)) or value in ("", "Autogenerate"):
            return None
        return text_of(value)[:MOST_LETTERS]

    def name_of(self, fid: int) -> str:
        """Such as "“Depot” (feature 3)"."""
        title = self.title(fid)
        return f"feature {fid}" if title is None else f"“{title}” (feature {fid})"

    def names_of(self, ids: Iterable[int]) -> str:
        """Such as "2 features (id 3 “Depot”, 7)"."""
        distinct = sorted({int(fid) for fid in ids})
        names: list[object] = []
        for fid in distinct[:MOST_NAMED]:
            title = None if self.is_sequential else self.title(fid)
            names.append(f"{fid} “{title}”" if title else fid)
        names += distinct[MOST_NAMED:]
        return f"{counted(len(distinct), 'feature')} (id {listed(names)})"


@dataclass(frozen=True)
class Request:
    """What to read of a source."""

    source: Source
    dimension: int | None = None  # of the shapes to keep, if not all
    positions: tuple[int, ...] = ()  # of the fields whose values are needed
    keeps_features: bool = False
    keeps_heights: bool = False  # of lines, as their Z
    may_be_empty: bool = False
    may_lack_geometry: bool = False  # each row of such a table is then a point at NaN
    polygons_first: bool = False  # where there are polygons, they alone are kept
    or_polygons: bool = False  # they are kept instead, where nothing has the dimension
    cure: str = ""  # the advice for shapes that are of no use


def without_ids(message: str) -> str:
    """The message without the ids of features. A list of them keeps the first one's name."""

    def first_name(ids: re.Match[str]) -> str:
        name = ids["first"]
        if name is None:
            return ""
        whole_list = ids.group()
        has_one_name = whole_list.count(" “") == 1
        if has_one_name and whole_list.endswith(f"“{name}”)"):  # no other feature follows it
            return f" (“{name}”)"
        return f" (such as “{name}”)"

    return SEVERAL_IDS.sub(first_name, ONE_ID.sub("", message))


def is_null(value: object) -> bool:
    """Whether a field's value is NULL, which is None on Qt 6 and an object of its own on Qt 5."""
    if value is None:
        return True
    return not isinstance(value, (int, float, str)) and NULL == value  # noqa: SIM300


def quoted(values: Iterable[object]) -> str:
    """The first few distinct values of a field, for a message."""
    names = {"NULL" if is_null(value) else f"“{text_of(value)}”" for value in values}
    return listed(sorted(names), MOST_NAMED)
