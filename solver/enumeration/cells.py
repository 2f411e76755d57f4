"""The places where candidates lie, in cells.

A cell is a square, searched for types 1 and 3, or a stretch of the farthest-point Voronoi
diagram, searched for type 2.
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
    square,
    unit,
)
from ..geometry.squares import CORNERS, tiling
from ..geometry.tolerances import (
    PROVED,
)
from .voronoi import Bisectors


@dataclass(frozen=True)
class Cells(Table):
    corners: Places  # four of a square, or the two ends of a stretch
    pair: Places  # a stretch's two demand contacts
    bound: Floats
    first: Indices  # where the cell's live edges start in the pool
    count: Indices  # how many there are; 0 until they are listed
    stalls: Indices  # for how many splits in a row that count has not fallen

    @property
    def are_squares(self) -> bool:
        return self.corners.shape[1] == 4

    def hold(self, places: Places, near: Floats) -> Mask:
        """Whether each place is in its cell, or that near. On a stretch's line, that is."""
        middle = self.corners.mean(axis=1)
        half, away = self.corners[:, 0] - middle, places - middle
        if not self.are_squares:
            return np.abs(away) <= np.abs(half) + near
        return np.maximum(np.abs(away.real), np.abs(away.imag)) <= np.abs(half.real) + near


def _new_cells(corners: Places, pair: Places) -> Cells:
    zeros = np.zeros(len(corners), int)
    return Cells(corners, pair, np.full(len(corners), np.inf), zeros, zeros, zeros)


def squares_around(centre: complex, size: float, horizon: float) -> Cells:
    squares = tiling(centre, size, horizon)
    corners = squares.centre[:, None] + squares.half[:, None] * CORNERS
    return _new_cells(corners, np.zeros((len(corners), 2), complex))


def stretches_of(bisectors: Bisectors, corners: Places) -> Cells:
    pair = np.stack([corners[bisectors.first], corners[bisectors.second]], axis=1)
    return _new_cells(np.stack([bisectors.start, bisectors.end], axis=1), pair)


def split(cells: Cells, centre: complex, size: float) -> Cells:
    """`centre` and `size` are those of the scene."""
    if cells.are_squares:
        corners = (cells.corners[:, :, None] + cells.corners[:, None, :]) / 2
        parts = cells[np.repeat(np.arange(len(cells)), 4)]
        return replace(parts, corners=corners.reshape(-1, 4))
    # A ray that runs to the horizon is cut near the demand, where the candidates are.
    start, end = cells.corners.T
    length = np.abs(end - start)
    closest = centre + offset_to_segment(centre, start, end)
    step = 2 * (np.abs(closest - centre) + size)
    outward = np.where(np.abs(end - closest) > np.abs(start - closest), end - start, start - end)
    cut = np.where(length > 4 * step, closest + step * unit(outward), (start + end) / 2)
    halves = np.concatenate([np.stack([start, cut], axis=1), np.stack([cut, end], axis=1)])
    return replace(cells.join(cells), corners=halves)


def trimmed(cells: Cells, protected: Places, floor: float) -> Cells:
    """The parts of stretches on which none of these points shows a margin below `floor`."""
    # From the nearer end, as the other may be at the horizon.
    order = np.argsort(np.abs(cells.corners - cells.pair[:, :1]), axis=1)
    start, end = np.take_along_axis(cells.corners, order, axis=1).T
    far, along = cells.pair[:, 0] - start, end - start
    low, high = np.zeros(len(cells)), np.ones(len(cells))
    for contact in protected:
        near = contact - start
        surplus = square(near) * (1 + PROVED) - square(far) * (1 - PROVED) - floor
        fall = 2 * dot(near - far, along)
        with np.errstate(all="ignore"):
            low = np.where(fall < 0, np.maximum(low, surplus / fall), low)
            high = np.where(fall > 0, np.minimum(high, surplus / fall), high)
    kept = low <= high
    corners = start[kept] + np.stack([low, high])[:, kept] * along[kept]
    return replace(cells[kept], corners=corners.T)
