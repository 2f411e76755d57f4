"""QGIS geometries, given as WKB, into plain points and polygons in two dimensions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from qgis.core import QgsAbstractGeometry, QgsGeometry

from ...solver.geometry.arrays import Array, Floats, Indices, Mask, Places, Shapes, as_complex
from ...solver.geometry.region import explode

CURVE_STEP = math.radians(0.5)  # chords then stay within 0.001% of an arc's radius
_PLAIN = {b"\x01" + code.to_bytes(4, "little") for code in range(1, 7)}
_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("place", "<c16")])


@dataclass(frozen=True)
class Decoded:
    """`rows` tells which input each shape came from; `strays` had parts of another kind."""

    shapes: Array
    rows: Indices
    strays: Indices
    size: int  # of the input


def decode_points(blobs: list[bytes]) -> Decoded:
    if set(map(len, blobs)) == {_POINT.itemsize}:
        records = np.frombuffer(b"".join(blobs), _POINT)
        if (records["order"] == 1).all() and (records["type"] == 1).all():
            rows = np.flatnonzero(~_is_empty(records["place"]))
            return Decoded(records["place"][rows], rows, np.empty(0, int), len(blobs))
    found = _of_dimension(_parse(blobs), 0, [shapely.GeometryType.POINT])
    places, rows = shapely.get_coordinates(found.shapes, return_index=True)
    filled = ~_is_empty(as_complex(places))
    return Decoded(as_complex(places)[filled], found.rows[rows[filled]], found.strays, len(blobs))


def decode_polygons(blobs: list[bytes]) -> Decoded:
    """Multipolygons stay whole, as their validity depends on all their parts."""
    kinds = [shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON]
    return _of_dimension(_parse(blobs), 2, kinds)


def _is_empty(places: Places) -> Mask:
    return np.isnan(places.real) & np.isnan(places.imag)


def _of_dimension(shapes: Shapes, dimension: int, kinds: list[int]) -> Decoded:
    size, rows = len(shapes), np.arange(len(shapes))
    while True:
        types = shapely.get_type_id(shapes)
        compound = (types >= shapely.GeometryType.MULTIPOINT) & ~np.isin(types, kinds)
        if not compound.any():
            break
        shapes, sources = explode(shapes, compound, shapely.get_parts)
        rows = rows[sources]
    filled = (types >= 0) & ~shapely.is_empty(shapes)
    wanted = shapely.get_dimensions(shapes) == dimension
    return Decoded(shapes[filled & wanted], rows[filled & wanted], rows[filled & ~wanted], size)


def _parse(blobs: list[bytes]) -> Shapes:
    """GEOS reads the plain two-dimensional types; QGIS straightens and flattens the others."""
    plain = np.array([blob[:5] in _PLAIN for blob in blobs], bool)
    shapes = np.full(len(blobs), None, object)
    with np.errstate(invalid="ignore"):
        shapes[plain] = shapely.from_wkb(np.array(blobs, object)[plain], on_invalid="ignore")
        for row in np.flatnonzero(shapely.is_missing(shapes)):
            if blobs[row]:
                geometry = QgsGeometry()
                geometry.fromWkb(blobs[row])
                if not geometry.isNull():
                    shapes[row] = shapely.GeometryCollection(list(_simple_parts(geometry)))
    return shapes


def _simple_parts(geometry: QgsGeometry) -> Iterator[shapely.Geometry]:
    shape = geometry.constGet()
    if hasattr(shape, "numGeometries"):
        for number in range(shape.numGeometries()):
            yield from _simple_parts(QgsGeometry(shape.geometryN(number).clone()))
    elif hasattr(shape, "numPatches"):
        for number in range(shape.numPatches()):
            yield from _simple_parts(QgsGeometry(shape.patchN(number).clone()))
    elif shape.dimension() == 0:
        yield shapely.Point(shape.x(), shape.y())
    elif shape.isEmpty():
        return
    elif shape.dimension() == 1:
        yield shapely.LineString(_ring(shape))
    else:
        holes = [_ring(shape.interiorRing(number)) for number in range(shape.numInteriorRings())]
        yield shapely.Polygon(_ring(shape.exteriorRing()), [hole for hole in holes if len(hole)])


def _ring(curve: QgsAbstractGeometry) -> Floats:
    """Closed and of at least four points, as GEOS demands."""
    line = curve.curveToLine(CURVE_STEP)
    line.dropZValue()
    line.dropMValue()
    xy = np.frombuffer(line.asWkb().data(), "<f8", offset=9).reshape(-1, 2)
    xy = np.where(np.isnan(xy), np.inf, xy)  # a ring that starts with NaN could never close
    return np.concatenate([xy, np.repeat(xy[:1], max(4 - len(xy), 1), axis=0)])
