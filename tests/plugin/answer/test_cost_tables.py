"""Trips from a table of costs, as routers, R and pandas write them."""

import pytest
from choosing_scenes import CRS, TABLE, X, Y, at, choose, table, trips
from pytest import approx
from qgis.core import QgsVectorLayer
from running import Page, layer, polygons, refusal, saved, sql
from shapely import box

from pushpull.algorithms.answer.choosesites.table import layouts


def test_a_table_is_matched_across_types_and_gaps_are_unreachable():
    scene = {
        "DEMAND": at((0, 0), (1, 0), (2, 0), id=["007", "8.50", "x"]),
        "SITES": at((0, 0), (9, 9), id=[1, 2]),
    }
    rows = (7.0, "01", 50.0), (7.0, "2", 3.0), (8.5, "01", None), (8.5, "2", 4.0), (99.0, "2", 0.0)
    found = choose("ASSIGNED", **scene, **TABLE, COSTS=table(*rows))
    assert (found.row("FACILITY")["id"], trips(found), found["MEAN"]) == (2, [3, 4, None], 3.5)
    assert found["COVERED"] == approx(200 / 3)
    assert "“99.0”" in found.warning("match nothing")
    assert "“x”" in found.warning("table of costs lacks")
    assert "(id 3" in found.warning("any way to")
    standing = choose(
        **scene | {"SITES": at((0, 0), id=[1])},
        **TABLE,
        COSTS=table(*rows),
        EXISTING=at((9, 9), id=["2"]),
    )
    assert (standing["NEW_COUNT"], standing["MEAN"]) == (0, 3.5)


@pytest.mark.parametrize(
    ("ids", "rows", "words"),
    [
        ([1, 1], [(1, 5, 1.0)], "repeats the ids “1”"),
        ([1, 2], [(1, 5, -1.0), (2, 5, 1.0)], "negative costs, from “5” to “1”"),
        ([1, 2], [(1, 5, 1.0), (1, 5, 2.0)], "repeats pairs with other costs, from “5” to “1”"),
        ([1, 2], [(1, 5, "far")], "no plain numbers"),
        ([1, 2], [(5, 1, 1.0)], "not swapped"),
    ],
)
def test_a_faulty_table_is_named(ids, rows, words):
    scene = {"DEMAND": at((0, 0), (1, 0), id=ids), "SITES": at((0, 0), id=[5]), "COUNT": 1}
    assert words in refusal("choosesites", **scene, **TABLE, COSTS=table(*rows))


def test_ids_that_differ_only_as_text_stay_apart():
    scene = {"DEMAND": at((0, 0), (1, 0), id=["1", "01"]), "SITES": at((0, 0), id=["s"])}
    assert trips(
        choose("ASSIGNED", **scene, **TABLE, COSTS=table(("01", "s", 2.0), ("1", "s", 1.0)))
    ) == [1, 2]


def test_accents_match_however_they_are_stored_and_na_is_unreachable():
    scene = {"DEMAND": at((0, 0), (1, 0), id=["B\u00fchl", "Aue"]), "SITES": at((0, 0), id=["s"])}
    costs = table(("Bu\u0308hl", "s", "2,5"), ("Aue", "s", "NA"))
    assert trips(choose("ASSIGNED", **scene, **TABLE, COSTS=costs)) == [2.5, None]


def csv(folder, text, name="costs.csv"):
    (folder / name).write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return str(folder / name)


def rows_only(**columns):
    return layer("None", [None] * len(columns["id"]), "", "rows", **columns)


def test_an_id_at_two_places_is_refused_and_at_one_place_is_one_site():
    scene = {"DEMAND": at((0, 0), id=[1]), "COSTS": table((1, 5, 3.0), (1, 6, 4.0)), **TABLE}
    scene |= {"COUNT": 1, "SITES": at((0, 0), (9, 0), id=[5, 6])}
    message = refusal("choosesites", **scene, EXISTING=at((0, 1), id=["05"]))
    assert (
        "shares ids with Candidate sites (SITES) whose places are up to 1 m apart: “5”" in message
    )
    assert choose(**scene, EXISTING=at((0, 0.1), id=[5]))["MEAN_BEFORE"] == 3
    plots = layer("Polygon", [box(X, Y, X + 50, Y + 50)], CRS, "plots", id=[5])
    assert choose(**scene | {"SITES": plots}, EXISTING=at((5, 5), id=[5]))["MEAN"] == 3
    unplaced = choose(**scene, EXISTING=rows_only(id=[5]))
    assert "taken for one site" in unplaced.warning("shares ids")


@pytest.mark.parametrize(
    ("cost", "is_marker"),
    [
        (2147483647.0, True),
        (4294967295.0, True),
        (9223372036854775807.0, True),
        (3.4028235e38, True),
        (1.7976931348623157e308, True),
        (99999.0, True),
        (1e9, True),
        (9999.0, False),
        (50_000.0, False),
        (2e6, False),
    ],
)
def test_a_marker_for_no_route_is_not_averaged_in(cost, is_marker):
    scene = {"DEMAND": at((0, 0), (1, 0), (2, 0), id=[1, 2, 3]), "SITES": at((0, 0), id=[5])}
    found = choose(**scene, **TABLE, COSTS=table((1, 5, 2000.0), (2, 5, 6000.0), (3, 5, cost)))
    assert found["MEAN"] == approx(4000 if is_marker else (8000 + cost) / 3)
    assert any("“no route”: from “5” to “3”" in text for text in found.log.warnings) == is_marker


def test_the_greatest_numbers_are_markers_even_among_each_other():
    markers = [2147483647.0, 4294967295.0, 9.223372036854776e18, 3.4028235e38, 99999.0, 999999.0]
    scene = {"DEMAND": at(*[(0, 0)] * 7, id=list(range(7))), "SITES": at((0, 0), id=[5])}
    costs = table(*((home, 5, cost) for home, cost in enumerate([0.0, *markers])))
    found = choose(**scene, **TABLE, COSTS=costs)
    assert (found["MEAN"], found["COVERED"]) == approx((0, 100 / 7))


def test_three_decimals_are_decimals_only_where_commas_separate(tmp_path):
    scene = {"DEMAND": at((0, 0), (1, 0), (2, 0), id=[1, 2, 3]), "SITES": at((0, 0), id=[5])}
    text = "a,b,c / 1,5,1.512 / 2,5,2.488 / 3,5,8.000"
    found = choose("ASSIGNED", **scene, **TABLE, COSTS=csv(tmp_path, text))
    assert trips(found) == [1.512, 2.488, 8]
    assert found.said("the point in “1.512” is a decimal point")
    other = csv(tmp_path, text.replace(",", ";"), "semicolons.csv")
    assert "with commas between" in refusal("choosesites", **scene, **TABLE, COSTS=other, COUNT=1)


@pytest.mark.parametrize(
    "text",
    [
        '"","a","b","c" / "1",1e+05,5,1.512e+03 / "2",7,5,5e-04 / "3",8,5,Inf / "4",NA,5,NA',
        ",a,b,c / 0,100000.0,5.0,1512.0 / 1,7.0,5.0,0.0005 / 2,8.0,5.0,inf / 3,,5.0,<NA>",
    ],
    ids=["R", "pandas"],
)
def test_numbers_and_ids_as_r_and_pandas_write_them(tmp_path, text):
    scene = {"DEMAND": at((0, 0), (1, 0), (2, 0), id=[100_000, 7, 8]), "SITES": at((0, 0), id=[5])}
    found = choose("ASSIGNED", **scene, **TABLE, COSTS=csv(tmp_path, text))
    assert trips(found) == [1512, 0.0005, None]


@pytest.mark.parametrize(
    ("header", "site_ids", "field"),
    [
        ("home,north,south", ["north", "south"], "home"),
        ("home,north,south", ["north", "south"], None),
        ("home,5,6", [5, 6], "home"),
        (",5,6", [5, 6], None),
        ("home,5.0,6.0", [5, 6], None),
        ('"","5","6"', [5, 6], None),
        ('"home","X5","X6"', [5, 6], "home"),
        ("home,X1e.05,X6", [100_000, 6], "home"),
        ("home,5,6,", [5, 6], None),
        ("home,Old.Mill,X2nd.yard", ["Old Mill", "2nd yard"], "home"),
    ],
)
def test_a_wide_matrix(tmp_path, header, site_ids, field):
    scene = {"DEMAND": at((0, 0), (1, 0), (2, 0), id=[1, 2, 3]), "COSTS_DEMAND_FIELD": field}
    scene |= {"SITES": at((0, 0), (1, 1), id=site_ids), "DEMAND_ID_FIELD": "id"}
    costs = csv(tmp_path, f"{header} / 3,9,1.5 / 1,2,NA / 2,4,3")
    found = choose("ASSIGNED", **scene, SITE_ID_FIELD="id", COSTS=costs, COUNT=2)
    assert (trips(found), found.log.warnings) == ([2, 3, 1.5], [])
    assert [row["facility"] for row in found.rows("ASSIGNED")] == [1, 2, 2]


def test_a_matrix_is_not_misread_for_the_row_names_of_r(tmp_path):
    scene = {"DEMAND": at((0, 0), (1, 0), id=[1, 2]), "SITES": at((0, 0), (1, 1), id=[1, 2])}
    scene |= {"DEMAND_ID_FIELD": "id", "SITE_ID_FIELD": "id", "COUNT": 1}
    beside_ids = csv(tmp_path, '"","id","X1","X2" / "1",2,4,9 / "2",1,3,9')
    found = choose("ASSIGNED", **scene, COSTS=beside_ids)
    assert (trips(found), found.log.warnings) == ([3, 4], [])
    for number, header in enumerate(['"1","2"', '"X1","X2"']):
        one_short = csv(tmp_path, f'{header} / "1",3,9 / "2",4,9', f"short{number}.csv")
        assert "a heading of its own" in refusal("choosesites", **scene, COSTS=one_short)


def test_a_file_of_one_column_is_read_or_refused_with_a_cure_that_works(tmp_path):
    path = csv(tmp_path, "id / 5")
    if QgsVectorLayer(path).isValid():  # as with a newer GDAL
        assert choose(**three_by_two(SITES=path))["MEAN"] == approx(15 / 7)
    else:
        assert "only one column" in refusal("choosesites", **three_by_two(SITES=path))
    as_text = QgsVectorLayer(
        f"{(tmp_path / 'costs.csv').as_uri()}?geomType=none", "", "delimitedtext"
    )
    for sites in (csv(tmp_path, "id,name / 5,a", "two.csv"), as_text):
        assert choose(**three_by_two(SITES=sites))["MEAN"] == approx(15 / 7)


def test_a_matrix_in_a_geopackage_may_have_a_column_of_names(tmp_path):
    matrix = rows_only(id=[2, 1], label=["b", "a"], north=[4.0, 2.0], south=[3.0, 7.0])
    scene = {"DEMAND": at((0, 0), (1, 0), id=[1, 2]), "DEMAND_ID_FIELD": "id"}
    scene |= {"SITES": at((0, 0), (1, 1), id=["south", "north"]), "SITE_ID_FIELD": "id"}
    found = choose("ASSIGNED", **scene, COSTS=saved(matrix, tmp_path / "m.gpkg"))
    assert trips(found) == [2, 4]
    assert found.warning("match nothing").endswith("skipped: “label”.")


def test_a_matrix_with_too_many_cells_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(layouts, "MOST_CELLS", 4)
    scene = {"DEMAND": at((0, 0), id=[1]), "SITES": at((0, 0), id=["s"]), "COUNT": 1}
    scene |= {"DEMAND_ID_FIELD": "id", "SITE_ID_FIELD": "id"}
    assert choose(**scene, COSTS=csv(tmp_path, "a,s,t / 1,4,5 / 2,4,5"))["MEAN"] == 4
    larger = csv(tmp_path, "a,s,t / 1,4,5 / 2,4,5 / 3,4,5", "larger.csv")
    assert "has 6 cells as a matrix" in refusal("choosesites", **scene, COSTS=larger)


def test_the_advice_on_the_layout_leads_to_the_answer(tmp_path):
    scene = {"DEMAND": at((0, 0), id=[1]), "SITES": at((0, 0), id=["s"]), "COUNT": 1, **TABLE}
    no_pair = {"COSTS_SITE_FIELD": None, "COSTS_FIELD": None}
    wide = scene | {"COSTS": csv(tmp_path, "a,s / 1,4")}
    assert "clear both" in refusal("choosesites", **wide | {"COSTS_FIELD": None})
    assert choose(**wide | no_pair)["MEAN"] == 4
    long = scene | {"COSTS": table((1, "s", 4.0))}
    assert "choose its fields for the site's id" in refusal("choosesites", **long | no_pair)
    assert choose(**long)["MEAN"] == 4


def three_by_two(**changes):
    costs = table((1, 5, 1.0), (1, 6, 9.0), (2, 5, 2.0), (2, 6, 1.0), (3, 5, 8.0), (3, 6, 1.0))
    scene = {"DEMAND": rows_only(id=[1, 2, 3], people=[5, 1, 1]), "SITES": rows_only(id=[5, 6])}
    return scene | TABLE | {"COSTS": costs, "WEIGHT_FIELD": "people", "COUNT": 1} | changes


@pytest.mark.parametrize("placed", [(), ("DEMAND",), ("SITES",)], ids=str)
@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
def test_layers_without_geometry_give_tables_and_no_map(tmp_path, placed, suffix):
    points = {
        "DEMAND": at((0, 0), (1, 0), (2, 0), id=[1, 2, 3], people=[5, 1, 1]),
        "SITES": at((7, 0), (9, 0), id=[5, 6]),
    }
    outputs = {
        name: str(tmp_path / f"{name}.{suffix}") for name in ("FACILITY", "ASSIGNED", "LINES")
    }
    scene = three_by_two(**{name: points[name] for name in placed})
    found = choose("ROUTES", "CURVE", **scene, **outputs, REPORT=str(tmp_path / "r.html"))
    assert (found["MEAN"], found.log.warnings) == (approx(15 / 7), [])
    assert int(found.row("FACILITY")["id"]) == 5
    for output in ("ASSIGNED", "LINES"):
        assert [float(row["distance"]) for row in found.rows(output)] == [1, 2, 8]
    if suffix == "gpkg":
        are_spatial = [found.layer(name).isSpatial() for name in outputs]
        assert are_spatial == ["SITES" in placed, "DEMAND" in placed, False]
    page = Page(found["REPORT"])
    assert "svg" not in page.tags
    assert "proved best" in page.text
    assert "nan" not in page.text


def test_without_geometry_there_may_be_no_plan_or_an_existing_facility(tmp_path):
    none = choose(
        "ASSIGNED", "LINES", **three_by_two(MAX_COST=0.5), REPORT=str(tmp_path / "r.html")
    )
    assert (none["STATUS"], none.rows("FACILITY"), trips(none)) == ("no_site", [], [None] * 3)
    found = choose(**three_by_two(SITES=rows_only(id=[6]), EXISTING=rows_only(id=[5])))
    assert (found["MEAN_BEFORE"], found["MEAN"]) == approx((15 / 7, 1))


def test_the_assignment_can_be_added_to_a_table_without_geometry(tmp_path):
    demand = saved(rows_only(id=[1, 2, 3], people=[5, 1, 1]), tmp_path / "d.gpkg", "homes")
    choose(**three_by_two(DEMAND=demand), ASSIGNED=demand)
    assert sql(tmp_path / "d.gpkg", "SELECT id, distance FROM homes") == [(1, 1), (2, 2), (3, 8)]


def test_rules_need_only_the_places_of_the_sites(tmp_path):
    rule = {"AVOID": [at((0, 0))], "SETBACKS": "100"}
    for asked in (rule, {"PROTECTED": polygons([box(X, Y, X + 1, Y + 1)], CRS)}):
        assert "its places are needed for" in refusal("choosesites", **three_by_two(**asked))
    found = choose(**three_by_two(SITES=at((50, 0), (500, 0), id=[5, 6]), **rule))
    assert (found.row("FACILITY")["id"], found.row("FACILITY")["shape"].x) == (6, X + 500)
    shapefile = str(tmp_path / "f.shp")
    assert "a table without geometry" in refusal(
        "choosesites", **three_by_two(), FACILITY=shapefile
    )
    assert "has no geometry" in refusal(
        "choosesites", DEMAND=rows_only(id=[1]), SITES=at((0, 0)), COUNT=1
    )
