"""Choosing among candidates: the goals, the rules, the outputs and the size limit."""

import numpy as np
import pytest
from choosing_scenes import CRS, TABLE, X, Y, at, choose, roads, table, trips
from pytest import approx
from running import (
    EXAMPLES,
    HOMES,
    PARCELS,
    RESERVES,
    Log,
    Page,
    polygons,
    refusal,
    run,
    saved,
)
from shapely import box

from pushpull.algorithms.answer.choosesites import size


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


def test_too_many_pairs_are_refused_before_any_layer_is_read(monkeypatch):
    monkeypatch.setattr(size, "MOST_PAIRS", 200)
    log = Log()
    message = refusal("choosesites", DEMAND=HOMES, SITES=PARCELS, COUNT=1, log=log)
    assert "Keep at most 2 Candidate sites" in message
    assert not any("features" in text for text in log.infos)


def test_only_the_lawful_candidates_count_against_the_limit(monkeypatch):
    monkeypatch.setattr(size, "MOST_PAIRS", 4)
    scene = {"DEMAND": at((0, 0), (1, 0)), "SITES": at((0, 0), (50, 0), (900, 0)), "COUNT": 1}
    scene["NEAR"] = [at((0, 0))]
    assert choose(**scene, WITHIN="100")["MEAN"] == approx(0.5)
    assert "Keep at most 2" in refusal("choosesites", **scene, WITHIN="1000")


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
