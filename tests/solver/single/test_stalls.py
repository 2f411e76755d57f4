"""Ordinary scenes that could keep a search going. Work is counted as places measured."""

import numpy as np
import pytest
import shapely
from awkward_scenes import OFFSET, corridor, ring_round_a_disc, squares, sweep
from dense_search import measure
from pytest import approx
from scenes import moved

from pushpull import solver
from pushpull.solver.geometry.region import Region
from pushpull.solver.model.share import Share

MOST_WORK = 60_000


@pytest.fixture(autouse=True)
def capped_work(monkeypatch):
    work = []
    proximity = Region.proximity

    def counted(region, places, *more):
        work.append(len(places) + 50)
        assert sum(work) < MOST_WORK
        return proximity(region, places, *more)

    monkeypatch.setattr(Region, "proximity", counted)


@pytest.mark.parametrize(
    ("points", "shapes", "how"), [pytest.param(*s[1:], id=s[0]) for s in sweep()]
)
def test_shared_borders_and_grids_under_all_rules(points, shapes, how):
    found = solver.locate(points, shapes, **how)
    probes = np.random.default_rng(0).uniform(-1100, 1100, (150, 2)) + OFFSET
    merit, _, _, breach = measure(probes, points, shapes, **how)
    if found.status == "no_site":
        assert (breach > 0).all()
        return
    ours, _, _, broken = np.ravel(measure((found.x, found.y), points, shapes, **how | widened(how)))
    assert found.proved
    assert broken <= 1e-6
    assert ours >= merit[breach <= 0].max(initial=-np.inf)


def widened(how):
    return {"max_reach": how["max_reach"] + 1e-6} if "max_reach" in how else {}


def test_a_shared_border_has_no_clearance():
    halves = [shapely.box(-1000, -1000, 0, 1000), shapely.box(0, -1000, 1000, 1000)]
    points, halves, _ = moved([(-50, 0), (50, 0)], halves, shift=OFFSET)
    found = solver.locate(points, halves, min_clearance=50, max_reach=300)
    assert (found.status, found.most_clearance) == ("no_site", 0)
    assert found.least_reach == approx(np.hypot(50, 1050))
    curve = solver.tradeoff(points, halves, allowed=halves)
    assert [(site.r_plus, site.r_minus) for site in curve.sites] == [approx((50, 0))]


def test_a_small_clearance_leaves_gapless_squares_at_once():
    points, cells, _ = moved([(-50, 0), (50, 0)], squares(20, 100, 100), shift=OFFSET)
    assert solver.locate(points, cells, min_clearance=0.01).r_plus == approx(np.hypot(50, 1000.01))


def test_the_ends_of_parallel_streets_do_not_exhaust_the_candidate_search():
    streets = [shapely.box(0, 100 * j, 700, 100 * j + 8) for j in range(8)]
    calls = []
    found = solver.candidates([(0, 50)], streets, progress=calls.append)
    assert found.exhaustive
    assert len(calls) < 2000
    assert (found.sites[0].x, found.sites[0].y, found.sites[0].margin) == approx((0, 54, 2100))


@pytest.fixture
def capped_quantiles(monkeypatch):
    work = []
    farthest = Share.farthest

    def counted(share, sites):
        work.append(len(sites))
        assert sum(work) < MOST_WORK
        return farthest(share, sites)

    monkeypatch.setattr(Share, "farthest", counted)


@pytest.mark.parametrize("goal", ["reach", "margin"])
@pytest.mark.parametrize(("count", "percent"), [(60, 50), (120, 95), (200, 75), (400, 99)])
@pytest.mark.parametrize("jitter", [0, 0.01])
def test_near_ties_all_along_a_rule(count, percent, goal, jitter, capped_quantiles):
    points, disc, rules = ring_round_a_disc(count, jitter)
    found = solver.locate(points, disc, goal=goal, cover_percent=percent, **rules)
    # The site faces the middle of the arc that it covers, from between 399.6 and 400 away.
    half_arc = np.pi * (count * percent / 100 - 1) / count
    least, most = np.abs(1000 * np.exp(1j * half_arc) - np.array([399.6, 400]))
    assert least - 5 * jitter <= found.r_plus <= most + 5 * jitter
    assert (found.r_minus, found.proved) == (approx(100), True)


@pytest.mark.parametrize("goal", ["reach", "margin"])
@pytest.mark.parametrize("count", [60, 400, 1000])
def test_half_of_a_circle_of_points_lies_just_within_a_smaller_one(count, goal, capped_quantiles):
    points, disc, _ = ring_round_a_disc(count)
    found = solver.locate(points, disc, goal=goal, cover_percent=50)
    assert (found.r_plus, found.proved) == (approx(1000 * np.cos(np.pi / count), rel=1e-9), True)


@pytest.mark.parametrize("kind", ["grid", "cloud"])
@pytest.mark.parametrize(("across", "angle"), [(0, 0), (-150, 0.3)])
def test_a_ridge_of_clearance_for_a_share(kind, across, angle, capped_quantiles, monkeypatch):
    monkeypatch.setitem(globals(), "MOST_WORK", 2 * MOST_WORK)  # it takes a series of searches
    points, outline = corridor(kind, across, angle)
    found = solver.locate(points, outline, goal="clearance", cover_percent=50, max_reach=7000)
    assert (found.r_minus, found.proved) == (approx(5000), True)
    middle_line = moved([(x, 0) for x in range(2000, 2300)], [], angle)[0]
    assert found.r_plus <= measure(middle_line, points, outline, cover_percent=50)[1].min() + 1e-6
