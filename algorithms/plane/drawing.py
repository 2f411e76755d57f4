"""Carries results from the plane to the demand layer's CRS, so that they draw properly there."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...solver.geometry.arrays import (
    Floats,
    Indices,
    Places,
    Shapes,
    as_xy,
    turns,
)
from ..feedback import Feedback
from ..reading.layers import Layer
from . import lonlat, projecting
from .plane import EDGE_OF_THE_WORLD, Plane
from .transforms import (
    Densifier,
    Transform,
    crs_name,
    metres_per_unit,
    places_of,
    wgs84,
    with_places,
)

CIRCLE_SIDES = 360
ACCURACY = 1e-5  # of an outline, as a share of the shape's size


class Drawing:
    def __init__(self, plane: Plane, demand: Layer, reprojected: bool, feedback: Feedback) -> None:
        """`reprojected` says whether any input came to the plane from another CRS."""
        self._feedback, self._plane, self.crs, self._reprojected = (
            feedback,
            plane,
            demand.crs,
            reprojected,
        )
        # Demand that counts longitude from 0 to 360 gets its results on the same map.
        x = demand.outermost()[0].real
        self._west = -180.0
        if self.crs.isGeographic() and (x.max() > 180 or x.min() < -180):
            self._west = float(x.min() + x.max()) / 2 - 180

    def points(self, places: Places) -> Places:
        """NaN for those that the CRS cannot show."""
        drawn = self._plane.to_demand_crs(places)
        if self.crs.isGeographic():
            return lonlat.wrapped(drawn.real, self._west) + 1j * drawn.imag
        return drawn

    def circles(self, centres: Places, radii: Floats, outside: bool) -> Shapes:
        """Polygons that, as drawn, lie just outside or just inside their circles."""
        slack = 16 * np.finfo(float).eps * (np.abs(centres) + radii) + 1e-9 * radii
        if self._reprojected:
            slack = slack + np.minimum(4 * ACCURACY * radii + 2 * projecting.TOLERANCE, radii / 2)
        radii = (
            (radii + slack) / np.cos(np.pi / CIRCLE_SIDES)
            if outside
            else np.maximum(radii - slack, radii / 2)
        )
        rings = centres[:, None] + radii[:, None] * turns(CIRCLE_SIDES)
        return self.shapes(shapely.polygons(as_xy(rings)).reshape(-1))

    def shapes(
        self, shapes: Sequence[shapely.Geometry] | Shapes, least_error: float = 0.0
    ) -> Shapes:
        """Polygons or lines. One that the CRS cannot show becomes None, with a warning."""
        plane, whole = self._plane, np.array(shapes, object)
        if not len(whole) or (self.crs == plane.crs and plane.metres == 1):
            return whole
        if self.crs == plane.crs:
            return with_places(whole, places_of(whole) / plane.metres)
        polygons = shapely.get_dimensions(whole[0]) == 2
        if plane.local:
            beyond = np.abs(shapely.bounds(whole)).max(axis=1) > EDGE_OF_THE_WORLD / 2**0.5
            whole[beyond] = shapely.intersection(
                whole[beyond], shapely.Point(0, 0).buffer(EDGE_OF_THE_WORLD, 256)
            )
        parts, owners = shapely.get_parts(whole, return_index=True)
        proper = (shapely.get_dimensions(parts) == 1 + polygons) & ~shapely.is_empty(parts)
        parts, owners = parts[proper], owners[proper]
        west, south, east, north = shapely.bounds(parts).T
        tolerance = np.maximum(
            ACCURACY * np.maximum(east - west, north - south) / 2, max(least_error, 1e-4)
        )
        parts = Densifier(plane.to_lonlat, 1.0, 0j)(parts, tolerance, 0.0)

        drawn = self.points(places_of(parts))
        part = np.repeat(np.arange(len(parts)), shapely.get_num_coordinates(parts))
        leap = 180 if self.crs.isGeographic() else 1e7 / metres_per_unit(self.crs)
        torn = np.append((np.abs(np.diff(drawn)) > leap) & (np.diff(part) == 0), False) | np.isnan(
            drawn
        )
        results = with_places(parts, np.nan_to_num(drawn))
        huge = np.flatnonzero(np.maximum(east - west, north - south) > 1.9e7)  # may hold both poles
        for row in np.union1d(part[torn], huge):
            self._feedback.progress.tick()
            results[row] = self._across_the_seam(parts[row])
        return self._regroup(results, owners, len(whole), polygons)

    def _across_the_seam(self, part: shapely.Geometry) -> shapely.Geometry | None:
        plane, own = self._plane, np.array([part], object)
        places = plane.to_lonlat(places_of(own))
        if not np.isfinite(places).all():
            return None
        in_degrees = with_places(own, places)[0]
        if isinstance(part, shapely.LineString):
            folded = lonlat.fold_line(in_degrees, self._west)
        else:
            poles = plane.from_lonlat(np.array([-90j, 90j]))
            held = [
                tuple(shapely.contains(shapely.Polygon(ring), shapely.points(as_xy(poles))))
                for ring in shapely.get_rings(part)
            ]
            folded = lonlat.fold(in_degrees, west=self._west, poles=held)
        if self.crs.isGeographic():
            # Keep the cut where it is, and apply only the shift between the datums.
            own = np.array([folded], object)
            places = places_of(own)
            shift = Transform(plane.transforms, wgs84(), self.crs)(places) - places
            shift = np.nan_to_num(lonlat.wrapped(shift.real) + 1j * shift.imag)
            return with_places(own, places + shift * (np.abs(places.imag) < 90))[0]
        own = np.array([folded.segmentize(0.5)], object)
        places = places_of(own)
        places = np.clip(places.real, -180 + 1e-9, 180 - 1e-9) + 1j * np.clip(
            places.imag, -89.99, 89.99
        )
        places = Transform(plane.transforms, wgs84(), self.crs)(places)
        return with_places(own, places)[0] if np.isfinite(places).all() else None

    def _regroup(self, parts: Shapes, owners: Indices, count: int, polygons: bool) -> Shapes:
        shapes = np.full(count, None, object)
        shapes[owners] = parts
        for owner in np.flatnonzero(np.bincount(owners, minlength=count) > 1):
            members = parts[owners == owner]
            join = shapely.multipolygons if polygons else shapely.multilinestrings
            shapes[owner] = (
                None if shapely.is_missing(members).any() else join(shapely.get_parts(members))
            )
        if shapely.is_missing(shapes).any():
            self._feedback.warn(
                f"Some results reach beyond what {crs_name(self.crs)} can show, and have no "
                "geometry. Reproject the demand layer to EPSG:4326 to see them."
            )
        return shapes
