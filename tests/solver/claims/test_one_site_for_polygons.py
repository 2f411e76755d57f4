"""What is claimed of one site for a share of polygons, against a search by closed forms.

That search gives a site, and so a merit that no bound may rule out. A false bound hides behind a
best site, so the solver is also made to miss each site that it tries.
"""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import shapely
from exact_areas import Boxes, climb, draw_boxes
from exact_sites import xy
from pytest import approx
from scenes import star
from seeds import seeds
from tuned import tune

from pushpull import solver
from pushpull.solver.geometry import weight_grid, weighted_polygons
from pushpull.solver.model import area_share
from pushpull.solver.progress import Progress
from pushpull.solver.single.optimum import area_search
from pushpull.solver.single.tuning import TUNING

GOALS = "reach", "margin", "coverage", "clearance"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    tune(monkeypatch, TUNING.polygons, work=2_000_000)
    monkeypatch.setattr(area_share, "OUTLINE_WORK", 100_000)
    monkeypatch.setattr(weight_grid, "PIXELS", 256)


@dataclass(frozen=True)
class Scene:
    size: float
    boxes: Boxes
    goal: str
    percent: float
    protected: np.ndarray
    parcels: tuple
    min_clearance: float
    max_reach: float | None

    def study(self):
        boxes = self.boxes
        land = solver.Land(
            shapely.points(boxes.outward(self.protected)),
            allowed=[boxes.polygon(*parcel) for parcel in self.parcels],
            min_clearance=self.min_clearance,
            max_reach=self.max_reach,
            warn=lambda _: None,
        )
        aim = {"goal": self.goal, "weights": boxes.weights, "cover_percent": self.percent}
        return land.study(boxes.polygons, **aim)

    def merit(self, sites, leeway=0.0):
        """More is better. It is −∞ where a rule is broken by more than the leeway."""
        clearance = np.abs(sites[:, None] - self.protected).min(axis=1)
        outside = [
            np.hstack([xy(low - sites), xy(sites - high)]).max(axis=1) for low, high in self.parcels
        ]
        is_lawful = (np.min(outside, axis=0) <= leeway) & (clearance >= self.min_clearance - leeway)
        if self.goal == "coverage":
            covered = self.boxes.percent_within(sites, self.max_reach + max(leeway, 0))
            return np.where(is_lawful & (covered > 1e-7), covered, -np.inf)
        reach = self.boxes.reach(sites, self.percent)
        is_lawful &= reach <= (self.max_reach or np.inf) + leeway
        merits = {"reach": -reach, "margin": clearance**2 - reach**2, "clearance": clearance}
        return np.where(is_lawful, merits[self.goal], -np.inf)

    def probes(self):
        grid = self.size * np.mgrid[-1.5:1.5:25j, -1.5:1.5:25j].reshape(2, -1).T @ [1, 1j]
        return np.append(grid, (self.boxes.low + self.boxes.high) / 2)

    def best_seen(self):
        return climb(self.merit, self.probes(), self.size)

    def slack(self, found):
        sizes = {"reach": found.r_plus, "clearance": found.r_minus, "coverage": 1 + found.covered}
        return 2e-5 * sizes.get(self.goal, found.r_plus**2 + found.r_minus**2) + 1e-8 * self.size

    def place_of(self, found):
        return self.boxes.inward([found.x, found.y])


def draw(seed, goal):
    random = np.random.default_rng([seed, 40])
    size, boxes = draw_boxes(random)
    parcels = ((-1.5 - 1.5j, 1.5 + 1.5j),)
    if random.random() < 0.6:
        gap = random.uniform(-0.5, 0.5)
        parcels = ((-1.5 - 1j, gap + 1.2j), (gap + 10 ** random.uniform(-3, 0) - 1.4j, 1.5 + 0.5j))
    has_limit = goal == "coverage" or random.random() < 0.5
    least_exponent = -1.5 if goal == "coverage" else -0.5
    return Scene(
        size,
        boxes,
        goal,
        percent=100 if goal == "coverage" else random.choice([25, 50, 90, random.uniform(5, 99)]),
        protected=size * random.uniform(-1.5, 1.5, (random.integers(1, 5), 2)) @ [1, 1j],
        parcels=tuple((size * low, size * high) for low, high in parcels),
        min_clearance=size * random.choice([0, random.uniform(0.1, 0.8)]),
        max_reach=size * 10 ** random.uniform(least_exponent, 0.2) if has_limit else None,
    )


def merit_of(found, goal):
    merits = {"reach": -found.r_plus, "margin": found.margin, "coverage": found.covered}
    return merits.get(goal, found.r_minus)


def check_claims(scene, found):
    best = scene.best_seen()
    if found.status == "no_site":
        assert not found.proved or best == -np.inf
        return
    merit = merit_of(found, scene.goal)
    slack = scene.slack(found)
    leeway = 1e-9 * scene.size if scene.goal == "coverage" else 1e-5 * scene.size
    assert merit == approx(scene.merit(scene.place_of(found), leeway)[0], abs=slack, rel=1e-4)
    assert best <= merit + found.gap + slack
    assert not found.proved or best <= merit + slack


def use_a_grid(monkeypatch):
    monkeypatch.setattr(weighted_polygons, "MANY_VERTICES", 0)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(6))
def test_no_site_beats_the_one_found(seed, goal, monkeypatch):
    if seed % 2:
        use_a_grid(monkeypatch)
    scene = draw(seed, goal)
    check_claims(scene, scene.study().locate(advise=False))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(10))
def test_a_search_that_misses_its_sites_owns_up_to_its_gap(seed, goal, monkeypatch):
    def offer_beside(search, places):
        """Nothing is kept that comes within half a per cent of the best."""
        inside = scene.boxes.inward(xy(places))
        places = places[scene.merit(inside, 1e-5 * scene.size) < best - 0.005 * abs(best)]
        if len(places):
            offer(search, places)

    scene = draw(seed, goal)
    if goal == "clearance":  # without a limit, it does not depend on the demand
        scene = replace(scene, max_reach=scene.max_reach or 2 * scene.size)
    best = scene.best_seen()
    offer = area_search.AreaSearch.offer
    if seed % 2:
        use_a_grid(monkeypatch)
    if best > -np.inf:
        monkeypatch.setattr(area_search.AreaSearch, "offer", offer_beside)
    check_claims(scene, scene.study().locate(advise=False))


@pytest.mark.parametrize("seed", seeds(8))
def test_no_site_is_not_proved_where_the_reach_barely_does(seed, monkeypatch):
    scene = replace(draw(seed, "reach"), max_reach=None)
    if (least := -scene.best_seen()) == np.inf:
        return
    scene = replace(scene, max_reach=1.002 * least)
    found = scene.study().locate(advise=False)
    assert found.r_plus <= scene.max_reach
    offer = area_search.AreaSearch.offer

    def offer_the_far(search, places):
        reach = scene.boxes.reach(scene.boxes.inward(xy(places)), scene.percent)
        if (is_far := reach > 1.004 * least).any():
            offer(search, places[is_far])

    monkeypatch.setattr(area_search.AreaSearch, "offer", offer_the_far)
    found = scene.study().locate(advise=seed % 2 == 0)
    assert (found.status, found.proved) == ("no_site", False)


@pytest.mark.parametrize("seed", seeds(4))
def test_the_clearest_site_for_a_small_block_is_at_the_end_of_its_reach(seed):
    """Half of the block is within reach just when its centre is, but for the rim's curve."""
    random = np.random.default_rng([seed, 43])
    reach, away = 10 ** random.uniform(-1, 3, 2)
    half = reach * 10 ** random.uniform(-4, -3)
    block = shapely.box(-half, -half, half, half)
    aim = {"goal": "clearance", "cover_percent": 50, "max_reach": reach}
    found = solver.locate([block], [shapely.Point(-away, 0)], **aim)
    assert found.r_minus + found.gap >= away + reach * (1 - 1e-6)
    assert found.r_minus == approx(away + reach, rel=1e-5 if found.proved else 1e-3)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", seeds(3))
def test_the_outputs_of_a_study_agree(seed, goal, monkeypatch):
    if seed % 2:
        use_a_grid(monkeypatch)
    scene = draw(seed, goal)
    boxes = scene.boxes
    study = scene.study()
    found = study.locate(advise=False)
    places = scene.probes()[::7] + scene.size * (0.0123 + 0.0071j)
    merits = scene.merit(places)
    scores = study.score_sites(boxes.outward(places))
    assert scores.lawful.tolist() == np.isfinite(merits).tolist()
    zone = study.zone(10)
    if found.status == "no_site":
        assert zone.is_empty
        assert not study.shortlist()
        return

    merit = merit_of(found, goal)
    slack = scene.slack(found)
    leeway = 1e-5 * scene.size
    assert scores.loss[scores.lawful] == approx(
        np.maximum(merit - merits[scores.lawful], 0), abs=slack, rel=1e-4
    )
    own = study.score_sites([(found.x, found.y)])
    assert own.lawful[0]
    assert own.covered[0] == approx(found.covered, rel=1e-5)
    assert own.r_plus[0] == approx(found.r_plus, rel=1e-4)  # a corner's tip weighs next to nothing

    limit = -study.zone_limit(10) if goal == "reach" else study.zone_limit(10)
    corners = boxes.inward(shapely.get_coordinates(zone))[::5]
    assert (scene.merit(corners, leeway) >= limit - 5 * slack).all()
    if goal != "coverage":
        corners = boxes.inward(shapely.get_coordinates(study.lawful()))[::5]
        assert np.isfinite(scene.merit(corners, leeway)).all()
        nearest = study.nearest()
        assert nearest.r_plus - nearest.gap <= found.r_plus * (1 + 1e-5)
        assert goal != "reach" or nearest.r_plus == found.r_plus

    listed = {entry.location.allowed_index: entry.location for entry in study.shortlist()}
    for index, parcel in enumerate(scene.parcels):
        alone = replace(scene, parcels=(parcel,))
        if alone.best_seen() > -np.inf:
            check_claims(alone, listed[index])


@pytest.mark.parametrize("has_grid", [False, True])
@pytest.mark.parametrize("seed", seeds(8))
def test_a_moving_disc_holds_what_its_bounds_allow(seed, has_grid, monkeypatch):
    if has_grid:
        use_a_grid(monkeypatch)
    random = np.random.default_rng([seed, 41])
    size, boxes = draw_boxes(random)
    polygons = weighted_polygons.WeightedPolygons(
        np.array(boxes.polygons), boxes.density, Progress(None)
    )
    near = random.choice(boxes.low, 300) + size * 10 ** random.uniform(-3, 0) * (
        random.normal(size=(300, 2)) @ [1, 1j]
    )
    centres = boxes.outward(near) @ [1, 1j]
    noise = 1e-6 * boxes.total
    for radius, shift in size * 10 ** random.uniform([-2, -4], [0.3, -1], (4, 2)):
        radii, shifts = np.full((300, 2), [radius, shift]).T
        moved = near[:, None] + shift * np.exp(2j * np.pi * np.arange(12) / 12)
        held = boxes.percent_within(moved.ravel(), radius).reshape(300, 12) * boxes.total / 100
        least, most = polygons.range_nearby(centres, radius, shift)
        assert (least <= held.min(axis=1) + noise).all()
        assert (most >= held.max(axis=1) - noise).all()
        assert (polygons.most_nearby(centres, radii, shifts, 0) >= held.max(axis=1) - noise).all()
        held = boxes.percent_within(near, radius) * boxes.total / 100
        assert (polygons.most_within(centres, radii, shifts) >= held - noise).all()


@pytest.mark.parametrize("seed", seeds(6))
def test_a_disc_is_weighed_on_holed_and_overlapping_polygons(seed):
    random = np.random.default_rng([seed, 42])
    blocks = [star(random, random.uniform(-4, 4, 2), 5, 9) for _ in range(4)]
    blocks = shapely.get_parts([block - block.centroid.buffer(1, 2) for block in blocks])
    densities = 10 ** random.uniform(-2, 2, len(blocks))
    centres = random.uniform(-8, 8, (20, 2))
    radii = 10 ** random.uniform(-1, 1.3, 20)
    discs = shapely.buffer(shapely.points(centres), radii, quad_segs=1000)
    expected = shapely.area(shapely.intersection(discs[:, None], blocks)) @ densities
    held = weighted_polygons.WeightedPolygons(blocks, densities, Progress(None)).contents(
        centres @ [1, 1j], radii
    )
    assert held.weight == approx(expected, rel=1e-4, abs=1e-6 * densities.max())
