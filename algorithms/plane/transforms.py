"""Coordinate transforms for whole arrays of places."""

from __future__ import annotations

import struct
from dataclasses import dataclass

import numpy as np
import shapely
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
)

from ...solver import Progress
from ...solver.geometry.arrays import (
    Array,
    Places,
    Shapes,
    as_complex,
    as_xy,
)
from ..reading.crs_cache import PREFERRED_WKT, alive
from ..reading.files import gdal_errors
from .lonlat import wrapped

CHUNK = 20_000  # places, between which Cancel is heard
LINE_HEADER = struct.Struct("<BII")  # of WKB: the byte order, the type and the count of vertices
NOWHERE = complex(np.nan, np.nan)


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def definition_of(crs: QgsCoordinateReferenceSystem) -> osr.SpatialReference:
    """GDAL's form of the CRS, which knows more units and kinds of CRS than QGIS tells of."""
    definition = osr.SpatialReference()
    with gdal_errors():
        definition.ImportFromWkt(crs.toWkt(PREFERRED_WKT))
    definition.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return definition


def metres_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    return float(definition_of(crs).GetLinearUnits()) if crs.isValid() else 1.0


def crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.authid() or crs.description() or "a CRS without a code"


@dataclass(frozen=True)
class Transforms:
    """The project's datum transformations, and the progress that is reported while they run."""

    context: QgsCoordinateTransformContext
    progress: Progress


class Transform:
    """Call it with places in the source CRS. Those that cannot be transformed become NaN."""

    def __init__(
        self,
        transforms: Transforms,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
    ) -> None:
        source = alive(source, "One of the inputs")
        target = alive(target, "One of the inputs")
        self._progress = transforms.progress
        self._transform = QgsCoordinateTransform(source, target, transforms.context)
        self._same = source == target
        self._from_degrees = source.isGeographic()

    def exists(self) -> bool:
        """Whether QGIS can make it. If not, QGIS “short-circuits” it, and returns the input."""
        return self._transform.isValid() and (self._same or not self._transform.isShortCircuited())

    def __call__(self, places: Places) -> Array:
        if self._same or not len(places):
            return places
        if not self.exists():
            return np.full(len(places), NOWHERE)
        if self._from_degrees:
            places = wrapped(places.real) + 1j * np.clip(places.imag, -90, 90)
        moved = np.full(len(places), NOWHERE)
        finite = np.flatnonzero(np.isfinite(places))
        for start in range(0, len(finite), CHUNK):
            rows = finite[start : start + CHUNK]
            moved[rows] = self._move_chunk(places[rows])
        return np.where(np.isfinite(moved), moved, NOWHERE)

    def _move_chunk(self, places: Places) -> Places:
        """Transforms the places as the vertices of one line, which QGIS does in a single call.

        One bad place fails the whole line, so it is then halved until that place is alone."""
        self._progress.tick()
        line = QgsGeometry()
        line.fromWkb(LINE_HEADER.pack(1, 2, len(places)) + places.astype("<c16").tobytes())
        try:
            line.transform(self._transform)
        except QgsCsException:
            if len(places) == 1:
                return np.array([NOWHERE])
            return np.concatenate([self._move_chunk(half) for half in np.array_split(places, 2)])
        return np.frombuffer(line.asWkb().data(), "<c16", offset=LINE_HEADER.size)


def vertices_of(shapes: Shapes) -> Places:
    return as_complex(shapely.get_coordinates(shapes))


def with_vertices(shapes: Shapes, vertices: Places) -> Shapes:
    """Copies of the shapes, with these vertices in place of their own. Heights stay."""
    if shapely.has_z(shapes).any():
        xyz = shapely.get_coordinates(shapes, include_z=True)
        xyz[:, :2] = as_xy(vertices)
        return shapely.set_coordinates(shapes.copy(), xyz)
    return shapely.set_coordinates(shapes.copy(), as_xy(vertices))
