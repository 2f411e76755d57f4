"""The values of a raster's band: as Identify shows them, and none where QGIS draws nothing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from osgeo import gdal

from ...solver.geometry.arrays import Floats, Mask
from ..text import counted
from .ranges import Range
from .rasters import Raster
from .windows import Window

NEAR_FLOAT_LIMIT = 3e38  # just under the greatest Float32
QGIS_EQUAL = 4 * float(np.finfo(float).eps)  # QGIS takes numbers that differ by less as equal
SCALING_ERROR = 1e-15  # relative, of a scale and an offset in double precision


@dataclass(frozen=True)
class Block:
    """The cells of a window."""

    stored: Floats
    values: Floats  # after the scale and the offset
    has_value: Mask


class Band:
    def __init__(self, raster: Raster, number: int) -> None:
        count = raster.dataset.RasterCount
        if not 1 <= number <= count:
            raise raster.source.error(
                f"has {counted(count, 'band')}, and so no band {number}. They are numbered from 1."
            )
        self._raster = raster
        self._band = raster.dataset.GetRasterBand(number)
        self._settings = raster.settings.bands[number]
        self._scale = self._band.GetScale() or 1.0
        self._offset = self._band.GetOffset() or 0.0
        self._masks = _masks(raster.dataset, number, raster.settings.alpha)

    def read(self, window: Window) -> Block:
        stored = self._raster.read(self._band, window)
        with np.errstate(over="ignore", invalid="ignore"):
            values = self._rounded(self._rounded(stored) * self._scale + self._offset)
        has_value = np.isfinite(values) & ~self._is_no_data(stored, values)
        has_value &= ~_within(values, self._settings.hidden, QGIS_EQUAL)
        for mask in self._masks:
            has_value &= self._raster.read(mask, window) >= 1  # of 255; QGIS rounds down
        return Block(stored, values, has_value)

    def fit(self, block: Block, ranges: Iterable[Range]) -> Mask:
        """Which cells have a value in any of the ranges.

        The ends are rounded as the values are, so 0.1 in Float32 is within `..0.1`."""
        rounded = []
        for one in ranges:
            low, high = self._rounded(np.array([one.low, one.high]))
            rounded.append(replace(one, low=low, high=high))
        sizes = np.abs(np.where(block.has_value, block.values, 0)) + abs(self._offset)
        return block.has_value & _within(block.values, rounded, SCALING_ERROR * sizes)

    def _rounded(self, numbers: Floats) -> Floats:
        """To the precision in which QGIS holds this band."""
        if not self._settings.is_float32:
            return numbers
        with np.errstate(over="ignore"):
            return numbers.astype(np.float32).astype(float)

    def _is_no_data(self, stored: Floats, values: Floats) -> Mask:
        no_data = self._settings.no_data
        if no_data is None:
            return np.zeros(stored.shape, bool)
        # QGIS also draws nothing where the scale happens to give that value.
        found = (stored == no_data) | (values == no_data)
        if abs(no_data) > NEAR_FLOAT_LIMIT:  # which files often declare with too few digits
            found |= np.abs(stored / no_data - 1) < 0.01
        return found


def doubt_about_first_band(raster: Raster) -> str | None:
    """Why the first band may not be the one that is meant, and how to choose."""
    dataset = raster.dataset
    settings = raster.settings
    kinds = [dataset.GetRasterBand(k).GetColorInterpretation() for k in _numbers(dataset)]
    count = len(kinds) - kinds.count(gdal.GCI_AlphaBand)
    if count == 1 or settings.shown == (1,):
        return None
    if kinds[:3] == [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand]:
        what = "is a colour picture, and only its red, band 1, was read"
    elif len(settings.shown) == 1:
        what = f"shows band {settings.shown[0]} of its {count}, but band 1 was read"
    else:
        what = f"has {count} bands, and band 1 was read"
    other = settings.shown[0] if len(settings.shown) == 1 else 2
    return f"{what}. To choose, write the band before the values, as in band {other} ..5."


def _numbers(dataset: gdal.Dataset) -> range:
    return range(1, dataset.RasterCount + 1)


def _masks(dataset: gdal.Dataset, number: int, layers_alpha: int | None) -> list[gdal.Band]:
    """The bands that hide a cell where they are 0.

    GDAL's own mask will not do alone: it knows only alpha bands of 8 or 16 bits, drops them where
    there is a no-data value, and keeps that value even if the layer has it unticked.
    """
    masks = []
    for other in _numbers(dataset):
        band = dataset.GetRasterBand(other)
        is_alpha = other == layers_alpha or band.GetColorInterpretation() == gdal.GCI_AlphaBand
        if is_alpha and other != number:
            masks.append(band)
    own = dataset.GetRasterBand(number)
    flags = own.GetMaskFlags()
    if flags != gdal.GMF_NODATA and not flags & (gdal.GMF_ALL_VALID | gdal.GMF_ALPHA):
        masks.append(own.GetMaskBand())
    return masks


def _within(values: Floats, ranges: Iterable[Range], error: Floats | float) -> Mask:
    """Which values lie in any of the ranges. One within its `error` of an end counts as that
    end."""
    inside = np.zeros(values.shape, bool)
    for one in ranges:
        above = values >= one.low - error if one.includes_low else values > one.low + error
        below = values <= one.high + error if one.includes_high else values < one.high - error
        inside |= above & below
    return inside
