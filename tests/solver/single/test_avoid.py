"""Setbacks from other layers, and protected lines and points, against a dense search."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from dense_search import densely_best, measure, mixed_layer, spare
from oracle import plain_candidates
from pytest import approx
from scenes import UTM, assert_same_candidates, check_proof, moved, random_scene, star, typed
from seeds import seeds
from shapely import affinity

from pushpull import solver

PARK = [shapely.box(-99, -99, 99, 99)]


def setback_scene(seed):
    random = np.random.default_rng([seed, 11])
    points, polygons = random_scene(seed)
    first = mixed_layer(random, spread=5)
    second = mixed_layer(random, 6)
    setbacks = random.uniform(0, 4, 5)
    setbacks[random.random(5) <= 0.2] = 0
    rules = {"avoid": [(first, setbacks), (second, seed % 3)]}
    rules["allowed"] = [shapely.box(-14, -14, 14, 14) if seed % 2 else star(random, [0, 0], 13, 9)]
    if seed % 4 == 0:
        rules |= {"min_clearance": 1, "max_reach": 12}
    return points, polygons + mixed_layer(random)[: seed % 5], rules


@pytest.mark.parametrize("seed", seeds(30))
def test_the_site_is_lawful_and_no_dense_search_beats_it(seed):
    points, polygons, rules = setback_scene(seed)
    found = solver.locate(points, polygons, **rules)
    dense = densely_best(points, polygons, **rules)
    if found.status == "no_site":
        assert dense == -np.inf
        return
    merit, _, _, breach = measure((found.x, found.y), points, polygons, **rules)
    assert breach[0] <= 1e-9
    assert found.proved
    assert found.margin == approx(merit[0], abs=1e-8)
    assert found.margin >= dense - 1e-6
    touched = {
        k for k, pair in enumerate(rules["avoid"]) if spare((found.x, found.y), *pair) < 1e-7
    }
    if found.cost:
        assert {c.layer for c in found.contacts if c.side == "avoid"} == touched
        assert ("avoid" in found.binding) == bool(touched)


@pytest.mark.parametrize("seed", seeds(10))
def test_the_lawful_land_lies_between_two_fine_buffers(seed):
    points, polygons, rules = setback_scene(4 * seed + 1)
    lawful = solver.Land(polygons, **rules).study(points).lawful()

    def by_buffers(factor):
        cuts = [
            shapely.buffer(shapes, np.multiply(s, factor), quad_segs=256)
            for shapes, s in rules["avoid"]
        ]
        return rules["allowed"][0] - shapely.union_all(np.concatenate(cuts))

    assert lawful.is_valid
    assert (lawful - by_buffers(1)).area < 1e-9
    assert (by_buffers(1.001) - lawful).area < 1e-6


@pytest.mark.parametrize("shift", [(0, 0), UTM], ids=["origin", "utm"])
def test_setbacks_that_touch_leave_one_site(shift):
    points, shapes, move = moved(
        [(1, 1)],
        [*PARK, *shapely.points([(-3, 0), (5, 0)]), shapely.box(-1, -1e-4, 1, 1e-4)],
        0.4,
        1,
        shift,
    )
    found = solver.locate(points, shapes[:1], allowed=shapes[3:], avoid=[(shapes[1:3], [3, 5])])
    assert np.hypot(*([found.x, found.y] - move([0, 1e-4]))) < 1e-6


def test_the_breached_feature_need_not_be_the_nearest():
    schools = shapely.points([(1, 0), (-30, 0)])
    found = solver.locate([(0, 0)], PARK, avoid=[(schools, [0.5, 35])])
    assert (found.x, found.y, found.binding) == (approx(5), approx(0, abs=1e-5), ("avoid",))
    far = solver.Land(PARK, avoid=[(schools, [0.5, 35])]).distances([(5, 0)], 0)
    assert (far.nearest[0], far.distance[0], far.tightest[0], far.setback[0]) == (0, 4, 1, 35)


def test_setbacks_that_swallow_the_land_say_which_to_relax():
    avoid = [([shapely.Point(50, 50)], 1), ([shapely.LineString([(0, -9), (0, 9)])], 10)]
    found = solver.locate([(0, 0)], PARK, allowed=[shapely.box(-2, -2, 3, 2)], avoid=avoid)
    assert (found.status, found.most_setbacks) == ("no_site", (None, approx(3, rel=1e-3)))


def test_not_inside_also_bars_a_shared_border():
    lakes = [shapely.box(-4, -3, 0, 9), shapely.box(0, -3, 4, 9)]
    found = solver.locate([(0, 0)], PARK, avoid=[(lakes, 0)])
    assert (found.x, found.y) == approx((0, -3), abs=1e-6)
    scores = solver.score_sites(
        [(0, 0)], PARK, [(0, 0), (0, -3), (1, 1), (9, 9)], avoid=[(lakes, 0)], max_reach=5
    )
    assert scores.breaks == (("avoid",), (), ("avoid",), ("max_reach",))


@pytest.mark.parametrize("seed", seeds(10))
def test_points_on_both_sides_give_the_annulus_of_least_area(seed):
    points = np.random.default_rng(seed).uniform(-5, 5, (7, 2))
    # Its centre lies on the bisectors of two pairs of the points.
    lines = [(2 * (b - a), b @ b - a @ a) for a, b in combinations(points, 2)]
    centres = np.array(
        [np.linalg.solve([m, n], [c, d]) for (m, c), (n, d) in combinations(lines, 2)]
    )
    squares = ((centres[:, None] - points) ** 2).sum(axis=2)
    found = solver.locate(points, shapely.points(points))
    assert -found.margin == approx(np.ptp(squares, axis=1).min())
    check_proof(found, points, shapely.points(points))


@pytest.mark.parametrize("seed", seeds(10))
def test_candidates_among_points_are_the_centres_of_empty_circles(seed):
    random = np.random.default_rng(seed)
    towers = random.uniform(-9, 9, (12, 2))
    home = towers.mean(axis=0)
    expected = []
    for a, b, c in combinations(towers, 3):
        centre = np.linalg.solve([2 * (b - a), 2 * (c - a)], [b @ b - a @ a, c @ c - a @ a])
        radius = np.hypot(*(centre - a))
        if np.hypot(*(towers - centre).T).min() > radius - 1e-9 > np.hypot(*(centre - home)):
            expected.append((1, *centre))
    found = typed(solver.candidates([home], shapely.points(towers)))
    assert_same_candidates(found, expected, lambda x, y: 1e-6)


@pytest.mark.parametrize("seed", seeds(6))
def test_a_closed_line_has_the_candidates_that_its_polygon_has_outside_it(seed):
    points, polygons = random_scene(3 * seed + 1)
    land = shapely.union_all(polygons)

    def outside(rows):
        return [
            r[:3] for r in rows if r[0] in (1, 2, 3) and land.distance(shapely.Point(r[1:3])) > 0
        ]

    if solver.locate(points, polygons).x is None:
        assert solver.locate(points, [land.boundary]).status == "unbounded"
        return
    expected = outside(plain_candidates(points, solver.convex_pieces(polygons)))
    found = outside(typed(solver.candidates(points, [land.boundary])))
    assert_same_candidates(found, expected, lambda x, y: 1e-5 * (1 + np.hypot(x, y)))


def test_pieces_are_those_of_the_polygons_alone():
    assert solver.convex_pieces([shapely.Point(0, 0), *PARK]) == PARK
    assert solver.convex_pieces([shapely.LineString([(0, 0), (1, 1)])]) == []


@pytest.mark.parametrize("seed", seeds(6))
def test_the_other_questions_keep_the_setbacks(seed):
    points, polygons, rules = setback_scene(4 * seed + 1)
    study = solver.Land(polygons, **rules).study(points)
    sites = [s for s in study.candidates().sites if s.lawful]
    sites += [*study.tradeoff(4).sites, *study.locate_several(2, effort=1).facilities]
    places = np.concatenate([[(s.x, s.y) for s in sites], shapely.get_coordinates(study.zone(30))])
    assert measure(places, points, polygons, **rules)[3].max() <= 1e-9


@pytest.mark.parametrize("turn", [0, 10, 33])
def test_a_hole_exactly_too_narrow_leaves_no_island_in_the_zone(turn):
    hole = affinity.rotate(shapely.box(-100, -100, 100, 100), turn)
    reserve = affinity.translate(shapely.box(-400, -400, 400, 400) - hole, *UTM)
    homes = UTM + np.array([(-900, 0), (900, 0), (0, 900)])
    zone = solver.zone(homes, [reserve], min_clearance=100, tolerance=90)
    assert zone.area > 0
    assert zone.distance(reserve) >= 100


def test_the_zone_reaches_its_sharp_tips():
    zone = solver.zone([(-1000, 0), (1000, 0)], [shapely.box(-9e3, -9e3, 9e3, 9e3)], tolerance=0.1)
    tip = 1000 * 0.001**0.5
    assert all(0 <= zone.distance(shapely.Point(0, y)) <= 0.1 for y in (tip, -tip))
