"""Straight pieces of road, and the nearest points on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from .....solver import Progress
from .....solver.geometry.arrays import (
    Floats,
    Indices,
    Pairs,
    Places,
    Table,
    as_xy,
    dot,
    ranges,
    square,
)

STRIP = 30_000  # segments in one index, as the memory of GEOS's shapes is not given back
BATCH = 5000  # places in one query, as a long segment has many in its box


@dataclass(frozen=True)
class Segments(Table):
    """Each runs from the node `tail` at `start` to the node `head` at `end`."""

    start: Places
    end: Places
    tail: Indices
    head: Indices
    line: Indices  # that it is part of

    @property
    def length(self) -> Floats:
        return np.abs(self.end - self.start)

    def feet_of(self, places: Places) -> tuple[Floats, Places]:
        """The point of each segment that is nearest to its place, first as a share of the way."""
        along = self.end - self.start
        squared_lengths = square(along)
        share = dot(places - self.start, along) / np.where(squared_lengths > 0, squared_lengths, 1)
        share = np.clip(share, 0, 1)
        return share, self.start + share * along

    def within(self, places: Places, room: float, progress: Progress) -> Pairs:
        """Each place with every segment that is no farther from it than `room`."""
        distinct, of_place = np.unique(places, return_inverse=True)  # junctions repeat a place
        from_west = np.argsort(self.start.real, kind="stable")
        strips = np.array_split(from_west, len(self) // STRIP + 1)
        found = [self._within_strip(strip, distinct, room, progress) for strip in strips]
        queries = np.concatenate([queries for queries, _ in found])
        segments = np.concatenate([segments for _, segments in found])

        counts = np.bincount(queries, minlength=len(distinct))
        firsts = np.cumsum(counts) - counts
        by_query = segments[np.argsort(queries, kind="stable")]
        repeated = by_query[ranges(firsts[of_place], counts[of_place])]
        return np.repeat(np.arange(len(places)), counts[of_place]), repeated

    def _within_strip(
        self, strip: Indices, places: Places, room: float, progress: Progress
    ) -> Pairs:
        """As `within`, for some of the segments."""
        ends = as_xy(np.column_stack([self.start[strip], self.end[strip]]))
        low = ends.min(axis=1) - room
        high = ends.max(axis=1) + room
        # Of these diagonals, only their boxes count.
        tree = shapely.STRtree(shapely.linestrings(np.stack([low, high], axis=1)))
        is_beside = (places.real >= low[:, 0].min()) & (places.real <= high[:, 0].max())
        beside = np.flatnonzero(is_beside)
        queries = []
        segments = []
        for batch in np.array_split(beside, len(beside) // BATCH + 1):
            progress.poll()
            in_batch, in_strip = tree.query(shapely.points(as_xy(places[batch])))
            tried = batch[in_batch]
            _, feet = self[strip[in_strip]].feet_of(places[tried])
            is_near = np.abs(feet - places[tried]) <= room
            queries.append(tried[is_near])
            segments.append(strip[in_strip[is_near]])
        return np.concatenate(queries), np.concatenate(segments)
