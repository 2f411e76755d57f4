"""Cuts polygons into convex pieces with disjoint interiors, by Hertel and Mehlhorn's method.

Each polygon is triangulated, and then every diagonal is dropped that leaves both its ends convex.
The pieces make up the union of the polygons, but need not be the fewest that do.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Floats, Indices, Places, Shapes, as_complex, as_xy, cross, ranges
from .bounds import enclosing_bounds, grown
from .shapes import areas

TILE_VERTICES = 4000  # union and triangulation grow faster than linearly, so work in tiles
MOST_HALVINGS = 16  # into tiles


def decompose(polygons: Shapes, progress: Progress) -> list[shapely.Polygon]:
    """The convex pieces of the polygons' union: the same for any order of the input."""
    polygons = areas(progress.call(shapely.make_valid, polygons))
    polygons = polygons[np.argsort(shapely.to_wkb(shapely.normalize(polygons), output_dimension=2))]
    sizes = shapely.get_num_coordinates(polygons)
    first, second = progress.call(shapely.STRtree(polygons).query, polygons, "intersects")
    neighbours = np.bincount(first[first != second], minlength=len(polygons))
    is_own_tile = (neighbours == 0) & (sizes <= TILE_VERTICES)

    pieces: list[shapely.Polygon] = []
    total = int(sizes.sum())
    done = 0
    for tiles in (polygons[is_own_tile], _merged_tiles(polygons[~is_own_tile], progress)):
        for tile in tiles:
            pieces += _convex_pieces(tile)
            done += shapely.get_num_coordinates(tile)
            progress.reach(done / total)
    return pieces


def _merged_tiles(
    polygons: Shapes, progress: Progress, depth: int = 0
) -> Iterator[shapely.Polygon]:
    """The union of the polygons, halved across its longer side until parts have few vertices."""
    if shapely.get_num_coordinates(polygons).sum() <= TILE_VERTICES or depth == MOST_HALVINGS:
        yield from areas(progress.call(shapely.union_all, polygons))
        return
    bounds = shapely.bounds(polygons)
    whole = enclosing_bounds(bounds)
    # The columns of the bounds at which the longer side begins and ends.
    low = int(np.argmax(whole[2:] - whole[:2]))
    high = low + 2
    cut = (whole[low] + whole[high]) / 2
    is_before = bounds[:, high] <= cut
    is_after = bounds[:, low] >= cut
    straddling = polygons[~is_before & ~is_after]
    for is_within, cut_side in ((is_before, high), (is_after, low)):
        half = grown(whole, whole[high] - cut)  # so that only the cut touches the polygons
        half[cut_side] = cut
        parts = progress.call(shapely.intersection, straddling, shapely.box(*half))
        yield from _merged_tiles(np.append(polygons[is_within], areas(parts)), progress, depth + 1)


def _convex_pieces(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    if _is_convex(polygon):
        return [polygon]
    triangles = _triangles(polygon)
    twice_area = cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    anticlockwise = np.where((twice_area < 0)[:, None], triangles[:, ::-1], triangles)
    mesh = _Mesh(anticlockwise[twice_area != 0])
    mesh.drop_diagonals()
    return mesh.faces()


def _is_convex(polygon: shapely.Polygon) -> bool:
    if shapely.get_num_interior_rings(polygon):
        return False
    sides = np.diff(as_complex(shapely.get_coordinates(polygon)))
    sides = sides[sides != 0]
    turns = cross(sides, np.roll(sides, -1))
    return bool((turns >= 0).all() or (turns <= 0).all())


class _Mesh:
    """Convex faces as rings of half-edges, which start as anticlockwise triangles.

    Half-edge h starts at `corner[h]`. Round its face, it lies between `before[h]` and `after[h]`.
    """

    def __init__(self, triangles: Places) -> None:
        numbers = np.arange(triangles.size).reshape(-1, 3)
        self._corner = triangles.ravel().tolist()
        self._after = numbers[:, [1, 2, 0]].ravel().tolist()
        self._before = numbers[:, [2, 0, 1]].ravel().tolist()
        self._is_dropped = [False] * triangles.size

    def drop_diagonals(self) -> None:
        """Merges the two faces beside each diagonal, if the face that they make is convex."""
        corner = self._corner
        after = self._after
        before = self._before
        half_edges = {(corner[h], corner[after[h]]): h for h in range(len(corner))}
        for (start, end), h in half_edges.items():
            twin = half_edges.get((end, start), -1)
            if twin < h:  # an outer edge, or a diagonal that was seen from its other side
                continue
            joints = [(before[h], after[twin]), (before[twin], after[h])]
            if all(
                cross(corner[out] - corner[into], corner[after[out]] - corner[out]) >= 0
                for into, out in joints
            ):
                for into, out in joints:
                    after[into] = out
                    before[out] = into
                self._is_dropped[h] = True
                self._is_dropped[twin] = True

    def faces(self) -> list[shapely.Polygon]:
        outlines = []
        owners = []
        is_done = self._is_dropped.copy()
        for first in range(len(self._corner)):
            h = first
            while not is_done[h]:
                outlines.append(self._corner[h])
                owners.append(first)
                is_done[h] = True
                h = self._after[h]
        if not outlines:
            return []
        _, numbers = np.unique(owners, return_inverse=True)
        return list(shapely.polygons(shapely.linearrings(as_xy(outlines), indices=numbers)))


def _triangles(polygon: shapely.Polygon) -> Places:
    """Triangles that make up the polygon, with three corners to a row.

    They are constrained Delaunay triangles if possible. But shapely 2.0 cannot triangulate, and
    GEOS fails on touching holes. Then they are the halves of trapezoids.
    """
    with suppress(AttributeError, shapely.errors.GEOSException):
        triangles = shapely.constrained_delaunay_triangles(polygon)
        return as_complex(shapely.get_coordinates(triangles)).reshape(-1, 4)[:, :3]
    corners = _trapezoids(polygon)
    return np.concatenate([corners[:, :3], corners[:, [0, 2, 3]]])


def _trapezoids(polygon: shapely.Polygon) -> Places:
    """Trapezoids that make up the polygon, with four corners to a row.

    Upright lines through all vertices cut the plane into slabs. From the bottom of a slab up, the
    edges that cross it are in turn a floor and a roof of the inside.
    """
    xy, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    vertices = as_complex(xy)
    edges = np.stack([vertices[:-1], vertices[1:]])[:, ring[1:] == ring[:-1]]
    left, right = np.sort(edges, axis=0)
    cuts = np.unique(xy[:, 0])
    first_slab = np.searchsorted(cuts, left.real)
    slab_counts = np.searchsorted(cuts, right.real) - first_slab
    edge = np.repeat(np.arange(len(left)), slab_counts)
    slab = ranges(first_slab, slab_counts)

    def at(edge: Indices, x: Floats) -> Places:
        start = left[edge]
        end = right[edge]
        y = start.imag + (end - start).imag * ((x - start.real) / (end - start).real)
        return x + 1j * np.where(x == end.real, end.imag, y)

    twice_height = at(edge, cuts[slab]).imag + at(edge, cuts[slab + 1]).imag
    upwards = np.lexsort((twice_height, slab))
    floor = edge[upwards[::2]]
    roof = edge[upwards[1::2]]
    slab = slab[upwards[::2]]

    # A floor and roof that stay together over several slabs make one trapezoid.
    order = np.lexsort((slab, roof, floor))
    floor = floor[order]
    roof = roof[order]
    slab = slab[order]
    breaks = (np.diff(floor) != 0) | (np.diff(roof) != 0) | (np.diff(slab) != 1)
    starts = np.flatnonzero(np.append(True, breaks))
    west = cuts[slab[starts]]
    east = cuts[np.maximum.reduceat(slab, starts) + 1]
    floor = floor[starts]
    roof = roof[starts]
    return np.stack([at(floor, west), at(floor, east), at(roof, east), at(roof, west)], axis=1)
