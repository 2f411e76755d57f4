"""Other people's files, from the folder that PUSHPULL_DATA names."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from exact_cover import ORLIB, read_orlib
from headless import Profile
from make_models import add_step, new_model
from osgeo import gdal
from package import copy_plugin
from pytest import approx
from qgis import processing
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer
from running import (
    EVERY_LAYER,
    geodesic,
    layer,
    locate,
    points,
    polygons,
    refusal,
    rows,
    run,
    saved,
    transformed,
)
from scenes import UTM

DATA = Path(os.environ.get("PUSHPULL_DATA", ""))
pytestmark = pytest.mark.skipif("PUSHPULL_DATA" not in os.environ, reason="PUSHPULL_DATA not set")
FILES = [
    path
    for path in (sorted(DATA.glob("*/*")) if "PUSHPULL_DATA" in os.environ else ())
    if path.suffix in (".shp", ".gpkg", ".gml", ".json")
]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Opens copies, as QGIS writes to GeoPackages and beside GML files that it only reads."""
    folder = tmp_path_factory.mktemp("data")
    for path in DATA.glob("*/*"):
        shutil.copyfile(path, folder / path.name)
    names = {path.stem: path.name for path in FILES}
    return lambda name: QgsVectorLayer(str(folder / names[name]), name, "ogr")


def pacific_airports(data):
    places = shapely.get_coordinates([row["shape"] for row in rows(data("ne_10m_airports"))])
    chosen = [(x, y) for x, y in places if abs(x) >= 170 and -23 <= y <= -12]
    assert len(chosen) == 6
    return points(chosen, "EPSG:4326")


@pytest.mark.parametrize(
    ("demand", "protected", "site", "reach", "clearance"),
    [
        ("places", "protected_areas", (20.47707, -34.04856), 4_449, 93),
        ("places_33S", "protected_areas", (20.40547, -33.81936), 30_933, 13_195),
        ("places_33S", "urban_33S", (20.42980, -33.69206), 40_541, 33_120),
        ("places_33S", "farms_33S", (20.40968, -33.88653), 29_110, 0),
        ("zion_points", "zion", (-113.03941, 37.29910), 20_945, 0),
        (None, "ne_10m_minor_islands", (-176.44735, -16.55083), 662_647, 293_773),
    ],
)
def test_answers_found_on_the_ellipsoid(data, demand, protected, site, reach, clearance):
    demand = data(demand) if demand else pacific_airports(data)
    found = locate(*EVERY_LAYER, DEMAND=demand, PROTECTED=data(protected))
    place = transformed((found["X"], found["Y"]), demand.crs(), "EPSG:4326")
    errors = geodesic(place, site), found["R_PLUS"] - reach, found["R_MINUS"] - clearance
    assert max(map(abs, errors)) <= 0.005 * reach
    assert found.rows("CANDIDATES")[0]["margin"] == found["MARGIN"]
    assert not any("proved" in text or "missing" in text for text in found.log.warnings)


@pytest.mark.parametrize(
    "path", [p for p in FILES if p.stem != "water"], ids=lambda path: path.name
)
def test_every_file_runs_or_gets_a_fitting_message(data, path):
    source = data(path.stem)
    x, y = source.extent().center()
    step = source.extent().width() / 50
    is_demand = any("Point" in row["shape"].geom_type for row in rows(source) if row["shape"])
    box = polygons([shapely.box(x, y, x + step, y + step)], source.crs())
    spots = points([(x - step, y), (x, y + step)], source.crs())
    demand, protected = (source, box) if is_demand else (spots, source)
    found = locate(*EVERY_LAYER, DEMAND=demand, PROTECTED=protected)
    assert len(found.rows("FACILITY")) == (found["STATUS"] != "unbounded")
    assert found.rows("CONTACTS")
    if any(row["shape"] and row["shape"].area for row in rows(source)):
        assert locate(DEMAND=source)["COVERED"] == 100
    else:
        with pytest.raises(QgsProcessingException, match=f"“{path.stem}” holds no"):
            locate(DEMAND=spots if is_demand else source, PROTECTED=box, ALLOWED=source)


def test_the_damaged_file_is_refused_and_what_is_left_of_it_runs(data, tmp_path):
    assert "only 37 of its 38" in refusal(DEMAND=data("places"), PROTECTED=data("water"))
    found = locate(DEMAND=data("places"), PROTECTED=saved(data("water"), tmp_path / "left.gpkg"))
    assert "6 features" in found.warning("null or empty")


@pytest.mark.parametrize("allowed", [None, "farms_33S"])
@pytest.mark.parametrize(
    ("algorithm", "output", "options"),
    [
        ("locate", "FACILITY", {}),
        ("locateseveral", "FACILITY", {"COUNT": 2, "EFFORT": 2}),
        ("tradeoff", "SITES", {"STEPS": 4}),
    ],
)
def test_sites_in_swellendam_are_lawful(data, allowed, algorithm, output, options):
    scene = {"DEMAND": data("places"), "PROTECTED": data("protected_areas")}
    found = run(
        algorithm, **scene, **options, MIN_CLEARANCE=1000, ALLOWED=allowed and data(allowed)
    )
    reserves = shapely.segmentize([row["shape"] for row in rows(scene["PROTECTED"])], 1e-5)
    outline = shapely.get_coordinates(reserves)
    assert found.rows(output)
    for row in found.rows(output):
        site = row["shape"].coords[0]
        nearest = outline[(((outline - site) * [0.83, 1]) ** 2).sum(axis=1).argmin()]
        assert not shapely.intersects(reserves, row["shape"]).any()
        assert geodesic(site, nearest) >= 1000 - 0.001
        if allowed:
            farms = [farm["shape"] for farm in rows(data(allowed))]
            place = shapely.Point(transformed(site, "EPSG:4326", data(allowed).crs()))
            assert shapely.distance(place, farms).min() <= 0.001


def test_suitable_buildings_in_swellendam(data):
    path = data("training_data").source()
    near = [f"{path}|layername={name}" for name in ("roads", "schools", "restaurants")]
    study = {"ALLOWED": f"{path}|layername=buildings", "NEAR": near}
    study["WITHIN"] = "schools=1 km; roads=50; restaurants=500"
    assert run("findland", **study)["AREA"] == approx(286_000, abs=500)
    assert run("findland", **study, MIN_AREA=100)["COUNT"] == approx(966, abs=3)
    whole = run("findland", **study, MIN_SHARE=100).rows("LAND")
    assert len({row["allowed_id"] for row in whole}) == approx(1124, abs=3)


def test_swellendams_overlapping_farms_are_counted_once(data):
    farms = [shapely.make_valid(row["shape"]) for row in rows(data("farms_33S")) if row["shape"]]
    found = run("findland", ALLOWED=data("farms_33S"), WORK_CRS=data("farms_33S").crs())
    assert found["AREA"] == approx(shapely.union_all(farms).area, rel=1e-4)
    assert found.warning("parcels that overlap")


def test_swellendam_from_qgis_process_and_from_a_model(data, tmp_path):
    path, profile = data("training_data").source(), Profile(tmp_path)
    near = [f"{path}|layername={name}" for name in ("roads", "schools", "restaurants")]
    study = {
        "ALLOWED": f"{path}|layername=buildings",
        "NEAR": near,
        "WITHIN": "50;1000;500",
        "MIN_AREA": 100,
    }
    copy_plugin(profile.plugins)
    profile.enable()
    answer = profile.run("pushpull:findland", **study, LAND=tmp_path / "land.gpkg")
    model = new_model("study")
    add_step(model, "pushpull:findland", study, {"LAND": "land"})
    (output,) = model.destinationParameterDefinitions()
    land = processing.run(model, {output.name(): "memory:"})[output.name()]
    assert answer["results"]["COUNT"] == land.featureCount() == approx(966, abs=3)


def test_gentle_slopes_in_swellendam(data, tmp_path):
    heights, slopes = str(DATA / "swellendam" / "srtm_41_19.tif"), str(tmp_path / "slope.tif")
    gdal.DEMProcessing(slopes, gdal.Warp("", heights, format="MEM", dstSRS="EPSG:32734"), "slope")
    found = run("findland", ALLOWED=data("farms_33S"), RASTERS=[slopes], RANGES="..2", MIN_AREA=1e6)
    raster, patches = gdal.Open(slopes), found.rows("LAND")
    cells, to_cell = raster.ReadAsArray(), gdal.InvGeoTransform(raster.GetGeoTransform())
    assert len(patches) > 5
    for patch in patches:
        place = transformed(patch["shape"].point_on_surface().coords[0], "EPSG:32733", "EPSG:32734")
        column, row = gdal.ApplyGeoTransform(to_cell, *place)
        assert 0 <= cells[int(row), int(column)] <= 2


def text_layer(name):
    (path,) = DATA.glob(f"*/{name}*.csv")
    shape = "xField=long&yField=lat&crs=EPSG:4326"
    return QgsVectorLayer(f"{path.absolute().as_uri()}?{shape}", name, "delimitedtext")


@pytest.mark.parametrize(
    ("asked", "value", "expected"),
    [
        ({"MAX_COST": 5000}, "NEW_COUNT", 8),
        ({"MAX_COST": 5000, "COUNT": 4, "GOAL": 2}, "COVERED", 100 * 875_247 / 955_113),
        ({"COUNT": 4}, "MEAN", 2982.127),
        ({"COUNT": 4, "GOAL": 1}, "R_PLUS", 7403.064),
    ],
    ids=str,
)
def test_stores_in_san_francisco(asked, value, expected):
    found = run(
        "choosesites",
        DEMAND=text_layer("SF_demand"),
        SITES=text_layer("SF_store"),
        COSTS=str(next(DATA.glob("*/SF_network*.csv"))),
        COSTS_DEMAND_FIELD="DestinationName",
        COSTS_SITE_FIELD="name",
        COSTS_FIELD="distance",
        DEMAND_ID_FIELD="NAME",
        SITE_ID_FIELD="NAME",
        WEIGHT_FIELD="POP2000",
        **asked,
    )
    assert (found[value], found["PROVED"], found.log.warnings) == (
        approx(expected, abs=6e-4),
        True,
        [],
    )


@pytest.mark.parametrize(("count", "covered"), [(20, 536), (100, 693)])
def test_crimes_in_york(count, covered):
    standing, others = text_layer("listed"), text_layer("listed")
    standing.setSubsetString("grade = 'I'")
    others.setSubsetString("grade <> 'I'")
    scene = {"DEMAND": text_layer("crimes"), "SITES": others, "EXISTING": standing}
    found = run("choosesites", **scene, COUNT=count, GOAL=2, MAX_REACH=100)
    assert (18.14 * found["COVERED"], found["PROVED"]) == (approx(covered), True)
    assert 18.14 * found["COVERED_BEFORE"] == approx(339)


@pytest.mark.parametrize("case", ORLIB)
def test_the_or_library_along_roads(case):
    """Each edge is a road of its own, whose speed makes its minutes the edge's length."""
    nodes, count, edges = read_orlib(DATA / "orlib" / f"pmed{case}.txt")
    places = np.random.default_rng(0).uniform(0, 9000, (nodes, 2)) + UTM
    lines = shapely.linestrings(places[list(edges)])
    speeds = 0.06 * shapely.length(lines) / list(edges.values())
    spots, roads = (
        points(places, "EPSG:32633"),
        layer("LineString", lines, "EPSG:32633", v=speeds.tolist()),
    )
    scene = {"DEMAND": spots, "SITES": spots, "ROADS": roads, "SPEED_FIELD": "v", "COUNT": count}
    mean, reach = run("choosesites", **scene), run("choosesites", **scene, GOAL=1)
    assert (nodes * mean["MEAN"], reach["R_PLUS"]) == approx(ORLIB[case], rel=1e-6)
    assert mean["BOUND"] >= 0.985 * mean["MEAN"]
    assert reach["PROVED"]


def test_road_distances_agree_with_qgis(data):
    if not QgsApplication.processingRegistry().providerById("native"):
        QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    roads = f"{data('training_data').source()}|layername=roads"
    lines = [row["shape"] for row in rows(QgsVectorLayer(roads))]
    vertices = shapely.get_coordinates(lines)
    town = vertices[np.abs(vertices - (20.44, -34.03)).max(axis=1) < 0.015]
    depot, *homes = np.random.default_rng(0).choice(town, 25)
    scene = {"DEMAND": points(homes, "EPSG:4326", n=list(range(24))), "ROADS": roads}
    found = run("choosesites", "ASSIGNED", **scene, SITES=points([depot], "EPSG:4326"), COUNT=1)
    paths = {"INPUT": roads, "END_POINTS": scene["DEMAND"], "STRATEGY": 0, "OUTPUT": "memory:"}
    start = "{},{} [EPSG:4326]".format(*depot)
    native = processing.run("native:shortestpathpointtolayer", paths | {"START_POINT": start})
    theirs = {
        r["n"]: sum(map(geodesic, r["shape"].coords, r["shape"].coords[1:]))
        for r in rows(native["OUTPUT"])
        if r["shape"]
    }
    ours = {row["n"]: row["distance"] for row in found.rows("ASSIGNED") if row["n"] in theirs}
    assert len(theirs) >= 20
    assert ours == approx(theirs, rel=1e-4)
