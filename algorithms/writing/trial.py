"""Tries a format on one sample row, to refuse it before the work if it would lose the result."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path

from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsGeometry,
    QgsProcessing,
)

from .failures import Unwritten
from .fields import Field
from .files import TRUSTED, read_back, write_file
from .formats import TABULAR, fitted
from .tables import OutputTable, table_of

KINDS = QgsProcessing.SourceType
WITHOUT_GEOMETRY = "GPKG", "GeoJSON", "GML", *TABULAR  # the formats that hold a plain table
SAMPLE_SHAPES = {
    KINDS.TypeVectorPoint: "POINT (9.1 50.1)",
    KINDS.TypeVectorLine: "LINESTRING (9.1 50.1, 9.2 50.2)",
}
SAMPLE_POLYGON = "POLYGON ((9.1 50.1, 9.2 50.1, 9.2 50.2, 9.1 50.1))"
SAMPLE_WEST = 9.1  # of all three
SAMPLE_NUMBER = -1234.5


def why_unfit(
    driver: str, suffix: str, kind: QgsProcessing.SourceType, blank: bool = False
) -> str | None:
    """A clause on why the format cannot hold a layer of this kind, or None if it can.

    With `blank`, it asks about a row without geometry in such a layer.
    """
    if kind == KINDS.TypeVector and driver not in WITHOUT_GEOMETRY:
        return "a table without geometry needs GeoPackage, CSV, a spreadsheet, GeoJSON or GML"
    if driver in TRUSTED and not blank:
        return None
    table = _sample_table(kind, blank)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"sample{suffix}"
        try:
            write_file(fitted(table, driver, QgsCoordinateTransformContext()), path, driver)
            if driver == "PGDUMP":  # which cannot be read
                return None
            kept = read_back(path, None, lambda row: _is_kept(row, driver))
        except Unwritten as error:
            what = "a row without geometry" if blank else "it"
            return f"the format {driver} cannot hold {what} ({str(error).strip().rstrip('.')})"
    if not blank and not all(kept):
        return f"the format {driver} does not keep its coordinates and fields"
    return None


def _sample_table(kind: QgsProcessing.SourceType, blank: bool) -> OutputTable:
    """One row, with a field of each kind that we write."""
    shape = QgsGeometry.fromWkt(SAMPLE_SHAPES.get(kind, SAMPLE_POLYGON))
    columns = {
        Field(f"{type(value).__name__}_value", type(value), label=""): [value]
        for value in (1, SAMPLE_NUMBER, "a", True)
    }
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    table = table_of("", shape.wkbType(), degrees, [shape], columns)
    return replace(table, geometries=[QgsGeometry()]) if blank else table


def _is_kept(row: ogr.Feature, driver: str) -> bool:
    """Whether the sample came back in its place and, but for DXF, with its number."""
    shape = row.GetGeometryRef()
    west = shape.GetEnvelope()[0] if shape else 0
    has_moved = abs(west - SAMPLE_WEST) > 1e-6
    return not has_moved and (driver == "DXF" or SAMPLE_NUMBER in row.items().values())
