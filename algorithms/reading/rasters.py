"""Reads a window of a raster's first band in blocks, and outlines the cells that have fit values.

GDAL reads the file itself, as QGIS would resample a raster that is rotated or south-up.
"""

from __future__ import annotations

import numpy as np
import shapely
from osgeo import gdal

from ...solver import Progress
from ...solver.geometry.arrays import Floats, Mask, Places, Shapes, as_complex, as_xy
from ..text import number
from .files import gdal_errors
from .layers import Layer
from .ranges import Ranges
from .sources import PICTURE, Source

MOST_CELLS = 50_000_000  # in a window, which then takes about 0.5 GB
MOST_EDGES = 3_000_000  # of the outlines, which take about 1 kB each while they are built
BLOCK = 1_000_000  # cells, between which Cancel is heard
INSET = 1e-7  # of a cell, so that a site on an outline belongs to the fit cell
PICTURE_DRIVERS = "WMS", "WMTS"
Window = tuple[int, int, int, int]  # the first column and row, and those past the last


class Raster:
    """A position in it is the complex number column + i·row."""

    def __init__(self, source: Source) -> None:
        self.source, dataset = source, None
        with gdal_errors():
            dataset = gdal.OpenEx(source.origins[0][1], gdal.OF_RASTER)
        if dataset is None or not dataset.RasterCount:
            raise source.error("has no band that can be read. Export it as a GeoTIFF.")
        if dataset.GetDriver().ShortName in PICTURE_DRIVERS:
            raise source.error(PICTURE)
        if (affine := dataset.GetGeoTransform(can_return_null=True)) is None:
            raise source.error("has no place on the map. Georeference it, or run Warp on it.")
        self._dataset, self._origin = dataset, complex(affine[0], affine[3])
        self._steps = np.array([[affine[1], affine[4]], [affine[2], affine[5]]])
        self.whole: Window = 0, 0, dataset.RasterXSize, dataset.RasterYSize

    def places(self, positions: Places) -> Places:
        return self._origin + as_complex(as_xy(positions) @ self._steps)

    def positions(self, places: Places) -> Places:
        return as_complex(as_xy(places - self._origin) @ np.linalg.inv(self._steps))

    def layer(self, outlines: Shapes) -> Layer:
        """From outlines in positions."""
        shapes = shapely.transform(outlines, lambda xy: as_xy(self.places(as_complex(xy))))
        rows, valid = np.zeros(len(shapes), int), np.ones(len(shapes), bool)
        return Layer(self.source, self.source.crs, shapes, rows, valid, np.zeros(1, int), {}, [])

    def footprint(self) -> Layer:
        return self.layer(np.array([shapely.box(*self.whole)]))

    def fit_cells(self, window: Window, ranges: Ranges, progress: Progress) -> tuple[Mask, Mask]:
        """Those with a value in the ranges, and those without any value."""
        left, top, width, height = *window[:2], window[2] - window[0], window[3] - window[1]
        band, step = self._dataset.GetRasterBand(1), max(BLOCK // max(width, 1), 1)
        fit, blank = np.zeros((2, height, width), bool)
        scale, offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
        for row in range(0, height * bool(width), step):
            progress.tick()
            block, rows = (left, top + row, width, min(step, height - row)), slice(row, row + step)
            stored, known = self._read(band, block), self._read(band.GetMaskBand(), block) > 0
            known &= np.isfinite(stored) & ~_within(stored, self.source.no_data, 0.0)
            stored = np.where(known, stored, 0)
            # A stored number stands for all that round to it.
            blur = np.spacing(np.abs(stored).astype("f4")) / 2 * (band.DataType == gdal.GDT_Float32)
            blur = blur * abs(scale) + 1e-15 * (np.abs(stored * scale) + abs(offset))
            fit[rows], blank[rows] = known & _within(stored * scale + offset, ranges, blur), ~known
        return fit, blank

    def outlines(self, fit: Mask, window: Window, progress: Progress) -> Shapes:
        """Valid polygons, in positions. Cells that touch only at a corner stay apart."""
        padded = np.pad(fit, 1)
        edges = np.concatenate([_edges(padded), _edges(padded.T)[..., ::-1]]) + window[:2]
        if len(edges) > MOST_EDGES:
            raise self.source.error(
                f"has fit cells so scattered that they have {number(len(edges))} edges, and the "
                f"limit is {number(MOST_EDGES)}. Run Sieve on it, or give it larger cells."
            )
        lines = progress.call(
            shapely.linestrings, np.round(edges) + INSET * np.sign(edges - np.round(edges))
        )
        faces = shapely.get_parts(progress.call(shapely.polygonize, lines))
        return faces[shapely.bounds(faces)[:, 0] % 1 < 0.5]  # the others are holes

    def _read(self, band: gdal.Band, block: Window) -> Floats:
        content = None
        with gdal_errors() as errors:
            content = band.ReadRaster(*block, buf_type=gdal.GDT_Float64)
        if content is None or errors:
            raise self.source.error("could not be read to its end. Check its source for damage.")
        return np.frombuffer(content).reshape(block[3], block[2])


def cell_count(window: Window) -> int:
    return (window[2] - window[0]) * (window[3] - window[1])


def _within(values: Floats, ranges: Ranges, blur: Floats | float) -> Mask:
    inside = np.zeros(values.shape, bool)
    for low, high in ranges:
        inside |= (values >= low - blur) & (values <= high + blur)
    return inside


def _edges(padded: Mask) -> Floats:
    """The runs of border between rows, as two ends each, moved a quarter cell into the fit ones."""
    side = np.diff(padded.astype(np.int8), axis=0)  # 1 where the fit cell is in the later row
    rows, columns = np.nonzero(np.diff(side, axis=1))

    def ends(step: int) -> tuple[Floats, Floats]:
        """The starts, for 1, or else the ends. A run is longer where it meets a reflex corner."""
        own = side[rows, columns + (step > 0)]
        row, column, own = rows[own != 0], columns[own != 0], own[own != 0]
        reflex = padded[row + (own > 0), column + (step < 0)]
        return column + np.where(reflex, -step, step) / 4, row + own / 4

    return np.stack([np.column_stack(ends(step)) for step in (1, -1)], axis=1)
