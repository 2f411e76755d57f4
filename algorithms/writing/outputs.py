"""Writes a run's outputs: all of them whole, or none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import shapely
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsProcessingException,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

from ...solver.geometry.arrays import Places, Shapes
from ..display.loading import dress_on_load
from ..job import Job
from ..reading.sources import destination_file

POINT, LINE, POLYGON = QgsWkbTypes.Type.Point, QgsWkbTypes.Type.LineString, QgsWkbTypes.Type.Polygon
Row = tuple[QgsGeometry, list[Any]]


def new_field(name: str, kind: type) -> QgsField:
    """Wide enough that a Shapefile keeps every digit."""
    modern = Qgis.QGIS_VERSION_INT >= 33800
    types = QtCore.QMetaType.Type if modern else QtCore.QVariant.Type
    type_name, length, precision = {
        float: ("Double", 48, 20),
        int: ("LongLong", 18, 0),
        bool: ("Bool", 0, 0),
        str: ("QString" if modern else "String", 80, 0),
    }[kind]
    return QgsField(name, getattr(types, type_name), len=length, prec=precision)


def new_fields(**kinds: type) -> list[QgsField]:
    return [new_field(name, kind) for name, kind in kinds.items()]


@dataclass
class Table:
    """`names` maps our field names to those used, where they differ."""

    output: str
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    fields: list[QgsField]
    rows: Iterable[Row]
    count: int
    names: dict[str, str] | None = None


def point_table(
    output: str,
    crs: QgsCoordinateReferenceSystem,
    fields: list[QgsField],
    places: Places,
    values: Sequence[list[Any]],
) -> Table:
    geometries = (QgsGeometry(QgsPoint(z.real, z.imag)) for z in places.tolist())
    return Table(output, POINT, crs, fields, zip(geometries, values, strict=True), len(values))


def shape_table(
    output: str,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    fields: list[QgsField],
    shapes: Shapes,
    values: Sequence[list[Any]],
) -> Table:
    """The layer is of the multi-part type if any of its shapes needs that."""
    if (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        wkb_type = QgsWkbTypes.multiType(wkb_type)

    def geometries() -> Iterator[QgsGeometry]:
        for shape in shapes:
            geometry = QgsGeometry()
            if shape is not None:
                geometry.fromWkb(shapely.to_wkb(shape, output_dimension=2))
                if QgsWkbTypes.isMultiType(wkb_type):
                    geometry.convertToMultiType()
            yield geometry

    return Table(output, wkb_type, crs, fields, zip(geometries(), values, strict=True), len(values))


def write_all(job: Job, tables: list[Table], pages: dict[str, str] | None = None) -> dict[str, Any]:
    """Returns each output's destination. `pages` are text outputs, by name."""
    results: dict[str, Any] = {}
    begun: list[Path] = []
    done, total = 0, sum(table.count for table in tables) + 1
    try:
        for table in tables:
            with job.progress.stage(done / total, (done + table.count) / total):
                results[table.output] = _write_table(job, table, begun)
            done += table.count
        for name, text in (pages or {}).items():
            results[name] = _write_page(job, name, text, begun)
    except BaseException:
        _discard(job, begun)
        raise
    siblings: dict[str, int] = {}
    for table in tables:
        names = {field.name(): field.name() for field in table.fields} | (table.names or {})
        dress_on_load(job.context, results[table.output], table.output, names, siblings)
    return results


def _write_table(job: Job, table: Table, begun: list[Path]) -> str:
    fields = QgsFields()
    for field in table.fields:
        fields.append(field)
    sink = None
    try:
        sink, destination = job.algorithm.parameterAsSink(
            job.parameters, table.output, job.context, fields, table.wkb_type, table.crs
        )
        if sink is None:
            raise QgsProcessingException("no destination was given")
        if destination_file(job, table.output):
            begun.append(Path(destination))
        rows, written = iter(table.rows), 0
        while batch := [_feature(fields, *row) for row in islice(rows, 1000)]:
            if not sink.addFeatures(batch):
                raise QgsProcessingException(sink.lastError())
            written += len(batch)
            job.progress.reach(written / max(table.count, 1))
        if not sink.flushBuffer():
            raise QgsProcessingException(sink.lastError())
        if hasattr(sink, "finalize"):  # from 3.42
            sink.finalize()
    except QgsProcessingException as error:
        raise _unwritable(table.output, error) from None
    finally:
        del sink  # closes the file
    return destination


def _feature(fields: QgsFields, geometry: QgsGeometry, values: list[Any]) -> QgsFeature:
    feature = QgsFeature(fields)
    feature.setGeometry(geometry)
    feature.setAttributes([plain(value) for value in values])
    return feature


def plain(value: Any) -> Any:
    """A sink rejects numpy's numbers without a word, and not every format holds infinity."""
    value = value.item() if hasattr(value, "dtype") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _write_page(job: Job, name: str, text: str, begun: list[Path]) -> str:
    path = job.algorithm.parameterAsFileOutput(job.parameters, name, job.context)
    try:
        with open(path, "w", encoding="utf-8") as page:
            begun.append(Path(path))
            page.write(text)
    except OSError as error:
        raise _unwritable(name, error) from None
    return path


def _unwritable(output: str, error: Exception) -> QgsProcessingException:
    return QgsProcessingException(
        f"The {output} output could not be written: {str(error).rstrip('. ')}. Check that there is "
        "room for it and that no other program has it open, or choose another file."
    )


def _discard(job: Job, files: list[Path]) -> None:
    job.context.setLayersToLoadOnCompletion({})
    for path in files:
        if path.suffix.lower() == ".shp":
            QgsVectorFileWriter.deleteShapeFile(str(path))
        elif path.is_file():
            with suppress(OSError):
                path.unlink()
