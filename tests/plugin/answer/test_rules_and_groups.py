"""Rules, the zone and groups, as pushpull:locate reports them."""

import re

import pytest
import shapely
from pytest import approx
from running import (
    EVERY_LAYER,
    compass,
    corridor,
    layer,
    locate,
    points,
    polygons,
    radii,
    refusal,
    walked,
)


def test_allowed_land_names_the_parcel_and_the_cost():
    parcels = polygons([shapely.box(500, 0, 600, 90), shapely.box(30, 60, 80, 90)])
    found = locate("CANDIDATES", **corridor(), ALLOWED=parcels)
    margin = 240**2 - (30**2 + 40**2)
    assert (found["X"], found["Y"], found["MARGIN"]) == approx((30, 60, margin))
    facility = found.row("FACILITY")
    assert (facility["allowed_id"], facility["binding"]) == (2, "ALLOWED")
    assert facility["cost"] == approx(60_000 - margin)
    assert found.said("in allowed feature 2.")
    assert found.said(
        "limited by the edge of the allowed land. Against the best site without rules, the "
        "clearance is 10 map units smaller."
    )
    ranked = [(row["rank"], row["lawful"], row["margin"]) for row in found.rows("CANDIDATES")]
    assert ranked == [(1, True, approx(margin)), (2, False, approx(60_000))]


def test_a_maximum_reach_binds():
    found = locate(**corridor(), MAX_REACH=20)
    assert (found["X"], found["Y"], *radii(found)) == approx((0, 80, 20, 220), abs=1e-4)
    assert found.row("FACILITY")["binding"] == "MAX_REACH"


def test_a_rule_that_does_not_bind_costs_nothing():
    found = locate(**corridor(), MIN_CLEARANCE=100)
    assert (found["Y"], found.row("FACILITY")["cost"]) == approx((50, 0))
    assert found.said("The rules cost nothing")


def test_a_minimum_clearance_moves_the_site_out_of_a_polygon():
    land = polygons([shapely.box(-900, -10, 900, 30)])
    found = locate(DEMAND=points([(0, -300), (0, 300)]), PROTECTED=land, MIN_CLEARANCE=50)
    assert (found["X"], found["Y"], *radii(found)) == approx((0, -60, 360, 50), abs=1e-3)
    assert not found.log.warnings


def test_no_site_says_what_to_relax():
    parcel = polygons([shapely.box(4310, 0, 5000, 200)])
    found = locate(*EVERY_LAYER, **corridor(), ALLOWED=parcel, MAX_REACH=1000)
    assert (found["STATUS"], found["X"], found.rows("FACILITY")) == ("no_site", None, [])
    assert "the smallest possible reach is 4,310" in found.warning("No site")
    found = locate(**corridor(), MAX_REACH=1000, MIN_CLEARANCE=900)
    # Within reach, y = 1,100 is 700 past the wall; 900 past it is 1,200 from the demand.
    assert re.search(r"clearance is about (699|700)", found.warning("No site"))
    assert "Maximum reach (MAX_REACH): the smallest possible reach is 1,200" in found.warning(
        "No site"
    )


def test_rules_are_metres_in_any_crs():
    centre = (-74, 40.7)
    scene = compass(centre, "EPSG:2263")
    far = [walked(centre, metres, b) for metres, b in ((100, 190), (200, 185), (200, 195))]
    found = locate(**scene, ALLOWED=polygons([shapely.Polygon(far)], "EPSG:4326"))
    assert found["R_PLUS"] == approx(400, rel=1e-4)
    assert locate(**scene, MAX_REACH=299)["STATUS"] == "no_site"
    assert locate(**scene, MAX_REACH=301)["STATUS"] == "separated"


def test_the_zone_is_the_closed_form():
    zone = locate("ZONE", **corridor(), TOLERANCE=10).row("ZONE")
    # The margin is min(600 y + 30,000, 80,000 − 400 y) − x², and may fall by 6,500.
    depth = 6500
    assert zone["min_margin"] == approx(60_000 - depth)
    area = 4 / 3 * depth**1.5 * (1 / 600 + 1 / 400)
    assert (zone["area"], zone["shape"].area) == approx((area, area), rel=2e-3)


@pytest.mark.parametrize(("name", "value"), [("MAX_REACH", "nan"), ("MIN_CLEARANCE", "inf")])
def test_a_rule_must_be_a_finite_length(name, value):
    assert name in refusal(**corridor(), **{name: float(value)})


def grouped(**columns):
    places = [(0, 100), (2000, 0), (2000, 200), (0, 5000), (-3000, 50)]
    return corridor() | {"DEMAND": points(places, **columns), "GROUP_FIELD": "town"}


@pytest.mark.parametrize("names", [("a", "b", "c"), (10, 20, 30), (0.5, 1.5, 2.5)], ids=str)
def test_each_group_gets_its_own_answer(names):
    a, b, c = names
    found = locate(*EVERY_LAYER, **grouped(town=[a, b, b, c, None]))
    sites = {
        row["group"]: (*row["shape"].coords[0], row["margin"]) for row in found.rows("FACILITY")
    }
    assert sites == {
        a: approx((0, 50, 60_000)),
        b: approx((2000, 50, 250**2 - 150**2)),
        None: approx((-3000, 50, 62_500)),
    }
    assert found.warning("always better").startswith(f"Group {c}:")
    assert (found["X"], found["MARGIN"]) == approx((2000, 40_000))
    for output in EVERY_LAYER:
        assert "group" in found.rows(output)[0]
    assert [row["group"] for row in found.rows("CANDIDATES") if row["rank"] == 1] == [a, b, None]
    pulled = [row for row in found.rows("CONTACTS") if row["side"] == "demand"]
    assert {row["group"]: row["source_id"] for row in pulled} == {a: 1, b: 3, c: 4, None: 5}


def test_a_group_without_a_site_fares_worst_and_stops_no_other():
    found = locate(**grouped(town=list("abbcd")), MAX_REACH=90)
    assert [row["group"] for row in found.rows("FACILITY")] == list("acd")
    assert found["STATUS"] == "no_site"
    assert "reach is 100" in found.warning("Group b: No site")


def test_a_group_with_no_geometry_is_reported():
    demand = layer("Point", ["POINT (0 100)", None], town=["a", "b"])
    found = locate(**corridor() | {"DEMAND": demand}, GROUP_FIELD="town")
    assert found.row("FACILITY")["group"] == "a"
    assert found.warning("Group b has no point")


def test_an_unknown_group_field_is_refused():
    assert "no field “town”" in refusal(**grouped(city=list("abcde")))
