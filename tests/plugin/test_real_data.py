"""Other people's files, from the folder that PUSHPULL_DATA names."""

import os
import shutil
from pathlib import Path

import pytest
import shapely
from pytest import approx
from qgis.core import QgsProcessingException, QgsVectorLayer
from running import (
    EVERY_LAYER,
    geodesic,
    locate,
    points,
    polygons,
    refusal,
    rows,
    run,
    saved,
    transformed,
)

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
