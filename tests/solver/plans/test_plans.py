"""Several facilities under each goal, against exact covers."""

import numpy as np
import pytest
import shapely
from dense_search import measure, mixed_layer
from exact_cover import (
    can_cover,
    clustered,
    disc_sets,
    distances,
    least_cover,
    maximal,
    most_covered,
)
from pytest import approx
from scenes import UTM, radii, star
from tuned import tune

from pushpull import solver
from pushpull.solver.plans.anywhere.tuning import COVERS, DISCS

PARK = [shapely.box(-999, -999, 1999, 1999)]


def sites_of(plan):
    return np.array([(f.x, f.y) for f in plan.facilities + plan.existing])


def weighted(seed, count=70):
    return clustered(seed, count), np.random.default_rng(seed).integers(0, 9, count)


@pytest.mark.parametrize("goal", ["reach", "margin"])
@pytest.mark.parametrize("seed", range(3))
def test_the_reach_is_within_half_a_percent_of_the_optimum_and_the_bound_holds(seed, goal):
    points, count = clustered(seed, 120), 6 + 5 * seed
    plan = solver.locate_several(points, PARK, count, goal=goal)
    bound = plan.bound if goal == "reach" else np.sqrt(-plan.upper_bound)
    assert plan.reach == approx(distances(sites_of(plan), points).min(axis=0).max())
    assert not can_cover(points, plan.reach * 0.995, count)
    assert not can_cover(points, bound * (1 - 1e-6), count)
    assert bound >= 0.9 * plan.reach


@pytest.mark.parametrize("seed", range(4))
def test_the_fewest_equal_an_exact_cover(seed):
    points, reach = clustered(seed, 120), 30 + 15 * seed
    plan = solver.locate_several(points + UTM, PARK, max_reach=reach, goal="reach")
    fewest = len(least_cover(disc_sets(points, reach)))
    assert fewest - 1 <= plan.least_count <= fewest == len(plan.facilities)
    assert plan.reach <= reach + 1e-6
    assert solver.locate_several(points, PARK, fewest, max_reach=reach).status != "no_site"
    short = solver.locate_several(points, PARK, fewest - 1, max_reach=reach, effort=1)
    assert (short.status, short.proved) == ("no_site", short.least_count == fewest)


@pytest.mark.parametrize("seed", range(4))
def test_the_most_covered_equal_the_exact_optimum(seed):
    (points, weights), count = weighted(seed), 1 + 2 * seed
    plan = solver.locate_several(
        points, PARK, count, goal="coverage", max_reach=70, weights=weights
    )
    best = 100 * most_covered(disc_sets(points, 70), weights, count) / weights.sum()
    away = distances(sites_of(plan), points)
    served = plan.assignment >= 0
    assert plan.covered == approx(best)
    assert best - 1e-9 <= plan.bound <= best + 3
    assert list(served[weights > 0]) == list(away.min(axis=0)[weights > 0] <= 70 + 1e-9)
    assert list(plan.assignment[served]) == list(away.argmin(axis=0)[served])
    assert plan.served == approx(np.bincount(plan.assignment[served], weights[served]))


@pytest.mark.parametrize("seed", range(3))
def test_a_coarse_copy_of_the_demand_loses_little_and_its_bound_holds(seed, monkeypatch):
    tune(monkeypatch, COVERS, coarse_points=80)
    tune(monkeypatch, DISCS, most_entries=10, most_fitted_entries=5)
    (points, weights), count = weighted(seed, 150), 2 + seed
    plan = solver.locate_several(
        points, PARK, count, goal="coverage", max_reach=70, weights=weights, effort=2
    )
    best = 100 * most_covered(disc_sets(points, 70), weights, count) / weights.sum()
    assert 0.97 * best <= plan.covered <= best + 1e-9 <= plan.bound + 2e-9 <= 1.15 * best


def test_dense_points_get_nearly_the_best_cover_of_their_square():
    # Seven discs cover the unit square from a radius of 1 / (1 + √7), which beats any grid.
    points = np.argwhere(np.ones((61, 61))) * 100 / 60
    assert solver.locate_several(points, PARK, 7, goal="reach", effort=3).reach <= 101 / (
        1 + 7**0.5
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_share_needs_fewer_facilities_or_less_reach(seed):
    points, weights = weighted(seed)
    share, needed = {"weights": weights, "cover_percent": 90}, 0.9 * weights.sum() - 1e-6
    plan = solver.locate_several(points, PARK, max_reach=60, goal="reach", **share)
    assert weights @ (distances(sites_of(plan), points).min(axis=0) <= 60 + 1e-9) >= needed
    assert most_covered(disc_sets(points, 60), weights, len(plan.facilities) - 1) < needed
    assert len(plan.facilities) - 2 <= plan.least_count <= len(plan.facilities)
    plan = solver.locate_several(points, PARK, 5, goal="reach", **share)
    assert plan.covered >= 90
    assert plan.bound >= 0.85 * plan.reach
    for reach in (plan.bound * (1 - 1e-6), plan.reach * 0.99):
        assert most_covered(disc_sets(points, reach), weights, 5) < needed


@pytest.mark.parametrize("seed", range(2))
def test_the_margin_among_obstacles_is_no_worse_than_a_cover_from_a_grid(seed):
    random, points = np.random.default_rng(seed), clustered(seed, 80)
    polygons = [star(random, random.uniform(0, 1000, 2), 50, 6) for _ in range(40)]
    plan = solver.locate_several(
        points, polygons, 10, allowed=[shapely.box(0, 0, 1000, 1000)], effort=3
    )
    grid = np.argwhere(np.ones((81, 81))) * 12.5
    scores = radii(grid, points, polygons)[1][:, None] ** 2 - distances(grid, points) ** 2
    worst = min(plan.facilities, key=lambda facility: facility.margin)
    for asked in (plan.margin + 0.01 * (worst.r_plus**2 + worst.r_minus**2), plan.upper_bound):
        cover = least_cover(maximal(scores >= asked))
        assert cover is None or len(cover) > 10


@pytest.mark.parametrize("percent", [100, 80])
@pytest.mark.parametrize("goal", ["margin", "reach", "coverage"])
@pytest.mark.parametrize("seed", range(8))
def test_every_plan_keeps_the_rules_and_its_own_figures(seed, goal, percent):
    random = np.random.default_rng(seed)
    points, weights = random.integers(-8, 9, (25, 2)) * 1.0, random.integers(0, 4, 25)
    polygons = [star(random, random.uniform(-9, 9, 2), 3, 5) for _ in range(4)]
    rules = {"avoid": [(mixed_layer(random), 1)], "min_clearance": seed % 2}
    rules |= {"max_reach": 6} if seed % 3 or goal == "coverage" else {}
    rules |= {"allowed": [shapely.box(-9, -9, 9, -1), shapely.box(-5, 3, 9, 9)]} if seed > 3 else {}
    count = [1, None, 7, 3][seed % 4] if "max_reach" in rules else 1 + seed % 4
    aim = {"goal": goal, "weights": weights, "cover_percent": percent}
    plan = solver.locate_several(
        points, polygons, count, existing=[(0, 0)] * (seed % 3 == 2), effort=1, **aim, **rules
    )
    if plan.status == "no_site":
        assert plan.stranded or plan.least_count > 1
        return
    assert len(plan.facilities) <= (count or 25)
    assert plan.covered == approx(100 * (weights @ (plan.assignment >= 0)) / weights.sum())
    assert plan.covered >= percent - 1e-9 or (goal == "coverage" and count)
    for number, facility in enumerate(plan.facilities):
        share = points[plan.assignment == number]
        _, reach, clearance, breach = np.ravel(
            measure((facility.x, facility.y), share, polygons, **rules)
        )
        assert (facility.r_plus, facility.r_minus) == approx((reach, clearance), abs=1e-7)
        assert breach <= 1e-9
    if goal != "margin":
        away, served = distances(sites_of(plan), points), np.flatnonzero(plan.assignment >= 0)
        assert away[plan.assignment[served], served] == approx(away.min(axis=0)[served])


def test_our_own_hull_is_never_the_reason_for_no_plan():
    scene = [(20, 20), (80, 30), (50, 80)], [shapely.box(0, 0, 100, 100)]
    for count, reach in ((None, 200), (2, 200), (2, None)):
        plan = solver.locate_several(*scene, count, min_clearance=10, max_reach=reach)
        assert len(plan.facilities) == (count or 1)
        assert min(facility.r_minus for facility in plan.facilities) >= 10 - 1e-9


def test_all_stranded_points_are_listed():
    points = [(x, 0) for x in range(100)]
    plan = solver.locate_several(points, PARK, max_reach=5, allowed=[shapely.box(0, -1, 20, 1)])
    assert (plan.status, plan.proved, plan.stranded) == ("no_site", True, tuple(range(26, 100)))


def test_a_facility_that_adds_nothing_is_counted():
    # The far pair cannot be split by a third facility, as the near pair would then share one.
    plan = solver.locate_several([(0, 0), (0, 10), (90, 0), (90, 10)], PARK, 3, goal="reach")
    assert (plan.reach, plan.spare, plan.proved) == (5, 1, True)


def test_many_points_are_covered_by_way_of_a_few():
    points = np.random.default_rng(0).random((30_000, 2)) * 100
    plan = solver.locate_several(points, PARK, 4, goal="reach", effort=2)
    assert 0.97 * 25 * 2**0.5 < plan.reach <= 25 * 2**0.5 * 1.003
    plan = solver.locate_several(
        points, PARK, goal="reach", max_reach=30, cover_percent=90, effort=2
    )
    assert len(plan.facilities) == 4  # three discs have under 85% of the area
    assert (distances(sites_of(plan), points).min(axis=0) <= 30).mean() >= 0.9


@pytest.mark.parametrize(
    "aim", [{"goal": "reach", "cover_percent": 20}, {"goal": "coverage", "max_reach": 12}], ids=str
)
def test_the_bound_on_a_share_of_dense_points_is_true_and_near(aim):
    """Two discs that lie apart on a grid hold as much as the exact search finds for two halves."""
    grid = np.mgrid[:56, :56].reshape(2, -1).T
    plan = solver.locate_several(grid, None, 2, effort=1, **aim)
    if "max_reach" in aim:
        best = 2 * solver.locate(grid, None, **aim).covered
        assert best - 1e-9 <= plan.bound <= 1.15 * best
    else:
        best = solver.locate(grid, None, cover_percent=10).r_plus
        assert 0.85 * best <= plan.bound <= best
