"""The layers, values and log of pushpull:locate."""

import numpy as np
import pytest
import shapely
from pytest import approx
from qgis.core import QgsApplication, QgsVectorLayer
from running import EVERY_LAYER, HOMES, RESERVES, corridor, locate, points, polygons, radii, rows
from scenes import assert_same_candidates, cases


def shapes_of(path):
    return [row["shape"] for row in rows(QgsVectorLayer(path))]


def test_the_facility_and_the_values():
    found = locate(**corridor())
    expected = {"X": 0, "Y": 50, "R_PLUS": 50, "R_MINUS": 250, "MARGIN": 60_000}
    assert {name: found[name] for name in expected} == approx(expected, abs=1e-7)
    assert found["STATUS"] == "separated"
    facility = found.row("FACILITY")
    assert facility.pop("shape").distance(shapely.Point(0, 50)) < 1e-9
    assert facility.pop("covered") == found["COVERED"] == 100
    assert facility == approx(
        {"status": "separated", "r_plus": 50, "r_minus": 250, "margin": 60_000, "gap": 0}, abs=1e-6
    )
    assert not found.log.warnings
    assert found.said("map units")
    assert found.said("The best site has a reach of 50 map units")
    assert found.said("The site is at 0.0000, 50.0000.")
    assert not set(EVERY_LAYER) & set(found)


def test_contacts_name_their_features_and_weights():
    contacts = sorted(locate("CONTACTS", **corridor()).rows("CONTACTS"), key=lambda c: c["weight"])
    # The demand point at y = 100 is 0.6 of the way from the wall at −200 to the one at 300.
    expected = [("protected", 2, 250, 0.4, -200), ("protected", 1, 250, 0.6, 300)]
    for contact, row in zip(contacts, [*expected, ("demand", 1, 50, 1, 100)], strict=True):
        values = [contact[name] for name in ("side", "source_id", "distance", "weight")]
        assert values == approx(list(row[:4]))
        np.testing.assert_allclose(contact["shape"].coords, [(0, 50), (0, row[4])], atol=1e-9)


def test_the_circles_hold_their_promises_as_drawn():
    found = locate("COVER_CIRCLE", "CLEAR_CIRCLE", DEMAND=HOMES, PROTECTED=RESERVES)
    cover, clear = found.row("COVER_CIRCLE"), found.row("CLEAR_CIRCLE")
    assert shapely.contains(cover["shape"], shapes_of(HOMES)).all()
    assert not shapely.intersects(clear["shape"], shapes_of(RESERVES)).any()
    assert (cover["radius"], clear["radius"]) == radii(found)
    for circle in (cover, clear):
        assert circle["shape"].area == approx(np.pi * circle["radius"] ** 2, rel=1e-3)
    assert found.layer("COVER_CIRCLE").crs().authid() == "EPSG:32633"


@pytest.mark.parametrize(
    "name", [n for n, c in cases("enumerated").items() if "candidates" in c][::5]
)
def test_candidates_match_the_brute_force_cases(name):
    case = cases("enumerated")[name]
    found = locate(
        "CANDIDATES", DEMAND=points(case["points"]), PROTECTED=polygons(case["polygons"])
    )
    listed = found.rows("CANDIDATES")
    assert_same_candidates(
        [(row["type"], row["shape"].x, row["shape"].y) for row in listed],
        [(row["type"], row["x"], row["y"]) for row in case["candidates"]],
        lambda x, y: 1e-5,
    )
    assert [row["rank"] for row in listed] == list(range(1, len(listed) + 1))
    assert [row["margin"] for row in listed] == sorted((r["margin"] for r in listed), reverse=True)
    assert listed[0]["shape"] == found.row("FACILITY")["shape"]


def test_the_log_says_when_the_candidates_were_cut():
    cut = locate("CANDIDATES", DEMAND=HOMES, PROTECTED=RESERVES, MAX_CANDIDATES=5)
    assert len(cut.rows("CANDIDATES")) == 5
    assert cut.said("cut to the best 5")
    assert not locate("CANDIDATES", DEMAND=HOMES, PROTECTED=RESERVES).said("cut to")


def test_pieces_tile_the_region():
    found = locate("PIECES", DEMAND=HOMES, PROTECTED=RESERVES)
    pieces, region = [row["shape"] for row in found.rows("PIECES")], shapes_of(RESERVES)
    assert shapely.area(shapely.convex_hull(pieces)).sum() == approx(shapely.area(region).sum())
    assert (shapely.union_all(pieces) ^ shapely.union_all(region)).area < 1e-3


def test_unbounded_is_an_answer():
    scene = {"DEMAND": points([(0, 0), (-5, 3)]), "PROTECTED": polygons([shapely.box(7, -1, 9, 1)])}
    found = locate(*EVERY_LAYER, **scene)
    assert (found["STATUS"], found["X"], found["MARGIN"]) == ("unbounded", None, None)
    assert "Allowed land (ALLOWED) or Maximum reach (MAX_REACH)" in found.warning("always better")
    for empty in ("FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "CANDIDATES", "ZONE"):
        assert found.rows(empty) == []
    lines = {row["side"]: {x for x, _ in row["shape"].coords} for row in found.rows("CONTACTS")}
    assert lines == {"demand": {0}, "protected": {7}}


def test_a_site_inside_a_polygon_is_warned_of_and_has_no_clear_circle():
    scene = {"DEMAND": points([(1, 1), (7, 9)]), "PROTECTED": polygons([shapely.box(0, 0, 9, 9)])}
    found = locate(*EVERY_LAYER, **scene)
    assert (found["STATUS"], found["X"], found["Y"], *radii(found)) == ("overlapping", 4, 5, 5, 0)
    assert "MIN_CLEARANCE" in found.warning("in or on protected feature 1 of “protected”")
    assert found.rows("CLEAR_CIRCLE") == []
    assert found.rows("CANDIDATES")[0]["type"] == 7


def test_every_algorithm_has_help_and_an_icon():
    for algorithm in QgsApplication.processingRegistry().providerById("pushpull").algorithms():
        assert all(d.help() for d in algorithm.parameterDefinitions())
        assert ("margin" in algorithm.shortHelpString()) == (algorithm.name() != "findland")
        assert not algorithm.icon().pixmap(24).isNull()
