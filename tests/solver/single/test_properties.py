"""What must hold on any scene, tried on seeded random ones and on grids full of ties."""

import numpy as np
import pytest
import shapely
from oracle import plain_candidates
from scenes import UTM, assert_same_candidates, check_proof, grid_scene, moved, random_scene, typed
from seeds import seeds

from pushpull import solver


@pytest.fixture(params=seeds(30))
def seed(request):
    return request.param


@pytest.fixture(params=[random_scene, grid_scene])
def scene(request, seed):
    return request.param(seed)


def close(x, y):
    return 1e-6 * (1 + np.hypot(x, y) / 30) ** 2


def test_the_proof_holds(scene):
    points, polygons = scene
    found = solver.locate(points, polygons)
    hulls = shapely.multipoints(points).convex_hull, shapely.union_all(polygons).convex_hull
    assert (found.status == "unbounded") == (shapely.distance(*hulls) > 1e-12)
    if found.status != "unbounded":
        check_proof(found, points, polygons)
        assert found.status == (
            "separated" if found.r_minus > found.r_plus + 1e-12 else "overlapping"
        )
        return
    lines = found.separation.demand_line, found.separation.protected_line
    assert found.separation.width == pytest.approx(shapely.distance(*hulls))
    assert shapely.distance(*shapely.linestrings(lines)) == pytest.approx(found.separation.width)
    across = np.subtract(lines[1][0], lines[0][0])
    assert ((points - lines[0][0]) @ across).max() == pytest.approx(0, abs=1e-9)
    assert ((shapely.get_coordinates(polygons) - lines[1][0]) @ across).min() == pytest.approx(
        0, abs=1e-9
    )


def test_pruned_enumeration_equals_the_plain_one(scene):
    points, polygons = scene
    best = solver.locate(points, polygons)
    found = solver.candidates(points, polygons)
    if best.status == "unbounded":
        assert found.sites == ()
        return
    first = found.sites[0]
    assert (first.x, first.y, first.margin) == (best.x, best.y, best.margin)
    plain = plain_candidates(points, solver.convex_pieces(polygons))
    rounding = 1e-9 * (1 + best.r_plus**2)
    assert all(row[3] <= best.margin + rounding for row in plain)
    assert all(
        site.r_plus >= best.r_plus - 1e-7
        for site in found.sites
        if site.margin > best.margin - rounding
    )

    def is_facility(row):
        return np.hypot(row[1] - best.x, row[2] - best.y) < 1e-6

    # Where the optimum is a whole stretch, the facility stands for its sites of types 4 and 6.
    others = [row[:3] for row in plain if not is_facility(row) and row[0] not in (4, 6)]
    assert_same_candidates(typed(found)[1:], others, close)
    tied = sum(row[3] > best.margin - rounding for row in plain)
    if not np.array_equal(points, points.round()):
        assert tied == 1 or first.type == 0
        assert first.type == 0 or (first.type == plain[0][0] and is_facility(plain[0]))


@pytest.mark.parametrize(
    "motion",
    [{"angle": 0.7, "scale": 1e-3}, {"angle": 2.0, "scale": 1e3, "shift": UTM}],
    ids=["small", "utm"],
)
def test_moving_turning_and_scaling_change_nothing(scene, motion):
    before = solver.candidates(*scene)
    points, polygons, move = moved(*scene, **motion)
    assert solver.locate(points, polygons).status == solver.locate(*scene).status
    expected = [(site.type, *move([site.x, site.y])) for site in before.sites]
    found = typed(solver.candidates(points, polygons))
    scale = motion["scale"]
    for rows in (slice(1), slice(None)):
        assert_same_candidates(
            found[rows], expected[rows], lambda *xy: scale * close(*(xy - move([0, 0])) / scale)
        )


def test_shuffling_changes_nothing(scene, seed):
    points, polygons = scene
    random = np.random.default_rng(seed)
    shuffled = random.permutation(points), shapely.reverse(random.permutation(polygons))
    before = solver.locate(points, polygons)
    after = solver.locate(*shuffled)
    assert after.status == before.status
    assert before.x is None or np.hypot(after.x - before.x, after.y - before.y) < 1e-10
    assert_same_candidates(
        typed(solver.candidates(*shuffled)), typed(solver.candidates(*scene)), close
    )


def test_cutting_the_region_differently_changes_nothing(scene):
    points, polygons = scene
    expected = typed(solver.candidates(points, polygons))
    union = shapely.union_all(polygons)
    halves = shapely.intersection(union, shapely.box([-99, 1], -99, [1, 99], 99))
    halves = [part for part in shapely.get_parts(halves) if part.area > 0]
    for cut in (solver.convex_pieces(polygons), [union.segmentize(1.0)], halves + polygons):
        found = typed(solver.candidates(points, cut))
        assert_same_candidates(found[:1], expected[:1], close)
        assert_same_candidates(found, expected, close)


def test_pieces_are_convex_and_tile_the_region(scene):
    region = shapely.union_all(scene[1])
    pieces = solver.convex_pieces(scene[1])
    assert shapely.area(shapely.convex_hull(pieces)) == pytest.approx(
        shapely.area(pieces), abs=1e-9
    )
    assert shapely.area(pieces).sum() == pytest.approx(region.area)
    assert shapely.union_all(pieces).symmetric_difference(region).area < 1e-9
