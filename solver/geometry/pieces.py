"""Convex pieces with disjoint interiors that make up a polygonal region."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Shapes, as_complex, as_xy, cross
from .region import POLYGON

TILE_VERTICES = 4000  # union and triangulation grow faster than linearly, so work in tiles


def decompose(polygons: Shapes, progress: Progress) -> list[shapely.Polygon]:
    pieces: list[shapely.Polygon] = []
    polygons = _areas(progress.call(shapely.make_valid, polygons))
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


def _areas(geometries: Shapes | shapely.Geometry) -> Shapes:
    parts = shapely.get_parts(shapely.get_parts(geometries))
    return parts[(shapely.get_type_id(parts) == POLYGON) & (shapely.area(parts) > 0)]


def _merged_tiles(
    polygons: Shapes, progress: Progress, depth: int = 0
) -> Iterator[shapely.Polygon]:
    """The union of the polygons, cut into parts of a modest number of vertices."""
    if shapely.get_num_coordinates(polygons).sum() <= TILE_VERTICES or depth == 16:
        yield from _areas(progress.call(shapely.union_all, polygons))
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
        yield from _merged_tiles(np.append(polygons[side], _areas(parts)), progress, depth + 1)


def _convex_pieces(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    """Hertel and Mehlhorn: triangulate, then drop each diagonal that convexity can spare."""
    ring = as_complex(shapely.get_coordinates(shapely.remove_repeated_points(polygon)))
    sides = np.diff(ring)
    turns = cross(sides, np.roll(sides, -1))
    if not shapely.get_num_interior_rings(polygon) and ((turns >= 0).all() or (turns <= 0).all()):
        return [polygon]
    triangles = as_complex(shapely.get_coordinates(_triangles(polygon))).reshape(-1, 4)[:, :3]
    areas = cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    triangles = np.where((areas < 0)[:, None], triangles[:, ::-1], triangles)[areas != 0]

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


def _triangles(polygon: shapely.Polygon, depth: int = 0) -> Shapes:
    try:
        return np.array([shapely.constrained_delaunay_triangles(polygon)])
    except shapely.errors.GEOSException:
        # GEOS can fail to join holes that touch. Halves have fewer of them.
        if depth == 12:
            raise
        west, south, east, north = polygon.bounds
        x, y = (west + east) / 2, (south + north) / 2
        quarters = shapely.box(
            [west, x] * 2, [south, south, y, y], [x, east] * 2, [y, y, north, north]
        )
        parts = _areas(shapely.intersection(polygon, quarters))
        return np.concatenate([_triangles(part, depth + 1) for part in parts])
