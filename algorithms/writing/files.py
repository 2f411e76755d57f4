"""Writes one table to one file, and reads it back to see that all of it is there."""

from __future__ import annotations

import glob
import re
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from osgeo import ogr
from qgis.core import QgsCoordinateTransformContext, QgsRectangle, QgsVectorFileWriter

from ...solver import Progress
from ..reading.files import gdal_errors, layers_of, open_dataset
from ..reading.sqlite import folded
from .failures import Unwritten, failure_from
from .fields import LAUNDERED
from .formats import TABULAR, with_short_names
from .tables import OutputTable

T = TypeVar("T")
# The formats that are known to keep what we write, with one row for each of ours.
TRUSTED = "GPKG", "SQLite", "SpatiaLite", "ESRI Shapefile", "GeoJSON", "GML", "FlatGeobuf", *TABULAR
LAYER_OPTIONS = {
    "FlatGeobuf": ["SPATIAL_INDEX=NO"],  # the index reorders rows, and drops those without geometry
    "CSV": ["CREATE_CSVT=NO", "SEPARATOR=COMMA"],
}
ENDINGS = {"PGDUMP": b"COMMIT;\n", "CSV": b"\n"}  # of a text file that is whole
GPX_VERTICES = "route_points", "track_points"  # layers that only repeat the others
# GDAL's errors that mean lost data. It also reports some that do no harm.
CANNOT_WRITE = re.compile(r"disk|space|I/O|writ|too large", re.IGNORECASE)


def write_file(
    table: OutputTable,
    path: Path,
    driver: str,
    progress: Progress | None = None,
    layer_name: str | None = None,
    encoding: str = "",
    append: bool = False,
) -> None:
    """Writes the table, or raises `Unwritten`. A file that exists gains the table or, to `append`,
    its rows."""
    options = _save_options(table, path, driver, layer_name or "", append)
    options.fileEncoding = encoding or "UTF-8"
    if driver == "ESRI Shapefile":
        table = with_short_names(table, options.fileEncoding)
    expected = len(table.geometries)
    if append:
        expected += _count_rows(path, layer_name)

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
                raise failure_from(writer.errorMessage())
            table.add_to(writer, progress)
        except Exception as error:
            # The traceback would keep the writer open until after its folder is removed, and some
            # of GDAL's drivers then crash.
            traceback.clear_frames(error.__traceback__)
            raise
        finally:
            del writer  # closes the file, which is when some formats do their writing
    if problem := next(filter(CANNOT_WRITE.search, errors), None):
        raise failure_from(problem)

    if not path.exists():  # QGIS has added the suffix that it prefers, as it does to .json
        for made in path.parent.glob(f"{glob.escape(path.name)}.*"):
            made.replace(path)
    _verify(path, driver, layer_name, expected)


def read_back(path: Path, layer_name: str | None, take: Callable[[ogr.Feature], T]) -> list[T]:
    """What `take` gives for each row of the layer. If the file has none of that name, it reads
    all."""
    dataset = open_dataset(path)
    if dataset is None:
        raise Unwritten("it cannot be read back")
    rows: list[T] = []
    with gdal_errors() as errors:
        layers = layers_of(dataset)
        named = [
            one for one in layers if layer_name and folded(one.GetName()) == folded(layer_name)
        ]
        for layer in named or [one for one in layers if one.GetName() not in GPX_VERTICES]:
            rows.extend(take(feature) for feature in layer)
    if errors:
        raise failure_from(f"it cannot be read back: {errors[0]}")
    return rows


def _count_rows(path: Path, layer_name: str | None) -> int:
    """Counts by reading, as the count in a file's header may be right when its rows are not."""
    return len(read_back(path, layer_name, lambda _: None))


def _save_options(
    table: OutputTable, path: Path, driver: str, layer_name: str, append: bool
) -> QgsVectorFileWriter.SaveVectorOptions:
    """QGIS's defaults for the format, but for those that would lose something."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.layerName = layer_name
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    defaults = QgsVectorFileWriter.defaultLayerOptions(driver)
    options.layerOptions = LAYER_OPTIONS.get(driver, defaults)
    if driver == "SpatiaLite":
        options.datasourceOptions = ["SPATIALITE=YES"]
        options.layerOptions = ["LAUNDER=NO"]
    elif driver == "SQLite" and LAUNDERED.search(layer_name):
        options.layerOptions = ["LAUNDER=NO"]  # or the table “a-b” would be written as “a_b”
    elif driver == "GPX":
        options.datasourceOptions = ["GPX_USE_EXTENSIONS=YES"]
    elif driver == "MapInfo File" and path.suffix.lower() == ".mif":
        options.driverName = "MapInfo MIF"
        options.datasourceOptions = []
    elif driver == "MapInfo File" and not append:
        options.layerOptions = _mapinfo_bounds(table)
    if path.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        action = actions.AppendToLayerNoNewFields if append else actions.CreateOrOverwriteLayer
        options.actionOnExistingFile = action
    return options


def _mapinfo_bounds(table: OutputTable) -> list[str]:
    """The option that gives a TAB file narrow bounds. It rounds coordinates to a two-billionth of
    them, and by default they are the world's."""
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


def _verify(path: Path, driver: str, layer_name: str | None, expected: int) -> None:
    if driver in ENDINGS and expected > 0:
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 16, 0))
            if not file.read().replace(b"\r", b"").endswith(ENDINGS[driver]):
                raise Unwritten("the file is cut short")
    # GDAL cannot read a dump of SQL, nor many formats without a row.
    is_readable = driver != "PGDUMP" and (expected > 0 or driver == "GPKG")
    if is_readable:
        found = _count_rows(path, layer_name)
        if found < expected or (found > expected and driver in TRUSTED):
            raise Unwritten(f"it holds {found} of {expected} rows when read back")
