"""A run never damages an input, and one that fails leaves every destination as it was."""

import gc
import os
import resource
import sqlite3
from contextlib import closing, contextmanager

import pytest
import shapely
from osgeo import gdal
from pytest import approx
from qgis import processing
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)
from running import Log, appending, locate, points, refusal, rows, run, saved, scene_a

UTM = "EPSG:32633"


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def contents(folder):
    """Every file's bytes. A database changes when it is only opened, so it gives its rows."""
    found = {}
    for path in folder.rglob("*"):
        if path.suffix in (".gpkg", ".sqlite"):
            with closing(sqlite3.connect(path)) as database:
                found[path.name] = list(database.iterdump())
        elif not path.name.endswith(("-wal", "-shm")):
            found[path.name] = path.is_file() and path.read_bytes()
    return found


@pytest.fixture
def town(tmp_path):
    path, scene = tmp_path / "town.gpkg", scene_a()
    return {
        "DEMAND": saved(scene["DEMAND"], path, "homes"),
        "PROTECTED": saved(scene["PROTECTED"], path, "parks"),
    }


def crowd(count):
    return points([(500_000 + k % 100, 5_500_000 + k // 100) for k in range(count)], UTM)


@pytest.mark.parametrize(
    "spelling",
    [
        "{}/town",
        "{}/town.gpkg",
        "{}/sub/../town.gpkg",
        "{}/link.gpkg",
        "{}/hard.gpkg",
        "{}/town.gpkg|layername=homes",
        "ogr://{}/town.gpkg|layername=PARKS",
        "ogr:dbname='{}/town.gpkg' table=\"homes\" (geom)",
        "ogr:dbname='{}/link.gpkg' table=\"Homes\" (geom)",
    ],
)
def test_no_spelling_reaches_an_input(tmp_path, town, spelling):
    (tmp_path / "sub").mkdir()
    (tmp_path / "link.gpkg").symlink_to(tmp_path / "town.gpkg")
    os.link(tmp_path / "town.gpkg", tmp_path / "hard.gpkg")
    before = contents(tmp_path)
    assert "it is also the" in refusal(**town, FACILITY=spelling.format(tmp_path))
    assert contents(tmp_path) == before


@pytest.mark.parametrize("output", ["homes.SHP", "homes.shp", "homes.dbf"])
@pytest.mark.parametrize("opened", ["homes.shp", ".", ".|layername=homes", "homes.vrt"])
def test_a_shapefile_is_safe_however_it_is_opened(tmp_path, opened, output):
    saved(scene_a()["DEMAND"], tmp_path / "homes.shp")
    source = '<SrcDataSource relativeToVRT="1">homes.shp</SrcDataSource>'
    (tmp_path / "homes.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="homes">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    before, scene = (
        contents(tmp_path),
        scene_a() | {"DEMAND": QgsVectorLayer(f"{tmp_path}/{opened}", "homes")},
    )
    assert "also the file of Demand" in refusal(**scene, FACILITY=str(tmp_path / output))
    assert contents(tmp_path) == before


def test_avoided_layers_and_the_report_are_judged_too(tmp_path, town):
    assert "Layers to avoid (AVOID)" in refusal(
        **scene_a(), AVOID=[town["PROTECTED"]], ZONE=str(tmp_path / "town")
    )
    assert "also the file" in refusal(**town, REPORT=str(tmp_path / "town.gpkg"))


def test_two_outputs_never_share_a_table_or_its_file(tmp_path):
    path = tmp_path / "new.gpkg"
    for other in (table(path, "A"), str(path), f"{path}|layername=a", str(tmp_path / "new")):
        assert "of Facility (FACILITY)" in refusal(
            **scene_a(), FACILITY=table(path, "a"), CONTACTS=other
        )
    assert contents(tmp_path) == {}


def test_a_new_table_joins_the_inputs_and_a_second_run_replaces_it(tmp_path, town):
    for reach in (None, 600):
        found = locate(**town, FACILITY=f"{tmp_path}/town.gpkg|layername=site", MAX_REACH=reach)
        assert found.row("FACILITY")["r_minus"] == approx(1350)
        assert ("binding" in found.row("FACILITY")) == bool(reach)
    assert [len(rows(QgsVectorLayer(uri))) for uri in town.values()] == [5, 4]
    assert set(contents(tmp_path)) == {"town.gpkg"}


def test_replacing_a_file_names_the_other_layers(tmp_path, town):
    found = locate(**scene_a(), FACILITY=str(tmp_path / "town.gpkg"))
    assert "“homes”, “parks”" in found.warning("replaces all of town.gpkg")
    assert not locate(**scene_a(), FACILITY=str(tmp_path / "town.gpkg")).log.warnings


@pytest.mark.parametrize(
    ("name", "output"), [("scoresites", "SCORED"), ("locateseveral", "ASSIGNED")]
)
def test_an_output_with_every_row_may_replace_its_own_table(tmp_path, project, town, name, output):
    own, source = (
        {output: table(tmp_path / "town.gpkg", "homes")},
        "SITES" if output == "SCORED" else "DEMAND",
    )
    scene = scene_a() | ({"COUNT": 1} if output == "ASSIGNED" else {})
    homes = project.addMapLayer(QgsVectorLayer(town["DEMAND"], "homes"))
    homes.selectByIds([1])
    selected = QgsProcessingFeatureSourceDefinition(homes.id(), selectedFeaturesOnly=True)
    assert "would be lost" in refusal(name, **scene | {source: selected}, **own)
    homes.setSubsetString("name < 'c'")
    assert "would be lost" in refusal(name, **scene | {source: homes}, **own)
    project.clear()
    found = run(name, **scene | {source: town["DEMAND"]}, **own).rows(output)
    assert [(row["fid"], row["name"]) for row in found] == list(enumerate("abcde", 1))
    assert all(row.get("rank") or row["facility"] for row in found)


@pytest.fixture
def destinations(tmp_path):
    """One of each kind, all of which exist."""
    old = scene_a()["DEMAND"]
    (tmp_path / "report.html").write_text("old")
    saved(old, tmp_path / "all.gpkg", "other")
    saved(old, tmp_path / "all.gpkg", "circle")
    return {
        "FACILITY": appending(saved(old, tmp_path / "log.shp")),
        "COVER_CIRCLE": table(tmp_path / "all.gpkg", "circle"),
        "CLEAR_CIRCLE": saved(old, tmp_path / "clear.shp"),
        "ASSIGNED": saved(old, tmp_path / "assigned.gpkg"),
        "REPORT": str(tmp_path / "report.html"),
    }


class Impatient(Log):
    """Cancels at the so manieth look, once the writing has begun."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def isCanceled(self):
        self.looks -= self.progress() >= 89.9
        return self.looks < 0


def test_cancelling_at_any_moment_of_writing_changes_nothing(tmp_path, destinations):
    before, parameters = contents(tmp_path), scene_a() | destinations | {"COUNT": 1}
    for looks in range(200):
        if processing.run("pushpull:locateseveral", parameters, feedback=Impatient(looks)):
            break
        assert contents(tmp_path) == before
    assert 10 < looks < 199
    assert [row["name"] for row in rows(QgsVectorLayer(str(tmp_path / "log.shp")))] == [
        *"abcde",
        "separated",
    ]
    assert len(rows(QgsVectorLayer(f"{tmp_path}/all.gpkg|layername=other"))) == 5
    assert not list(tmp_path.glob(".pushpull*"))


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_cancelling_a_second_run_leaves_the_first_runs_table(tmp_path, suffix):
    scene = scene_a() | {"SCORED": table(tmp_path / f"all.{suffix}", "scored")}
    run("scoresites", **scene, SITES=crowd(7))
    before, scene["SITES"] = contents(tmp_path), crowd(2500)
    for looks in range(50):
        if processing.run("pushpull:scoresites", scene, feedback=Impatient(looks)):
            break
        gc.collect()  # a dataset that was left open writes when it is freed
        assert contents(tmp_path) == before
    assert 6 < looks < 49


def test_a_failure_at_any_move_puts_everything_back(tmp_path, destinations, monkeypatch):
    before, replace = contents(tmp_path), os.replace
    for failing in range(18):
        moves = iter(range(99))

        def flaky(source, target, moves=moves, failing=failing):
            if next(moves) == failing:
                raise PermissionError(13, "The file is in use")
            replace(source, target)

        monkeypatch.setattr(os, "replace", flaky)
        assert "The file is in use" in refusal(
            "locateseveral", **scene_a(), **destinations, COUNT=1
        )
        assert contents(tmp_path) == before


def test_a_destination_that_cannot_be_swapped_fails_last_and_says_what_is_left(
    tmp_path, destinations
):
    before, archive = contents(tmp_path), f"/vsizip/{tmp_path}/no/such.zip/land.geojson"
    message = refusal("locateseveral", **scene_a(), **destinations, COUNT=1, LAWFUL=archive)
    assert "may be left incomplete" in message
    assert contents(tmp_path) == before


@contextmanager
def files_of_at_most(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize(
    "suffix", ["gpkg", "shp", "csv", "geojson", "gml", "fgb", "sqlite", "kml", "xlsx", "tab", "mif"]
)
@pytest.mark.parametrize("share", [0.3, 0.97])
def test_a_full_disk_is_a_failure_that_changes_nothing(tmp_path, capfd, suffix, share):
    scene = scene_a() | {"SITES": crowd(1200), "SCORED": str(tmp_path / f"scored.{suffix}")}
    run("scoresites", **scene)
    before, size = contents(tmp_path), max(path.stat().st_size for path in tmp_path.iterdir())
    with files_of_at_most(int(share * size)):
        message = refusal("scoresites", **scene)
    assert "No destination was changed" in message
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_a_database_whole(tmp_path):
    saved(crowd(20_000), tmp_path / "big.gpkg", "old")
    before, size = contents(tmp_path), (tmp_path / "big.gpkg").stat().st_size
    with files_of_at_most(size + 20_000):
        message = refusal(
            "scoresites", **scene_a(), SITES=crowd(3000), SCORED=table(tmp_path / "big.gpkg", "new")
        )
    assert "Scored sites (SCORED) cannot be written" in message
    assert contents(tmp_path) == before


def test_rows_can_be_appended_to_a_table_that_is_an_input(tmp_path, town):
    locate(**town, FACILITY=appending(table(tmp_path / "town.gpkg", "homes")))
    homes = rows(QgsVectorLayer(town["DEMAND"]))
    assert [row["name"] for row in homes] == [*"abcde", "separated"]
    assert homes[-1]["shape"].distance(shapely.Point(500_050, 5_500_150)) < 1e-6


def test_a_failure_leaves_other_algorithms_their_layers(project, destinations, monkeypatch):
    context = QgsProcessingContext()
    context.addLayerToLoadOnCompletion(
        "theirs", QgsProcessingContext.LayerDetails("theirs", project)
    )
    monkeypatch.setattr(os, "replace", lambda *_: open("/no/such/file"))  # noqa: SIM115
    ours = QgsProcessingOutputLayerDefinition("memory:", project)
    refusal(**scene_a(), FACILITY=ours, REPORT=destinations["REPORT"], context=context)
    assert list(context.layersToLoadOnCompletion()) == ["theirs"]


def test_a_stale_index_goes_with_the_shapefile_that_it_was_for(tmp_path):
    saved(scene_a()["DEMAND"], tmp_path / "site.shp")
    (tmp_path / "site.qix").write_bytes(b"stale")
    (tmp_path / "site.qml").write_text("<qgis/>")
    locate(**scene_a(), FACILITY=str(tmp_path / "site.shp"))
    assert {"site.qix", "site.qml"} & set(contents(tmp_path)) == {"site.qml"}


def test_a_file_in_memory():
    found = locate(**scene_a(), FACILITY="/vsimem/site.gpkg")
    assert found.row("FACILITY")["r_minus"] == approx(1350)
    gdal.Unlink("/vsimem/site.gpkg")


@pytest.mark.parametrize("destination", ["memory:", "out.gpkg"])
def test_a_point_that_is_not_saved_yet(tmp_path, town, destination):
    homes, fresh = QgsVectorLayer(town["DEMAND"], "homes"), QgsFeature()
    fresh.setAttributes(["Autogenerate", "f"])
    fresh.setGeometry(QgsGeometry.fromWkt("POINT (500010 5500010)"))
    assert homes.startEditing() and homes.addFeature(fresh)
    place = destination if destination == "memory:" else str(tmp_path / destination)
    scored = run("scoresites", **scene_a(), SITES=homes, SCORED=place).rows("SCORED")
    assigned = run("locateseveral", **scene_a() | {"DEMAND": homes}, COUNT=1, ASSIGNED=place).rows(
        "ASSIGNED"
    )
    assert (
        sorted(row["name"] for row in scored)
        == sorted(row["name"] for row in assigned)
        == [*"abcdef"]
    )
    homes.rollBack()
