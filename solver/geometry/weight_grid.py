"""Quick bounds on the weight in a disc, from the exact weight in each pixel of a grid.

A disc is cut into horizontal bands, and a summed-area table gives the weight of the pixels that
each band touches, or holds whole. That costs the same however intricate the polygons are.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..progress import Progress
from .arrays import Floats, Places, ranges
from .borders import Borders
from .bounds import longer_side
from .tolerances import SINGULAR

PIXELS = 2048  # along the longer side
BATCH = 100_000  # bands in one step, which then stay in the processor's cache
# From a disc's x and radius, the way to the middle of a band and half its height, all in pixels:
# the first column to count, and the one past the last.
_Columns = Callable[[Floats, Floats, Floats, float], tuple[Floats, Floats]]


class WeightGrid:
    """A grid over the `bounds` of some borders, with the weight south-west of each grid point."""

    def __init__(self, borders: Borders, bounds: Floats, progress: Progress) -> None:
        self._progress = progress
        self._origin = complex(*bounds[:2])
        self.pixel = pixel_for(bounds)
        width, height = ((bounds[2:] - bounds[:2]) // self.pixel).astype(int) + 1
        start = (borders.start - self._origin) / self.pixel
        end = (borders.end - self._origin) / self.pixel
        steps = borders.step * self.pixel**2
        weights = progress.call(_pixel_weights, start, end, steps, width, height)
        self._sums = np.zeros((height + 1, width + 1))
        self._sums[1:, 1:] = weights.cumsum(axis=0).cumsum(axis=1)
        self._rounding = SINGULAR * float(self._sums[-1, -1])

    def most(self, centres: Places, radii: Floats, band_height: float) -> Floats:
        """An upper bound on the weight in each disc. No band is lower than one pixel."""
        return self._weigh(centres, radii, band_height, _touched_columns) + self._rounding

    def least(self, centres: Places, radii: Floats, band_height: float) -> Floats:
        """A lower bound on the weight in each disc. No band is lower than one pixel."""
        return self._weigh(centres, radii, band_height, _whole_columns) - self._rounding

    def _weigh(
        self, centres: Places, radii: Floats, band_height: float, columns: _Columns
    ) -> Floats:
        """For each disc, the weight in the pixels that `columns` picks from each of its bands."""
        height, width = np.array(self._sums.shape) - 1
        centres = (centres - self._origin) / self.pixel
        radii = np.maximum(radii, 0) / self.pixel
        rows_in_band = int(np.clip(band_height / self.pixel, 1, height))
        bands = int(min(2 * radii.max(initial=0) + 1, height) // rows_in_band) + 1
        sums = self._sums.ravel()
        weights = np.zeros(len(centres))
        for discs in np.array_split(np.arange(len(centres)), len(centres) * bands // BATCH + 1):
            self._progress.poll()
            x = centres.real[discs, None]
            y = centres.imag[discs, None]
            radius = radii[discs, None]
            first_row = np.clip(np.floor(y - radius), 0, height)
            rows = np.minimum(first_row + rows_in_band * np.arange(bands + 1), height)
            to_band = np.abs((rows[:, 1:] + rows[:, :-1]) / 2 - y)
            left, right = columns(x, radius, to_band, rows_in_band / 2)
            west = np.clip(left, 0, width).astype(np.intp)
            east = np.clip(right, 0, width).astype(np.intp)
            offsets = rows.astype(np.intp) * (width + 1)
            up_to_top = sums[offsets[:, 1:] + east] - sums[offsets[:, 1:] + west]
            up_to_bottom = sums[offsets[:, :-1] + east] - sums[offsets[:, :-1] + west]
            weights[discs] = (up_to_top - up_to_bottom).sum(axis=1)
        return weights


def _touched_columns(
    x: Floats, radius: Floats, to_band: Floats, half_band: float
) -> tuple[Floats, Floats]:
    """The columns that hold all that a disc has in a band: those of its widest chord there."""
    rise = np.maximum(to_band - half_band, 0)
    half_chord = np.sqrt(np.maximum(radius**2 - rise**2, 0))
    left = np.floor(x - half_chord)
    return left, np.where(half_chord > 0, np.ceil(x + half_chord), left)


def _whole_columns(
    x: Floats, radius: Floats, to_band: Floats, half_band: float
) -> tuple[Floats, Floats]:
    """The columns of a band that lie wholly in a disc: those within its narrowest chord there."""
    rise = to_band + half_band
    half_chord = np.sqrt(np.maximum(radius**2 - rise**2, 0))
    left = np.ceil(x - half_chord)
    return left, np.maximum(np.floor(x + half_chord), left)


def pixel_for(bounds: Floats) -> float:
    """The side of a pixel, in a grid over these bounds."""
    return longer_side(bounds) / PIXELS


def _pixel_weights(start: Places, end: Places, steps: Floats, width: int, height: int) -> Floats:
    """The weight in each pixel, row by row, for borders whose coordinates are in pixels.

    Each stretch of a border changes the density of all that lies to its east, as far as it rises.
    """
    start, end, steps = _cut_at_columns(start, end, steps)
    # Mirrored, the rows are columns. After both cuts, each stretch lies in one pixel.
    start, end, steps = _cut_at_columns(_mirrored(start), _mirrored(end), steps)
    middle = _mirrored(start + end) / 2
    change = steps * _mirrored(start - end).imag
    column = np.clip(middle.real.astype(np.intp), 0, width - 1)
    row = np.clip(middle.imag.astype(np.intp), 0, height - 1)
    to_the_west = middle.real - column  # the part of the stretch's own pixel that is not changed
    pixel = row * (width + 1) + column
    changes = np.bincount(
        np.append(pixel, pixel + 1),
        np.append(change * (1 - to_the_west), change * to_the_west),
        height * (width + 1),
    )
    return changes.reshape(height, width + 1).cumsum(axis=1)[:, :-1]


def _mirrored(places: Places) -> Places:
    """The places with x and y exchanged."""
    return 1j * places.conj()


def _cut_at_columns(start: Places, end: Places, steps: Floats) -> tuple[Places, Places, Floats]:
    """The same borders, cut wherever x is a whole number."""
    first_column = np.floor(np.minimum(start.real, end.real)).astype(np.intp)
    counts = np.floor(np.maximum(start.real, end.real)).astype(np.intp) - first_column + 1
    is_cut = counts > 1
    cut = np.repeat(np.flatnonzero(is_cut), counts[is_cut])
    column = ranges(first_column[is_cut], counts[is_cut])
    along = end[cut] - start[cut]
    sides = np.stack([column, column + 1])
    at_sides = np.clip((sides - start.real[cut]) / along.real, 0, 1)  # fractions of the border
    return (
        np.append(start[~is_cut], start[cut] + at_sides.min(axis=0) * along),
        np.append(end[~is_cut], start[cut] + at_sides.max(axis=0) * along),
        np.append(steps[~is_cut], steps[cut]),
    )
