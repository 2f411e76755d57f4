"""What the page of a comparison shows of runs that are not alike."""

import pytest
from running import HOMES, Page, points

from pushpull.algorithms.declare import summary as S
from pushpull.algorithms.declare.summary import Figure, Summary, Whereabouts
from pushpull.algorithms.runs.comparison import comparison_page
from pushpull.algorithms.runs.inputs import Input
from pushpull.algorithms.runs.run import Run, RunError
from pushpull.algorithms.text import Units


@pytest.fixture
def compared(project, tmp_path):
    def page(*runs, name="Run"):
        path = tmp_path / "c.html"
        path.write_text(comparison_page([name] * len(runs), runs, project), encoding="utf-8")
        return Page(path)

    return page


def run(algorithm="choosesites", figures=(), sites=(), on_earth=True, inputs=None, **values):
    summary = Summary(tuple(figures), (), Whereabouts(on_earth, tuple(sites)))
    return Run(f"pushpull:{algorithm}", inputs or {}, values, (), summary=summary)


def test_minutes_are_not_subtracted_from_metres(compared):
    trips = [(2.54, "min"), (900, "m"), (2.26, "min")]
    page = compared(*(run(figures=[Figure(S.MEAN_TRIP, x, Units(unit))]) for x, unit in trips))
    assert page.rows[1:] == [
        ["Mean trip", "2.5 min", "900 m", "2.3 min"],
        ["… against A", "–", "−0.2 min"],
    ]


def test_defaults_that_only_one_algorithm_has_are_no_difference(compared):
    page = compared(run("locate", GOAL="1"), run("locateseveral", GOAL="1", SEED="0", COUNT="3"))
    assert [row[0] for row in page.rows[1:3]] == ["Algorithm", "Number of new facilities"]
    assert page.rows[3] == ["A", "B"]


def test_two_layers_of_one_name_are_told_apart(compared):
    old, new = (Input("homes", f"/{year}/homes.shp", f"id{year}") for year in (2020, 2025))
    page = compared(*(run(inputs={"DEMAND": (homes,)}) for homes in (old, new, old)))
    assert page.rows[1] == ["Demand points", "“homes #1”", "“homes #2”", "“homes #1”"]


def test_sites_across_the_antimeridian_are_near_and_those_without_a_crs_stay_off_the_map(compared):
    page = compared(run(sites=[179.999]), run(sites=[-179.999]), run(sites=[5], on_earth=False))
    assert page.rows[-1] == ["Distance from the site of A", "223 m"]  # 0.002° of the equator
    assert "No sites can be shown of C." in page.text


def test_a_long_name_is_not_cut_within_a_number(compared):
    name = "Setback from the primary and secondary schools 1,200 m"
    assert "secondary schools…" in compared(run(sites=[1j]), run(sites=[2j]), name=name).text


def test_users_text_stays_text(compared):
    text = "<script>alert(1)</script>"
    page = compared(run(sites=[1j], WEIGHT_FIELD=text), run(sites=[2j]), name=text)
    assert (text in page.text, "script" in page.tags) == (True, False)


@pytest.mark.parametrize("count", [1, 9])
def test_too_few_or_too_many_are_refused(compared, count):
    with pytest.raises(RunError, match="from 2 to 8"):
        compared(*[run()] * count)


def test_the_runs_that_are_selected_in_the_panel_are_compared(desk):
    desk.choose("Compare runs")
    assert "fewer than two runs" in desk.message()
    desk.project.addMapLayer(points([(0, 0)]))
    desk.choose("Locate a facility")
    for share in 100, 90, 80:
        desk.run(close=False, DEMAND=HOMES, COVER_PERCENT=share)
    view = desk.layerTreeView()
    view.clearSelection()
    for node in desk.groups()[2], desk.groups()[0].findLayers()[0]:
        selection = view.selectionModel()
        selection.select(view.node2index(node), selection.SelectionFlag.Select)
    desk.choose("Compare runs")
    assert Page(desk.pages[-1]).rows[1] == ["Share to cover", "100%", "80%"]
