"""Changes a table into one that a format can hold."""

from __future__ import annotations

import codecs
import json
from dataclasses import replace

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsField,
    QgsGeometry,
    QgsWkbTypes,
)

from ..reading.sources import is_null
from ..text import text_of
from .failures import UnfitFormat
from .fields import (
    NESTED,
    SHAPEFILE_NAME,
    SHAPEFILE_WIDTH,
    Int32,
    claim_name,
    cut_to_bytes,
    new_field,
    unlimited_text_field,
)
from .tables import OutputTable

TABULAR = "CSV", "XLSX", "ODS"  # which have no geometry
IN_DEGREES = "GPX", "KML", "LIBKML", "GeoJSONSeq"


def fitted(table: OutputTable, driver: str, datums: QgsCoordinateTransformContext) -> OutputTable:
    """The table as this format can hold it. Raises `UnfitFormat` if it cannot."""
    if table.crs.isValid():
        has_epsg_code = table.crs.authid().startswith("EPSG:")  # GeoJSON names no other CRS
        if driver in IN_DEGREES or (driver == "GeoJSON" and not has_epsg_code):
            table = _in_degrees(table, datums)
    elif driver in IN_DEGREES:
        raise UnfitFormat(
            f"the format {driver} needs longitude and latitude, and the layers have no CRS"
        )
    if driver in TABULAR and table.wkb_type != QgsWkbTypes.Type.NoGeometry:
        table = _with_geometry_as_fields(table)
    if driver == "DXF":
        return replace(table, fields=[], values=[], names={})
    if driver == "ESRI Shapefile":
        return table
    table = _without_widths(table)
    return _without_long_integers(table) if driver.startswith("MapInfo") else table


def with_json_as_text(table: OutputTable) -> OutputTable:
    """Turns objects and lists into JSON. Few formats hold them, and none holds all that QGIS
    reads."""
    fields = list(table.fields)
    values = list(table.values)
    for position, field in enumerate(table.fields):
        column = values[position]
        if field.type() in NESTED or not {dict, list}.isdisjoint(map(type, column)):
            fields[position] = unlimited_text_field(field.name())
            values[position] = list(map(_as_json, column))
    return replace(table, fields=fields, values=values)


def with_short_names(table: OutputTable, encoding: str) -> OutputTable:
    """Cuts the names for a Shapefile. GDAL would cut in the middle of a letter of several bytes."""
    try:
        codecs.lookup(encoding)
    except LookupError:  # such as QGIS's “System”
        encoding = "utf-8"
    fields = [QgsField(field) for field in table.fields]
    taken = {field.name() for field in fields}
    for field in fields:
        short = cut_to_bytes(field.name(), SHAPEFILE_NAME, encoding)
        if short != field.name() and not field.name().isascii():
            field.setName(claim_name(short, taken))
    return replace(table, fields=fields)


def _as_json(value: object) -> object:
    if is_null(value) or isinstance(value, str):
        return value
    return json.dumps(
        value, ensure_ascii=False, default=lambda inner: None if is_null(inner) else text_of(inner)
    )


def _without_widths(table: OutputTable) -> OutputTable:
    fields = [QgsField(field) for field in table.fields]
    for field in fields:
        if field.isNumeric() and field.length() >= SHAPEFILE_WIDTH:
            field.setLength(0)
            field.setPrecision(0)
    return replace(table, fields=fields)


def _without_long_integers(table: OutputTable) -> OutputTable:
    """Integers get 32 bits or, if any needs more, become text."""
    long_integer = new_field("", int).type()
    fields = list(table.fields)
    for position, field in enumerate(table.fields):
        if field.type() == long_integer:
            integers = [value for value in table.values[position] if isinstance(value, int)]
            are_small = all(abs(value) < 2**31 for value in integers)
            fields[position] = new_field(field.name(), Int32 if are_small else str)
    return replace(table, fields=fields)


def _in_degrees(table: OutputTable, datums: QgsCoordinateTransformContext) -> OutputTable:
    problem = "the format needs longitude and latitude, which these shapes have not"
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(table.crs, degrees, datums)
    if not transform.isValid():
        raise UnfitFormat(problem)
    geometries = [QgsGeometry(geometry) for geometry in table.geometries]
    try:
        for geometry in geometries:
            geometry.transform(transform)
    except QgsCsException:
        raise UnfitFormat(problem) from None
    return replace(table, crs=degrees, geometries=geometries)


def _with_geometry_as_fields(table: OutputTable) -> OutputTable:
    """Points get `x` and `y`, and other shapes `wkt`."""
    taken = {field.name().lower() for field in table.fields}
    if QgsWkbTypes.geometryType(table.wkb_type) == QgsWkbTypes.GeometryType.PointGeometry:
        points = [None if shape.isNull() else shape.vertexAt(0) for shape in table.geometries]
        fields = [new_field(claim_name(name, taken), float) for name in ("x", "y")]
        values = [
            [None if point is None else point.x() for point in points],
            [None if point is None else point.y() for point in points],
        ]
    else:
        fields = [unlimited_text_field(claim_name("wkt", taken))]
        values = [[shape.asWkt(9) for shape in table.geometries]]
    return replace(
        table,
        wkb_type=QgsWkbTypes.Type.NoGeometry,
        geometries=[QgsGeometry()] * len(table.geometries),
        fields=table.fields + fields,
        values=table.values + values,
    )
