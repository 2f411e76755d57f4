"""An output layer before it is written: geometries, and a column of values for each field."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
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
from .failures import failure_from
from .fields import Field, new_field

NO_GEOMETRY = QgsWkbTypes.Type.NoGeometry
POINT = QgsWkbTypes.Type.Point
LINE = QgsWkbTypes.Type.LineString
POLYGON = QgsWkbTypes.Type.Polygon
BATCH = 1000  # rows, between which Cancel is heard
Columns = Mapping[Field, Iterable[object]]


@dataclass(frozen=True)
class OutputTable:
    """The fields that it copies from an input come first, and our own last."""

    output: str  # the name of its parameter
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

    def column(self, field: Field) -> list[Any]:
        """The values of one of our own fields."""
        all_names = [stored.name() for stored in self.fields]
        return self.values[all_names.index(self.names[field])]

    def qgs_fields(self) -> QgsFields:
        fields = QgsFields()
        for field in self.fields:
            fields.append(field)
        return fields

    def add_to(self, sink: QgsFeatureSink, progress: Progress | None = None) -> None:
        """Adds all the rows, or raises `Unwritten`."""
        fields = self.qgs_fields()
        count = len(self.geometries)
        for start in range(0, count, BATCH):
            batch = self._features(slice(start, start + BATCH), fields)
            outcome = sink.addFeatures(batch)
            # A provider returns the features as well.
            is_added = outcome[0] if isinstance(outcome, tuple) else outcome
            if not is_added:
                raise failure_from(sink.lastError() or "it refuses a row")
            if progress:
                progress.reach((start + len(batch)) / count)
        if not sink.flushBuffer():
            raise failure_from(sink.lastError())

    def _features(self, rows: slice, fields: QgsFields) -> list[QgsFeature]:
        columns = [column[rows] for column in self.values]
        features = []
        for geometry, *values in zip(self.geometries[rows], *columns, strict=True):
            feature = QgsFeature(fields)
            feature.setGeometry(geometry)
            feature.setAttributes(values)
            features.append(feature)
        return features


def table_of(
    output: str,
    wkb_type: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    geometries: Iterable[QgsGeometry],
    columns: Columns,
    type_donor: QgsField | None = None,
) -> OutputTable:
    """A table of our own fields. One whose kind is `object` has the type of the `type_donor`."""
    return OutputTable(
        output=output,
        wkb_type=wkb_type,
        crs=crs,
        geometries=list(geometries),
        fields=[_stored_field(field, type_donor) for field in columns],
        values=[_plain_column(column) for column in columns.values()],
        names={field: field.name for field in columns},
    )


def plain_table(output: str, columns: Columns) -> OutputTable:
    """As `table_of`, without geometry."""
    filled = {field: list(column) for field, column in columns.items()}
    no_shapes = [QgsGeometry()] * len(next(iter(filled.values())))
    return table_of(output, NO_GEOMETRY, QgsCoordinateReferenceSystem(), no_shapes, filled)


def shape_table(
    output: str,
    wkb_type: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    shapes: Shapes,
    columns: Columns,
    type_donor: QgsField | None = None,
) -> OutputTable:
    """As `table_of`, from shapely's geometries. It is multi-part if any of them needs that."""
    if (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        wkb_type = QgsWkbTypes.multiType(wkb_type)
    is_multi = QgsWkbTypes.isMultiType(wkb_type)
    geometries = [_geometry(wkb, is_multi) for wkb in shapely.to_wkb(shapes, output_dimension=2)]
    return table_of(output, wkb_type, crs, geometries, columns, type_donor)


def points_at(places: Places) -> Iterator[QgsGeometry]:
    return (QgsGeometry(QgsPoint(place.real, place.imag)) for place in places.tolist())


def plain(value: object) -> object:
    """The value as Python's own type, or None for NaN and infinity.

    A sink rejects numpy's numbers without a word, and not every format holds infinity.
    """
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def can_be_key(values: list[object]) -> bool:
    """Whether none is NULL, and no two are the same."""
    return not any(map(is_null, values)) and len(set(map(repr, values))) == len(values)


def _plain_column(column: Iterable[object]) -> list[Any]:
    values: list[Any] = column.tolist() if isinstance(column, np.ndarray) else list(column)
    # Most columns need no change, and that is far quicker to see than to go through them.
    kinds = set(map(type, values))
    are_finite_floats = kinds == {float} and math.isfinite(sum(values))
    if are_finite_floats or kinds <= {int, str, bool}:
        return values
    return list(map(plain, values))


def _stored_field(field: Field, donor: QgsField | None) -> QgsField:
    if field.kind is object and donor is not None:
        return QgsField(field.name, donor.type(), len=donor.length(), prec=donor.precision())
    return new_field(field.name, field.kind)


def _geometry(wkb: bytes | None, is_multi: bool) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb is not None:
        geometry.fromWkb(wkb)
        if is_multi:
            geometry.convertToMultiType()
    return geometry
