"""The places where candidates lie, in cells.

A cell is a square, searched for types 1 and 3, or a *stretch* of an edge of the farthest-point
Voronoi diagram, searched for type 2. One table holds cells of one kind.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    Table,
    dot,
    offset_to_segment,
    ranges,
    square,
    unit,
)
from ..geometry.squares import CORNERS, tiling
from ..geometry.tolerances import PROVED
from .voronoi import Bisectors


@dataclass(frozen=True)
class Cells(Table):
    corners: Places  # a row of the four of a square, or of the two ends of a stretch
    pair: Places  # a row of a stretch's two demand contacts
    bound: Floats  # no site in the cell has a greater margin
    first: Indices  # where the cell's list of edges starts in the `EdgeLists`
    count: Indices  # how long that list is; 0 until it has one
    stalls: Indices  # for how many splits in a row that count has not fallen

    @property
    def are_squares(self) -> bool:
        return self.corners.shape[1] == 4

    @property
    def centres(self) -> Places:
        return self.corners.mean(axis=1)

    def hold(self, places: Places, slack: Floats) -> Mask:
        """Whether each place is within the slack of its cell. For a stretch it must be in line."""
        centres = self.centres
        to_corner = self.corners[:, 0] - centres
        away = places - centres
        if not self.are_squares:
            return np.abs(away) <= np.abs(to_corner) + slack
        return np.maximum(np.abs(away.real), np.abs(away.imag)) <= np.abs(to_corner.real) + slack


class EdgeLists:
    """The cells' lists of the protected edges that may be nearest in them, all in one array.

    A list is never changed, so the parts of a cell can share it.
    """

    def __init__(self) -> None:
        self._edges = np.empty(1 << 16, np.int32)
        self._used = 0

    def store(self, edges: Indices) -> int:
        """Appends some edges, and returns where they start."""
        first = self._used
        self._used += len(edges)
        if self._used > len(self._edges):
            self._edges = np.resize(self._edges, 2 * self._used)
        self._edges[first : self._used] = edges
        return first

    def assign(self, cells: Cells, owners: Indices, edges: Indices) -> Cells:
        """The cells with new lists, from (cell, edge) pairs that are sorted by cell."""
        count = np.bincount(owners, minlength=len(cells))
        first = self.store(edges) + np.cumsum(count) - count
        stalls = np.where(count == cells.count, cells.stalls + 1, 0)
        return replace(cells, first=first, count=count, stalls=stalls)

    def pairs(self, cells: Cells) -> tuple[Indices, Indices]:
        """The (cell, edge) pairs of the cells' lists, sorted by cell."""
        owners = np.repeat(np.arange(len(cells)), cells.count)
        return owners, self._edges[ranges(cells.first, cells.count)].astype(int)


def squares_around(centre: complex, size: float, horizon: float) -> Cells:
    squares = tiling(centre, size, horizon)
    corners = squares.centre[:, None] + squares.half[:, None] * CORNERS
    return _new_cells(corners, np.zeros((len(corners), 2), complex))


def stretches_of(bisectors: Bisectors, corners: Places) -> Cells:
    pair = np.stack([corners[bisectors.first], corners[bisectors.second]], axis=1)
    return _new_cells(np.stack([bisectors.start, bisectors.end], axis=1), pair)


def split(cells: Cells, centre: complex, size: float) -> Cells:
    """Quarters squares, or cuts stretches in two. `centre` and `size` are those of the scene."""
    if cells.are_squares:
        # A quarter's corners are midway between one corner of the square and each of the four.
        corners = (cells.corners[:, :, None] + cells.corners[:, None, :]) / 2
        parts = cells[np.repeat(np.arange(len(cells)), 4)]
        return replace(parts, corners=corners.reshape(-1, 4))
    # A ray that runs to the horizon is cut near the demand, where the candidates are.
    start, end = cells.corners.T
    closest = centre + offset_to_segment(centre, start, end)
    step = 2 * (np.abs(closest - centre) + size)
    end_is_farther = np.abs(end - closest) > np.abs(start - closest)
    outward = unit(np.where(end_is_farther, end - start, start - end))
    is_long = np.abs(end - start) > 4 * step
    cut = np.where(is_long, closest + step * outward, (start + end) / 2)
    halves = np.concatenate([np.stack([start, cut], axis=1), np.stack([cut, end], axis=1)])
    return replace(cells.join(cells), corners=halves)


def trimmed(cells: Cells, protected: Places, floor: float) -> Cells:
    """The parts of stretches on which none of these protected points shows a margin below `floor`.

    With the stretch's demand contact, each point gives a bound on the margin that is linear along
    the stretch, and so cuts off one end of it.
    """
    # From the nearer end, as the other may be at the horizon.
    order = np.argsort(np.abs(cells.corners - cells.pair[:, :1]), axis=1)
    start, end = np.take_along_axis(cells.corners, order, axis=1).T
    along = end - start
    to_demand = cells.pair[:, 0] - start
    # What is left of each stretch, in fractions of its length.
    low = np.zeros(len(cells))
    high = np.ones(len(cells))
    for point in protected:
        to_point = point - start
        surplus = square(to_point) * (1 + PROVED) - square(to_demand) * (1 - PROVED) - floor
        fall = 2 * dot(to_point - to_demand, along)
        with np.errstate(all="ignore"):
            low = np.where(fall < 0, np.maximum(low, surplus / fall), low)
            high = np.where(fall > 0, np.minimum(high, surplus / fall), high)
    kept = low <= high
    corners = start[kept] + np.stack([low, high])[:, kept] * along[kept]
    return replace(cells[kept], corners=corners.T)


def _new_cells(corners: Places, pair: Places) -> Cells:
    zeros = np.zeros(len(corners), int)
    bound = np.full(len(corners), np.inf)
    return Cells(corners, pair, bound, first=zeros, count=zeros, stalls=zeros)
