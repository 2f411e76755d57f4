"""Bad input, cancelling, and shapes large or tied enough to use the trees and the shortcuts."""

import doctest
from pathlib import Path

import numpy as np
import pytest
import shapely
from oracle import plain_candidates
from scenes import UTM, assert_same_candidates, check_proof, moved, star, typed
from tuned import tune

from pushpull import solver
from pushpull.solver.enumeration.tuning import TUNING
from pushpull.solver.geometry.hull import hull_corners
from pushpull.solver.progress import Progress

BOX = [shapely.box(0, 0, 1, 1)]


def circle(count, radius):
    angles = np.arange(count) * 2 * np.pi / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def round_hole(count):
    return [shapely.Polygon(shapely.box(-20, -20, 20, 20).exterior, [circle(count, 10)])]


def forest(seed, count=400):
    random = np.random.default_rng(seed)
    polygons = [star(random, random.uniform(-100, 100, 2), 3, 30) for _ in range(count)]
    return random.uniform(-30, 30, (2000, 2)), polygons


@pytest.mark.parametrize(
    ("points", "polygons", "rules", "message"),
    [
        ([], BOX, {}, "points is empty"),
        ([(0, 0, 0)], BOX, {}, r"\(n, 2\)"),
        ([(0, 0), (np.nan, 1)], BOX, {}, r"points\[1\] is not finite"),
        ([(0, 0)], [], {}, "polygons is empty"),
        ([(0, 0)], [shapely.Polygon()], {}, "polygons is empty"),
        ([(0, 0)], BOX, {"allowed": [*BOX, shapely.Point(0, 0)]}, r"allowed\[1\] is a Point"),
        ([(0, 0)], [None], {}, r"polygons\[0\] is a NoneType"),
        ([(0, 0)], ["POLYGON EMPTY"], {}, "shapely polygons"),
        (
            [(0, 0)],
            [*BOX, shapely.Polygon([(0, 0), (1, np.inf), (2, 0)])],
            {},
            r"polygons\[1\] has",
        ),
        ([(0, 0)], BOX, {"allowed": []}, "allowed is empty"),
        ([(0, 0)], BOX, {"min_clearance": -1}, "min_clearance"),
        ([(0, 0)], BOX, {"max_reach": np.nan}, "max_reach"),
        ([(0, 0)], BOX, {"min_clearance": None}, "min_clearance"),
        ([(0, 0)], BOX, {"max_reach": "far"}, "max_reach"),
        ([(0, 0)], BOX, {"avoid": BOX}, "pairs"),
        ([(0, 0)], BOX, {"avoid": [(BOX, -1)]}, r"setback of avoid\[0\]"),
        ([(0, 0)], BOX, {"avoid": [(BOX, 1), (BOX, [1, 2])]}, r"avoid\[1\] must be 1 numbers"),
        ([(0, 0)], BOX, {"goal": "best"}, "goal must be"),
        ([(0, 0)], BOX, {"goal": "coverage"}, "needs max_reach"),
        ([(0, 0), (1, 1)], BOX, {"weights": [1, np.nan]}, r"weights\[1\]"),
        ([(0, 0)], BOX, {"weights": [0]}, "all weights are 0"),
        ([(0, 0)], BOX, {"cover_percent": 0}, "cover_percent"),
        ([(0, 0)], BOX, {"cover_percent": 101}, "cover_percent"),
    ],
)
def test_bad_input_is_named(points, polygons, rules, message):
    with pytest.raises(ValueError, match=message):
        solver.locate(points, polygons, **rules)


def test_the_example_in_the_docstring():
    assert doctest.testmod(solver.functions) == (0, 3)


def test_the_examples_in_the_manual():
    page = Path(__file__).parents[3] / "docs" / "solver.md"
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted > failed == 0


@pytest.mark.parametrize(
    "run",
    [
        solver.locate,
        solver.candidates,
        solver.zone,
        solver.tradeoff,
        lambda *scene, **how: solver.locate_several(*scene, 3, effort=1, **how),
        lambda *scene, **how: solver.score_sites(*scene, scene[0], **how),
        lambda _, polygons, **how: solver.convex_pieces(polygons, **how),
    ],
)
def test_progress_rises_and_cancel_stops(run):
    seen = []
    run(*forest(0, 60), progress=seen.append)
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] <= 1
    with pytest.raises(solver.Cancelled):
        run(*forest(0, 60), progress=lambda done: done > seen[0])


@pytest.mark.parametrize("shift", [(0, 0), UTM], ids=["origin", "utm"])
@pytest.mark.parametrize(
    "scene",
    [
        lambda: forest(1),
        lambda: (circle(5000, 3), round_hole(5000)),
        lambda: (circle(3, 1) + np.array([2.0, 1.0]), round_hole(20_000)),
        lambda: ([(3.0, 0.1)], round_hole(20_000)),
        lambda: (circle(5000, 30), forest(2)[1]),
    ],
)
def test_large_and_tied_scenes_are_proved(scene, shift):
    points, polygons, _ = moved(*scene(), scale=100, shift=shift)
    check_proof(solver.locate(points, polygons), points, polygons)


def test_hulls_that_barely_overlap_give_a_far_site():
    # The demand is inside the sliver between three tips, so the site is their circumcentre.
    tips = [
        shapely.Polygon([(x, y), (x + 0.1, -3), (x - 0.1, -3)])
        for x, y in ((-1, 0), (0, -2e-6), (1, 0))
    ]
    points = np.array([(0, -1e-6)])
    found = solver.locate(points, tips)
    check_proof(found, points, tips)
    assert (found.x, found.y) == pytest.approx((0, 1 / 4e-6), rel=1e-8, abs=1e-6)


def test_a_round_hole_has_one_candidate_at_its_centre_and_one_per_crossing():
    found = solver.candidates([(2, 0.3)], round_hole(2000))
    assert found.exhaustive
    assert [(s.x, s.y) for s in found.sites if s.type == 1] == [pytest.approx((0, 0), abs=1e-6)]
    # The bisector x = 1 crosses the ray from the centre to every corner right of it.
    found = solver.candidates([(0.5, 0.01), (1.5, 0.01)], round_hole(2000))
    crossings = [s for s in found.sites if s.type == 2]
    assert len(crossings) == (circle(2000, 10)[:, 0] > 1).sum()


def test_finely_drawn_curves_equal_the_plain_enumeration():
    bay = shapely.Polygon([*(circle(48, 8) * [1, 0.7])[:21], (-9, 9), (9, 9)])
    polygons = [bay, shapely.Polygon(circle(24, 2) + np.array([0.3, -7]))]
    points = [(0.1, 0.2), (0.6, -0.1)]
    expected = [row[:3] for row in plain_candidates(points, solver.convex_pieces(polygons))]
    assert_same_candidates(typed(solver.candidates(points, polygons)), expected, lambda x, y: 1e-5)


@pytest.mark.parametrize("angle", np.linspace(0.1, 3, 12))
@pytest.mark.parametrize("count", [3, 40])
def test_demand_along_a_slanting_road_counts_as_its_two_ends(angle, count):
    road = np.outer(np.linspace(-1.3, 2, count), [np.cos(angle), np.sin(angle)]) + 0.1
    polygons = [shapely.box(x, y, x + 2, y + 1) for x, y in ((-6, 1), (3, -4), (1, 5), (-2, -7))]
    expected = [row[:3] for row in plain_candidates(road[[0, -1]], polygons)]
    assert_same_candidates(typed(solver.candidates(road, polygons)), expected, lambda x, y: 1e-5)


@pytest.mark.parametrize("shift", [(0, 0), UTM], ids=["origin", "UTM"])
@pytest.mark.parametrize("shape", ["disc", "grid", "strip", "outliers"])
def test_thinning_a_large_demand_keeps_its_whole_hull(shape, shift):
    random = np.random.default_rng(7)
    points = {
        "disc": circle(9000, 50) * np.sqrt(random.random((9000, 1))),
        "grid": np.argwhere(np.ones((90, 100))) * 1.0,
        "strip": random.random((9000, 2)) @ [[100, 70], [1e-6, 0]],
        "outliers": np.insert(random.normal(size=(9000, 2)), [1, 2], [(90, 0), (0, -70)], axis=0),
    }[shape] + shift
    expected = shapely.get_coordinates(shapely.multipoints(points).convex_hull)
    found = hull_corners(points @ [1, 1j], Progress())
    assert set(found) == set(expected @ [1, 1j])


def test_a_cut_list_is_the_head_of_the_whole():
    whole, head = (solver.candidates(*forest(3), max_candidates=limit) for limit in (10**6, 25))
    assert (whole.cut, head.cut, len(head.sites)) == (False, True, 25)
    assert_same_candidates(typed(head), typed(whole)[:25], lambda x, y: 1e-7)
    assert not solver.candidates(*forest(3), max_candidates=len(whole.sites)).cut


def test_a_cut_list_for_round_demand_is_the_head_of_the_whole():
    # Enough rays for the search to go in waves, and to trim the later ones.
    walls = [shapely.Point(x, y).buffer(3, quad_segs=1) for x, y in circle(5, 30) * [1, 0.9]]
    scene = circle(700, 10) * [1, 0.98], walls
    whole, head = (solver.candidates(*scene, max_candidates=limit) for limit in (10**6, 300))
    assert (whole.cut, head.cut) == (False, True)
    assert [site.margin for site in head.sites] == pytest.approx(
        [site.margin for site in whole.sites[:300]], rel=1e-9
    )


def test_overlapping_parts_of_a_multipolygon_both_count():
    both = shapely.MultiPolygon([shapely.box(-5, -5, 3, 3), shapely.box(-3, -3, 5, 5)])
    assert solver.locate([(0, 0), (1, 0)], [both]).r_minus == 0


def test_pieces_of_a_large_region_with_touching_holes():
    holes = [shapely.Point(x, y).buffer(1, quad_segs=1) for x in (0, 2, 4) for y in (0, 3)]
    polygons = [shapely.box(-3, -3, 8, 8) - shapely.union_all(holes), *forest(4, 900)[1]]
    pieces = solver.convex_pieces(polygons)
    assert shapely.area(pieces).sum() == pytest.approx(shapely.union_all(polygons).area)
    assert shapely.union_all(pieces).area == pytest.approx(shapely.area(pieces).sum())
    np.testing.assert_allclose(
        shapely.area(shapely.convex_hull(pieces)), shapely.area(pieces), 0, 1e-9
    )
    assert len(solver.convex_pieces([shapely.box(0, 0, 2, 2) - shapely.box(1, 1, 2, 2)])) == 2


def test_many_demands_on_one_index_are_each_proved():
    random = np.random.default_rng(5)
    centres = random.uniform(-100, 100, (7000, 2))
    centres = centres[np.hypot(*centres.T) > 30]
    polygons = shapely.polygons(centres[:, None] + circle(5, 0.4) * [1, 0.3])
    land = solver.Land(polygons)
    for _ in range(60):
        points = random.uniform(-60, 60, 2) + random.normal(0, 3, (4, 2))
        check_proof(land.study(points).locate(), points, polygons)


def test_whole_floats_count_and_other_values_are_named():
    scene = [(0, 0), (4, 0)], [shapely.box(-9, -9, 9, 9)]
    assert len(solver.locate_several(*scene, 2.0, effort=1.0, seed=3.0).facilities) == 2
    assert len(solver.candidates(*scene, max_candidates=1e4).sites) == 1
    for name, run in {
        "count": solver.locate_several,
        "steps": solver.tradeoff,
        "max_candidates": solver.candidates,
    }.items():
        for value in (2.5, "2", np.nan, -1):
            with pytest.raises(ValueError, match=name):
                run(*scene, **{name: value})


def test_candidates_of_a_fine_circle_are_the_same_with_a_first_look(monkeypatch):
    circle = 50 * np.exp(2j * np.pi * np.arange(300) / 300)
    scene = (
        np.column_stack([circle.real, circle.imag]),
        shapely.points([(90, 3), (-70, 60), (-20, -95), (5, 99)]),
    )
    expected = solver.candidates(*scene, max_candidates=200)
    tune(monkeypatch, TUNING, many_stretches=10, near_best=0.02)
    found = solver.candidates(*scene, max_candidates=200)
    assert [s.margin for s in found.sites] == pytest.approx([s.margin for s in expected.sites])


def test_half_of_a_circle_is_reached_from_the_middle_of_its_chord():
    circle = 1000 * np.exp(2j * np.pi * np.arange(120) / 120)
    found = solver.locate(np.column_stack([circle.real, circle.imag]), None, cover_percent=50)
    assert (found.r_plus, found.proved) == (pytest.approx(1000 * np.sin(np.radians(88.5))), True)
