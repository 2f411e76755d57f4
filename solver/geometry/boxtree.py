"""A packed tree of bounding boxes that many queries descend together.

The leaves are sorted along a Z-order curve, and each run of `BRANCHES` boxes is merged into one
box of the next level. The caller tests pairs of a query and a box, a whole level at a time, and
only the children of the boxes that it keeps are looked at.

shapely's STRtree needs a geometry object per item and takes no custom test; this needs neither.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..progress import Progress
from .arrays import Floats, Indices, Mask, Pairs, Places, Table, square

BRANCHES = 8  # wide, as each level costs a round of numpy calls
MOST_PAIRS = 40_000  # in one step: bounds the memory and the wait for Cancel
FEW_PAIRS = 2048  # up to which one wide step is quicker than several narrow ones


@dataclass(frozen=True)
class Boxes(Table):
    west: Floats
    south: Floats
    east: Floats
    north: Floats
    sample: Places  # a point of what the box holds

    def distance_squared(self, places: Places | complex) -> Floats:
        """The squared distance from each place to the nearest point of its box."""
        dx = np.maximum(np.maximum(self.west - places.real, places.real - self.east), 0)
        dy = np.maximum(np.maximum(self.south - places.imag, places.imag - self.north), 0)
        return dx * dx + dy * dy

    def farthest_squared(self, places: Places) -> Floats:
        """The squared distance from each place to the farthest corner of its box."""
        dx = np.maximum(self.east - places.real, places.real - self.west)
        dy = np.maximum(self.north - places.imag, places.imag - self.south)
        return dx * dx + dy * dy

    def merged(self, starts: Indices) -> Boxes:
        """One box round each run of boxes, given where the runs begin."""
        return Boxes(
            np.minimum.reduceat(self.west, starts),
            np.minimum.reduceat(self.south, starts),
            np.maximum.reduceat(self.east, starts),
            np.maximum.reduceat(self.north, starts),
            self.sample[starts],
        )


class Nearby(NamedTuple):
    """Pairs of a place and an item near it, sorted by place."""

    rows: Indices  # of the places
    items: Indices
    is_crowded: Mask  # for each place: it has too many items to list, and so no pairs


class Crowding:
    """Gives up on the queries of a search that meet more than `most` boxes of one level."""

    def __init__(self, count: int, most: Floats | float) -> None:
        self.is_crowded = np.zeros(count, bool)
        self._most = most

    def drop_crowded(self, queries: Indices, kept: Mask) -> Mask:
        """Marks the queries that keep too many boxes, and returns `kept` without their boxes."""
        self.is_crowded |= np.bincount(queries[kept], minlength=len(self.is_crowded)) > self._most
        return kept & ~self.is_crowded[queries]


class BoxTree:
    def __init__(self, leaves: Boxes, progress: Progress) -> None:
        self._progress = progress
        self._order = np.argsort(_z_order(leaves), kind="stable")
        self._levels = [leaves[self._order]]
        while len(top := self._levels[-1]) > BRANCHES:
            self._levels.append(top.merged(np.arange(0, len(top), BRANCHES)))

    def search(self, count: int, keep: Callable[[Indices, Any], Mask]) -> Iterator[Pairs]:
        """Batches of (query, leaf) pairs that `keep(queries, boxes)` let through at each level."""

        def keep_nodes(queries: Indices, level: int, nodes: Indices) -> Mask:
            return keep(queries, self._levels[level][nodes])

        sizes = [len(level) for level in self._levels]
        for queries, leaves in descend(sizes, count, keep_nodes, self._progress):
            yield queries, self._order[leaves]

    def leaves_around(self, place: complex, count: int) -> tuple[Indices, Floats]:
        """Some leaves near one place, and their squared distances from it.

        They include the `count` nearest, for a count of at most 64. It takes two wide steps: a
        near block of 64 leaves shows how far to look, and every block that near is taken whole.
        """
        leaves = self._levels[0]
        blocks = self._levels[2]
        width = BRANCHES**2
        first = width * int(np.abs(blocks.sample[:-1] - place).argmin())  # the last may be short
        far_enough = np.sort(square(leaves.sample[first : first + width] - place))[count - 1]
        near_blocks = np.flatnonzero(blocks.distance_squared(place) <= far_enough)
        rows = (width * near_blocks[:, None] + np.arange(width)).ravel()
        rows = rows[rows < len(self._order)]
        return self._order[rows], leaves[rows].distance_squared(place)


def descend(
    sizes: list[int], count: int, keep: Callable[[Indices, int, Indices], Mask], progress: Progress
) -> Iterator[Pairs]:
    """Walks down a tree for `count` queries, and yields batches of (query, leaf) pairs.

    `sizes` has the number of nodes on each level, leaves first. The children of node n are the
    `BRANCHES` nodes from n × `BRANCHES` on. `keep(queries, level, nodes)` says which pairs go on.
    Pairs come sorted by query, and no query is split between batches.
    """
    if not count:
        return
    narrow_levels = (level for level, size in enumerate(sizes) if size * count <= FEW_PAIRS)
    top = next(narrow_levels, len(sizes) - 1)
    stack = [(top, np.repeat(np.arange(count), sizes[top]), np.tile(np.arange(sizes[top]), count))]
    while stack:
        level, queries, nodes = stack.pop()
        if len(queries) > MOST_PAIRS and queries[0] != queries[-1]:
            cut = np.searchsorted(queries, (queries[0] + queries[-1]) // 2, side="right")
            stack.append((level, queries[cut:], nodes[cut:]))
            stack.append((level, queries[:cut], nodes[:cut]))
            continue
        progress.tick()
        kept = keep(queries, level, nodes)
        queries = queries[kept]
        nodes = nodes[kept]
        if not len(queries):
            continue
        if level == 0:
            yield queries, nodes
        else:
            children = nodes[:, None] * BRANCHES + np.arange(BRANCHES)
            exists = children < sizes[level - 1]
            queries = np.broadcast_to(queries[:, None], exists.shape)[exists]
            stack.append((level - 1, queries, children[exists]))


def joined_pairs(batches: Iterable[Pairs]) -> Pairs:
    """The batches of a search as one."""
    queries = [np.empty(0, int)]
    items = [np.empty(0, int)]
    for some_queries, some_items in batches:
        queries.append(some_queries)
        items.append(some_items)
    return np.concatenate(queries), np.concatenate(items)


def _z_order(boxes: Boxes) -> Indices:
    """The Morton code of each box's centre. Boxes with near codes are near each other."""
    x = boxes.west + boxes.east
    y = boxes.south + boxes.north
    size = max(np.ptp(x), np.ptp(y)) or 1.0
    return _spaced_bits((x - x.min()) / size) | _spaced_bits((y - y.min()) / size) << 1


def _spaced_bits(fractions: Floats) -> Indices:
    """Numbers from 0 to 1 as integers of 30 bits, with a zero put before each bit."""
    bits = (fractions * (2**30 - 1)).astype(np.int64)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        bits = (bits | bits << shift) & mask
    return bits
