"""Suitable land, and the rules of nearness, rasters and area in every algorithm."""

import math

import numpy as np
import pytest
import shapely
from grids import NORTH_UP, UTM, X, Y, box, raster
from osgeo import gdal
from pytest import approx
from qgis.core import QgsRasterLayer
from running import Page, geodesic, layer, locate, points, polygons, refusal, run, transformed

from pushpull.algorithms.answer.rasters import cells


def road():
    return layer("LineString", [shapely.LineString([(X - 900, Y), (X + 900, Y)])], UTM, "road")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "affine",
    [NORTH_UP, (X, 10, 0, Y, 0, 10), (X, 8, 6, Y, 6, -8)],
    ids=["north up", "south up", "rotated"],
)
def test_patches_are_the_cells_that_share_a_side(tmp_path, affine, seed):
    from scipy import ndimage

    values = np.random.default_rng(seed).integers(0, 5, (14, 19))
    found = run("findland", RASTERS=[raster(tmp_path / "a.tif", values, affine)], RANGES="0 2..3")
    labels, rows = ndimage.label(np.isin(values, [0, 2, 3]))[0], found.rows("LAND")
    assert [row["area"] for row in rows] == approx(
        100 * np.sort(np.bincount(labels.ravel())[1:])[::-1]
    )
    assert all(row["shape"].is_valid for row in rows)
    centres = [
        gdal.ApplyGeoTransform(affine, c + 0.5, r + 0.5) for r, c in np.ndindex(values.shape)
    ]
    land = shapely.MultiPolygon([row["shape"] for row in rows])
    assert shapely.contains(land, shapely.points(centres)).tolist() == (labels.ravel() > 0).tolist()


@pytest.mark.parametrize(
    ("values", "ranges", "how", "count"),
    [
        ([0.1, 0.10000002, np.nan, -9], "..0.1", {"NoDataValue": -9}, 1),
        ([1, 3, 4, 9], "a=-4.7..-4.6", {"kind": gdal.GDT_Int16, "Scale": 0.1, "Offset": -5}, 2),
        ([-6, -5, 8, 300], "-5..8 300..", {}, 3),
    ],
)
def test_values_are_read_as_they_are_meant(tmp_path, values, ranges, how, count):
    found = run("findland", RASTERS=[raster(tmp_path / "a.tif", [values], **how)], RANGES=ranges)
    assert found["AREA"] == approx(100 * count)
    assert found.said("2 cells without data, about 200 m²") == ("NoDataValue" in how)


def test_a_raster_in_degrees_limits_the_site_to_its_fit_cell(tmp_path):
    values = np.ones((9, 9))
    values[2, 6] = 0
    slope = raster(
        tmp_path / "slope.tif", values, (14.995, 0.001, 0, 49.655, 0, -0.001), "EPSG:4326"
    )
    found = locate(DEMAND=points([(X, Y - 900)], UTM), RASTERS=[slope], RANGES="0")
    assert transformed((found["X"], found["Y"]), UTM, "EPSG:4326") == approx(
        (15.001, 49.652), abs=1e-8
    )
    assert (found["STATUS"], found["R_MINUS"], found["MARGIN"]) == ("found", None, None)
    assert found.row("FACILITY")["binding"] == "RASTERS" and found.said("means the shortest reach")


def test_only_the_window_is_read_and_too_many_cells_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "FEW_CELLS", 0)
    monkeypatch.setattr(cells, "MOST_CELLS", 400)
    rules = {"RASTERS": [raster(tmp_path / "a.tif", np.ones((90, 90)))], "RANGES": "1"}
    assert "Narrow the search with Allowed land" in refusal("findland", **rules)
    found = run("findland", **rules, ALLOWED=polygons([box(-50, -100, 50, -20)], UTM))
    assert (found["AREA"], found.row("LAND")["share"]) == approx((4000, 50))
    assert found.said("4,000 m² beyond its edge")
    assert run("findland", **rules, ALLOWED=polygons([box(-99, 99, -90, 110)], UTM))["COUNT"] == 0


def test_wrong_rasters_are_named(tmp_path):
    path = raster(tmp_path / "a.tif", [[1]])
    tiles = QgsRasterLayer("type=xyz&url=file:///nowhere/{z}/{x}/{y}.png", "tiles", "wms")
    assert "picture service" in refusal("findland", RASTERS=[tiles], RANGES="1")
    assert "is a raster" in refusal("findland", AVOID=[path])
    assert "is a raster" in refusal(DEMAND=path)
    assert "also the file of Rasters" in refusal(
        "findland", RASTERS=[path], RANGES="1", REPORT=path
    )
    assert "no polygons to be inside" in refusal("findland", NEAR=[road()])


def study():
    """From 100 to 500 m from a road, in three parcels."""
    shapes = [box(0, 0, 100, 600), box(100, 150, 200, 250), box(300, -130, 400, 110)]
    parcels = layer(
        "Polygon", shapes, UTM, "parcels", name=["long", "whole", "cut"], area=[1, 2, 3]
    )
    return {
        "ALLOWED": parcels,
        "AVOID": [road()],
        "SETBACKS": "100",
        "NEAR": [road()],
        "WITHIN": "road=0.5 km",
    }


def test_patches_have_their_parcels_attributes_and_serve_as_allowed_land(tmp_path):
    found = run("findland", **study(), MIN_AREA=2000, REPORT=str(tmp_path / "r.html"))
    names = "rank", "name", "allowed_id", "area"
    assert [tuple(row[n] for n in names) for row in found.rows("LAND")] == [
        (1, "long", 1, 1),
        (2, "whole", 2, 2),
        (3, "cut", 3, 3),
    ]
    assert [row["area_2"] for row in found.rows("LAND")] == approx(
        [40_000, 10_000, 3000], rel=0.004
    )
    assert [row["share"] for row in found.rows("LAND")] == approx([200 / 3, 100, 12.5], rel=0.004)
    taken = {
        row[0]: 10_000 * float(row[1].removesuffix(" ha"))
        for row in Page(found["REPORT"]).rows
        if "“road”" in row[0]
    }
    assert taken == approx(
        {"Within 500 m of “road”": 10_000, "100 m or more from “road”": 30_000}, rel=0.01
    )
    assert run("findland", **study(), MIN_SHARE=100).row("LAND")["name"] == "whole"
    site = locate(DEMAND=points([(X + 350, Y + 90)], UTM), ALLOWED=found["LAND"])
    assert site["R_PLUS"] == approx(math.hypot(150, 60))


def test_two_copies_of_a_parcel_are_one_piece_of_ground():
    found = run("findland", ALLOWED=polygons([box(0, 0, 100, 100)] * 2, UTM))
    assert (found["COUNT"], found["AREA"]) == (2, approx(10_000))
    assert [row["area"] for row in found.rows("LAND")] == approx([10_000, 10_000])
    assert found.said("2 patches of suitable land, 1 ha in all")
    assert "by 1 ha of suitable land" in found.warning("parcels that overlap")


def test_the_losses_count_each_piece_of_ground_once(tmp_path):
    parcels = [box(0, 0, 200, 100), box(100, 0, 300, 100), box(250, 0, 400, 10)]
    pond = layer("Polygon", [box(120, -50, 180, 150)], UTM, "pond")
    rules = {"ALLOWED": polygons(parcels, UTM), "AVOID": [pond], "MIN_AREA": 5000}
    found = run("findland", **rules, REPORT=str(tmp_path / "r.html"))
    losses = {row[0]: row[1:] for row in Page(found["REPORT"]).rows if row}
    assert losses["Not inside “pond”"] == ["6,000 m²", "6,000 m²", "2.5 ha"]
    assert losses["Patches of 5,000 m² or more"] == ["1,000 m²", "1,000 m²", "2.4 ha"]
    assert found["AREA"] == approx(24_000)


@pytest.mark.parametrize(
    "parcels",
    [
        [box(0, 0, 100, 100), box(100, 0, 150, 100)],
        [shapely.MultiPolygon([box(0, 0, 100, 100), box(50, 0, 150, 100)])],
    ],
    ids=["neighbours", "parts of one"],
)
def test_parcels_that_do_not_overlap_get_no_warning(parcels):
    found = run("findland", ALLOWED=polygons(parcels, UTM))
    assert found["AREA"] == approx(15_000)
    assert not any("overlap" in warning for warning in found.log.warnings)


def test_no_land_is_an_answer_that_names_the_rule():
    found = run("findland", **study(), MIN_AREA=55_000)
    assert (found["COUNT"], found["AREA"], found.rows("LAND")) == (0, 0, [])
    assert found.warning("No land").endswith("relax one of these: Patches of 5.5 ha or more.")
    warning = locate(DEMAND=points([(X, Y)], UTM), **study(), MIN_AREA=55_000).warning("No site")
    advised = float(warning.split("(MIN_AREA) to ")[1].split()[0].replace(",", ""))
    assert advised == approx(40_000, rel=0.004)
    assert locate(DEMAND=points([(X, Y)], UTM), **study(), MIN_AREA=advised)["STATUS"] == "found"


def test_the_new_rules_appear_wherever_rules_do(tmp_path):
    scene = study() | {"DEMAND": points([(X + 350, Y + 900)], UTM), "MIN_AREA": 20_000}
    outputs = "SHORTLIST", "ZONE", "LAWFUL", "CONTACTS", "CANDIDATES", "CLEAR_CIRCLE", "PIECES"
    found = locate(*outputs, **scene, REPORT=str(tmp_path / "r.html"))
    assert found.row("FACILITY")["binding"] == "ALLOWED,NEAR"
    assert (found.row("SHORTLIST")["name"], found.row("LAWFUL")["area"]) == (
        "long",
        approx(40_000, rel=0.004),
    )
    assert found.row("LAWFUL")["shape"].buffer(1e-6).covers(found.row("ZONE")["shape"])
    assert {row["side"] for row in found.rows("CONTACTS")} == {"demand", "near"}
    assert ["Near “road”", "feature 1", "at most 500 m"] in [
        row[:3] for row in Page(found["REPORT"]).rows
    ]
    sites = points([(X + 50, Y + 550), (X + 150, Y + 200), (X + 50, Y + 200)], UTM)
    scored = run("scoresites", **scene, SITES=sites).rows("SCORED")
    assert [(row["breaks"], row["r_minus"]) for row in scored] == [
        ("NEAR", None),
        ("MIN_AREA", None),
        (None, None),
    ]
    plan = run("locateseveral", **scene, COUNT=1, REPORT=str(tmp_path / "r.html"))
    assert (plan["STATUS"], plan["R_PLUS"]) == ("found", approx(found["R_PLUS"], rel=1e-3))


def test_a_greatest_distance_holds_on_the_ground():
    well = layer("Point", [shapely.Point(X, Y)], UTM, "well")
    found = locate(DEMAND=points([(X + 9000, Y)], UTM), NEAR=[well], WITHIN="2 km")
    ends = (transformed(end, UTM, "EPSG:4326") for end in ((X, Y), (found["X"], found["Y"])))
    assert geodesic(*ends) == approx(2000, abs=0.01)


@pytest.mark.parametrize(
    ("name", "options"),
    [("locate", {"GOAL": 3}), ("locate", {"MIN_CLEARANCE": 5}), ("tradeoff", {})],
)
def test_what_needs_a_clearance_says_so(name, options):
    assert "needs a clearance" in refusal(name, DEMAND=points([(0, 0)]), **options)
