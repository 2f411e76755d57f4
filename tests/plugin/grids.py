"""Raster files to run the algorithms on."""

import numpy as np
import shapely
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem

UTM, X, Y = "EPSG:32633", 500_000, 5_500_000
NORTH_UP = X, 10, 0, Y, 0, -10


def write(band, values, left=0, top=0):
    values = np.array(values, float)
    band.WriteRaster(left, top, *values.shape[::-1], values.tobytes(), buf_type=gdal.GDT_Float64)


def raster(
    path, values, affine=NORTH_UP, crs=UTM, kind=gdal.GDT_Float32, alpha=None, mask=None, **settings
):
    """`values` are one band's rows, or several bands. `settings` are such as NoDataValue."""
    bands = list(np.array(values, float, ndmin=3))
    extra = [] if alpha is None else [alpha]
    height, width = bands[0].shape
    made = gdal.GetDriverByName("GTiff").Create(str(path), width, height, len(bands + extra), kind)
    made.SetGeoTransform(affine)
    made.SetProjection(QgsCoordinateReferenceSystem(crs).toWkt())
    if extra:
        made.GetRasterBand(made.RasterCount).SetColorInterpretation(gdal.GCI_AlphaBand)
    for number, rows in enumerate(bands + extra, 1):
        write(made.GetRasterBand(number), rows)
    for number in range(1, len(bands) + 1):
        for name, value in settings.items():
            getattr(made.GetRasterBand(number), f"Set{name}")(value)
    if mask is not None:
        made.CreateMaskBand(gdal.GMF_PER_DATASET)
        write(made.GetRasterBand(1).GetMaskBand(), mask)
    made.FlushCache()
    return str(path)


def box(west, south, east, north):
    return shapely.box(X + west, Y + south, X + east, Y + north)
