"""Shapes in longitude and latitude: the seam at 180°, the poles and the antipode."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.affinity import translate

from ...solver.geometry.arrays import Floats, Indices, Places, Shapes
from ...solver.geometry.shapes import multipolygon, valid_area

EARTH_RADIUS = 6_371_000.0


def wrapped(longitudes: Floats, west: float = -180) -> Floats:
    """Longitudes outside the map that starts at `west`, moved onto it."""
    outside = (longitudes < west) | (longitudes > west + 360)
    return np.where(outside, (longitudes - west) % 360 + west, longitudes)


def directions(places: Places) -> Floats:
    """Unit vectors from the Earth's centre, in three rows."""
    lon, lat = np.radians(places.real), np.radians(places.imag)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def on_ellipsoid(places: Places, major: float, minor: float) -> Floats:
    """Geocentric coordinates, in three rows."""
    axes, normals = np.array([[major], [major], [minor]]), directions(places)
    return axes**2 * normals / np.linalg.norm(axes * normals, axis=0)


def middle(places: Places) -> complex:
    vectors = directions(places)
    x, y, z = vectors.min(axis=1) + vectors.max(axis=1)
    return complex(*np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def degrees_from(centre: complex, places: Places) -> Floats:
    cosines = directions(np.array([centre]))[:, 0] @ directions(places)
    return np.degrees(np.arccos(np.clip(cosines, -1, 1)))


def jumping(polygons: Shapes, longest: float) -> Indices:
    """The polygons and lines with an edge that leaps from one side of the map to the other.

    An edge along a pole is how a map draws a cap, and one from border to border is how it draws
    a belt, unless the ring would be a narrow shape on the seam without it.
    """
    bounds = shapely.bounds(polygons)
    found = []
    for row in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > longest):
        if isinstance(polygons[row], shapely.LineString):
            steps = np.abs(np.diff(shapely.get_coordinates(polygons[row])[:, 0]))
            found += [row] * bool(((steps > longest) & (steps < 360)).any())
        for ring in shapely.get_rings(shapely.get_parts(polygons[row])):
            lon, lat = shapely.get_coordinates(ring).T
            step, span = np.abs(np.diff(lon)), np.ptp(_continuous(lon, longest))
            leaps = step > longest
            cap = (leaps & (np.abs(lat[1:]) >= 89.8)).any()
            belt = (step[leaps] >= 360).all() and not 0 < span < 180 and np.ptp(lat) > 0
            if leaps.any() and not (cap or belt):
                found.append(row)
                break
    return np.array(found, int)


def fold(
    polygon: shapely.Polygon,
    longest: float = 180,
    west: float = -180,
    poles: Sequence[tuple[bool, bool]] | None = None,
) -> shapely.MultiPolygon:
    """The ground of a polygon whose long edges really cross the seam, cut to fit the map.

    `poles` says for each ring whether it holds the south and the north pole. Without it, a ring
    that circles the globe holds the nearer one.
    """
    world, enclosed = shapely.box(west, -90, west + 360, 90), []
    for number, ring in enumerate(shapely.get_rings(polygon)):
        lon, lat = shapely.get_coordinates(ring).T
        lon = _continuous(lon, longest)
        south, north = poles[number] if poles else (False, False)
        if abs(lon[-1] - lon[0]) > 180:
            pole = 90 if (north if south != north else lat.mean() > 0) else -90
            lon, lat = np.append(lon, [lon[-1], lon[0]]), np.append(lat, [pole, pole])
        area = valid_area(shapely.Polygon(np.column_stack([lon, lat])))
        area = shapely.union_all(
            [multipolygon(world & translate(area, shift)) for shift in _SHIFTS]
        )
        enclosed.append(world - area if south and north else area)
    return multipolygon(enclosed[0] - shapely.union_all([shapely.Polygon(), *enclosed[1:]]))


def fold_line(
    line: shapely.LineString, west: float = -180, longest: float = 180
) -> shapely.Geometry:
    lon, lat = shapely.get_coordinates(line).T
    whole, world = (
        shapely.linestrings(_continuous(lon, longest), lat),
        shapely.box(west, -90, west + 360, 90),
    )
    parts = shapely.get_parts([world & translate(whole, shift) for shift in _SHIFTS])
    return shapely.MultiLineString(list(parts[shapely.length(parts) > 0]))


_SHIFTS = (-720, -360, 0, 360, 720)


def _continuous(lon: Floats, longest: float) -> Floats:
    step = np.diff(lon, prepend=lon[0])
    return lon - 360 * np.cumsum(np.sign(step) * (np.abs(step) > longest))


def all_but_antipode(centre: complex) -> Shapes:
    """Tiles that cover the globe except 1° round the antipode, which a plane would smear into
    a ring. No tile surrounds it, so none turns inside out."""
    lon, lat = centre.real, -centre.imag
    half = 1 / np.cos(np.radians(lat)) if abs(lat) < 88 else 181
    south, north = (lat - 1, lat + 1) if abs(lat) < 88 else sorted([lat - np.sign(lat), 2 * lat])
    gaps = shapely.union_all(
        [shapely.box(x - half, south, x + half, north) for x in (lon - 180, lon + 180)]
    )
    edges = lon + np.array([-180, -90, 90, 180])
    return _repeated(shapely.difference(shapely.box(edges[:-1], -90, edges[1:], 90), gaps))


def surroundings(centre: complex, degrees: float) -> Shapes:
    """Tiles that cover at least so many degrees round the centre."""
    south, north = max(centre.imag - degrees, -90), min(centre.imag + degrees, 90)
    half = 180.0
    if south > -90 and north < 90:
        half = np.degrees(np.arcsin(np.sin(np.radians(degrees)) / np.cos(np.radians(centre.imag))))
    return _repeated(np.array([shapely.box(centre.real - half, south, centre.real + half, north)]))


def _repeated(tiles: Shapes) -> Shapes:
    return np.array([translate(tile, shift) for tile in tiles for shift in _SHIFTS])
