"""The loop as a planner goes through it: run, adjust, compare, keep, and come back."""

import re
from pathlib import Path

import pytest
import shapely
from package import ROOT
from pytest import approx
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
)
from running import EXAMPLES, Page, points, rows

SCHOOLS = shapely.from_geojson((EXAMPLES / "schools.geojson").read_text())
HOMES = shapely.get_parts(shapely.from_geojson((EXAMPLES / "homes.geojson").read_text()))


def site_of(group):
    (site,) = rows(group.findLayers()[0].layer())
    return site["shape"]


def reach_of(group):
    return round(shapely.distance(HOMES, site_of(group)).max())


def test_a_siren_is_adjusted_compared_kept_and_adjusted_again_after_a_move(desk, siren, tmp_path):
    desk.press("Adjust…")
    assert {name: box.text() for name, box in desk.setbacks().items()} == {
        "schools": "300",
        "river": "100",
    }
    desk.setbacks()["schools"].setText("500")
    desk.run()
    desk.choose_for(desk.groups()[0], "Adjust")
    desk.setbacks()["schools"].setText("0.7 km")
    desk.run()
    third, second, first = desk.groups()
    sites = list(map(site_of, (first, second, third)))
    a, b, c = map(reach_of, (first, second, third))
    assert list(SCHOOLS.distance(sites)) == approx([300, 500, 700])
    assert desk.names() == [
        f"Setback from schools 700 m: reach {c:,} m",
        f"Setback from schools 500 m: reach {b:,} m",
        f"Locate a facility: reach {a:,} m",
    ]
    assert [group.itemVisibilityChecked() for group in desk.groups()] == [True, False, False]

    desk.choose("Compare runs")
    page = Page(desk.pages[-1])
    assert page.rows[1] == ["Setback from schools", "300 m", "500 m", "700 m"]
    assert page.rows[2] == ["A", "B", "C"]  # so no other setting differs
    assert page.rows[3] == ["Reach", f"{a:,} m", f"{b:,} m", f"{c:,} m"]
    assert page.rows[4][1:] == [f"{x - a:+,} m".replace("-", "−") for x in (b, c)]
    moves = [float(cell[:-2].replace(",", "")) for cell in page.rows[-1][1:]]
    assert moves == approx([sites[0].distance(other) for other in sites[1:]], abs=1.5)
    html = Path(desk.pages[-1]).read_text(encoding="utf-8")
    stars = re.findall(r'translate\(([\d.]+) ([\d.]+)\)"><path d="M0-10', html)
    c_star, b_star, a_star = (complex(float(x), -float(y)) for x, y in stars)
    a_site, b_site, c_site = (complex(site.x, site.y) for site in sites)
    assert (c_star - a_star) / (b_star - a_star) == approx(
        (c_site - a_site) / (b_site - a_site), abs=0.01
    )

    desk.file = tmp_path / "study" / "siren.gpkg"
    desk.choose_for(second, "Keep")
    desk.reopen(tmp_path / "study", moved_to=tmp_path / "next week")
    kept = desk.groups()[1]
    assert site_of(kept) == sites[1]
    desk.choose_for(kept, "Open the report")
    assert desk.pages[-1] == str(tmp_path / "next week" / "siren.html")
    assert f"a reach of {b:,} m" in Page(desk.pages[-1]).text

    desk.choose_for(kept, "Adjust")
    assert desk.message(desk.dialog().messageBar()) == ""
    desk.setbacks()["river"].setText("150")
    desk.run()
    assert desk.names()[0].startswith("Setback from river 150 m: reach")
    assert SCHOOLS.distance(site_of(desk.groups()[0])) >= 499.999
    assert site_of(kept) == sites[1]

    desk.choose("Compare runs")  # the first run's layers are empty by now
    assert ["Reach", f"{a:,} m", f"{b:,} m", f"{c:,} m"] in [
        row[:4] for row in Page(desk.pages[-1]).rows
    ]


def test_runs_of_one_dialog_are_each_named_by_what_changed_since_the_last(desk, siren):
    desk.press("Adjust…")
    steps = [
        ({"GOAL": 1}, "Shortest reach: reach"),
        ({"MAX_REACH": 1, "MIN_AREA": 7}, "Shortest reach: reach"),  # no site, and so no group
        ({"MAX_REACH": 2500.5}, "Maximum reach 2,500.5 m, Minimum area 7 m²: reach"),
        ({"AVOID": [siren["schools"]], "SETBACKS": "0.3 km"}, "Setback from river removed: reach"),
        ({}, "Locate a facility: reach"),
        ({"GOAL": 3, "COVER_PERCENT": 90}, "Greatest clearance, Share to cover 90%: clearance"),
        ({"TITLE": "Mast", "GOAL": 2}, "Mast: 100% covered"),
        ({"GOAL": 1, "MIN_AREA": 5, "MIN_CLEARANCE": 9}, "Mast, Shortest reach, 2 more changes: "),
    ]
    for change, name in steps:
        desk.run(close=False, **change)
        assert desk.names()[0].startswith(name)
    desk.run(close=False)
    desk.run()
    assert desk.names()[0] == f"{desk.names()[1]} (2)"


def test_a_run_without_a_site_can_be_adjusted_from_the_advice(desk, siren):
    desk.press("Adjust…")
    desk.run(MAX_REACH=900)
    advised = re.search(r"smallest possible reach is ([\d,]+) m", desk.message())[1]
    desk.press("Adjust…")
    assert desk.dialog().createProcessingParameters()["MAX_REACH"] == 900
    desk.run(MAX_REACH=float(advised.replace(",", "")))
    assert desk.names()[0].startswith(f"Maximum reach {advised} m: reach")


def test_only_a_runs_group_has_our_entries(desk, siren):
    ours = ["Adjust the run…", "Compare runs…", "Keep the run…", "Open the report", ""]
    (group,) = desk.groups()
    assert desk.choose_for(group, "") == [*ours, "Rename"]
    mine = desk.project.layerTreeRoot().addGroup("Base map")
    mine.addLayer(desk.project.addMapLayer(points([(0, 0)]), False))
    mine.addLayer(group.findLayers()[0].layer())
    assert desk.choose_for(mine, "") == ["Rename"]
    desk.press("Adjust…")
    desk.run()
    assert (mine.itemVisibilityChecked(), group.itemVisibilityChecked()) == (True, False)


def test_the_steps_of_one_model_stay_ticked_together(desk, siren):
    from qgis import processing

    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(EXAMPLES / "options.model3"))
    sinks = {
        one.name(): QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", desk.project)
        for one in model.destinationParameterDefinitions()
        if one.type() == "sink"
    }
    processing.runAndLoadResults(model, siren | sinks)
    *steps, earlier = [group.itemVisibilityChecked() for group in desk.groups()]
    assert (len(steps) > 1, all(steps), earlier) == (True, True, False)


@pytest.mark.parametrize("position", range(6))
def test_the_menu_has_each_algorithm_under_the_readmes_question(desk, position):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    question, title, name = re.findall(r"\| (.*\?) \| \[(.*)\]\(docs/(\w+)", readme)[position]
    assert desk.menu[position].text() == f"{question}\t{title}…"
    desk.menu[position].trigger()
    assert desk.dialog().algorithm().id() == f"pushpull:{name}"


def test_a_dialog_from_the_toolbox_hides_results_once_it_has_the_focus(desk, siren):
    from qgis.processing import createAlgorithmDialog

    dialog = createAlgorithmDialog("pushpull:findland")
    assert not dialog.mainWidget().property("pushpull/hides-results")
    QgsApplication.instance().focusChanged.emit(None, dialog.runButton())
    assert dialog.mainWidget().property("pushpull/hides-results")
    dialog.close()
