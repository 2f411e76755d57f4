"""Output tables that copy an input's features and attributes, without overwriting any field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsWkbTypes,
)

from ...solver.geometry.arrays import Indices
from ..feedback import Feedback
from ..reading.layers import Layer
from ..reading.sources import Source
from .formats import LAUNDERED
from .tables import (
    POINT,
    SHAPEFILE_NAME,
    Columns,
    OutputTable,
    can_be_key,
    cut_to_bytes,
    free_name,
    points_at,
    table_of,
)


def with_attributes(
    table: OutputTable, source: Source, features: Sequence[QgsFeature], feedback: Feedback
) -> OutputTable:
    """The table with the attributes of one input feature for each row, before its own fields."""
    fields, rows = [QgsField(field) for field in source.fields], [f.attributes() for f in features]
    values = [[row[position] for row in rows] for position in range(len(fields))]
    taken = {_in_any_format(field.name()) for field in fields}
    for position, field in enumerate(fields):
        if field.isNumeric():  # an unsaved feature holds "Autogenerate", or a marker for that
            values[position] = [v if isinstance(v, int | float) else None for v in values[position]]
        if field.name().lower() == "fid" and not _can_be_fid(values[position]):
            field.setName(free_name("source_fid", taken))
            feedback.say(
                f"In {table.output}, the field fid is named {field.name()}: a "
                "GeoPackage reserves fid."
            )
    names = {field: free_name(name, taken) for field, name in table.names.items()}
    for own, (field, name) in zip(map(QgsField, table.fields), names.items(), strict=True):
        if name != field.name:
            feedback.say(
                f"{source.label} already has a field {field.name}, so the new one is named {name}."
            )
        own.setName(name)
        fields.append(own)
    return OutputTable(
        table.output,
        table.wkb_type,
        table.crs,
        table.geometries,
        fields,
        values + table.values,
        names,
        [feature.id() for feature in features],
    )


def copy_of_points(
    feedback: Feedback,
    output: str,
    layer: Layer,
    columns: Columns,
    chosen: Indices | None = None,
    borrowed: QgsField | None = None,
) -> OutputTable:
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

    feedback.progress.poll()
    filled = {
        field: np.array([*column, None], object)[entries] for field, column in columns.items()
    }
    geometries = map(geometry_of, rows.tolist(), entries.tolist())
    table = table_of(
        output, wkb_type if as_they_are else POINT, layer.crs, geometries, filled, borrowed
    )
    feedback.progress.poll()
    return with_attributes(
        table, layer.source, [layer.features[row] for row in rows.tolist()], feedback
    )


def copy_of_polygons(
    feedback: Feedback, table: OutputTable, layer: Layer, rows: Indices, complete: bool
) -> OutputTable:
    """The table with the attributes of the features at these `rows`. If it is to be `complete`,
    the other features follow, with empty new fields."""
    features = [layer.features[row] for row in rows.tolist()]
    others = [
        layer.features[row] for row in np.setdiff1d(range(len(layer.features) * complete), rows)
    ]
    shapes = [feature.geometry().coerceToType(table.wkb_type) for feature in others]
    table = replace(
        table,
        geometries=[*table.geometries, *(next(iter(found), QgsGeometry()) for found in shapes)],
        values=[column + [None] * len(others) for column in table.values],
    )
    return with_attributes(table, layer.source, features + others, feedback)


def _in_any_format(name: str) -> str:
    """What is left of a field's name in the strictest formats, so that all get the same names."""
    return LAUNDERED.sub("_", cut_to_bytes(name, SHAPEFILE_NAME).lower())


def _can_be_fid(keys: list[object]) -> bool:
    return all(type(key) is int and key >= 0 for key in keys) and can_be_key(keys)
