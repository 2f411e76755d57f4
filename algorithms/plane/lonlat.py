"""Shapes in longitude and latitude: the seam at 180°, the poles and the antipode.

A place here is a lonlat: the complex number longitude + i·latitude, in degrees. An edge that spans
more longitude than `longest` is taken to go the short way, across the seam.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate

from ...solver.geometry.arrays import Floats, Indices, Places, Shapes
from ...solver.geometry.shapes import multipolygon, valid_area

EARTH_RADIUS = 6_371_000.0
TURNS = -720, -360, 0, 360, 720  # by which a shape may lie beside the map
POLAR = 89.8  # the latitude from which an edge runs along a pole


class HeldPoles(NamedTuple):
    """Which poles lie inside a ring."""

    south: bool = False
    north: bool = False


def wrapped(longitudes: Floats, west: float = -180) -> Floats:
    """The longitudes, with those outside the map that starts at `west` moved onto it."""
    is_outside = (longitudes < west) | (longitudes > west + 360)
    return np.where(is_outside, (longitudes - west) % 360 + west, longitudes)


def directions(places: Places) -> Floats:
    """Unit vectors from the Earth's centre, in three rows."""
    lon = np.radians(places.real)
    lat = np.radians(places.imag)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def on_ellipsoid(places: Places, major: float, minor: float) -> Floats:
    """Geocentric coordinates in three rows, on the ellipsoid with these semi-axes."""
    axes = np.array([[major], [major], [minor]])
    normals = directions(places)
    return axes**2 * normals / np.linalg.norm(axes * normals, axis=0)


def middle(places: Places) -> complex:
    """The place over the middle of their bounds in space, which have no seam."""
    vectors = directions(places)
    x, y, z = vectors.min(axis=1) + vectors.max(axis=1)
    return complex(*np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def degrees_from(centre: complex, places: Places) -> Floats:
    """The angle along the great circle from the centre to each place."""
    cosines = directions(np.array([centre]))[:, 0] @ directions(places)
    return np.degrees(np.arccos(np.clip(cosines, -1, 1)))


def crossing_seam(shapes: Shapes, longest: float) -> Indices:
    """The polygons and lines with an edge that leaps from one side of the map to the other."""
    west, _, east, _ = shapely.bounds(shapes).T
    wide = np.flatnonzero(east - west > longest)
    return np.array([index for index in wide if _crosses(shapes[index], longest)], int)


def fold(
    polygon: shapely.Polygon,
    longest: float = 180,
    west: float = -180,
    poles: Sequence[HeldPoles] | None = None,
) -> shapely.MultiPolygon:
    """The ground of a polygon that crosses the seam, cut to fit the map that starts at `west`.

    `poles` has an entry for each ring. Without it, a ring that circles the globe holds the nearer
    pole.
    """
    rings = shapely.get_rings(polygon)
    held = poles or [HeldPoles()] * len(rings)
    shell, *holes = (
        _enclosed_by(ring, ring_poles, longest, _world(west))
        for ring, ring_poles in zip(rings, held, strict=True)
    )
    return multipolygon(shell - shapely.union_all([shapely.Polygon(), *holes]))


def fold_line(
    line: shapely.LineString, west: float = -180, longest: float = 180
) -> shapely.Geometry:
    """The pieces of a line that crosses the seam, on the map that starts at `west`."""
    lon, lat = shapely.get_coordinates(line).T
    whole = shapely.linestrings(_unwrapped(lon, longest), lat)
    parts = shapely.get_parts([_world(west) & translate(whole, turn) for turn in TURNS])
    return shapely.MultiLineString(list(parts[shapely.length(parts) > 0]))


def all_but_antipode(centre: complex) -> Shapes:
    """Tiles that cover the globe except 1° round the antipode, which a plane would smear into
    a ring. No tile surrounds it, so none turns inside out."""
    lon = centre.real
    lat = -centre.imag
    if abs(lat) < 88:
        half_width = 1 / np.cos(np.radians(lat))
        south = lat - 1
        north = lat + 1
    else:  # the gap is the whole cap, and reaches past the pole
        half_width = 181
        south, north = sorted([lat - np.sign(lat), 2 * lat])
    gaps = [
        shapely.box(antipode - half_width, south, antipode + half_width, north)
        for antipode in (lon - 180, lon + 180)
    ]
    borders = lon + np.array([-180, -90, 90, 180])
    tiles = shapely.box(borders[:-1], -90, borders[1:], 90)
    return _at_every_turn(shapely.difference(tiles, shapely.union_all(gaps)))


def surroundings(centre: complex, degrees: float) -> Shapes:
    """Tiles that cover at least so many degrees round the centre."""
    south = max(centre.imag - degrees, -90)
    north = min(centre.imag + degrees, 90)
    half_width = 180.0
    if south > -90 and north < 90:
        sine = np.sin(np.radians(degrees)) / np.cos(np.radians(centre.imag))
        half_width = np.degrees(np.arcsin(sine))
    tile = shapely.box(centre.real - half_width, south, centre.real + half_width, north)
    return _at_every_turn(np.array([tile]))


def _crosses(shape: shapely.Geometry, longest: float) -> bool:
    if isinstance(shape, shapely.LineString):
        spans = np.abs(np.diff(shapely.get_coordinates(shape)[:, 0]))
        return bool(((spans > longest) & (spans < 360)).any())
    rings = shapely.get_rings(shapely.get_parts(shape))
    return any(_ring_crosses(ring, longest) for ring in rings)


def _ring_crosses(ring: shapely.LinearRing, longest: float) -> bool:
    """A long edge along a pole is how a map draws a cap. One from border to border is how it draws
    a belt, unless the ring would be a narrow shape on the seam without it. Neither crosses."""
    lon, lat = shapely.get_coordinates(ring).T
    spans = np.abs(np.diff(lon))
    is_long = spans > longest
    is_cap = (is_long & (np.abs(lat[1:]) >= POLAR)).any()
    is_narrow = 0 < np.ptp(_unwrapped(lon, longest)) < 180
    is_belt = (spans[is_long] >= 360).all() and not is_narrow and np.ptp(lat) > 0
    return bool(is_long.any() and not (is_cap or is_belt))


def _enclosed_by(
    ring: shapely.LinearRing, poles: HeldPoles, longest: float, world: shapely.Polygon
) -> shapely.Geometry:
    """The part of the map that lies inside a ring."""
    lon, lat = shapely.get_coordinates(ring).T
    lon = _unwrapped(lon, longest)
    circles_globe = abs(lon[-1] - lon[0]) > 180
    if circles_globe:  # so it is closed along a pole
        holds_north = poles.north if poles.south != poles.north else lat.mean() > 0
        pole = 90 if holds_north else -90
        lon = np.append(lon, [lon[-1], lon[0]])
        lat = np.append(lat, [pole, pole])
    area = valid_area(shapely.Polygon(np.column_stack([lon, lat])))
    on_map = shapely.union_all([multipolygon(world & translate(area, turn)) for turn in TURNS])
    return world - on_map if poles.south and poles.north else on_map


def _unwrapped(lon: Floats, longest: float) -> Floats:
    """The longitudes of a path, running on past ±180° where it crosses the seam."""
    steps = np.diff(lon, prepend=lon[0])
    crossings = np.where(np.abs(steps) > longest, np.sign(steps), 0)
    return lon - 360 * np.cumsum(crossings)


def _world(west: float) -> shapely.Polygon:
    return shapely.box(west, -90, west + 360, 90)


def _at_every_turn(tiles: Shapes) -> Shapes:
    return np.array([translate(tile, turn) for tile in tiles for turn in TURNS])
