"""A town in a county, and other polygons on which a sample of one grain misleads."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from exact_areas import Boxes
from pytest import approx
from seeds import seeds
from shapely import Point, box

from pushpull import solver
from pushpull.solver import Land, choose_sites_for_polygons
from pushpull.solver.geometry.weighted_polygons import WeightedPolygons
from pushpull.solver.model import area_share
from pushpull.solver.plans.polygons.draft import Drafter

SQUARE = box(0, 0, 1000, 1000)
COUNTY = Boxes(
    np.array([0, 8000]) * (1 + 1j), np.array([20000, 8500]) * (1 + 1j), np.array([1e3, 9e3])
)
QUARTERS = 8250 + 8250j + 125 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
GRID = np.mgrid[8000:8501:125, 8000:8501:125].reshape(2, -1).T


def planned(boxes, count, **aim):
    return solver.locate_several(
        boxes.polygons, None, count, weights=boxes.weights, effort=2, **aim
    )


def with_hamlet(side, weight):
    return Boxes(
        np.append(COUNTY.low, 9000 + 8000j),
        np.append(COUNTY.high, 9000 + 8000j + side * (1 + 1j)),
        np.append(COUNTY.weights, weight),
    )


def test_the_shortest_reach_for_a_share_of_a_town():
    plan = planned(COUNTY, 4, cover_percent=80)
    assert COUNTY.percent_covered(QUARTERS, 137.6) > 80
    assert 0.95 * 137.6 < plan.bound <= plan.reach < 138


def test_the_fewest_for_a_share_of_a_town():
    plan = planned(COUNTY, None, goal="coverage", cover_percent=80, max_reach=150)
    assert (len(plan.facilities), plan.proved) == (4, True)  # three discs hold at most 76.4%


def test_a_facility_that_the_sample_called_for_in_vain_is_dropped(monkeypatch):
    def start_with_five(drafter, cells, goal, count, max_reach):
        return start(drafter, cells, goal, count or 5, None)

    start = Drafter._plan_on_sample
    monkeypatch.setattr(Drafter, "_plan_on_sample", start_with_five)
    plan = planned(COUNTY, None, goal="coverage", cover_percent=80, max_reach=150)
    assert len(plan.facilities) == 4


def test_the_most_covered_takes_in_a_hamlet_beside_the_town():
    boxes = with_hamlet(60, 600)
    best_known = boxes.percent_covered(np.append(QUARTERS, 9030 + 8030j), 150)
    plan = planned(boxes, 5, goal="coverage", max_reach=150)
    assert best_known - 0.05 < plan.covered <= plan.bound < 1.05 * best_known


def test_discs_that_are_smaller_than_the_cells_go_where_the_weight_is_densest():
    boxes = with_hamlet(10, 20)
    plan = planned(boxes, 3, goal="coverage", max_reach=10)
    assert plan.covered == approx(100 * (20 + 2 * np.pi * 100 * 0.036) / boxes.total, rel=1e-3)


def test_the_points_of_a_town_are_not_merged_into_one():
    random = np.random.default_rng(0)
    points = np.vstack([random.uniform(0, 20000, (2000, 2)), random.uniform(8000, 8500, (2000, 2))])
    weights = np.repeat([1, 9], 2000)
    quarters = np.abs((points @ [1, 1j])[:, None] - QUARTERS).min(axis=1) <= 150
    aim = {"goal": "coverage", "max_reach": 150, "effort": 1}
    plan = solver.locate_several(points, None, 4, weights=weights, **aim)
    assert plan.covered >= 100 * (weights @ quarters) / weights.sum()


def test_a_choice_sees_the_quarters_of_the_town():
    def chosen(count, **aim):
        return choose_sites_for_polygons(COUNTY.polygons, GRID, count, weights=[1, 9], **aim)

    plans = [
        chosen(4, goal="reach", cover_percent=80),
        chosen(4, goal="coverage", max_cost=150),
        chosen(None, goal="coverage", max_cost=150, cover_percent=80),
    ]
    assert {plan.chosen for plan in plans} == {(6, 8, 16, 18)}
    assert plans[0].bound > 0.98 * plans[0].reach
    assert plans[1].covered == approx(COUNTY.percent_covered(QUARTERS, 150), abs=0.01)
    assert plans[2].proved


def test_the_mean_trip_is_integrated_over_the_polygons():
    wide = COUNTY.but(high=np.array([50000, 8500]) * (1 + 1j))
    plan = choose_sites_for_polygons(
        wide.polygons, [(8250, 8250)], 1, weights=[1, 9], cover_percent=80
    )
    assert plan.mean == approx(177.7, abs=0.05)
    from_corner = (2**0.5 + np.arcsinh(1)) / 3
    assert choose_sites_for_polygons([SQUARE], [(0, 0)], 1).mean == approx(1000 * from_corner)
    half = choose_sites_for_polygons([SQUARE], [(500, 500)], 1, cover_percent=50)
    assert half.mean == approx(2 / 3 * 1000 / (2 * np.pi) ** 0.5)


def test_every_place_in_the_zone_covers_the_share():
    study = Land(None).study(COUNTY.polygons, goal="reach", weights=[1, 9], cover_percent=80)
    corners = shapely.get_coordinates(study.zone()) @ [1, 1j]
    covered = COUNTY.percent_within(corners, study.zone_limit())
    assert 80 - 1e-6 <= covered.min() < 80.05


def test_the_work_for_a_zone_is_limited_however_many_borders_its_discs_cross(monkeypatch):
    boxes_seen = []
    contents = WeightedPolygons.contents

    def counted(polygons, centres, radii):
        found = contents(polygons, centres, radii)
        boxes_seen.append(found.cost.sum())
        return found

    x, y = np.mgrid[:30, :30].reshape(2, -1)
    weights = np.random.default_rng(0).uniform(1, 2, len(x))
    study = Land(None).study(
        box(x, y, x + 1, y + 1), goal="reach", weights=weights, cover_percent=50
    )
    study.locate()
    monkeypatch.setattr(area_share, "OUTLINE_WORK", 500_000)
    monkeypatch.setattr(WeightedPolygons, "contents", counted)
    with pytest.warns(UserWarning, match="cut short"):
        assert study.zone().contains(Point(15, 15))
    assert sum(boxes_seen) < 3 * 2 * 500_000  # three discs to a square, and all sizes of squares


def test_the_questions_of_a_study_agree_where_the_reach_barely_does():
    halves = [box(0, 0, 499, 1000), box(501, 0, 1000, 1000)]
    land = Land([Point(3000, 500)], allowed=halves, max_reach=408)
    study = land.study([SQUARE], goal="reach", cover_percent=50)
    least = 1000 / (2 * np.pi) ** 0.5
    assert (study.locate().r_plus, study.nearest().r_plus) == approx((least, least))
    assert study.tradeoff(3).sites[0].r_plus == approx(least)
    assert [entry.location.r_plus for entry in study.shortlist()] == approx([least, least])
    assert study.zone().contains(Point(450, 500))
    assert study.lawful().contains(Point(550, 500))


@pytest.mark.parametrize("seed", seeds(12))
def test_whole_hamlets_that_just_make_up_the_share_get_their_least_circle(seed):
    random = np.random.default_rng([seed, 70])
    x, y = random.uniform(0, 10 ** random.uniform(3.7, 5.3), (2, 5))
    hamlets = box(x, y, x + 10, y + 10)
    count = int(random.integers(2, 5))
    groups = [shapely.MultiPolygon(some) for some in combinations(hamlets, count)]
    found = solver.locate(hamlets, None, goal="reach", cover_percent=20 * count)
    assert found.r_plus == approx(shapely.minimum_bounding_radius(groups).min(), rel=1e-5)


def test_three_of_six_hamlets_are_each_served_from_their_middle():
    hamlets = [box(x, 0, x + 100, 100) for x in range(0, 18000, 3000)]
    plan = solver.locate_several(hamlets, None, 3, cover_percent=50, max_reach=71, effort=1)
    assert plan.reach == approx(50 * 2**0.5, rel=1e-5)


@pytest.mark.parametrize(
    "aim", [{"goal": "reach", "cover_percent": 50}, {"goal": "coverage", "max_reach": 500}]
)
@pytest.mark.parametrize(("protected_x", "best_x"), [(1000, 5050), (4100, 50)])
def test_of_two_equal_hamlets_the_clearer_is_served(protected_x, best_x, aim):
    hamlets = [box(0, 0, 100, 100), box(5000, 0, 5100, 100)]
    sites = [(best_x, 50), (5100 - best_x, 50)]
    scores = solver.score_sites(hamlets, [Point(protected_x, 3000)], sites, **aim)
    assert (scores.best.x, scores.best.y) == approx((best_x, 50), abs=0.01)
    assert scores.best.proved
    assert scores.rank.tolist() == [1, 2]


def test_a_site_for_half_of_a_street_slides_to_its_clearer_end():
    found = solver.locate([box(0, 0, 10000, 2)], [Point(3000, 50)], goal="reach", cover_percent=50)
    assert found.x == approx(7500, abs=25)


def test_a_dense_sliver_that_completes_the_share_leaves_the_lawful_land_whole():
    """The land is where the sliver's two ends are within reach: a lens."""
    sliver = shapely.Polygon([(-1000, 0), (1000, 0), (1000, 0.001)])
    land = Land(None, max_reach=2000)
    study = land.study([sliver, box(9e4, 0, 9e4 + 9, 9)], weights=[1, 1], cover_percent=50)
    lens = 2000**2 * (2 * np.pi / 3 - 3**0.5 / 2)
    round_the_block = Point(9e4, 0).buffer(3000)
    assert (study.lawful() - round_the_block).area == approx(lens, rel=0.02)


def test_a_disc_that_holds_next_to_nothing_keeps_the_maximum_reach():
    found = solver.locate([box(0, 0, 1e5, 1e5)], None, goal="coverage", max_reach=1)
    assert 0.95 < found.r_plus <= 1


def test_a_polygon_that_is_not_covered_is_never_the_farthest():
    blocks = [box(0, 0, 10, 10), box(100, 0, 110, 10)]
    aim = {"goal": "coverage", "max_reach": 30}
    scores = solver.score_sites(blocks, None, [(20, 5)], **aim)
    assert (scores.farthest[0], scores.r_plus[0]) == (0, approx(np.hypot(20, 5)))
    allowed = [box(20, 5, 20.001, 5.001)]
    plan = solver.locate_several(blocks, None, 1, allowed=allowed, existing=[(0, 500)], **aim)
    assert plan.reach == approx(np.hypot(20, 5), abs=0.01)
    assert [c.index for c in plan.facilities[0].contacts if c.side == "demand"] == [0]


def test_a_margin_is_found_where_only_capped_discs_cover_all():
    sites = np.array([800 + 700j, 400j])
    aim = {"goal": "margin", "clearances": [600, 300], "max_cost": 735}
    plan = choose_sites_for_polygons([SQUARE], [(800, 700), (0, 400)], 2, **aim)
    square = Boxes(np.zeros(1, complex), np.array([1000 + 1000j]), np.ones(1))
    margin = square.best_margin(sites, np.array([600, 300]) ** 2, 100, 735)
    assert (plan.covered, plan.margin, plan.proved) == (100, approx(margin, rel=1e-3), True)


@pytest.mark.parametrize("max_reach", [1000, 7000])
def test_a_ridge_of_clearance_needs_few_discs(max_reach, monkeypatch):
    discs = []
    contents = WeightedPolygons.contents

    def counted(polygons, centres, radii):
        discs.append(len(centres))
        return contents(polygons, centres, radii)

    monkeypatch.setattr(WeightedPolygons, "contents", counted)
    outline = [box(-4000, -5000, 22000, 5000).exterior]
    aim = {"goal": "clearance", "cover_percent": 50, "max_reach": max_reach}
    found = solver.locate([box(0, 0, 300, 300)], outline, **aim)
    assert (found.r_minus, found.proved) == (approx(5000), True)
    assert sum(discs) < 20_000
