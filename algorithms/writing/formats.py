"""Writes one table to one file, in the way that its format can hold it, and reads it back."""

from __future__ import annotations

import codecs
import glob
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsField,
    QgsGeometry,
    QgsProcessing,
    QgsRectangle,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ...solver import Progress
from ..reading.files import gdal_errors, open_dataset
from ..reading.sqlite import folded
from . import fields as F
from .tables import SHAPEFILE_NAME, OutputTable, Unwritten, cut_to_bytes, free_name, table_of

KINDS = QgsProcessing.SourceType
TABULAR = "CSV", "XLSX", "ODS"
IN_DEGREES = "GPX", "KML", "LIBKML", "GeoJSONSeq"
TRUSTED = "GPKG", "SQLite", "SpatiaLite", "ESRI Shapefile", "GeoJSON", "GML", "FlatGeobuf", *TABULAR
LAYER_OPTIONS = {
    "FlatGeobuf": ["SPATIAL_INDEX=NO"],  # the index reorders rows, and drops those without geometry
    "CSV": ["CREATE_CSVT=NO", "SEPARATOR=COMMA"],
}
LAUNDERED = re.compile("[-#']")  # GDAL turns these into _ in the names of an SQLite file
CANNOT_WRITE = re.compile(r"disk|space|I/O|writ|too large", re.IGNORECASE)


def why_unfit(
    driver: str, suffix: str, kind: QgsProcessing.SourceType, blank: bool = False
) -> str | None:
    """A format that we do not know well is tried on a sample, `blank` of geometry if need be."""
    if kind == KINDS.TypeVector and driver not in ("GPKG", "GeoJSON", "GML", *TABULAR):
        return "a table without geometry needs GeoPackage, CSV, a spreadsheet, GeoJSON or GML"
    if driver in TRUSTED and not blank:
        return None
    shapes = {
        KINDS.TypeVectorPoint: "POINT (9.1 50.1)",
        KINDS.TypeVectorLine: "LINESTRING (9.1 50.1, 9.2 50.2)",
    }
    sample = QgsGeometry.fromWkt(
        shapes.get(kind, "POLYGON ((9.1 50.1, 9.2 50.1, 9.2 50.2, 9.1 50.1))")
    )
    columns = {
        F.Field(type(v).__name__ + "_value", type(v), ""): [v] for v in (1, -1234.5, "a", True)
    }
    table = table_of(
        "", sample.wkbType(), QgsCoordinateReferenceSystem("EPSG:4326"), [sample], columns
    )
    table = replace(table, geometries=[QgsGeometry()]) if blank else table
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"sample{suffix}"
        try:
            write_file(fitted(table, driver, QgsCoordinateTransformContext()), path, driver)
            rows = _rows_in(path, None) if driver != "PGDUMP" else []
        except Unwritten as error:
            return (
                f"the format {driver} cannot hold {'a row without geometry' if blank else 'it'} "
                f"({str(error).strip().rstrip('.')})"
            )
    if not blank and any(
        abs(x - 9.1) > 1e-6 or not (driver == "DXF" or -1234.5 in values) for x, values in rows
    ):
        return f"the format {driver} does not keep its coordinates and fields"
    return None


def fitted(table: OutputTable, driver: str, datums: QgsCoordinateTransformContext) -> OutputTable:
    """The table as this format can hold it."""
    coded = table.crs.authid().startswith("EPSG:")
    if table.crs.isValid() and (driver in IN_DEGREES or (driver == "GeoJSON" and not coded)):
        table = _in_degrees(table, datums)
    elif driver in IN_DEGREES:
        raise Unwritten(
            f"the format {driver} needs longitude and latitude, and the layers have no CRS"
        )
    if driver in TABULAR and table.wkb_type != QgsWkbTypes.Type.NoGeometry:
        table = _with_coordinates(table)
    if driver == "DXF":
        return replace(table, fields=[], values=[], names={})
    if driver == "ESRI Shapefile":
        return table
    fields = [QgsField(field) for field in table.fields]
    for position, field in enumerate(fields):
        if field.isNumeric() and field.length() >= 18:
            field.setLength(0)
            field.setPrecision(0)
        if driver.startswith("MapInfo") and field.type() == F.new_field("", int).type():
            small = all(not isinstance(v, int) or abs(v) < 2**31 for v in table.values[position])
            fields[position] = F.new_field(field.name(), F.Small if small else str)
    return replace(table, fields=fields)


def write_file(
    table: OutputTable,
    path: Path,
    driver: str,
    progress: Progress | None = None,
    name: str | None = None,
    encoding: str = "",
    append: bool = False,
) -> None:
    """A file that is there already gains the table, or the rows. Raises `Unwritten`."""
    options, actions = (
        QgsVectorFileWriter.SaveVectorOptions(),
        QgsVectorFileWriter.ActionOnExistingFile,
    )
    options.driverName, options.fileEncoding, options.layerName = (
        driver,
        encoding or "UTF-8",
        name or "",
    )
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = LAYER_OPTIONS.get(driver) or QgsVectorFileWriter.defaultLayerOptions(
        driver
    )
    if driver == "SpatiaLite":
        options.datasourceOptions, options.layerOptions = ["SPATIALITE=YES"], ["LAUNDER=NO"]
    if driver == "SQLite" and LAUNDERED.search(name or ""):
        options.layerOptions = ["LAUNDER=NO"]  # or the table “a-b” would be written as “a_b”
    if driver == "ESRI Shapefile":
        table = _with_short_names(table, options.fileEncoding)
    if driver == "GPX":
        options.datasourceOptions = ["GPX_USE_EXTENSIONS=YES"]
    if driver == "MapInfo File" and path.suffix.lower() == ".mif":
        options.driverName, options.datasourceOptions = "MapInfo MIF", []
    elif driver == "MapInfo File" and not append:
        options.layerOptions = _mapinfo_bounds(table)
    if path.exists():
        options.actionOnExistingFile = (
            actions.AppendToLayerNoNewFields if append else actions.CreateOrOverwriteLayer
        )
    expected = len(table.geometries) + (len(_rows_in(path, name)) if append else 0)
    with gdal_errors() as errors:
        writer = QgsVectorFileWriter.create(
            str(path),
            table.qgs_fields(),
            table.wkb_type,
            table.crs,
            QgsCoordinateTransformContext(),
            options,
        )
        try:
            if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                raise Unwritten(writer.errorMessage())
            table.add_to(writer, progress)
        finally:
            del writer  # closes the file, which is when some formats do their writing
    if problem := next(filter(CANNOT_WRITE.search, errors), None):
        raise Unwritten(problem)
    if not path.exists():  # QGIS has added the suffix that it prefers, as it does to .json
        for made in path.parent.glob(f"{glob.escape(path.name)}.*"):
            made.replace(path)
    _verify(path, driver, name, expected)


def _with_short_names(table: OutputTable, encoding: str) -> OutputTable:
    """For a Shapefile. GDAL would cut a long name in the middle of a letter of several bytes."""
    try:
        codecs.lookup(encoding)
    except LookupError:  # such as QGIS's “System”
        encoding = "utf-8"
    fields = [QgsField(field) for field in table.fields]
    taken = {field.name() for field in fields}
    for field in fields:
        short = cut_to_bytes(field.name(), SHAPEFILE_NAME, encoding)
        if short != field.name() and not field.name().isascii():
            field.setName(free_name(short, taken))
    return replace(table, fields=fields)


def _verify(path: Path, driver: str, name: str | None, expected: int) -> None:
    ending = {"PGDUMP": b"COMMIT;\n", "CSV": b"\n"}.get(driver)
    if ending and expected:
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 16, 0))
            if not file.read().replace(b"\r", b"").endswith(ending):
                raise Unwritten("the file is cut short")
    # Many formats cannot be read without a row.
    if driver != "PGDUMP" and (expected or driver == "GPKG"):
        found = len(_rows_in(path, name, detail=False))
        if found < expected or (found > expected and driver in TRUSTED):
            raise Unwritten(f"it holds {found} of {expected} rows when read back")


def _rows_in(path: Path, name: str | None, detail: bool = True) -> list[Any]:
    """Each row's least x and its values."""
    dataset, rows = open_dataset(path), []
    if dataset is None:
        raise Unwritten("it cannot be read back")
    with gdal_errors() as errors:
        layers = [dataset.GetLayer(number) for number in range(dataset.GetLayerCount())]
        named = [layer for layer in layers if name and folded(layer.GetName()) == folded(name)]
        for layer in named or [
            x for x in layers if x.GetName() not in ("route_points", "track_points")
        ]:
            for feature in layer:
                shape = feature.GetGeometryRef() if detail else None
                rows.append(
                    detail and (shape.GetEnvelope()[0] if shape else 0, [*feature.items().values()])
                )
    if errors:
        raise Unwritten(f"it cannot be read back: {errors[0]}")
    return rows


def _mapinfo_bounds(table: OutputTable) -> list[str]:
    """A TAB file rounds coordinates to a two-billionth of its bounds, by default the world's."""
    boxes = [geometry.boundingBox() for geometry in table.geometries if not geometry.isNull()]
    if not boxes:
        return []
    whole = QgsRectangle(boxes[0])
    for box in boxes:
        whole.combineExtentWith(box.xMinimum(), box.yMinimum())
        whole.combineExtentWith(box.xMaximum(), box.yMaximum())
    room = 1 if table.crs.isGeographic() else 100_000
    edges = (
        whole.xMinimum() - room,
        whole.yMinimum() - room,
        whole.xMaximum() + room,
        whole.yMaximum() + room,
    )
    return [f"BOUNDS={','.join(map(str, edges))}"]


def _in_degrees(table: OutputTable, datums: QgsCoordinateTransformContext) -> OutputTable:
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(table.crs, degrees, datums)
    geometries = [QgsGeometry(geometry) for geometry in table.geometries]
    try:
        if not transform.isValid():
            raise QgsCsException("")
        for geometry in geometries:
            geometry.transform(transform)
    except QgsCsException:
        raise Unwritten(
            "the format needs longitude and latitude, which these shapes have not"
        ) from None
    return replace(table, crs=degrees, geometries=geometries)


def _with_coordinates(table: OutputTable) -> OutputTable:
    """Points get `x` and `y`, and other shapes `wkt`."""
    taken, shapes = {field.name().lower() for field in table.fields}, table.geometries
    if QgsWkbTypes.geometryType(table.wkb_type) == QgsWkbTypes.GeometryType.PointGeometry:
        points = [None if shape.isNull() else shape.vertexAt(0) for shape in shapes]
        fields = [F.new_field(free_name(name, taken), float) for name in "xy"]
        values = [
            [None if p is None else p.x() for p in points],
            [None if p is None else p.y() for p in points],
        ]
    else:
        fields, values = (
            [F.new_field(free_name("wkt", taken), str)],
            [[shape.asWkt(9) for shape in shapes]],
        )
        fields[0].setLength(0)
    return replace(
        table,
        wkb_type=QgsWkbTypes.Type.NoGeometry,
        geometries=[QgsGeometry()] * len(shapes),
        fields=table.fields + fields,
        values=table.values + values,
    )
