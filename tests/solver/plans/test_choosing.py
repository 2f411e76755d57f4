"""Choosing among given sites, against the enumeration of every choice."""

import numpy as np
import pytest
import shapely
from exact_choice import best_of, measure, merit
from exact_cover import clustered, distances, least_cover, most_covered
from pytest import approx
from shapely import box
from tuned import tune

from pushpull import solver
from pushpull.solver import choose_sites, choose_sites_for_polygons
from pushpull.solver.plans.given.tuning import CHOICE, SIZES

GOALS = "margin", "reach", "coverage", "clearance", "mean"


def scene(seed, goal):
    random = np.random.default_rng([seed, 22])
    costs = distances(random.uniform(0, 20, (18, 2)), random.uniform(0, 20, (9, 2)))
    costs = costs.round() if seed % 2 else costs
    costs[random.random(costs.shape) < 0.25 * (seed % 3 > 0)] = np.nan
    costs[0] += np.inf if seed % 5 == 0 else 0
    asked = {
        "goal": goal,
        "weights": random.integers(0, 9, 18) if seed % 4 else np.ones(18),
        "clearances": random.uniform(0, 9, 9).round(seed % 3),
        "existing": [4][: seed % 3 == 1],
        "cover_percent": (100, 100, 75)[seed // 2 % 3],
        "max_cost": 6 if goal == "coverage" else (None, 11)[seed // 3 % 2],
    }
    return costs, asked


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(24))
def test_every_goal_equals_the_enumeration(seed, goal):
    (costs, asked), count = scene(seed, goal), 2 + seed % 3
    plan, best = choose_sites(costs, count, **asked), best_of(count, costs, asked)
    assert plan.proved
    assert plan.unreachable == tuple(np.flatnonzero(~np.isfinite(costs).any(axis=1)))
    if best == np.inf:
        assert plan.status == "no_site"
        return
    assert measure(plan, goal) == approx(best) == merit(plan.chosen, costs, **asked)
    assert abs(plan.bound) == approx(abs(best), rel=1e-5, abs=1e-4)
    served, sites = plan.assignment >= 0, np.array([*plan.chosen, *asked["existing"]])
    assert plan.trips[served] == approx(costs[served, sites[plan.assignment[served]]])
    assert plan.covered == approx(100 * asked["weights"] @ served / asked["weights"].sum())


@pytest.mark.parametrize("seed", range(24))
def test_the_fewest_equal_the_enumeration(seed):
    costs, asked = scene(seed, "reach")
    asked["max_cost"] = 9
    plan = choose_sites(costs, **asked | {"goal": GOALS[seed % 5]})
    counts = [k for k in range(10 - len(asked["existing"])) if best_of(k, costs, asked) < np.inf]
    assert plan.proved
    if counts:
        assert len(plan.chosen) == plan.least_count == counts[0]
        assert plan.reach <= 9
    else:
        assert plan.stranded
        assert not (costs[list(plan.stranded)] <= 9).any()


@pytest.mark.parametrize("seed", range(24))
def test_without_enumeration_the_mean_keeps_its_limits_and_a_true_bound(seed, monkeypatch):
    tune(monkeypatch, CHOICE, share_for_enumeration=0)
    costs, asked = scene(seed, "mean")
    plan, best = choose_sites(costs, 3, effort=2, **asked), best_of(3, costs, asked)
    if best < np.inf:
        assert plan.mean == approx(merit(plan.chosen, costs, **asked))
        assert 0.5 * best <= plan.bound <= best + 1e-9 <= plan.mean + 2e-9 <= 1.05 * best


@pytest.mark.parametrize("as_large", [False, True])
def test_covers_of_hundreds_against_integer_programmes(as_large, monkeypatch):
    if as_large:
        tune(monkeypatch, SIZES, large=100)
    points, weights = clustered(1, 400), np.random.default_rng(1).integers(1, 99, 400)
    costs = distances(points, points[:80]).astype(np.float32 if as_large else float)
    limit = 1.3 * float(costs.min(axis=1).max())
    fewest = choose_sites(costs, max_cost=limit, goal="reach")
    assert (len(fewest.chosen), fewest.proved) == (len(least_cover(limit >= costs.T)), True)
    most = choose_sites(costs, 7, goal="coverage", max_cost=70, weights=weights)
    best = 100 * most_covered(costs.T <= 70, weights, 7) / weights.sum()
    assert (most.covered, most.bound) == approx((best, best), rel=1e-5)
    mean = choose_sites(costs, 7, weights=weights)
    assert mean.mean == approx(np.average(costs[:, mean.chosen].min(axis=1), weights=weights))
    assert 0.99 * mean.mean <= mean.bound <= mean.mean


GRID = np.mgrid[:9, :9].reshape(2, -1).T / 8


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"count": 4, "goal": "reach"}, {"reach": 2**0.5 / 4, "bound": 2**0.5 / 4, "proved": True}),
        ({"max_cost": 0.3536, "goal": "reach"}, {"least_count": 4, "covered": 100, "proved": True}),
        ({"max_cost": 0.3536}, {"reach": 2**0.5 / 4, "covered": 100}),
        ({"count": 1}, {"mean": (2**0.5 + np.arcsinh(1)) / 6, "reach": 0.5**0.5}),
        ({"count": 1, "goal": "reach", "cover_percent": 50}, {"reach": (0.5 / np.pi) ** 0.5}),
        ({"count": 4, "goal": "coverage", "max_cost": 0.25}, {"covered": 25 * np.pi}),
    ],
    ids=str,
)
def test_a_square_is_served_as_a_whole(asked, expected):
    plan = choose_sites_for_polygons([box(0, 0, 1, 1)], GRID, effort=2, **asked)
    assert {name: getattr(plan, name) for name in expected} == approx(expected, rel=5e-4)
    assert shapely.area([part.polygon for part in plan.parts]).sum() == approx(1)


@pytest.mark.parametrize("count", [9, 150, 300, 400])
def test_choices_too_many_to_count_are_not_enumerated(count):
    costs = np.abs(np.arange(300.0) - np.arange(300)[:, None])
    plan = choose_sites(costs, count, effort=1)
    assert len(plan.chosen) == min(count, 300)
    assert plan.mean == approx({9: 8.33, 150: 0.5}.get(count, 0), rel=0.02)


def test_cancel_and_bad_arguments():
    with pytest.raises(solver.Cancelled):
        choose_sites(np.ones((9, 9)), 2, progress=lambda _: True)
    for costs, asked, words in (
        ([[1, -2]], {}, r"costs\[0, 1\] is -2"),
        ([1, 2], {}, "rows of demand"),
        ([[1, 2]], {"goal": "margin"}, "needs clearances"),
        ([[1, 2]], {"existing": [2]}, "below 2"),
        ([[1, 2]], {"count": None}, "need max_cost"),
    ):
        with pytest.raises(ValueError, match=words):
            choose_sites(costs, **{"count": 1} | asked)


def test_a_site_too_unclear_to_serve_anyone_is_left_out():
    plan = choose_sites([[9, 2], [5, 1]], 2, goal="margin", clearances=[4, 9])
    assert (plan.chosen, plan.margin, plan.proved) == ((1,), 9**2 - 2**2, True)


@pytest.mark.parametrize("enumerated", [0, CHOICE.share_for_enumeration])
def test_trips_that_tie_at_the_rim_count_only_up_to_the_share(enumerated, monkeypatch):
    tune(monkeypatch, CHOICE, share_for_enumeration=enumerated)
    plan = choose_sites([[1, 2], [3, 1], [1, 3], [0, 0]], 2, cover_percent=50)
    assert (plan.mean, plan.bound, plan.covered) == approx((0.5, 0.5, 100))
    assert [facility.mean for facility in plan.facilities] == approx([2 / 3, 1])


@pytest.mark.parametrize("goal", GOALS)
def test_a_point_at_the_rim_counts_with_the_weight_still_needed(goal):
    asked = {"weights": [6, 4], "cover_percent": 80, "clearances": [1], "max_cost": 9}
    assert choose_sites([[1], [5]], goal=goal, **asked).mean == approx((6 * 1 + 2 * 5) / 8)
    counted = choose_sites([[1], [5]], 1, goal=goal, curve=True, **asked)
    expected = (6 * 1 + 4 * 5) / 10 if goal == "coverage" else (6 * 1 + 2 * 5) / 8
    assert (counted.mean, counted.curve[0].mean) == approx((expected, expected))
