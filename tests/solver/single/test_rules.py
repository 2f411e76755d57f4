"""Allowed land, a minimum clearance and a maximum reach, against a slow search of the boundary."""

from itertools import product

import numpy as np
import pytest
import shapely
from scenes import UTM, grid_scene, moved, radii, random_scene, star
from seeds import seeds
from slow_search import best_on_boundary, lawful

from pushpull import solver

COMBINATIONS = list(product([False, True], repeat=3))[1:]
RING = [shapely.box(-9, -9, 9, 9) - shapely.box(-5, -5, 5, 5)]
CROSS = [(1, 0), (-1, 0), (0, 1), (0, -1)]


def ruled_scene(seed, land=True, clearance=True, reach=True):
    random = np.random.default_rng([seed, 1])
    points, polygons = (grid_scene if seed % 2 else random_scene)(seed)
    parcels = [star(random, random.uniform(-9, 9, 2), 5, 6) for _ in range(3)]
    parcels[0] -= parcels[0].centroid.buffer(0.7, quad_segs=1)
    values = random.uniform(1, 6), random.uniform(4, 14)
    if seed % 2:
        parcels = [shapely.box(*xy, *(xy + 3)) for xy in random.integers(-8, 6, (4, 2))]
        values = np.round(values)
    rules = {"allowed": parcels, "min_clearance": values[0], "max_reach": values[1]}
    used = zip(rules.items(), (land, clearance, reach), strict=True)
    return points, polygons, dict(item for item, on in used if on)


@pytest.mark.parametrize("used", COMBINATIONS, ids=str)
@pytest.mark.parametrize("seed", seeds(10))
def test_matches_a_slow_search(seed, used):
    points, polygons, rules = ruled_scene(seed, *used)
    found = solver.locate(points, polygons, **rules)
    free = solver.locate(points, polygons)
    if found.status == "unbounded":
        assert (free.status, list(rules)) == ("unbounded", ["min_clearance"])
        return
    slow = best_on_boundary(points, polygons, **rules)
    if found.status == "no_site":
        assert slow == -np.inf
        for rule, value in (
            ("max_reach", found.least_reach),
            ("min_clearance", found.most_clearance),
        ):
            if value is not None:
                assert solver.locate(points, polygons, **rules | {rule: value}).x is not None
        return
    site = (found.x, found.y)
    size = found.r_plus**2 + found.r_minus**2
    assert lawful(site, points, polygons, **rules)
    assert np.ravel(radii(site, points, polygons)) == pytest.approx(
        [found.r_plus, found.r_minus], abs=1e-9
    )
    assert found.proved
    assert found.gap <= 1e-9 * size
    assert found.margin + found.gap >= slow - 1e-9 * size
    if free.x is not None and lawful((free.x, free.y), points, polygons, **rules):
        assert (found.margin, found.binding, found.cost) == (free.margin, (), 0)
    else:
        assert found.binding
        assert set(found.binding) <= set(rules)
        assert found.cost == pytest.approx(
            (np.inf if free.x is None else free.margin) - found.margin, abs=1e-9
        )
    if "allowed" in rules:
        assert rules["allowed"][found.allowed_index].distance(shapely.Point(site)) < 1e-9


@pytest.mark.parametrize("shift", [(0, 0), UTM], ids=["origin", "utm"])
def test_optimum_on_an_offset_arc(shift):
    # The demand keeps the site on the axis of a corner, and the clearance puts it 3 beyond.
    land = [shapely.Polygon([(0, 0), (-30, 9), (-30, -9)])]
    points, polygons, move = moved([(-0.1, 8), (-0.1, -8)], land, angle=0.3, shift=shift)
    found = solver.locate(points, polygons, min_clearance=3)
    assert np.hypot(*([found.x, found.y] - move([3, 0]))) < 1e-6
    assert found.margin == pytest.approx(3**2 - 3.1**2 - 8**2, abs=1e-6)
    assert found.binding == ("min_clearance",)


def test_optimum_in_the_corner_of_a_parcel():
    found = solver.locate(CROSS, RING, allowed=[shapely.box(-8, 7, -7, 8), shapely.box(1, 2, 3, 4)])
    assert (found.x, found.y, found.margin) == pytest.approx((1, 2, 3**2 - 10))
    assert (found.allowed_index, found.binding, found.cost) == (1, ("allowed",), pytest.approx(25))


def test_allowed_land_bounds_an_unbounded_scene():
    wall = [shapely.box(5, -9, 6, 9)]
    found = solver.locate([(0, 0)], wall, allowed=[shapely.box(-7, -3, 0, 4)])
    assert (found.x, found.y, found.margin) == pytest.approx((-7, 0, 12**2 - 7**2), abs=1e-6)
    assert found.cost == np.inf


def test_of_tied_lawful_sites_the_nearest_wins():
    tip = [shapely.Polygon([(5, 0), (6, 0.01), (6, -0.01)])]
    found = solver.locate([(0, 0)], tip, allowed=[shapely.box(-7, -3, 0, 4.3)])
    assert (found.x, found.y) == pytest.approx((-7, 0), abs=1e-6)


def test_a_corridor_exactly_as_wide_as_the_clearance_is_found():
    walls = [shapely.box(-50, 3, 50, 40), shapely.box(-50, -40, 50, -3)]
    found = solver.locate([(1, 9), (1, 12)], walls, min_clearance=3)
    assert (found.x, found.y) == pytest.approx((1, 0), abs=1e-5)


def test_no_site_says_what_to_relax():
    found = solver.locate(CROSS, RING, max_reach=0.5)
    assert (found.status, found.x, found.least_reach) == ("no_site", None, pytest.approx(1))
    found = solver.locate(CROSS, RING, allowed=[shapely.box(-4, -4, 4, 4)], min_clearance=6)
    assert (found.status, found.most_clearance) == ("no_site", pytest.approx(5, rel=2e-3))


def test_a_reach_that_only_just_suffices():
    found = solver.locate([(0, 0), (6, 8)], [shapely.box(20, 0, 21, 1)], max_reach=5)
    assert (found.x, found.y, found.binding) == (3, 4, ("max_reach",))


@pytest.mark.parametrize("seed", seeds(10))
def test_candidates_rank_the_lawful_first(seed):
    points, polygons, rules = ruled_scene(seed, land=False)
    best = solver.locate(points, polygons, **rules)
    sites = solver.candidates(points, polygons, **rules).sites
    if best.x is None:
        assert sites == ()
        return
    assert (sites[0].x, sites[0].y) == (best.x, best.y)
    marks = [site.lawful for site in sites]
    assert marks == list(lawful([(site.x, site.y) for site in sites], points, polygons, **rules))
    assert marks == sorted(marks, reverse=True)
    for free in solver.candidates(points, polygons).sites:
        assert free.type == 0 or min(np.hypot(free.x - s.x, free.y - s.y) for s in sites) < 1e-5
    cut = solver.candidates(points, polygons, **rules, max_candidates=3).sites
    assert [site.margin for site in cut] == pytest.approx([site.margin for site in sites[:3]])


@pytest.mark.parametrize("used", [(False, False, False), *COMBINATIONS], ids=str)
@pytest.mark.parametrize("seed", seeds(5))
def test_zone_holds_the_near_best_lawful_sites(seed, used):
    points, polygons, rules = ruled_scene(seed, *used)
    best = solver.locate(points, polygons, **rules)
    zone = solver.zone(points, polygons, tolerance=20, **rules)
    if best.x is None or best.r_plus == best.r_minus == 0:
        assert zone.is_empty
        return
    size = np.hypot(best.r_plus, best.r_minus)
    random = np.random.default_rng(seed)
    outline = shapely.get_coordinates(zone)
    samples = [(best.x, best.y) + random.uniform(-2, 2, (1500, 2)) * size]
    samples = np.concatenate([*samples, outline + random.normal(0, 1e-3 * size, outline.shape)])
    from_best = np.hypot(*(samples - (best.x, best.y)).T)
    samples = samples[from_best < 9.9 * size]  # an endless zone stops
    reach, clearance = radii(samples, points, polygons)
    good = lawful(samples, points, polygons, **rules) & (
        clearance**2 - reach**2 >= best.margin - 0.2 * size**2
    )
    assert zone.is_valid
    assert good[shapely.intersects_xy(zone, *samples.T)].all()
    # The outline is true to 0.01% of the size; in a sharp corner that shortens it by more.
    assert (shapely.distance(zone, shapely.points(samples[good])) <= 1e-3 * size).all()
    if not rules:
        assert zone.area == pytest.approx(zone.convex_hull.area)


def test_zone_has_the_area_of_its_closed_form():
    # Inside a polygon the margin is −r+², so the zone is a lens of two circles of radius √(5/4).
    zone = solver.zone([(-1, 0), (1, 0)], [shapely.box(-9, -9, 9, 9)], tolerance=25)
    assert zone.area == pytest.approx(2 * (1.25 * np.arctan(0.5) - 0.5), rel=2e-3)
