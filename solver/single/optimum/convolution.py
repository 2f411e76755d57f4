"""A bound on the weight within a radius, for all the squares of a quartering at once.

Where the demand is even, nearly every square is nearly the best, and counting for each would grow
faster than the input. One convolution of the binned weights with a disc bounds them all.
"""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Floats, as_xy
from ...geometry.squares import Squares
from ...model.share import Share
from ...progress import Progress

MOST_BINS = 4096  # along a side


class ConvolutionBound:
    def __init__(self, share: Share, root: Squares, radius: float, progress: Progress) -> None:
        side = 2 * float(root.half[0])
        self._corner = as_xy(root.centre)[0] - side / 2
        xy = as_xy(share.points) - self._corner
        near = ((xy >= -radius) & (xy <= side + radius)).all(axis=1)
        # Weight that wraps round the edge of this span would only loosen the bound.
        span = max(side - xy[near].min(initial=side), xy[near].max(initial=0), radius) + radius
        span = max(span, side)
        wanted = min(8 * near.sum() ** 0.5, MOST_BINS) * side / span
        count = 2 ** int(np.log2(max(wanted * 1.01, 1)))
        self.step = side / count
        size = min(-(-int(span / self.step - 0.5) // 64) * 64, 2 * MOST_BINS)
        size = max(size, count, 64)
        bins = np.floor(xy[near] / self.step).astype(int) % size
        binned = np.bincount(bins @ [size, 1], share.weights[near], size * size).reshape(size, size)
        gaps = (
            np.maximum(np.minimum(np.arange(size), size - np.arange(size)) - 1.001, 0) * self.step
        )
        spectrum = progress.call(np.fft.rfft2, binned)
        spectrum *= progress.call(np.fft.rfft2, gaps[:, None] ** 2 + gaps**2 <= radius**2)
        sums = progress.call(np.fft.irfft2, spectrum, (size, size))[:count, :count]
        self._levels = [sums + share.weight_tolerance / 2]
        while len(finer := self._levels[-1]) > 1:
            rows = np.maximum(finer[::2], finer[1::2])
            self._levels.append(np.maximum(rows[:, ::2], rows[:, 1::2]))

    def over(self, squares: Squares) -> Floats:
        """For squares from quartering the root, none smaller than `step`."""
        bounds, levels = np.empty(len(squares)), np.log2(2 * squares.half / self.step).round()
        for level in np.unique(levels).astype(int):
            rows = np.flatnonzero(levels == level)
            x, y = (
                ((as_xy(squares.centre[rows]) - self._corner) // (self.step * 2**level))
                .astype(int)
                .T
            )
            bounds[rows] = self._levels[level][x, y]
        return bounds
