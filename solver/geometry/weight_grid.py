"""Quick bounds on the weight in a disc, from the exact weight in each pixel of a grid.

A disc is cut into horizontal bands, and a summed-area table gives the weight of the pixels that
each band touches, or holds whole. That costs the same however intricate the polygons are.
"""

from __future__ import annotations

import numpy as np

from ..progress import Progress
from .arrays import Floats, Places, ranges
from .borders import Borders
from .tolerances import SINGULAR

PIXELS = 2048  # along the longer side
BATCH = 100_000  # bands in one step, which then stay in the processor's cache


class WeightGrid:
    """`bounds` are west, south, east and north of the borders."""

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

    def most(self, centres: Places, radii: Floats, blur: float) -> Floats:
        """No disc holds more. The bands are about as tall as the `blur`, or one pixel."""
        return self._in_bands(centres, radii, blur, outwards=True) + self._rounding

    def least(self, centres: Places, radii: Floats, blur: float) -> Floats:
        """No disc holds less."""
        return self._in_bands(centres, radii, blur, outwards=False) - self._rounding

    def _in_bands(self, centres: Places, radii: Floats, blur: float, outwards: bool) -> Floats:
        height, width = np.array(self._sums.shape) - 1
        centres = (centres - self._origin) / self.pixel
        radii = np.maximum(radii, 0) / self.pixel
        rows_in_band = int(np.clip(blur / self.pixel, 1, height))
        bands = int(min(2 * radii.max(initial=0) + 1, height) // rows_in_band) + 1
        sums = self._sums.ravel()
        weights = np.zeros(len(centres))
        for some in np.array_split(np.arange(len(centres)), len(centres) * bands // BATCH + 1):
            self._progress.poll()
            x = centres.real[some, None]
            y = centres.imag[some, None]
            radius = radii[some, None]
            first_row = np.clip(np.floor(y - radius), 0, height)
            rows = np.minimum(first_row + rows_in_band * np.arange(bands + 1), height)
            from_middle = np.abs((rows[:, 1:] + rows[:, :-1]) / 2 - y)
            if outwards:
                rise = np.maximum(from_middle - rows_in_band / 2, 0)
            else:
                rise = from_middle + rows_in_band / 2
            half_chord = np.sqrt(np.maximum(radius**2 - rise**2, 0))
            if outwards:
                left = np.floor(x - half_chord)
                right = np.where(half_chord > 0, np.ceil(x + half_chord), left)
            else:
                left = np.ceil(x - half_chord)
                right = np.maximum(np.floor(x + half_chord), left)
            west = np.clip(left, 0, width).astype(np.intp)
            east = np.clip(right, 0, width).astype(np.intp)
            offsets = rows.astype(np.intp) * (width + 1)
            up_to_top = sums[offsets[:, 1:] + east] - sums[offsets[:, 1:] + west]
            up_to_bottom = sums[offsets[:, :-1] + east] - sums[offsets[:, :-1] + west]
            weights[some] = (up_to_top - up_to_bottom).sum(axis=1)
        return weights


def pixel_for(bounds: Floats) -> float:
    return float((bounds[2:] - bounds[:2]).max()) / PIXELS


def _pixel_weights(start: Places, end: Places, steps: Floats, width: int, height: int) -> Floats:
    """Rows of weights, for borders in the grid's own units.

    Each stretch of a border changes the density of all that lies to its east, as far as it rises.
    """
    start, end, steps = _cut_at_columns(start, end, steps)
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
    """With x and y exchanged."""
    return 1j * places.conj()


def _cut_at_columns(start: Places, end: Places, steps: Floats) -> tuple[Places, Places, Floats]:
    """The same borders, cut wherever x is a whole number."""
    first_column = np.floor(np.minimum(start.real, end.real)).astype(np.intp)
    counts = np.floor(np.maximum(start.real, end.real)).astype(np.intp) - first_column + 1
    is_cut = counts > 1
    cut = np.repeat(np.flatnonzero(is_cut), counts[is_cut])
    column = ranges(first_column[is_cut], counts[is_cut])
    along = end[cut] - start[cut]
    at_sides = np.clip((column + np.array([[0], [1]]) - start.real[cut]) / along.real, 0, 1)
    return (
        np.append(start[~is_cut], start[cut] + at_sides.min(axis=0) * along),
        np.append(end[~is_cut], start[cut] + at_sides.max(axis=0) * along),
        np.append(steps[~is_cut], steps[cut]),
    )
