"""Scenes with known answers: closed forms, and brute force confirmed by a conic solver."""

import numpy as np
import pytest
import shapely
from scenes import UTM, assert_same_candidates, cases, check_proof, moved, typed

from pushpull import solver

ENUMERATED = cases("enumerated")
ALL = cases("exact") | ENUMERATED
SHIFTS = pytest.mark.parametrize("shift", [np.zeros(2), UTM], ids=["origin", "utm"])


def load(case, shift):
    points, polygons, _ = moved(case["points"], shapely.from_wkt(case["polygons"]), shift=shift)
    size = np.ptp(np.concatenate([points, shapely.get_coordinates(polygons)]), axis=0).max()
    return points, polygons, size


@SHIFTS
@pytest.mark.parametrize("name", ALL)
def test_optimum(name, shift):
    case = ALL[name]
    points, polygons, size = load(case, shift)
    found = solver.locate(points, polygons)
    assert found.status == case["status"]
    if found.status == "unbounded":
        assert (found.x, found.margin, found.contacts) == (None, None, ())
        return
    assert abs(found.margin - case["margin"]) <= 1e-9 * (found.r_plus**2 + found.r_minus**2)
    assert np.hypot(*([found.x, found.y] - shift - [case["x"], case["y"]])) <= 1e-7 * size
    check_proof(found, points, polygons, 1e-8 if shift.any() else 1e-9)


@SHIFTS
@pytest.mark.parametrize("name", ENUMERATED)
def test_candidates(name, shift):
    points, polygons, size = load(ENUMERATED[name], shift)
    listed = ENUMERATED[name].get("candidates", [])
    found = solver.candidates(points, polygons)
    expected = [(c["type"], c["x"] + shift[0], c["y"] + shift[1]) for c in listed]

    def tolerance(x, y):
        # Rounding at UTM size turns a bisector, which moves a far site by its distance squared.
        turning = 1e-9 if shift.any() else 0.0
        return 1e-7 * size + turning * np.hypot(x - shift[0], y - shift[1]) ** 2

    assert_same_candidates(typed(found), expected, tolerance)
    assert [c.margin for c in found.sites] == pytest.approx([c["margin"] for c in listed], 1e-5)
    assert found.exhaustive
    assert not found.cut


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("edge_across_chord", 6),
        ("centre_inside_polygon", 7),
        ("inside_a_hole", 1),
        ("collinear_points_in_a_u", 2),
        ("parallel_corridor", 4),
        ("flat_between_two_tips", 4),
        ("one_point_inside_polygon", 0),
    ],
)
def test_type_of_the_facility(name, kind):
    points, polygons, _ = load(ALL[name], np.zeros(2))
    assert solver.candidates(points, polygons).sites[0].type == kind
