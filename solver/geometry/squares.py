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
        return self.half * 2**0.5

    def polygons(self) -> Shapes:
        x, y, half = self.centre.real, self.centre.imag, self.half
        return shapely.box(x - half, y - half, x + half, y + half)

    def quartered(self: S) -> S:
        """A subclass's other columns are handed down."""
        parts = self[np.repeat(np.arange(len(self)), 4)]
        half = parts.half / 2
        return replace(parts, centre=parts.centre + half * np.tile(CORNERS, len(self)), half=half)


def square_over(bounds: Floats, margin: float) -> Squares:
    """One square round (west, south, east, north), or none if that is inside out."""
    low, high = bounds[:2], bounds[2:]
    half = (high - low).max() / 2 + margin
    return Squares(np.array([complex(*(low + high)) / 2]), np.array([half]))[: int(half >= 0)]


def tiling(centre: complex, side: float, horizon: float) -> Squares:
    """Squares that double in size outwards and tile the plane up to the horizon."""
    grid = (np.arange(4) - 1.5 + 1j * (np.arange(4)[:, None] - 1.5)).ravel()
    sides = side * 2.0 ** np.arange(max(np.ceil(np.log2(horizon / side)), 1))
    ring = grid[np.abs(grid) > 1]
    steps = np.concatenate([grid, np.tile(ring, len(sides) - 1)])
    sides = np.concatenate([np.full(16, side), np.repeat(sides[1:], len(ring))])
    return Squares(centre + sides * steps, sides / 2)
