"""Goals, weights and shares, the shortlist, and the words that go with a silly site."""

import pytest
import shapely
from pytest import approx
from qgis.PyQt.QtCore import QLocale
from running import (
    EVERY_LAYER,
    HOMES,
    RESERVES,
    corridor,
    layer,
    locate,
    points,
    polygons,
    radii,
    refusal,
    run,
)

TOWN = [(x, y) for x in (-30, 0, 30) for y in (10, 30, 70, 90)]


def town_and_farm():
    """The town alone has its site at (0, 50), with a reach of 50."""
    names = [f"Home {k}" for k in range(12)] + ["Farm"]
    return corridor() | {"DEMAND": points([*TOWN, (4000, 50)], name=names, people=[100] * 12 + [4])}


def test_a_share_leaves_the_farm_out():
    found = locate(
        "LEFT_OUT", *EVERY_LAYER, **town_and_farm(), WEIGHT_FIELD="people", COVER_PERCENT=99
    )
    assert (found["X"], found["Y"], *radii(found)) == approx((0, 50, 50, 250))
    assert found["COVERED"] == found.row("FACILITY")["covered"] == approx(100 * 1200 / 1204)
    left = found.row("LEFT_OUT")
    assert (left["name"], left["people"], left["distance"]) == ("Farm", 4, approx(4000))
    assert 13 not in {row["source_id"] for row in found.rows("CONTACTS")}
    assert not found.log.warnings


def test_the_farm_that_sets_the_reach_is_named():
    warning = locate(**town_and_farm()).warning("far point")
    assert "“Farm” (feature 13)" in warning
    assert "from 2,015 map units to 50 map units" in warning


@pytest.mark.parametrize(
    ("goal", "rules", "expected"),
    [
        (1, {}, (0, 100, 0, 200)),
        (2, {"MAX_REACH": 5}, (0, 100, 0, 200)),
        (3, {"MAX_REACH": 20}, (0, 80, 20, 220)),
    ],
)
def test_each_goal(goal, rules, expected):
    found = locate("ZONE", "CONTACTS", "CANDIDATES", **corridor(), GOAL=goal, **rules)
    assert (found["X"], found["Y"], *radii(found)) == approx(expected, abs=1e-3)


def test_goals_that_lack_a_rule():
    assert "needs a Maximum reach (MAX_REACH)" in refusal(**corridor(), GOAL=2)
    found = locate(*EVERY_LAYER, **corridor(), GOAL=3)
    assert (found["STATUS"], bool(found.warning("always better"))) == ("unbounded", True)
    assert "GOAL" in refusal("locateseveral", **corridor(), COUNT=1, GOAL=3)
    assert "from 0.01 to 100" in refusal(**corridor(), COVER_PERCENT=0)


def test_a_multipoints_weight_is_split():
    shapes = ["MULTIPOINT ((0 0), (900 0), (1800 0))", "MULTIPOINT ((-900 0))"]
    demand = layer("MultiPoint", shapes, people=[9, 4])
    found = locate(
        "LEFT_OUT", **corridor() | {"DEMAND": demand}, WEIGHT_FIELD="people", GOAL=2, MAX_REACH=10
    )
    assert (found["X"], found["COVERED"]) == approx((-900, 400 / 13))
    assert [row["shape"].centroid.x for row in found.rows("LEFT_OUT")] == [0, 900, 1800]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1, None], "NULL"),
        ([1, -2], "“-2”"),
        (["1", "many"], "“many”"),
        (["1", "1,500"], "“1,500”"),
    ],
)
def test_wrong_weights_name_their_features(values, words):
    demand = points([(0, 0), (1, 1)], name=["a", "b"], people=values)
    message = refusal(**corridor() | {"DEMAND": demand}, WEIGHT_FIELD="people")
    assert f"1 feature (id 2 “b”): the first is {words}" in message


def test_settings_without_effect_are_said_to_have_none():
    found = locate(**town_and_farm(), WEIGHT_FIELD="people", TOLERANCE=9, MAX_CANDIDATES=10_000)
    assert [
        text.split(" has no effect")[0] for text in found.log.warnings if "no effect" in text
    ] == [
        "Weight field (WEIGHT_FIELD)",
        "Zone tolerance (TOLERANCE)",
    ]
    assert "COVER_PERCENT" in locate(**corridor(), GOAL=2, MAX_REACH=9, COVER_PERCENT=50).warning(
        "no effect"
    )


def test_a_far_site_comes_with_the_near_one():
    scene = {
        "DEMAND": points([(0, 30), (0, -30)]),
        "PROTECTED": polygons([shapely.box(500, -99, 600, 99)]),
    }
    for rules in ({}, {"ALLOWED": polygons([shapely.box(-9000, -50, 100, 50)])}):
        found = locate(**scene, **rules)
        warning = found.warning("nearest lawful site")
        assert "at 0.0000, 0.0000, with a reach of 30 map units and a clearance of 500" in warning
        assert "Goal (GOAL) “Shortest reach”" in warning
    assert found.said("beyond the area that the protected layers cover")


def test_groups_take_the_share_and_the_worst_follows_the_goal():
    demand = points([(0, 0), (0, 10), (0, 99), (500, 40), (500, 60), (900, 0)], town=list("aaabbb"))
    found = locate(
        "LEFT_OUT",
        "LAWFUL",
        **corridor() | {"DEMAND": demand},
        GROUP_FIELD="town",
        GOAL=1,
        COVER_PERCENT=60,
        MAX_REACH=20,
    )
    assert (found["X"], found["R_PLUS"]) == approx((500, 10))
    assert [(row["group"], row["shape"].y) for row in found.rows("LEFT_OUT")] == [
        ("a", 99),
        ("b", 0),
    ]
    assert [row["group"] for row in found.rows("LAWFUL")] == ["a", "b"]


def test_scores_and_the_tradeoff_take_the_share():
    scene = town_and_farm() | {"WEIGHT_FIELD": "people", "COVER_PERCENT": 99}
    found = run("scoresites", "LEFT_OUT", **scene, GOAL=1, SITES=points([(2000, 50), (0, 50)]))
    assert [row["rank"] for row in found.rows("SCORED")] == [2, 1]
    assert (found.rows("SCORED")[1]["loss"], found.row("LEFT_OUT")["name"]) == (approx(0), "Farm")
    assert run("tradeoff", **scene, STEPS=2).rows("SITES")[0]["r_plus"] == approx(50)


def test_several_facilities_for_a_share():
    scene = town_and_farm() | {"WEIGHT_FIELD": "people", "GOAL": 1}
    found = run("locateseveral", "ASSIGNED", **scene, COVER_PERCENT=99, MAX_REACH=60)
    assert (found["NEW_COUNT"], found["R_PLUS"], found["PROVED"]) == (1, approx(50), True)
    assert found.row("FACILITY")["weight"] == 1200
    assert [(row["facility"], row["distance"]) for row in found.rows("ASSIGNED")][-1] == (
        None,
        None,
    )
    assert found.said("One will do, and no other plan with 1 does better")


def test_a_facility_that_adds_nothing_is_said_to():
    found = run("locateseveral", DEMAND=HOMES, PROTECTED=RESERVES, COUNT=3)
    assert "“Shortest reach”" in found.warning("1 facility adds nothing")


def test_the_shortlist_carries_the_parcels_attributes():
    halves = shapely.MultiPolygon([shapely.box(10, 40, 20, 60), shapely.box(-25, 40, -15, 60)])
    shapes = [
        shapely.box(50, 40, 60, 60),
        halves,
        shapely.box(30, 40, 40, 60),
        shapely.box(10, 45, 12, 55),
    ]
    parcels = layer(
        "MultiPolygon", shapes, "", "parcels", name=["P1", "P2", "P3", "P4"], rank=[9, 9, 9, 9]
    )
    found = locate("SHORTLIST", **corridor(), ALLOWED=parcels, SHORTLIST_SIZE=3)
    listed = [
        (row["name"], row["rank"], row["rank_2"], row["loss"]) for row in found.rows("SHORTLIST")
    ]
    assert listed == [("P2", 9, 1, 0), ("P3", 9, 2, approx(800)), ("P1", 9, 3, approx(2400))]
    assert found.said("in allowed “P2” (feature 2)")
    assert "ALLOWED" in locate("SHORTLIST", **corridor()).warning("Shortlist (SHORTLIST) is empty")


@pytest.mark.parametrize("language", ["de_DE", "fr_FR", "en_GB", "de_CH"])
@pytest.mark.parametrize("least", [1788, 17.25])
def test_an_advised_length_reads_back_in_any_locale(language, least):
    former = QLocale()
    QLocale.setDefault(QLocale(language))
    try:
        found = locate(**corridor() | {"DEMAND": points([(-least, 0), (least, 0)])}, MAX_REACH=1)
        advised = found.warning("No site").split("reach is ")[1].split(" map")[0]
        assert QLocale().toDouble(advised) == (least, True)
    finally:
        QLocale.setDefault(former)
