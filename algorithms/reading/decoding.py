"""QGIS geometries, given as WKB, into plain points, lines and polygons.

They have two dimensions, but lines can keep their heights.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from qgis.core import QgsAbstractGeometry, QgsGeometry

from ...solver.geometry.arrays import Array, Floats, Indices, Shapes, as_xy
from ...solver.geometry.shapes import explode

CURVE_STEP = math.radians(0.5)  # chords then stay within 0.001% of an arc's radius
TYPES = shapely.GeometryType
# How little-endian WKB begins for the six types from Point to MultiPolygon, without Z or M.
PLAIN_HEADERS = {b"\x01" + code.to_bytes(4, "little") for code in range(1, 7)}
WKB_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("place", "<c16")])
LINE_HEADER = 9  # bytes before the first vertex in the WKB of a line


@dataclass(frozen=True)
class Decoded:
    shapes: Array  # complex numbers if all are plain points, and else shapely geometries
    rows: Indices  # which input each shape came from

    @property
    def is_points(self) -> bool:
        return self.shapes.dtype == complex

    def as_shapes(self) -> Shapes:
        return shapely.points(as_xy(self.shapes)) if self.is_points else self.shapes


def decode(blobs: list[bytes], keeps_heights: bool = False) -> Decoded:
    """The single shapes that are not empty. Multipolygons stay whole, as their validity depends
    on all their parts."""
    if points := _decode_plain_points(blobs):
        return points
    shapes = _parse(blobs, keeps_heights)
    rows = np.arange(len(blobs))
    while True:
        types = shapely.get_type_id(shapes)
        is_compound = (types >= TYPES.MULTIPOINT) & (types != TYPES.MULTIPOLYGON)
        if not is_compound.any():
            break
        shapes, owners = explode(shapes, is_compound, shapely.get_parts)
        rows = rows[owners]
    is_filled = (types != TYPES.MISSING) & ~shapely.is_empty(shapes)
    is_point = is_filled & (types == TYPES.POINT)
    # WKB writes an empty point as two NaN.
    is_filled[is_point] = ~np.isnan(shapely.get_coordinates(shapes[is_point])).all(axis=1)
    return Decoded(shapes[is_filled], rows[is_filled])


def _decode_plain_points(blobs: list[bytes]) -> Decoded | None:
    """The quick way, without GEOS. None unless all are little-endian points without Z or M."""
    if set(map(len, blobs)) != {WKB_POINT.itemsize}:
        return None
    records = np.frombuffer(b"".join(blobs), WKB_POINT)
    if not ((records["order"] == 1).all() and (records["type"] == 1).all()):
        return None
    places = records["place"]
    is_empty = np.isnan(places.real) & np.isnan(places.imag)
    rows = np.flatnonzero(~is_empty)
    return Decoded(places[rows], rows)


def _parse(blobs: list[bytes], keeps_heights: bool) -> Shapes:
    """A geometry or None for each. GEOS reads the plain types. QGIS straightens and flattens the
    others, and reads what GEOS refuses."""
    is_plain = np.array([blob[:5] in PLAIN_HEADERS for blob in blobs], bool)
    shapes = np.full(len(blobs), None, object)
    with np.errstate(invalid="ignore"):
        shapes[is_plain] = shapely.from_wkb(np.array(blobs, object)[is_plain], on_invalid="ignore")
        for row in np.flatnonzero(shapely.is_missing(shapes)):
            if blobs[row]:
                geometry = QgsGeometry()
                geometry.fromWkb(blobs[row])
                if not geometry.isNull():
                    parts = _simple_parts(geometry, keeps_heights)
                    shapes[row] = shapely.GeometryCollection(list(parts))
    return shapes


def _simple_parts(geometry: QgsGeometry, keeps_heights: bool) -> Iterator[shapely.Geometry]:
    """Yields the points, lines and polygons of any QGIS geometry, with straight edges."""
    shape = geometry.constGet()
    if hasattr(shape, "numGeometries"):
        for number in range(shape.numGeometries()):
            yield from _simple_parts(QgsGeometry(shape.geometryN(number).clone()), keeps_heights)
    elif hasattr(shape, "numPatches"):
        for number in range(shape.numPatches()):
            yield from _simple_parts(QgsGeometry(shape.patchN(number).clone()), keeps_heights)
    elif shape.dimension() == 0:
        yield shapely.Point(shape.x(), shape.y())
    elif shape.isEmpty():
        return
    elif shape.dimension() == 1:
        vertices = _path(shape, keeps_heights)
        yield shapely.LineString(vertices) if len(vertices) > 1 else shapely.Point(vertices[0, :2])
    else:
        holes = [_ring(shape.interiorRing(number)) for number in range(shape.numInteriorRings())]
        yield shapely.Polygon(_ring(shape.exteriorRing()), [hole for hole in holes if len(hole)])


def _path(curve: QgsAbstractGeometry, keeps_heights: bool = False) -> Floats:
    """The x, y and perhaps z of a curve's vertices, with its arcs made into chords."""
    line = curve.curveToLine(CURVE_STEP)
    line.dropMValue()
    if not keeps_heights:
        line.dropZValue()
    dimensions = 3 if line.is3D() else 2
    return np.frombuffer(line.asWkb().data(), "<f8", offset=LINE_HEADER).reshape(-1, dimensions)


def _ring(curve: QgsAbstractGeometry) -> Floats:
    """The x and y of a ring that is closed and has at least four vertices, as GEOS demands."""
    xy = _path(curve)
    xy = np.where(np.isnan(xy), np.inf, xy)  # a ring that starts with NaN could never close
    return np.concatenate([xy, np.repeat(xy[:1], max(4 - len(xy), 1), axis=0)])
