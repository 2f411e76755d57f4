"""Coordinate transforms for whole arrays, and the extra vertices that keep edges on course."""

from __future__ import annotations

import struct
from collections.abc import Callable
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
    Floats,
    Indices,
    Places,
    Shapes,
    as_complex,
    as_xy,
    ranges,
)
from ..reading.crs_cache import PREFERRED_WKT, alive
from ..reading.files import gdal_errors
from .lonlat import EARTH_RADIUS, degrees_from, wrapped

CHUNK = 20_000  # places, between which Cancel is heard
NOWHERE = complex(np.nan, np.nan)


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def definition_of(crs: QgsCoordinateReferenceSystem) -> osr.SpatialReference:
    """PROJ knows more units and kinds of CRS than QGIS tells of."""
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
    """Places that cannot be transformed become NaN."""

    def __init__(
        self,
        transforms: Transforms,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
    ) -> None:
        source, target = alive(source, "One of the inputs"), alive(target, "One of the inputs")
        self._progress = transforms.progress
        self._transform = QgsCoordinateTransform(source, target, transforms.context)
        self._same = source == target
        self._from_degrees = source.isGeographic()

    def exists(self) -> bool:
        """QGIS “short-circuits” a transform that it cannot make, and returns the input."""
        return self._transform.isValid() and (self._same or not self._transform.isShortCircuited())

    def __call__(self, places: Places) -> Array:
        if self._same or not len(places):
            return places
        if not self.exists():
            return np.full(len(places), NOWHERE)
        if self._from_degrees:
            places = wrapped(places.real) + 1j * np.clip(places.imag, -90, 90)
        moved, finite = np.full(len(places), NOWHERE), np.flatnonzero(np.isfinite(places))
        for start in range(0, len(finite), CHUNK):
            rows = finite[start : start + CHUNK]
            moved[rows] = self._chunk(places[rows])
        return np.where(np.isfinite(moved), moved, NOWHERE)

    def _chunk(self, places: Places) -> Places:
        self._progress.tick()
        line = QgsGeometry()
        line.fromWkb(struct.pack("<BII", 1, 2, len(places)) + places.astype("<c16").tobytes())
        try:
            line.transform(self._transform)
        except QgsCsException:
            if len(places) == 1:
                return np.array([NOWHERE])
            return np.concatenate([self._chunk(half) for half in np.array_split(places, 2)])
        return np.frombuffer(line.asWkb().data(), "<c16", offset=9)


def places_of(shapes: Shapes) -> Places:
    return as_complex(shapely.get_coordinates(shapes))


def with_places(shapes: Shapes, places: Places) -> Shapes:
    return shapely.set_coordinates(shapes.copy(), as_xy(places))


class Densifier:
    """Splits edges that are straight in one CRS until they are as good as straight in any."""

    def __init__(self, to_lonlat: Callable[[Array], Array], metres: float | None, centre: complex):
        """`metres` is the length of the shapes' unit, or None for degrees."""
        self._to_lonlat, self._metres, self._centre = to_lonlat, metres, centre

    def __call__(self, shapes: Shapes, tolerance: Floats | float, growth: float) -> Array:
        """Single polygons or lines, true to `tolerance` or to `growth` times the distance from
        the centre, whichever is more."""
        tolerance = np.broadcast_to(tolerance, len(shapes))
        west, south, east, north = shapely.bounds(shapes).T
        size = np.hypot(east - west, north - south) * (self._metres or np.radians(EARTH_RADIUS))
        shapes, long = shapes.copy(), np.flatnonzero(size**2 > 4 * tolerance * EARTH_RADIUS / 100)
        if not len(long):
            return shapes
        polygons = shapely.get_dimensions(shapes[long[0]]) == 2
        paths, owner = shapes[long], np.arange(len(long))
        if polygons:
            paths, owner = shapely.get_rings(paths, return_index=True)
        xy, path = shapely.get_coordinates(paths, return_index=True)
        places, lonlat = as_complex(xy), self._to_lonlat(as_complex(xy))
        for _ in range(8):
            parts = self._parts(places, lonlat, tolerance[long][owner[path[:-1]]], growth)
            parts = np.append(np.where(path[1:] == path[:-1], parts, 1), 1)
            if (parts == 1).all():
                break
            edge, step = np.repeat(np.arange(len(parts)), parts), ranges(0 * parts, parts)
            places = places[edge] + np.diff(places, append=0)[edge] * step / parts[edge]
            lonlat, path = lonlat[edge], path[edge]
            lonlat[step > 0] = self._to_lonlat(places[step > 0])
        if len(places) > len(xy):
            build = shapely.linearrings if polygons else shapely.linestrings
            paths = build(as_xy(places), indices=path)
            shapes[long] = shapely.polygons(paths, indices=owner) if polygons else paths
        return shapes

    def _parts(self, places: Places, lonlat: Places, tolerance: Floats, growth: float) -> Indices:
        """An edge strays from its chord by about its length times its sweep over the graticule."""
        step = np.diff(lonlat)
        if self._metres is None:
            lat = lonlat.imag
            widest = np.where(
                lat[1:] * lat[:-1] < 0, 0, np.minimum(np.abs(lat[1:]), np.abs(lat[:-1]))
            )
            length = np.radians(EARTH_RADIUS) * np.hypot(
                step.real * np.cos(np.radians(widest)), step.imag
            )
            sweep = np.radians(np.abs(step))
        else:
            length = np.abs(np.diff(places)) * self._metres
            sweep = np.maximum(
                np.radians(np.hypot(wrapped(step.real), step.imag)), length / EARTH_RADIUS
            )
        away = np.radians(EARTH_RADIUS) * degrees_from(self._centre, lonlat)
        tolerance = np.maximum(tolerance, growth * (np.minimum(away[1:], away[:-1]) - length / 2))
        needed = np.nan_to_num(np.sqrt(length * sweep / 4 / tolerance), nan=1.0)
        # A long edge is split in stages, so that only its stretch near the centre gets fine.
        return np.where(needed > 32, 8, np.ceil(np.maximum(needed, 1))).astype(int)
