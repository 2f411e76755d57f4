"""The real dialogs: layers with their values, the lists of layers, and the message bar."""

import re
from types import SimpleNamespace

import pytest
import shapely
from pytest import approx
from qgis import processing, utils
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QLineEdit, QListView, QPushButton, QToolButton
from running import EXAMPLES, HOMES, RESERVES, Log, Page, layer, locate, points, run, saved

from pushpull.algorithms import algorithm as our_algorithm
from pushpull.algorithms.declare import parameters as declared
from pushpull.algorithms.declare.parameters import WIDGET_BEFORE
from pushpull.algorithms.desktop.example import fill_with_example
from pushpull.algorithms.desktop.layer_lists import hide_results_on_focus

with_widget = pytest.mark.skipif(Qgis.QGIS_VERSION_INT >= WIDGET_BEFORE, reason="a text box here")


@pytest.fixture
def ids(project):
    fill_with_example(project)
    return {layer.name(): layer.id() for layer in project.mapLayers().values()}


@pytest.fixture
def dialog(ids, monkeypatch):
    from processing.gui import AlgorithmDialog, ParametersPanel

    for module in (AlgorithmDialog, ParametersPanel):
        monkeypatch.setattr(module, "iface", None)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pushpull:locate")
    opened = AlgorithmDialog.AlgorithmDialog(algorithm)
    opened.setParameters({"DEMAND": ids["homes"], "PROTECTED": ids["reserves"]})
    yield opened
    opened.close()


def shown(dialog, name="SETBACKS"):
    form = dialog.mainWidget().wrappers[name].wrappedWidget()
    rows = zip(form.findChildren(QLabel), form.findChildren(QLineEdit), strict=True)
    return {label.text(): edit for label, edit in rows}


def texts(dialog, name="SETBACKS"):
    return {layer: edit.text() for layer, edit in shown(dialog, name).items()}


@with_widget
@pytest.mark.parametrize("typed", ["<=5", "<5", ">= 5", "band 1 0-5"])
def test_a_comparison_survives_the_dialogs_text(dialog, typed):
    slope = str(EXAMPLES / "slope.asc")
    dialog.setParameters({"RASTERS": [slope], "RANGES": typed})
    assert texts(dialog, "RANGES") == {"slope": typed}
    text = dialog.mainWidget().wrappers["RANGES"].parameterValue()
    dialog.setParameters({"RASTERS": [slope], "RANGES": text})
    assert texts(dialog, "RANGES") == {"slope": typed}


def open_list(dialog):
    dialog.mainWidget().wrappers["AVOID"].wrappedWidget().findChild(QToolButton).click()
    view = dialog.findChildren(QListView, "mSelectionList")[-1]
    return view.model(), view.parent()


def names_in(model):
    return [model.item(row).text().split()[0] for row in range(model.rowCount())]


@with_widget
def test_a_setback_stays_with_its_layer_through_reordering_and_history(dialog, ids, project):
    from processing.tools.dataobjects import createContext

    model, _ = open_list(dialog)
    for name in ("schools", "river"):
        model.item(names_in(model).index(name)).setCheckState(Qt.CheckState.Checked)
    shown(dialog)["schools"].setText("300")
    shown(dialog)["river"].setText("100")
    model.appendRow(model.takeRow(names_in(model).index(next(iter(shown(dialog))))))
    model.item(names_in(model).index("reserves")).setCheckState(Qt.CheckState.Checked)
    assert texts(dialog) == {"schools": "300", "river": "100", "reserves": ""}

    parameters = dialog.createProcessingParameters()
    assert sorted(parameters["SETBACKS"].split("; ")) == ["reserves=", "river=100", "schools=300"]
    command = dialog.algorithm().asPythonCommand(parameters, createContext())
    kept = {name: parameters[name] for name in ("DEMAND", "PROTECTED", "AVOID", "SETBACKS")}
    found = locate(**kept)
    schools = shapely.from_geojson((EXAMPLES / "schools.geojson").read_text())
    assert schools.distance(found.row("FACILITY")["shape"]) == approx(300)
    assert "“schools” = 300 m" in found.log.infos[0]

    dialog.setParameters({"AVOID": [], "SETBACKS": ""})
    assert not texts(dialog)
    # The history replays the command, which has the layers' paths.
    eval(command, {"processing": SimpleNamespace(run=lambda _, given: dialog.setParameters(given))})
    assert texts(dialog) == {"schools": "300", "river": "100", "reserves": ""}


@with_widget
def test_stored_texts_of_every_kind_are_shown_and_none_is_lost(dialog, ids, project):
    project.mapLayer(ids["river"]).setName('a;b="c"')
    avoid, value = (
        [ids["schools"], ids["river"]],
        dialog.mainWidget().wrappers["SETBACKS"].parameterValue,
    )
    dialog.setParameters({"AVOID": avoid, "SETBACKS": "300; 0.1 km"})
    assert texts(dialog) == {"schools": "300", 'a;b="c"': "0.1 km"}
    said = locate(DEMAND=HOMES, AVOID=avoid, SETBACKS=value()).log.infos[0]
    assert '“a;b="c"” = 100 m' in said
    dialog.setParameters({"AVOID": avoid, "SETBACKS": "1; 2; 3"})
    assert value() == "1; 2; 3"
    project.mapLayer(ids["river"]).setName("schools")
    dialog.setParameters({"AVOID": avoid[::-1], "SETBACKS": "1; 2"})
    assert value() == "1; 2"
    dialog.setParameters(
        {"RASTERS": [ids["slope"]], "RANGES": "..5", "NEAR": [ids["roads"]], "WITHIN": 50}
    )
    assert texts(dialog, "RANGES") | texts(dialog, "WITHIN") == {"slope": "..5", "roads": "50"}


def test_a_renamed_layer_keeps_its_entry_in_the_history_and_the_reports_command(project, tmp_path):
    table = saved(points([(5e5, 0)], "EPSG:32633"), tmp_path / "town.gpkg", "schools")
    project.addMapLayer(QgsVectorLayer(table, "Primary schools"))
    for name in ("Primary schools", "schools"):
        asked = {
            "DEMAND": points([(500_009, 0)], "EPSG:32633"),
            "AVOID": [table],
            "SETBACKS": f"{name}=50",
        }
        found = locate(**asked, REPORT=str(tmp_path / "r.html"))
        assert found["X"] == approx(500_050, abs=1e-3)
        assert " SETBACKS=50 " in Page(found["REPORT"]).text


def test_the_modeler_keeps_the_text_and_saves_it(ids, tmp_path, monkeypatch):
    from processing.modeler import ModelerParametersDialog as modeler

    monkeypatch.setattr(modeler, "iface", None)
    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(EXAMPLES / "setbacks.model3"))
    step = model.childAlgorithm("locate").algorithm().create()
    opened = modeler.ModelerParametersDialog(step, model, "locate")
    (box,) = (edit for edit in opened.findChildren(QLineEdit) if edit.text() == "300; 100; 500")
    box.setText("river=100; reserves=500; schools=350")
    model.setChildAlgorithm(opened.createAlgorithm())
    assert model.toFile(str(tmp_path / "m.model3"))
    assert model.fromFile(str(tmp_path / "m.model3"))
    given = {name: ids[name] for name in ("homes", "reserves", "schools", "river")}
    (siren,) = (
        d.name() for d in model.destinationParameterDefinitions() if d.description() == "siren"
    )
    site = next(processing.run(model, given | {siren: "memory:"})[siren].getFeatures()).geometry()
    schools = shapely.from_geojson((EXAMPLES / "schools.geojson").read_text())
    assert schools.distance(shapely.Point(*site.asPoint())) == approx(350)


@pytest.mark.parametrize("widget_before", [WIDGET_BEFORE, 0], ids=["our widget", "a text box"])
def test_our_results_are_listed_only_when_asked_for(request, project, monkeypatch, widget_before):
    monkeypatch.setattr(declared, "WIDGET_BEFORE", widget_before)
    dialog = request.getfixturevalue("dialog")
    hide_results_on_focus(None, dialog.findChild(QToolButton))
    result = project.addMapLayer(points([(0, 0)]))
    result.setCustomProperty("pushpull/output", "FACILITY")
    model, _ = open_list(dialog)
    assert "schools" in names_in(model)
    assert "demand" not in names_in(model)
    next(b for b in dialog.findChildren(QPushButton) if "Earlier Results" in b.text()).click()
    assert "demand" in names_in(model)


def test_the_answer_or_the_advice_is_in_the_message_bar(project, monkeypatch, tmp_path):
    bar, canvas = QgsMessageBar(), QgsMapCanvas()
    canvas.setDestinationCrs(points([(0, 0)], "EPSG:4326").crs())
    monkeypatch.setattr(
        utils, "iface", SimpleNamespace(messageBar=lambda: bar, mapCanvas=lambda: canvas)
    )
    monkeypatch.setattr(our_algorithm, "on_desktop", lambda: True)

    def announced(**more):
        sinks = {
            o: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
            for o in ("FACILITY", "COVER_CIRCLE")
        }
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("pushpull:locate")
        context = QgsProcessingContext()
        algorithm.run({"DEMAND": HOMES, "PROTECTED": RESERVES} | sinks | more, context, Log())
        QgsApplication.processEvents()
        (item,) = bar.items()
        return "".join(x.text() for x in item.findChildren(QLabel)), {
            button.text(): button for button in item.findChildren(QPushButton)
        }

    locate(DEMAND=HOMES)
    QgsApplication.processEvents()
    assert not bar.items()
    text, buttons = announced(REPORT=str(tmp_path / "r.html"))
    assert (text[:16], list(buttons)) == (
        "The best site is",
        ["Zoom to the site", "Open the report", "Adjust…", "Keep…"],
    )
    buttons["Zoom to the site"].click()
    assert tuple(canvas.center()) == approx((15.171, 50.841), abs=0.005)
    text, buttons = announced(MAX_REACH=5)
    assert ("raise “Maximum reach”:" in text, list(buttons)) == (True, ["Adjust…"])


def test_the_example_is_a_fresh_copy_each_time(project):
    homes = []
    for _ in range(2):
        project.clear()
        fill_with_example(project)
        assert all(x.isValid() and x.crs() == project.crs() for x in project.mapLayers().values())
        homes.append(project.mapLayersByName("homes")[0].source())
    assert len({HOMES, *homes}) == 3
    walk = (EXAMPLES.parent / "docs" / "walkthrough.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`([a-z]+)`", walk)) >= {x.name() for x in project.mapLayers().values()}


def test_the_dialog_suggests_the_shortest_reach_and_the_margin_tells_of_it():
    goal = (
        QgsApplication.processingRegistry()
        .algorithmById("pushpull:locateseveral")
        .parameterDefinition("GOAL")
    )
    assert (goal.defaultValueForGui(), goal.defaultValue()) == (1, 0)
    scene = {"DEMAND": HOMES, "PROTECTED": RESERVES, "COUNT": 3}
    promised = re.search(
        r"about ([\d,.]+) m", run("locateseveral", **scene).warning("much shorter")
    )
    assert run("locateseveral", **scene, GOAL=1)["R_PLUS"] <= 1.001 * float(
        promised[1].replace(",", "")
    )


def test_entries_of_the_shortlist_keep_their_spacing():
    parcels = layer("Polygon", [shapely.box(x, -500, x + 100, 500) for x in (-100, 0.5, 101, 300)])
    scene = {"DEMAND": points([(0.2, 900), (0.2, -900)]), "ALLOWED": parcels}
    near = locate("SHORTLIST", **scene)
    assert near.said("Ranks 1 and 2 of the shortlist are only 0.5 map units apart")
    apart = locate("SHORTLIST", **scene, SHORTLIST_SPACING=60)
    assert [row["shape"].x for row in apart.rows("SHORTLIST")] == approx([0, 60, 120, 300])
    assert not apart.said("apart")
