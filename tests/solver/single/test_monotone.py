"""More freedom never makes an answer worse, and land that cannot matter changes nothing."""

import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import Point, box
from tuned import tune

from pushpull.solver import Land
from pushpull.solver.single.tuning import TUNING

GOALS = {
    "margin": ("margin", 1),
    "reach": ("r_plus", -1),
    "coverage": ("covered", 1),
    "clearance": ("r_minus", 1),
}
FAR = box(3000, 3000, 3100, 3100)


def scene(seed):
    """On whole numbers, so that much ties."""
    random = np.random.default_rng([seed, 21])
    x, y = random.integers(-6, 5, (2, 4))
    rules = {
        "polygons": shapely.points(random.integers(-8, 9, (6, 2))),
        "allowed": list(box(x, y, x + 3, y + 2)),
        "min_clearance": random.integers(1, 5) / 2,
        "max_reach": float(random.integers(3, 9)),
    }
    return np.unique(random.integers(-4, 5, (6, 2)), axis=0), rules


def looser(rules):
    yield rules | {"min_clearance": rules["min_clearance"] - 0.5}
    yield rules | {"max_reach": rules["max_reach"] + 0.5}
    yield rules | {"allowed": [*rules["allowed"], box(-1, -1, 1, 1)]}


def merit(found, goal):
    measure, sign = GOALS[goal]
    value = getattr(found, measure if hasattr(found, measure) else "reach")
    return -np.inf if value is None else sign * value


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(6))
def test_one_site(seed, goal):
    points, rules = scene(seed)

    def study(rules):
        return Land(**rules).study(points, goal=goal, cover_percent=60 if seed % 2 else 100)

    own = study(rules)
    with_far = study(rules | {"allowed": [*rules["allowed"], FAR]})
    best = merit(own.locate(advise=False), goal)
    for other in looser(rules):
        assert merit(study(other).locate(advise=False), goal) >= best - 1e-4
    assert merit(with_far.locate(advise=False), goal) == approx(best, abs=1e-4)
    if goal != "coverage":
        assert with_far.lawful().area == approx(own.lawful().area, rel=0.01, abs=0.01)
    if (zone := own.zone(20)).area > 0.05:
        assert zone.distance(Point(own.locate().x, own.locate().y)) < 0.05
        assert (zone - own.lawful()).area < 0.01 * zone.area


@pytest.mark.parametrize("goal", ["margin", "reach", "coverage"])
@pytest.mark.parametrize("seed", range(4))
def test_plans(seed, goal):
    points, rules = scene(seed)

    def planned(rules, count=2):
        plan = Land(**rules).study(points, goal=goal).locate_several(count, effort=3)
        return merit(plan, goal)

    best = planned(rules)
    for other in (*map(planned, looser(rules)), planned(rules, 3)):
        assert other >= best - 1e-4
    assert planned(rules | {"allowed": [*rules["allowed"], FAR]}) == approx(best, abs=1e-4)


def test_a_far_parcel_does_not_empty_the_lawful_land():
    grid = [(250 * i, 250 * j) for i in range(10) for j in range(10)]
    near = box(-200, -50, -100, 50)
    land = Land([Point(0, 900)], allowed=[near, FAR], max_reach=105)
    study = land.study(grid, goal="reach", cover_percent=1)
    assert study.lawful().area == approx((Point(0, 0).buffer(105, 999) & near).area, rel=0.01)
    assert study.zone().area > 0


@pytest.mark.parametrize("reach", [1.5, 2])
def test_small_pockets_between_posts_are_found(reach):
    posts = [Point(x, y) for x in (-1, 3, 7) for y in (-1, 3, 7)]
    land = Land(posts, min_clearance=2.5, max_reach=reach)
    plan = land.study([(2, 4), (4, 2), (4, 4)], goal="coverage").locate_several(3)
    assert (plan.covered, plan.spare) == (100, 0)


def test_advice_that_was_cut_short_says_so(monkeypatch):
    posts = shapely.points(np.mgrid[:40, :40].reshape(2, -1).T)
    land = Land(posts, allowed=[box(0, 0, 39, 39)], min_clearance=1)
    tune(monkeypatch, TUNING, advice_work=10**9)
    whole = land.study([(9, 9)]).locate().relaxations[-1]
    assert (whole.value, whole.is_tightest) == (approx(0.5**0.5, rel=1e-3), True)
    tune(monkeypatch, TUNING, advice_work=50)
    assert not land.study([(9, 9)]).locate().relaxations[-1].is_tightest
