"""Overlays polygons with many others, each only with those that an STRtree finds near it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Indices, Shapes, Table, members_of
from .shapes import areas, single_parts

TILE_VERTICES = 1000  # of a polygon that many others meet: each overlay reads all of them
SHARED_BY = 8  # so many overlays cost more than cutting it into tiles
OVERLAP = 1e-4  # of a tile's size, so that rounding opens no crack between tiles
BATCH = 20_000  # vertices for one thread at a time


@dataclass(frozen=True)
class Pieces(Table):
    """Single polygons, each with the number of the parcel that it is part of."""

    shape: Shapes
    owner: Indices


def pieces_of(shapes: Shapes, owners: Indices | None = None) -> Pieces:
    parts, rows = single_parts(shapes)
    return Pieces(parts, 0 * rows if owners is None else owners[rows])[shapely.area(parts) > 0]


def overlay(land: Pieces, others: Shapes, inside: bool, progress: Progress) -> Pieces:
    """The parts of the land that are inside the other polygons, or else outside them all."""
    tree = shapely.STRtree(others)
    shared = np.bincount(tree.query(land.shape)[1], minlength=len(others)) > SHARED_BY
    if (shapely.get_num_coordinates(others[shared]) > TILE_VERTICES).any():
        others = np.append(others[~shared], tiled(others[shared], progress))
        tree = shapely.STRtree(others)
    rows, near = tree.query(land.shape)
    shapely.prepare(others)
    covered = np.zeros(len(land), bool)
    covered[rows[progress.call(shapely.covers, others[near], land.shape[rows])]] = True
    rows, near = rows[~covered[rows]], near[~covered[rows]]
    pairs = np.array([others[near], land.shape[rows]], object)
    larger, smaller = np.take_along_axis(
        pairs, np.argsort(-shapely.get_num_coordinates(pairs), 0), 0
    )
    shapely.prepare(larger)
    meets = progress.call(shapely.intersects, larger, smaller)
    shapely.destroy_prepared(np.append(others, larger))  # their indexes are not safe on two threads
    rows, near = rows[meets], near[meets]
    own, cut = members_of(rows, len(land)), np.unique(rows)
    operation = shapely.intersection if inside else shapely.difference

    def work(batch: Indices) -> Shapes:
        unions = [shapely.union_all(others[near[own[row]]]) for row in batch]
        return operation(land.shape[batch], np.array(unions, object))

    left = np.where(covered == inside, land.shape, shapely.Polygon())
    load = np.bincount(rows, shapely.get_num_coordinates(others)[near], len(land))[cut].cumsum()
    batches = np.split(cut, np.flatnonzero(np.diff(load // BATCH)) + 1)
    left[cut] = np.concatenate(progress.map(work, batches))
    return pieces_of(left, land.owner)


def tiled(polygons: Shapes, progress: Progress) -> Shapes:
    """The same ground, in polygons of few vertices that overlap a little."""
    large = shapely.get_num_coordinates(polygons) > TILE_VERTICES
    return np.concatenate([polygons[~large], *progress.map(_tiles, polygons[large])])


def dissolved(land: Pieces, progress: Progress) -> Pieces:
    """Those of one owner that share more than a corner become one."""
    first, second = shapely.STRtree(land.shape).query(land.shape)
    pairs = (first < second) & (land.owner[first] == land.owner[second])
    first, second = first[pairs], second[pairs]
    if len(first) < 8 * len(land) and len(land) < 20_000:  # else, testing costs more than uniting
        meets = progress.call(shapely.intersects, land.shape[first], land.shape[second])
        first, second = first[meets], second[meets]
    labels = components(len(land), first, second)
    groups = [land[rows] for rows in members_of(labels, len(land)) if len(rows) > 1]
    unions = np.array(progress.map(_union, [group.shape for group in groups]), object)
    alone = np.bincount(labels, minlength=len(land))[labels] == 1
    return land[alone].join(pieces_of(unions, np.array([g.owner[0] for g in groups], int)))


def ground_area(polygons: Shapes, progress: Progress) -> float:
    """The area that they cover, in which an overlap counts once."""
    return float(shapely.area(dissolved(pieces_of(polygons), progress).shape).sum())


def components(count: int, first: Indices, second: Indices) -> Indices:
    """For each node of a graph with these edges, the lowest node that it is connected to."""
    labels = np.arange(count)
    while (differ := labels[first] != labels[second]).any():
        ends = np.sort([labels[first[differ]], labels[second[differ]]], axis=0)
        np.minimum.at(labels, ends[1], ends[0])
        while (labels != (shorter := labels[labels])).any():
            labels = shorter
    return labels


def _union(polygons: Shapes) -> shapely.Geometry:
    """Cells and parcels that share their vertices need no overlay: shared edges just cancel."""
    with suppress(shapely.errors.GEOSException):
        union = shapely.coverage_union_all(polygons)
        if shapely.is_valid(union) and np.isclose(
            union.area, shapely.area(polygons).sum(), 1e-9, 0
        ):
            return union
    return shapely.union_all(polygons)


def _tiles(polygon: shapely.Polygon) -> Shapes:
    waiting = np.array([polygon])
    done = [waiting[:0]]
    for _ in range(16):
        small = shapely.get_num_coordinates(waiting) <= TILE_VERTICES
        done, waiting = [*done, waiting[small]], waiting[~small]
        if not len(waiting):
            break
        low, high = np.split(shapely.bounds(waiting), 2, axis=1)
        size = high - low
        half, room = size / 2 * (np.argmax(size, axis=1)[:, None] == [0, 1]), OVERLAP * size
        ends = (
            np.hstack([low - room, high - half + room]),
            np.hstack([low + half - room, high + room]),
        )
        waiting = areas(shapely.intersection(np.tile(waiting, 2), shapely.box(*np.vstack(ends).T)))
    return np.concatenate([*done, waiting])
