"""Polygons as demand, through the algorithms."""

import math

import pytest
import shapely
from pytest import approx
from qgis import processing
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication
from running import Page, layer, locate, points, polygons, refusal, run, saved, transformed
from shapely import box

from pushpull.solver import polygon_study

X, Y, CRS = 500_000, 5_500_000, "EPSG:32633"
WEST, EAST = box(X, Y, X + 1000, Y + 1000), box(X + 1000, Y, X + 2000, Y + 1000)


def tracts(*more):
    shapes, people = [WEST, EAST, *more], [300, 100, *[0] * len(more)]
    return layer("Polygon", shapes, CRS, "tracts", name=list("abcd"[: len(shapes)]), people=people)


def test_what_one_facility_leaves_out_is_the_rest_of_the_polygons(tmp_path):
    asked = {"DEMAND": tracts(), "WEIGHT_FIELD": "people", "GOAL": 2, "MAX_REACH": 400}
    found = locate("LEFT_OUT", **asked, REPORT=str(tmp_path / "r.html"))
    held = math.pi * 0.4**2
    assert found["COVERED"] == approx(75 * held, abs=0.01)
    west, east = found.rows("LEFT_OUT")
    assert (west["name"], west["weight"], east["weight"]) == (
        "a",
        approx(300 * (1 - held), 1e-3),
        approx(100),
    )
    assert west["shape"].area == approx(1e6 * (1 - held), rel=1e-3)
    assert "All or part of 2 polygons" in Page(found["REPORT"]).text
    scored = run("scoresites", "LEFT_OUT", **asked, SITES=points([(X, Y)], CRS))
    assert scored["COVERED"] == approx(75 * held / 4)
    assert sum(row["weight"] for row in scored.rows("LEFT_OUT")) == approx(400 - 75 * held)


def test_assigned_has_each_facilitys_parts_and_every_feature(tmp_path):
    demand, place = tracts(box(X, Y + 5000, X + 9, Y + 5009), None), str(tmp_path / "a.shp")
    found = run(
        "locateseveral", DEMAND=demand, WEIGHT_FIELD="people", COUNT=2, EFFORT=2, ASSIGNED=place
    )
    assert found["R_PLUS"] == approx(500 * 2**0.5, rel=2e-3)
    rows = found.rows("ASSIGNED")
    assert {row["name"] for row in rows} == set("abcd")
    assert sum(row["weight"] or 0 for row in rows) == approx(400)
    assert sum(row["shape"].area for row in rows if row["facility"]) == approx(2e6)
    assert [row["shape"].area for row in rows if row["name"] == "c"] == [81]


def test_polygons_in_degrees_and_in_groups():
    def in_degrees(shape):
        return shapely.Polygon([transformed(xy, CRS, "EPSG:4326") for xy in shape.exterior.coords])

    demand = layer("Polygon", list(map(in_degrees, (WEST, EAST))), "EPSG:4326", side=["w", "e"])
    found = locate("LEFT_OUT", DEMAND=demand, GROUP_FIELD="side", COVER_PERCENT=50)
    assert [row["r_plus"] for row in found.rows("FACILITY")] == approx(
        [1000 / (2 * math.pi) ** 0.5] * 2, rel=2e-3
    )
    assert [(r["side"], r["group"]) for r in found.rows("LEFT_OUT")] == [("e", "e"), ("w", "w")]


def test_the_trade_off_reaches_the_farthest_corner():
    wall = polygons([box(X - 9000, Y - 9, X + 9000, Y)], CRS)
    found = run("tradeoff", DEMAND=tracts(), PROTECTED=wall, MAX_CLEARANCE=1500, STEPS=2)
    assert [row["r_plus"] for row in found.rows("SITES")] == approx(
        [math.hypot(1000, d) for d in (500, 1500)]
    )


@pytest.mark.parametrize("algorithm", ["locate", "tradeoff"])
def test_no_site_is_told_as_a_fact_only_if_proved(algorithm, tmp_path, monkeypatch):
    """Half of the two tracts needs a reach of over 564 m."""
    wall = polygons([box(X - 9000, Y - 9, X + 9000, Y)], CRS)
    asked = {"DEMAND": tracts(), "PROTECTED": wall, "COVER_PERCENT": 50, "MAX_REACH": 500}

    def report():
        found = run(algorithm, **asked, REPORT=str(tmp_path / "r.html"))
        return Page(found["REPORT"]).text.lower().partition("appendix")[0]

    assert report().count("no site obeys the rules") == 2
    monkeypatch.setattr(polygon_study, "is_out_of_reach", lambda *_: False)
    doubtful = report()
    assert doubtful.count("though one may exist") == 2
    assert "no site obeys" not in doubtful


def test_parts_are_never_written_over_their_own_table(tmp_path):
    table = saved(tracts(), tmp_path / "town.gpkg", "tracts")
    asked = {"DEMAND": table, "COUNT": 2, "ASSIGNED": f"ogr:{table}"}
    assert "polygons need a row for each part" in refusal("locateseveral", **asked)


@pytest.mark.parametrize(
    ("asked", "reach"), [({"COUNT": 2}, 1000), ({"COUNT": 1, "COVER_PERCENT": 50}, 1000)]
)
def test_the_advice_for_lines_serves_them_whole(asked, reach):
    if not QgsApplication.processingRegistry().providerById("native"):
        QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    road = layer("LineString", [f"LINESTRING ({X} {Y}, {X + 4000} {Y})"], CRS)
    assert "run Buffer on them" in refusal("locateseveral", DEMAND=road, **asked)
    strip = processing.run("native:buffer", {"INPUT": road, "DISTANCE": 1, "OUTPUT": "memory:"})
    found = run("locateseveral", DEMAND=strip["OUTPUT"], EFFORT=2, **asked)
    assert found["R_PLUS"] == approx(reach, rel=0.005)
