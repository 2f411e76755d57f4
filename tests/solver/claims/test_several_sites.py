"""What is claimed of a plan for points, against the best of all ways to share them out.

A bound is never shown as worse than the plan, so a false one hides behind a good plan. The search
is therefore also kept from improving, while the bounds are still sought.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from exact_sites import Scene, draw_scene, xy
from pytest import approx
from seeds import seeds
from tuned import tune

from pushpull import solver
from pushpull.solver.cover.budget import Budget
from pushpull.solver.cover.sites import NO_SITES
from pushpull.solver.cover.task import Task
from pushpull.solver.cover.tuning import MULTIPLIERS, SURVEY
from pushpull.solver.model.goals import MARGIN, REACH
from pushpull.solver.plans import anywhere
from pushpull.solver.plans.anywhere import Relaxation, Search, claims, draft, finish
from pushpull.solver.plans.anywhere.tuning import DISCS, STAGES

GOALS = "reach", "margin", "coverage"
LISTINGS = "crossings", "lattice", "dense"  # the ways in which the relaxation lists them


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """So few points need less than the usual effort."""
    tune(monkeypatch, STAGES, work_per_effort=30_000)
    tune(monkeypatch, SURVEY, places=400)
    tune(monkeypatch, DISCS, most_quartered=1000, most_checked=3000)
    tune(monkeypatch, MULTIPLIERS, rounds=64)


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

    def by_one(self, points):
        """The best margin, or minus the least reach, of one new facility for these points."""
        return self._by_one[(2**points).sum()]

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
    for number, facility in enumerate(found.facilities):
        own = facility.margin if scene.goal == "margin" else -facility.r_plus
        most = optima.by_one(np.flatnonzero(found.assignment == number))
        assert most <= own + (0 if facility.proved else facility.gap) + scene.slack(most)
    assert not any(facility.proved for facility in found.existing)


def starve(monkeypatch):
    def one_facility_at_most(searching, count):
        return cover_most(searching, min(count, 1))

    cover_most = Search.cover_most
    monkeypatch.setattr(Search, "cover_most", one_facility_at_most)
    monkeypatch.setattr(Search, "improve", lambda _, best: best)
    monkeypatch.setattr(Search, "remove_facilities", lambda _, best, *more: best)
    monkeypatch.setattr(finish, "_settle", lambda _, best: best)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(5))
def test_a_plan_and_its_curve_claim_no_more_than_the_optima(seed, goal, monkeypatch):
    scene, existing, count, optima = draw(seed, goal)
    found = scene.study(solver).locate_several(count, existing=xy(existing), effort=1)
    check_claims(found, scene, count, optima)
    starve(monkeypatch)
    curve = scene.study(solver).locate_several(3, existing=xy(existing), curve=True).curve
    for point in curve[:-1]:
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


def half_of_the_points(points, radius):
    return max(len(points) // 2, 1)


def check_relaxation(scene, existing, count, discs, monkeypatch):
    """It is asked at the very optimum, where a plan's own bisection seldom lands."""
    best = Optima(scene, existing).merit(count)
    if best == -np.inf:
        return
    if discs != "crossings":
        for module in ("discs", "relaxation"):
            monkeypatch.setattr(getattr(anywhere, module), "affordable_points", half_of_the_points)
    if discs == "dense":
        tune(monkeypatch, DISCS, dense_points=0)
    problem = scene.study(solver)._problem
    points, merged = np.unique(scene.points, return_inverse=True)
    task = Task(
        replace(problem, goal=MARGIN if scene.goal == "margin" else REACH, share=None),
        points,
        np.bincount(merged, scene.weights),
        0.0 if scene.goal == "coverage" else scene.needed,
        existing,
        Budget(problem.progress),
    )
    thresholds = {"reach": -(best**2), "margin": best, "coverage": -np.inf}
    threshold = thresholds[scene.goal] - 1e-6 * scene.size**2
    relaxation = Relaxation(task, np.ones(len(points), bool), threshold)
    verdict = relaxation.judge(threshold, count, scene.size / 2)
    assert verdict.least_count <= count
    if task.is_for_share:
        held = best if scene.goal == "coverage" else scene.percent
        assert 100 * verdict.most_weight / scene.weights.sum() >= held - 1e-6


def without_land_rules(scene):
    return scene.but(boxes=(), avoided=(), min_clearance=0)


@pytest.mark.parametrize("discs", LISTINGS)
@pytest.mark.parametrize("seed", seeds(24))
def test_the_relaxation_admits_the_optimum(seed, discs, monkeypatch):
    scene, existing, count, _ = draw(seed, GOALS[seed % 3])
    if seed % 2 and scene.goal != "margin":
        scene = without_land_rules(scene)
    check_relaxation(scene, existing, count, discs, monkeypatch)


@pytest.mark.parametrize("discs", LISTINGS)
@pytest.mark.parametrize("seed", seeds(4))
def test_the_relaxation_admits_a_disc_that_fits_at_one_place_only(seed, discs, monkeypatch):
    random = np.random.default_rng([seed, 22])
    size = 10 ** random.uniform(-1, 3)
    ring = size * np.exp(2j * np.pi * (np.arange(7) / 7 + random.random()))
    points = np.append(ring, 9 * size)
    scene = Scene(size, points, np.ones(8), points[-1:], "coverage", max_reach=size)
    check_relaxation(scene, points[:0], 1, discs, monkeypatch)


@pytest.mark.parametrize("discs", LISTINGS)
@pytest.mark.parametrize("seed", seeds(8))
def test_the_relaxation_admits_what_existing_facilities_do_alone(seed, discs, monkeypatch):
    """The allowed land is too far away for a new facility to help."""
    scene = without_land_rules(draw(seed, "reach")[0])
    far = scene.size * (100 + 100j)
    scene = scene.but(boxes=((far, 1.01 * far),), max_reach=None)
    existing = scene.points[:1] + 0.1 * scene.size
    check_relaxation(scene, existing, 0, discs, monkeypatch)
    everyone = np.abs(scene.points - existing).max()
    check_relaxation(
        scene.but(goal="coverage", max_reach=everyone), existing, 0, discs, monkeypatch
    )


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(6))
def test_the_exact_bound_for_one_facility_outlives_a_poor_site(seed, goal, monkeypatch):
    scene = draw(seed, goal)[0]
    if goal != "coverage":
        scene = scene.but(percent=min(scene.percent, 60))
    merits = scene.merit(scene.sites)
    poorest = scene.sites[np.argsort(np.where(merits > -np.inf, merits, np.inf))[:1]]
    best_lawful = draft.best_lawful

    def with_a_poor_site(problem):
        found = best_lawful(problem)
        return found and replace(found, best=problem.measure(poorest))

    starve(monkeypatch)
    monkeypatch.setattr(draft, "best_lawful", with_a_poor_site)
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
    best_possible_value = claims.best_possible_value

    def noting_the_gain(task, relaxation, *more):
        gains.append(relaxation.most_gain)
        return best_possible_value(task, relaxation, *more)

    starve(monkeypatch)
    monkeypatch.setattr(claims, "best_possible_value", noting_the_gain)
    scene.study(solver).locate_several(count, existing=xy(existing), effort=1)
    assert min(gains, default=np.inf) >= best - scene.slack(best)


def test_existing_facilities_make_a_plan_where_no_land_is_lawful():
    land = solver.Land([shapely.Point(0, 0)], allowed=[shapely.box(0, 0, 1, 1)], min_clearance=2)
    study = land.study([(3, 4), (6, 8)], goal="reach")
    alone = study.locate_several(2)
    assert (alone.status, alone.proved) == ("no_site", True)
    helped = study.locate_several(2, existing=[(0, 0)])
    assert (helped.facilities, helped.reach, helped.proved) == ((), 10, True)


def test_a_search_that_covers_nobody_is_no_proof_that_none_can(monkeypatch):
    monkeypatch.setattr(Search, "cover_most", lambda s, _: s.task.allocate(NO_SITES))
    study = solver.Land(None, max_reach=1).study([(0, 0), (9, 0), (0, 9)], goal="coverage")
    found = study.locate_several(2)
    assert found.status == "found"
    assert found.bound >= 200 / 3 - 1e-6
