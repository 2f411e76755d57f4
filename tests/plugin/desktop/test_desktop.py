"""What a user finds after a run: the layer panel, styles, the report, help and other languages."""

import re
import shlex
import xml.etree.ElementTree as ElementTree
from base64 import b64decode
from datetime import date
from itertools import groupby
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import url2pathname

import numpy as np
import pytest
import shapely
from package import ROOT
from pytest import approx
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsLayerTreeModel,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgsLayerTreeView
from qgis.PyQt.QtCore import QSize, QTranslator
from qgis.PyQt.QtGui import QColor, QImage
from running import (
    EVERY_LAYER,
    EXAMPLES,
    HOMES,
    PARCELS,
    RESERVES,
    SHORTLIST,
    Log,
    Page,
    corridor,
    layer,
    locate,
    points,
    polygons,
    run,
    transformed,
)
from translations import source_texts, translations_in

from pushpull.algorithms.desktop import suggesting

EXAMPLE = {"DEMAND": HOMES, "PROTECTED": RESERVES}


@pytest.fixture
def load(monkeypatch, project):
    """Runs and loads as the desktop does, and gives the newest group's layers by name."""
    from processing.gui import Postprocessing

    # QGIS 3.44 passes the layer panel to C++, where the mock's will not do.
    view, model = QgsLayerTreeView(), QgsLayerTreeModel(project.layerTreeRoot())
    view.setModel(model)
    panel = SimpleNamespace(
        layerTreeView=lambda: view, setActiveLayer=lambda layer: None, model=model
    )
    monkeypatch.setattr(Postprocessing, "iface", panel, raising=False)

    def loaded(name, outputs, **parameters):
        places = (
            outputs if isinstance(outputs, dict) else dict.fromkeys(outputs, "TEMPORARY_OUTPUT")
        )
        sinks, log = (
            {o: QgsProcessingOutputLayerDefinition(p, project) for o, p in places.items()},
            Log(),
        )
        processing.runAndLoadResults(f"pushpull:{name}", EXAMPLE | parameters | sinks, log)
        assert not log.errors
        return {
            node.name(): node.layer() for node in project.layerTreeRoot().children()[0].findLayers()
        }

    return loaded


def test_each_run_gets_a_group_on_top_and_no_empty_layer(load, project):
    outputs = "FACILITY", "COVER_CIRCLE", "CANDIDATES", "CONTACTS", "LEFT_OUT", "SHORTLIST"
    load("locate", outputs)
    load("locate", outputs, MAX_REACH=1)
    load("locate", outputs, MIN_CLEARANCE=2000)
    layers = load("locate", outputs, ALLOWED=PARCELS)
    groups = project.layerTreeRoot().children()
    assert [group.name()[:24] for group in groups] == ["Locate a facility: reach"] * 3
    assert list(layers) == ["Facility", "Shortlist", "Candidates", "Contacts", "Cover circle"]
    assert len(project.mapLayers()) == 4 + 4 + 5
    assert (
        "Minimum clearance (MIN_CLEARANCE): 2000"
        in groups[1].children()[0].layer().metadata().abstract()
    )


def test_routes_are_wider_where_more_travel_and_untick_the_straight_lines(load, project):
    def is_ticked(layer):
        return project.layerTreeRoot().findLayer(layer.id()).itemVisibilityChecked()

    outputs = "FACILITY", "LINES", "ROUTES"
    straight = load("choosesites", outputs, SITES=SHORTLIST, COUNT=1)
    assert list(straight) == ["Facilities", "Lines to the facilities"]
    assert is_ticked(straight["Lines to the facilities"])
    by_road = load(
        "choosesites", outputs, SITES=SHORTLIST, COUNT=1, ROADS=str(EXAMPLES / "roads.geojson")
    )
    routes = by_road["Routes"]
    assert (is_ticked(routes), is_ticked(by_road["Lines to the facilities"])) == (True, False)

    categories = routes.renderer().categories()
    width = categories[0].symbol().dataDefinedWidth()
    context = QgsExpressionContext()
    context.setFields(routes.fields())
    widths = {}
    for feature in routes.getFeatures():
        context.setFeature(feature)
        widths[feature["weight"]] = width.valueAsDouble(context)[0]
    by_weight = [widths[weight] for weight in sorted(widths)]
    assert (np.diff(by_weight) > 0).all()
    assert by_weight[-1] == approx(2.2)


def test_the_order_holds_when_qgis_adds_the_layers_to_the_new_group(load, project):
    root, bridge = project.layerTreeRoot(), project.layerTreeRegistryBridge()

    def follow(*_):  # as the desktop does once the selection has moved there
        bridge.setLayerInsertionPoint(bridge.InsertionPoint([*root.findGroups(), root][0], 0))

    root.addedChildren.connect(follow)
    try:
        layers = load("locate", ["FACILITY", "CANDIDATES", "CONTACTS", "COVER_CIRCLE", "LAWFUL"])
    finally:
        root.addedChildren.disconnect(follow)
        bridge.setLayerInsertionPoint(bridge.InsertionPoint(root, 0))
    assert list(layers) == ["Facility", "Candidates", "Contacts", "Cover circle", "Lawful land"]


@pytest.mark.parametrize(
    ("name", "outputs", "options", "top"),
    [
        ("locate", ["FACILITY", *EVERY_LAYER, "LAWFUL"], {}, "Facility"),
        (
            "locateseveral",
            ["FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "ASSIGNED"],
            {"COUNT": 2},
            "Facilities",
        ),
        ("tradeoff", ["SITES"], {"STEPS": 4}, "Trade-off sites"),
        ("scoresites", ["SCORED"], {"SITES": SHORTLIST}, "Scored sites"),
    ],
)
def test_loaded_layers_are_named_styled_and_readable(load, name, outputs, options, top):
    layers = load(name, outputs, **options)
    assert (len(layers), next(iter(layers))) == (len(outputs), top)
    position = layers[top].fields().lookupField("r_plus")
    setup = layers[top].editorWidgetSetup(position)
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    assert layers[top].attributeDisplayName(position) == "Reach"
    assert formatter.representValue(layers[top], position, setup.config(), None, 12.3456) == "12.3"
    assert layers[top].labelsEnabled()
    if name == "locate":
        assert list(layers)[1:3] == ["Candidates", "Contacts"]
        assert layers[top].renderer().symbol().size() > 5
        assert layers["Cover circle"].renderer().symbol().color().alpha() == 0
        assert layers["Cover circle"].labelsEnabled()


def test_far_and_unlawful_candidates_do_not_mislead(load):
    candidates = load("locate", ["FACILITY", "CANDIDATES"], MIN_CLEARANCE=2500)["Candidates"]
    x = [feature.geometry().asPoint().x() for feature in candidates.getFeatures()]
    assert candidates.extent().width() < 9000 < np.ptp(x)
    assert [c.label() for c in candidates.renderer().categories()] == [
        "The ten best",
        "Other lawful sites",
        "Breaks a rule",
    ]
    assert [c.renderState() for c in candidates.renderer().categories()] == [True, False, False]


@pytest.mark.parametrize("suffix", ["csv", "kml", "dxf", "shp", "gpkg"])
def test_any_format_loads_and_a_second_run_shows_its_own_result(load, tmp_path, project, suffix):
    files = {output: str(tmp_path / f"{output}.{suffix}") for output in ("FACILITY", "ASSIGNED")}
    for count in (1, 2):
        layers = load("locateseveral", files, COUNT=count, GOAL=1)
        assert sorted(len(list(layer.getFeatures())) for layer in layers.values()) == [count, 92]


def test_a_style_that_the_user_has_set_is_kept(load, tmp_path, monkeypatch):
    from processing.gui.RenderingStyles import RenderingStyles

    mine = points([(0, 0)])
    mine.renderer().symbol().setSize(1.25)
    mine.saveNamedStyle(str(tmp_path / "mine.qml"))
    monkeypatch.setitem(
        RenderingStyles.styles, "pushpull:locate", {"FACILITY": str(tmp_path / "mine.qml")}
    )
    assert load("locate", ["FACILITY"])["Facility"].renderer().symbol().size() == 1.25


@pytest.mark.parametrize("place", ["site.gpkg", "my.site.gpkg", "all.gpkg|layername=site"])
def test_a_geopackage_holds_the_style(tmp_path, place):
    for _ in range(2):
        written = locate(**EXAMPLE, FACILITY=f"{tmp_path}/{place}").layer("FACILITY")
        assert written.renderer().symbol().size() > 5
        assert written.attributeDisplayName(written.fields().lookupField("r_minus")) == "Clearance"
        assert written.listStylesInDatabase()[0] == 1
        del written


@pytest.mark.parametrize("output", ["FACILITY", "ASSIGNED", "LINES"])
def test_a_stored_style_draws_the_features(tmp_path, output):
    place = str(tmp_path / "out.gpkg")
    written = run("choosesites", DEMAND=HOMES, SITES=SHORTLIST, COUNT=2, **{output: place}).layer(
        output
    )
    written.setLabelsEnabled(False)
    view = QgsMapSettings()
    view.setLayers([written])
    view.setOutputSize(QSize(99, 99))
    view.setExtent(written.extent().buffered(999))
    job = QgsMapRendererSequentialJob(view)
    job.start()
    job.waitForFinished()
    assert not job.renderedImage().allGray()


@pytest.fixture
def suggested(monkeypatch):
    """The names of the layers that an algorithm's dialog opens with."""
    monkeypatch.setattr(suggesting, "on_desktop", lambda: True)
    monkeypatch.setattr(suggesting, "_last_used", {})

    def names(name):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pushpull:{name}")
        ids = {one.name(): one.defaultValueForGui() for one in algorithm.parameterDefinitions()}
        layers = QgsProject.instance().mapLayers()
        return {key: layers[value].name() for key, value in ids.items() if value in [*layers]}

    return names


def test_a_dialog_guesses_only_what_is_required_and_never_our_results(load, project, suggested):
    for path in SHORTLIST, RESERVES, HOMES:
        project.layerTreeRoot().insertLayer(
            0, project.addMapLayer(QgsVectorLayer(path, Path(path).stem), False)
        )
    load("locate", ["FACILITY", "COVER_CIRCLE"], **corridor())
    assert suggested("locate") == suggested("locateseveral") == {"DEMAND": "homes"}
    assert suggested("choosesites") == {"DEMAND": "homes", "SITES": "shortlist"}
    assert suggested("tradeoff") == {"DEMAND": "homes", "PROTECTED": "reserves"}


def test_a_dialog_keeps_the_last_choice_of_protected_features_and_of_none(project, suggested):
    _, homes, reserves = (
        project.addMapLayer(QgsVectorLayer(path, Path(path).stem))
        for path in (SHORTLIST, HOMES, RESERVES)
    )
    locate(DEMAND=homes, PROTECTED=reserves)
    assert suggested("locate") == {"DEMAND": "homes", "PROTECTED": "reserves"}
    assert suggested("locateseveral") == {"DEMAND": "homes"}
    locate(DEMAND=homes)
    assert suggested("locate") == {"DEMAND": "homes"}


def test_the_settings_of_roads_the_table_and_the_rules_each_stand_together():
    algorithm = QgsApplication.processingRegistry().algorithmById("pushpull:choosesites")
    inputs = [one for one in algorithm.parameterDefinitions() if not one.isDestination()]
    as_shown = sorted(inputs, key=lambda one: bool(one.flags() & one.Flag.FlagAdvanced))
    names = " ".join(one.name() for one in as_shown)
    assert "MAX_REACH MAX_COST ROADS TRAVEL DIRECTION_FIELD SPEED_FIELD DEFAULT_SPEED" in names
    topics = [one.description().rpartition(" › ")[0] for one in as_shown]
    runs = [(topic, len(list(members))) for topic, members in groupby(topics)]
    assert runs == [("", 10), ("Roads", 3), ("Table", 6), ("Rules", 11), ("", 5)]


def test_the_report_says_what_a_committee_asks(tmp_path):
    avoid = [str(EXAMPLES / f"{name}.geojson") for name in ("schools", "river")]
    options = {
        "AVOID": avoid,
        "SETBACKS": "300; 100",
        "WEIGHT_FIELD": "residents",
        "COVER_PERCENT": 99,
    }
    scene = {
        "DEMAND": str(EXAMPLES / "households.geojson"),
        "PROTECTED": RESERVES,
        "ALLOWED": PARCELS,
    }
    found = locate("SHORTLIST", **scene, **options, TOLERANCE=1, REPORT=str(tmp_path / "r.html"))
    page = Page(found["REPORT"])
    cells = {row[0]: row[1:] for row in page.rows}
    assert next(text for text in found.log.infos if text.startswith("The best site")) in page.text
    assert found.warning("no effect") in page.text
    assert cells["Setback from “schools”"][1] == "at least 300 m"
    assert cells["“High Farm” (feature 92)"][0] == "4"
    assert [cells[str(row["rank"])][0] for row in found.rows("SHORTLIST")] == [
        row["parcel"] for row in found.rows("SHORTLIST")
    ]
    decision = page.text[: page.text.index("Appendix")]
    site = found.row("FACILITY")
    longitude, latitude = transformed(site["shape"].coords[0], "EPSG:32633", "EPSG:4326")
    assert f"It lies at {latitude:.5f}° N, {longitude:.5f}° E" in decision
    assert f"(feature {site['allowed_id']})" in page.text.removeprefix(decision)
    for words in (
        "proved best",
        "without rules",
        "Heron Marsh",
        "Farthest demand",
        date.today().isoformat(),
    ):
        assert words in decision
    assert re.search(r"\d kmN.*Avoided: river, with setbacks", page.text)
    again = {}
    for word in shlex.split(page.text[page.text.index("qgis_process") :])[4:-2]:
        again.setdefault(word.split("=")[0], []).append(word.split("=", 1)[1])
    repeated = locate(
        **{name: values if name == "AVOID" else values[0] for name, values in again.items()}
    )
    assert (repeated["X"], repeated["Y"]) == approx((found["X"], found["Y"]))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("locate", {}),
        ("locate", {"GROUP_FIELD": "name"}),
        ("locateseveral", {"COUNT": 2}),
        ("tradeoff", {}),
        ("scoresites", {}),
        ("choosesites", {"COUNT": 2}),
        ("locate", {"MAX_REACH": 0}),
    ],
)
def test_users_text_stays_text(tmp_path, name, options):
    text = '<script>alert("é")</script> & co'
    demand = layer(
        "Point", shapely.points([(0, 0), (9, 9), (99, 0)]), "", text, name=[text, text, "b"]
    )
    named = layer("Polygon", [shapely.box(-99, -99, 99, 99)], "", text, name=[text])
    avoided = layer("Point", [shapely.Point(5, 5)], "", text, name=[text])
    scene = corridor() | {
        "DEMAND": demand,
        "ALLOWED": named,
        "AVOID": [avoided],
        "SETBACKS": "3",
        "COVER_PERCENT": 60,
        "SITES": demand if "sites" in name else "memory:",
        "TITLE": text,
    }
    page = Page(run(name, **scene | options, REPORT=str(tmp_path / "r.html"))["REPORT"])
    assert text in page.text
    assert not {"script", "link", "img", "src", "href"} & {*page.tags, *page.attributes}
    for picture in re.findall(
        r"(?s)^<svg.*?</svg>\n(?=<[hps/]|$)",
        (tmp_path / "r.html").read_text(encoding="utf-8"),
        re.MULTILINE,
    ):
        assert ElementTree.fromstring(picture).tag == "svg"


def test_only_visible_stored_layers_lie_behind_the_reports_map(project, tmp_path):
    def behind():
        found = locate(**EXAMPLE, REPORT=str(tmp_path / "r.html"))
        if picture := re.search(
            'base64,([^"]*)', Path(found["REPORT"]).read_text(encoding="utf-8")
        ):
            return QImage.fromData(b64decode(picture[1])).pixelColor(720, 500).hue()
        return None

    lake = project.addMapLayer(polygons([shapely.box(4e5, 5.6e6, 6e5, 5.7e6)], "EPSG:32633"))
    lake.renderer().symbol().setColor(QColor("blue"))
    assert behind() == approx(240, abs=3)
    project.layerTreeRoot().findLayer(lake.id()).setItemVisibilityChecked(False)
    tiles = QgsRasterLayer(
        f"type=xyz&url={tmp_path.as_uri()}/{{z}}-{{x}}-{{y}}.png", "tiles", "wms"
    )
    assert project.addMapLayer(tiles).isValid()
    assert behind() is None


def test_the_map_of_a_crowded_scene_stays_small(tmp_path):
    random = np.random.default_rng(0)
    blobs = shapely.buffer(shapely.points(random.uniform(-900, 900, (9000, 2))), 9, quad_segs=6)
    dots = layer(
        "Point",
        shapely.points(random.uniform(-900, 900, (20_000, 2))),
        room=random.uniform(0, 9, 20_000).tolist(),
    )
    scene = {"DEMAND": points(random.uniform(-700, 700, (30_000, 2))), "PROTECTED": polygons(blobs)}
    found = locate(**scene, AVOID=[dots], SETBACKS="room", REPORT=str(tmp_path / "r.html"))
    assert Path(found["REPORT"]).stat().st_size < 1_500_000


@pytest.mark.parametrize(
    "name", ["locate", "locateseveral", "tradeoff", "scoresites", "findland", "choosesites"]
)
def test_help_opens_the_shipped_manual_and_the_dialog_is_short(name):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pushpull:{name}")
    address = urlsplit(algorithm.helpUrl())
    path = Path(url2pathname(address.path))
    manual = path.read_text(encoding="utf-8")
    assert (address.scheme, path.name) == ("file", "manual.html")
    assert {address.fragment, *re.findall(r'href="#([^"]*)', manual)} <= set(
        re.findall(r'id="([^"]*)', manual)
    )
    assert all((path.parent / picture).is_file() for picture in re.findall(r'src="([^"]*)', manual))
    definitions = algorithm.parameterDefinitions()
    assert all(f"<code>{d.name()}</code>" in manual for d in definitions)
    in_front = {
        d.name() for d in definitions if not (d.isDestination() or d.flags() & d.Flag.FlagAdvanced)
    }
    assert len(in_front - {"SETBACKS"}) <= 10  # which takes no room until a layer is avoided


def test_every_text_has_its_german():
    german, translator = translations_in(ROOT / "i18n" / "pushpull_de.ts"), QTranslator()
    assert translator.load(str(ROOT / "i18n" / "pushpull_de.qm"))
    assert sorted(german) == source_texts()
    assert all(
        translator.translate("PushPull", text.encode()) == german[text] != "" for text in german
    )
