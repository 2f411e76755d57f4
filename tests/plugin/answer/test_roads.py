"""Where roads connect, where points join them, and which way and how fast they are travelled."""

import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from choosing_scenes import CRS, X, Y, at, choose, moved, roads, trip, trips
from pytest import approx
from qgis import processing
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication
from running import geodesic, layer, points, refusal, transformed

# From (0, 0) to (2000, 0) the long way round, which is 9,000 m.
DETOUR = [(0, 0), (0, 3500), (2000, 3500), (2000, 0)]


def in_degrees(*lines):
    shapes = [
        shapely.LineString([(*transformed(v[:2], CRS, "EPSG:4326"), *v[2:]) for v in moved(line)])
        for line in lines
    ]
    return layer("LineStringZ" if shapes[0].has_z else "LineString", shapes, "EPSG:4326")


def test_a_bridge_is_no_junction_and_legs_count():
    lines = [(-500, 0), (500, 0)], [(0, -500), (0, 500)], [(500, 0), (0, 500)]
    found = choose(DEMAND=at((30, -400)), SITES=at((-400, 20)), ROADS=roads(*lines))
    assert found["R_PLUS"] == approx(20 + 900 + 500 * 2**0.5 + 900 + 30)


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


def test_a_one_way_lane_does_not_trap_a_site():
    network = roads([(0, 0), (2000, 0)], [(500, 0), (500, 30)], oneway=["no", "yes"])
    scene = {"DEMAND": at((400, 0), (600, 0)), "SITES": at((505, 20), (2000, 0))}
    found = choose(**scene, ROADS=network, DIRECTION_FIELD="oneway")
    assert (found["MEAN"], found.row("FACILITY")["source_id"]) == (approx(120), 1)
    assert found.said("(id 1) whose nearest road cannot be both reached and left")
    assert found.log.warnings == []


@pytest.mark.parametrize("way", ["yes", "-1"])
def test_a_yard_behind_a_one_way_gate_traps_nobody(way):
    lines = [(0, 0), (2000, 0)], [(500, 0), (500, 30)], [(450, 30), (500, 30), (550, 30)]
    network = roads(*lines, oneway=["no", way, "no"])
    for ends in ([(520, 30), (0, 0)], [(0, 0), (520, 30)]):
        assert trip(*ends, network, DIRECTION_FIELD="oneway")["R_PLUS"] == approx(550)


def test_a_point_far_from_any_other_road_stays_on_its_one_way_road():
    network = roads([(0, 0), (100, 0)], [(100, 0), (100, 2000), (1000, 2000)], oneway=["no", "yes"])
    out = trip((0, 0), (1000, 2000), network, DIRECTION_FIELD="oneway")
    assert out["R_PLUS"] == approx(3000)
    assert out.log.warnings == []
    back = trip((1000, 2000), (0, 0), network, DIRECTION_FIELD="oneway")
    assert back["R_PLUS"] is None
    assert "SITES" in back.warning("no other is near")


def test_a_long_move_off_a_dead_end_is_made_only_if_needed_and_with_a_warning():
    lines = [(0, 0), (2000, 0)], [(0, 0), (0, 300)], [(0, 300), (1500, 300)]
    ways = {"network": roads(*lines, oneway=["no", "no", "yes"]), "DIRECTION_FIELD": "oneway"}
    reached = trip((0, 300), (1000, 290), **ways)
    assert (reached["R_PLUS"], reached.log.warnings) == (approx(1010), [])
    left = trip((1000, 290), (1000, 0), **ways)
    assert left["R_PLUS"] == approx(290)
    assert "up to 280 m farther" in left.warning("may be too short")


@pytest.mark.parametrize(("is_site", "limit"), [(False, 100), (True, 500)])
@pytest.mark.parametrize("share", [0.995, 1.005])
def test_how_far_a_point_moves_off_a_dead_end(is_site, limit, share):
    """The lane can be reached but not left, so it serves a home and traps a site."""
    away = limit * share
    network = roads([(0, 0), (3000, 0)], [(0, 0), (0, away), (1000, away)], oneway=["no", "yes"])
    ends = [(1000, away), (1000, 0)] if is_site else [(1000, 0), (1000, away)]
    staying = None if is_site else approx(2000 + away)
    found = trip(*ends, network, DIRECTION_FIELD="oneway")
    assert found["R_PLUS"] == (approx(away) if share < 1 else staying)


@pytest.mark.parametrize(("gap", "is_named"), [(9.95, True), (10.05, False)])
def test_the_widest_gap_that_is_named(gap, is_named):
    network = roads([(0, 0), (1000, 0)], [(1000 + gap, 0), (2000, 0)], DETOUR)
    assert bool(trip((0, 0), (2000, 0), network).log.warnings) == is_named


@pytest.mark.parametrize(
    ("ground", "rise", "connects"),
    [
        (50, 2.98, True),
        (50, 3.02, False),
        (50, 99.5, False),
        (50, 100.5, True),
        (0, 29.8, False),
        (0, 30.2, True),
    ],
)
def test_the_heights_that_part_two_roads(ground, rise, connects):
    found = trip((-500, 0), (0, -500), roads(*crossing(ground + rise, ground=ground)))
    assert (found["R_PLUS"] == approx(1000)) == connects


def test_a_move_off_a_dead_end_stays_on_its_own_network():
    lines = [(0, 0), (3000, 0)], [(1000, 0), (1000, 400)], [(500, 450), (1500, 450)]
    network = roads(*lines, oneway=["no", "yes", "no"])
    assert trip((1000, 400), (0, 0), network, DIRECTION_FIELD="oneway")["R_PLUS"] == approx(1400)


def test_two_towns_with_a_one_way_bridge_each_keep_their_points():
    lines = [(0, 0), (1000, 0)], [(0, 100), (1000, 100)], [(1000, 0), (1000, 100)]
    network = roads(*lines, oneway=["no", "no", "yes"])
    assert trip((0, 0), (0, 100), network, DIRECTION_FIELD="oneway")["R_PLUS"] == approx(2100)
    assert trip((0, 100), (0, 0), network, DIRECTION_FIELD="oneway")["R_PLUS"] is None


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
@pytest.mark.parametrize("back", [[1, 0], [1, 0.73, 0.15, 0]], ids=["alike", "other vertices"])
def test_a_street_that_is_stored_for_each_direction_is_one_street(crs, back):
    line = shapely.LineString([transformed(v, CRS, crs) for v in moved([(0, 0), (1000, 0)])])
    other = shapely.LineString([line.interpolate(share, normalized=True) for share in back])
    network = layer("LineString", [line, other], crs, oneway=["yes", "yes"])
    scene = {"DEMAND": at((300, 0), (700, 0)), "SITES": at((500, 0))}
    found = choose("ASSIGNED", "ROUTES", **scene, ROADS=network, DIRECTION_FIELD="oneway")
    assert trips(found) == approx([200, 200], abs=0.1)
    assert sum(row["shape"].length for row in found.rows("ROUTES")) == approx(400, abs=0.1)


@pytest.mark.parametrize("make", [roads, in_degrees])
@pytest.mark.parametrize("gap", [0.001, 0.09])
def test_ends_that_nearly_meet_are_joined(make, gap):
    network = make([(0, 0), (1000, 0)], [(1000 + gap, 0), (2000, 0)], DETOUR)
    found = trip((0, 0), (2000, 0), network)
    assert (found["R_PLUS"], found.log.warnings) == (approx(2000, abs=0.1), [])


@pytest.mark.parametrize("gap", [0.11, 2, 9.9])
def test_a_wider_gap_is_named_with_its_place_and_closing_it_mends_the_trip(gap):
    found = trip(
        (0, 0), (2000, 0), roads([(0, 0), (1000, 0)], [(1000 + gap, 0), (2000, 0)], DETOUR)
    )
    assert found["R_PLUS"] == approx(9000)
    warning = found.warning("has 1 gap")
    assert f"{gap} m at ({X + 1000 + gap:.2f}, {Y:.2f})" in warning
    closed = trip((0, 0), (2000, 0), roads([(0, 0), (1000, 0)], [(1000, 0), (2000, 0)], DETOUR))
    assert (closed["R_PLUS"], closed.log.warnings) == (approx(2000), [])


@pytest.mark.parametrize("origin", [(0, 0), (890, 990)], ids=["", "in a corner of its tile"])
@pytest.mark.parametrize("way_round", [499, 501])
def test_a_gap_beside_a_road_counts_only_with_a_detour_of_over_500_m(way_round, origin):
    depth = (way_round - 200 + 3) / 2
    lane = [(0, 0), (0, depth), (100, depth), (100, 3)]
    lines = (np.add(line, origin) for line in ([(-50, 0), (1000, 0)], *pairwise(lane)))
    found = trip(origin, origin, roads(*lines))
    assert any("has 1 gap" in text for text in found.log.warnings) == (way_round > 500)


@pytest.mark.parametrize("make", [roads, in_degrees])
def test_a_road_that_ends_on_another_joins_it(make):
    network = make([(0, 0), (600, 800)], [(300, 400), (700, 100)], [(100, 550), (300, 400)])
    assert trip((0, 0), (700, 100), network)["R_PLUS"] == approx(1000, abs=0.1)
    assert trip((100, 550), (600, 800), network)["R_PLUS"] == approx(750, abs=0.1)


@pytest.mark.parametrize("radius", [8, 1000, 9000])
def test_a_road_that_ends_on_an_arc_joins_it(radius):
    def wkt(*places):
        return ",".join(f"{X + p.real} {Y + p.imag}" for p in places)

    angle = math.radians(40.25)  # midway between two vertices of the chords
    foot = complex(math.cos(angle), math.sin(angle))
    shapes = [
        f"CompoundCurve(CircularString({wkt(radius, radius * 1j, -radius)}))",
        f"CompoundCurve(({wkt(radius * foot, (radius + 300) * foot)}))",
    ]
    end = (radius + 300) * foot
    found = trip((radius, 0), (end.real, end.imag), layer("CompoundCurve", shapes, CRS))
    assert found["R_PLUS"] == approx(radius * angle + 300, abs=0.15)


@pytest.mark.parametrize(("offset", "expected"), [(0, 600), (0.05, None)])
def test_a_junction_joins_a_road_only_if_it_lies_right_on_it(offset, expected):
    spokes = [[(500, offset), end] for end in ((500, 100), (400, -100), (600, -100))]
    found = trip((0, 0), (500, 100), roads([(0, 0), (1000, 0)], *spokes))
    assert found["R_PLUS"] == (expected and approx(expected))


def test_a_loop_that_ends_on_its_own_line_is_closed():
    network = roads([(0, 0), (1000, 0), (1000, 400), (300, 400), (300, 0)])
    assert trip((0, 0), (300, 100), network)["R_PLUS"] == approx(400)


def test_a_vertex_on_a_line_that_only_crosses_is_no_junction():
    network = roads([(-500, 0), (500, 0)], [(0, -500), (0, 0), (0, 500)])
    found = trip((-500, 0), (0, 500), network)
    assert found["R_PLUS"] is None
    assert "has 1 feature (id 1)" in found.warning("separate networks")


def test_a_curve_drawn_in_tiny_lines_keeps_its_length():
    arc = 5 * np.exp(1j * np.linspace(0, np.pi, 400))
    places = np.column_stack([arc.real, arc.imag])
    network = roads(*pairwise(places))
    assert trip((5, 0), (-5, 0), network)["R_PLUS"] == approx(5 * np.pi, abs=0.01)


def test_a_layer_without_a_crs_may_be_far_smaller_than_a_metre():
    lines = [[(0, 0), (0.9, 0)], [(0.9, 0), (0.9, 0.05)], [(0.9, 0.05), (0, 0.05)]]
    network = layer("LineString", list(map(shapely.LineString, lines)))
    found = choose(SITES=points([(0, 0)]), DEMAND=points([(0, 0.05)]), ROADS=network)
    assert found["R_PLUS"] == approx(1.85)
    apart = layer("LineString", [shapely.LineString(lines[0]), shapely.LineString(lines[2])])
    found = choose(SITES=points([(0, 0)]), DEMAND=points([(0.5, 0)]), ROADS=apart)
    assert (found["R_PLUS"], found.log.warnings) == (approx(0.5), [])


def crossing(height, is_cut=False, ground=0):
    """A street, and one across it at that height, whose ramp comes down on its east end."""
    street = [(-5000, 0, ground), (0, 0, ground), (5000, 0, ground)]
    over = [(0, -500, height), (0, 0, height), (0, 5000, height), (5000, 0, ground)]
    return [street[:2], street[1:], over[:2], over[1:]] if is_cut else [street, over]


@pytest.mark.parametrize("make", [roads, in_degrees])
@pytest.mark.parametrize("is_cut", [False, True])
def test_an_overpass_is_not_joined_to_the_road_below(make, is_cut):
    found = trip((-500, 0), (0, -500), make(*crossing(8, is_cut)))
    assert found["R_PLUS"] == approx(5500 + 5000 * 2**0.5 + 5500, abs=1)
    assert found.said("1 place where roads meet over 3 m apart in height")


@pytest.mark.parametrize(("ground", "height"), [(250, 250.4), (0, 40), (-9999, 12)])
def test_heights_that_are_only_inexact_or_missing_part_no_roads(ground, height):
    found = trip((-500, 0), (0, -500), roads(*crossing(height, ground=ground)))
    assert (found["R_PLUS"], found.said("apart in height")) == (approx(1000), False)


def test_a_road_that_ends_under_a_ramp_joins_it_only_where_that_is_low():
    ramp = [(0, 0, 0), (1000, 0, 10)]
    for x, expected in ((200, 300), (800, None)):
        found = trip((0, 0), (x, 100), in_degrees(ramp, [(x, 100, 0), (x, 0, 0)]))
        assert found["R_PLUS"] == (expected and approx(expected, abs=0.1))


def test_a_lift_joins_two_heights():
    network = roads([(0, 0, 1), (0, 0, 9)], [(0, 0, 1), (100, 0, 1)], [(0, 0, 9), (0, 100, 9)])
    assert trip((100, 0), (0, 100), network)["R_PLUS"] == approx(200, abs=0.001)
    assert trip((-3, -4), (0, 100), network)["R_PLUS"] == approx(105, abs=0.001)
    alone = roads([(0, 0, 1), (0, 0, 9)])
    assert trip((-3, -4), (0, 1), alone)["R_PLUS"] == approx(6, abs=0.001)


def test_a_bridge_joins_its_approaches_whatever_their_heights():
    found = trip((0, 0), (200, 0), roads([(0, 0, 0), (100, 0, 0)], [(100, 0, 8), (200, 0, 8)]))
    assert (found["R_PLUS"], found.said("apart in height")) == (approx(200), False)


def test_a_road_that_ends_above_a_tunnel_does_not_join_it():
    lines = [(0, 0), (1000, 0)], [(500, 0), (500, 400)]
    for tunnel, expected in (("F", 900), ("T", None)):
        found = trip((0, 0), (500, 400), roads(*lines, tunnel=[tunnel, "F"]))
        assert found["R_PLUS"] == (expected and approx(expected))
    assert "SITES" in found.warning("nearest road is in a tunnel")
    assert found.said(f"or in a tunnel, and so do not connect: ({X + 500:.2f}, {Y:.2f})")
    noded = [(0, 0), (500, 0), (1000, 0)], lines[1]  # as the note advises
    assert trip((0, 0), (500, 400), roads(*noded, tunnel=["T", "F"]))["R_PLUS"] == approx(900)


@pytest.mark.parametrize(
    "column", [{"BRIDGE": ["N", ""]}, {"tunnel": ["NA", "no"]}, {"Layer": ["1", "2"]}], ids=str
)
def test_other_uses_of_those_fields_make_no_level(column):
    found = trip((0, 0), (500, 400), roads([(0, 0), (1000, 0)], [(500, 0), (500, 400)], **column))
    assert (found["R_PLUS"], found.log.warnings) == (approx(900), [])


@pytest.mark.parametrize(("feet", "connects"), [(9, True), (11, False)])
def test_heights_in_a_crs_of_feet_are_feet(feet, connects):
    x, y = 1_000_000, 200_000
    lines = [(x - 900, y, 0), (x, y, 0), (x + 900, y, 0)], [(x, y, feet), (x, y + 900, feet)]
    network = layer("LineStringZ", list(map(shapely.LineString, lines)), "EPSG:2263")
    ends = {
        "SITES": points([(x - 900, y)], "EPSG:2263"),
        "DEMAND": points([(x, y + 900)], "EPSG:2263"),
    }
    assert choose(**ends, ROADS=network)["R_PLUS"] == (
        approx(548.64, abs=0.01) if connects else None
    )


RING = [(0, 0), (100, 0)], [(100, 0), (100, 100), (0, 100), (0, 0)]


@pytest.mark.parametrize(
    ("forward", "backward", "both", "convention"),
    [
        ("yes", "-1", "no", "OpenStreetMap"),
        ("True", "reverse", "False", "OpenStreetMap"),
        (1.0, -1.0, 0.0, "OpenStreetMap"),
        ("F", "T", "B", "Geofabrik"),
        (1, -1, 2, "osm2pgrouting"),
        ("YES", "REVERSED", "UNKNOWN", "osm2pgrouting"),
        ("FT", "TF", "", "road agencies"),
        ("FT", "TF", "B", "road agencies"),
    ],
)
def test_directions_in_each_convention(forward, backward, both, convention):
    for way, there, back in ((forward, 100, 300), (backward, 300, 100)):
        network = roads(*RING, way=[way, both])
        found = trip((0, 0), (100, 0), network, DIRECTION_FIELD="way")
        assert found["R_PLUS"] == approx(there)
        assert trip((100, 0), (0, 0), network, DIRECTION_FIELD="way")["R_PLUS"] == approx(back)
        assert found.said(f"in the convention of {convention}:")
        assert found.log.warnings == []


def test_directions_that_may_mean_something_else_are_warned_of():
    found = trip((0, 0), (100, 0), roads(*RING, way=["T", "T"]), DIRECTION_FIELD="way")
    assert found["R_PLUS"] == approx(300)
    assert "true and false" in found.warning("every road is one-way")
    lines = [*RING, [(0, 0), (-50, 0)]]
    found = trip((0, 0), (100, 0), roads(*lines, way=["N", "B", "FT"]), DIRECTION_FIELD="way")
    assert found["R_PLUS"] == approx(300)
    assert "replace it by B" in found.warning("“n” is closed")


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("walk", 5),
        ("DE:urban", 50),
        ("DE:rural", 100),
        ("IT:rural", 90),
        ("RU:urban", 60),
        ("DE:zone30", 30),
        ("DE:zone:20", 20),
        ("GB:zone20", 32.18688),
        ("GB:nsl_single", 96.56064),
        ("50;30", 30),
        ("50|none|70", 50),
        ("['25 mph', '35 mph']", 40.2336),
        ('[ "70", "50" ]', 50),
        ("(2:70,50)", 50),
        ("7,5", 7.5),
        ("10 knots", 18.52),
    ],
)
def test_speeds_as_people_write_them(text, speed):
    found = trip((0, 0), (1000, 0), roads([(0, 0), (1000, 0)], v=[text]), SPEED_FIELD="v")
    assert (found["R_PLUS"], found.log.warnings) == (approx(60 / speed), [])


@pytest.mark.parametrize("text", ["fast", "-30", "30 furlongs", "XX:lane", "50;?"])
def test_a_speed_that_cannot_be_read_is_named(text):
    scene = {"ROADS": roads([(0, 0), (1000, 0)], v=[text]), "SPEED_FIELD": "v", "COUNT": 1}
    scene |= {"SITES": at((0, 0)), "DEMAND": at((1000, 0))}
    found = choose(**scene, DEFAULT_SPEED=20)
    assert found["R_PLUS"] == approx(3)
    assert f"“{text.lower()}”, in 1 feature (id 1" in found.warning("cannot be read")
    assert f"“{text.lower()}” cannot be read" in refusal("choosesites", **scene)


def test_a_long_line_in_degrees_keeps_its_heights_and_its_length():
    line = shapely.LineString([(15, 50, 100), (15, 50.5, 100)])
    spur = shapely.LineString([(15, 50.25, 108), (15.01, 50.25, 108)])
    network = layer("LineStringZ", [line, spur], "EPSG:4326")
    ends = {"SITES": points([(15, 50)], "EPSG:4326"), "DEMAND": points([(15, 50.5)], "EPSG:4326")}
    found = choose(**ends, ROADS=network)
    assert found["R_PLUS"] == approx(geodesic((15, 50), (15, 50.5)), abs=0.5)
    assert found.said("1 place where roads meet")
