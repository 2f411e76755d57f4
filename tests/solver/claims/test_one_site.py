"""What is claimed of one site for points, against exact optima; and that a study's outputs agree.

A gap is never negative, so a false bound hides behind a best site. The searches are therefore also
starved, and must then own up to what they miss.
"""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from exact_sites import Scene, draw_scene, draw_weights, xy
from pytest import approx
from scenes import check_proof, moved, random_scene
from seeds import seeds
from tuned import tune

from pushpull import solver
from pushpull.solver.geometry.squares import Squares
from pushpull.solver.single.optimum import (
    clearance,
    coverage,
    free,
    share_search,
    square_search,
)
from pushpull.solver.single.optimum.incumbent import Incumbent
from pushpull.solver.single.optimum.lawful import best_lawful
from pushpull.solver.single.optimum.lawful_hull import lawful_hulls
from pushpull.solver.single.optimum.planes import bound_by_planes
from pushpull.solver.single.tuning import TUNING

GOALS = "reach", "margin", "coverage", "clearance"


def merit_of(found, goal):
    merits = {"reach": -found.r_plus, "margin": found.margin, "coverage": found.covered}
    return merits.get(goal, found.r_minus)


def place_of(found):
    return np.array([complex(found.x, found.y)])


def check_claims(scene, found):
    best = scene.optimum
    if found.x is None:
        assert best == {"no_site": -np.inf, "unbounded": np.inf}[found.status]
        return
    merit = merit_of(found, scene.goal)
    slack = scene.slack(merit)
    assert merit == approx(scene.merit(place_of(found), 1e-9 * scene.size)[0], abs=slack)
    assert merit - slack <= best <= merit + found.gap + slack
    if found.proved:
        assert best <= merit + slack


def press(monkeypatch):
    """Brings in at once the bounds that are kept for many squares or many points."""
    tune(monkeypatch, TUNING.squares, few_squares=0)
    tune(monkeypatch, TUNING.share, many_squares=0)
    tune(monkeypatch, TUNING.share, pairs_per_square=np.inf)
    tune(monkeypatch, TUNING.coverage, many_pairs=0)


def delay_the_curves(monkeypatch):
    """No square hands over a rule's curves until it is tiny, so the squares' bounds decide."""
    tune(monkeypatch, TUNING.boundary, few_items=0.5)


def forbid_exact_solves(monkeypatch):
    """Only the squares' own places are tried, so that the bounds alone lead to the answer."""
    monkeypatch.setattr(square_search.SquareSearch, "_solve", lambda *_: None)
    monkeypatch.setattr(square_search.SquareSearch, "_settle_disc", lambda *_: 0.0)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(10))
def test_the_site_is_the_optimum(seed, goal):
    scene = draw_scene(np.random.default_rng([seed, 1]), goal)
    found = scene.study(solver).locate(advise=False)
    check_claims(scene, found)
    assert found.proved


@pytest.mark.parametrize("goal", GOALS[:3])
@pytest.mark.parametrize("seed", seeds(12))
def test_the_bounds_for_many_squares_and_settling_keep_the_optimum(seed, goal, monkeypatch):
    press(monkeypatch)
    tune(monkeypatch, TUNING.squares, squares_per_solve=1)
    monkeypatch.setattr(square_search.SquareSearch, "_finish", lambda s, cells: s._give_up(cells))
    monkeypatch.setattr(share_search.ShareSearch, "polish", lambda *_: None)
    scene = draw_scene(np.random.default_rng([seed, 2]), goal, 8)
    check_claims(scene, scene.study(solver).locate(advise=False))


@pytest.mark.parametrize("goal", GOALS[:3])
@pytest.mark.parametrize("seed", seeds(32))
def test_a_starved_search_of_squares_owns_up_to_its_gap(seed, goal, monkeypatch):
    random = np.random.default_rng([seed, 3])
    scene = draw_scene(random, goal)
    if goal != "coverage":
        scene = scene.but(percent=min(scene.percent, 80))
    if seed % 2:
        press(monkeypatch)
    forbid_exact_solves(monkeypatch)
    tune(monkeypatch, TUNING.squares, most_squares=random.choice([30, 300, 3000]))
    found = scene.study(solver).locate(advise=False)
    # A lawful set without an inside is found only by an exact solve.
    if found.status != "no_site" or np.isfinite(scene.merit(scene.sites, -1e-6 * scene.size)).any():
        check_claims(scene, found)


@pytest.mark.parametrize("goal", GOALS[:2])
@pytest.mark.parametrize("seed", seeds(8))
def test_near_ties_and_small_squares_that_are_given_up_count_in_the_gap(seed, goal, monkeypatch):
    """They are given up so early here that the gap which they leave can be seen."""
    press(monkeypatch)
    forbid_exact_solves(monkeypatch)
    tune(monkeypatch, TUNING.share, near_tie=0.5 / 4, negligible=0.5 / 64)
    tune(monkeypatch, TUNING.share, many_squares=np.inf)
    scene = draw_scene(np.random.default_rng([seed, 17]), goal)
    scene = scene.but(percent=min(scene.percent, 80), max_reach=None, boxes=())
    check_claims(scene, scene.study(solver).locate(advise=False))


def test_a_gain_that_is_not_worth_the_search_stays_in_the_bound():
    problem = solver.Land(None).study([(0, 0)], goal="reach")._problem
    incumbent = Incumbent(problem)
    incumbent.offer(problem.measure_site(100 + 0j))
    assert not incumbent.prune(np.array([-99.0]), np.array([-np.inf]), gap=2).any()
    assert incumbent.found().bound == -99


@pytest.mark.parametrize("goal", GOALS[:2])
@pytest.mark.parametrize("seed", seeds(8))
def test_the_bound_that_other_searches_build_on_is_true(seed, goal):
    """A `Location` would hide a bound that is worse than its own site."""
    scene = draw_scene(np.random.default_rng([seed, 18]), goal).but(percent=100)
    if np.isfinite(best := scene.optimum):
        assert best_lawful(scene.study(solver)._problem).bound >= best - scene.slack(best)


@pytest.mark.parametrize("seed", seeds(4))
def test_the_bound_on_the_clearance_is_true(seed):
    """It is asked directly, as a `Location` would hide a bound below its own clearance."""
    scene = draw_scene(np.random.default_rng([seed, 23]), "clearance", 6)
    if np.isfinite(best := scene.optimum):
        found = clearance.clearest_site(scene.study(solver)._problem)
        assert found.bound >= best - scene.slack(best)


@pytest.mark.parametrize("goal", GOALS[:2])
@pytest.mark.parametrize("seed", seeds(4))
def test_the_bound_of_a_settled_disc_outlives_a_poor_site(seed, goal, monkeypatch):
    """A settled disc is searched no more, so only the bounds of its exact solves speak for it."""
    scene = draw_scene(np.random.default_rng([seed, 24]), goal, 6)
    scene = scene.but(percent=min(scene.percent, 60), max_reach=None)
    if not np.isfinite(scene.optimum):
        return
    poorest = scene.sites[[scene.merit(scene.sites).argmin()]]
    full_cover_optimum = share_search.full_cover_optimum

    def with_a_poor_site(part, floor):
        found = full_cover_optimum(part, floor=floor)
        return found and replace(found, best=part.measure(poorest))

    monkeypatch.setattr(share_search, "full_cover_optimum", with_a_poor_site)
    tune(monkeypatch, TUNING.squares, few_squares=0)
    tune(monkeypatch, TUNING.squares, squares_per_solve=0.001)
    check_claims(scene, scene.study(solver).locate(advise=False))


@pytest.mark.parametrize("seed", seeds(12))
def test_the_most_covered_among_near_ties(seed, monkeypatch):
    """Tight villages of nearly one weight, where a bound on a square is the very truth."""
    random = np.random.default_rng([seed, 4])
    size = 10 ** random.uniform(-1, 3)
    villages = 8 * size * random.uniform(-1, 1, (6, 2)) @ [1, 1j]
    points = (villages[:, None] + 0.9 * size * np.exp(2j * np.pi * random.random((6, 3)))).ravel()
    weights = 1 + 0.004 * random.random(len(points))
    scene = Scene(size, points, weights, villages[:1], "coverage", max_reach=size)
    if seed % 2:
        press(monkeypatch)
        tune(monkeypatch, TUNING.squares, squares_per_solve=0.001)
    check_claims(scene, scene.study(solver).locate())


@pytest.mark.parametrize("by_sweep", [True, False])
@pytest.mark.parametrize("seed", seeds(10))
def test_the_least_circle_is_found_among_near_ties(seed, by_sweep, monkeypatch):
    random = np.random.default_rng([seed, 5])
    size = 10 ** random.uniform(-1, 3)
    count = random.integers(8, 20)
    radii = 1 + random.choice([0, 1e-4, 1e-2]) * random.normal(size=count)
    points = size * radii * np.exp(2j * np.pi * np.arange(count) / count)
    weights = draw_weights(random, count)
    percent = random.uniform(20, 60)
    if seed % 2:  # some neighbours make up the share, with no weight to spare
        percent = 100 * weights[: count // 3].sum() / weights.sum()
    scene = Scene(size, points, weights, 3 * points[:1], "reach", percent)
    if by_sweep:
        press(monkeypatch)
        forbid_exact_solves(monkeypatch)
    found = scene.study(solver).locate()
    check_claims(scene, found)
    assert found.proved


@pytest.mark.parametrize("goal", GOALS[:2])
@pytest.mark.parametrize("seed", seeds(6))
def test_small_squares_keep_the_best_site_on_a_boundary(seed, goal, monkeypatch):
    delay_the_curves(monkeypatch)
    scene = draw_scene(np.random.default_rng([seed, 13]), goal)
    scene = scene.but(percent=100, avoided=((scene.points.mean(), 0.8 * scene.size),))
    check_claims(scene, scene.study(solver).locate(advise=False))


@pytest.mark.parametrize("goal", GOALS[:2])
@pytest.mark.parametrize("seed", seeds(12))
def test_no_lawful_site_beats_the_planes_of_its_square(seed, goal):
    random = np.random.default_rng([seed, 14])
    scene = draw_scene(random, goal).but(max_reach=None, percent=random.uniform(20, 90))
    scene = scene.but(min_clearance=scene.min_clearance or scene.size / 2)
    sites = random.permutation(scene.sites[scene.breach(scene.sites) > -0.1 * scene.size])[:300]
    half = scene.size * 10 ** random.uniform(-6, 0, len(sites))
    squares = Squares(sites + half * (random.uniform(-1, 1, (len(sites), 2)) @ [1, 1j]), half)
    problem = scene.study(solver)._problem
    centres = problem.measure(squares.centre)
    hulls = lawful_hulls(problem, squares, centres)
    assert not hulls.is_empty.any()
    bounds = bound_by_planes(problem, problem.share, centres, squares.radius, hulls.supports)
    merits = scene.merit(sites[hulls.is_crossed])
    squared = merits if goal == "margin" else -(merits**2)
    assert (bounds >= squared - 1e-9 * scene.size**2).all()


@pytest.mark.parametrize("seed", seeds(4))
def test_the_hull_of_a_square_holds_its_lawful_sites(seed):
    """The lawful land is half a ring, which has corners, and arcs that bend either way."""
    random = np.random.default_rng([seed, 19])
    outer = 10 ** random.uniform(-1, 3)
    inner = outer * random.uniform(0.2, 0.8)
    middle = [shapely.Point(0, 0)]
    upper_half = [shapely.box(-2 * outer, 0, 2 * outer, 2 * outer)]
    land = solver.Land(middle, min_clearance=inner, near=[(middle, outer)], allowed=upper_half)
    problem = land.study([(0, 0)], goal="reach")._problem
    angles = np.clip(random.uniform(-1, np.pi + 1, 400), 0, np.pi)
    sites = random.choice([inner, outer], 400) * np.exp(1j * angles)
    half = outer * 10 ** random.uniform(-3, -0.5, 400)
    squares = Squares(sites + half * (random.uniform(-1, 1, (400, 2)) @ [1, 1j]), half)
    hulls = lawful_hulls(problem, squares, problem.measure(squares.centre))
    assert hulls.is_crossed.all()
    supports = hulls.supports
    for direction in np.exp(2j * np.pi * np.arange(64) / 64):
        ahead = ((supports.place - sites[supports.square]) / direction).real + supports.bulge
        farthest = np.full(len(sites), -np.inf)
        np.maximum.at(farthest, supports.square, ahead)
        assert farthest.min() >= -1e-9 * outer


@pytest.mark.parametrize("seed", seeds(12))
def test_the_margin_is_unbounded_just_when_the_share_can_be_separated(seed):
    drawn = draw_scene(np.random.default_rng([seed, 15]), "margin", 7)
    scene = Scene(drawn.size, drawn.points, drawn.weights, drawn.protected, "margin")
    percent = 100 * scene.most_separable() / scene.weights.sum()
    for asked in (0.998 * percent, 1.002 * percent):
        if 0 < asked <= 100:
            found = scene.but(percent=asked).study(solver).locate()
            assert (found.status == "unbounded") == (asked < percent)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_proof_of_clearance_makes_up_for_a_starved_climb(seed, monkeypatch):
    tune(monkeypatch, TUNING.clearance, beam=1)
    tune(monkeypatch, TUNING.clearance, most_squares=0)
    scene = draw_scene(np.random.default_rng([seed, 6]), "clearance", 6)
    check_claims(scene, scene.study(solver).locate(advise=False))


@pytest.mark.parametrize("seed", seeds(24))
def test_a_free_site_that_is_off_its_optimum_owns_up_to_its_gap(seed, monkeypatch):
    random = np.random.default_rng([seed, 7])
    size = 10 ** random.uniform(-1, 3)
    points, polygons, _ = moved(*random_scene(seed), scale=size)
    best = solver.locate(points, polygons)
    if best.status == "unbounded":
        hulls = shapely.convex_hull([shapely.multipoints(points), shapely.union_all(polygons)])
        assert shapely.disjoint(*hulls)
        return
    check_proof(best, points, polygons)
    step = 0.01 * size * np.exp(2j * np.pi * random.random())
    estimate = free.estimate
    finish = free.finish

    def estimate_aside(demand, region, accuracy):
        found = estimate(demand, region, accuracy)
        return replace(found, site=found.site + step) if accuracy == free.TIE else found

    def finish_aside(demand, region, rough):
        site, _, corners, edges = finish(demand, region, rough)
        return site + step, region.distance_to_edge(site + step), corners, edges

    monkeypatch.setattr(free, "estimate", estimate_aside)
    monkeypatch.setattr(free, "finish", finish_aside)
    found = solver.locate(points, polygons)
    slack = 1e-8 * (best.r_plus**2 + best.r_minus**2)
    assert found.margin + found.gap >= best.margin - slack
    assert not found.proved or found.margin >= best.margin - slack


@pytest.mark.parametrize("seed", seeds(16))
def test_no_site_is_claimed_just_when_the_reach_falls_short(seed, monkeypatch):
    random = np.random.default_rng([seed, 8])
    scene = draw_scene(random, GOALS[seed % 2], 7).but(max_reach=None)
    least = -scene.but(goal="reach").optimum
    if 1e-3 * scene.size < least < np.inf:
        enough = scene.but(max_reach=1.002 * least)
        check_claims(enough, enough.study(solver).locate())
        found = scene.but(max_reach=0.998 * least).study(solver).locate(advise=False)
        assert (found.status, found.proved) == ("no_site", True)
        forbid_exact_solves(monkeypatch)
        tune(monkeypatch, TUNING.squares, most_squares=0)
        assert enough.study(solver).nearest() is not None


@pytest.mark.parametrize("seed", seeds(12))
def test_the_advice_is_the_least_change_that_gives_a_site(seed, monkeypatch):
    random = np.random.default_rng([seed, 9])
    scene = draw_scene(random, "reach", 6).but(avoided=(), min_clearance=0, max_reach=None)
    scene = scene.but(max_reach=0.5 * scene.size - scene.optimum)
    most = scene.but(goal="clearance").optimum
    scene = scene.but(min_clearance=1.1 * most)
    if seed % 2:
        tune(monkeypatch, TUNING, advice_work=0)
        tune(monkeypatch, TUNING.clearance, beam=1)
    found = scene.study(solver).locate()
    assert found.status == "no_site"
    least = -scene.but(max_reach=None).optimum
    assert found.least_reach == (approx(least, rel=1e-5) if least < np.inf else None)
    (relaxed,) = (one for one in found.relaxations if one.rule == "min_clearance")
    assert relaxed.value == found.most_clearance <= most * (1 + 1e-5)
    assert not relaxed.is_tightest or relaxed.value >= 0.999 * most


@pytest.mark.parametrize("seed", seeds(6))
def test_advice_from_a_starved_search_of_squares_is_not_called_tightest(seed, monkeypatch):
    scene = draw_scene(np.random.default_rng([seed, 25]), "reach", 6)
    scene = scene.but(percent=60, avoided=(), min_clearance=0, max_reach=None)
    scene = scene.but(max_reach=0.5 * scene.size - scene.optimum)
    most = scene.but(goal="clearance").optimum
    scene = scene.but(min_clearance=1.1 * most)
    least = -scene.but(max_reach=None).optimum

    def without_a_climb(problem, first, accuracy):
        return first, 2 * most, np.empty(0, int)

    monkeypatch.setattr(clearance, "_climb", without_a_climb)
    tune(monkeypatch, TUNING.squares, most_squares=0)
    tune(monkeypatch, TUNING, advice_work=np.inf)  # so that only the squares are cut short
    found = scene.study(solver).locate()
    tightest = {one.rule: one.value for one in found.relaxations if one.is_tightest}
    assert tightest.get("min_clearance", most) >= 0.999 * most
    assert tightest.get("max_reach", least) <= 1.001 * least


def probes(scene, random):
    return scene.size * random.uniform(-1.5, 1.5, (400, 2)) @ [1, 1j]


def corners_of(land):
    return shapely.get_coordinates(land) @ [1, 1j]


def holds(land, places):
    return shapely.intersects(land, shapely.points(xy(places)))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(3))
def test_the_zone_the_lawful_land_and_the_scores_agree_with_the_site(seed, goal):
    random = np.random.default_rng([seed, 10])
    scene = draw_scene(random, goal, 7)
    study = scene.study(solver)
    found = study.locate(advise=False)
    places = probes(scene, random)
    merits = scene.merit(places)
    scores = study.score_sites(xy(places))
    assert scores.lawful.tolist() == np.isfinite(merits).tolist()

    leeway = 1e-6 * scene.size
    room = -0.02 * scene.size  # for outlines, which are drawn inside the true set
    lawful = study.lawful()
    rules = scene.but(goal="reach", max_reach=None) if goal == "coverage" else scene
    assert np.isfinite(rules.merit(corners_of(lawful), leeway)).all()
    if scene.boxes or rules.max_reach is not None:
        assert holds(lawful, places[np.isfinite(rules.merit(places, room))]).all()
    zone = study.zone(10)
    if found.x is None:
        assert zone.is_empty
        return

    merit = merit_of(found, goal)
    slack = scene.slack(merit)
    assert scores.loss[scores.lawful] == approx(merit - merits[scores.lawful], abs=slack)
    own = study.score_sites([(found.x, found.y)])
    assert own.lawful[0]
    assert (own.r_plus[0], own.covered[0]) == approx((found.r_plus, found.covered))
    assert own.loss[0] == approx(0, abs=slack)

    limit = -study.zone_limit(10) if goal == "reach" else study.zone_limit(10)
    size = found.r_plus**2 + found.r_minus**2 if goal == "margin" else abs(merit)
    assert limit == approx(merit - 0.1 * size, abs=slack)
    assert (scene.merit(corners_of(zone), leeway) >= limit - slack).all()
    # The margin's zone is that of the points which the best site covers, and may be cut off.
    if goal != "margin":
        is_well_within = scene.merit(places, room) > limit + 0.02 * max(size, scene.size)
        assert holds(zone, places[is_well_within]).all()


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(4))
def test_the_shortlist_has_the_optimum_of_each_parcel(seed, goal):
    scene = draw_scene(np.random.default_rng([seed, 11]), goal, 7)
    lows = scene.size * np.array([-1.5 - 1j, -0.5 - 0.5j, 0.5 - 1j])
    scene = scene.but(boxes=tuple((low, low + scene.size * (0.75 + 1.5j)) for low in lows))
    optima = np.array([scene.but(boxes=(box,)).optimum for box in scene.boxes])
    listed = scene.study(solver).shortlist()
    assert len(listed) == np.isfinite(optima).sum()
    for entry in listed:
        own = optima[entry.location.allowed_index]
        assert merit_of(entry.location, goal) == approx(own, abs=scene.slack(own))
        assert entry.loss == approx(optima.max() - own, abs=2 * scene.slack(own))


@pytest.mark.parametrize("seed", seeds(3))
def test_the_shortlist_ranks_parcels_of_nearly_one_clearance(seed, monkeypatch):
    tune(monkeypatch, TUNING, shortlist_parcels=1)
    random = np.random.default_rng([seed, 21])
    size = 10 ** random.uniform(-1, 3)
    lows = xy(size * np.exp(2j * np.pi * np.arange(8) / 8))
    highs = lows + size * random.uniform(0.001, 0.004, (8, 2))
    land = solver.Land([shapely.Point(0, 0)], allowed=shapely.box(*lows.T, *highs.T))
    listed = land.study([(0, 0)], goal="clearance").shortlist(5)
    farthest_corners = np.hypot(*np.maximum(np.abs(lows), np.abs(highs)).T)
    expected = np.sort(farthest_corners)[::-1][:5]
    assert [entry.location.r_minus for entry in listed] == approx(expected, rel=1e-5)


@pytest.mark.parametrize(("weight", "is_in_zone"), [(89.9, False), (90.1, True)])
def test_the_zone_of_the_most_covered_ends_at_its_limit(weight, is_in_zone):
    aim = {"goal": "coverage", "weights": [100, weight]}
    zone = solver.Land(None, max_reach=1).study([(0, 0), (9, 0)], **aim).zone(10)
    assert holds(zone, np.array([0, 9])).tolist() == [True, is_in_zone]


@pytest.mark.parametrize("goal", ["reach", "margin", "clearance"])
@pytest.mark.parametrize("seed", seeds(3))
def test_the_nearest_site_and_the_tradeoff_are_optima_of_the_reach(seed, goal):
    scene = draw_scene(np.random.default_rng([seed, 12]), goal, 7)
    study = scene.study(solver)
    nearest = study.nearest()
    steps = study.tradeoff(4).sites
    if study.locate(advise=False).status == "no_site":
        assert (nearest, steps) == (None, ())
        return
    scene = scene.but(goal="reach")
    check_claims(scene, nearest)
    assert steps[0].r_plus == approx(nearest.r_plus, abs=scene.slack(nearest.r_plus))
    for step in steps:
        assert step.r_minus >= step.clearance - scene.slack(0)
        least = -scene.but(min_clearance=step.clearance * (1 - 1e-12)).optimum
        assert step.r_plus == approx(least, abs=scene.slack(least))


@pytest.mark.parametrize("seed", seeds(4))
def test_close_steps_of_a_tradeoff_skip_no_site(seed, monkeypatch):
    delay_the_curves(monkeypatch)
    drawn = draw_scene(np.random.default_rng([seed, 16]), "reach")
    scene = Scene(
        drawn.size, drawn.points, drawn.weights, drawn.points.mean(keepdims=True), "reach"
    )
    scene = scene.but(min_clearance=2 * scene.size)
    steps = scene.study(solver).tradeoff(3, 1.004 * scene.min_clearance).sites
    clearances = scene.min_clearance * np.array([1, 1.002, 1.004])
    least = [-scene.but(min_clearance=clearance).optimum for clearance in clearances]
    assert [step.r_plus for step in steps] == approx(least)


def test_a_disc_is_not_settled_by_the_first_site_in_it_that_covers_more(monkeypatch):
    tune(monkeypatch, TUNING.squares, few_squares=0)
    tune(monkeypatch, TUNING.squares, squares_per_solve=0.001)
    corners = 0.999 * np.exp(2j * np.pi * np.arange(5) / 5)
    found = solver.locate(xy(np.append(corners, 7)), None, goal="coverage", max_reach=1)
    assert found.covered == approx(100 * 5 / 6)


def test_a_search_that_was_cut_short_reports_all_that_its_site_covers(monkeypatch):
    """It only sees a site for the far pair. The tightest pair then has a third point in reach."""

    def see_only_the_far_pair(search, cells):
        search.polish(20 + 0j)
        search._give_up(replace(cells, bound=np.array([5.0])))

    monkeypatch.setattr(coverage.CoverageSearch, "explore", see_only_the_far_pair)
    points = [(0, 0), (0.2, 0), (0.9, 0), (19.5, 0), (20.5, 0)]
    found = solver.locate(points, None, goal="coverage", max_reach=1)
    assert (found.covered, found.left_out, found.proved) == (approx(60), (3, 4), False)
