"""Small operations on arrays of shapely geometries."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from .arrays import Floats, Indices, Mask, Places, Shapes, as_complex, cross

POLYGON = shapely.GeometryType.POLYGON
MULTIPOINT = shapely.GeometryType.MULTIPOINT  # this type and all later ones have members
MULTIPOLYGON = shapely.GeometryType.MULTIPOLYGON


def explode(
    shapes: Shapes, compound: Mask, split: Callable[..., tuple[Shapes, Indices]]
) -> tuple[Shapes, Indices]:
    """Replaces the `compound` shapes by the members that `split` gives, such as parts or rings.

    Also returns the index of the shape that each is from. Unlike `split` on all the shapes, it
    does not copy the simple ones.
    """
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
    parts, _ = single_parts(np.array(shapes, object).reshape(-1))
    return parts[shapely.area(parts) > 0]


def multipolygon(
    shapes: Shapes | list[shapely.Geometry] | shapely.Geometry,
) -> shapely.MultiPolygon:
    return shapely.MultiPolygon(list(areas(shapes)))


def dilated(polygons: Shapes, sliver: float) -> Shapes:
    """The polygons grown by a sliver, and at corners by at most two, so that neighbours overlap
    and leave no cracks."""
    return shapely.buffer(shapely.make_valid(polygons), sliver, join_style="mitre", mitre_limit=1.5)


def valid_area(polygon: shapely.Polygon) -> shapely.MultiPolygon:
    """The ground that an invalid polygon covers, as a valid shape.

    GEOS's default repair would cut out ground that is covered twice; this keeps it. A hole that
    lies outside the shell is ground too.
    """
    shell, *holes = map(_wound_round, shapely.get_rings(polygon))
    cut = [hole for hole in holes if hole.intersects(shell)]
    strays = [hole for hole in holes if not hole.intersects(shell)]
    left = shapely.difference(shell, shapely.union_all(cut)) if cut else shell
    return multipolygon(shapely.union_all([left, *strays]))


def _wound_round(ring: shapely.LinearRing) -> shapely.MultiPolygon:
    """All the ground that a ring winds round, however often and whichever way."""
    simple = shapely.Polygon(ring)
    if simple.is_valid:
        return multipolygon(simple)
    faces = areas(shapely.polygonize(shapely.get_parts(shapely.union_all(ring))))
    path = as_complex(shapely.get_coordinates(ring))

    def winding_number(place: complex) -> int:
        """Of the edges that cross the ray east of the place, the rising less the falling."""
        rising = np.diff((path.imag > place.imag).astype(np.int8))
        edges = np.flatnonzero(rising)
        is_east = cross(path[edges] - place, path[edges + 1] - place) * rising[edges] > 0
        return int(rising[edges][is_east].sum())

    inner = as_complex(shapely.get_coordinates(shapely.point_on_surface(faces)))
    is_wound_round = [winding_number(place) != 0 for place in inner]
    return multipolygon(shapely.union_all(faces[is_wound_round]))


def farthest_vertices(shapes: Shapes, places: Places) -> Floats:
    """How far each shape reaches from its own place; 0 if it is empty."""
    xy, rows = shapely.get_coordinates(shapes, return_index=True)
    distances = np.zeros(len(shapes))
    np.maximum.at(distances, rows, np.abs(as_complex(xy) - places[rows]))
    return distances
