"""pushpull:locateseveral, pushpull:tradeoff and pushpull:scoresites."""

import re
from pathlib import Path

import numpy as np
import shapely
from pytest import approx
from running import Page, compass, corridor, layer, points, polygons, refusal, run, walked

TOWNS = [(-3030, 50), (-2970, 50), (2960, 50), (3040, 50)]


def two_towns(**columns):
    return corridor() | {"DEMAND": points(TOWNS, **columns)}


def test_each_town_gets_a_facility():
    outputs = "COVER_CIRCLE", "CLEAR_CIRCLE", "ASSIGNED"
    found = run("locateseveral", *outputs, **two_towns(label=list("abcd")), COUNT=2)
    facilities = {row["facility"]: row for row in found.rows("FACILITY")}
    assert (found["STATUS"], found["NEW_COUNT"]) == ("separated", 2)
    assert found["MARGIN"] == approx(250**2 - 40**2)
    assert found["UPPER_BOUND"] == approx(found["MARGIN"] + found["GAP"])
    assert found.said("It is proved best")
    assigned = found.rows("ASSIGNED")
    assert [row["label"] for row in assigned] == list("abcd")
    assert [row["distance"] for row in assigned] == approx([30, 30, 40, 40])
    sites = [facilities[row["facility"]]["shape"].x for row in assigned]
    assert sites == approx([-3000, -3000, 3000, 3000])
    for circle in found.rows("COVER_CIRCLE"):
        own = [row["shape"] for row in assigned if row["facility"] == circle["facility"]]
        assert shapely.contains(circle["shape"], own).all()


def test_an_existing_facility_stays_and_serves():
    found = run("locateseveral", **two_towns(), COUNT=1, EXISTING=points([(3000, 80)]))
    new, old = found.rows("FACILITY")
    assert (new["existing"], new["shape"].x, new["served"]) == (False, approx(-3000), 2)
    assert (old["existing"], old["source_id"], old["shape"]) == (True, 1, shapely.Point(3000, 80))
    assert found["MARGIN"] == approx(220**2 - 50**2)


def test_the_fewest_that_cover_everyone():
    found = run("locateseveral", **two_towns(), MAX_REACH=35)
    assert (found["NEW_COUNT"], found["LEAST_COUNT"]) == (3, 3)
    short = run("locateseveral", "ASSIGNED", **two_towns(), MAX_REACH=35, COUNT=2)
    assert (short["STATUS"], short.rows("FACILITY")) == ("no_site", [])
    assert short.warning("at least 3 are needed")
    assert [row["facility"] for row in short.rows("ASSIGNED")] == [None] * 4
    assert "COUNT" in refusal("locateseveral", **two_towns())


def test_the_log_says_when_the_hull_binds():
    scene = {
        "DEMAND": points([(-50, 0), (50, 0)]),
        "PROTECTED": polygons([shapely.box(-5, -5, 5, 5)]),
    }
    found = run("locateseveral", **scene, COUNT=2)
    assert sorted(row["shape"].x for row in found.rows("FACILITY")) == approx([-50, 50])
    assert "ALLOWED" in found.warning("outline round the demand")


def test_the_log_says_when_facilities_share_a_site():
    land = polygons([shapely.box(-10, -100, 0, -90)])
    scene = corridor() | {"DEMAND": points([(500, 50), (600, 60)]), "ALLOWED": land}
    found = run("locateseveral", **scene, COUNT=2)
    sites = {row["shape"].coords[0] for row in found.rows("FACILITY")}
    assert list(sites) == [approx((0, -90))]
    assert "COUNT" in found.warning("Facilities 1, 2 share")


def test_the_tradeoff_and_its_report(tmp_path):
    scene, name = corridor(), '<script>alert("é")</script> & co'
    scene["DEMAND"].setName(name)
    options = {"STEPS": 6, "MAX_CLEARANCE": 250, "REPORT": str(tmp_path / "report.html")}
    found = run("tradeoff", **scene, **options, MIN_CLEARANCE=200)
    sites = [(row["r_minus"], row["r_plus"]) for row in found.rows("SITES")]
    np.testing.assert_allclose(sites, [(200 + step, step) for step in range(0, 60, 10)], atol=1e-4)
    page = Page(found["REPORT"])
    assert name in page.text
    assert "best balance" in page.text
    assert page.tags.count("circle") == 7
    assert [row[:3] for row in page.rows[1:7]] == [
        [f"{k + 1}", f"{200 + 10 * k}", f"{10 * k}"] for k in range(6)
    ]
    steps = re.findall(
        r'points="[\d.]+,([\d.]+) [\d.]+,([\d.]+)"', Path(found["REPORT"]).read_text()
    )
    assert [start == end for start, end in steps] == [True] * 5  # none slopes from dot to dot
    assert not {"script", "link", "img", "src", "href"} & {*page.tags, *page.attributes}


def test_a_tradeoff_without_a_site_says_why(tmp_path):
    options = {"MIN_CLEARANCE": 260, "MAX_REACH": 60, "REPORT": str(tmp_path / "report.html")}
    found = run("tradeoff", **corridor(), **options)
    assert found.rows("SITES") == []
    assert found.warning("No site obeys") in Page(found["REPORT"]).text
    assert "MAX_CLEARANCE" in refusal("tradeoff", **corridor(), MIN_CLEARANCE=9, MAX_CLEARANCE=5)


def test_scores_and_ranks():
    shapes = ["POINT (0 0)", "POINT (0 350)", None, "POINT (30 60)"]
    sites = layer("Point", shapes, label=list("abcd"), margin=["mine"] * 4)
    found = run("scoresites", **corridor(), SITES=sites, MIN_CLEARANCE=10)
    names = "r_plus", "r_minus", "margin_2", "loss", "lawful", "rank", "demand_id", "protect_id"
    scored = {row["label"]: [row[name] for name in names] for row in found.rows("SCORED")}
    assert scored == {
        "a": approx([100, 200, 30_000, 30_000, True, 2, 1, 2]),
        "b": approx([250, 0, -62_500, 122_500, False, 3, 1, 1]),
        "c": [None] * 8,
        "d": approx([50, 240, 55_100, 4_900, True, 1, 1, 1]),
    }
    assert {row["margin"] for row in found.rows("SCORED")} == {"mine"}


def test_scored_sites_keep_their_own_crs_and_a_repeated_fid(tmp_path):
    centre = (10.7, 59.9)
    places = [walked(centre, metres, 45, "EPSG:3857") for metres in (0, 400)]
    sites = points(places, "EPSG:3857", fid=[7, 7])
    found = run(
        "scoresites", **compass(centre, "EPSG:4326"), SITES=sites, SCORED=str(tmp_path / "s.gpkg")
    )
    scored = found.rows("SCORED")
    assert [row["shape"].coords[0] for row in scored] == places
    assert [row["r_minus"] for row in scored] == approx([1000, 600])
    assert [row["source_fid"] for row in scored] == [7, 7]


def test_no_loss_against_an_unbounded_margin():
    scene = {"DEMAND": points([(0, 0)]), "PROTECTED": polygons([shapely.box(5, 0, 6, 1)])}
    found = run("scoresites", **scene, SITES=points([(2, 0)]))
    assert (found.row("SCORED")["margin"], found.row("SCORED")["loss"]) == (5, None)
    assert found.warning("no loss against the best site")
