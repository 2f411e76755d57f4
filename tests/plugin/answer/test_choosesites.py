"""Choosing among candidates: by straight line, along roads, and from a table."""

import numpy as np
import pytest
from pytest import approx
from qgis import processing
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication
from running import (
    EXAMPLES,
    HOMES,
    PARCELS,
    RESERVES,
    Page,
    layer,
    points,
    polygons,
    refusal,
    run,
    saved,
)
from scipy.sparse.csgraph import floyd_warshall
from shapely import LineString, box

from pushpull.algorithms.answer.choosesites import graph, question

X, Y, CRS = 500_000, 5_500_000, "EPSG:32633"
TABLE = dict(zip(("COSTS_DEMAND_FIELD", "COSTS_SITE_FIELD", "COSTS_FIELD"), "abc", strict=True))
TABLE |= {"DEMAND_ID_FIELD": "id", "SITE_ID_FIELD": "id"}


def at(*places, **columns):
    return points(np.add(places, (X, Y)), CRS, **columns)


def roads(*lines, **columns):
    return layer(
        "LineString", [LineString(np.add(xy, (X, Y))) for xy in lines], CRS, "roads", **columns
    )


def choose(*outputs, **parameters):
    return run("choosesites", *outputs, **{"COUNT": 1} | parameters)


def trips(found):
    return [row["distance"] for row in found.rows("ASSIGNED")]


def table(*rows):
    a, b, c = map(list, zip(*rows, strict=True))
    return layer("None", [None] * len(rows), "", "costs", a=a, b=b, c=c)


def test_each_goal_picks_its_own_candidate_and_the_layers_agree(tmp_path):
    scene = {"DEMAND": at((0, 0), (100, 0), (1000, 0), people=[5, 2, 1]), "WEIGHT_FIELD": "people"}
    scene["SITES"] = at((0, 0), (500, 0), (50, 0), (-300, 0), name=list("abcd"), mean=[0, 0, 0, 0])
    scene["PROTECTED"] = at((900, 0))
    for goal, name in ((0, "b"), (1, "b"), (3, "d")):
        assert choose(**scene, GOAL=goal).row("FACILITY")["name"] == name
    assert choose(**scene, GOAL=2, MAX_REACH=60).row("FACILITY")["name"] == "c"
    found = choose("ASSIGNED", "LINES", **scene, REPORT=str(tmp_path / "r.html"))
    site = found.row("FACILITY")
    assert (site["name"], site["source_id"], site["served"], site["weight"]) == ("a", 1, 3, 8)
    assert (site["r_plus"], site["mean_2"], site["r_minus"]) == approx((1000, 150, 900))
    assert [found[k] for k in ("MEAN", "BOUND", "R_PLUS", "COVERED", "PROVED")] == approx(
        [150, 150, 1000, 100, True]
    )
    assert trips(found) == [row["shape"].length for row in found.rows("LINES")] == [0, 100, 1000]
    assert "proved best" in Page(found["REPORT"]).text


def test_unlawful_candidates_are_counted_by_rule_and_existing_ones_serve():
    scene = {"DEMAND": at((0, 0), (1000, 0)), "EXISTING": at((1000, 10))}
    plots = [box(X + x - 5, Y - 5, X + x + 5, Y + 5) for x in (0, 50, 200, 5000)]
    rules = {"AVOID": [at((0, 0))], "SETBACKS": "100", "NEAR": [at((0, 0))], "WITHIN": "2 km"}
    found = choose(**scene, **rules, SITES=polygons(plots, CRS))
    assert found.said(
        "Dropped 3 of 4 candidates as unlawful: 2 break Layers to avoid (AVOID), 1 break"
    )
    assert [(r["existing"], r["r_plus"]) for r in found.rows("FACILITY")] == [
        (False, 200),
        (True, 10),
    ]
    none = choose(DEMAND=scene["DEMAND"], **rules, SITES=at((0, 0)))
    assert (none["STATUS"], none["MEAN"]) == ("no_site", None)
    assert "relax Layers to avoid" in none.warning("No candidate is lawful")


@pytest.mark.parametrize("name", ["choosesites", "locateseveral"])
def test_a_count_of_0_asks_for_the_fewest(name):
    scene = {"DEMAND": at((0, 0), (100, 0), (1000, 0)), "SITES": at((50, 0), (500, 0), (990, 0))}
    found = run(name, **scene, COUNT=0, MAX_REACH=60)
    assert (found["NEW_COUNT"], found["LEAST_COUNT"], found["PROVED"]) == (2, 2, True)
    assert "to find the fewest" in refusal(name, **scene, COUNT=0)
    short = run(name, **scene, COUNT=1, MAX_REACH=60)
    assert "at least 2 are needed" in short.warning("cannot cover")


def test_polygons_are_served_whole_by_straight_lines_and_by_a_point_on_roads():
    scene = {
        "DEMAND": polygons([box(X, Y, X + 600, Y + 800)], CRS),
        "SITES": at((0, 0), (300, 400)),
    }
    straight = choose("ASSIGNED", "LINES", **scene, GOAL=1)
    assert (straight["R_PLUS"], straight["PROVED"]) == (approx(500), True)
    by_road = choose("ASSIGNED", "LINES", **scene, ROADS=roads([(0, 0), (300, 400)]))
    assert by_road.said("stands for one point inside it")
    assert (by_road["R_PLUS"], by_road.row("ASSIGNED")["shape"].area) == approx(
        (0, 480_000), abs=1e-3
    )


def test_a_bridge_is_no_junction_and_legs_count():
    lines = [(-500, 0), (500, 0)], [(0, -500), (0, 500)], [(500, 0), (0, 500)]
    found = choose(DEMAND=at((30, -400)), SITES=at((-400, 20)), ROADS=roads(*lines))
    assert found["R_PLUS"] == approx(20 + 900 + 500 * 2**0.5 + 900 + 30)


@pytest.mark.parametrize("sites", [1, 9], ids=["from the sites", "from the demand"])
@pytest.mark.parametrize("seed", range(4))
def test_one_way_streets_and_speeds_against_all_shortest_paths(seed, sites, monkeypatch):
    """The points lie on junctions and in the middles of streets, some of which are drawn twice."""
    monkeypatch.setattr(graph, "FEW_SOURCES", 99 * (seed % 2))
    random, places = np.random.default_rng(seed), np.argwhere(np.ones((7, 7))) * 100
    streets = [
        (k, k + step, k + 2 * step)
        for k in range(49)
        for step in (1, 7)
        if not (places[k] % 200).any() and places[k][int(step == 1)] < 600
    ]
    streets += streets[:5]
    ways, speeds = (
        random.choice(["yes", "-1", "no", ""], len(streets)).tolist(),
        random.choice([20, 50], len(streets)),
    )
    ways[-5:], speeds[-5:] = ways[:5], speeds[:5]
    minutes = np.full((49, 49), np.inf)
    for (a, b, c), way, speed in zip(streets, ways, speeds, strict=True):
        for tail, head in [(a, b), (b, c)] * (way != "-1") + [(b, a), (c, b)] * (way != "yes"):
            minutes[tail, head] = 6 / speed
    on_roads = random.permutation(np.unique(streets))
    homes, depots = on_roads[:6], on_roads[5 : 5 + sites]
    expected = floyd_warshall(minutes)[np.ix_(depots, homes)].min(axis=0)
    network = roads(
        *(places[[a, c]] for a, _, c in streets[:-5]),
        *(places[list(s)] for s in streets[-5:]),
        oneway=ways,
        maxspeed=[f"{v} km/h" for v in speeds],
    )
    travel = {"ROADS": network, "DIRECTION_FIELD": "oneway", "SPEED_FIELD": "maxspeed"}
    found = choose(
        "ASSIGNED", DEMAND=at(*places[homes]), SITES=at(*places[depots]), COUNT=sites, **travel
    )
    assert [np.inf if trip is None else trip for trip in trips(found)] == approx(expected, abs=1e-6)
    assert any("any way to" in text for text in found.log.warnings) == np.isinf(expected).any()


def test_speeds_that_are_missing_and_limits_that_do_not_fit():
    network = roads(
        [(0, 0), (1609.344, 0)],
        [(1609.344, 0), (2609.344, 0)],
        v=["30 mph", "none"],
        way=["F", "no"],
    )
    scene = {"DEMAND": at((2609.344, 100)), "SITES": at((0, 0)), "ROADS": network, "COUNT": 1}
    timed = scene | {"SPEED_FIELD": "v", "DEFAULT_SPEED": 60}
    assert choose(**timed, MAX_COST=3.2)["R_PLUS"] == approx(2 + 1 + 0.1)
    assert "MAX_COST" in choose(**timed, MAX_COST=3).warning("No lawful site is within reach")
    for asked, words in (
        (scene | {"SPEED_FIELD": "v"}, "Give a Default speed"),
        (scene | {"DIRECTION_FIELD": "way"}, "has “f” in its One-way field"),
        (scene | {"MAX_COST": 5}, "Give Maximum reach (MAX_REACH) in its place"),
        (timed | {"MAX_REACH": 5}, "Give Maximum cost (MAX_COST) in its place"),
        (timed | {"GOAL": 0, "PROTECTED": at((9, 9))}, "needs trips in metres"),
        (timed | {"ROADS": None, "SPEED_FIELD": None}, "Roads (ROADS) is not given"),
        (scene | {"ROADS": at((0, 0))}, "holds no lines"),
    ):
        assert words in refusal("choosesites", **asked)


def test_scraps_and_long_legs_are_warned_of():
    network = roads([(0, 0), (9000, 0)], [(5000, 700), (5050, 700)])
    found = choose(DEMAND=at((5000, 690)), SITES=at((0, 0)), ROADS=network)
    assert found["R_PLUS"] == approx(5690)
    assert "(id 2)" in found.warning("scraps")
    assert "up to 690 m" in found.warning("from a road")


def test_the_advice_for_lines_that_cross_without_connecting_connects_them():
    if not QgsApplication.processingRegistry().providerById("native"):
        QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    lines = [[(k + 0.3, -10), (k, 310)] for k in range(0, 400, 100)]
    grid = roads(*lines, *(np.flip(line, axis=1) for line in lines))
    scene = {"DEMAND": at((300, 300)), "SITES": at((0, 0))}
    assert "Split with lines" in choose(**scene, ROADS=grid).warning("seldom connect")
    split = processing.run(
        "native:splitwithlines", {"INPUT": grid, "LINES": grid, "OUTPUT": "memory:"}
    )
    found = choose(**scene, ROADS=split["OUTPUT"])
    assert (found["R_PLUS"], found.log.warnings) == (approx(600, abs=2), [])


def test_a_table_is_matched_across_types_and_gaps_are_unreachable():
    scene = {
        "DEMAND": at((0, 0), (1, 0), (2, 0), id=["007", "8.50", "x"]),
        "SITES": at((0, 0), (9, 9), id=[1, 2]),
    }
    rows = (7.0, "01", 50.0), (7.0, "2", 3.0), (8.5, "01", None), (8.5, "2", 4.0), (99.0, "2", 0.0)
    found = choose("ASSIGNED", **scene, **TABLE, COSTS=table(*rows))
    assert (found.row("FACILITY")["id"], trips(found), found["MEAN"]) == (2, [3, 4, None], 3.5)
    assert found["COVERED"] == approx(200 / 3)
    assert "“99.0”" in found.warning("match nothing")
    assert "“x”" in found.warning("table of costs lacks")
    assert "(id 3" in found.warning("any way to")
    standing = choose(
        **scene | {"SITES": at((0, 0), id=[1])},
        **TABLE,
        COSTS=table(*rows),
        EXISTING=at((9, 9), id=["2"]),
    )
    assert (standing["NEW_COUNT"], standing["MEAN"]) == (0, 3.5)


@pytest.mark.parametrize(
    ("ids", "rows", "words"),
    [
        ([1, 1], [(1, 5, 1.0)], "repeats the ids “1”"),
        ([1, 2], [(1, 5, -1.0), (2, 5, 1.0)], "negative costs, from “5” to “1”"),
        ([1, 2], [(1, 5, 1.0), (1, 5, 2.0)], "repeats pairs with other costs, from “5” to “1”"),
        ([1, 2], [(1, 5, "far")], "no plain numbers"),
        ([1, 2], [(5, 1, 1.0)], "not swapped"),
    ],
)
def test_a_faulty_table_is_named(ids, rows, words):
    scene = {"DEMAND": at((0, 0), (1, 0), id=ids), "SITES": at((0, 0), id=[5]), "COUNT": 1}
    assert words in refusal("choosesites", **scene, **TABLE, COSTS=table(*rows))


def test_ids_that_differ_only_as_text_stay_apart():
    scene = {"DEMAND": at((0, 0), (1, 0), id=["1", "01"]), "SITES": at((0, 0), id=["s"])}
    assert trips(
        choose("ASSIGNED", **scene, **TABLE, COSTS=table(("01", "s", 2.0), ("1", "s", 1.0)))
    ) == [1, 2]


def test_accents_match_however_they_are_stored_and_na_is_unreachable():
    scene = {"DEMAND": at((0, 0), (1, 0), id=["B\u00fchl", "Aue"]), "SITES": at((0, 0), id=["s"])}
    costs = table(("Bu\u0308hl", "s", "2,5"), ("Aue", "s", "NA"))
    assert trips(choose("ASSIGNED", **scene, **TABLE, COSTS=costs)) == [2.5, None]


def test_no_output_replaces_the_roads_or_the_table(tmp_path):
    place = saved(table((1, 1, 1.0)), tmp_path / "costs.csv")
    scene = {"DEMAND": at((0, 0), id=[1]), "SITES": at((0, 0), id=[1]), "COUNT": 1}
    assert "also the file of Table of costs" in refusal(
        "choosesites", **scene, **TABLE, COSTS=place, CURVE=place
    )


@pytest.mark.parametrize(
    "suffix", ["gpkg", "sqlite", "csv", "xlsx", "ods", "geojson", "gml", "fgb", "dbf", "shp", "kml"]
)
def test_the_curve_is_written_whole_or_refused(tmp_path, suffix):
    asked = {"DEMAND": at((0, 0), (100, 0)), "COUNT": 2, "CURVE": str(tmp_path / f"c.{suffix}")}
    if suffix in ("sqlite", "fgb", "dbf", "shp", "kml"):
        assert "a table without geometry" in refusal("locateseveral", **asked)
    else:
        assert [float(row["r_plus"]) for row in run("locateseveral", **asked).rows("CURVE")] == [
            50,
            0,
        ]


def test_too_many_pairs_are_refused_with_the_cure(monkeypatch):
    monkeypatch.setattr(question, "MOST_PAIRS", 200)
    assert "Keep at most 2 Candidate sites" in refusal(
        "choosesites", DEMAND=HOMES, SITES=PARCELS, COUNT=1
    )


@pytest.mark.parametrize(
    ("name", "asked", "measure"),
    [
        ("choosesites", {"COUNT": 5, "ROADS": str(EXAMPLES / "roads.geojson")}, "mean"),
        ("choosesites", {"COUNT": 4, "GOAL": 3}, "r_plus"),
        ("choosesites", {"COUNT": 0, "MAX_REACH": 1200}, "r_plus"),
        ("locateseveral", {"COUNT": 4, "GOAL": 1}, "r_plus"),
        ("locateseveral", {"COUNT": 3}, "margin"),
        ("locateseveral", {"COUNT": 3, "GOAL": 2, "MAX_REACH": 300}, "covered"),
        ("locateseveral", {"MAX_REACH": 100, "GOAL": 1, "EFFORT": 3}, "r_plus"),
    ],
    ids=str,
)
def test_the_curve_never_worsens_and_ends_in_the_plan(tmp_path, name, asked, measure):
    scene = {"DEMAND": HOMES, "PROTECTED": RESERVES, "SITES": PARCELS}
    found = run(
        name, **scene, **asked, CURVE=str(tmp_path / "c.csv"), REPORT=str(tmp_path / "r.html")
    )
    rows, sign = found.rows("CURVE"), -1 if measure in ("mean", "r_plus") else 1
    counts, values = ([float(row[key]) for row in rows] for key in ("count", measure))
    assert list(rows[0]) == ["count", "r_plus", "covered", "margin", "mean", "bound", "shape"]
    assert (counts[0], counts[-1], len(counts)) == (
        1,
        found["NEW_COUNT"],
        min(found["NEW_COUNT"], 20),
    )
    assert (sign * np.diff(values) >= 0).all()
    assert values[-1] == approx(found[measure.upper()])
    if asked.get("COUNT") and asked.get("GOAL") != 3:
        one = run(name, **scene, **asked | {"COUNT": 1})[measure.upper()]
        assert values[0] == approx(one)
        assert all(
            sign * (float(row["bound"]) - value) >= -1e-6
            for row, value in zip(rows, values, strict=True)
        )
    assert Page(found["REPORT"]).tags.count("polyline") == 2
