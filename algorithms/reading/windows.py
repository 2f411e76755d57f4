"""Sets of a raster's cells, as rectangles, so that a few cells of a huge raster cost little."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ...solver.geometry.arrays import Indices, Mask, ranges

TILE = 256  # cells along each side of the squares that are read at once
Tile = tuple[int, int]  # its row and column among the tiles


class Window(NamedTuple):
    """A rectangle of cells. An array of windows has these four columns."""

    left: int  # its first column
    top: int
    right: int  # the column past its last
    bottom: int

    def with_rim(self) -> Window:
        """One cell larger all round."""
        return Window(self.left - 1, self.top - 1, self.right + 1, self.bottom + 1)


def cell_counts(windows: Indices) -> Indices:
    return (windows[:, 2] - windows[:, 0]) * (windows[:, 3] - windows[:, 1])


def tiles_met(windows: Indices) -> Indices:
    """For each window, the tiles that it lies in, as a window among the tiles."""
    return np.hstack([windows[:, :2] // TILE, (windows[:, 2:] - 1) // TILE + 1])


def cut_at_tiles(windows: Indices) -> Indices:
    """The same cells, in windows that each lie in one tile."""
    windows = windows[cell_counts(windows) > 0]
    tiles = tiles_met(windows)
    tile_counts = cell_counts(tiles)
    # One piece for each tile of each window, numbered row by row within its window.
    owners = np.repeat(np.arange(len(windows)), tile_counts)
    numbers = ranges(np.zeros_like(tile_counts), tile_counts)
    tiles_across = tiles[:, 2] - tiles[:, 0]
    rows, columns = np.divmod(numbers, tiles_across[owners])
    tile_corners = TILE * (tiles[owners, :2] + np.column_stack([columns, rows]))
    first = np.maximum(windows[owners, :2], tile_corners)
    past = np.minimum(windows[owners, 2:], tile_corners + TILE)
    return np.hstack([first, past])


class Cells:
    """The cells of some windows, which may overlap."""

    def __init__(self, windows: Indices) -> None:
        self._windows = cut_at_tiles(windows)

    @cached_property
    def _by_tile(self) -> dict[Tile, Indices]:
        """The windows in each tile. The tiles come row by row, as most files are stored."""
        tiles = self._windows[:, [1, 0]] // TILE
        order = np.lexsort((tiles[:, 1], tiles[:, 0]))
        distinct, starts = np.unique(tiles[order], axis=0, return_index=True)
        groups = np.split(self._windows[order], starts)[1:]
        return dict(zip(map(tuple, distinct.tolist()), groups, strict=True))

    def blocks(self) -> Iterator[Window]:
        """In each tile, the least window that holds its cells."""
        for windows in self._by_tile.values():
            left, top = windows[:, :2].min(axis=0).tolist()
            right, bottom = windows[:, 2:].max(axis=0).tolist()
            yield Window(left, top, right, bottom)

    def count(self) -> int:
        """The number of cells. Where windows overlap, it may be too high."""
        blocks = np.array(list(self.blocks()), int).reshape(-1, 4)
        sums = [cell_counts(windows).sum() for windows in self._by_tile.values()]
        return int(np.minimum(cell_counts(blocks), sums).sum())

    def in_blocks(self, kept: Mask) -> Cells:
        """The cells of those of the `blocks` that are `kept`."""
        groups = [group for group, keep in zip(self._by_tile.values(), kept, strict=True) if keep]
        return Cells(np.vstack([self._windows[:0], *groups]))

    def mask(self, window: Window) -> Mask:
        """Which cells of that window are among these."""
        left, top, right, bottom = window
        mask = np.zeros((bottom - top, right - left), bool)
        first = np.array([left, top] * 2)
        size = np.array([right - left, bottom - top] * 2)
        tile_rows = range(top // TILE, (bottom - 1) // TILE + 1)
        tile_columns = range(left // TILE, (right - 1) // TILE + 1)
        for tile in product(tile_rows, tile_columns):
            windows = self._by_tile.get(tile, self._windows[:0])
            inside = (windows - first).clip(0, size)
            for west, north, east, south in inside[cell_counts(inside) > 0].tolist():
                mask[north:south, west:east] = True
        return mask
