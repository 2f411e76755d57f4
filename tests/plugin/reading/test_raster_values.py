"""A cell has the value that Identify shows, and none where QGIS draws nothing."""

import re

import numpy as np
import pytest
import shapely
from grids import UTM, X, Y, box, raster
from osgeo import gdal
from pytest import approx
from qgis.core import (
    QgsPointXY,
    QgsRaster,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRasterTransparency,
    QgsSingleBandGrayRenderer,
)
from running import Page, locate, points, polygons, refusal, run

CELL = 100  # m²
FLOAT_MAX = 3.4028234e38
KINDS = "Byte", "Int16", "UInt16", "Int32", "UInt32", "Float32", "Float64"


def land(source, ranges, **more):
    return run("findland", RASTERS=[source], RANGES=ranges, **more)


def are_lawful(found, width, height=1):
    """For each cell, row by row."""
    rows, columns = np.divmod(np.arange(width * height), width)
    patches = shapely.MultiPolygon([row["shape"] for row in found.rows("LAND")])
    return shapely.contains_xy(patches, X + 10 * columns + 5, Y - 10 * rows - 5).tolist()


def fit_values(tmp_path, values, ranges, **how):
    found = land(raster(tmp_path / "a.tif", [values], **how), ranges)
    return [v for v, is_fit in zip(values, are_lawful(found, len(values)), strict=True) if is_fit]


def shown_by_qgis(layer, band):
    """Identify's value for each cell, or None where it has none or the renderer draws nothing."""
    width, height = layer.width(), layer.height()
    picture = layer.renderer().block(band, layer.extent(), width, height)
    values = []
    for row, column in np.ndindex(height, width):
        middle = QgsPointXY(X + 10 * column + 5, Y - 10 * row - 5)
        answer = layer.dataProvider().identify(middle, QgsRaster.IdentifyFormat.IdentifyFormatValue)
        is_drawn = picture.color(row, column) >> 24 > 0
        values.append(answer.results()[band] if is_drawn else None)
    return values


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_lawful_cells_are_those_that_qgis_shows_in_the_range(tmp_path, kind, seed):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    stored = random.integers(0, 12, (6, 7)).astype(float)
    if kind in ("Int16", "Int32"):
        stored -= 4
    if kind.startswith("Float"):
        stored = stored / 10 - 0.4
        stored[0, :3] = np.nan, FLOAT_MAX, -FLOAT_MAX
    how = {}
    if random.random() < 0.6:
        how["NoDataValue"] = stored[1, 0]
    if random.random() < 0.6:
        how |= {"Scale": random.choice([0.1, 0.5, -2]), "Offset": random.choice([0, 0.3, -5])}
    if hider := random.choice(["", "alpha", "mask"]):
        how[hider] = random.choice([0, 128, 255], stored.shape)
    path = raster(tmp_path / "a.tif", stored, kind=gdal.GetDataTypeByName(kind), **how)
    layer = QgsRasterLayer(path, "cells")
    some = sorted({v for v in shown_by_qgis(layer, 1) if v is not None and abs(v) < 1e9})
    if random.random() < 0.5:
        first = random.integers(len(some) - 1)
        added = QgsRasterRange(some[first], some[first + random.integers(2)])
        layer.dataProvider().setUserNoDataValue(1, [added])
    if random.random() < 0.4:
        layer.dataProvider().setUseSourceNoDataValue(1, False)

    # The ends are values of cells, as a planner would type them after using Identify.
    low, high = (round(v, 5) for v in sorted(random.choice(some, 2, replace=False)))
    entry, is_in = [
        (f"{low}..{high}", lambda v: low <= v <= high),
        (f"<{high}", lambda v: v < high),
        (f">= {low}", lambda v: v >= low),
    ][seed % 3]
    expected = [v is not None and is_in(round(v, 5)) for v in shown_by_qgis(layer, 1)]
    found = land(layer, entry)
    assert are_lawful(found, 7, 6) == expected
    assert found["AREA"] == approx(CELL * sum(expected))


@pytest.mark.parametrize("kind", KINDS)
def test_what_gdalwarp_pads_with_an_alpha_band_is_unlawful(tmp_path, kind):
    cells = raster(tmp_path / "a.tif", [[1, 9]], kind=gdal.GetDataTypeByName(kind))
    padded = str(tmp_path / "padded.tif")
    gdal.Warp(
        padded, cells, dstAlpha=True, outputBounds=box(0, -10, 40, 0).bounds, xRes=10, yRes=10
    )
    found = land(padded, "..5")
    assert found["AREA"] == approx(CELL)
    assert found.said("2 cells without data, about 200 m²")
    assert not found.log.warnings


def test_values_that_the_layer_makes_transparent_are_unlawful(tmp_path):
    layer = QgsRasterLayer(raster(tmp_path / "a.tif", [[1, 2, 3]]), "cells")
    transparency, rows = QgsRasterTransparency(), []
    for value, percent in ((1, 50), (2, 100)):
        rows.append(QgsRasterTransparency.TransparentSingleValuePixel())
        rows[-1].min, rows[-1].max, rows[-1].percentTransparent = value, value, percent
    transparency.setTransparentSingleValuePixelList(rows)
    layer.renderer().setRasterTransparency(transparency)
    assert shown_by_qgis(layer, 1) == [1, None, 3]
    assert are_lawful(land(layer, "..5"), 3) == [True, False, True]


def test_a_cell_that_the_scale_turns_into_the_no_data_value_has_none(tmp_path):
    path = raster(tmp_path / "a.tif", [[10, -10]], kind=gdal.GDT_Int16, NoDataValue=-1, Scale=0.1)
    assert shown_by_qgis(QgsRasterLayer(path, "cells"), 1) == [1, None]
    assert are_lawful(land(path, "..5"), 2) == [True, False]


def test_the_limits_of_float32_are_in_no_ordinary_range(tmp_path):
    assert fit_values(tmp_path, [FLOAT_MAX, -FLOAT_MAX, 1], "0..5") == [1]


@pytest.mark.parametrize("declared", [-3.40282e38, -3.4e38])
def test_no_data_that_is_declared_with_too_few_digits_is_no_data(tmp_path, declared):
    assert fit_values(tmp_path, [-FLOAT_MAX, 1], "..5", NoDataValue=declared) == [1]


def test_an_offset_that_cancels_the_value_gives_zero(tmp_path):
    kelvin = {"kind": gdal.GDT_Int16, "Scale": 0.01, "Offset": -273.15}
    assert fit_values(tmp_path, [27314, 27315, 27316], "0", **kelvin) == [27315]


def test_a_placeholder_is_seen_beside_a_blend_of_it(tmp_path):
    found = land(raster(tmp_path / "a.tif", [[1, -9999, -9998]]), "..5")
    assert found.warning("the value -9999 in 1 cell")


def test_the_reports_command_says_that_it_lacks_the_layers_no_data(tmp_path):
    layer = QgsRasterLayer(raster(tmp_path / "a.tif", [[1, 2]]), "cells")
    report = str(tmp_path / "r.html")
    assert "command differs" not in Page(land(layer, "..5", REPORT=report)["REPORT"]).text
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(1, 1)])
    text = Page(land(layer, "..5", REPORT=report)["REPORT"]).text
    assert "this run read with the no-data of its properties" in text


@pytest.mark.parametrize(
    ("stored", "how"),
    [
        (-9999, {}),
        (-9999.9, {}),
        (-FLOAT_MAX, {}),
        (-32768, {"kind": gdal.GDT_Int16}),
        (-9999, {"kind": gdal.GDT_Int16, "Scale": 0.1}),
        (-1e30, {"kind": gdal.GDT_Float64}),
    ],
)
def test_a_placeholder_is_named_with_its_area_and_a_cure_that_works(tmp_path, stored, how):
    layer = QgsRasterLayer(raster(tmp_path / "a.tif", [[1, 90, stored, stored]], **how), "cells")
    warning = land(layer, "..5").warning("2 cells, about 200 m², and they count as fit")
    named = float(re.search(r"the value (\S+)", warning)[1])
    assert named == approx(stored * how.get("Scale", 1))
    assert not land(layer, "0..5").log.warnings
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(named, named)])
    cured = land(layer, "..5")
    assert (cured["AREA"], cured.log.warnings) == (approx(CELL), [])


@pytest.mark.parametrize(
    ("values", "ranges"),
    [([-1200, -999, -800], "..0"), ([7, 255], "255"), ([0, 255], ">0"), ([3, 250, 255], "9..")],
)
def test_a_true_value_that_looks_like_a_placeholder_gets_no_warning(tmp_path, values, ranges):
    assert not land(raster(tmp_path / "a.tif", [values]), ranges).log.warnings


def showing(path, band):
    layer = QgsRasterLayer(path, "cells")
    layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), band))
    return layer


def test_a_band_that_is_shown_but_not_read_is_named_and_can_be_chosen(tmp_path):
    path = raster(tmp_path / "a.tif", [[[1, 9, 9]], [[9, 1, 2]]])
    found = land(showing(path, 2), "..5")
    assert are_lawful(found, 3) == [True, False, False]
    advised = found.warning("shows band 2 of its 2, but band 1 was read").split("as in ")[1][:-1]
    found = land(showing(path, 2), advised)
    assert (are_lawful(found, 3), found.log.warnings) == ([False, True, True], [])
    assert found.said("“cells” = up to 5 in band 2")
    assert land(path, "..5").warning("has 2 bands, and band 1 was read")
    assert not land(showing(path, 1), "..5").log.warnings
    assert not land(path, "band 1 ..5").log.warnings
    for wrong in (0, 3):
        assert f"no band {wrong}" in refusal("findland", RASTERS=[path], RANGES=f"band {wrong} 1")


def test_a_chosen_band_has_its_own_no_data(tmp_path):
    layer = showing(raster(tmp_path / "a.tif", [[[1, 2, 3]], [[1, 2, 3]]]), 2)
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(1, 1)])
    layer.dataProvider().setUserNoDataValue(2, [QgsRasterRange(2, 2)])
    assert are_lawful(land(layer, "band 2 ..5"), 3) == [True, False, True]


def test_a_colour_picture_gets_a_warning(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((3, 2, 2)), kind=gdal.GDT_Byte)
    assert land(path, "..5").warning("is a colour picture, and only its red")


@pytest.mark.parametrize(("driver", "suffix"), [("netCDF", "nc"), ("GPKG", "gpkg")])
def test_a_file_of_several_rasters_lists_them_and_says_how_to_name_one(tmp_path, driver, suffix):
    path = str(tmp_path / f"climate.{suffix}")
    both = raster(tmp_path / "a.tif", [[[1, 9, 9]] * 2, [[1, 1, 9]] * 2])
    if driver == "netCDF":
        gdal.Translate(path, both, format=driver)
    for band in (1, 2) if driver == "GPKG" else ():
        options = ["APPEND_SUBDATASET=YES", f"RASTER_TABLE=Band{band}"]
        gdal.Translate(path, both, format=driver, bandList=[band], creationOptions=options)
    said = refusal("findland", RASTERS=[path], RANGES="..5")
    assert "“Band1”, “Band2”" in said
    first = said.split("name it as in ")[1]
    wrong = first.replace("Band1", "rain")
    assert "“Band1”, “Band2”" in refusal("findland", RASTERS=[wrong], RANGES="..5")
    second = first.replace("Band1", "Band2")
    found = land(second, "..5", REPORT=str(tmp_path / "r.html"))
    assert found["AREA"] == approx(4 * CELL)
    assert found.said("“Band2” = up to 5")
    assert "server" not in Page(found["REPORT"]).text
    assert "also the file of Rasters" in refusal(
        "findland", RASTERS=[second], RANGES="1", REPORT=path
    )


VALUES = [-5, -1, 0, 2, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("ranges", "fit"),
    [
        ("<5", [-5, -1, 0, 2]),
        ("<= 5", [-5, -1, 0, 2, 5]),
        ("≤5", [-5, -1, 0, 2, 5]),
        ("=<5", [-5, -1, 0, 2, 5]),
        ("5 >=", [-5, -1, 0, 2, 5]),
        (">5", [6, 7, 8]),
        ("5<", [6, 7, 8]),
        (">= 5", [5, 6, 7, 8]),
        ("> -1", [0, 2, 5, 6, 7, 8]),
        ("0-5", [0, 2, 5]),
        ("0 – 5", [0, 2, 5]),
        ("-5--1", [-5, -1]),
        ("-1-2 7-8", [-1, 0, 2, 7, 8]),
        ("0 -5", [-5, 0]),
        ("1e-1-5", [2, 5]),
        ("5 to 7", [5, 6, 7]),
        ("-5 TO 0, 8", [-5, -1, 0, 8]),
        ("2 .. 5", [2, 5]),
        ("<0 >7", [-5, -1, 8]),
        ("<0 or >7", [-5, -1, 8]),
        ("up to 0, from 7 up", [-5, -1, 0, 7, 8]),
        ("over 6", [7, 8]),
        ("from 2 to 5", [2, 5]),
        ("0,2,7", [0, 2, 7]),
        ("7 500", [7]),
        ("7 211-213 311", [7]),
        ("7-8 311-324", [7, 8]),
        ("7 -5 500", [-5, 7]),
        ("<0, 100", [-5, -1]),
        (">-1\u202f000", VALUES),
        ("2 >7", [2, 8]),
        (">0 and <=5", [2, 5]),
        ("0 <= x < 5", [0, 2]),
        ("a=<5", [-5, -1, 0, 2]),
        ("a = <= 5", [-5, -1, 0, 2, 5]),
        ("a=>=7", [7, 8]),
        ("a=band 1 >=7", [7, 8]),
    ],
)
def test_ranges_as_people_type_them(tmp_path, ranges, fit):
    assert fit_values(tmp_path, VALUES, ranges) == fit


def test_comparisons_pair_with_their_rasters_in_order_or_by_name(tmp_path):
    rasters = [raster(tmp_path / f"{name}.tif", [VALUES]) for name in "ab"]
    for ranges in ("<=5; >=2", "b=>=2; a=<=5"):
        found = run("findland", RASTERS=rasters, RANGES=ranges)
        assert found.said("“a” = up to 5; “b” = from 2 up")
        assert found["AREA"] == approx(2 * CELL)


@pytest.mark.parametrize("kind", [gdal.GDT_Float32, gdal.GDT_Float64])
def test_an_end_that_is_left_out_is_left_out_in_any_precision(tmp_path, kind):
    assert fit_values(tmp_path, [0.1, 0.7, 0.5], ">0.1 and <0.7", kind=kind) == [0.5]


@pytest.mark.parametrize(
    "wrong",
    [
        "",
        "8..5",
        "7 to 5",
        "1,5",
        "..",
        "1...5",
        "5-",
        "1-2-3",
        "<",
        "band 1",
        "3 < 5",
        "5 > 3",
        "5 ..7",
        "5.. 7",
        "2 <5",
        ">1 000",
        "<1 500",
        "0 - 1 000",
        "..1 000",
        "1,500,000",
    ],
)
def test_what_has_two_readings_or_none_is_refused(tmp_path, wrong):
    path = raster(tmp_path / "a.tif", [[1]])
    assert "Give values or ranges" in refusal("findland", RASTERS=[path], RANGES=wrong)


def test_two_comparisons_that_would_take_everything_are_refused_with_a_cure(tmp_path):
    path = raster(tmp_path / "b.tif", [VALUES])
    advised = refusal("findland", RASTERS=[path], RANGES=">0 <6").split("as in ")[1][:-1]
    assert fit_values(tmp_path, VALUES, advised) == [2, 5]


def test_a_name_before_a_comparison_is_refused_with_a_cure(tmp_path):
    path = raster(tmp_path / "a.tif", [VALUES])
    advised = refusal("findland", RASTERS=[path], RANGES="a >= 7").split("as in ")[1]
    assert fit_values(tmp_path, VALUES, advised) == [7, 8]


def test_warnings_come_before_notes_in_the_report(tmp_path):
    parcels = polygons([box(0, -10, 30, 0)] * 2, UTM)
    path = raster(tmp_path / "a.tif", [[1, np.nan]])
    text = Page(land(path, "1", ALLOWED=parcels, REPORT=str(tmp_path / "r.html"))["REPORT"]).text
    assert text.index("parcels that overlap") < text.index("without data")


def test_land_beyond_the_edge_is_counted_once(tmp_path):
    parcels = polygons([box(0, -10, 30, 0)] * 2, UTM)
    found = land(raster(tmp_path / "a.tif", [[1]]), "1", ALLOWED=parcels)
    assert found.said("200 m² beyond its edge, of the allowed land")


def test_land_within_reach_but_beyond_the_edge_is_noted(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((20, 20)))
    found = locate(DEMAND=points([(X, Y)], UTM), RASTERS=[path], RANGES="1", MAX_REACH=100)
    assert found.said("3 ha beyond its edge, at most")
