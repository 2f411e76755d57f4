"""An output layer before it is written: geometries, and a column of values for each field."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsWkbTypes,
)

from ...solver import Progress
from ...solver.geometry.arrays import Places, Shapes
from ..reading.sources import is_null
from ..text import text_of
from .fields import NESTED, Field, new_field

POINT, LINE, POLYGON = QgsWkbTypes.Type.Point, QgsWkbTypes.Type.LineString, QgsWkbTypes.Type.Polygon
Columns = Mapping[Field, Iterable[object]]


BATCH = 1000  # rows, between which Cancel is heard
SHAPEFILE_NAME = 10  # bytes, at most, in the name of a field


class Unwritten(Exception):
    """Its text is the cause."""


@dataclass(frozen=True)
class OutputTable:
    output: str
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    geometries: Sequence[QgsGeometry]
    fields: list[QgsField]
    values: list[list[Any]]  # a list for each field
    names: dict[Field, str]  # of our own fields, which give way to an input's
    feature_ids: Sequence[int] = ()  # of the input's features, where it copies them

    @property
    def own_positions(self) -> range:
        return range(len(self.fields) - len(self.names), len(self.fields))

    def qgs_fields(self) -> QgsFields:
        fields = QgsFields()
        for field in self.fields:
            fields.append(field)
        return fields

    def add_to(self, sink: QgsFeatureSink, progress: Progress | None = None) -> None:
        fields, count = self.qgs_fields(), len(self.geometries)
        for start in range(0, count, BATCH):
            batch, columns = [], [c[start : start + BATCH] for c in (self.geometries, *self.values)]
            for geometry, *values in zip(*columns, strict=True):
                batch.append(QgsFeature(fields))
                batch[-1].setGeometry(geometry)
                batch[-1].setAttributes(values)
            added = sink.addFeatures(batch)  # a provider also returns the features
            if not (added[0] if isinstance(added, tuple) else added):
                raise Unwritten(sink.lastError() or "it refuses a row")
            if progress:
                progress.reach((start + len(batch)) / count)
        if not sink.flushBuffer():
            raise Unwritten(sink.lastError())

    def column(self, field: Field) -> list[Any]:
        return self.values[[found.name() for found in self.fields].index(self.names[field])]


def plain(value: object) -> object:
    """A sink rejects numpy's numbers without a word, and not every format holds infinity."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _plain_column(column: Iterable[object]) -> list[Any]:
    values: list[Any] = column.tolist() if isinstance(column, np.ndarray) else list(column)
    kinds = set(map(type, values))
    ready = kinds <= {int, str, bool} or (kinds == {float} and math.isfinite(sum(values)))
    return values if ready else list(map(plain, values))


def table_of(
    output: str,
    wkb_type: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    geometries: Iterable[QgsGeometry],
    columns: Columns,
    borrowed: QgsField | None = None,
) -> OutputTable:
    """`borrowed` gives the type of a field that has none of its own."""

    def declared(field: Field) -> QgsField:
        if field.kind is object and borrowed is not None:
            return QgsField(
                field.name, borrowed.type(), len=borrowed.length(), prec=borrowed.precision()
            )
        return new_field(field.name, field.kind)

    values = list(map(_plain_column, columns.values()))
    names = {field: field.name for field in columns}
    return OutputTable(
        output, wkb_type, crs, list(geometries), list(map(declared, columns)), values, names
    )


def points_at(places: Places) -> Iterator[QgsGeometry]:
    return (QgsGeometry(QgsPoint(z.real, z.imag)) for z in places.tolist())


def shape_table(
    output: str,
    wkb_type: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    shapes: Shapes,
    columns: Columns,
    borrowed: QgsField | None = None,
) -> OutputTable:
    """The layer is of the multi-part type if any of its shapes needs that."""
    if (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        wkb_type = QgsWkbTypes.multiType(wkb_type)

    def geometry_of(wkb: bytes | None) -> QgsGeometry:
        geometry = QgsGeometry()
        if wkb is not None:
            geometry.fromWkb(wkb)
            if QgsWkbTypes.isMultiType(wkb_type):
                geometry.convertToMultiType()
        return geometry

    return table_of(
        output,
        wkb_type,
        crs,
        map(geometry_of, shapely.to_wkb(shapes, output_dimension=2)),
        columns,
        borrowed,
    )


def cut_to_bytes(name: str, size: int, encoding: str = "utf-8") -> str:
    """Between two letters, and never within one."""
    while len(name.encode(encoding, "replace")) > size:
        name = name[:-1]
    return name


def free_name(name: str, taken: set[str]) -> str:
    """The name, or if that is taken, a numbered one that fits a Shapefile. It is then taken."""
    suffixes = (f"_{number}" for number in range(2, len(taken) + 3))
    options = (
        name,
        *(cut_to_bytes(name, SHAPEFILE_NAME - len(suffix)) + suffix for suffix in suffixes),
    )
    free = next(option for option in options if option not in taken)
    taken.add(free)
    return free


def can_be_key(keys: list[object]) -> bool:
    return not any(map(is_null, keys)) and len(set(map(repr, keys))) == len(keys)


def with_json_as_text(table: OutputTable) -> OutputTable:
    """Few formats hold objects and lists, and none holds all that QGIS reads."""
    fields, values = list(table.fields), list(table.values)
    for k, field in enumerate(fields):
        nested = field.type() in NESTED or not {dict, list}.isdisjoint(map(type, values[k]))
        if nested:
            fields[k] = new_field(field.name(), str)
            fields[k].setLength(0)
            values[k] = [v if is_null(v) or isinstance(v, str) else _json(v) for v in values[k]]
    return replace(table, fields=fields, values=values)


def _json(value: object) -> str:
    return json.dumps(
        value, ensure_ascii=False, default=lambda v: None if is_null(v) else text_of(v)
    )
