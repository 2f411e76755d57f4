"""Adds vertices to edges that are straight in one CRS, until they are as good as straight in any.

An edge strays from its chord by about its length times its sweep, over 4. The sweep is the angle
by which it crosses the graticule. Split into n parts, it strays n² times less.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...solver.geometry.arrays import (
    Floats,
    Indices,
    Places,
    Shapes,
    Table,
    as_complex,
    as_xy,
    ranges,
)
from .lonlat import EARTH_RADIUS, degrees_from, wrapped

METRES_PER_DEGREE = np.radians(EARTH_RADIUS)
MOST_STAGES = 8
# An edge that needs more parts than this is first split into fewer, so that only its stretch near
# the centre gets fine.
MOST_PARTS = 32
COARSE_PARTS = 8


@dataclass(frozen=True)
class _Vertices(Table):
    place: Places
    height: Floats  # NaN where there is none
    path: Indices  # the line or ring that each is on


@dataclass(frozen=True)
class Densifier:
    """For shapes in one CRS."""

    to_lonlat: Callable[[Places], Places]
    metres: float | None  # the length of the CRS's unit, or None for degrees
    centre: complex  # the lonlat near which the edges must be truest

    def densify(self, shapes: Shapes, tolerance: Floats | float, growth: float) -> Shapes:
        """Takes single polygons, or single lines. The result is true to `tolerance` metres or to
        `growth` times the distance from the centre, whichever is more."""
        tolerances = np.broadcast_to(tolerance, len(shapes))
        west, south, east, north = shapely.bounds(shapes).T
        sizes = np.hypot(east - west, north - south) * (self.metres or METRES_PER_DEGREE)
        # The others stay true even where the graticule bends a hundred times as fast as the Earth.
        large = np.flatnonzero(sizes**2 > 4 * tolerances * EARTH_RADIUS / 100)
        shapes = shapes.copy()
        if not len(large):
            return shapes

        are_polygons = shapely.get_dimensions(shapes[large[0]]) == 2
        if are_polygons:
            paths, owners = shapely.get_rings(shapes[large], return_index=True)
        else:
            paths = shapes[large]
            owners = np.arange(len(large))
        xyz, path = shapely.get_coordinates(paths, include_z=True, return_index=True)
        vertices = _Vertices(as_complex(xyz[:, :2]), xyz[:, 2], path)
        dense = self._split_edges(vertices, tolerances[large][owners], growth)
        if len(dense) == len(vertices):
            return shapes
        coordinates = as_xy(dense.place)
        if np.isfinite(dense.height).any():
            coordinates = np.column_stack([coordinates, dense.height])
        if are_polygons:
            rings = shapely.linearrings(coordinates, indices=dense.path)
            shapes[large] = shapely.polygons(rings, indices=owners)
        else:
            shapes[large] = shapely.linestrings(coordinates, indices=dense.path)
        return shapes

    def _split_edges(self, vertices: _Vertices, tolerances: Floats, growth: float) -> _Vertices:
        """Each path has one of the `tolerances`."""
        lonlats = self.to_lonlat(vertices.place)
        for _ in range(MOST_STAGES):
            path = vertices.path
            needed = self._parts_needed(vertices.place, lonlats, tolerances[path[:-1]], growth)
            is_edge = path[1:] == path[:-1]
            parts = np.append(np.where(is_edge, needed, 1), 1)  # of the edge from each vertex
            if (parts == 1).all():
                break
            edge = np.repeat(np.arange(len(parts)), parts)
            step = ranges(np.zeros_like(parts), parts)
            is_new = step > 0
            advances = np.diff(vertices.place, append=0)[edge] * step / parts[edge]
            rises = np.diff(vertices.height, append=0)[edge] * step / parts[edge]
            places = vertices.place[edge] + advances
            heights = vertices.height[edge] + np.where(is_new, rises, 0)
            vertices = _Vertices(places, heights, path[edge])
            lonlats = lonlats[edge]
            lonlats[is_new] = self.to_lonlat(places[is_new])
        return vertices

    def _parts_needed(
        self, places: Places, lonlats: Places, tolerances: Floats, growth: float
    ) -> Indices:
        """Into how many parts to split the edge from each vertex to the next, at this stage."""
        steps = np.diff(lonlats)
        if self.metres is None:
            lat = lonlats.imag
            crosses_equator = lat[1:] * lat[:-1] < 0
            lowest = np.where(crosses_equator, 0, np.minimum(np.abs(lat[1:]), np.abs(lat[:-1])))
            eastwards = steps.real * np.cos(np.radians(lowest))
            lengths = METRES_PER_DEGREE * np.hypot(eastwards, steps.imag)
            sweeps = np.radians(np.abs(steps))
        else:
            lengths = np.abs(np.diff(places)) * self.metres
            over_graticule = np.radians(np.hypot(wrapped(steps.real), steps.imag))
            sweeps = np.maximum(over_graticule, lengths / EARTH_RADIUS)

        from_centre = METRES_PER_DEGREE * degrees_from(self.centre, lonlats)
        nearest = np.minimum(from_centre[1:], from_centre[:-1]) - lengths / 2
        tolerances = np.maximum(tolerances, growth * nearest)
        needed = np.nan_to_num(np.sqrt(lengths * sweeps / 4 / tolerances), nan=1.0)
        parts = np.where(needed > MOST_PARTS, COARSE_PARTS, np.ceil(np.maximum(needed, 1)))
        return parts.astype(int)
