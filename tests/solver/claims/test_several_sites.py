"""What is claimed of a plan for points, against the best of all ways to share them out.

A bound is never shown as worse than the plan, so a false one hides behind a good plan. The search
is therefore also kept from improving, while the bounds are still sought.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from exact_sites import draw_scene, xy
from pytest import approx
from seeds import seeds

from pushpull import solver
from pushpull.solver.several import bounds, finish, multipliers, plan, pool, search

GOALS = "reach", "margin", "coverage"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """So few points need less than the usual effort."""
    monkeypatch.setattr(search, "WORK_PER_EFFORT", 30_000)
    monkeypatch.setattr(pool, "SURVEY", 400)
    monkeypatch.setattr(bounds, "SQUARES", 3000)
    monkeypatch.setattr(multipliers, "ROUNDS", 64)


class Optima:
    """Subsets of the points are numbered by their bits."""

    def __init__(self, scene, existing):
        self._scene = scene
        subsets = np.arange(2 ** len(scene.points))
        self._weights = ((subsets[:, None] >> np.arange(len(scene.points))) & 1) @ scene.weights
        self._whole, self._part = np.nonzero((subsets[:, None] & subsets) == subsets)
        self._by_one = self._best_scores(scene.sites)
        self._by_existing = self._best_scores(existing[:0])
        for site in existing:
            self._by_existing = self._joined(self._by_existing, self._best_scores(np.array([site])))

    def merit(self, count):
        scores = self._scores(count)
        if self._scene.goal == "coverage":
            return 100 * self._weights[scores > -np.inf].max() / self._weights[-1]
        return scores[self._weights >= self._scene.needed].max()

    def fewest(self):
        enough = self._weights >= self._scene.needed
        counts = range(len(self._scene.points) + 1)
        return next((k for k in counts if self._scores(k)[enough].max() > -np.inf), np.inf)

    def stranded(self):
        alone = self._scores(1)[2 ** np.arange(len(self._scene.points))]
        return tuple(np.flatnonzero(alone == -np.inf))

    def _scores(self, count):
        scores = self._by_existing
        for _ in range(count):
            scores = self._joined(scores, self._by_one)
        return scores

    def _best_scores(self, sites):
        """For each subset, the worst score of its points at the best of these sites."""
        scene = self._scene
        away = np.abs(scene.points[:, None] - sites)
        scores = scene.clearance(sites) ** 2 - away**2 if scene.goal == "margin" else -away
        worst = np.full((1, len(sites)), np.inf)
        for own in np.where(away <= scene.limit, scores, -np.inf):
            worst = np.vstack([worst, np.minimum(worst, own)])
        return np.append(np.inf, worst[1:].max(axis=1, initial=-np.inf))

    def _joined(self, first, second):
        best = np.full(len(first), -np.inf)
        shared = np.minimum(first[self._part], second[self._whole - self._part])
        np.maximum.at(best, self._whole, shared)
        return best


@cache
def draw(seed, goal):
    """A scene, its existing facilities, a count and the optima."""
    random = np.random.default_rng([seed, 20])
    scene = draw_scene(random, goal, 8)
    if scene.max_reach is not None:
        scene = scene.but(max_reach=scene.max_reach / 2)
    if goal == "margin" and not scene.boxes:  # else the sites would be held within a hull
        scene = scene.but(boxes=((scene.size * (-1.5 - 1.5j), scene.size * (1.5 + 1.5j)),))
    existing = scene.size * random.uniform(-1, 1, (random.choice([0, 0, 1, 2]), 2)) @ [1, 1j]
    return scene, existing, int(random.integers(1, 4)), Optima(scene, existing)


def signed(value, goal):
    return -value if goal == "reach" else value


def check_claims(found, scene, count, optima):
    best = optima.merit(count)
    if found.least_count is not None:
        assert found.least_count <= optima.fewest()
    if found.status == "no_site":
        assert not found.proved or best == (0 if scene.goal == "coverage" else -np.inf)
        assert found.stranded in ((), optima.stranded())
        return
    merit = {"reach": -found.reach, "margin": found.margin, "coverage": found.covered}[scene.goal]
    slack = scene.slack(best)
    assert merit - slack <= best <= signed(found.bound, scene.goal) + slack
    assert not found.proved or best <= merit + slack
    if scene.goal == "margin":
        assert (found.upper_bound, found.gap) == approx((found.bound, found.bound - merit))
    if found.spare:
        assert optima.merit(count - found.spare) >= merit - slack


def starve(monkeypatch):
    def one_facility_at_most(searching, count):
        return most_covered(searching, min(count, 1))

    most_covered = search.Search.most_covered
    monkeypatch.setattr(search.Search, "most_covered", one_facility_at_most)
    monkeypatch.setattr(search.Search, "improved", lambda _, best: best)
    monkeypatch.setattr(search.Search, "fewer", lambda _, best, *more: best)
    monkeypatch.setattr(finish, "_settled", lambda _, best: best)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(5))
def test_a_plan_and_its_curve_claim_no_more_than_the_optima(seed, goal, monkeypatch):
    scene, existing, count, optima = draw(seed, goal)
    found = scene.study(solver).locate_several(count, existing=xy(existing), effort=1)
    check_claims(found, scene, count, optima)
    starve(monkeypatch)
    for point in (
        scene.study(solver).locate_several(3, existing=xy(existing), curve=True).curve[:-1]
    ):
        best = optima.merit(point.count)
        if point.bound is not None and best > -np.inf:
            assert best <= signed(point.bound, goal) + scene.slack(best)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(20))
def test_the_bound_of_a_starved_plan_is_true(seed, goal, monkeypatch):
    scene, existing, count, optima = draw(seed, goal)
    starve(monkeypatch)
    found = scene.study(solver).locate_several(count, existing=xy(existing), effort=1)
    check_claims(found, scene, count, optima)


@pytest.mark.parametrize("discs", ["crossings", "lattice", "dense"])
@pytest.mark.parametrize("seed", seeds(12))
def test_the_relaxation_admits_the_optimum(seed, discs, monkeypatch):
    """It is asked at the very optimum, where the plan's own bisection seldom lands."""
    goal = GOALS[seed % 3]
    scene, existing, count, optima = draw(seed, goal)
    best = optima.merit(count)
    if discs != "crossings":
        monkeypatch.setattr(bounds, "_affordable", lambda points, _: max(len(points) // 2, 1))
    if discs == "dense":
        monkeypatch.setattr(bounds, "MANY_POINTS", 0)
    judged = plan.Planner.judged

    def judged_at_the_optimum(planner, *more):
        task = planner.task
        thresholds = {"reach": -(best**2), "margin": best, "coverage": -np.inf}
        threshold = thresholds[goal] - 1e-6 * scene.size**2
        relaxation = bounds.LagrangianBound(task, planner.active, threshold)
        verdict = relaxation.judge(threshold, count, scene.size / 2)
        assert verdict.least_count <= count
        if task.partial:
            held = best if goal == "coverage" else scene.percent
            assert 100 * verdict.most_weight / scene.weights.sum() >= held - 1e-6
        return judged(planner, *more)

    starve(monkeypatch)
    monkeypatch.setattr(plan.Planner, "judged", judged_at_the_optimum)
    found = scene.study(solver).locate_several(count, existing=xy(existing), effort=1)
    check_claims(found, scene, count, optima)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(6))
def test_the_exact_bound_for_one_facility_outlives_a_poor_site(seed, goal, monkeypatch):
    scene = draw(seed, goal)[0]
    if goal != "coverage":
        scene = scene.but(percent=min(scene.percent, 60))
    merits = scene.merit(scene.sites)
    poorest = scene.sites[np.argsort(np.where(merits > -np.inf, merits, np.inf))[:1]]
    best_lawful = plan.best_lawful

    def with_a_poor_site(problem):
        found = best_lawful(problem)
        return found and replace(found, best=problem.measure(poorest))

    starve(monkeypatch)
    monkeypatch.setattr(plan, "best_lawful", with_a_poor_site)
    found = scene.study(solver).locate_several(1, effort=1)
    check_claims(found, scene, 1, Optima(scene, poorest[:0]))


@pytest.mark.parametrize("seed", seeds(24))
def test_the_least_count_is_true_where_the_reach_barely_does(seed, monkeypatch):
    scene, existing, count, _ = draw(seed, "reach")
    least = -Optima(scene.but(max_reach=None), existing).merit(count)
    if not 1e-3 * scene.size < least < np.inf:
        least = scene.size / 2
    scene = scene.but(goal="coverage", max_reach=least * (1.002 if seed % 4 else 0.998))
    optima = Optima(scene, existing)
    starve(monkeypatch)
    found = scene.study(solver).locate_several(existing=xy(existing), effort=1)
    if found.status == "no_site":
        assert not found.proved or (optima.fewest(), found.stranded) == (np.inf, optima.stranded())
    else:
        assert found.least_count <= optima.fewest() <= len(found.facilities)
        assert not found.proved or len(found.facilities) == optima.fewest()
    scene = scene.but(goal="reach")
    found = scene.study(solver).locate_several(count, existing=xy(existing), effort=1)
    check_claims(found, scene, count, Optima(scene, existing))


@pytest.mark.parametrize("seed", seeds(6))
def test_far_from_protected_land_the_greatest_clearance_bounds_the_margin(seed, monkeypatch):
    scene, existing, count, _ = draw(seed, "margin")
    scene = scene.but(protected=scene.protected + 1000 * scene.size, max_reach=None)
    best = Optima(scene, existing).merit(count)
    gains = []
    value_bound = plan.value_bound

    def noting_the_gain(task, relaxation, *more):
        gains.append(relaxation.most_gain)
        return value_bound(task, relaxation, *more)

    starve(monkeypatch)
    monkeypatch.setattr(plan, "value_bound", noting_the_gain)
    scene.study(solver).locate_several(count, existing=xy(existing), effort=1)
    assert min(gains, default=np.inf) >= best - scene.slack(best)
