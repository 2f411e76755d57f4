"""Overlays polygons with many others, each only with those that an STRtree finds near it.

No union of all the others is formed, so the work grows with how much meets each polygon.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Indices, Mask, Shapes, Table, members_of
from .shapes import areas, single_parts

TILE_VERTICES = 1000  # of a polygon that many others meet: each overlay reads all of them
SHARED_BY = 8  # so many overlays cost more than cutting it into tiles
OVERLAP = 1e-4  # of a tile's size, so that rounding opens no crack between tiles
MOST_HALVINGS = 16  # of one polygon into tiles
BATCH = 20_000  # vertices for one thread at a time
# Below both of these, testing which neighbours really meet costs less than uniting them all.
FEW_NEIGHBOURS = 8  # pairs of boxes that meet, for each piece
FEW_PIECES = 20_000


@dataclass(frozen=True)
class Pieces(Table):
    """Single polygons, each with the number of the parcel that it is part of."""

    shape: Shapes
    owner: Indices


def pieces_of(shapes: Shapes, owners: Indices | None = None) -> Pieces:
    """The shapes' single polygons that have area. By default, all have the owner 0."""
    parts, rows = single_parts(shapes)
    owner = np.zeros_like(rows) if owners is None else owners[rows]
    return Pieces(parts, owner)[shapely.area(parts) > 0]


def no_pieces() -> Pieces:
    return pieces_of(np.empty(0, object))


def intersect(land: Pieces, others: Shapes, progress: Progress) -> Pieces:
    """The parts of the land that are inside any of the other polygons."""
    return _overlay(land, others, progress, keep_inside=True)


def subtract(land: Pieces, others: Shapes, progress: Progress) -> Pieces:
    """The parts of the land that are outside all the other polygons."""
    return _overlay(land, others, progress, keep_inside=False)


def tiled(polygons: Shapes, progress: Progress) -> Shapes:
    """The same ground, in polygons of few vertices that overlap a little."""
    is_large = shapely.get_num_coordinates(polygons) > TILE_VERTICES
    return np.concatenate([polygons[~is_large], *progress.map(_tiles, polygons[is_large])])


def dissolved(land: Pieces, progress: Progress) -> Pieces:
    """The same land, with the pieces of one owner united where they share more than a corner."""
    first, second = shapely.STRtree(land.shape).query(land.shape)
    are_neighbours = (first < second) & (land.owner[first] == land.owner[second])
    first = first[are_neighbours]
    second = second[are_neighbours]
    if len(first) < FEW_NEIGHBOURS * len(land) and len(land) < FEW_PIECES:
        meet = progress.call(shapely.intersects, land.shape[first], land.shape[second])
        first = first[meet]
        second = second[meet]
    labels = _components(len(land), first, second)
    groups = [land[rows] for rows in members_of(labels, len(land)) if len(rows) > 1]
    unions = np.array(progress.map(_union, [group.shape for group in groups]), object)
    owners = np.array([group.owner[0] for group in groups], int)
    is_alone = np.bincount(labels, minlength=len(land))[labels] == 1
    return land[is_alone].join(pieces_of(unions, owners))


def ground_area(polygons: Shapes, progress: Progress) -> float:
    """The area that the polygons cover, in which an overlap counts once."""
    return float(shapely.area(dissolved(pieces_of(polygons), progress).shape).sum())


def _overlay(land: Pieces, others: Shapes, progress: Progress, *, keep_inside: bool) -> Pieces:
    """Keeps or drops whole the pieces that no outline crosses, and cuts the rest."""
    tree = shapely.STRtree(others)
    is_shared = np.bincount(tree.query(land.shape)[1], minlength=len(others)) > SHARED_BY
    if (shapely.get_num_coordinates(others[is_shared]) > TILE_VERTICES).any():
        others = np.append(others[~is_shared], tiled(others[is_shared], progress))
        tree = shapely.STRtree(others)

    rows, near = tree.query(land.shape)  # pairs of a piece and another polygon
    shapely.prepare(others)
    is_covered = np.zeros(len(land), bool)
    is_covered[rows[progress.call(shapely.covers, others[near], land.shape[rows])]] = True
    may_cross = ~is_covered[rows]
    rows = rows[may_cross]
    near = near[may_cross]
    crosses = _intersects(others[near], land.shape[rows], progress)
    shapely.destroy_prepared(others)  # their indexes are not safe on two threads
    rows = rows[crosses]
    near = near[crosses]

    pairs_of = members_of(rows, len(land))
    operation = shapely.intersection if keep_inside else shapely.difference

    def cut(batch: Indices) -> Shapes:
        unions = [shapely.union_all(others[near[pairs_of[row]]]) for row in batch]
        return operation(land.shape[batch], np.array(unions, object))

    is_kept_whole = is_covered if keep_inside else ~is_covered
    left = np.where(is_kept_whole, land.shape, shapely.Polygon())
    crossed = np.unique(rows)
    vertices = np.bincount(rows, shapely.get_num_coordinates(others)[near], len(land))[crossed]
    batches = np.split(crossed, np.flatnonzero(np.diff(vertices.cumsum() // BATCH)) + 1)
    left[crossed] = np.concatenate(progress.map(cut, batches))
    return pieces_of(left, land.owner)


def _intersects(first: Shapes, second: Shapes, progress: Progress) -> Mask:
    """Whether the shapes of each pair meet. The one with more vertices is indexed for the test."""
    first_is_larger = shapely.get_num_coordinates(first) >= shapely.get_num_coordinates(second)
    larger = np.where(first_is_larger, first, second)
    smaller = np.where(first_is_larger, second, first)
    shapely.prepare(larger)
    meet = progress.call(shapely.intersects, larger, smaller)
    shapely.destroy_prepared(larger)
    return meet


def _components(count: int, first: Indices, second: Indices) -> Indices:
    """For each node of a graph with these edges, the lowest node that it is connected to."""
    labels = np.arange(count)
    while (differ := labels[first] != labels[second]).any():
        lower, higher = np.sort([labels[first[differ]], labels[second[differ]]], axis=0)
        np.minimum.at(labels, higher, lower)
        while (labels != labels[labels]).any():  # until each label is that of a root
            labels = labels[labels]
    return labels


def _union(polygons: Shapes) -> shapely.Geometry:
    """The polygons' union. Cells and parcels that share their vertices need no overlay, as shared
    edges just cancel. That is tried first, and its result checked."""
    with suppress(shapely.errors.GEOSException):
        union = shapely.coverage_union_all(polygons)
        total_area = shapely.area(polygons).sum()
        if shapely.is_valid(union) and np.isclose(union.area, total_area, rtol=1e-9, atol=0):
            return union
    return shapely.union_all(polygons)


def _tiles(polygon: shapely.Polygon) -> Shapes:
    """Halves a polygon across its longer side, and so on, until the parts have few vertices."""
    waiting = np.array([polygon])
    done = []
    for _ in range(MOST_HALVINGS):
        is_small = shapely.get_num_coordinates(waiting) <= TILE_VERTICES
        done.append(waiting[is_small])
        waiting = waiting[~is_small]
        if not len(waiting):
            break
        low, high = np.split(shapely.bounds(waiting), 2, axis=1)
        size = high - low
        is_longer_side = np.argmax(size, axis=1)[:, None] == [0, 1]
        half = np.where(is_longer_side, size / 2, 0)
        room = OVERLAP * size
        first_halves = np.hstack([low - room, high - half + room])
        second_halves = np.hstack([low + half - room, high + room])
        boxes = shapely.box(*np.vstack([first_halves, second_halves]).T)
        waiting = areas(shapely.intersection(np.tile(waiting, 2), boxes))
    return np.concatenate([*done, waiting])
