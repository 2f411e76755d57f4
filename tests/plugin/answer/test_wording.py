"""Page one and the message bar speak a planner's words, and every figure in them is true."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from choosing_scenes import CRS, X, Y, at, choose, roads
from pytest import approx
from qgis.core import QgsProcessingContext
from running import (
    EXAMPLES,
    HOMES,
    PARCELS,
    RESERVES,
    SHORTLIST,
    Page,
    corridor,
    layer,
    points,
    polygons,
    run,
    walked,
)

from pushpull.algorithms.answer.choosesites import choosing
from pushpull.algorithms.answer.locate.log import room_at
from pushpull.algorithms.answer.shared.sentences import room_for_better
from pushpull.algorithms.declare import goals, summary
from pushpull.algorithms.reading.sources import without_ids
from pushpull.algorithms.reading.taking import take_source
from pushpull.algorithms.text import Units, percent
from pushpull.solver import Location, Study

METRES = Units("m")
SIREN = {
    "DEMAND": HOMES,
    "PROTECTED": RESERVES,
    "AVOID": [str(EXAMPLES / "schools.geojson")],
    "SETBACKS": "300",
}
HOUSEHOLDS = {"DEMAND": str(EXAMPLES / "households.geojson")}
ROADS = {"SITES": SHORTLIST, "ROADS": str(EXAMPLES / "roads.geojson"), "SPEED_FIELD": "maxspeed"}


@pytest.fixture
def page_one(tmp_path):
    def text(algorithm, **parameters):
        found = run(algorithm, **parameters, REPORT=str(tmp_path / "r.html"))
        whole = Page(found["REPORT"]).text
        return whole[whole.rindex("}") : whole.index("Appendix")]

    return text


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [
        ("locate", SIREN),
        ("locate", SIREN | {"ALLOWED": PARCELS, "MIN_AREA": 9, "MIN_CLEARANCE": 2600}),
        ("locate", SIREN | {"ALLOWED": PARCELS, "GROUP_FIELD": "village"}),
        ("locate", HOUSEHOLDS),
        ("locateseveral", SIREN | {"COUNT": 2, "EFFORT": 1, "CURVE": "memory:"}),
        ("choosesites", SIREN | ROADS | HOUSEHOLDS | {"COUNT": 2}),
        ("scoresites", SIREN | {"SITES": SHORTLIST}),
        ("tradeoff", SIREN | {"STEPS": 6}),
        ("findland", {"ALLOWED": PARCELS, "AVOID": [HOMES], "SETBACKS": 500, "MIN_AREA": 5e4}),
    ],
)
def test_page_one_has_no_margin_id_or_parameter_name(page_one, algorithm, parameters):
    text = page_one(algorithm, **parameters)
    assert "How sure" in text
    solvers_words = (
        r"margin|optimum|\(feature|\(id |\b[A-Z_]{4,}\b|\d,\d{3},\d{3} m²|Weight|\d\.\d{3}\b"
    )
    assert not re.findall(solvers_words, text)


def test_advice_is_on_page_one_by_the_dialogs_titles(page_one):
    text = page_one("locate", **SIREN, MAX_REACH=5)
    assert "What to doNo site obeys the rules. To get one, raise “Maximum reach”" in text


def test_a_rule_costs_metres_and_the_next_parcel_is_the_runner_up(page_one):
    """The free site is (0, 50). The walls are at y = 300 and −200, and the home at (0, 100)."""
    plots = [shapely.box(-9, 80, 9, 90), shapely.box(40, 100, 60, 110)]
    text = page_one("locate", **corridor(), ALLOWED=layer("Polygon", plots, name=["Near", "Far"]))
    assert "The best site is in parcel “Near”, with a reach of 20 map units" in text
    assert "the reach is 30 map units shorter and the clearance is 30 map units smaller." in text
    assert re.search(
        "in parcel “Far”, at .* There the reach is 20 map units longer and the clearance is 20 map "
        "units smaller",
        text,
    )
    # “Near” has the margin 220² − 20², and “Far” a reach of 40 and a clearance of 200.
    lack = math.ceil(10 * (math.sqrt(220**2 - 20**2 + 40**2) - 200)) / 10
    assert f"For as good a balance it would need {lack} map units more clearance." in text


@pytest.mark.parametrize(("bearing", "word"), [(0, "north"), (135, "south-east"), (270, "west")])
@pytest.mark.parametrize(
    ("centre", "crs"), [((179.999, -17), "EPSG:4326"), ((90, -71), "EPSG:3031")]
)
def test_a_site_is_placed_by_a_named_feature_and_the_true_compass(bearing, word, centre, crs):
    """On the polar grid, north at 90° E is to the right."""
    ends = [walked(centre, 0, 0, crs), walked(centre, 800, bearing, crs)]
    demand = points([ends[0], ends[1]], crs, name=["Mill", "Mill"])
    here = points([walked(centre, 300, bearing, crs)], crs)
    found = run("locate", DEMAND=demand, NEAR=[here], WITHIN=0.01)
    said = next(text for text in found.log.infos if text.startswith("The best site"))
    assert re.match(rf"The best site is (299|300|301) m {word} of “Mill” \(demand\)", said)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("goal", [1, 4])
def test_the_runner_up_is_the_best_exchange_of_one_site(page_one, seed, goal):
    random = np.random.default_rng(seed)
    homes, sites, old = (random.uniform(0, 3000, (size, 2)) for size in (30, 7, 1))
    trips = np.linalg.norm(homes[:, None] - np.vstack([sites, old]), axis=2)
    measure = np.max if goal == 1 else np.mean

    def value(chosen):
        return measure(trips[:, [*chosen, 7]].min(axis=1))

    scene = {"DEMAND": at(*homes), "SITES": at(*sites, name=list("abcdefg")), "EXISTING": at(*old)}
    text = page_one("choosesites", **scene, COUNT=2, GOAL=goal)
    named = re.search("candidate sites: “(.)” and “(.)”", text).groups()
    chosen = {"abcdefg".index(name) for name in named}
    neighbours = [c for c in itertools.combinations(range(7), 2) if len(chosen & {*c}) == 1]
    taken, given_up = map("abcdefg".index, re.search("With “(.)” in place of “(.)”", text).groups())
    least = min(map(value, neighbours))
    assert value(chosen - {given_up} | {taken}) == approx(least)
    noun = "longest" if goal == 1 else "mean"
    cost = re.search(rf"in place of[^\n]*the {noun} trip is ([\d,]+) m longer", text)
    assert int(cost[1].replace(",", "") if cost else 0) == round(least) - round(value(chosen))


def test_no_runner_up_is_claimed_that_breaks_the_limit(page_one):
    scene = {"DEMAND": at((0, 0), (900, 0)), "SITES": at((0, 0), (900, 0), (450, 0))}
    text = page_one("choosesites", **scene, COUNT=2, MAX_REACH=100)
    assert "No other candidate was found that could stand in for a chosen one." in text


def test_one_facility_fewer_is_the_runner_up_of_a_plan(page_one):
    homes = at((0, 0), (200, 0), (1000, 0), (1200, 0))
    text = page_one("locateseveral", DEMAND=homes, COUNT=2, GOAL=1)
    assert "With 1, placed by a quick search, the reach is 500 m longer." in text
    fewest = page_one("locateseveral", DEMAND=homes, MAX_REACH=150, GOAL=1, CURVE="memory:")
    assert "With 1, a quick search gets the reach no shorter than 600 m." in fewest
    assert "No fewer than 2 will do, and no other plan with 2 does better." in fewest


def test_the_weight_has_its_own_name(page_one):
    homes = at((0, 0), (10, 0), (900, 0), pupils=[30, 60, 10])
    by_field = page_one("locate", DEMAND=homes, WEIGHT_FIELD="pupils", COVER_PERCENT=90)
    assert "90% of the demand (90 of 100 pupils) within 5 m" in by_field
    town = polygons([shapely.box(X, Y, X + 300, Y + 400)], CRS)
    by_area = page_one("choosesites", DEMAND=town, SITES=at((0, 0)), COUNT=1)
    assert ("all the demand (12 ha)" in by_area, "Served (area)" in by_area) == (True, True)


def test_a_time_is_called_a_trip_and_the_gain_is_not_repeated(page_one):
    scene = {"DEMAND": at((0, 0), (1000, 0)), "SITES": at((877, 0)), "EXISTING": at((0, 0))}
    scene |= {"ROADS": roads([(0, 0), (1000, 0)]), "DEFAULT_SPEED": 3, "COUNT": 1}
    text = page_one("choosesites", **scene)
    assert "Which sites to choose, by travel time" in text
    assert "with a longest trip of 2.5 min." in text  # 123 m at 50 m a minute
    assert not re.findall("(?i)reach|distance", text)
    said = next(text for text in choose(**scene).log.infos if "Choose" in text)
    assert (said.count("mean trip"), said[:40]) == (1, "The mean trip falls from 10 to 1.2 min. ")


@pytest.mark.parametrize("seed", range(20))
def test_the_room_for_a_better_answer_is_never_understated(seed):
    reach, clearance, share = np.random.default_rng(seed).uniform([5, 5, 0], [3000, 3000, 1])
    site = Location("found", 0, 0, reach, clearance, margin=clearance**2 - reach**2, covered=100)

    def room(goal, gap):
        words = room_at(replace(site, gap=gap), goal, METRES)
        return float(re.search(r"at most ([\d,.]+) m", words)[1].replace(",", ""))

    gain = share * reach
    assert 0 <= room(goals.REACH, gain) - gain < 1
    assert 0 <= room(goals.MARGIN, (clearance + gain) ** 2 - clearance**2) - gain < 1
    for goal, gap in itertools.product([goals.MARGIN, goals.REACH], [math.inf, None]):
        assert "cannot be ruled out" in room_at(replace(site, gap=gap), goal, METRES)


def test_the_room_of_a_plan_under_the_margin_is_that_of_its_weakest_facility():
    homes = np.random.default_rng(3).uniform(-900, 900, (60, 2))
    scene = {"DEMAND": at(*homes), "PROTECTED": at(*homes[:9] + 40), "COUNT": 4, "EFFORT": 1}
    found = run("locateseveral", **scene)
    weakest = min(found.rows("FACILITY"), key=lambda row: row["margin"])
    said = next(text for text in found.log.infos if text.startswith("Build"))
    number, more = re.search(r"facility (\d), could gain at most as much as (\S+) m", said).groups()
    margins = [(weakest["r_minus"] + float(more) - x) ** 2 - weakest["r_plus"] ** 2 for x in (1, 0)]
    assert (int(number), margins[0] < found["BOUND"] <= margins[1]) == (weakest["facility"], True)


def test_the_room_of_a_share_and_a_clearance_lies_above():
    covered = summary.Figure(summary.COVERED, 80, METRES)
    assert room_for_better(goals.COVERAGE, covered, 81.21).endswith(
        "at most 1.3 percentage points higher"
    )
    clearance = summary.Figure(summary.CLEARANCE, 500, METRES)
    assert room_for_better(goals.CLEARANCE, clearance, 507.01).endswith("most 8 m greater")


def test_figures_have_the_precision_that_layers_bear():
    lengths = [METRES.length(value) for value in (1901.6, 524.34, 52.43, 0.004321)]
    assert lengths == ["1,902 m", "524 m", "52.4 m", "0.00432 m"]
    assert [Units("min").length(value) for value in (2.524, 13.86, 0.254)] == [
        "2.5 min",
        "13.9 min",
        "0.25 min",
    ]
    assert [percent(value) for value in (8.212, 99.99, 100, 0.047)] == [
        "8.2%",
        "99.9%",
        "100%",
        "0.047%",
    ]
    areas = [METRES.area(value) for value in (3_371_400, 284_720, 946.98)]
    assert areas == ["3.37 km²", "28.5 ha", "947 m²"]
    assert METRES.exact(300.4) == "300.4 m"


@pytest.mark.parametrize(
    ("ids", "plain"),
    [
        ([1], "1 feature (“a (old), 7”)"),
        ([1, 2], "2 features (such as “a (old), 7”)"),
        (range(1, 80), "79 features (such as “a (old), 7”)"),
        ([3, 4], "2 features"),
    ],
)
def test_ids_are_taken_out_of_a_list_of_features(ids, plain):
    named = points([(k, 0) for k in range(80)], name=["a (old), 7", "b", *[""] * 78])
    source = take_source(named, "", QgsProcessingContext())
    assert without_ids(f"It has {source.names_of(ids)} (or so).") == f"It has {plain} (or so)."
    assert without_ids(f"{source.name_of(1)} is far.") == "“a (old), 7” is far."


def test_a_tradeoff_is_not_called_proved_for_a_share_of_polygons(page_one):
    town = polygons([shapely.box(0, 50, 100, 150)])
    scene = corridor() | {"DEMAND": town, "STEPS": 2}
    assert "proved best" in page_one("tradeoff", **scene)
    assert "proved" not in page_one("tradeoff", **scene, COVER_PERCENT=90)


def test_a_runner_up_that_strands_demand_is_not_preferred_for_its_short_trips(page_one):
    """Two islands. Only “a” is on the first, so it cannot give way to “c”."""
    network = roads([(0, 0), (900, 0)], [(5000, 0), (5900, 0)])
    sites = at((400, 0), (5000, 0), (5900, 0), name=list("abc"))
    homes = at((0, 0), (5000, 0), (5000, 0), (5900, 0))
    text = page_one("choosesites", DEMAND=homes, SITES=sites, ROADS=network, COUNT=2)
    assert "With “c” in place of “b”, the mean trip is 225 m longer" in text


def test_the_runner_up_has_the_clearance_of_all_its_sites(page_one):
    sites = at((0, 100), (1000, 500), (1000, 900), name=list("abc"))
    scene = {"DEMAND": at((0, 100), (1000, 500)), "SITES": sites, "PROTECTED": at((0, 0))}
    text = page_one("choosesites", **scene, COUNT=2, GOAL=1)
    assert (
        "With “c” in place of “b”, the longest trip is 400 m longer and the mean trip is " in text
    )
    assert "the clearance is" not in text


def test_what_is_not_proved_is_not_called_so(page_one, monkeypatch):
    def doubting(method, **doubts):
        original = getattr(Study, method)
        monkeypatch.setattr(Study, method, lambda *a, **k: replace(original(*a, **k), **doubts))

    homes = at((0, 0), (1000, 0), (2000, 0))
    doubting("locate_several", least_count=2)
    plan = page_one("locateseveral", DEMAND=homes, MAX_REACH=100)
    assert "Fewer than 3 may do, but not fewer than 2" in plan
    doubting("locate", proved=False, gap=12.2)
    site = page_one("locate", DEMAND=homes)
    assert "best site that was found, and the reach could be at most 13 m shorter." in site
    assert "is proved" not in site


def test_proposed_sites_are_set_against_the_first_and_the_best_anywhere(page_one):
    sites = at((800, 0), (550, 0), name=["Far", "Near"])
    text = page_one("scoresites", DEMAND=at((0, 0), (1000, 0)), SITES=sites)
    assert "The best of 2 proposed sites is “Near”, with a reach of 550 m." in text
    assert "anywhere, the reach is 50 m longer." in text
    assert "The second is “Far”. There the reach is 250 m longer." in text
    barred = page_one("scoresites", DEMAND=at((0, 0)), SITES=sites, AVOID=[sites], SETBACKS=9)
    assert "none keeps the rules. The best of them is “Near”" in barred
    assert ("Setback from “demand”" in barred, "which breaks" in barred) == (True, False)


def test_the_best_balance_is_set_against_the_nearest_site(page_one):
    text = page_one("tradeoff", **corridor(), STEPS=3)
    assert "the clearance is 50 map units greater and the reach is 50 map units longer" in text


def test_the_rule_that_takes_most_land_is_named(page_one):
    plot, pond, marsh = (
        layer("Polygon", [shapely.box(X + west, Y, X + east, Y + 100)], CRS, name)
        for west, east, name in [(0, 1000, "plot"), (0, 100, "pond"), (700, 1000, "marsh")]
    )
    text = page_one("findland", ALLOWED=plot, AVOID=[pond, marsh])
    assert "The strictest is: Not inside “marsh”. By itself it rules out 3 ha." in text


def test_a_large_choice_tries_only_the_site_that_serves_least_or_none(page_one, monkeypatch):
    homes = at((0, 0), (0, 0), (1000, 0))
    sites = at((0, 0), (1000, 0), (10, 0), (700, 0), name=list("abcd"))
    scene = {"DEMAND": homes, "SITES": sites, "COUNT": 2}
    assert "With “c” in place of “a”" in page_one("choosesites", **scene)
    monkeypatch.setattr(choosing, "MOST_COSTS", 12)
    assert "With “d” in place of “b”" in page_one("choosesites", **scene)
    monkeypatch.setattr(choosing, "MOST_COSTS", 11)
    assert "It is not worked out for so many trips." in page_one("choosesites", **scene)
