"""Upright squares and their quartering: the cells of every branch and bound on the plane."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import shapely

from .arrays import Floats, Places, Shapes, Table

CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
HORIZON = 1e5  # times a scene's size; farther out, rounding cannot tell contacts apart
S = TypeVar("S", bound="Squares")


@dataclass(frozen=True)
class Squares(Table):
    centre: Places
    half: Floats  # of a side

    @property
    def radius(self) -> Floats:
        """The distance from each centre to its corners. No place in the square is farther."""
        return self.half * 2**0.5

    def polygons(self) -> Shapes:
        x = self.centre.real
        y = self.centre.imag
        return shapely.box(x - self.half, y - self.half, x + self.half, y + self.half)

    def quartered(self: S) -> S:
        """The four quarters of each square. They inherit the other columns of a subclass."""
        parts = self[np.repeat(np.arange(len(self)), 4)]
        half = parts.half / 2
        return replace(parts, centre=parts.centre + half * np.tile(CORNERS, len(self)), half=half)


def square_over(bounds: Floats, margin: float) -> Squares:
    """One square round the bounds, with a margin to spare; or none if they are inside out."""
    low = bounds[:2]
    high = bounds[2:]
    half = (high - low).max() / 2 + margin
    if not half >= 0:
        return Squares(np.empty(0, complex), np.empty(0))
    return Squares(np.array([complex(*(low + high)) / 2]), np.array([half]))


def tiling(centre: complex, side: float, horizon: float) -> Squares:
    """Squares that tile the plane, up to the distance `horizon` from the centre.

    In the middle are 4 × 4 squares of this side. Round them lie rings of 12, each ring of squares
    twice as large as the last.
    """
    block = (np.arange(4) - 1.5 + 1j * (np.arange(4)[:, None] - 1.5)).ravel()
    ring = block[np.abs(block) > 1]
    ring_sides = side * 2.0 ** np.arange(1, np.ceil(np.log2(horizon / side)))
    steps = np.concatenate([block, np.tile(ring, len(ring_sides))])
    sides = np.concatenate([np.full(len(block), side), np.repeat(ring_sides, len(ring))])
    return Squares(centre + sides * steps, sides / 2)
