"""Cuts polygons into disjoint convex pieces, by triangulating and merging (Hertel and Mehlhorn)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Floats, Indices, Places, Shapes, as_complex, as_xy, cross, ranges
from .shapes import areas

TILE_VERTICES = 4000  # union and triangulation grow faster than linearly, so work in tiles


def decompose(polygons: Shapes, progress: Progress) -> list[shapely.Polygon]:
    pieces: list[shapely.Polygon] = []
    polygons = areas(progress.call(shapely.make_valid, polygons))
    polygons = polygons[np.argsort(shapely.to_wkb(shapely.normalize(polygons), output_dimension=2))]
    sizes = shapely.get_num_coordinates(polygons)
    first, second = progress.call(shapely.STRtree(polygons).query, polygons, "intersects")
    alone = (np.bincount(first[first != second], minlength=len(sizes)) == 0) & (
        sizes <= TILE_VERTICES
    )
    done, total = 0, int(sizes.sum())
    for tiles in (polygons[alone], _merged_tiles(polygons[~alone], progress)):
        for polygon in tiles:
            pieces += _convex_pieces(polygon)
            done += shapely.get_num_coordinates(polygon)
            progress.reach(done / total)
    return pieces


def _merged_tiles(
    polygons: Shapes, progress: Progress, depth: int = 0
) -> Iterator[shapely.Polygon]:
    """The union of the polygons, cut into parts of a modest number of vertices."""
    if shapely.get_num_coordinates(polygons).sum() <= TILE_VERTICES or depth == 16:
        yield from areas(progress.call(shapely.union_all, polygons))
        return
    bounds = shapely.bounds(polygons)
    whole = np.concatenate([bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)])
    axis = int(np.argmax(whole[2:] - whole[:2]))
    cut = (whole[axis] + whole[axis + 2]) / 2
    before, after = bounds[:, axis + 2] <= cut, bounds[:, axis] >= cut
    for side, limit in ((before, axis + 2), (after, axis)):
        half = whole + np.array([-1, -1, 1, 1]) * (whole[axis + 2] - cut)
        half[limit] = cut
        parts = progress.call(shapely.intersection, polygons[~before & ~after], shapely.box(*half))
        yield from _merged_tiles(np.append(polygons[side], areas(parts)), progress, depth + 1)


def _convex_pieces(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    """Hertel and Mehlhorn: triangulate, then drop each diagonal that convexity can spare."""
    sides = np.diff(as_complex(shapely.get_coordinates(polygon)))
    sides = sides[sides != 0]
    turns = cross(sides, np.roll(sides, -1))
    if not shapely.get_num_interior_rings(polygon) and ((turns >= 0).all() or (turns <= 0).all()):
        return [polygon]
    triangles = _triangles(polygon)
    sizes = cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    triangles = np.where((sizes < 0)[:, None], triangles[:, ::-1], triangles)[sizes != 0]

    # Half-edge h starts at corner[h] and is followed, round its piece, by after[h].
    corner = triangles.ravel().tolist()
    after = [h + 1 if h % 3 < 2 else h - 2 for h in range(len(corner))]
    before = [h - 1 if h % 3 else h + 2 for h in range(len(corner))]
    half_edges = {(corner[h], corner[after[h]]): h for h in range(len(corner))}
    gone = [False] * len(corner)
    for (start, end), h in half_edges.items():
        twin = half_edges.get((end, start), -1)
        if twin < h:
            continue
        joints = (before[h], after[twin]), (before[twin], after[h])
        if all(
            cross(corner[out] - corner[into], corner[after[out]] - corner[out]) >= 0
            for into, out in joints
        ):
            for into, out in joints:
                after[into], before[out] = out, into
            gone[h] = gone[twin] = True

    outlines, owners = [], []
    for first in range(len(corner)):
        h = first
        while not gone[h]:
            outlines.append(corner[h])
            owners.append(first)
            gone[h], h = True, after[h]
    if not outlines:
        return []
    numbers = np.unique(owners, return_inverse=True)[1]
    return list(shapely.polygons(shapely.linearrings(as_xy(outlines), indices=numbers)))


def _triangles(polygon: shapely.Polygon) -> Places:
    """Three corners to a row. shapely 2.0 cannot triangulate, and GEOS fails on touching holes."""
    with suppress(AttributeError, shapely.errors.GEOSException):
        triangles = shapely.constrained_delaunay_triangles(polygon)
        return as_complex(shapely.get_coordinates(triangles)).reshape(-1, 4)[:, :3]
    corners = _trapezoids(polygon)
    return np.concatenate([corners[:, :3], corners[:, [0, 2, 3]]])


def _trapezoids(polygon: shapely.Polygon) -> Places:
    """Between neighbouring x values, the edges pair up as the floors and roofs of the inside."""
    xy, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    edges = np.stack([as_complex(xy)[:-1], as_complex(xy)[1:]])[:, ring[1:] == ring[:-1]]
    left, right = np.sort(edges, axis=0)
    cuts = np.unique(xy[:, 0])
    first, last = np.searchsorted(cuts, left.real), np.searchsorted(cuts, right.real)
    edge, slab = np.repeat(np.arange(len(left)), last - first), ranges(first, last - first)

    def at(edge: Indices, x: Floats) -> Places:
        start, end = left[edge], right[edge]
        y = start.imag + (end - start).imag * ((x - start.real) / (end - start).real)
        return x + 1j * np.where(x == end.real, end.imag, y)

    upwards = np.lexsort((at(edge, cuts[slab]).imag + at(edge, cuts[slab + 1]).imag, slab))
    floor, roof, slab = edge[upwards][::2], edge[upwards][1::2], slab[upwards][::2]
    # A floor and roof that stay together over several slabs make one trapezoid.
    order = np.lexsort((slab, roof, floor))
    floor, roof, slab = floor[order], roof[order], slab[order]
    breaks = (np.diff(floor) != 0) | (np.diff(roof) != 0) | (np.diff(slab) != 1)
    starts = np.flatnonzero(np.append(True, breaks))
    west, east = cuts[slab[starts]], cuts[np.maximum.reduceat(slab, starts) + 1]
    floor, roof = floor[starts], roof[starts]
    return np.stack([at(floor, west), at(floor, east), at(roof, east), at(roof, west)], axis=1)
