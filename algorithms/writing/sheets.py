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
    QgsField,
    QgsGeometry,
    QgsPoint,
    QgsWkbTypes,
)

from ...solver.geometry.arrays import Indices, Places, Shapes
from ..display.text import text_of
from ..job import Job
from ..reading.layers import Layer
from ..reading.sources import Source, is_null
from .fields import NESTED, Field, new_field

POINT, LINE, POLYGON = QgsWkbTypes.Type.Point, QgsWkbTypes.Type.LineString, QgsWkbTypes.Type.Polygon
Columns = Mapping[Field, Any]  # a sequence or an array for each


@dataclass(frozen=True)
class Sheet:
    output: str
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    geometries: Sequence[QgsGeometry]
    fields: list[QgsField]
    values: list[list[Any]]  # a list for each field
    names: dict[Field, str]  # of our own fields, which give way to an input's
    feature_ids: Sequence[int] = ()  # of the input's features, where it copies them

    @property
    def own_positions(self) -> range:
        return range(len(self.fields) - len(self.names), len(self.fields))

    def column(self, field: Field) -> list[Any]:
        return self.values[[found.name() for found in self.fields].index(self.names[field])]


def plain(value: Any) -> Any:
    """A sink rejects numpy's numbers without a word, and not every format holds infinity."""
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _plain_column(column: Any) -> list[Any]:
    values = column.tolist() if isinstance(column, np.ndarray) else list(column)
    kinds = set(map(type, values))
    ready = kinds <= {int, str, bool} or (kinds == {float} and math.isfinite(sum(values)))
    return values if ready else list(map(plain, values))


def sheet_of(
    output: str,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    geometries: Iterable[QgsGeometry],
    columns: Columns,
    borrowed: QgsField | None = None,
) -> Sheet:
    """`borrowed` gives the type of a field that has none of its own."""

    def declared(field: Field) -> QgsField:
        if field.kind is object and borrowed is not None:
            return QgsField(
                field.name, borrowed.type(), len=borrowed.length(), prec=borrowed.precision()
            )
        return new_field(field.name, field.kind)

    values = list(map(_plain_column, columns.values()))
    names = {field: field.name for field in columns}
    return Sheet(
        output, wkb_type, crs, list(geometries), list(map(declared, columns)), values, names
    )


def points_at(places: Places) -> Iterator[QgsGeometry]:
    return (QgsGeometry(QgsPoint(z.real, z.imag)) for z in places.tolist())


def shape_sheet(
    output: str,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    shapes: Shapes,
    columns: Columns,
    borrowed: QgsField | None = None,
) -> Sheet:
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

    return sheet_of(
        output,
        wkb_type,
        crs,
        map(geometry_of, shapely.to_wkb(shapes, output_dimension=2)),
        columns,
        borrowed,
    )


def with_attributes(
    job: Job, sheet: Sheet, source: Source, features: Sequence[QgsFeature]
) -> Sheet:
    """The sheet with the attributes of one input feature for each row, before its own fields."""
    fields, rows = [QgsField(field) for field in source.fields], [f.attributes() for f in features]
    values = [[row[position] for row in rows] for position in range(len(fields))]
    # Compared as a Shapefile would store them, so that all formats get the same names.
    taken = {field.name().lower()[:10] for field in fields}
    for position, field in enumerate(fields):
        if field.isNumeric():  # an unsaved feature holds "Autogenerate", or a marker for that
            values[position] = [v if isinstance(v, int | float) else None for v in values[position]]
        if field.name().lower() == "fid" and not _can_be_fid(values[position]):
            field.setName(free_name("source_fid", taken))
            job.say(
                f"In {job.label(sheet.output)}, the field fid is named {field.name()}: a "
                "GeoPackage reserves fid."
            )
    names = {field: free_name(name, taken) for field, name in sheet.names.items()}
    for own, (field, name) in zip(map(QgsField, sheet.fields), names.items(), strict=True):
        if name != field.name:
            job.say(
                f"{source.label} already has a field {field.name}, so the new one is named {name}."
            )
        own.setName(name)
        fields.append(own)
    return Sheet(
        sheet.output,
        sheet.wkb_type,
        sheet.crs,
        sheet.geometries,
        fields,
        values + sheet.values,
        names,
        [feature.id() for feature in features],
    )


def copy_of_points(
    job: Job,
    output: str,
    layer: Layer,
    columns: Columns,
    chosen: Indices | None = None,
    borrowed: QgsField | None = None,
) -> Sheet:
    """One row for each `chosen` point or else for every point, and then also one with empty new
    fields for each feature without any. The layer is as it was read, with its features."""
    counts = np.bincount(layer.rows, minlength=len(layer.features))
    firsts, wkb_type = np.cumsum(counts) - counts, layer.source.wkb_type
    as_they_are = QgsWkbTypes.flatType(QgsWkbTypes.singleType(wkb_type)) == POINT
    points = np.arange(len(layer.rows)) if chosen is None else chosen
    rows, entries = layer.rows[points], np.arange(len(points))
    if chosen is None:
        blank = np.flatnonzero(counts == 0)
        order = np.argsort(np.append(rows, blank), kind="stable")
        rows, entries = np.append(rows, blank)[order], np.append(entries, 0 * blank - 1)[order]

    def geometry_of(row: int, entry: int) -> QgsGeometry:
        if entry < 0:
            return QgsGeometry()
        if not as_they_are:
            return next(points_at(layer.shapes[points[entry : entry + 1]]))
        geometry = layer.features[row].geometry()
        if counts[row] > 1:
            parts = [part for part in geometry.asGeometryCollection() if not part.isEmpty()]
            geometry = parts[points[entry] - firsts[row]]
            geometry.convertToMultiType()
        return geometry

    job.progress.poll()
    filled = {
        field: np.array([*column, None], object)[entries] for field, column in columns.items()
    }
    geometries = map(geometry_of, rows.tolist(), entries.tolist())
    sheet = sheet_of(
        output, wkb_type if as_they_are else POINT, layer.crs, geometries, filled, borrowed
    )
    job.progress.poll()
    return with_attributes(job, sheet, layer.source, [layer.features[row] for row in rows.tolist()])


def free_name(name: str, taken: set[str]) -> str:
    suffixes = (f"_{number}" for number in range(2, len(taken) + 3))
    options = (name, *(name[: 10 - len(suffix)] + suffix for suffix in suffixes))
    free = next(option for option in options if option not in taken)
    taken.add(free)
    return free


def can_be_key(keys: list[Any]) -> bool:
    return not any(map(is_null, keys)) and len(set(map(repr, keys))) == len(keys)


def _can_be_fid(keys: list[Any]) -> bool:
    return all(type(key) is int and key >= 0 for key in keys) and can_be_key(keys)


def with_json_as_text(sheet: Sheet) -> Sheet:
    """Few formats hold objects and lists, and none holds all that QGIS reads."""
    fields, values = list(sheet.fields), list(sheet.values)
    for k, field in enumerate(fields):
        nested = field.type() in NESTED or not {dict, list}.isdisjoint(map(type, values[k]))
        if nested:
            fields[k] = new_field(field.name(), str)
            fields[k].setLength(0)
            values[k] = [v if is_null(v) or isinstance(v, str) else _json(v) for v in values[k]]
    return replace(sheet, fields=fields, values=values)


def _json(value: object) -> str:
    return json.dumps(
        value, ensure_ascii=False, default=lambda v: None if is_null(v) else text_of(v)
    )
