"""Near a layer, raster cells, a least area and no protected land, against brute force."""

import numpy as np
import pytest
import shapely
from dense_search import measure, mixed_layer, spare
from exact_cover import distances
from pytest import approx
from scenes import star
from shapely import LineString, Point, box

from pushpull import solver
from pushpull.solver import Land
from pushpull.solver.geometry import buffers

GOALS = "margin", "reach", "coverage", "clearance"
GRID = np.stack(np.meshgrid(*[np.linspace(-12, 12, 121) + 0.013] * 2), axis=-1).reshape(-1, 2)


def mixed(seed):
    """Points, protected land, and rules of every kind on the land."""
    random = np.random.default_rng([seed, 19])
    x, y = 3.0 * np.argwhere(random.random((8, 8)) < 0.7).T - 12
    rules = {
        "avoid": [(mixed_layer(random), random.uniform(0.5, 1.5))],
        "near": [(mixed_layer(random), random.uniform(1, 5, 5))],
        "rasters": [box(x, y, x + 3, y + 3)],
        "min_area": random.uniform(0, 25),
    }
    if seed % 3 == 0:
        rules["min_area"] = 0.0
    if seed % 2:
        rules["allowed"] = [box(-11, -11, 0.5, 11), box(0.5, -11, 11, 11)]
    protected = [star(random, random.uniform(-9, 9, 2), 2, 5) for _ in range(3)]
    return random.uniform(-6, 6, (7, 2)), protected, rules


def patches_by_buffers(rules):
    def grown(shapes, lengths):
        return shapely.union_all(shapely.buffer(shapes, lengths, quad_segs=200))

    land = shapely.union_all(rules["rasters"][0]) & grown(*rules["near"][0]) - grown(
        *rules["avoid"][0]
    )
    parts = shapely.get_parts([land & parcel for parcel in rules.get("allowed", [land])])
    return parts[shapely.area(parts) > max(rules["min_area"], 1e-9)]


def lawful(sites, rules, slack=0.0):
    return shapely.dwithin(
        shapely.union_all(patches_by_buffers(rules)), shapely.points(sites), slack
    )


@pytest.mark.parametrize("seed", range(12))
def test_patches_equal_fine_buffers(seed):
    rules = mixed(seed)[2]
    expected = np.sort(shapely.area(patches_by_buffers(rules)))[::-1]
    found = Land(**rules).patches()
    assert [p.area for p in found if p.area > 0.2] == approx(
        expected[expected > 0.2], rel=0.004, abs=0.02
    )
    corners = shapely.get_coordinates([p.polygon for p in found])
    assert (spare(corners, *rules["avoid"][0]) >= -1e-9).all()
    assert (spare(corners, *rules["near"][0]) <= 1e-6).all()


@pytest.mark.parametrize("percent", [100, 70])
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(9))
def test_the_site_is_lawful_and_beats_a_grid(seed, goal, percent):
    points, protected, rules = mixed(seed)
    aim = {"goal": goal, "cover_percent": percent, "max_reach": 5 if goal == "coverage" else 13}
    found = solver.locate(points, protected, **rules, **aim)
    merit, _, _, breach = measure(GRID, points, protected, **aim)
    best = merit[(breach <= 0) & lawful(GRID, rules)].max(initial=-np.inf)
    if found.status == "no_site":
        assert best == -np.inf
        return
    site = np.array([[found.x, found.y]])
    ours = measure(site, points, protected, **aim | {"max_reach": aim["max_reach"] + 1e-7})[0][0]
    assert found.proved and lawful(site, rules, 0.02)[0]
    assert spare(site, *rules["avoid"][0]) >= -1e-7 and spare(site, *rules["near"][0]) <= 1e-7
    assert ours >= best - (0.1 if "min_area" in found.binding else 1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_plans_and_scores_keep_all_rules(seed):
    points, protected, rules = mixed(seed)
    sites = GRID[lawful(GRID, rules)][::9]
    study = Land(protected, **rules).study(points, goal="reach")
    plan = study.locate_several(2, effort=2)
    away = distances(sites, points)
    best = min(np.minimum(row, away).max(axis=1).min() for row in away)
    assert plan.bound <= plan.reach <= best + 0.01
    assert lawful([(f.x, f.y) for f in plan.facilities], rules, 0.02).all()
    judged = study.score_sites(GRID[::7]).lawful
    assert (judged <= lawful(GRID[::7], rules, 0.02)).all()
    assert (judged != lawful(GRID[::7], rules)).sum() <= 2


def test_patches_that_touch_at_a_corner_are_two():
    cells = [box(0, 0, 2, 2), box(2, 2, 4, 4), box(9, 0, 12, 2), box(12, 0, 13, 2)]
    assert [patch.area for patch in Land(rasters=[cells]).patches()] == [8, 4, 4]
    found = solver.locate([(2, 2)], None, rasters=[cells], min_area=8)
    assert (found.status, found.x, found.y, found.r_minus, found.margin) == (
        "found",
        9,
        approx(2),
        None,
        None,
    )
    assert (found.binding, found.cost) == (("rasters", "min_area"), approx(7))


def test_a_band_that_just_meets_a_setback_holds_a_site_but_no_area():
    road = [LineString([(-50, 0), (0, 0), (50, 30)])]
    land = Land(avoid=[(road, 10)], near=[(road, 10)])
    found = land.study([(-20, 3)]).locate()
    assert (found.x, found.y, found.binding) == (approx(-20), approx(10), ("avoid", "near"))
    assert land.patches() == ()
    none = solver.locate([(-20, 3)], None, avoid=[(road, 10.001)], near=[(road, 10)])
    assert {r.rule: r.value for r in none.relaxations} == approx(
        {"avoid": 10, "near": 10.001}, rel=2e-3
    )


def test_a_patch_lies_in_one_parcel_and_the_reach_does_not_cut_it():
    parcels = [box(0, 0, 2, 2), box(2, 0, 12, 2), box(0, 5, 10, 7)]
    study = Land(allowed=parcels, min_area=20, max_reach=4.5).study([(1, 1)])
    listed = [(e.location.allowed_index, e.location.r_plus) for e in study.shortlist()]
    assert listed == [(1, approx(1)), (2, approx(4))]
    assert study.score_sites([(1, 1), (3, 1), (1, 3)]).breaks == (("min_area",), (), ("allowed",))
    assert study.lawful().bounds[0] == 0 and not study.lawful().intersects(Point(1, 1))


def test_land_without_end_is_a_large_patch():
    moat = [box(-9, -9, 9, 9) - box(-1, -1, 1, 1)]
    assert solver.locate([(0.5, 0)], None, avoid=[(moat, 0)], min_area=3).r_plus == 0
    assert solver.locate([(0.5, 0)], None, avoid=[(moat, 0)], min_area=1e9).r_plus == approx(8.5)


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_each_piece_of_advice_gives_a_site(seed):
    points, protected, rules = mixed(seed)
    rules |= {
        "min_area": 40.0 if seed % 2 else 0.0,
        "avoid": [(rules["avoid"][0][0], 3 + 2 * seed)],
    }
    rules |= {"near": [(rules["near"][0][0], 0.3)], "max_reach": 12}
    found = solver.locate(points, protected, **rules)
    for advice in found.relaxations:
        value = advice.value or None
        if advice.rule in ("avoid", "near"):
            value = [(rules[advice.rule][0][0], value)] if value else ()
        changed = rules | {advice.rule: () if advice.rule == "rasters" else value}
        assert solver.locate(points, protected, **changed).x is not None
    assert found.relaxations


def test_losses_in_turn_and_alone():
    rules = {"avoid": [([box(0, 0, 6, 10)], 0)], "rasters": [[box(0, 0, 10, 5)]]}
    land = Land(allowed=[box(0, 0, 10, 10)], **rules, min_area=30)
    assert [(x.rule, x.in_turn, x.alone, x.is_to_blame) for x in land.losses()] == [
        ("rasters", approx(50), approx(50), True),
        ("avoid", approx(30), approx(60), True),
        ("min_area", approx(20), 0, True),
    ]
    assert [(p.area, p.share) for p in Land(allowed=[box(0, 0, 10, 10)], **rules).patches(20)] == [
        approx((20, 20))
    ]


def test_what_needs_a_clearance_says_so():
    study = Land().study([(0, 0), (4, 0)])
    assert (study.locate().r_plus, study.locate_several(2).status) == (2, "found")
    for ask in (
        study.tradeoff,
        study.candidates,
        lambda: Land(min_clearance=1),
        lambda: Land().study([(0, 0)], goal="clearance"),
    ):
        with pytest.raises(ValueError, match="needs a clearance"):
            ask()


def test_a_raster_without_a_fit_cell():
    study = Land(rasters=[[]], max_reach=5).study([(0, 0)])
    assert [(r.rule, r.value) for r in study.locate().relaxations] == [("rasters", 0)]
    assert study.lawful().is_empty and study.locate_several(2).status == "no_site"
    assert study.locate_several(1, existing=[(1, 1)]).facilities == ()


@pytest.mark.parametrize("seed", range(8))
def test_overlapping_parcels_are_counted_once(seed):
    """Whole-numbered boxes, so the ground is a count of unit squares."""
    random = np.random.default_rng(seed)
    corners = random.integers(0, 12, (14, 2))
    boxes = np.hstack([corners, corners + random.integers(1, 7, (14, 2))])
    parcels = [*boxes[:-1], boxes[0]]
    pond = boxes[-1]
    ground = np.zeros((20, 20), bool)
    for west, south, east, north in parcels:
        ground[west:east, south:north] = True
    whole = ground.sum()
    ground[pond[0] : pond[2], pond[1] : pond[3]] = False
    land = Land(allowed=[shapely.box(*b) for b in parcels], avoid=[([shapely.box(*pond)], 0)])
    (loss,) = land.losses()
    assert (land.suitable_area(), loss.left) == approx((ground.sum(), ground.sum()), abs=1e-4)
    assert (loss.alone, loss.in_turn) == approx([whole - ground.sum()] * 2, abs=1e-4)


@pytest.mark.parametrize("rule", ["near", "avoid"])
@pytest.mark.parametrize("seed", range(2))
def test_ragged_land_beside_many_roads_keeps_the_distance_and_loses_no_more(
    monkeypatch, seed, rule
):
    random = np.random.default_rng(seed)
    distance = 1.5
    frames = []
    frame = buffers._frame
    monkeypatch.setattr(buffers, "RAGGED_VERTICES", 0)
    monkeypatch.setattr(buffers, "_frame", lambda *given: frames.append(1) or frame(*given))
    fit = random.random((70, 70)) < 0.75
    x, y = np.nonzero(fit)
    cells = shapely.get_parts(shapely.union_all(shapely.box(x, y, x + 1, y + 1)))
    starts = random.uniform(-3, 73, (400, 1, 2))
    roads = shapely.linestrings(starts + random.normal(0, 1, (400, 3, 2)).cumsum(axis=1))
    patches = Land(rasters=[cells], **{rule: [(roads, distance)]}).patches()
    assert frames

    places = random.uniform(0, 70, (20_000, 2))
    away = shapely.STRtree(roads).query_nearest(
        shapely.points(places), return_distance=True, all_matches=False
    )[1]
    room = distance - away if rule == "near" else away - distance
    in_cell = fit[tuple(places.astype(int).T)]
    found = shapely.contains_xy(shapely.MultiPolygon([p.polygon for p in patches]), *places.T)
    assert found[in_cell & (room > 0.001 * distance)].all()
    assert not found[~in_cell | (room < 0)].any()
    assert 2000 < found.sum() < 13_000


def test_a_small_overlap_is_counted_once_beside_vast_parcels():
    plot = box(0, 0, 100, 100)
    estate = box(1000, 0, 101_000, 100_000)
    land = Land(allowed=[plot, plot, estate], near=[([Point(50, 50)], 200)])
    assert (land.suitable_area(), land.losses()[0].left) == approx((10_000, 10_000))
