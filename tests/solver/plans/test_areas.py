"""Polygons as demand, against closed forms and against a fine grid of points in them."""

import numpy as np
import pytest
import shapely
from exact_cover import distances
from pytest import approx
from scenes import star
from shapely import Point, box

from pushpull import solver
from pushpull.solver import Land

SQUARE = box(0, 0, 5000, 5000)


def town(seed):
    random = np.random.default_rng([seed, 20])
    blocks = [star(random, np.array([x, y]), 5, 7) for x in (0, 10, 20) for y in (0, 10)]
    return [b - b.centroid.buffer(1, 2) for b in blocks], random.integers(1, 100, 6)


def discs(facilities):
    return shapely.union_all([Point(f.x, f.y).buffer(f.r_plus, 400) for f in facilities])


def share_in(cover, blocks, weights):
    inside = shapely.area(shapely.intersection(blocks, cover)) / shapely.area(blocks)
    return 100 * inside @ weights / np.sum(weights)


def test_one_facility_for_all_is_that_of_the_corners():
    walls = [box(-9, 3, 9, 4), box(-9, -3, 9, -2)]
    found = solver.locate([shapely.Polygon([(-1, 1), (1, 1), (0, 1.5)])], walls)
    assert (found.x, found.y, found.margin) == approx((0, 0.5, 2.5**2 - 1.25))
    assert found.proved


def test_a_share_of_a_square_is_a_disc_of_that_area():
    found = solver.locate([SQUARE], None, cover_percent=50)
    assert (found.r_plus, found.covered) == approx((5000 / (2 * np.pi) ** 0.5, 50), rel=1e-4)
    most = solver.locate([SQUARE], None, goal="coverage", max_reach=1000)
    assert most.covered == approx(100 * np.pi / 25, abs=0.001)


def test_weights_are_spread_over_their_polygons():
    blocks, asked = [box(0, 0, 1, 1), box(50, 0, 60, 10)], {"goal": "coverage", "max_reach": 2}
    assert solver.locate(blocks, None, weights=[3, 7], **asked).covered == approx(30)
    assert solver.locate(blocks, None, **asked).covered == approx(400 * np.pi / 101, abs=0.001)
    with pytest.raises(ValueError, match="no area"):
        solver.locate([blocks[0], box(3, 3, 3, 9)], None, weights=[1, 1])


def test_the_corners_of_a_square_no_longer_prove_that_four_will_do():
    plan = solver.locate_several([SQUARE], None, max_reach=1219, effort=3)
    assert len(plan.facilities) in (9, 10)  # eight need 1,301 m, and nine 1,153 m
    assert 4 < plan.least_count <= 9
    assert plan.reach <= 1219
    assert (SQUARE - discs(plan.facilities).buffer(0.01)).is_empty


@pytest.mark.parametrize(("count", "known"), [(2, 5**0.5 / 4), (3, 0.503891), (4, 2**0.5 / 4)])
def test_coverings_of_a_square_are_near_the_best_known(count, known):
    plan = solver.locate_several([box(0, 0, 1, 1)], None, count, effort=3)
    assert plan.bound - 1e-6 <= known <= plan.reach + 1e-6 <= 1.005 * known


@pytest.mark.parametrize(
    "aim",
    [
        {"goal": "reach"},
        {"goal": "margin"},
        {"goal": "reach", "cover_percent": 80},
        {"goal": "margin", "cover_percent": 80, "max_reach": 9},
        {"goal": "coverage", "max_reach": 4},
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_what_is_said_of_a_plan_is_true_of_the_polygons(seed, aim):
    (blocks, weights), river = town(seed), shapely.LineString([(-9, 4), (30, 7)])
    land = Land([box(8, 18, 12, 22)], avoid=[([river], 1)], max_reach=aim.get("max_reach"))
    asked = {key: value for key, value in aim.items() if key != "max_reach"}
    plan = land.study(blocks, weights=weights, **asked).locate_several(3, effort=1)
    assert share_in(discs(plan.facilities), blocks, weights) == approx(plan.covered, abs=0.05)
    assert plan.covered >= aim.get("cover_percent", 0 if "max_reach" in aim else 100) - 1e-6
    assert plan.reach <= aim.get("max_reach", np.inf) + 1e-9
    assert min(river.distance(Point(f.x, f.y)) for f in plan.facilities) >= 1 - 1e-9
    for index, (block, weight) in enumerate(zip(blocks, weights, strict=True)):
        own = [part for part in plan.parts if part.index == index]
        assert sum(part.weight for part in own) == approx(weight, rel=1e-5)
        assert [p.polygon.area / block.area for p in own] == approx(
            [p.weight / weight for p in own], abs=1e-3
        )
    for part in (part for part in plan.parts if part.facility >= 0):
        site = plan.facilities[part.facility]
        corners = shapely.get_coordinates(part.polygon)
        assert distances([(site.x, site.y)], corners).max(initial=0) <= site.r_plus + 1e-6


@pytest.mark.parametrize(
    "aim", [{"cover_percent": 60}, {"goal": "coverage", "max_reach": 6}], ids=str
)
def test_no_site_on_a_grid_beats_the_gap_or_the_bound(aim):
    blocks, weights = town(3)
    found, plan = (
        ask(blocks, None, *n, weights=weights, **aim)
        for ask, n in ((solver.locate, ()), (solver.locate_several, (1,)))
    )
    assert share_in(discs([found]), blocks, weights) == approx(found.covered, abs=0.05)
    sites = shapely.points(np.mgrid[-2:22:0.8, -2:12:0.8].reshape(2, -1).T)
    for radius, most in (
        [(6, found.covered + found.gap), (6, plan.bound)]
        if "goal" in aim
        else [(found.r_plus - found.gap, 60), (plan.bound, 60), (0.99 * found.r_plus, 60)]
    ):
        assert max(share_in(site.buffer(radius), blocks, weights) for site in sites) <= most


def test_proposed_sites_are_scored_on_the_polygons():
    scores = solver.score_sites([SQUARE], None, [(0, 0), (2500, 2500)], cover_percent=25)
    assert scores.r_plus == approx([5000 / np.pi**0.5, 2500 / np.pi**0.5], rel=1e-6)
    assert scores.rank.tolist() == [2, 1]
