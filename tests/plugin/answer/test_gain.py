"""What the existing facilities achieve alone, and the gain that the answer leads with."""

import math

import pytest
from choosing_scenes import CRS, X, Y, at, choose, roads
from pytest import approx
from running import Page, polygons, run
from shapely import box

BOTH = pytest.mark.parametrize("name", ["choosesites", "locateseveral"])


def street(**more):
    homes = at((0, 0), (100, 0), (900, 0), (1000, 0), people=[1, 1, 1, 7])
    scene = {"DEMAND": homes, "WEIGHT_FIELD": "people", "EXISTING": at((0, 0))}
    return scene | {"SITES": at((950, 0), (500, 0)), "COUNT": 1, "GOAL": 1} | more


def before(found):
    return found["R_PLUS_BEFORE"], found["COVERED_BEFORE"]


def answer(found):
    return next(text for text in found.log.infos if "the plan serves" in text.lower())


def test_the_mean_trip_falls_in_the_log_and_the_report(tmp_path):
    scene = street(GOAL=4, ROADS=roads([(0, 0), (1000, 0)]), DEFAULT_SPEED=6)
    found = choose(**scene, REPORT=str(tmp_path / "r.html"))
    assert (found["MEAN_BEFORE"], *before(found)) == approx((8, 10, 100))
    assert answer(found).startswith("The mean trip falls from 8 to 0.5 min.")
    assert "The mean trip falls from 8 to 0.5 min." in Page(found["REPORT"]).text


@BOTH
@pytest.mark.parametrize(
    ("asked", "expected", "sentence"),
    [
        ({}, (1000, 100), "The longest trip falls from 1,000 to 100 m."),
        ({"COVER_PERCENT": 30}, (900, 30), "The longest trip falls from 900 to"),
        (
            {"MAX_REACH": 200},
            (1000, 20),
            "The longest trip falls from 1,000 to 100 m, and the covered share rises from 20% to",
        ),
        ({"MAX_REACH": 200, "GOAL": 2}, (100, 20), "The covered share rises from 20% to 100%."),
        ({"MAX_REACH": 200, "COUNT": 0}, (1000, 20), "The covered share rises from 20% to 100%."),
        ({"MAX_REACH": 1000, "COUNT": 0}, (1000, 100), "The covered share stays at 100%."),
    ],
    ids=str,
)
def test_each_goal_is_compared_in_its_own_measure(name, asked, expected, sentence):
    found = run(name, **street(**asked))
    assert before(found) == approx(expected)
    if name == "locateseveral":
        sentence = sentence.replace("longest trip", "reach")
    assert answer(found).startswith(sentence)


@BOTH
def test_the_values_are_empty_without_existing_facilities_and_given_without_a_plan(name):
    assert before(run(name, **street(EXISTING=None))) == (None, None)
    found = run(name, **street(MAX_REACH=10))
    assert (found["STATUS"], before(found)) == ("no_site", approx((1000, 10)))
    nobody = run(name, **street(EXISTING=at((5000, 0)), MAX_REACH=60, GOAL=2))
    assert before(nobody) == (None, 0)


def test_the_mean_of_a_share_counts_only_the_weight_that_is_needed():
    assert choose(**street(GOAL=4, COVER_PERCENT=50))["MEAN_BEFORE"] == approx(3000 / 5)


def test_trips_are_not_compared_if_some_had_no_way_before():
    network = roads([(0, 0), (100, 0)], [(900, 0), (1000, 0)])
    found = choose(**street(GOAL=4, ROADS=network))
    assert (found["MEAN_BEFORE"], *before(found)) == approx((50, 100, 20))
    assert answer(found).startswith("The covered share rises from 20% to 100%.")
    longer = choose(**street(GOAL=4, ROADS=network, SITES=at((900, 0)), MAX_REACH=500))
    assert longer["MEAN"] > longer["MEAN_BEFORE"]
    assert answer(longer).startswith("The covered share rises from 20% to 100%.")


@BOTH
def test_polygons_are_measured_whole(name):
    square = {"DEMAND": polygons([box(X, Y, X + 1000, Y + 1000)], CRS), "WEIGHT_FIELD": None}
    whole = run(name, **street(**square))
    assert before(whole) == approx((1000 * 2**0.5, 100))
    most = run(name, **street(**square, GOAL=2, MAX_REACH=600))
    assert before(most) == approx((600, 100 * math.pi * 0.36 / 4))
    limited = run(name, **street(**square, MAX_REACH=900))
    assert before(limited) == approx((1000 * 2**0.5, 100 * math.pi * 0.81 / 4))
    half = run(name, **street(**square, COVER_PERCENT=50))
    assert before(half) == approx((1000 * (2 / math.pi) ** 0.5, 50), rel=1e-5)
    if name == "choosesites":
        assert whole["MEAN_BEFORE"] == approx(1000 * (2**0.5 + math.asinh(1)) / 3)
        assert most["MEAN_BEFORE"] == approx(400)
