"""Global grids, and huge rasters of which only a few cells are needed."""

import numpy as np
import pytest
import shapely
from grids import NORTH_UP, UTM, X, Y, box, raster, write
from osgeo import gdal
from pytest import approx
from qgis.core import QgsCoordinateReferenceSystem
from running import Page, layer, locate, points, polygons, refusal, run, transformed

from pushpull.algorithms.answer.rasters import cells
from pushpull.algorithms.reading import windows

DEGREES = "EPSG:4326"
GRIDS = {
    "0 to 360": (0, 360, 90, 180),
    "-180 to 180": (-180, 360, 90, 180),
    "centres on the poles": (-0.5, 360, 90.5, 181),
    "a repeated column": (-180.5, 361, 90.5, 181),
}


def ground_area(west, south, east, north):
    """Of a box in degrees, on a cylindrical projection that keeps areas."""
    (left, low), (right, high) = (
        transformed(corner, DEGREES, "EPSG:6933") for corner in ((0, south), (east - west, north))
    )
    return (right - left) * (high - low)


def world(path, grid):
    """Cells of 1° whose value is the longitude of their middle, from 0 to 360."""
    west, width, north, height = GRIDS[grid]
    values = np.tile((west + 0.5 + np.arange(width)) % 360, (height, 1))
    return raster(path, values, (west, 1, 0, north, 0, -1), DEGREES)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("longitude", [0, -0.5, 179.5, -70])
def test_a_parcel_is_one_whole_patch_anywhere_on_a_global_grid(tmp_path, grid, longitude):
    bounds = longitude - 0.1, 51, longitude + 0.1, 51.1
    rules = {"RASTERS": [world(tmp_path / "a.tif", grid)]}
    rules["ALLOWED"] = polygons([shapely.box(*bounds)], DEGREES)
    near = f"{(longitude - 0.5) % 360} {longitude % 360} {(longitude + 0.5) % 360}"
    found = run("findland", **rules, RANGES=near)
    assert (found["COUNT"], found["AREA"]) == (1, approx(ground_area(*bounds), rel=1e-5))
    assert not found.log.warnings
    assert not found.said("beyond its edge")
    assert run("findland", **rules, RANGES="100..110")["COUNT"] == 0


def test_cells_on_either_side_of_the_seam_keep_their_own_values(tmp_path):
    parcel = polygons([shapely.box(-0.1, 51, 0.3, 51.1)], DEGREES)
    rules = {"RASTERS": [world(tmp_path / "a.tif", "0 to 360")], "ALLOWED": parcel}
    west = run("findland", **rules, RANGES="359.5").row("LAND")["shape"]
    assert west.bounds == approx((-0.1, 51, 0, 51.1), abs=1e-6)


@pytest.mark.parametrize("step", [0.083333, 0.6667])
def test_a_global_grid_whose_cell_size_is_rounded_has_no_gap_at_its_seam(tmp_path, step):
    values = np.ones((20, round(360 / step)))
    path = raster(tmp_path / "a.tif", values, (0, step, 0, 52, 0, -step), DEGREES)
    bounds = -0.1, 51, 0.1, 51.1
    parcel = polygons([shapely.box(*bounds)], DEGREES)
    found = run("findland", RASTERS=[path], RANGES="1", ALLOWED=parcel)
    assert (found["COUNT"], found["AREA"]) == (1, approx(ground_area(*bounds), rel=1e-5))


def test_a_global_grid_without_a_crs_shares_that_of_the_parcels(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((181, 360)), (-0.5, 1, 0, 90.5, 0, -1), crs="")
    bounds = -0.1, 51, 0.1, 51.1
    parcel = polygons([shapely.box(*bounds)], DEGREES)
    found = run("findland", RASTERS=[path], RANGES="1", ALLOWED=parcel)
    assert found["AREA"] == approx(ground_area(*bounds), rel=1e-5)
    assert found.warning("has no CRS, and is taken to share EPSG:4326")


@pytest.mark.parametrize("grid", ["0 to 360", "-180 to 180"])
def test_a_global_grid_alone_is_measured_round_its_fit_cells(tmp_path, grid):
    west, values = GRIDS[grid][0], np.zeros((180, 360))
    values[38, [-west - 1, -west]] = 1
    path = raster(tmp_path / "a.tif", values, (west, 1, 0, 90, 0, -1), DEGREES)
    found = run("findland", RASTERS=[path], RANGES="1")
    assert (found["COUNT"], found["AREA"]) == (1, approx(ground_area(-1, 51, 1, 52), rel=1e-4))
    assert not found.log.warnings


def test_land_too_wide_for_one_plane_gets_a_warning_that_covers_its_error():
    boxes = (-40, 0, -39, 1), (39, 0, 40, 1)
    found = run("findland", ALLOWED=polygons([shapely.box(*b) for b in boxes], DEGREES))
    error = found["AREA"] / sum(ground_area(*b) for b in boxes) - 1
    stated = float(found.warning("Areas differ").split("up to ")[1].split("%")[0]) / 100
    assert 0.05 < error <= stated < 1.1 * error


def test_a_working_crs_that_distorts_areas_gets_a_warning():
    parcel = polygons([shapely.box(10, 60, 10.01, 60.01)], DEGREES)
    found = run("findland", ALLOWED=parcel, WORK_CRS="EPSG:3857")
    assert "(WORK_CRS) empty" in found.warning("Areas differ")
    cured = run("findland", ALLOWED=parcel)
    assert cured["AREA"] == approx(ground_area(10, 60, 10.01, 60.01), rel=1e-5)
    assert not cured.log.warnings


def test_a_regional_grid_may_count_west_longitudes_up_to_360(tmp_path):
    path = raster(tmp_path / "a.tif", [[1, 9]], (289, 1, 0, 42, 0, -1), DEGREES)
    parcel = polygons([shapely.box(-70.1, 41.2, -69.9, 41.3)], DEGREES)
    found = run("findland", RASTERS=[path], RANGES="1", ALLOWED=parcel)
    assert found["AREA"] == approx(ground_area(-70.1, 41.2, -70, 41.3), rel=1e-5)


@pytest.mark.parametrize("grid", GRIDS)
def test_a_parcel_round_the_pole_is_read_whole(tmp_path, grid):
    parcel = polygons([shapely.box(-150e3, -90e3, 210e3, 130e3)], "EPSG:3031")
    rules = {"RASTERS": [world(tmp_path / "a.tif", grid)], "RANGES": "0..360"}
    whole = run("findland", ALLOWED=parcel)["AREA"]
    assert run("findland", **rules, ALLOWED=parcel)["AREA"] == approx(whole, rel=1e-6)


def test_metres_that_are_called_degrees_are_still_refused(tmp_path):
    path = raster(tmp_path / "a.tif", [[1]], crs=DEGREES)
    assert "impossible in its CRS" in refusal("findland", RASTERS=[path], RANGES="1")


@pytest.fixture(scope="module")
def huge(tmp_path_factory):
    """400 million cells of 10 m. They are 0, but for a square of 100 m in two far corners."""
    path = str(tmp_path_factory.mktemp("huge") / "huge.tif")
    options = ["SPARSE_OK=YES", "TILED=YES"]
    made = gdal.GetDriverByName("GTiff").Create(path, 20_000, 20_000, options=options)
    made.SetGeoTransform(NORTH_UP)
    made.SetProjection(QgsCoordinateReferenceSystem(UTM).toWkt())
    for first in (250, 19_000):
        write(made.GetRasterBand(1), np.ones((10, 10)), first, first)
    made.FlushCache()
    return {"RASTERS": [path], "RANGES": "1"}


FIRST, SECOND, UNFIT = (X + 2555, Y - 2555), (X + 190_055, Y - 190_055), (X + 2605, Y - 2555)


def test_candidates_need_only_the_cells_under_them(huge):
    sites = points([UNFIT, FIRST, SECOND], UTM, name=["unfit", "first", "second"])
    found = run("choosesites", **huge, DEMAND=points([UNFIT], UTM), SITES=sites, COUNT=1)
    assert found.row("FACILITY")["name"] == "first"
    assert found.said("Of 3 cells, 2 fit")
    assert not found.log.warnings


def test_sites_are_scored_without_a_loss_until_the_search_is_narrowed(huge, tmp_path):
    scene = huge | {"DEMAND": points([UNFIT], UTM), "SITES": points([UNFIT, FIRST, SECOND], UTM)}
    found = run("scoresites", **scene, REPORT=str(tmp_path / "r.html"))
    scores = [(row["lawful"], row["rank"], row["loss"]) for row in found.rows("SCORED")]
    assert scores == [(False, 3, None), (True, 1, None), (True, 2, None)]
    assert found.warning("is given. To get one, narrow the search with Allowed land")
    assert "best lawful site anywhere" not in Page(found["REPORT"]).text
    found = run("scoresites", **scene, ALLOWED=polygons([box(0, -9000, 9000, 0)], UTM))
    assert found.rows("SCORED")[1]["loss"] == approx(45, abs=1e-3)


CORNERS = [box(2400, -2700, 2700, -2400), box(189_900, -190_200, 190_200, -189_900)]
DIAGONAL = shapely.LineString([(X, Y), (X + 200_000, Y - 200_000)]).buffer(200)


@pytest.mark.parametrize(
    "parcels",
    [CORNERS, [shapely.MultiPolygon(CORNERS)], [DIAGONAL]],
    ids=["two", "two parts", "a corridor"],
)
def test_parcels_need_none_of_the_cells_between_them(huge, parcels):
    found = run("findland", **huge, ALLOWED=polygons(parcels, UTM))
    assert [row["area"] for row in found.rows("LAND")] == approx([10_000, 10_000])


def test_the_advice_to_narrow_the_search_by_nearness_works(huge):
    scene = huge | {"DEMAND": points([UNFIT], UTM)}
    assert "400,000,000 cells where the site may lie" in refusal(**scene)
    wells = layer("Point", shapely.points([FIRST, SECOND]), UTM, "wells")
    assert locate(**scene, NEAR=[wells], WITHIN="500")["R_PLUS"] == approx(5, abs=1e-3)


def test_cells_that_were_not_read_are_not_blamed_on_the_raster(huge, tmp_path):
    well = layer("Point", [shapely.Point(X + 3000, Y - 2550)], UTM, "well")
    report = str(tmp_path / "r.html")
    rules = huge | {"NEAR": [well], "AVOID": [well], "SETBACKS": "200"}
    found = run("findland", **rules, WITHIN="100", REPORT=report)
    assert found.warning("was read only within Greatest distances")
    assert "“huge” is 1 (unread cells count as unfit)" in Page(report).text
    assert run("findland", **rules, WITHIN="600")["AREA"] == approx(10_000)


@pytest.mark.parametrize("seed", range(6))
def test_reading_under_the_parcels_gives_the_land_that_reading_all_does(
    tmp_path, monkeypatch, seed
):
    random = np.random.default_rng(seed)
    fit = random.random((40, 50)) < 0.65
    affine = [NORTH_UP, (X, 8, 6, Y, 6, -8)][seed % 2]
    squares = [
        [gdal.ApplyGeoTransform(affine, c + a, r + b) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        for r, c in np.argwhere(fit).tolist()
    ]
    fit_land = shapely.union_all(shapely.polygons(squares))
    ends = random.uniform([X - 50, Y - 400], [X + 600, Y + 100], (4, 2, 2))
    parcels = shapely.buffer(shapely.linestrings(ends), random.uniform(3, 30, 4))
    expected = shapely.area(shapely.get_parts(shapely.intersection(parcels, fit_land)))
    expected = expected[expected > 0]

    monkeypatch.setattr(cells, "FEW_CELLS", 0)
    monkeypatch.setattr(windows, "TILE", 4)
    path = raster(tmp_path / "a.tif", fit, affine)
    found = run("findland", RASTERS=[path], RANGES="1", ALLOWED=polygons(parcels, UTM))
    assert [row["area"] for row in found.rows("LAND")] == approx(sorted(expected)[::-1], abs=0.01)
    assert found.said("was read only where the other rules leave land")
