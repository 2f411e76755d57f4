"""GeoPackages and SQLite files that hold other things, live layers, secrets and other systems."""

import gc
import json
import os
import shlex
import sys
from pathlib import Path

import pytest
import shapely
from osgeo import gdal, ogr
from pytest import approx
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from running import Log, Page, corridor, locate, points, refusal, rows, run, saved, scene_a, sql

from pushpull.algorithms import dependency
from pushpull.algorithms.reading.addresses import public_text
from pushpull.algorithms.reading.diagnosis import file_in
from pushpull.algorithms.report.command import command_line

UTM = "EPSG:32633"


def test_its_own_table_keeps_its_indexes_and_other_shapes(tmp_path):
    path, square = tmp_path / "town.gpkg", shapely.box(500_000, 5_500_000, 500_009, 5_500_009)
    shapes = [square, shapely.Point(500_050, 5_500_150), square, shapely.Point(500_900, 5_500_000)]
    lines = [f'{name},"{shape.wkt}"' for name, shape in zip("abcd", shapes, strict=True)]
    (tmp_path / "mixed.csv").write_text("\n".join(["name,WKT", *lines]))
    gdal.VectorTranslate(str(path), str(tmp_path / "mixed.csv"), dstSRS=UTM, reproject=False)
    own = f"{path}|layername=mixed"
    sql(path, "CREATE UNIQUE INDEX by_name ON mixed (name)")
    things, old = "SELECT type, name FROM sqlite_master", "SELECT fid, geom, name FROM mixed"
    before = sql(path, things), sql(path, old)
    run("scoresites", **scene_a(), SITES=f"{own}|geometrytype=Point", SCORED=own)
    assert (sql(path, things), sql(path, old)) == before
    assert sql(path, "SELECT rank, round(r_minus) FROM mixed") == [
        (None, None),
        (1, 1350),
        (None, None),
        (2, 500),
    ]


@pytest.mark.parametrize("through", ["layername=shown", "subset=SELECT * FROM homes"])
def test_a_table_behind_a_view_or_a_query_is_an_input(tmp_path, through):
    path = tmp_path / "town.gpkg"
    saved(scene_a()["DEMAND"], path, "first")
    homes = saved(scene_a()["DEMAND"], path, "homes")
    sql(
        path,
        "CREATE VIEW inner_view AS SELECT * FROM homes",
        "CREATE VIEW shown AS SELECT * FROM inner_view",
        "INSERT INTO gpkg_contents (table_name, data_type, srs_id) "
        "VALUES ('shown', 'features', 32633)",
        "INSERT INTO gpkg_geometry_columns VALUES ('shown', 'geom', 'POINT', 32633, 0, 0)",
    )
    scene = scene_a() | {"DEMAND": QgsVectorLayer(f"{path}|{through}", "homes")}
    assert "also the table of Demand" in refusal(**scene, FACILITY=homes)
    assert len(rows(QgsVectorLayer(homes))) == 5


def test_spatialite_gains_a_table_and_fields_or_stays_as_it_was(tmp_path):
    path = tmp_path / "town.sqlite"
    own, other = (f"spatialite://dbname='{path}' table=\"{t}\" (geometry)" for t in ("own", "new"))
    for place in (own, other, other):
        found = run("scoresites", **scene_a(), SITES=scene_a()["DEMAND"], SCORED=place)
        assert [row["name"] for row in found.rows("SCORED") if row["lawful"]] == list("abcde")
    found = run("scoresites", **scene_a(), SITES=own, SCORED=own).rows("SCORED")
    assert [row["margin_2"] for row in found] == approx([row["margin"] for row in found])
    sql(
        path,
        "CREATE TRIGGER no BEFORE UPDATE ON own WHEN old.name = 'd' "
        "BEGIN SELECT RAISE(IGNORE); END",
    )
    before = sql(path, "SELECT * FROM own")
    assert "did not take" in refusal("scoresites", **scene_a(), SITES=own, SCORED=own)
    gc.collect()  # which must not close the database a second time
    assert sql(path, "SELECT * FROM own") == before


def test_replacing_a_file_names_all_that_goes_and_keeps_its_owner(tmp_path):
    path = tmp_path / "site.gpkg"
    raster = gdal.GetDriverByName("GPKG").Create(str(path), 4, 4, options=["RASTER_TABLE=relief"])
    raster.SetGeoTransform([0, 1, 0, 0, 0, -1])
    del raster
    styled = QgsVectorLayer(saved(scene_a()["DEMAND"], path, "site"))
    styled.saveStyleToDatabase("council", "", True, "")
    del styled
    assert QgsProject().write(f"geopackage:{path}?projectName=plan")
    owner = (1234, 4321) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    os.chown(path, *owner)
    warning = locate(**scene_a(), FACILITY=str(path)).warning("replaces all")
    assert "the raster “relief”, the saved project “plan”, the style “council”" in warning
    assert (path.stat().st_uid, path.stat().st_gid) == owner


def test_a_file_that_is_cut_short_is_refused_but_not_one_with_deleted_rows(tmp_path):
    path = saved(scene_a()["DEMAND"], tmp_path / "schools.shp")
    dataset = gdal.OpenEx(path, gdal.OF_UPDATE, open_options=["AUTO_REPACK=NO"])
    assert dataset.GetLayer(0).DeleteFeature(1) == ogr.OGRERR_NONE
    del dataset
    assert locate(**scene_a(), AVOID=[path], SETBACKS="5").said("“schools”, 4 features")
    table = tmp_path / "schools.dbf"
    table.write_bytes(table.read_bytes()[:-300])
    assert "gave only" in refusal(**scene_a(), AVOID=[path], SETBACKS="5")


@pytest.mark.parametrize("virtual", [False, True])
def test_layers_may_be_removed_while_the_task_runs(tmp_path, project, virtual):
    scene = {
        name: project.addMapLayer(QgsVectorLayer(saved(source, tmp_path / f"{name}.gpkg"), name))
        for name, source in scene_a().items()
    }
    scene["DEMAND"].selectByIds([1, 2, 3])
    demand = QgsProcessingFeatureSourceDefinition(scene["DEMAND"].id(), True)
    if virtual:
        query = "?query=SELECT * FROM DEMAND WHERE fid < 4"
        demand = project.addMapLayer(QgsVectorLayer(query, "some", "virtual")).id()
    parameters = {
        "DEMAND": demand,
        "PROTECTED": scene["PROTECTED"].id(),
        "COVER_PERCENT": 60,
        "MIN_CLEARANCE": 9,
    }
    parameters |= {"FACILITY": "memory:", "REPORT": str(tmp_path / "r.html")}
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pushpull:locate")
    context, log = QgsProcessingContext(), Log()
    context.setProject(project)
    assert algorithm.prepare(parameters, context, log)
    project.removeAllMapLayers()
    results = algorithm.runPrepared(parameters, context, log)
    algorithm.postProcess(context, log)
    assert results["COVERED"] == approx(200 / 3)
    text = Page(results["REPORT"]).text
    assert "” (feature" in text
    assert ("save the layer to a file" if virtual else "read selected features only") in text


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("postgres://dbname='a' password='a s3cret\\'s' key='id' table=\"t\" (g)", "key='id'"),
        ("PG:dbname=a password=s3cret|layername=t", "dbname='a'"),
        ("MSSQL:server=a;PWD=s3cret;", "a server"),
        ("/vsicurl/https://b:s3cret@host/s3cret/a.fgb?sig=s3cret", "on host"),
        ("WFS://url='https://host/wfs?token=s3cret' password='s3cret'", "on host"),
        ("delimitedtext://https://host/a.csv?auth=s3cret", "on host"),
        ("virtual://?layer=postgres:password%3Ds3cret:a", "a virtual layer"),
        ("postgres://dbname='a' table=\"(SELECT dblink('password=s3cret'))\"", "a query"),
        ('NETCDF:"/vsicurl/https://b:s3cret@host/a.nc":rain', "on host"),
        ("NETCDF:https://host/a.nc?token=s3cret", "on host"),
        ('NETCDF:"/data/a.nc":rain', 'NETCDF:"/data/a.nc":rain'),
        ("/data/monkey=1/a.gpkg|layername=b", "/data/monkey=1/a.gpkg|layername=b"),
    ],
)
def test_a_source_is_described_by_its_safe_parts(source, shown):
    assert shown in public_text(source) and "s3cret" not in public_text(source)


@pytest.mark.parametrize("place", ["memory:", "a.gpkg", "a.shp", "a.geojson", "a.csv", "a.sqlite"])
def test_objects_and_lists_are_stored_as_json(tmp_path, place):
    properties = {"tags": {"a": [1, "é"]}, "list": [1, 2], "words": ["a"], "nested": [{"b": None}]}
    point = {"type": "Point", "coordinates": [15, 49.65]}
    feature = {"type": "Feature", "properties": properties, "geometry": point}
    (tmp_path / "sites.geojson").write_text(json.dumps(feature))
    place = place if place == "memory:" else str(tmp_path / place)
    found = run("scoresites", **scene_a(), SITES=str(tmp_path / "sites.geojson"), SCORED=place)
    stored = {name: found.row("SCORED")[name] for name in properties}
    assert {k: json.loads(v) if isinstance(v, str) else v for k, v in stored.items()} == properties


@pytest.mark.parametrize(
    ("texts", "covered"),
    [
        (["3.143", "12.5"], 12.5 / 15.643),
        (["3.143", "12,5"], 3143 / 3155.5),
        (["1 500", "500"], 0.75),
    ],
)
def test_the_whole_column_settles_how_weights_are_written(texts, covered):
    scene = corridor() | {"DEMAND": points([(0, 0), (900, 0)], people=texts)}
    found = locate(**scene, WEIGHT_FIELD="people", GOAL=2, MAX_REACH=9)
    assert found["COVERED"] == approx(100 * covered)


def test_huge_weights_work_or_are_named():
    def scene(weight):
        demand = points([(0, 0), (900, 0), (-900, 0)], people=[weight, weight, weight / 2])
        return corridor() | {"DEMAND": demand, "WEIGHT_FIELD": "people", "COVER_PERCENT": 70}

    assert "too large to add up" in refusal(**scene(1e308))
    assert run("locateseveral", **scene(1e200), COUNT=2, GOAL=1)["COVERED"] == approx(80)


def test_a_folder_that_cannot_be_entered_or_written_is_named_at_once(tmp_path, monkeypatch):
    def forbidden(*_, **__):
        raise PermissionError(13, "Permission denied")

    for method in ("mkdir", "stat"):  # as root, or under an ACL, os.access says yes
        with monkeypatch.context() as patch:
            patch.setattr(Path, method, forbidden)
            log = Log()
            message = refusal(**scene_a(), FACILITY=str(tmp_path / "site.gpkg"), log=log)
        assert ("Permission denied" in message, log.infos) == (True, [])


def test_a_file_that_windows_holds_open_is_found_before_the_work(tmp_path, monkeypatch):
    def in_use(*_):
        raise PermissionError(13, "The file is in use")

    path, log = saved(scene_a()["DEMAND"], tmp_path / "site.gpkg"), Log()
    monkeypatch.setattr(os, "rename", in_use)
    assert "Remove the layer" in refusal(**scene_a(), FACILITY=path, log=log)
    assert not log.infos
    assert locate(**scene_a(), FACILITY=f"{path}|layername=new").rows("FACILITY")


def test_commands_suit_the_system(tmp_path, monkeypatch):
    values = ["DEMAND=C:\\my data\\a.gpkg|layername=b", "SETBACKS=it's=3;4"]
    assert shlex.split(command_line("a:b", values, "linux"))[4:] == values
    assert command_line("a:b", values, "win32") == (
        'qgis_process-qgis.bat run a:b -- "DEMAND=C:\\my data\\a.gpkg|layername=b" '
        '"SETBACKS=it\'s=3;4"'
    )
    assert file_in("file://server/share/a%20b.csv?type=csv").as_posix() == "//server/share/a b.csv"
    (tmp_path / "python").touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "QGIS"))
    assert f"\n{tmp_path}/python -m pip" in dependency.install_advice("darwin", None, "/a")
