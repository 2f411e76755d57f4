from functools import cache
from itertools import product

import numpy as np
import pytest
import shapely
from scenes import radii, star
from slow_search import lawful

from pushpull import solver


def district(seed, count):
    random = np.random.default_rng(seed)
    polygons = [star(random, random.uniform(-12, 12, 2), 3, 5) for _ in range(6)]
    return random.uniform(-10, 10, (count, 2)), polygons


def hull_of(points, polygons):
    return [shapely.GeometryCollection([shapely.multipoints(points), *polygons]).convex_hull]


def exhaustive(points, polygons, count, floor=-np.inf):
    """The best worst margin over all partitions. Those that cannot beat `floor` are cut short."""
    land = hull_of(points, polygons)

    @cache
    def margin(share):
        # A share does no better than any part of it, so a poor pair settles the matter.
        pairs = [(a, b) for a in share for b in share if a < b] if len(share) > 2 else []
        poor = min(map(margin, pairs), default=np.inf)
        return (
            poor
            if poor < floor
            else solver.locate(points[list(share)], polygons, allowed=land).margin
        )

    best = -np.inf
    for labels in product(range(count), repeat=len(points) - 1):
        shares = [
            tuple(i for i, k in enumerate((0, *labels)) if k == label) for label in range(count)
        ]
        best = max(best, min(margin(share) for share in shares if share))
    return best


def k_means_margin(points, polygons, count, seed):
    centres = points[np.random.default_rng(seed).choice(len(points), count, replace=False)]
    for _ in range(50):
        labels = np.hypot(*(points[:, None] - centres).T).argmin(axis=0)
        centres = np.array([points[labels == k].mean(axis=0) for k in np.unique(labels)])
    land = hull_of(points, polygons)
    return min(
        solver.locate(points[labels == k], polygons, allowed=land).margin for k in set(labels)
    )


def test_matches_exhaustive_partitioning():
    matched = []
    for seed in range(20):
        (points, polygons), count = district(seed, 5 + seed % 5), 2 + seed % 2
        plan = solver.locate_several(points, polygons, count)
        best = exhaustive(points, polygons, count, floor=plan.margin - 1e-3)
        assert plan.margin <= best + 1e-6
        assert plan.upper_bound >= best - 1e-6
        matched.append(plan.margin >= best - 1e-5)
    assert np.mean(matched) >= 0.95


@pytest.mark.parametrize("seed", range(4))
def test_beats_k_means_and_each_site_is_best_for_its_share(seed):
    points, polygons = district(seed, 200)
    plan = solver.locate_several(points, polygons, 4, seed=seed)
    assert plan.margin >= k_means_margin(points, polygons, 4, seed) - 1e-6
    assert plan.gap == pytest.approx(plan.upper_bound - plan.margin)
    assert plan.margin == min(facility.margin for facility in plan.facilities)
    for number, facility in enumerate(plan.facilities):
        share = points[plan.assignment == number]
        alone = solver.locate(share, polygons, allowed=hull_of(points, polygons))
        assert facility.margin == pytest.approx(alone.margin, abs=1e-7)
        for contact in facility.contacts:
            assert contact.side == "protected" or tuple(points[contact.index]) == (
                contact.x,
                contact.y,
            )


def test_the_same_seed_gives_the_same_answer_in_any_order():
    points, polygons = district(5, 60)
    first, second = (
        solver.locate_several(p, polygons, 3, seed=7, effort=2) for p in (points, points[::-1])
    )
    assert [(f.x, f.y) for f in first.facilities] == [(f.x, f.y) for f in second.facilities]
    assert list(first.assignment) == list(second.assignment[::-1])


PARK = [shapely.box(-99, -99, 99, 99)]  # r− is 0 everywhere, so the margin is −r+²
VILLAGES = np.array([(x + dx, 0.0) for x in (-20, 0, 20) for dx in (-1, 1)])


def test_existing_facilities_stay_and_take_their_share():
    plan = solver.locate_several(VILLAGES, PARK, 2, existing=[(20, 1), (90, 90)])
    assert sorted((f.x, f.y) for f in plan.facilities) == [(-20, 0), (0, 0)]
    assert [(f.x, f.y) for f in plan.existing] == [(20, 1), (90, 90)]
    assert list(plan.assignment[4:]) == [2, 2]
    assert (plan.margin, plan.existing[1].margin) == (pytest.approx(-2), None)
    assert plan.upper_bound == pytest.approx(-2)


@pytest.mark.parametrize(("reach", "count"), [(0.5, 6), (1, 3), (11, 2), (21, 1)])
def test_fewest_facilities_within_reach(reach, count):
    plan = solver.locate_several(VILLAGES, PARK, max_reach=reach)
    assert len(plan.facilities) == count
    assert 1 <= plan.least_count <= count
    assert max(facility.r_plus for facility in plan.facilities) <= reach + 1e-9


def test_existing_facilities_may_already_cover_everyone():
    plan = solver.locate_several(VILLAGES, PARK, existing=[(0, 0)], max_reach=30)
    assert (plan.facilities, plan.least_count, plan.margin) == ((), 0, -(21**2))


def test_too_few_facilities_or_unreachable_demand_is_no_site():
    plan = solver.locate_several(VILLAGES, PARK, 2, max_reach=2)
    assert (plan.status, plan.least_count) == ("no_site", 3)
    plan = solver.locate_several(VILLAGES, PARK, max_reach=2, allowed=[shapely.box(-30, -1, 5, 1)])
    assert (plan.status, plan.stranded) == ("no_site", (4, 5))
    plan = solver.locate_several(VILLAGES, PARK, 2, min_clearance=1, allowed=PARK)
    assert (plan.status, plan.proved) == ("no_site", True)


def test_the_hull_holds_a_share_that_would_run_off():
    plan = solver.locate_several([(0, 0), (0, 1), (20, 0)], [shapely.box(9, -1, 11, 2)], 2)
    assert [facility.binding for facility in plan.facilities] == [("hull",), ("hull",)]
    assert sorted(facility.x for facility in plan.facilities) == pytest.approx([0, 20], abs=1e-6)


def test_more_facilities_than_points():
    plan = solver.locate_several([(0, 0), (3, 0), (3, 0)], PARK, 5)
    assert (len(plan.facilities), plan.margin, plan.gap) == (2, 0, 0)


@pytest.mark.parametrize("seed", range(3))
def test_rules_hold_for_every_facility(seed):
    points, polygons = district(seed, 30)
    rules = {
        "allowed": [shapely.box(-12, -12, 12, -1), shapely.box(-12, 3, 12, 9)],
        "min_clearance": 1,
        "max_reach": 8,
    }
    plan = solver.locate_several(points, polygons, effort=2, **rules)
    assert len(plan.facilities) >= plan.least_count >= 2
    for number, facility in enumerate(plan.facilities):
        share, site = points[plan.assignment == number], (facility.x, facility.y)
        assert lawful(site, share, polygons, **rules)
        assert facility.r_plus == pytest.approx(radii(site, share, polygons)[0][0])
