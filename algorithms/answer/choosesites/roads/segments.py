"""Straight pieces of road, and the nearest points on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from .....solver import Progress
from .....solver.geometry.arrays import (
    Floats,
    Indices,
    Places,
    Table,
    as_complex,
    as_xy,
    dot,
    square,
)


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

    def boxes_holding(
        self, places: Places, room: float, progress: Progress
    ) -> tuple[Indices, Indices]:
        """Pairs of a place and a segment, among which are all that are within `room`."""
        starts = as_xy(self.start)
        ends = as_xy(self.end)
        south_west = as_complex(np.minimum(starts, ends) - room)
        north_east = as_complex(np.maximum(starts, ends) + room)
        tree = _tree_of_lines(south_west, north_east, progress)
        found_places, found_segments = progress.call(tree.query, shapely.points(as_xy(places)))
        return found_places, found_segments


def _tree_of_lines(starts: Places, ends: Places, progress: Progress) -> shapely.STRtree:
    lines = progress.call(shapely.linestrings, as_xy(np.column_stack([starts, ends])))
    return shapely.STRtree(lines)
