"""Other people's roads and tables of costs, from the folder that PUSHPULL_DATA names."""

import os
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx
from qgis.core import QgsVectorLayer
from running import geodesic, points, rows, run

DATA = Path(os.environ.get("PUSHPULL_DATA", ""))
pytestmark = pytest.mark.skipif("PUSHPULL_DATA" not in os.environ, reason="PUSHPULL_DATA not set")
HELSINKI = "helsinki.osm.pbf|layername=lines"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Copies, as QGIS writes to GeoPackages that it only reads."""
    copies = tmp_path_factory.mktemp("roads")
    for path in (DATA / "roads").iterdir():
        shutil.copyfile(path, copies / path.name)
    return copies


def columns(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def helsinki_trips(folder, travel):
    """In the order of OSRM's table: site by site."""
    homes, sites = (columns(folder / f"helsinki_{name}.csv") for name in ("homes", "sites"))
    scene = {"DEMAND": points(np.column_stack([homes["long"], homes["lat"]]), "EPSG:4326")}
    scene |= {"ROADS": str(folder / HELSINKI), "TRAVEL": travel, "COUNT": 1}
    trips = []
    for _, lon, lat in sites:
        found = run("choosesites", "ASSIGNED", **scene, SITES=points([(lon, lat)], "EPSG:4326"))
        trips += [row["distance"] for row in found.rows("ASSIGNED")]
    return np.array(trips, float)


@pytest.mark.parametrize(("travel", "column", "least"), [(2, "car_m", 0.6), (4, "foot_m", 0.78)])
def test_distances_in_helsinki_agree_with_osrm(folder, travel, column, least):
    theirs = columns(folder / "helsinki_osrm.csv")[column]
    ratios = helsinki_trips(folder, travel)[theirs > 0] / theirs[theirs > 0]
    assert np.mean(np.abs(ratios - 1) <= 0.1) >= least


def test_driving_times_in_helsinki_are_near_those_of_osrm(folder):
    theirs = columns(folder / "helsinki_osrm.csv")["car_min"]
    ours = helsinki_trips(folder, 1)[theirs > 0]
    assert np.median(ours) == approx(np.median(theirs[theirs > 0]), rel=0.25)


@pytest.mark.parametrize("travel", [2, 4, 6])
@pytest.mark.parametrize(
    "name",
    [
        HELSINKI,
        "kotka.osm.pbf|layername=lines",
        "geofabrik_roads.shp",
        "piedmont_osmnx.gpkg|layername=edges",
    ],
)
def test_each_file_runs_as_it_comes_and_no_trip_is_shorter_than_the_crow_flies(
    folder, name, travel
):
    roads = str(folder / name)
    vertices = shapely.get_coordinates([row["shape"] for row in rows(QgsVectorLayer(roads))])
    places = np.random.default_rng(0).choice(vertices, 60)
    scene = {"DEMAND": points(places[10:], "EPSG:4326"), "SITES": points(places[:10], "EPSG:4326")}
    found = run("choosesites", "LINES", "ROUTES", **scene, ROADS=roads, TRAVEL=travel, COUNT=3)
    assert found["COVERED"] >= 90
    assert not any("cannot be read" in text for text in found.log.warnings)
    for row in found.rows("LINES"):
        line = row["shape"].coords
        assert row["distance"] >= geodesic(line[0], line[-1]) - 0.2
    assert {row["facility"] for row in found.rows("ROUTES")} == {1, 2, 3}


def test_tarrant_runs_from_its_three_tables():
    files = {"DEMAND": "tracts", "SITES": "sites", "COSTS": "minutes"}
    paths = {name: DATA / "tarrant" / f"{file}.csv" for name, file in files.items()}
    fields = {"COSTS_DEMAND_FIELD": "from_id", "COSTS_SITE_FIELD": "to_id", "COSTS_FIELD": "t"}
    fields |= {"DEMAND_ID_FIELD": "id", "SITE_ID_FIELD": "id", "WEIGHT_FIELD": "pop"}
    found = run("choosesites", **{k: str(v) for k, v in paths.items()}, **fields, COUNT=3)
    minutes = columns(paths["COSTS"])["t"].reshape(448, 30)
    people = columns(paths["DEMAND"])["pop"]
    best = min(people @ minutes[:, sites].min(axis=1) for sites in combinations(range(30), 3))
    assert (found["MEAN"], found["PROVED"]) == (approx(best / people.sum()), True)
    assert (found.layer("FACILITY").isSpatial(), found.log.warnings) == (False, [])
