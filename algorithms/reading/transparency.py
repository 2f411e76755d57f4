"""What a raster layer's properties say of its bands, taken on the main thread."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from qgis.core import Qgis, QgsRasterLayer, QgsRasterRange

from .ranges import Range

BOUNDS = QgsRasterRange.BoundsType


@dataclass(frozen=True)
class BandSettings:
    is_float32: bool  # as QGIS holds its values, which it does for most bands with a scale too
    no_data: float | None  # the source's value, unless there is none or it was unticked
    hidden: tuple[Range, ...]  # the additional no-data, and values that are made transparent


@dataclass(frozen=True)
class RasterSettings:
    """Bands are numbered from 1."""

    bands: dict[int, BandSettings] = field(default_factory=dict)
    shown: tuple[int, ...] = ()  # the bands that the layer draws
    alpha: int | None = None  # the band that it takes for transparency


def settings_of(layer: QgsRasterLayer) -> RasterSettings:
    renderer = layer.renderer()
    shown = tuple(renderer.usesBands()) if renderer else ()
    alpha = renderer.alphaBand() if renderer and renderer.alphaBand() > 0 else None
    bands = {}
    for band in range(1, layer.bandCount() + 1):
        transparent = _transparent_values(layer) if shown == (band,) else []
        bands[band] = _band_settings(layer, band, transparent)
    return RasterSettings(bands, shown, alpha)


def has_own_no_data(layer: QgsRasterLayer, bands: dict[int, BandSettings]) -> bool:
    """Whether the layer's properties give other cells a value than its file does."""
    provider = layer.dataProvider()
    return any(
        settings.hidden or (settings.no_data is None and provider.sourceHasNoDataValue(band))
        for band, settings in bands.items()
    )


def _band_settings(layer: QgsRasterLayer, band: int, transparent: list[Range]) -> BandSettings:
    provider = layer.dataProvider()
    uses_source = provider.sourceHasNoDataValue(band) and provider.useSourceNoDataValue(band)
    added = [_range_of(values) for values in provider.userNoDataValues(band)]
    return BandSettings(
        is_float32=provider.dataType(band) == Qgis.DataType.Float32,
        no_data=provider.sourceNoDataValue(band) if uses_source else None,
        hidden=(*added, *transparent),
    )


def _range_of(values: QgsRasterRange) -> Range:
    """QGIS has NaN for an end that is open."""
    return Range(
        -math.inf if math.isnan(values.min()) else values.min(),
        math.inf if math.isnan(values.max()) else values.max(),
        includes_low=values.bounds() in (BOUNDS.IncludeMinAndMax, BOUNDS.IncludeMin),
        includes_high=values.bounds() in (BOUNDS.IncludeMinAndMax, BOUNDS.IncludeMax),
    )


def _transparent_values(layer: QgsRasterLayer) -> list[Range]:
    transparency = layer.renderer().rasterTransparency()
    rows = transparency.transparentSingleValuePixelList() if transparency else []
    return [
        Range(
            row.min,
            row.max,
            includes_low=getattr(row, "includeMinimum", True),  # from QGIS 3.38
            includes_high=getattr(row, "includeMaximum", True),
        )
        for row in rows
        if row.percentTransparent >= 100
    ]
