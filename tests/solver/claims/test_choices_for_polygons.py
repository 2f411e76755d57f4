"""What is claimed of a choice for polygons, against an overlay for every choice.

A bound is never shown as worse than the plan, so a false one hides behind a good plan. The chooser
is therefore also made to keep the worst choice, whatever it finds.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from exact_areas import Boxes, draw_boxes
from exact_choice import measure
from pytest import approx
from seeds import seeds
from tuned import tune

from pushpull.solver import choose_sites_for_polygons
from pushpull.solver.plans.polygons.incumbent import Incumbent
from pushpull.solver.plans.polygons.tuning import CHOICE

GOALS = "margin", "reach", "coverage", "clearance", "mean"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    tune(monkeypatch, CHOICE, cells=500, rim_cells=300)


@dataclass(frozen=True, eq=False)
class Scene:
    boxes: Boxes
    sites: np.ndarray
    clearances: np.ndarray
    existing: tuple
    goal: str
    percent: float
    limit: float

    def choose(self, count):
        return choose_sites_for_polygons(
            self.boxes.polygons,
            self.boxes.outward(self.sites),
            count,
            weights=self.boxes.weights,
            goal=self.goal,
            cover_percent=self.percent,
            clearances=self.clearances,
            existing=self.existing,
            max_cost=self.limit if self.limit < np.inf else None,
            effort=1,
        )

    def merit(self, chosen):
        """Less is better, and infinity is no plan."""
        everyone = [*chosen, *self.existing]
        sites = self.sites[everyone]
        if not everyone:
            return np.inf
        if self.goal == "coverage":
            return -self.boxes.percent_covered(sites, self.limit) or np.inf
        gains = self.clearances[everyone] ** 2 * (self.goal == "margin")
        worst = -self.boxes.best_margin(sites, gains, self.percent, self.limit)
        if worst == np.inf or self.goal == "margin":
            return worst
        if self.goal == "mean":
            return self.boxes.mean_trip(sites, self.percent, worst**0.5)
        return worst**0.5 if self.goal == "reach" else -self.clearances[list(chosen)].min()

    def merits(self, count):
        free = range(len(self.existing), len(self.sites))
        return {chosen: self.merit(chosen) for chosen in combinations(free, count)}

    def slack(self, found):
        """The overlay's own error, which is greatest for the mean."""
        sizes = {"margin": 3 * found.reach**2, "mean": 20 * found.mean, "reach": found.reach}
        return 2e-4 * sizes.get(self.goal, abs(measure(found, self.goal))) + 2e-3 * (
            self.goal == "coverage"
        )


@cache
def draw(seed, goal):
    """A scene, a count, and the merit of every choice."""
    random = np.random.default_rng([seed, 60])
    size, boxes = draw_boxes(random)
    sites = size * random.uniform(-1, 1, (4, 2)) @ [1, 1j]
    sites[-1] = (boxes.low[0] + boxes.high[0]) / 2
    has_limit = goal == "coverage" or random.random() < 0.5
    scene = Scene(
        boxes,
        sites,
        size * random.uniform(0, 1.5, 4),
        (0,) * (random.random() < 0.3),
        goal,
        random.choice([100, 100, 80, random.uniform(5, 99)]),
        size * random.uniform(0.3, 1.0 if goal == "coverage" else 1.8) if has_limit else np.inf,
    )
    count = int(random.integers(1, 3))
    return scene, count, scene.merits(count)


def check_claims(found, scene, merits):
    best = min(merits.values())
    if found.status == "no_site":
        assert not found.proved or best == np.inf
        return
    slack = scene.slack(found)
    merit = measure(found, scene.goal)
    assert merit == approx(scene.merit(found.chosen), abs=slack)
    assert (found.bound if scene.goal in ("reach", "mean") else -found.bound) <= best + slack
    assert not found.proved or merit <= best + slack


def keep_only(monkeypatch, chosen):
    def offer_the_kept(incumbent, found):
        offer(incumbent, replace(found, chosen=chosen))

    offer = Incumbent.offer
    monkeypatch.setattr(Incumbent, "offer", offer_the_kept)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(6))
def test_a_choice_is_measured_truly_and_its_bound_admits_the_optimum(seed, goal, monkeypatch):
    scene, count, merits = draw(seed, goal)
    found = scene.choose(count)
    check_claims(found, scene, merits)
    assert found.status != "no_site" or min(merits.values()) == np.inf
    possible = [chosen for chosen, merit in merits.items() if merit < np.inf]
    if possible:
        keep_only(monkeypatch, max(possible, key=merits.get))
        check_claims(scene.choose(count), scene, merits)


@pytest.mark.parametrize("seed", seeds(8))
def test_the_least_count_is_true_where_the_limit_barely_does(seed, monkeypatch):
    scene, count, _ = draw(seed, "reach")
    scene = replace(scene, limit=np.inf)
    scene = replace(scene, limit=1.001 * min(scene.merits(count).values()))
    fewest = next(k for k in range(count + 1) if min(scene.merits(k).values()) < np.inf)
    assert scene.choose(count).status != "no_site"
    found = scene.choose(None)
    assert found.least_count <= fewest
    assert not found.proved or len(found.chosen) == fewest
    keep_only(monkeypatch, tuple(range(len(scene.existing), 4)))
    found = scene.choose(None)
    assert not found.proved or len(found.chosen) == fewest
    monkeypatch.setattr(Incumbent, "offer", lambda *_: None)
    found = scene.choose(count)
    assert (found.status, found.proved) == ("no_site", False)


@pytest.mark.parametrize("percent", [100, 90])
@pytest.mark.parametrize("seed", seeds(6))
def test_a_margin_under_a_limit_that_binds_is_the_true_one(seed, percent):
    scene = replace(draw(seed, "margin")[0], percent=percent, existing=(), limit=np.inf)
    scene = replace(scene, sites=scene.sites[:2], clearances=scene.clearances[:2])
    scene = replace(scene, limit=1.02 * replace(scene, goal="reach").merit((0, 1)))
    found = scene.choose(2)
    assert -found.margin == approx(scene.merit((0, 1)), abs=10 * scene.slack(found))
