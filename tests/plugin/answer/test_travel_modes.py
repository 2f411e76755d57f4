"""What TRAVEL makes of OpenStreetMap's tags."""

import json
import re

import pytest
from choosing_scenes import at, choose, roads, trip
from package import ROOT
from pytest import approx
from running import geodesic, points, refusal, saved

from pushpull.algorithms.answer.choosesites.roads import modes

CAR, FOOT, BICYCLE = 2, 4, 6  # the distances; one less is the time
SHORT, LONG = 1000, 3000
BLOCK = [(0, 0), (1000, 0)], [(0, 0), (0, 1000), (1000, 1000), (1000, 0)]


def as_fields(*tag_sets):
    keys = {key for tags in tag_sets for key in tags}
    return {key.replace(":", "_"): [tags.get(key, "") for tags in tag_sets] for key in keys}


def as_hstore(*tag_sets):
    texts = [
        ",".join(f'"{k}"=>"{v}"' for k, v in tags.items() if k != "highway") for tags in tag_sets
    ]
    return {"highway": [tags.get("highway", "") for tags in tag_sets], "other_tags": texts}


def as_json(*tag_sets):
    return {"tags": [json.dumps(tags) for tags in tag_sets]}


def block(tags, store=as_hstore):
    """A short way with these tags, and a long way round by a street."""
    pairs = dict(tag.split("=") for tag in tags.split())
    return roads(*BLOCK, **store(pairs, {"highway": "residential"}))


@pytest.mark.parametrize("store", [as_fields, as_hstore, as_json])
@pytest.mark.parametrize(
    ("tags", "users"),
    [
        ("highway=primary_link", {CAR, FOOT, BICYCLE}),
        ("highway=motorway", {CAR}),
        ("highway=trunk motorroad=yes", {CAR}),
        ("highway=steps", {FOOT}),
        ("highway=steps bicycle=yes", {FOOT}),
        ("highway=footway", {FOOT}),
        ("highway=footway access=yes", {FOOT}),
        ("highway=footway bicycle=designated", {FOOT, BICYCLE}),
        ("highway=cycleway", {BICYCLE}),
        ("highway=cycleway foot=yes", {FOOT, BICYCLE}),
        ("highway=track motor_vehicle=yes", {CAR, FOOT, BICYCLE}),
        ("highway=construction foot=yes", set()),
        ("waterway=river", set()),
        ("highway=service access=private", set()),
        ("highway=service access=no foot=yes", {FOOT}),
        ("highway=service access=destination", {CAR, FOOT, BICYCLE}),
        ("highway=service service=emergency_access", {FOOT, BICYCLE}),
        ("highway=tertiary vehicle=no", {FOOT}),
        ("highway=tertiary motor_vehicle=agricultural;forestry", {FOOT, BICYCLE}),
        ("highway=tertiary motor_vehicle=no motorcar=yes", {CAR, FOOT, BICYCLE}),
        ("highway=tertiary foot=no bicycle=use_sidepath", {CAR}),
    ],
)
def test_each_mode_keeps_to_the_ways_that_it_may_use(tags, users, store):
    for travel in (CAR, FOOT, BICYCLE):
        found = trip((0, 0), (1000, 0), block(tags, store), TRAVEL=travel)
        assert found["R_PLUS"] == approx(SHORT if travel in users else LONG)


@pytest.mark.parametrize(
    ("tags", "may_go_back"),
    [
        ("highway=primary oneway=yes", {FOOT}),
        ("highway=primary junction=roundabout", {FOOT}),
        ("highway=primary junction=circular oneway=no", {CAR, FOOT, BICYCLE}),
        ("highway=motorway", set()),
        ("highway=motorway oneway=no", {CAR}),
        ("highway=primary oneway=yes oneway:bicycle=no", {FOOT, BICYCLE}),
        ("highway=primary oneway=yes cycleway=opposite_lane", {FOOT, BICYCLE}),
        ("highway=primary oneway:motor_vehicle=yes", {FOOT, BICYCLE}),
        ("highway=primary oneway:foot=yes", {CAR, BICYCLE}),
    ],
)
def test_who_must_keep_to_one_way(tags, may_go_back):
    assert trip((0, 0), (1000, 0), block(tags), TRAVEL=CAR)["R_PLUS"] == approx(SHORT)
    for travel in (CAR, FOOT, BICYCLE):
        found = trip((1000, 0), (0, 0), block(tags), TRAVEL=travel)
        assert found["R_PLUS"] == approx(SHORT if travel in may_go_back else LONG)


@pytest.mark.parametrize("name", ["motorway", "motorway_link"])
def test_nobody_joins_a_motorway_from_the_verge(name):
    network = block(f"highway={name}")
    assert trip((300, 10), (1000, 0), network, TRAVEL=CAR)["R_PLUS"] == approx(300 + 10 + 1000)
    assert trip((300, 10), (1000, 0), network)["R_PLUS"] == approx(10 + 700)


@pytest.mark.parametrize(
    ("tags", "travel", "speed"),
    [
        ("highway=secondary", 1, 50),
        ("highway=secondary_link", 1, 30),
        ("highway=secondary maxspeed=100", 1, 80),
        ("highway=secondary maxspeed=50", 1, 35),
        ("highway=secondary maxspeed=0", 1, 50),
        ("highway=secondary maxspeed=none", 1, 50),
        ("highway=secondary maxspeed=100", 3, 5),
        ("highway=steps", 3, 3),
        ("highway=secondary maxspeed=100", 5, 15),
        ("highway=footway bicycle=yes", 5, 10),
        ("highway=footway bicycle=dismount", 5, 5),
    ],
)
def test_a_time_is_in_minutes_at_the_speed_of_the_limit_or_the_class(tags, travel, speed):
    found = trip((0, 0), (1000, 0), block(tags), TRAVEL=travel, MAX_COST=99)
    assert (found["R_PLUS"], found.log.warnings) == (approx(60 / speed), [])


def test_no_home_joins_a_tunnel_below_it_and_a_site_that_does_is_named():
    network = block("highway=service tunnel=yes")
    to_home = trip((0, 10), (300, 10), network, TRAVEL=FOOT)
    assert (to_home["R_PLUS"], to_home.log.warnings) == (approx(300), [])
    from_site = trip((700, 10), (1000, 10), network, TRAVEL=FOOT)
    assert from_site["R_PLUS"] == approx(10 + 300 + 10)
    assert "SITES" in from_site.warning("in a tunnel")


def test_the_speeds_of_cars_are_not_given_to_walkers_unsaid():
    network = roads(*BLOCK, highway=["primary"] * 2, maxspeed=[60, 60])
    found = trip((0, 0), (1000, 0), network, TRAVEL=3, SPEED_FIELD="maxspeed")
    assert "60 km/h, which is much for walking" in found.warning("SPEED_FIELD")


def test_classes_of_another_scheme_are_warned_of():
    network = roads(*BLOCK, FCLASS=["Local", "Primary"])
    assert "local. To travel" in trip((0, 0), (9, 0), network, TRAVEL=CAR).warning("does not use")
    assert trip((0, 0), (1000, 0), network)["R_PLUS"] == approx(SHORT)


def test_a_time_takes_the_quickest_way_and_a_distance_the_shortest():
    network = roads(*BLOCK, fclass=["living_street", "primary"])
    assert trip((0, 0), (1000, 0), network, TRAVEL=1)["R_PLUS"] == approx(3)
    assert trip((0, 0), (1000, 0), network, TRAVEL=CAR, MAX_REACH=2000)["R_PLUS"] == approx(SHORT)


def test_fields_that_the_user_names_win():
    columns = {"highway": ["primary"] * 2, "oneway": ["yes", ""], "maxspeed": [100, 100]}
    network = roads(*BLOCK, **columns, way=["B", "B"], v=[30, 0])
    back = {"start": (1000, 0), "end": (0, 0), "network": network}
    assert trip(**back, TRAVEL=CAR)["R_PLUS"] == approx(LONG)
    assert trip(**back, TRAVEL=CAR, DIRECTION_FIELD="way")["R_PLUS"] == approx(SHORT)
    assert trip(**back, TRAVEL=1, DIRECTION_FIELD="way", SPEED_FIELD="v")["R_PLUS"] == approx(2)
    assert trip(**back, TRAVEL=1, SPEED_FIELD="v")["R_PLUS"] == approx(3)  # the class's 60 km/h
    assert trip(**back, TRAVEL=1, SPEED_FIELD="v", DEFAULT_SPEED=90)["R_PLUS"] == approx(2)
    assert trip(**back, TRAVEL=3, DEFAULT_SPEED=4)["R_PLUS"] == approx(15)
    walked = trip(**back, TRAVEL=FOOT, DIRECTION_FIELD="oneway", DEFAULT_SPEED=4)
    assert walked["R_PLUS"] == approx(LONG)
    assert "clear it" in walked.warning("Walkers keep to one-way roads")
    assert "asks for a distance" in walked.warning("DEFAULT_SPEED")


def test_the_log_says_what_was_kept_and_what_was_left_out_and_why():
    lines = [*BLOCK, [(0, 0), (-200, 0)], [(0, 0), (0, -1500)]]
    tags = {"highway": ["steps", "residential", "service", ""], "access": ["", "", "private", ""]}
    found = trip((0, 0), (1000, 0), roads(*lines, **tags), TRAVEL=CAR)
    assert found.said(
        "For driving, 3 km of road were kept. Left out: 1.5 km of lines that are no roads, 1 km of "
        "class steps, 200 m of roads that their tags bar."
    )


@pytest.mark.parametrize(("name", "is_warned"), [("footway", 1), ("motorway", 1), ("primary", 0)])
@pytest.mark.parametrize("field", ["highway", "fclass"])
def test_every_line_as_given_warns_of_openstreetmap(field, name, is_warned):
    found = trip((1000, 0), (0, 0), roads(*BLOCK, **{field: [name, "residential"]}))
    assert found["R_PLUS"] == approx(SHORT)
    assert sum("(TRAVEL)" in text for text in found.log.warnings) == is_warned


def test_a_layer_without_classes_is_taken_for_minor_roads_with_a_warning():
    found = trip((0, 0), (1000, 0), roads(*BLOCK), TRAVEL=3)
    assert found["R_PLUS"] == approx(12)
    assert "open to walking" in found.warning("has no field highway")


def test_a_tag_that_cannot_be_read_is_named_and_stops_nothing():
    found = trip((1000, 0), (0, 0), block("highway=primary oneway=maybe maxspeed=x"), TRAVEL=1)
    assert found["R_PLUS"] == approx(1)
    assert "“maybe”" in found.warning("directions that cannot be read")
    assert "the speed of their class" in found.warning("speeds that cannot be read")


def test_lists_as_osmnx_writes_them():
    def length(highway):
        network = roads(*BLOCK, highway=[highway, "residential"])
        return trip((0, 0), (1000, 0), network, TRAVEL=CAR)["R_PLUS"]

    assert length("['residential', 'tertiary']") == approx(SHORT)
    assert length("['residential', 'steps']") == approx(LONG)


def test_a_shapefile_s_short_names_are_found(tmp_path):
    network = saved(block("highway=service motor_vehicle=no", as_fields), tmp_path / "r.shp")
    assert trip((0, 0), (1000, 0), network, TRAVEL=CAR)["R_PLUS"] == approx(LONG)


def test_an_end_from_which_a_footway_goes_on_is_no_gap():
    lines = [(0, 0), (500, 0)], [(500, 0), (504, 0)], [(504, 0), (1000, 0)], BLOCK[1]
    network = roads(*lines, highway=["service", "footway", "service", "service"])
    found = trip((0, 0), (1000, 0), network, TRAVEL=CAR)
    assert (found["R_PLUS"], found.log.warnings) == (approx(LONG), [])


def test_an_openstreetmap_file_is_read_as_it_is(tmp_path):
    corners = (15, 50), (15.01, 50), (15.01, 50.01), (15, 50.01)
    nodes = [f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(corners, 1)]
    nodes.append('<node id="5" lon="15" lat="50.005"><tag k="amenity" v="school"/></node>')
    tags = '<tag k="highway" v="primary"/><tag k="note:x" v="a &quot;b&quot;"/>'
    ways = (
        f'<way id="1"><nd ref="1"/><nd ref="2"/>{tags}<tag k="oneway" v="-1"/></way>'
        f'<way id="2"><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="1"/>{tags}</way>'
    )
    path = tmp_path / "town.osm"
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes)}{ways}</osm>')
    scene = {"SITES": points([corners[0]], "EPSG:4326"), "ROADS": f"{path}|layername=lines"}
    scene["DEMAND"] = points([corners[1]], "EPSG:4326")
    round_the_block = sum(geodesic(corners[k], corners[k - 1]) for k in (0, 3, 2))
    assert choose(**scene, TRAVEL=CAR)["R_PLUS"] == approx(round_the_block, abs=0.01)
    bare = scene | {"ROADS": str(path), "COUNT": 1}
    assert "add |layername=lines" in refusal("choosesites", **bare)
    assert choose(**scene, TRAVEL=FOOT)["R_PLUS"] == approx(geodesic(*corners[:2]), abs=0.01)


def test_what_cannot_be_travelled_is_refused_with_the_cure():
    scene = {"DEMAND": at((0, 0)), "SITES": at((9, 0)), "COUNT": 1}
    streets = {"ROADS": block("highway=primary")}
    for asked, words in (
        ({"TRAVEL": 1}, "Roads (ROADS) is not given, but Travel (TRAVEL) is"),
        (streets | {"TRAVEL": 7}, "must be one of 0 (Every line, as given), 1 (Driving time)"),
        (streets | {"TRAVEL": 3, "MAX_REACH": 5}, "Give Maximum cost (MAX_COST) in its place"),
        (streets | {"TRAVEL": 3, "GOAL": 2}, "needs a Maximum cost (MAX_COST)"),
        (streets | {"TRAVEL": 4, "MAX_COST": 5}, "Give Maximum reach (MAX_REACH) in its place"),
        ({"ROADS": roads(BLOCK[0], highway=["steps"]), "TRAVEL": 1}, "1 km of class steps"),
        ({"ROADS": roads(BLOCK[0], highway=["motorway"]), "TRAVEL": 1}, "only motorways"),
    ):
        assert words in refusal("choosesites", **scene, **asked)
    assert choose(**scene, TRAVEL="0")["R_PLUS"] == approx(9)  # as qgis_process gives it


def test_the_manual_shows_the_table_of_classes():
    shown = {}
    for line in (ROOT / "docs" / "roads.md").read_text(encoding="utf-8").splitlines():
        if row := re.fullmatch(r"\| (`.*`) \| ([\d–]+) \| ([\d–]+) \| ([\d–]+) \|", line):
            speeds = tuple(None if text == "–" else int(text) for text in row.groups()[1:])
            shown |= dict.fromkeys(re.findall(r"`(\w+)`", row[1]), speeds)
    assert shown == modes.CLASSES
