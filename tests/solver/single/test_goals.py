"""The four goals with weights and a share, against brute force over subsets and a dense search."""

import numpy as np
import pytest
import shapely
from dense_search import densely_best, measure, mixed_layer, sufficient_subsets
from pytest import approx
from scenes import UTM, grid_scene, moved, random_scene, star
from seeds import seeds
from tuned import tune

from pushpull import solver
from pushpull.solver.single.tuning import TUNING

GOALS = "margin", "reach", "coverage", "clearance"
PARK = [shapely.box(-99, -99, 99, 99)]


def scene(seed, goal, count):
    """Odd seeds have ties and duplicates."""
    random = np.random.default_rng([seed, 12])
    polygons = (grid_scene if seed % 2 else random_scene)(seed)[1]
    points = (
        random.integers(-3, 4, (count, 2)) * 1.0 if seed % 2 else random.normal(0, 3, (count, 2))
    )
    weights = np.append(1, random.integers(0, 4, count - 1)) if seed % 3 else np.ones(count)
    rules = {}
    if seed % 4 > 1 or goal == "clearance":
        rules["allowed"] = [shapely.box(-9, -9, 9, -1), star(random, [2, 5], 5, 6)]
    if seed % 5 > 2:
        rules |= {"min_clearance": 1, "avoid": [(mixed_layer(random, spread=4), 1)]}
    if seed % 7 > 3 or goal == "coverage":
        rules["max_reach"] = random.integers(1, 4) if goal == "coverage" else 5
    aim = {"weights": weights, "cover_percent": random.choice([50, 70, 85])}
    return points, polygons, aim, rules


def merit(goal, found):
    if found.x is None:
        return np.inf if found.status == "unbounded" else -np.inf
    merits = {"margin": found.margin, "reach": -found.r_plus, "coverage": found.covered}
    return merits.get(goal, found.r_minus)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(30))
def test_a_share_matches_brute_force_over_subsets(seed, goal):
    points, polygons, aim, rules = scene(seed, goal, 6)
    land = solver.Land(polygons, **rules)
    weights = aim["weights"]
    found = land.study(points, goal=goal, **aim).locate(advise=False)

    def solved(needed, whole_goal):
        subsets = sufficient_subsets(weights, needed - 1e-9)
        return [land.study(points[s], goal=whole_goal).locate(advise=False) for s in subsets]

    if goal == "coverage":
        best = -np.inf
        rivals = []
        for needed in range(int(weights.sum()), 0, -1):
            if rivals := [r for r in solved(needed, "reach") if r.x is not None]:
                best = 100 * needed / weights.sum()
                break
    else:
        rivals = solved(weights.sum() * aim["cover_percent"] / 100, goal)
        best = max(merit(goal, rival) for rival in rivals)
        rivals = [rival for rival in rivals if merit(goal, rival) >= best - 1e-9]
    assert merit(goal, found) == approx(best, abs=1e-6)
    if found.x is not None:
        assert found.proved
        reach = min(rival.r_plus for rival in rivals)
        assert found.r_plus == approx(reach, abs=1e-3)
        assert found.r_minus >= max(r.r_minus for r in rivals if r.r_plus < reach + 1e-9) - 1e-3


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(15))
def test_no_dense_search_does_better_on_larger_scenes(seed, goal):
    points, polygons, aim, rules = scene(seed, goal, 150)
    how = aim | rules | {"goal": goal} | ({"cover_percent": 100} if seed % 4 == 2 else {})
    found = solver.locate(points, polygons, **how)
    if found.status == "unbounded":
        far = 1e6 * np.exp(np.linspace(0, 2j * np.pi, 2000)).view(float).reshape(-1, 2)
        assert measure(far, points, polygons, **how)[0].max() > 0
        return
    assert merit(goal, found) >= densely_best(points, polygons, **how) - 1e-6
    if found.x is not None:
        value, reach, _, breach = np.ravel(measure((found.x, found.y), points, polygons, **how))
        assert (merit(goal, found), found.r_plus) == approx((value, reach), abs=1e-7)
        assert found.proved
        assert breach <= 1e-9
        beyond = np.hypot(*(points - (found.x, found.y)).T) > reach + 1e-8
        assert list(found.left_out) == list(np.flatnonzero(beyond))
        assert found.covered == approx(100 * (aim["weights"] @ ~beyond) / aim["weights"].sum())
        assert not any(beyond[c.index] for c in found.contacts if c.side == "demand")


@pytest.mark.parametrize("shift", [(0, 0), UTM], ids=["origin", "utm"])
def test_equal_reaches_go_to_the_greater_clearance(shift):
    # Every site on the circle round the school has the same reach.
    points, shapes, _ = moved(
        [(0, 0)], [shapely.box(50, -9, 60, 9), shapely.Point(0, 0)], 1, 1, shift
    )
    found = solver.locate(points, shapes[:1], goal="reach", avoid=[(shapes[1:], 10)])
    assert (found.r_plus, found.r_minus) == approx((10, 60), abs=1e-3)


@pytest.mark.parametrize("angle", [0, 0.5])
def test_equal_clearances_along_a_corridor_go_to_the_shorter_reach(angle):
    shapes = [shapely.box(-90, 3, 90, 9), shapely.box(-90, -9, 90, -3), shapely.box(-50, -5, 50, 5)]
    points, shapes, move = moved([(7, 1), (9, 1)], shapes, angle, 1, UTM)
    found = solver.locate(points, shapes[:2], goal="clearance", allowed=shapes[2:])
    assert (found.r_minus, found.proved) == (approx(3), True)
    assert np.hypot(*([found.x, found.y] - move([8, 0]))) < 1e-4


def test_the_greatest_clearance_needs_a_limit():
    assert solver.locate([(0, 0)], PARK, goal="clearance", min_clearance=1).status == "unbounded"


def test_points_twice_the_reach_apart_are_both_covered():
    found = solver.locate(
        [(0, 0), (6, 8), (40, 0)], PARK, goal="coverage", max_reach=5, weights=[2, 2, 3]
    )
    assert (found.x, found.y, found.covered) == approx((3, 4, 400 / 7))


def test_when_nobody_can_be_covered_the_advice_is_the_nearest_point():
    found = solver.locate(
        [(0, 0), (9, 0)], PARK, goal="coverage", max_reach=1, allowed=[shapely.box(12, -1, 13, 1)]
    )
    assert (found.status, found.least_reach) == ("no_site", approx(3))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", [2, 6, 18])
def test_scores_and_the_zone_follow_the_goal(seed, goal):
    points, polygons, aim, rules = scene(seed, goal, 40)
    study = solver.Land(polygons, **rules).study(points, goal=goal, **aim)
    sites = np.random.default_rng(seed).uniform(-9, 9, (1500, 2))
    best = study.locate()
    value, reach, clearance, breach = measure(sites, points, polygons, goal=goal, **aim, **rules)
    scores = study.score_sites(sites)
    zone = study.zone(20)
    assert list(scores.lawful) == list(breach <= 0)
    assert scores.loss == approx(merit(goal, best) - value)
    order = np.lexsort((-clearance, reach, -value.round(9), breach > 0))
    assert list(np.argsort(scores.rank)[:50]) == list(order[:50])
    scale = best.r_plus**2 + best.r_minus**2 if goal == "margin" else abs(merit(goal, best))
    good = (breach <= 0) & (value >= merit(goal, best) - 0.2 * scale - 1e-9)
    assert zone.area > 0
    assert good[shapely.intersects_xy(zone, *sites.T)].all()
    if goal != "margin":  # that zone is for the points that the best site covers
        assert (shapely.distance(zone, shapely.points(sites[good])) < 0.02).all()


def test_the_tradeoff_takes_the_share():
    homes = [(0, 3), (0, -3), (0, 40)]
    wall = [shapely.box(0, -50, 50, 50)]
    curve = solver.tradeoff(
        homes, wall, steps=5, max_clearance=4, weights=[10, 10, 1], cover_percent=95
    )
    assert [site.r_plus for site in curve.sites] == approx(np.hypot(3, range(5)))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(3))
def test_the_shortlist_has_the_best_site_of_the_best_parcels(seed, goal):
    random = np.random.default_rng(seed)
    points = random.normal(0, 3, (9, 2))
    polygons = random_scene(seed)[1]
    parcels = [star(random, (x, y), 1.9, 5) for x in (-6, -2, 2, 6) for y in (-4, 0, 4)]
    how = {"max_reach": 4} if goal == "coverage" else {}
    aim = {"goal": goal, "cover_percent": 80 if seed == 2 else 100}
    listed = solver.Land(polygons, allowed=parcels, **how).study(points, **aim).shortlist(4)
    alone = [
        merit(goal, solver.locate(points, polygons, allowed=[p], **how, **aim)) for p in parcels
    ]
    assert [merit(goal, entry.location) for entry in listed] == approx(
        sorted(alone)[:-5:-1], abs=1e-6
    )
    for entry in listed:
        assert entry.loss == approx(max(alone) - alone[entry.location.allowed_index], abs=1e-6)


def test_overlapping_parcels_do_not_repeat_a_site():
    parcels = [
        shapely.box(-1, -1, 1, 1),
        shapely.box(-2, -2, 2, 2),
        shapely.box(0, -1, 3, 0),
        shapely.box(5, -1, 6, 1),
    ]
    listed = solver.Land(PARK, allowed=parcels).study([(0, 0)]).shortlist()
    assert [(e.location.x, e.location.allowed_index, e.loss) for e in listed] == [
        (0, 0, 0),
        (approx(5), 3, approx(25)),
    ]


def test_outliers_are_named_with_what_they_cost():
    town = np.array([(x, y) for x in range(-3, 4) for y in range(-4, 5)], float)
    land = solver.Land(PARK)
    assert land.study(town).outliers() is None
    found = land.study([*town, (53, 0), (-47, 0)]).outliers()
    assert (sorted(found.points), found.reach, found.without) == ([63, 64], approx(50), approx(5))


def test_the_clearest_of_many_parcels():
    random = np.random.default_rng(3)
    towers = shapely.points(random.uniform(0, 100, (400, 2)))
    parcels = [shapely.box(x, y, x + 0.5, y + 0.5) for x, y in random.uniform(0, 100, (300, 2))]
    listed = solver.Land(towers, allowed=parcels).study([(0, 0)], goal="clearance").shortlist(3)
    samples = shapely.bounds(parcels)[:, None, :2] + np.argwhere(np.ones((11, 11))) / 20
    nearest = shapely.STRtree(towers).query_nearest(
        shapely.points(samples.reshape(-1, 2)), return_distance=True, all_matches=False
    )
    dense = nearest[1].reshape(300, -1).max(axis=1)
    assert [entry.location.r_minus for entry in listed] == approx(
        np.sort(dense)[:-4:-1] + 0.02, abs=0.02 + 1e-6
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_for_many_squares_at_once_loses_no_site(seed, monkeypatch):
    points, polygons, aim, rules = scene(seed, "coverage", 400)
    counted = solver.locate(points, polygons, goal="coverage", **aim, **rules)
    tune(monkeypatch, TUNING.coverage, many_pairs=0)
    bounded = solver.locate(points, polygons, goal="coverage", **aim, **rules)
    assert (bounded.covered, bounded.r_plus, bounded.proved) == approx(
        (counted.covered, counted.r_plus, True)
    )
