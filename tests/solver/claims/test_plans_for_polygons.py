"""What is claimed of a plan for polygons, against scenes whose optimum has a closed form, and
against other plans that an overlay has checked.

A bound is never shown as worse than the plan, so a false one hides behind a good plan. The search
is therefore also made to end on poor sites, while the bounds are still sought.
"""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from exact_areas import OVERLAY_ERROR, Boxes, draw_boxes, draw_frame
from pytest import approx
from seeds import seeds
from tuned import tune

from pushpull import solver
from pushpull.solver.cover.tuning import MULTIPLIERS, SURVEY
from pushpull.solver.plans.anywhere.tuning import DISCS, STAGES
from pushpull.solver.plans.polygons import draft, share_bound
from pushpull.solver.plans.polygons.prices import FittedPrices
from pushpull.solver.plans.polygons.tuning import BOUNDS, DRAFT
from pushpull.solver.single.optimum import area_search
from pushpull.solver.single.tuning import TUNING


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """So few polygons need less than the usual effort."""
    tune(monkeypatch, DRAFT, cells=300, corners=100, rim_cells=150, work_per_effort=60_000)
    tune(monkeypatch, STAGES, work_per_effort=30_000)
    tune(monkeypatch, TUNING.polygons, work=2_000_000)
    tune(monkeypatch, BOUNDS, full_price_thoroughness=0.5)
    tune(monkeypatch, SURVEY, places=400)
    tune(monkeypatch, DISCS, most_quartered=1000, most_checked=3000)
    tune(monkeypatch, MULTIPLIERS, rounds=96)


def improve_by(monkeypatch, improve):
    monkeypatch.setattr(draft, "improve_cover_of_all", improve)
    monkeypatch.setattr(draft, "improve_cover_of_share", improve)


def spoil(monkeypatch, sites):
    """Every search ends on these sites, as the solver gets them, or on the first so many."""

    def spoilt(task, best, generator=None):
        count = len(best.sites)
        lawful = task.sample.lawful_sites(np.resize(sites @ [1, 1j], count))
        return task.measure(lawful) if len(lawful) == count else best

    improve_by(monkeypatch, spoilt)


def check_figures(found, boxes, percent, limit):
    """What a plan says of itself is true of the polygons."""
    serving = [one for one in found.facilities + found.existing if one.r_plus]
    sites = boxes.inward([(one.x, one.y) for one in serving])
    radii = np.array([one.r_plus for one in serving])
    assert boxes.percent_covered(sites, radii * (1 - OVERLAY_ERROR)) <= found.covered + 1e-3
    assert boxes.percent_covered(sites, radii * (1 + OVERLAY_ERROR)) >= found.covered - 1e-3
    assert found.covered >= percent - 1e-3
    assert found.reach == radii.max(initial=0) <= (limit or np.inf) * (1 + 1e-6)
    for one in serving:
        (farthest,) = (contact for contact in one.contacts if contact.side == "demand")
        gap = boxes.polygons[farthest.index].distance(shapely.Point(farthest.x, farthest.y))
        assert gap <= 2 * OVERLAY_ERROR * one.r_plus


class Plain:
    """An even plain with room for all discs, and perhaps a small town on it.

    So many discs of a radius hold at most their area of the plain, and the town.
    """

    def __init__(self, seed):
        random = np.random.default_rng([seed, 50])
        self.size = size = 10 ** random.uniform(-1, 3)
        self.count = int(random.integers(2, 4))
        self.radius = size * random.uniform(0.12, 0.16)
        plain = 10 ** random.uniform(-2, 2)
        self._disc = plain * np.pi / size**2
        self._town = plain * 10 ** random.uniform(-1.5, 0.5) * (seed % 2)
        middles = size * np.array([0.25 + 0.25j, 0.75 + 0.25j, 0.25 + 0.75j, 0.75 + 0.75j])
        side = size * 10 ** random.uniform(-4, -1.7) * (1 + 1j)
        self.boxes = Boxes(
            np.array([0, middles[0]]),
            np.array([size * (1 + 1j), middles[0] + side]),
            np.array([plain, self._town]),
            *draw_frame(random, size),
        )
        self.existing = self.boxes.outward(middles[3:][: seed // 2 % 2])
        # The second is cut off by the plain's edge.
        self.poor = self.boxes.outward(middles - [0, 1j * (0.25 * size - 0.6 * self.radius), 0, 0])

    def most(self, count, radius):
        weight = self._town + (count + len(self.existing)) * self._disc * radius**2
        return 100 * weight / self.boxes.total

    def plan(self, count, **aim):
        boxes = self.boxes
        return solver.locate_several(
            boxes.polygons, None, count, weights=boxes.weights, existing=self.existing, **aim
        )


@pytest.mark.parametrize("seed", seeds(8))
def test_the_bound_on_the_most_covered_admits_the_optimum(seed, monkeypatch):
    scene = Plain(seed)
    spoil(monkeypatch, scene.poor)
    found = scene.plan(scene.count, goal="coverage", max_reach=scene.radius, effort=1)
    check_figures(found, scene.boxes, 0, scene.radius)
    most = scene.most(scene.count, scene.radius)
    assert found.covered < most - 0.1
    assert found.bound >= most * (1 - 1e-9)
    assert not found.proved


@pytest.mark.parametrize("seed", seeds(4))
def test_the_bound_at_the_best_prices_admits_the_optimum(seed, monkeypatch):
    """The town is for free, as one disc holds it, and the plain has its full price."""

    def best_prices(task, cells, *more):
        return FittedPrices((cells.owner == 0).astype(float), 0.0)

    scene = Plain(2 * seed + 1)
    spoil(monkeypatch, scene.poor)
    monkeypatch.setattr(share_bound, "fit_prices", best_prices)
    found = scene.plan(scene.count, goal="coverage", max_reach=scene.radius, effort=1)
    most = scene.most(scene.count, scene.radius)
    assert found.bound >= most * (1 - 1e-9)


@pytest.mark.parametrize("seed", seeds(8))
def test_the_bound_on_the_reach_for_a_share_admits_the_optimum(seed, monkeypatch):
    scene = Plain(seed)
    spoil(monkeypatch, scene.poor)
    percent = scene.most(scene.count, scene.radius)
    found = scene.plan(scene.count, cover_percent=percent, effort=1)
    check_figures(found, scene.boxes, percent, None)
    assert found.bound <= scene.radius * (1 + 1e-9) < found.reach
    assert not found.proved


@pytest.mark.parametrize("seed", seeds(8))
def test_the_least_count_for_a_share_is_true_where_the_reach_barely_does(seed, monkeypatch):
    scene = Plain(seed)
    spoil(monkeypatch, scene.poor)
    aim = {"cover_percent": scene.most(scene.count, scene.radius), "effort": 1}
    found = scene.plan(scene.count, max_reach=1.001 * scene.radius, **aim)
    assert (found.status, found.proved) == ("no_site", False)
    assert found.least_count <= scene.count
    tune(monkeypatch, DRAFT, most_additions=4)
    found = scene.plan(None, goal="coverage", max_reach=1.001 * scene.radius, **aim)
    assert (found.least_count or 0) <= scene.count
    assert not found.proved


@pytest.mark.parametrize("seed", seeds(6))
def test_the_bounds_for_all_of_a_strip_admit_the_optimum(seed, monkeypatch):
    """Discs that each span an equal part of a strip cover it."""
    random = np.random.default_rng([seed, 51])
    size = 10 ** random.uniform(-1, 3)
    count = int(random.integers(2, 4))
    corner = size * (1 + 1j * 10 ** random.uniform(-4, -2))
    boxes = Boxes(np.zeros(1, complex), np.array([corner]), np.ones(1), *draw_frame(random, size))
    radius = np.hypot(size / count, corner.imag) / 2
    spoil(monkeypatch, boxes.outward(size * (np.arange(count + 1) + 0.53) / count))
    found = solver.locate_several(boxes.polygons, None, count, effort=1)
    check_figures(found, boxes, 100, None)
    assert found.bound <= radius * (1 + 1e-6) < found.reach
    assert not found.proved
    found = solver.locate_several(boxes.polygons, None, count, max_reach=1.001 * radius, effort=1)
    assert (found.status, found.proved) == ("no_site", False)
    assert found.least_count <= count


@pytest.mark.parametrize("seed", seeds(2))
def test_a_search_that_sees_no_site_rules_out_no_plan(seed, monkeypatch):
    scene = Plain(seed)
    spoil(monkeypatch, scene.poor)
    monkeypatch.setattr(area_search.AreaSearch, "offer", lambda *_: None)
    most = scene.most(scene.count, scene.radius)
    assert scene.plan(scene.count, goal="coverage", max_reach=scene.radius, effort=1).bound >= most
    assert scene.plan(scene.count, cover_percent=most, effort=1).bound <= scene.radius


@pytest.mark.parametrize("goal", ["reach", "margin", "coverage"])
@pytest.mark.parametrize("seed", seeds(6))
def test_the_bounds_of_a_poor_plan_admit_a_good_one(seed, goal, monkeypatch):
    random = np.random.default_rng([seed, 52])
    size, boxes = draw_boxes(random)
    count = int(random.integers(1, 4))
    percent = 0 if goal == "coverage" else random.choice([100, 50, 80, random.uniform(5, 99)])
    limit = size * 10 ** random.uniform(-1.5 if goal == "coverage" else -0.7, 0.2)
    limit = limit if goal == "coverage" or random.random() < 0.4 else None
    places = size * random.uniform(-1, 1, (8, 2)) @ [1, 1j]
    land = solver.Land(
        shapely.points(boxes.outward(places[:2] * random.choice([1, 30]))),
        allowed=[boxes.polygon(-size * (1 + 1j), size * (1 + 1j))],
        min_clearance=size * random.choice([0, 0.3]),
        max_reach=limit,
    )
    study = land.study(
        boxes.polygons, goal=goal, weights=boxes.weights, cover_percent=percent or 100
    )
    existing = boxes.outward(places[2 : 2 + random.choice([0, 0, 1, 2])])
    good = study.locate_several(count, existing=existing, effort=1)
    spoil(monkeypatch, boxes.outward(places[4:]))
    poor = study.locate_several(count, existing=existing, effort=1, seed=1)
    plans = [found for found in (good, poor) if found.status != "no_site"]
    for found in plans:
        check_figures(found, boxes, percent, limit)

    def merit(found):
        return {"reach": -found.reach, "margin": found.margin, "coverage": found.covered}[goal]

    for found in (good, poor):
        for other in plans:
            assert (found.least_count or 0) <= len(other.facilities)
            if found.status == "no_site":
                assert not found.proved
                continue
            slack = 1e-5 * (
                other.reach**2 + abs(other.margin) if goal == "margin" else abs(merit(other))
            )
            assert merit(other) <= (-found.bound if goal == "reach" else found.bound) + slack
            assert not found.proved or merit(other) <= merit(found) + slack


@pytest.mark.parametrize("goal", ["reach", "margin", "coverage"])
def test_the_exact_bound_for_one_facility_outlives_a_poor_site(goal, monkeypatch):
    """The best disc lies in the square's middle, which is also farthest from its corners."""
    square = shapely.box(0, 0, 2, 2)
    corners = shapely.points(shapely.get_coordinates(square))
    aim = {"max_reach": 1} if goal == "coverage" else {"cover_percent": 25 * np.pi}
    best = {"reach": 1, "margin": 2 - 1, "coverage": 25 * np.pi}[goal]
    found = solver.locate_several([square], corners, 1, goal=goal, **aim)
    assert (found.bound, found.proved) == (approx(best, rel=1e-5), True)
    spoil(monkeypatch, np.array([[0.8, 1.0]]))
    found = solver.locate_several([square], corners, 1, goal=goal, **aim)
    assert (found.bound, found.proved) == (approx(best, rel=1e-5), False)


@pytest.mark.parametrize(("max_reach", "is_possible"), [(4.99, False), (5.01, True)])
def test_a_block_that_the_sample_misses_is_stranded_only_beyond_the_reach(
    max_reach, is_possible, monkeypatch
):
    """The second block's far corners are just over 5 from its parcel."""

    def start_with_one(drafter, cells, goal, count, max_reach):
        sample = drafter.question.sample_task(cells, max_reach)
        return draft._Start(sample, sample.lawful_sites(np.array([0j])), draft.Findings(cells))

    blocks = [shapely.box(-1, -1, 1, 1), shapely.box(100, -1, 100.01, 0)]
    parcels = [blocks[0], shapely.box(99, 4, 101, 6)]
    monkeypatch.setattr(draft.Drafter, "_plan_on_sample", start_with_one)
    improve_by(monkeypatch, lambda _, best, generator=None: best)
    aim = {"allowed": parcels, "goal": "coverage", "max_reach": max_reach, "effort": 1}
    found = solver.locate_several(blocks, None, **aim)
    assert len(found.facilities) == (2 if is_possible else 0)
    assert found.stranded == (() if is_possible else (1,))


@pytest.mark.parametrize("existing", [[], [(500, 500)]])
@pytest.mark.parametrize(("percent", "is_possible"), [(49.9, True), (85, False)])
def test_a_share_is_out_of_reach_only_if_no_number_will_do(
    percent, is_possible, existing, monkeypatch
):
    """Sites beside the square reach its eastern half, and with the existing one 89% of it."""
    spoil(monkeypatch, np.array([[1000.0, 0.0]]))
    aim = {"allowed": [shapely.box(1000, 0, 1100, 1000)], "max_reach": 500, "effort": 1}
    square = [shapely.box(0, 0, 1000, 1000)]
    found = solver.locate_several(square, None, 2, cover_percent=percent, existing=existing, **aim)
    if is_possible or existing:
        assert not found.stranded
    else:
        assert (found.status, found.proved) == ("no_site", True)
        assert (found.stranded, found.least_count) == ((0,), None)


@pytest.mark.parametrize(("max_reach", "stranded"), [(4.99, (0, 1)), (5.01, ())])
def test_small_blocks_are_stranded_only_beyond_the_reach(max_reach, stranded):
    """Each is 5 from the allowed land, and one facility cannot serve both."""
    blocks = [shapely.box(x, -0.001, x + 0.001, 0) for x in (0, 100)]
    aim = {"allowed": [shapely.box(-9, 5, 109, 6)], "cover_percent": 90, "effort": 1}
    found = solver.locate_several(blocks, None, 1, max_reach=max_reach, **aim)
    assert (found.status, found.stranded) == ("no_site", stranded)


def test_no_plan_is_proved_only_where_no_site_reaches(monkeypatch):
    """Only a corner of the square is within reach of the parcel, and no cell's centre."""
    square = [shapely.box(0, 0, 1000, 1000)]
    aim = {"allowed": [shapely.box(-20, -20, -3, -4)], "goal": "coverage", "effort": 1}
    assert solver.locate_several(square, None, 2, max_reach=5.05, **aim).covered > 0
    found = solver.locate_several(square, None, 2, max_reach=4.95, **aim)
    assert (found.status, found.proved) == ("no_site", True)
    found = solver.locate_several(square, None, max_reach=10, cover_percent=1e-4, **aim)
    assert found.status != "no_site" or not found.proved
    best_lawful = draft.best_lawful
    monkeypatch.setattr(
        draft, "best_lawful", lambda problem: best_lawful(replace(problem, max_reach=1))
    )
    found = solver.locate_several(square, None, 2, max_reach=5.05, **aim)
    assert (found.status, found.proved) == ("no_site", False)
