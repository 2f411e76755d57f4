"""The trade-off and the scores of proposed sites, against closed forms and shapely."""

import numpy as np
import pytest
import shapely
from scenes import radii, random_scene, star
from slow_search import best_on_boundary, lawful

from pushpull import solver


@pytest.mark.parametrize("seed", range(8))
def test_tradeoff_matches_a_dense_search(seed):
    points, polygons = random_scene(seed)
    rules = (
        {"allowed": [shapely.box(-15, 1, 15, 15), shapely.box(2, -9, 9, -2)]} if seed % 2 else {}
    )
    sites = solver.tradeoff(points, polygons, steps=5, max_clearance=8, **rules).sites
    assert (np.diff([(site.r_plus, site.r_minus) for site in sites], axis=0) > 0).all()
    for site in sites:
        assert lawful((site.x, site.y), points, polygons, min_clearance=site.clearance, **rules)
        assert np.ravel(radii((site.x, site.y), points, polygons)) == pytest.approx(
            [site.r_plus, site.r_minus]
        )
    for clearance in (2, 4, 6, 8):
        slow = np.sqrt(-best_on_boundary(points, polygons, 0.0, min_clearance=clearance, **rules))
        reach = min(
            (site.r_plus for site in sites if site.r_minus >= clearance - 1e-9), default=np.inf
        )
        assert reach <= slow + 1e-7


@pytest.mark.parametrize("seed", range(8))
def test_zero_clearance_gives_the_smallest_enclosing_circle(seed):
    points, polygons = random_scene(seed)
    curve = solver.tradeoff(points, polygons, steps=4)
    radius = shapely.minimum_bounding_radius(shapely.multipoints(points))
    assert curve.sites[0].r_plus == pytest.approx(radius, abs=1e-9)
    assert len(curve.sites) > 1
    assert curve.max_clearance >= (curve.best.r_minus or 0)


def test_tradeoff_in_closed_form():
    # On the axis, a clearance c from the wall puts the site at x = −c.
    curve = solver.tradeoff(
        [(0, 3), (0, -3)], [shapely.box(0, -50, 50, 50)], steps=5, max_clearance=4
    )
    assert [site.r_plus for site in curve.sites] == pytest.approx(np.hypot(3, range(5)))


def test_the_default_range_wastes_no_step_on_clearance_that_is_free():
    curve = solver.tradeoff([(-100, 8), (-100, -8)], [shapely.box(0, -50, 50, 50)], steps=5)
    assert [site.r_minus for site in curve.sites] == pytest.approx(range(100, 105))


def test_the_default_range_stops_where_the_rules_do():
    curve = solver.tradeoff(
        [(0, 30), (0, -30)], [shapely.box(0, -50, 50, 50)], allowed=[shapely.box(-4, -1, 0, 1)]
    )
    assert curve.max_clearance == pytest.approx(4, rel=2e-3)
    assert len(curve.sites) == 25


@pytest.mark.parametrize("count", [5, 3000])
def test_scores_match_shapely(count):
    random = np.random.default_rng(count)
    angles = random.uniform(0, 2 * np.pi, count)
    points = np.column_stack([9 * np.cos(angles), 7 * np.sin(angles)])
    polygons = [star(random, random.uniform(-30, 30, 2), 2, 30) for _ in range(150)]
    sites = random.uniform(-20, 20, (600, 2))
    rules = {"min_clearance": 0.5, "max_reach": 25, "allowed": [shapely.box(-15, -15, 20, 20)]}
    scores = solver.score_sites(points, polygons, sites, **rules)
    reach, clearance = radii(sites, points, polygons)
    margin = clearance**2 - reach**2
    good = lawful(sites, points, polygons, **rules)
    np.testing.assert_allclose(
        [scores.r_plus, scores.r_minus, scores.margin], [reach, clearance, margin], 0, 1e-9
    )
    np.testing.assert_allclose(scores.loss, scores.best.margin - margin, 0, 1e-9)
    np.testing.assert_allclose(np.hypot(*(points[scores.farthest] - sites).T), reach)
    np.testing.assert_allclose(
        shapely.distance(np.array(polygons)[scores.nearest], shapely.points(sites)),
        clearance,
        0,
        1e-9,
    )
    assert list(scores.lawful) == list(good)
    assert list(np.argsort(scores.rank)) == sorted(
        range(600), key=lambda i: (not good[i], -margin[i])
    )


def test_there_is_no_loss_without_a_best_site():
    scores = solver.score_sites([(0, 0)], [shapely.box(5, 0, 6, 1)], [(1, 0)])
    assert (scores.best.status, scores.margin[0]) == ("unbounded", 15)
    assert np.isnan(scores.loss[0])
