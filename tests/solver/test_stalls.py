"""Ordinary scenes that could keep a search going. Work is counted as places measured."""

import numpy as np
import pytest
import shapely
from awkward_scenes import OFFSET, squares, sweep
from dense_search import measure
from pytest import approx
from scenes import moved

from pushpull import solver
from pushpull.solver.geometry.region import Region

MOST_WORK = 60_000


@pytest.fixture(autouse=True)
def capped_work(monkeypatch):
    work, proximity = [], Region.proximity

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
