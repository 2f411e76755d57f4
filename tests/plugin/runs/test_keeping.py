"""A run is kept whole or not at all, over no file, and opens again."""

import re
import shutil
from pathlib import Path

import pytest
from cluster import PASSWORD
from qgis.core import QgsProcessingOutputLayerDefinition, QgsVectorLayer
from qgis.PyQt.QtGui import QColor
from running import HOMES, PARCELS, SHORTLIST, Page, locate, points, refusal, rows, saved, sql

from pushpull.algorithms.writing import staging


def layers_of(group):
    return {node.name(): node.layer() for node in group.findLayers()}


def contents(group):
    """Without the key that a GeoPackage adds."""
    return {
        name: [{key: row[key] for key in row if key != "fid"} for row in rows(layer)]
        for name, layer in layers_of(group).items()
    }


def test_layers_styles_settings_and_report_are_kept_and_open_elsewhere(desk, siren, tmp_path):
    (group,) = desk.groups()
    name = group.name()
    before = contents(group)
    layers = layers_of(group)
    layers["Facility"].renderer().symbol().setColor(QColor("#123456"))
    layers["Candidates"].setSubsetString('"rank" <= 3')
    group.findLayer(layers["Contacts"].id()).setItemVisibilityChecked(False)
    desk.file = tmp_path / "study" / "siren"
    desk.press("Keep…")
    assert desk.message().startswith("The run is kept in")
    assert layers_of(group) == layers
    assert all(layer.source().startswith(f"{desk.file}.gpkg|") for layer in layers.values())
    assert layers["Facility"].renderer().symbol().color().name() == "#123456"
    assert len(rows(layers["Candidates"])) == 3
    layers["Candidates"].setSubsetString("")
    assert contents(group) == before

    desk.project.clear()
    folder = shutil.move(tmp_path / "study", tmp_path / "sent")
    (folder / "siren.html").rename(folder / "final.html")
    desk.file = (folder / "siren.gpkg").rename(folder / "final.gpkg")
    desk.choose("Open a kept run")
    (group,) = desk.groups()
    assert (group.name(), contents(group)) == (name, before)
    assert [node.name() for node in group.findLayers() if not node.isVisible()] == ["Contacts"]
    facility = layers_of(group)["Facility"]
    assert facility.renderer().symbol().color().name() == "#123456"
    assert facility.attributeDisplayName(facility.fields().lookupField("r_plus")) == "Reach"
    desk.choose_for(group, "Open the report")
    assert "a reach of 1,715 m" in Page(tmp_path / "sent" / "final.html").text
    assert desk.pages == [str(tmp_path / "sent" / "final.html")]
    desk.choose_for(group, "Adjust")
    assert desk.message(desk.dialog().messageBar()) == ""
    desk.run()
    assert contents(desk.groups()[0]) == before


@pytest.mark.parametrize("taken", ["kept.gpkg", "kept.html", "kept.gpkg-wal"])
def test_no_file_is_replaced(desk, siren, tmp_path, taken):
    (tmp_path / taken).write_text("mine")
    desk.press("Keep…")
    assert "exists already" in desk.message()
    assert [path.read_text() for path in tmp_path.glob("kept*")] == ["mine"]


def test_a_bar_in_the_name_does_not_reach_another_file(desk, siren, tmp_path):
    mine = Path(saved(points([(0, 0)]), tmp_path / "mine.gpkg"))
    before = mine.read_bytes()
    desk.file = tmp_path / "mine.gpkg|x.gpkg"
    desk.press("Keep…")
    assert ("Choose another name" in desk.message(), mine.read_bytes()) == (True, before)


def test_if_the_report_cannot_be_written_nothing_is(desk, siren, tmp_path, monkeypatch):
    replace = staging.os.replace

    def fail_on_the_report(source, target):
        if str(target).endswith("kept.html"):
            raise OSError(28, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(staging.os, "replace", fail_on_the_report)
    (group,) = desk.groups()
    before = contents(group), group.customProperty("pushpull/run")
    desk.press("Keep…")
    assert "No space left" in desk.message()
    assert [path.name for path in tmp_path.iterdir()] == ["study"]
    assert {layer.providerType() for layer in layers_of(group).values()} == {"memory"}
    assert (contents(group), group.customProperty("pushpull/run")) == before


def test_far_candidates_stay_out_of_the_layers_extent(desk, siren):
    candidates = layers_of(desk.groups()[0])["Candidates"]
    before = candidates.extent()
    desk.press("Keep…")
    assert candidates.extent() == before != QgsVectorLayer(candidates.source()).extent()


def test_a_run_whose_file_a_later_one_has_taken_is_not_kept_without_its_site(desk, siren, tmp_path):
    desk.press("Adjust…")
    site = QgsProcessingOutputLayerDefinition(str(tmp_path / "site.geojson"), desk.project)
    desk.run(close=False, FACILITY=site)
    desk.run(GOAL=1)
    desk.choose_for(desk.groups()[1], "Keep")
    assert desk.message().startswith("“Facility” is no longer in this run's group.")
    assert not desk.file.exists()
    desk.project.removeMapLayer(layers_of(desk.groups()[0])["Contacts"])
    desk.choose_for(desk.groups()[0], "Keep")
    assert desk.message().endswith("and so not kept: Contacts.")


def test_the_users_own_table_is_not_swapped_for_the_kept_copy(desk, tmp_path):
    table = saved(QgsVectorLayer(SHORTLIST), tmp_path / "mine.gpkg", "mine")
    mine = desk.project.addMapLayer(QgsVectorLayer(table, "mine"))
    desk.choose("Score proposed")
    onto_itself = QgsProcessingOutputLayerDefinition(
        f"ogr:dbname='{tmp_path}/mine.gpkg' table=\"mine\" (geom)", desk.project
    )
    desk.run(DEMAND=HOMES, SITES=mine.id(), SCORED=onto_itself)
    assert "r_plus" in mine.fields().names()
    desk.press("Keep…")
    assert ("is also an input" in desk.message(), mine.source()) == (True, table)
    assert sql(desk.file, "SELECT count(r_plus) FROM scored") == [(5,)]


def test_an_output_never_replaces_a_kept_run(desk, siren):
    desk.press("Keep…")
    for place in str(desk.file), f"{desk.file}|layername=facility":
        assert "holds a kept run" in refusal(DEMAND=HOMES, FACILITY=place)
    assert locate(DEMAND=HOMES, FACILITY=f"{desk.file}|layername=more").row("FACILITY")


def test_the_advice_on_a_temporary_input_gives_a_run_that_can_be_adjusted(desk, tmp_path):
    desk.choose("Find suitable")
    desk.run(ALLOWED=PARCELS, MIN_AREA=2e5)
    desk.choose("Locate a facility")
    desk.run(DEMAND=HOMES, ALLOWED=layers_of(desk.groups()[0])["Suitable land"].id())
    before = contents(desk.groups()[0])
    for position, name, is_advised in (0, "early", True), (1, "land", False), (0, "site", False):
        desk.file = tmp_path / f"{name}.gpkg"
        desk.choose_for(desk.groups()[position], "Keep")
        assert ("keep this one again" in desk.message()) == is_advised
    desk.project.clear()
    desk.choose("Open a kept run")
    desk.choose_for(desk.groups()[0], "Adjust")
    desk.run()
    assert contents(desk.groups()[0])["Facility"] == before["Facility"]


def test_a_filter_that_is_no_sql_hides_nothing_and_a_field_called_fid_is_named(desk, siren):
    layers = layers_of(desk.groups()[0])
    layers["Facility"].dataProvider().renameAttributes({0: "FID"})
    desk.press("Keep…")
    assert desk.message().endswith("Rename that field of “Facility”.")
    layers["Facility"].dataProvider().renameAttributes({0: "status"})
    count = layers["Candidates"].featureCount()
    layers["Candidates"].setSubsetString("$id < 6")
    desk.choose_for(desk.groups()[0], "Keep")
    assert "The filter of “Candidates” does not work" in desk.message()
    assert len(rows(layers["Candidates"])) == count


def test_unsaved_edits_are_not_lost(desk, siren):
    facility = layers_of(desk.groups()[0])["Facility"]
    facility.startEditing()
    facility.changeAttributeValue(1, 0, "mine")
    desk.press("Keep…")
    assert ("“Facility” is being edited" in desk.message(), facility.isModified()) == (True, True)
    assert not desk.file.exists()
    facility.rollBack()


def test_the_report_of_a_later_run_is_not_kept_as_this_ones(desk, siren, tmp_path):
    desk.press("Adjust…")
    desk.run(close=False, REPORT=str(tmp_path / "report.html"))
    desk.run(GOAL=1)
    desk.choose_for(desk.groups()[1], "Keep")
    assert "It has no report" in desk.message()
    assert [path.name for path in tmp_path.glob("kept.*html")] == []
    desk.file = tmp_path / "report.gpkg"  # whose report is in place already
    desk.choose_for(desk.groups()[0], "Keep")
    assert desk.message().endswith("so that it points there.")


def test_tables_and_layers_without_a_crs_are_kept_and_a_scratch_input_is_named(desk):
    homes = desk.project.addMapLayer(points([(0, 0), (9, 0), (50, 0)], fid=[7, 7, 8]))
    desk.choose("Locate several")
    curve = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", desk.project)
    desk.run(DEMAND=homes.id(), CURVE=curve)
    (group,) = desk.groups()
    before = contents(group)
    desk.press("Keep…")
    assert "Its input “demand” is temporary" in desk.message()
    assert (len(before), contents(group)) == (4, before)
    assert not any(layer.crs().isValid() for layer in layers_of(group).values())


def test_a_file_that_holds_no_run_or_has_lost_a_layer_says_so(desk, siren, tmp_path):
    desk.press("Keep…")
    desk.project.clear()
    sql(desk.file, "UPDATE pushpull_run SET layers = replace(layers, '\"contacts\"', '\"gone\"')")
    desk.choose("Open a kept run")
    assert "no longer holds the layer “Contacts”" in desk.message()
    sql(desk.file, "UPDATE pushpull_run SET layers = '[{}]'")
    desk.choose("Open a kept run")
    assert "damaged" in desk.message()
    desk.file = saved(points([(0, 0)]), tmp_path / "other.gpkg")
    desk.choose("Open a kept run")
    assert ("holds no kept run" in desk.message(), desk.project.count()) == (True, 0)


def test_no_secret_of_a_source_is_stored(desk):
    """QGIS names a layer, and so its id, after its source."""
    source = f"?layer=ogr:{SHORTLIST}:t&query=SELECT * FROM t WHERE 'password=hunter2' <> ''"
    sites = desk.project.addMapLayer(QgsVectorLayer(source, "user=me password=hunter2", "virtual"))
    assert "hunter2" in sites.id()
    desk.choose("Choose among")
    desk.run(DEMAND=HOMES, SITES=sites.id())
    desk.press("Keep…")
    assert desk.message().startswith("The run is kept")
    assert not [path for path in desk.file.parent.glob("kept*") if b"hunter2" in path.read_bytes()]
    assert "hunter2" not in desk.groups()[0].customProperty("pushpull/run")
    desk.choose_for(desk.groups()[0], "Adjust")
    assert desk.dialog().createProcessingParameters()["SITES"] == sites.id()


@pytest.mark.postgis
def test_a_layer_on_a_server_is_stored_without_its_password_and_found_again(desk, cluster):
    cluster.sql(
        "CREATE SCHEMA town; CREATE TABLE town.homes AS SELECT id, ST_SetSRID(ST_Point(500000 + "
        "100 * id, 5500000), 32633)::geometry(Point, 32633) AS geom FROM generate_series(1, 5) id"
    )
    desk.project.addMapLayer(QgsVectorLayer(cluster.uri("homes"), "homes", "postgres"))
    desk.choose("Locate a facility")
    desk.run()
    desk.press("Keep…")
    stored = [path.read_bytes() for path in desk.file.parent.glob("kept*")]
    stored.append(desk.groups()[0].customProperty("pushpull/run").encode())
    secret = max(re.findall(r"\w+", PASSWORD), key=len).encode()
    assert (len(stored) >= 3, any(secret in content for content in stored)) == (True, False)

    desk.project.clear()
    again = desk.project.addMapLayer(QgsVectorLayer(cluster.uri("homes"), "other", "postgres"))
    desk.choose("Open a kept run")
    desk.choose_for(desk.groups()[0], "Adjust")
    assert desk.message(desk.dialog().messageBar()) == ""
    assert desk.dialog().createProcessingParameters()["DEMAND"] == again.id()
