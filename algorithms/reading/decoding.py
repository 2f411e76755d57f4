"""QGIS geometries, given as WKB, into plain points, lines and polygons in two dimensions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from qgis.core import QgsAbstractGeometry, QgsGeometry

from ...solver.geometry.arrays import Array, Floats, Indices, Shapes, as_xy
from ...solver.geometry.shapes import MULTIPOINT, MULTIPOLYGON, explode

CURVE_STEP = math.radians(0.5)  # chords then stay within 0.001% of an arc's radius
_PLAIN = {b"\x01" + code.to_bytes(4, "little") for code in range(1, 7)}
_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("place", "<c16")])


@dataclass(frozen=True)
class Decoded:
    """`rows` tells which input each shape came from. Plain points are complex numbers."""

    shapes: Array
    rows: Indices

    def as_shapes(self) -> Shapes:
        return self.shapes if self.shapes.dtype == object else shapely.points(as_xy(self.shapes))


def decode(blobs: list[bytes]) -> Decoded:
    """Single shapes, except that multipolygons stay whole: their validity depends on all parts."""
    if set(map(len, blobs)) == {_POINT.itemsize}:
        records = np.frombuffer(b"".join(blobs), _POINT)
        if (records["order"] == 1).all() and (records["type"] == 1).all():
            places = records["place"]
            rows = np.flatnonzero(~(np.isnan(places.real) & np.isnan(places.imag)))
            return Decoded(places[rows], rows)
    shapes, rows = _parse(blobs), np.arange(len(blobs))
    while True:
        types = shapely.get_type_id(shapes)
        if not (compound := (types >= MULTIPOINT) & (types != MULTIPOLYGON)).any():
            break
        shapes, sources = explode(shapes, compound, shapely.get_parts)
        rows = rows[sources]
    filled = (types >= 0) & ~shapely.is_empty(shapes)
    points = np.flatnonzero(filled & (types == shapely.GeometryType.POINT))
    filled[points] = ~np.isnan(shapely.get_coordinates(shapes[points])).all(axis=1)
    return Decoded(shapes[filled], rows[filled])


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
        xy = _path(shape)
        yield shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0])
    else:
        holes = [_ring(shape.interiorRing(number)) for number in range(shape.numInteriorRings())]
        yield shapely.Polygon(_ring(shape.exteriorRing()), [hole for hole in holes if len(hole)])


def _path(curve: QgsAbstractGeometry) -> Floats:
    line = curve.curveToLine(CURVE_STEP)
    line.dropZValue()
    line.dropMValue()
    return np.frombuffer(line.asWkb().data(), "<f8", offset=9).reshape(-1, 2)


def _ring(curve: QgsAbstractGeometry) -> Floats:
    """Closed and of at least four points, as GEOS demands."""
    xy = _path(curve)
    xy = np.where(np.isnan(xy), np.inf, xy)  # a ring that starts with NaN could never close
    return np.concatenate([xy, np.repeat(xy[:1], max(4 - len(xy), 1), axis=0)])
