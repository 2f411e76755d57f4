"""Output tables that copy an input's features and attributes, without overwriting any field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsFeature, QgsField, QgsGeometry, QgsWkbTypes

from ...solver.geometry.arrays import Indices
from ..feedback import Feedback
from ..reading.layers import Layer
from ..reading.sources import Source
from .fields import LAUNDERED, SHAPEFILE_NAME, claim_name, cut_to_bytes
from .tables import POINT, Columns, OutputTable, can_be_key, points_at, table_of

NO_POINT = -1


def with_attributes(
    table: OutputTable, source: Source, features: Sequence[QgsFeature], feedback: Feedback
) -> OutputTable:
    """The table with the attributes of one input feature for each row, before its own fields.

    Where names clash, our own field gets a number, and the log says so.
    """
    fields = [QgsField(field) for field in source.fields]
    taken = {_in_strictest_format(field.name()) for field in fields}
    rows = [feature.attributes() for feature in features]
    values = []
    for position, field in enumerate(fields):
        column = [row[position] for row in rows]
        if field.isNumeric():  # an unsaved feature holds "Autogenerate", or a marker for that
            column = [value if isinstance(value, int | float) else None for value in column]
        values.append(column)
        if field.name().lower() == "fid" and not can_be_fid(column):
            field.setName(claim_name("source_fid", taken))
            feedback.say(
                f"In {table.output}, the field fid is named {field.name()}: a "
                "GeoPackage reserves fid."
            )

    names = {field: claim_name(name, taken) for field, name in table.names.items()}
    for stored, (field, name) in zip(table.fields, names.items(), strict=True):
        if name != field.name:
            feedback.say(
                f"{source.label} already has a field {field.name}, so the new one is named {name}."
            )
        renamed = QgsField(stored)
        renamed.setName(name)
        fields.append(renamed)
    return replace(
        table,
        fields=fields,
        values=values + table.values,
        names=names,
        feature_ids=[feature.id() for feature in features],
    )


def copy_of_points(
    feedback: Feedback,
    output: str,
    layer: Layer,
    columns: Columns,
    chosen: Indices | None = None,
    type_donor: QgsField | None = None,
) -> OutputTable:
    """A row for each `chosen` point of a layer as it was read, with a value of each column.

    If none are chosen there is a row for every point, and also one with empty new fields for each
    feature that has no point.
    """
    points = np.arange(len(layer.rows)) if chosen is None else chosen
    # For each row of the output: its feature's row, and its position among the points and values.
    rows = layer.rows[points]
    positions = np.arange(len(points))
    if chosen is None:
        blank = np.setdiff1d(np.arange(len(layer.features)), layer.rows)
        order = np.argsort(np.append(rows, blank), kind="stable")
        rows = np.append(rows, blank)[order]
        positions = np.append(positions, np.full(len(blank), NO_POINT))[order]

    feedback.progress.poll()
    # NO_POINT, being −1, picks the entry that is added at the end.
    filled = {
        field: np.array([*column, None], object)[positions] for field, column in columns.items()
    }
    shown = np.append(points, NO_POINT)[positions]
    wkb_type = layer.source.wkb_type
    if not layer.source.has_geometry:
        geometries = [QgsGeometry()] * len(shown)
    elif QgsWkbTypes.flatType(QgsWkbTypes.singleType(wkb_type)) == POINT:
        geometries = _own_points(layer, shown)
    else:  # the points were taken out of collections
        wkb_type = POINT
        geometries = [
            QgsGeometry() if point == NO_POINT else next(points_at(layer.shapes[[point]]))
            for point in shown.tolist()
        ]
    table = table_of(output, wkb_type, layer.crs, geometries, filled, type_donor)
    feedback.progress.poll()
    features = [layer.features[row] for row in rows.tolist()]
    return with_attributes(table, layer.source, features, feedback)


def copy_of_polygons(
    feedback: Feedback, table: OutputTable, layer: Layer, rows: Indices, complete: bool
) -> OutputTable:
    """The table with the attributes of the features at these `rows`. If it is to be `complete`,
    the other features follow, with empty new fields."""
    features = [layer.features[row] for row in rows.tolist()]
    if complete:
        others = [layer.features[row] for row in np.setdiff1d(range(len(layer.features)), rows)]
        coerced = [feature.geometry().coerceToType(table.wkb_type) for feature in others]
        shapes = [found[0] if found else QgsGeometry() for found in coerced]
        table = replace(
            table,
            geometries=[*table.geometries, *shapes],
            values=[column + [None] * len(others) for column in table.values],
        )
        features += others
    return with_attributes(table, layer.source, features, feedback)


def _own_points(layer: Layer, points: Indices) -> list[QgsGeometry]:
    """The features' own geometries of these points, so that they keep their Z and M."""
    counts = np.bincount(layer.rows, minlength=len(layer.features))
    firsts = np.cumsum(counts) - counts
    rows = layer.rows.tolist()

    def geometry_of(point: int) -> QgsGeometry:
        if point == NO_POINT:
            return QgsGeometry()
        row = rows[point]
        geometry = layer.features[row].geometry()
        if counts[row] > 1:
            parts = [part for part in geometry.asGeometryCollection() if not part.isEmpty()]
            geometry = parts[point - firsts[row]]
            geometry.convertToMultiType()
        return geometry

    return list(map(geometry_of, points.tolist()))


def _in_strictest_format(name: str) -> str:
    """What is left of a field's name in the strictest formats, so that all get the same names."""
    return LAUNDERED.sub("_", cut_to_bytes(name, SHAPEFILE_NAME).lower())


def can_be_fid(values: list[object]) -> bool:
    return all(type(value) is int and value >= 0 for value in values) and can_be_key(values)
