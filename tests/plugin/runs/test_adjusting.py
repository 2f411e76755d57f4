"""The dialog opens with all that a run had and nothing else, or says what is missing."""

import json
import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest
from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)
from running import EXAMPLES, HOMES, MAIN_LAYER, Page, points, rows

from pushpull.algorithms.desktop import suggesting
from pushpull.algorithms.runs.groups import run_of_group

RELEASED = Path(__file__).parents[2] / "released"
LAYERS = "homes households reserves schools river roads parcels shortlist town".split()  # noqa: SIM905
RULES = {
    "ALLOWED": "parcels",
    "AVOID": ["river", "schools"],
    "SETBACKS": "schools=0.3 km; river=",
    "NEAR": ["roads"],
    "WITHIN": 900,
    "RASTERS": [str(EXAMPLES / "slope.asc")],
    "RANGES": "<=9",
    "MIN_AREA": 12.5,
    "WORK_CRS": "EPSG:25833",
}
PEOPLE = {"DEMAND": "households", "WEIGHT_FIELD": "residents", "COVER_PERCENT": 97.5}
BY_ROAD = {"ROADS": "roads", "SPEED_FIELD": "maxspeed", "DEFAULT_SPEED": 4.5, "MAX_COST": 90}


def load(desk, algorithm, *outputs, **parameters):
    from qgis import processing

    sinks = {
        name: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", desk.project)
        for name in (MAIN_LAYER.get(algorithm, "FACILITY"), *outputs)
    }
    processing.runAndLoadResults(f"pushpull:{algorithm}", sinks | parameters)
    return desk.groups()[0]


def warnings_on_adjusting(desk, group=None):
    desk.choose_for(desk.groups()[0] if group is None else group, "Adjust")
    return desk.message(desk.dialog().messageBar())


def contents(group):
    return {node.name(): rows(node.layer()) for node in group.findLayers()}


@pytest.mark.parametrize(
    ("algorithm", "outputs", "parameters"),
    [
        ("locate", ["SHORTLIST"], RULES | PEOPLE | {"PROTECTED": "reserves", "SHORTLIST_SIZE": 2}),
        ("locate", [], {"DEMAND": "homes", "GROUP_FIELD": "village", "TITLE": "A; b=c"}),
        ("locateseveral", ["ASSIGNED"], {"DEMAND": "homes", "MAX_REACH": 900, "EFFORT": 1}),
        (
            "choosesites",
            ["ROUTES"],
            PEOPLE | BY_ROAD | {"SITES": "shortlist", "EXISTING": "schools", "COUNT": 1},
        ),
        ("tradeoff", [], {"DEMAND": "homes", "ALSO_PROTECTED": ["reserves"], "STEPS": 3}),
        ("scoresites", [], {"DEMAND": "town", "SITES": "shortlist", "GOAL": 1}),
        ("findland", [], RULES | {"MIN_SHARE": 50}),
    ],
)
def test_adjusting_nothing_repeats_the_run(
    desk, tmp_path, monkeypatch, algorithm, outputs, parameters
):
    desk.add_examples(tmp_path / "study", *LAYERS)
    first = load(desk, algorithm, *outputs, **parameters)
    expected = contents(first)
    name = first.name()
    desk.reopen(tmp_path / "study", moved_to=tmp_path / "elsewhere")
    # What the dialog would suggest by itself must not slip in.
    monkeypatch.setattr(suggesting, "on_desktop", lambda: True)
    (town,) = desk.project.mapLayersByName("town")
    monkeypatch.setattr(suggesting, "_last_used", {algorithm: {"PROTECTED": town.id()}})
    assert warnings_on_adjusting(desk) == ""
    desk.run()
    assert desk.names() == [f"{name} (2)", name]
    assert contents(desk.groups()[0]) == expected


def test_an_adjusted_run_never_writes_over_the_files_of_the_first(desk, tmp_path):
    site = QgsProcessingOutputLayerDefinition(str(tmp_path / "site.geojson"), desk.project)
    load(desk, "locate", DEMAND=HOMES, FACILITY=site, REPORT=str(tmp_path / "report.html"))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    warnings_on_adjusting(desk)
    assert Path(desk.run(COVER_PERCENT=50)["REPORT"]).is_file()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("how", ["removed", "broken"])
def test_a_missing_layer_is_named_and_the_others_keep_their_values(desk, siren, tmp_path, how):
    if how == "removed":
        desk.project.removeMapLayer(siren["schools"])
    (tmp_path / "study" / "schools.geojson").unlink()
    desk.reopen(tmp_path / "study")
    assert warnings_on_adjusting(desk).startswith(
        "The layer “schools” (Layers to avoid, 300) is missing."
    )
    assert {name: box.text() for name, box in desk.setbacks().items()} == {"river": "100"}
    desk.run()
    assert desk.names()[0].startswith("Setback from schools removed")


@pytest.mark.parametrize("name", ["homes", "reserves"])
def test_no_other_layer_slips_into_the_place_of_a_missing_one(desk, siren, tmp_path, name):
    desk.project.removeMapLayer(siren[name])
    (tmp_path / "study" / f"{name}.geojson").unlink()
    assert f"“{name}”" in warnings_on_adjusting(desk)
    with pytest.raises(AssertionError, match=rf"“{name} \(missing\)” cannot be read"):
        desk.run()


def test_a_field_or_a_number_that_the_dialog_cannot_take_is_named(desk):
    homes = desk.project.addMapLayer(points([(0, 0), (9, 0)], pupils=[1, 2]))
    load(desk, "locate", DEMAND=homes.id(), WEIGHT_FIELD="pupils", COVER_PERCENT=99.999)
    homes.dataProvider().renameAttributes({0: "children"})
    homes.updateFields()
    warnings = warnings_on_adjusting(desk)
    assert "“Weight field” was pupils" in warnings
    assert "“Share to cover” was 99.999" in warnings


def test_another_file_filter_or_selection_of_the_same_size_is_noticed(desk, siren, tmp_path):
    homes = desk.project.mapLayer(siren["homes"])
    homes.setDataSource(str(shutil.copy(HOMES, tmp_path / "2030.geojson")), "homes", "ogr")
    assert "2030.geojson now, and the run read" in warnings_on_adjusting(desk)
    desk.run()
    assert desk.names()[0].startswith("Demand points “homes” (2030.geojson): reach")

    homes.setSubsetString("village <> 'a'")
    load(desk, "locate", DEMAND=homes.id())
    homes.setSubsetString("village <> 'b'")
    assert warnings_on_adjusting(desk) == "The filter or the edits of “homes” have changed."
    desk.close_dialogs()

    homes.selectByIds([0, 1])
    load(desk, "locate", DEMAND=QgsProcessingFeatureSourceDefinition(homes.id(), True))
    homes.selectByIds([2, 3])
    assert "Select them again" in warnings_on_adjusting(desk)
    desk.run()
    assert "selection 2" in desk.names()[0]


def test_a_delimited_text_that_has_moved_with_the_project_is_no_change(desk, tmp_path):
    table = tmp_path / "my study" / "homes.csv"
    table.parent.mkdir()
    table.write_text("x,y\n0,0\n9,0\n")
    uri = f"{table.as_uri()}?type=csv&xField=x&yField=y&crs=EPSG:32633"
    homes = desk.project.addMapLayer(QgsVectorLayer(uri, "homes", "delimitedtext"))
    load(desk, "locate", DEMAND=homes.id())
    desk.reopen(table.parent, moved_to=tmp_path / "neu ü")
    assert warnings_on_adjusting(desk) == ""


def test_a_renamed_layer_keeps_its_setback_and_is_no_change(desk, siren):
    desk.project.mapLayer(siren["schools"]).setName("river")
    desk.project.mapLayer(siren["river"]).setName("a=b")
    assert warnings_on_adjusting(desk) == ""
    assert {name: box.text() for name, box in desk.setbacks().items()} == {
        "river": "300",
        "a=b": "100",
    }
    desk.run()
    assert desk.names()[0] == f"{desk.names()[1]} (2)"


@pytest.mark.parametrize("is_copied", [False, True])
def test_a_file_that_is_no_layer_of_the_project_moves_with_it(desk, tmp_path, is_copied):
    (tmp_path / "study" / "data").mkdir(parents=True)
    load(desk, "locate", DEMAND=shutil.copy(HOMES, tmp_path / "study" / "data"))
    for folder in "once", "twice":
        old = tmp_path / ("study" if folder == "once" else "once")
        assert desk.project.write(str(old / "study.qgz"))
        desk.project.clear()
        (shutil.copytree if is_copied else shutil.move)(old, tmp_path / folder)
        assert desk.project.read(str(tmp_path / folder / "study.qgz"))
    assert warnings_on_adjusting(desk) == ""
    demand = desk.dialog().createProcessingParameters()["DEMAND"]
    assert demand == str(tmp_path / "twice" / "data" / "homes.geojson")


def test_a_file_in_an_archive_moves_with_the_project(desk, tmp_path):
    (tmp_path / "study").mkdir()
    with ZipFile(tmp_path / "study" / "data.zip", "w") as archive:
        archive.write(HOMES, "homes.geojson")
    inside = f"/vsizip/{tmp_path}/study/data.zip/homes.geojson"
    homes = desk.project.addMapLayer(QgsVectorLayer(inside, "homes"))
    load(desk, "locate", DEMAND=homes.id())
    desk.project.removeMapLayer(homes)
    desk.reopen(tmp_path / "study", moved_to=tmp_path / "moved")
    assert warnings_on_adjusting(desk) == ""
    demand = desk.dialog().createProcessingParameters()["DEMAND"]
    assert demand == inside.replace("/study/", "/moved/")


def test_a_layer_of_the_same_name_stands_in_and_that_is_said(desk, siren, tmp_path):
    desk.project.removeMapLayer(siren["schools"])
    (tmp_path / "study" / "schools.geojson").unlink()
    desk.add_examples(tmp_path / "new", "schools")
    assert "“schools” (Layers to avoid, 300) is no longer where it" in warnings_on_adjusting(desk)
    assert desk.setbacks()["schools"].text() == "300"


def test_the_result_of_another_run_never_stands_in_for_a_missing_one(desk):
    parcels = str(EXAMPLES / "parcels.geojson")
    lands = [load(desk, "findland", ALLOWED=parcels, MIN_AREA=area) for area in (1e5, 2e5)]
    used = lands[0].findLayers()[0].layer()
    load(desk, "locate", DEMAND=HOMES, ALLOWED=used.id())
    desk.project.removeMapLayer(used)
    assert "“Suitable land” (Allowed land) is missing" in warnings_on_adjusting(desk)


def test_metadata_alone_gives_a_selection_and_only_the_new_sites(desk, siren):
    desk.project.mapLayer(siren["homes"]).selectByIds([0, 1, 2])
    selection = QgsProcessingFeatureSourceDefinition(siren["homes"], True)
    group = load(desk, "locateseveral", DEMAND=selection, EXISTING=siren["schools"], COUNT=1)
    group.removeCustomProperty("pushpull/run")
    run = run_of_group(group)
    assert (run.inputs["DEMAND"][0].subset.is_selection, len(run.summary.whereabouts.sites)) == (
        True,
        1,
    )


def test_a_secret_in_old_metadata_is_not_taken_into_the_run(desk):
    group = load(desk, "locate", DEMAND=HOMES)
    group.removeCustomProperty("pushpull/run")
    layer = group.findLayers()[0].layer()
    metadata = layer.metadata()
    metadata.setAbstract(metadata.abstract().replace(HOMES, "https://localhost/a.json?sig=hunter2"))
    layer.setMetadata(metadata)
    assert [used.address for used in run_of_group(group).all_inputs] == [""]


def test_a_scratch_input_that_was_emptied_counts_as_missing(desk, tmp_path):
    avoided = desk.project.addMapLayer(points([(511_000, 5_632_000)], "EPSG:32633"))
    load(desk, "locate", DEMAND=HOMES, AVOID=[avoided.id()], SETBACKS=50)
    desk.reopen(tmp_path)
    assert "“demand” (Layers to avoid, 50) is missing" in warnings_on_adjusting(desk)


def test_a_selection_is_restored_or_asked_for_and_a_filter_is_noticed(desk, siren):
    homes = desk.project.mapLayer(siren["homes"])
    homes.selectByIds([0, 1, 2])
    first = load(desk, "locate", DEMAND=QgsProcessingFeatureSourceDefinition(homes.id(), True))
    assert warnings_on_adjusting(desk) == ""
    desk.run()
    assert contents(desk.groups()[0]) == contents(first)
    homes.removeSelection()
    assert "only selected features of “homes”" in warnings_on_adjusting(desk)
    desk.close_dialogs()
    homes.setSubsetString("village = 'Westby'")
    westby = sum(row["village"] == "Westby" for row in rows(QgsVectorLayer(HOMES)))
    warning = warnings_on_adjusting(desk, desk.groups()[-1])
    assert warning == f"“homes” has {westby} features now, and the run read 92."
    desk.run()
    assert desk.names()[0].startswith("Demand points “homes” (where village = 'Westby', features")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2'), "later release"),
        (lambda text: text.replace("pushpull:locate", "pushpull:future"), "later release"),
        (lambda text: text[:50], "damaged"),
        (lambda text: text.replace('"inputs"', '"other"'), "damaged"),
    ],
)
def test_a_run_that_cannot_be_read_says_so_and_is_left_as_it_is(
    desk, siren, tmp_path, spoil, words
):
    spoiled = spoil(desk.groups()[0].customProperty("pushpull/run"))
    desk.groups()[0].setCustomProperty("pushpull/run", spoiled)
    desk.reopen(tmp_path / "study", moved_to=tmp_path / "moved")
    desk.choose_for(desk.groups()[0], "Adjust")
    assert (words in desk.message(), desk.dialogs()) == (True, [])
    if "future" not in spoiled:
        assert desk.groups()[0].customProperty("pushpull/run") == spoiled


def test_a_pasted_style_does_not_carry_a_run_along(desk, siren):
    from qgis.PyQt.QtXml import QDomDocument

    desk.press("Adjust…")
    desk.run(SETBACKS="500; 100")
    second, first = (group.findLayers()[0].layer() for group in desk.groups())
    style = QDomDocument()
    first.exportNamedStyle(style)
    second.importNamedStyle(style)
    warnings_on_adjusting(desk)
    assert desk.setbacks()["schools"].text() == "500"


def open_released(desk, folder, sample):
    shutil.copytree(RELEASED / sample, folder)
    for name in LAYERS:
        shutil.copy(EXAMPLES / f"{name}.geojson", folder)
    assert desk.project.read(str(folder / "study.qgz"))


def test_a_project_saved_by_1_2_0_is_adjusted_compared_and_kept(desk, tmp_path):
    open_released(desk, tmp_path / "study", "39fadf2")
    depots, siren = desk.groups()
    assert desk.names() == ["Choose among candidate sites 1", "Locate a facility 1"]
    assert "“homes” (Demand points) is no longer where it was" in warnings_on_adjusting(desk, siren)
    assert {name: box.text() for name, box in desk.setbacks().items()} == {
        "schools": "300",
        "river": "100",
    }
    desk.run()
    (old,) = contents(siren)["site"]
    (new,) = contents(desk.groups()[0])["Facility"]
    assert new["shape"].distance(old["shape"]) < 1e-6
    assert desk.names()[0] == "Locate a facility: reach 1,715 m"
    assert [group.itemVisibilityChecked() for group in desk.groups()] == [True, False, False]

    warnings_on_adjusting(desk, depots)
    desk.run(COUNT=3)
    assert desk.names()[0].startswith("Depots (draft), Number of new facilities 3: mean trip")
    desk.choose("Compare runs")
    page = Page(desk.pages[-1])
    assert ["Reach", "1,715 m", "1,715 m", "–"] in page.rows
    assert "No figures can be shown of B." in page.text

    desk.choose_for(depots, "Keep")
    assert "“Facilities” has lost its features" in desk.message()
    desk.choose_for(siren, "Keep")
    assert json.loads(siren.customProperty("pushpull/run"))["values"]["GOAL"] == "0"
    assert contents(siren)["site"][0]["shape"] == old["shape"]


@pytest.mark.parametrize("holder", ["project", "kept file"])
def test_a_run_stored_in_format_1_opens_whole(desk, tmp_path, holder):
    open_released(desk, tmp_path / "study", "format-1")
    if holder == "kept file":
        desk.project.clear()
        desk.file = tmp_path / "study" / "siren.gpkg"
        desk.choose("Open a kept run")
    (siren,) = desk.groups()
    assert siren.name() == "Siren: reach 1,715 m"
    assert warnings_on_adjusting(desk) == ""
    desk.run()
    (old,), (new,) = (contents(group)["Facility"] for group in desk.groups()[::-1])
    assert new["shape"].distance(old["shape"]) < 1e-6
    desk.choose("Compare runs")
    page = Page(desk.pages[-1])
    assert page.rows[1:3] == [["Reach", "1,715 m", "1,715 m"], ["Clearance", "2,731 m", "2,731 m"]]
    assert page.rows[-1] == ["Distance from the site of A", "0 m"]
