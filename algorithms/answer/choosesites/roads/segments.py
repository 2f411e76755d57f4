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
    as_complex,
    as_xy,
    dot,
    ranges,
    square,
)

BATCH = 5000  # places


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

    def nearest_to(self, places: Places, progress: Progress) -> Indices:
        tree = _tree_of_lines(self.start, self.end, progress)
        return progress.call(tree.nearest, shapely.points(as_xy(places)))

    def within(self, places: Places, room: float, progress: Progress) -> Pairs:
        """Each place with every segment that is no farther from it than `room`."""
        starts = as_xy(self.start)
        ends = as_xy(self.end)
        south_west = as_complex(np.minimum(starts, ends) - room)
        north_east = as_complex(np.maximum(starts, ends) + room)
        tree = _tree_of_lines(south_west, north_east, progress)  # of which only the boxes count

        # Many places repeat at junctions, and long segments have many in their boxes.
        distinct, of_place = np.unique(places, return_inverse=True)
        counts = []
        found = []
        for batch in np.array_split(distinct, len(distinct) // BATCH + 1):
            progress.poll()
            queries, segments = tree.query(shapely.points(as_xy(batch)))
            _, feet = self[segments].feet_of(batch[queries])
            is_near = np.abs(feet - batch[queries]) <= room
            counts.append(np.bincount(queries[is_near], minlength=len(batch)))
            found.append(segments[is_near])

        count = np.concatenate(counts)
        first = np.cumsum(count) - count
        segments = np.concatenate(found)[ranges(first[of_place], count[of_place])]
        return np.repeat(np.arange(len(places)), count[of_place]), segments


def _tree_of_lines(starts: Places, ends: Places, progress: Progress) -> shapely.STRtree:
    lines = progress.call(shapely.linestrings, as_xy(np.column_stack([starts, ends])))
    return shapely.STRtree(lines)
