"""An input layer's points written out again, with their attributes and some more."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsField, QgsGeometry, QgsPoint, QgsWkbTypes

from ...solver.geometry.arrays import Array, Indices
from ..job import Job
from ..reading.layers import Layer
from .outputs import POINT, Row, Table, new_field


def extended_table(
    job: Job, output: str, layer: Layer, added: dict[str, tuple[type, Array]]
) -> Table:
    """One row for each point, and one with empty new fields for each feature without any.

    The layer must have kept its features. `added` gives each new field's type and values.
    """
    counts = np.bincount(layer.rows, minlength=len(layer.kept))
    fields = [QgsField(field) for field in layer.source.fields()]
    # Compared as a Shapefile would store them, so that all formats get the same names.
    taken = {field.name().lower()[:10] for field in fields}
    for position, field in enumerate(fields):
        if field.name().lower() == "fid" and not _can_be_key(layer, position, counts):
            field.setName(_free_name("source_fid", taken))
            job.say(
                f"In {output}, the field fid is named {field.name()}: a GeoPackage reserves fid."
            )
    names = {name: _free_name(name, taken) for name in added}
    for name, used in names.items():
        if used != name:
            job.say(f"{layer.label} already has a field {name}, so the new one is named {used}.")
    fields += [new_field(names[name], kind) for name, (kind, _) in added.items()]

    wkb_type = layer.source.wkbType()
    as_they_are = QgsWkbTypes.flatType(QgsWkbTypes.singleType(wkb_type)) == POINT
    values = list(zip(*(column.tolist() for _, column in added.values()), strict=True))
    rows = _rows(layer, counts, values, len(added), as_they_are)
    total = int(np.maximum(counts, 1).sum())
    return Table(output, wkb_type if as_they_are else POINT, layer.crs, fields, rows, total, names)


def _rows(
    layer: Layer, counts: Indices, values: list[tuple[Any, ...]], width: int, as_they_are: bool
) -> Iterator[Row]:
    point = 0
    for feature, count in zip(layer.kept, counts.tolist(), strict=True):
        attributes, geometry = feature.attributes(), feature.geometry()
        if count == 0:
            yield QgsGeometry(), attributes + [None] * width
            continue
        if not as_they_are:
            places = layer.shapes[point : point + count].tolist()
            parts = [QgsGeometry(QgsPoint(z.real, z.imag)) for z in places]
        elif count == 1:
            parts = [geometry]
        else:
            parts = [part for part in geometry.asGeometryCollection() if not part.isEmpty()]
            for part in parts:
                part.convertToMultiType()
        for part in parts:
            yield part, [*attributes, *values[point]]
            point += 1


def _can_be_key(layer: Layer, position: int, counts: Indices) -> bool:
    keys = [feature.attribute(position) for feature in layer.kept]
    return (
        counts.max() <= 1
        and all(type(key) is int and key >= 0 for key in keys)
        and len(set(keys)) == len(keys)
    )


def _free_name(name: str, taken: set[str]) -> str:
    suffixes = (f"_{number}" for number in range(2, len(taken) + 3))
    options = (name, *(name[: 10 - len(suffix)] + suffix for suffix in suffixes))
    free = next(option for option in options if option not in taken)
    taken.add(free)
    return free
