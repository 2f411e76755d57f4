"""A packed tree of bounding boxes that many queries descend together.

shapely's STRtree needs a geometry object per item and takes no custom test; this needs neither.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..progress import Progress
from .arrays import Floats, Indices, Mask, Pairs, Places, Table, square

BRANCHES = 8  # wide, as each level costs a round of numpy calls
MOST_PAIRS = 40_000  # in one step: bounds the memory and the wait for Cancel


@dataclass(frozen=True)
class Boxes(Table):
    west: Floats
    south: Floats
    east: Floats
    north: Floats
    sample: Places  # a point of what the box holds

    def distance_squared(self, places: Places | complex) -> Floats:
        dx = np.maximum(np.maximum(self.west - places.real, places.real - self.east), 0)
        dy = np.maximum(np.maximum(self.south - places.imag, places.imag - self.north), 0)
        return dx * dx + dy * dy

    def farthest_squared(self, places: Places) -> Floats:
        dx = np.maximum(self.east - places.real, places.real - self.west)
        dy = np.maximum(self.north - places.imag, places.imag - self.south)
        return dx * dx + dy * dy

    def merged(self, starts: Indices) -> Boxes:
        return Boxes(
            np.minimum.reduceat(self.west, starts),
            np.minimum.reduceat(self.south, starts),
            np.maximum.reduceat(self.east, starts),
            np.maximum.reduceat(self.north, starts),
            self.sample[starts],
        )


@dataclass(frozen=True)
class PaddedBoxes(Boxes):
    pad: Floats  # the greatest setback of what the box holds
    sample_pad: Floats

    def merged(self, starts: Indices) -> PaddedBoxes:
        pads = np.maximum.reduceat(self.pad, starts), self.sample_pad[starts]
        return PaddedBoxes(**vars(super().merged(starts)), pad=pads[0], sample_pad=pads[1])


class BoxTree:
    def __init__(self, leaves: Boxes, progress: Progress) -> None:
        self._progress = progress
        self._order = np.argsort(_z_order(leaves), kind="stable")
        self._levels = [leaves[self._order]]
        while len(top := self._levels[-1]) > BRANCHES:
            self._levels.append(top.merged(np.arange(0, len(top), BRANCHES)))

    def search(self, count: int, keep: Callable[[Indices, Any], Mask]) -> Iterator[Pairs]:
        """Batches of (query, leaf) pairs that `keep(queries, boxes)` let through at each level."""
        sizes = [len(level) for level in self._levels]
        found = descend(sizes, count, lambda q, k, n: keep(q, self._levels[k][n]), self._progress)
        for queries, leaves in found:
            yield queries, self._order[leaves]

    def around(self, place: complex, count: int) -> tuple[Indices, Floats]:
        """Leaves and their squared distances from one place, in two wide steps.

        They include all that are as near as the samples of some `count` leaves, at most 64.
        """
        leaves, blocks, width = self._levels[0], self._levels[2], BRANCHES**2
        first = width * int(np.abs(blocks.sample[:-1] - place).argmin())  # the last may be short
        enough = np.sort(square(leaves.sample[first : first + width] - place))[count - 1]
        near = (blocks.distance_squared(place) <= enough).nonzero()[0]
        rows = (width * near[:, None] + np.arange(width)).ravel()
        rows = rows[rows < len(self._order)]
        return self._order[rows], leaves[rows].distance_squared(place)


def descend(
    sizes: list[int], count: int, keep: Callable[[Indices, int, Indices], Mask], progress: Progress
) -> Iterator[Pairs]:
    """Walk an implicit tree with these level sizes, leaves first, for `count` queries.

    Pairs come sorted by query, and no query is split between batches.
    """
    # A few queries are served faster by one wide step than by several narrow ones.
    top = next((k for k, size in enumerate(sizes) if size * count <= 2048), len(sizes) - 1)
    first = np.repeat(np.arange(count), sizes[top]), np.tile(np.arange(sizes[top]), count)
    stack = [(top, *first)] if count else []
    while stack:
        level, queries, nodes = stack.pop()
        if len(queries) > MOST_PAIRS and queries[0] != queries[-1]:
            cut = np.searchsorted(queries, (queries[0] + queries[-1]) // 2, side="right")
            stack += [(level, queries[cut:], nodes[cut:]), (level, queries[:cut], nodes[:cut])]
            continue
        progress.tick()
        kept = keep(queries, level, nodes)
        queries, nodes = queries[kept], nodes[kept]
        if not len(queries):
            continue
        if level == 0:
            yield queries, nodes
        else:
            children = nodes[:, None] * BRANCHES + np.arange(BRANCHES)
            real = children < sizes[level - 1]
            stack.append(
                (level - 1, np.broadcast_to(queries[:, None], real.shape)[real], children[real])
            )


def drop_crowded(queries: Indices, kept: Mask, crowded: Mask, most: Floats | float) -> Mask:
    """Mark the queries that keep over `most` boxes, and let none of their boxes through."""
    crowded |= np.bincount(queries[kept], minlength=len(crowded)) > most
    return kept & ~crowded[queries]


def _z_order(boxes: Boxes) -> Indices:
    x, y = boxes.west + boxes.east, boxes.south + boxes.north
    size = max(np.ptp(x), np.ptp(y)) or 1.0
    spread = []
    for values in (x, y):
        bits = ((values - values.min()) / size * (2**30 - 1)).astype(np.int64)
        for shift, mask in (
            (16, 0x0000FFFF0000FFFF),
            (8, 0x00FF00FF00FF00FF),
            (4, 0x0F0F0F0F0F0F0F0F),
            (2, 0x3333333333333333),
            (1, 0x5555555555555555),
        ):
            bits = (bits | bits << shift) & mask
        spread.append(bits)
    return spread[0] | spread[1] << 1
