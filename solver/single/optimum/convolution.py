"""A bound on the weight within a radius, for all the squares of a quartering at once.

Where the demand is even, nearly every square is nearly the best, and counting for each would grow
faster than the input. So the weights are put into square bins. A site in one bin can reach only the
bins whose gap from its own is within the radius, and one convolution, by the fast Fourier
transform, adds those up for every bin. A larger square takes the greatest bound of its bins.
"""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Floats, Mask, as_xy
from ...geometry.squares import Squares
from ...model.share import Share
from ...progress import Progress
from ..tuning import TUNING

FFT_BLOCK = 64  # the transform is quick on multiples of this many bins


class ConvolutionBound:
    """For the one square `root`, and those that come from quartering it."""

    def __init__(self, share: Share, root: Squares, radius: float, progress: Progress) -> None:
        """Bins the weights, a power of two along the root's side, and convolves them once."""
        tuning = TUNING.coverage
        side = 2 * float(root.half[0])
        self._corner = as_xy(root.centre)[0] - side / 2
        xy = as_xy(share.points) - self._corner
        is_near = ((xy >= -radius) & (xy <= side + radius)).all(axis=1)
        xy = xy[is_near]

        # The transform wraps round at this length. Weight that wraps only loosens the bound.
        period = max(side - xy.min(initial=side), xy.max(initial=0), radius) + radius
        period = max(period, side)
        wanted_in_period = min(tuning.bins_per_spacing * is_near.sum() ** 0.5, tuning.most_bins)
        wanted_in_root = wanted_in_period * side / period
        bins_in_root = 2 ** int(np.log2(max(wanted_in_root * 1.01, 1)))
        self._bin_side = side / bins_in_root
        blocks = (int(period / self._bin_side - 0.5) + FFT_BLOCK - 1) // FFT_BLOCK
        size = max(min(blocks * FFT_BLOCK, 2 * tuning.most_bins), bins_in_root, FFT_BLOCK)

        bins = np.floor(xy / self._bin_side).astype(int) % size
        binned = np.bincount(bins @ [size, 1], share.weights[is_near], size * size)
        spectrum = progress.call(np.fft.rfft2, binned.reshape(size, size))
        spectrum *= progress.call(np.fft.rfft2, self._bins_in_reach(size, radius))
        sums = progress.call(np.fft.irfft2, spectrum, (size, size))[:bins_in_root, :bins_in_root]

        # Level k has the bounds of the squares that are 2^k bins wide.
        self._levels = [sums + share.weight_tolerance / 2]
        while len(finer := self._levels[-1]) > 1:
            rows = np.maximum(finer[::2], finer[1::2])
            self._levels.append(np.maximum(rows[:, ::2], rows[:, 1::2]))

    def can_bound(self, half_sides: Floats) -> Mask:
        """Whether squares are at least as large as a bin. The next size down is half of one."""
        return half_sides > 0.4 * self._bin_side

    def over(self, squares: Squares) -> Floats:
        """For each square, a weight that no site in it has within the radius."""
        bounds = np.empty(len(squares))
        levels = np.log2(2 * squares.half / self._bin_side).round()
        for level in np.unique(levels).astype(int):
            rows = np.flatnonzero(levels == level)
            xy = as_xy(squares.centre[rows]) - self._corner
            x, y = (xy // (self._bin_side * 2**level)).astype(int).T
            bounds[rows] = self._levels[level][x, y]
        return bounds

    def _bins_in_reach(self, size: int, radius: float) -> Mask:
        """Which bins come within the radius of the first, on a grid that wraps round."""
        steps = np.minimum(np.arange(size), size - np.arange(size))
        gaps = np.maximum(steps - 1.001, 0) * self._bin_side  # a little less, against rounding
        return gaps[:, None] ** 2 + gaps**2 <= radius**2
