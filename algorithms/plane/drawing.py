"""Carries results from the plane to the demand layer's CRS, so that they draw properly there."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...solver.geometry.arrays import Floats, Indices, Places, Shapes, as_xy, turns
from ..feedback import Feedback
from ..reading.layers import Layer
from . import lonlat, projecting
from .densifying import Densifier
from .plane import EDGE_OF_THE_WORLD, Plane
from .transforms import Transform, crs_name, metres_per_unit, vertices_of, wgs84, with_vertices

CIRCLE_SIDES = 360
ACCURACY = 1e-5  # of an outline, as a share of the shape's size
FINEST = 1e-4  # metres: no outline need be truer
LEAP = 1e7  # metres: an edge that is drawn longer has jumped across the map
HUGE = 1.9e7  # metres: a shape that is larger may hold both poles


class Drawing:
    """Its methods take places and shapes on the plane, and give them in `crs`."""

    def __init__(
        self, plane: Plane, demand: Layer, is_reprojected: bool, feedback: Feedback
    ) -> None:
        """`is_reprojected` says whether any input came to the plane from another CRS."""
        self.plane = plane
        self.crs = demand.crs
        self._is_reprojected = is_reprojected
        self._feedback = feedback
        # Demand that counts longitude from 0 to 360 gets its results on the same map.
        self._west = -180.0
        x = demand.outermost().places.real
        if self.crs.isGeographic() and (x.max() > 180 or x.min() < -180):
            self._west = float(x.min() + x.max()) / 2 - 180

    def points(self, places: Places) -> Places:
        """A point that the CRS cannot show becomes NaN."""
        drawn = self.plane.to_demand_crs(places)
        if self.crs.isGeographic():
            return lonlat.wrapped(drawn.real, self._west) + 1j * drawn.imag
        return drawn

    def circles(self, centres: Places, radii: Floats, outside: bool) -> Shapes:
        """Polygons that, as drawn, lie just outside or just inside their circles."""
        slack = 16 * np.finfo(float).eps * (np.abs(centres) + radii) + 1e-9 * radii  # for rounding
        if self._is_reprojected:  # both these outlines and the inputs' edges stray a little
            slack = slack + np.minimum(4 * ACCURACY * radii + 2 * projecting.TOLERANCE, radii / 2)
        if outside:
            to_corners = (radii + slack) / np.cos(np.pi / CIRCLE_SIDES)
        else:
            to_corners = np.maximum(radii - slack, radii / 2)
        rings = centres[:, None] + to_corners[:, None] * turns(CIRCLE_SIDES)
        return self.shapes(shapely.polygons(as_xy(rings)).reshape(-1))

    def shapes(
        self, shapes: Sequence[shapely.Geometry] | Shapes, least_error: float = 0.0
    ) -> Shapes:
        """Takes polygons, or lines. One that the CRS cannot show becomes None, with a warning.

        Outlines get more vertices where they bend, but need be no truer than `least_error` metres.
        """
        plane = self.plane
        whole = np.array(shapes, object)
        if not len(whole) or (self.crs == plane.crs and plane.metres == 1):
            return whole
        if self.crs == plane.crs:
            return with_vertices(whole, vertices_of(whole) / plane.metres)

        dimension = 2 if shapely.get_dimensions(whole[0]) == 2 else 1
        if plane.is_local:
            whole = _within_world(whole)
        parts, owners = shapely.get_parts(whole, return_index=True)
        is_proper = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
        drawn_parts = self._draw_parts(parts[is_proper], least_error)
        drawn = _regroup(drawn_parts, owners[is_proper], len(whole), dimension)
        if shapely.is_missing(drawn).any():
            self._feedback.warn(
                f"Some results reach beyond what {crs_name(self.crs)} can show, and have no "
                "geometry. Reproject the demand layer to EPSG:4326 to see them."
            )
        return drawn

    def _draw_parts(self, parts: Shapes, least_error: float) -> Shapes:
        """Moves single shapes vertex by vertex. Those that this would tear are cut at the seam."""
        west, south, east, north = shapely.bounds(parts).T
        sizes = np.maximum(east - west, north - south)
        tolerances = np.maximum(ACCURACY * sizes / 2, max(least_error, FINEST))
        densifier = Densifier(self.plane.to_lonlat, metres=1.0, centre=0j)
        parts = densifier.densify(parts, tolerances, growth=0.0)

        vertices = self.points(vertices_of(parts))
        drawn = with_vertices(parts, np.nan_to_num(vertices))

        owners = np.repeat(np.arange(len(parts)), shapely.get_num_coordinates(parts))
        leap = 180 if self.crs.isGeographic() else LEAP / metres_per_unit(self.crs)
        leaps = (np.abs(np.diff(vertices)) > leap) & (np.diff(owners) == 0)
        is_torn = np.append(leaps, False) | np.isnan(vertices)
        for row in np.union1d(owners[is_torn], np.flatnonzero(sizes > HUGE)):
            self._feedback.progress.tick()
            drawn[row] = self._draw_across_seam(parts[row])
        return drawn

    def _draw_across_seam(self, part: shapely.Geometry) -> shapely.Geometry | None:
        """Cuts a shape in longitude and latitude, and then moves the pieces to the CRS."""
        folded = self._folded(part)
        if folded is None:
            return None
        to_crs = Transform(self.plane.transforms, wgs84(), self.crs)
        if self.crs.isGeographic():
            # Keep the cut where it is, and apply only the shift between the datums.
            lonlats = _vertices(folded)
            shift = to_crs(lonlats) - lonlats
            shift = np.nan_to_num(lonlat.wrapped(shift.real) + 1j * shift.imag)
            is_pole = np.abs(lonlats.imag) >= 90
            return _moved(folded, lonlats + np.where(is_pole, 0, shift))

        # Keep just off the seam and the poles, where a projection has two places or none.
        folded = folded.segmentize(0.5)
        lonlats = _vertices(folded)
        lon = np.clip(lonlats.real, -180 + 1e-9, 180 - 1e-9)
        lat = np.clip(lonlats.imag, -89.99, 89.99)
        places = to_crs(lon + 1j * lat)
        return _moved(folded, places) if np.isfinite(places).all() else None

    def _folded(self, part: shapely.Geometry) -> shapely.Geometry | None:
        """The shape in longitude and latitude, cut to fit the map. None if it leaves the Earth."""
        lonlats = self.plane.to_lonlat(_vertices(part))
        if not np.isfinite(lonlats).all():
            return None
        in_degrees = _moved(part, lonlats)
        if isinstance(part, shapely.LineString):
            return lonlat.fold_line(in_degrees, self._west)
        poles = shapely.points(as_xy(self.plane.from_lonlat(np.array([-90j, 90j]))))
        held = [
            lonlat.HeldPoles(*shapely.contains(shapely.Polygon(ring), poles))
            for ring in shapely.get_rings(part)
        ]
        return lonlat.fold(in_degrees, west=self._west, poles=held)


def _within_world(shapes: Shapes) -> Shapes:
    """The shapes, cut to the disc that a local projection makes of the Earth."""
    may_stick_out = np.abs(shapely.bounds(shapes)).max(axis=1) > EDGE_OF_THE_WORLD / 2**0.5
    world = shapely.Point(0, 0).buffer(EDGE_OF_THE_WORLD, 256)
    cut = shapes.copy()
    cut[may_stick_out] = shapely.intersection(shapes[may_stick_out], world)
    return cut


def _regroup(parts: Shapes, owners: Indices, count: int, dimension: int) -> Shapes:
    """One shape for each of `count` owners. It is None if it has no part, or has lost any."""
    join = shapely.multipolygons if dimension == 2 else shapely.multilinestrings
    shapes = np.full(count, None, object)
    shapes[owners] = parts
    for owner in np.flatnonzero(np.bincount(owners, minlength=count) > 1):
        members = parts[owners == owner]
        has_lost_part = shapely.is_missing(members).any()
        shapes[owner] = None if has_lost_part else join(shapely.get_parts(members))
    return shapes


def _vertices(shape: shapely.Geometry) -> Places:
    return vertices_of(np.array([shape], object))


def _moved(shape: shapely.Geometry, vertices: Places) -> shapely.Geometry:
    return with_vertices(np.array([shape], object), vertices)[0]
