"""Small operations on arrays of shapely geometries."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from .arrays import Floats, Indices, Mask, Places, Shapes, as_complex, cross

POLYGON, MULTIPOINT = shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOINT
MULTIPOLYGON = shapely.GeometryType.MULTIPOLYGON


def explode(
    shapes: Shapes, compound: Mask, split: Callable[..., tuple[Shapes, Indices]]
) -> tuple[Shapes, Indices]:
    """Replace the compound shapes by their members, in place of copying them all."""
    if not compound.any():
        return shapes, np.arange(len(shapes))
    members, owners = split(shapes[compound], return_index=True)
    sources = np.concatenate([np.flatnonzero(~compound), np.flatnonzero(compound)[owners]])
    order = np.argsort(sources, kind="stable")
    return np.concatenate([shapes[~compound], members])[order], sources[order]


def single_parts(shapes: Shapes) -> tuple[Shapes, Indices]:
    """The points, lines and polygons that are not empty, and which shape each is from."""
    sources = np.arange(len(shapes))
    while (compound := shapely.get_type_id(shapes) >= MULTIPOINT).any():
        shapes, within = explode(shapes, compound, shapely.get_parts)
        sources = sources[within]
    filled = ~shapely.is_empty(shapes)
    return shapes[filled], sources[filled]


def areas(shapes: Shapes | list[shapely.Geometry] | shapely.Geometry) -> Shapes:
    """The single polygons that have area."""
    parts = single_parts(np.array(shapes, object).reshape(-1))[0]
    return parts[shapely.area(parts) > 0]


def multipolygon(
    shapes: Shapes | list[shapely.Geometry] | shapely.Geometry,
) -> shapely.MultiPolygon:
    return shapely.MultiPolygon(list(areas(shapes)))


def dilated(polygons: Shapes, sliver: float) -> Shapes:
    """Wider by a sliver, and by at most two, so that neighbours overlap and leave no cracks."""
    return shapely.buffer(shapely.make_valid(polygons), sliver, join_style="mitre", mitre_limit=1.5)


def valid_area(polygon: shapely.Polygon) -> shapely.MultiPolygon:
    """GEOS's default repair would cut out ground that a polygon covers twice; this keeps it.

    A hole that lies outside the shell is ground too.
    """
    shell, *holes = map(_wound_round, shapely.get_rings(polygon))
    cut = [hole for hole in holes if hole.intersects(shell)]
    strays = [hole for hole in holes if not hole.intersects(shell)]
    left = shapely.difference(shell, shapely.union_all(cut)) if cut else shell
    return multipolygon(shapely.union_all([left, *strays]))


def _wound_round(ring: shapely.LinearRing) -> shapely.MultiPolygon:
    """All the ground that a ring winds round, however often and whichever way."""
    if (simple := shapely.Polygon(ring)).is_valid:
        return multipolygon(simple)
    faces = areas(shapely.polygonize(shapely.get_parts(shapely.union_all(ring))))
    path = as_complex(shapely.get_coordinates(ring))

    def winding(place: complex) -> int:
        rising = np.diff((path.imag > place.imag).astype(np.int8))
        edges = np.flatnonzero(rising)
        beside = cross(path[edges] - place, path[edges + 1] - place) * rising[edges] > 0
        return int(rising[edges][beside].sum())

    inner = as_complex(shapely.get_coordinates(shapely.point_on_surface(faces)))
    return multipolygon(shapely.union_all(faces[[winding(place) != 0 for place in inner]]))


def farthest_vertices(shapes: Shapes, places: Places) -> Floats:
    """How far each shape reaches from its own place; 0 if it is empty."""
    xy, rows = shapely.get_coordinates(shapes, return_index=True)
    distances = np.zeros(len(shapes))
    np.maximum.at(distances, rows, np.abs(as_complex(xy) - places[rows]))
    return distances
