"""The costs of trips and their routes, against Floyd and Warshall's method."""

import numpy as np
import pytest
import shapely
from choosing_scenes import X, Y, at, choose, roads, trips
from pytest import approx
from running import Page
from scipy.sparse.csgraph import connected_components, floyd_warshall
from seeds import seeds

from pushpull.algorithms.answer.choosesites.roads import dissection, graph
from pushpull.algorithms.answer.choosesites.roads.edges import Edges
from pushpull.algorithms.answer.choosesites.roads.network import Network
from pushpull.algorithms.answer.choosesites.roads.routes import trace_routes
from pushpull.algorithms.answer.choosesites.roads.segments import Segments
from pushpull.algorithms.answer.choosesites.roads.traffic import Traffic
from pushpull.algorithms.answer.shared.portions import Portions
from pushpull.solver import Progress

METHODS = {
    "dijkstra": {"FEW_SOURCES": 999, "SOME_SOURCES": 999},
    "contracted": {"FEW_SOURCES": 0, "SOME_SOURCES": 999},
    "dissected": {"FEW_SOURCES": 999, "SOME_SOURCES": 0},
    "both, in batches": {
        "FEW_SOURCES": 0,
        "SOME_SOURCES": 0,
        "SKELETON_BYTES": 2000,
        "ALL_BYTES": 2000,
    },
}


@pytest.fixture(params=METHODS)
def method(request, monkeypatch):
    monkeypatch.setattr(dissection, "LEAF_EDGES", 6)
    for name, value in METHODS[request.param].items():
        monkeypatch.setattr(graph, name, value)


def random_graph(random, size=120):
    """With loops, parallel edges, edges without cost, and nodes that nothing reaches."""
    places = random.random(size) + 1j * random.random(size)
    nearest = np.argsort(np.abs(places[:, None] - places), axis=1)
    tails = random.integers(0, size, 3 * size)
    heads = nearest[tails, random.integers(0, 7, len(tails))]
    costs = random.choice([0, 1, 2, 3.5, 7, np.inf], len(tails))
    expected = np.full((size, size), np.inf)
    np.minimum.at(expected, (tails, heads), costs)
    np.fill_diagonal(expected, 0)
    for node in range(size):
        expected = np.minimum(expected, expected[:, node, None] + expected[node])
    return Edges(tails, heads, costs), places, expected


def check_random_graph(seed):
    random = np.random.default_rng(seed)
    edges, places, expected = random_graph(random)
    sources = random.integers(0, len(places), 25)
    targets = random.integers(0, len(places), 150)
    costs = np.zeros((len(targets), len(sources)))
    graph.fill_in_trips(costs, edges, places, sources, targets, Progress())
    assert (costs == expected[np.ix_(sources, targets)].T).all()


@pytest.mark.usefixtures("method")
@pytest.mark.parametrize("seed", seeds(5))
def test_every_method_is_exact_on_random_graphs(seed):
    check_random_graph(seed)


def test_a_graph_without_narrow_cuts_is_searched_instead(monkeypatch):
    monkeypatch.setattr(graph, "SOME_SOURCES", 0)
    monkeypatch.setattr(dissection, "LEAF_EDGES", 6)
    monkeypatch.setattr(dissection, "MOST_NODES", 3)
    check_random_graph(0)


def town(random):
    """Streets on a grid, some one-way and some drawn twice with other vertices.

    Returns the layer, the minutes between all junctions and middles, and the places and numbers of
    those from which all the others can be reached.
    """
    places = np.argwhere(np.ones((7, 7))) * 100
    streets = [
        (k, k + step, k + 2 * step)
        for k in range(49)
        for step in (1, 7)
        if not (places[k] % 200).any() and places[k][int(step == 1)] < 600
    ]
    streets += streets[:5]
    ways = random.choice(["yes", "-1", "no", ""], len(streets)).tolist()
    speeds = random.choice([20, 50], len(streets))
    minutes = np.full((49, 49), np.inf)
    for (a, b, c), way, speed in zip(streets, ways, speeds, strict=True):
        for tail, head in [(a, b), (b, c)] * (way != "-1") + [(b, a), (c, b)] * (way != "yes"):
            minutes[tail, head] = min(minutes[tail, head], 6 / speed)
    network = roads(
        *(places[[a, c]] for a, _, c in streets[:-5]),
        *(places[list(street)] for street in streets[-5:]),
        oneway=ways,
        maxspeed=[f"{speed} km/h" for speed in speeds],
    )
    _, components = connected_components(np.isfinite(minutes), connection="strong")
    core = np.flatnonzero(components == np.bincount(components).argmax())
    return network, floyd_warshall(minutes), places, random.permutation(core)


@pytest.mark.usefixtures("method")
@pytest.mark.parametrize("sites", [1, 9], ids=["from the sites", "from the demand"])
@pytest.mark.parametrize("seed", seeds(3))
def test_one_way_streets_and_speeds(seed, sites):
    network, minutes, places, core = town(np.random.default_rng(seed))
    homes = core[:6]
    depots = core[5 : 5 + sites]
    travel = {"ROADS": network, "DIRECTION_FIELD": "oneway", "SPEED_FIELD": "maxspeed"}
    scene = {"DEMAND": at(*places[homes]), "SITES": at(*places[depots])}
    found = choose("ASSIGNED", **scene, **travel, COUNT=sites)
    assert trips(found) == approx(minutes[np.ix_(depots, homes)].min(axis=0), abs=1e-6)


@pytest.mark.parametrize("seed", seeds(5))
def test_the_routes_carry_each_facility_s_trips_and_no_stretch_twice(seed):
    random = np.random.default_rng(seed)
    network, _, places, core = town(random)
    people = random.integers(0, 9, 15).tolist()
    scene = {"DEMAND": at(*places[core[:15]], people=people), "WEIGHT_FIELD": "people"}
    scene |= {"SITES": at(*places[core[-4:]]), "EXISTING": at(places[core[-5]])}
    found = choose("ASSIGNED", "ROUTES", **scene, ROADS=network, DIRECTION_FIELD="oneway", COUNT=2)
    routes = found.rows("ROUTES")
    for facility in (1, 2, 3):
        served = [row for row in found.rows("ASSIGNED") if row["facility"] == facility]
        own = [row for row in routes if row["facility"] == facility]
        travelled = sum(row["people"] * row["distance"] for row in served)
        assert sum(row["weight"] * row["shape"].length for row in own) == approx(travelled)
    lines = [row["shape"] for row in routes]
    assert shapely.union_all(lines).length == approx(shapely.length(lines).sum())


def test_routes_follow_the_bends_and_lose_weight_at_each_home(tmp_path):
    network = roads([(0, 0), (400, 0), (400, 300), (900, 300)], [(400, 300), (400, 900)])
    demand = at((300, 10), (700, 290), (390, 500), (900, 2000), people=[5, 2, 1, 1])
    asked = {"WEIGHT_FIELD": "people", "GOAL": 2, "MAX_REACH": 1500}
    report = str(tmp_path / "r.html")
    found = choose(
        "ROUTES", DEMAND=demand, SITES=at((100, -20)), ROADS=network, **asked, REPORT=report
    )
    stretches = {
        row["weight"]: (shapely.get_coordinates(row["shape"]) - (X, Y)).round(3).tolist()
        for row in found.rows("ROUTES")
    }
    assert stretches == {
        8: [[100, 0], [300, 0]],
        3: [[300, 0], [400, 0], [400, 300]],
        2: [[400, 300], [700, 300]],
        1: [[400, 300], [400, 500]],
    }
    assert list(found.rows("ROUTES")[0]) == ["facility", "weight", "shape"]
    text = Page(report).text
    assert "Routes, wider where more travel" in text
    assert "To the facility" not in text


def test_routes_of_equal_weight_that_meet_keep_their_facilities():
    network = Network(
        Segments(*(np.array([value]) for value in (0j, 1000 + 0j, 0, 1, 0))),
        Traffic(*(np.array([value]) for value in (1.0, 1.0, True, 0))),
    )
    both_to_the_middle = Portions(
        index=np.array([0, 0]),
        shape=np.array([500 + 0j, 500 + 0j]),
        weight=np.array([3, 3]),
        facility=np.array([0, 1]),
        distance=np.array([500, 500]),
    )
    routes = trace_routes(
        network, np.array([0.0, 1000]), np.array([500.0]), both_to_the_middle, Progress()
    )
    assert (routes.facility.tolist(), shapely.length(routes.line).tolist()) == ([0, 1], [500, 500])


@pytest.mark.parametrize(
    "asked",
    [{}, {"MAX_REACH": 5, "ROADS": "street"}, {"ROADS": "street", "DEMAND": "at the site"}],
    ids=["no roads", "no plan", "no way to go"],
)
def test_routes_are_empty_where_nobody_travels_a_road(asked, tmp_path):
    stand_ins = {"street": roads([(0, 0), (900, 0)]), "at the site": at((0, 0))}
    scene = {"DEMAND": at((500, 0)), "SITES": at((0, 0)), "REPORT": str(tmp_path / "r.html")}
    found = choose("ROUTES", **scene | {key: stand_ins.get(v, v) for key, v in asked.items()})
    assert found.rows("ROUTES") == []
    assert found.said("is empty without Roads") == ("ROADS" not in asked)
