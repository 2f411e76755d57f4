"""A raster file: where its cells lie, and the numbers that are stored in them.

GDAL reads the file itself, as QGIS would resample a raster that is rotated or south-up.
"""

from __future__ import annotations

import numpy as np
import shapely
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem

from ...solver.geometry.arrays import Floats, Places, Shapes, as_complex, as_xy
from .diagnosis import rasters_within
from .files import gdal_errors
from .layers import Layer
from .sources import PICTURE, Source
from .windows import Window

PICTURE_DRIVERS = "WMS", "WMTS"
WHOLE_TURN = 0.1  # of a cell: how nearly the columns, often of a rounded width, must make up 360°


class Raster:
    """A position in it is the complex number column + i·row.

    A grid that goes round the Earth is turned so that `longitude` is in its middle. Its seam then
    lies far from the study, and cuts no patch.
    """

    def __init__(
        self, source: Source, crs: QgsCoordinateReferenceSystem, longitude: float = 0.0
    ) -> None:
        self.source = source
        self.settings = source.raster_settings
        self.crs = crs
        self.dataset = _open(source)
        x, x_per_column, x_per_row, y, y_per_column, y_per_row = self.dataset.GetGeoTransform()
        self.width: int = self.dataset.RasterXSize
        self.height: int = self.dataset.RasterYSize
        self._origin = complex(x, y)
        self._steps = np.array([[x_per_column, y_per_column], [x_per_row, y_per_row]])
        self._first_column = 0  # of the file, that is at position 0
        is_rotated = x_per_row != 0 or y_per_column != 0
        if crs.isGeographic() and not is_rotated:
            self._turn_to(longitude, x_per_column)

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.width, self.height)

    def places(self, positions: Places) -> Places:
        """From positions to places in the raster's CRS."""
        places = self._origin + as_complex(as_xy(positions) @ self._steps)
        if not self.crs.isGeographic():
            return places
        # Cells whose centres lie on a pole end there.
        half_cell = 0.51 * np.abs(self._steps[:, 1]).max()  # with room for rounding
        is_plausible = np.abs(places.imag) <= 90 + half_cell
        latitudes = np.where(is_plausible, np.clip(places.imag, -90, 90), places.imag)
        return places.real + 1j * latitudes

    def positions(self, places: Places) -> Places:
        """From places in the raster's CRS to positions."""
        return as_complex(as_xy(places - self._origin) @ np.linalg.inv(self._steps))

    def layer(self, outlines: Shapes) -> Layer:
        """A layer of one feature in the raster's CRS, from polygons whose vertices are
        positions."""
        shapes = shapely.transform(outlines, lambda xy: as_xy(self.places(as_complex(xy))))
        return Layer(
            source=self.source,
            crs=self.crs,
            shapes=shapes,
            rows=np.zeros(len(shapes), int),
            valid=np.ones(len(shapes), bool),
            feature_ids=np.zeros(1, int),
            values={},
            features=[],
        )

    def footprint(self) -> Layer:
        """The outline of the whole raster."""
        return self.layer(np.array([shapely.box(*self.whole)]))

    def read(self, band: gdal.Band, window: Window) -> Floats:
        """The window's numbers as they are stored. Beyond the raster's edge they are NaN."""
        numbers = np.full((window.bottom - window.top, window.right - window.left), np.nan)
        top = max(window.top, 0)
        bottom = min(window.bottom, self.height)
        rows = slice(top - window.top, bottom - window.top)
        # In a grid that was turned, the file's last column is followed by its first.
        seam = self.width - self._first_column
        for start, end in ((0, seam), (seam, self.width)):
            left = max(window.left, start)
            right = min(window.right, end)
            if left < right:
                in_file = (left + self._first_column) % self.width
                columns = slice(left - window.left, right - window.left)
                numbers[rows, columns] = self._stored(
                    band, in_file, top, right - left, bottom - top
                )
        return numbers

    def _stored(self, band: gdal.Band, left: int, top: int, width: int, height: int) -> Floats:
        content = None
        with gdal_errors() as errors:
            content = band.ReadRaster(left, top, width, height, buf_type=gdal.GDT_Float64)
        if content is None or errors:
            raise self.source.error("could not be read to its end. Check its source for damage.")
        return np.frombuffer(content).reshape(height, width)

    def _turn_to(self, longitude: float, step: float) -> None:
        """Puts the `longitude` in the middle, if columns of `step` degrees go round the Earth."""
        columns = round(360 / abs(step))
        if self.width < columns or abs(columns - 360 / abs(step)) > WHOLE_TURN:
            return
        self.width = columns  # some grids repeat their first column at the end
        # The cells at `longitude` stay where the file has them; any rounding goes across the seam.
        west = min(self._origin.real, self._origin.real + columns * step)
        in_file = (longitude - west) % 360 + west
        shift = round((in_file - self._origin.real) / step - columns / 2)
        self._origin += shift * step + longitude - in_file
        self._first_column = shift % columns


def _open(source: Source) -> gdal.Dataset:
    dataset = None
    with gdal_errors():
        dataset = gdal.OpenEx(source.uri, gdal.OF_RASTER)
    if dataset is None or not dataset.RasterCount:
        cure = rasters_within(source.uri) or "Export it as a GeoTIFF."
        raise source.error(f"has no band that can be read. {cure}")
    if dataset.GetDriver().ShortName in PICTURE_DRIVERS:
        raise source.error(PICTURE)
    if dataset.GetGeoTransform(can_return_null=True) is None:
        raise source.error("has no place on the map. Georeference it, or run Warp on it.")
    return dataset
