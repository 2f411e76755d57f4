"""An output replaces only the table that it names, and nothing that others still need."""

import unicodedata

import pytest
from grids import raster
from osgeo import gdal
from pytest import approx
from qgis.core import QgsVectorLayer
from running import (
    Log,
    appending,
    being_edited,
    locate,
    points,
    refusal,
    rows,
    run,
    saved,
    scene_a,
    sql,
)


def add_view(path, name, query):
    """As a layer that QGIS can open."""
    sql(
        path,
        f'CREATE VIEW "{name}" AS {query}',
        "INSERT INTO gpkg_contents (table_name, data_type, srs_id) "
        f"VALUES ('{name}', 'features', 32633)",
        f"INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', 'POINT', 32633, 0, 0)",
    )
    return f"{path}|layername={name}"


def test_names_that_differ_in_an_accented_capital_are_two_tables(tmp_path):
    path = tmp_path / "town.gpkg"
    doctors = saved(scene_a()["DEMAND"], path, "Ärzte")
    found = locate(**scene_a(), FACILITY=f"{path}|layername=ärzte")
    assert len(found.rows("FACILITY")) == 1
    assert len(rows(QgsVectorLayer(doctors))) == 5
    assert "also the table" in refusal(DEMAND=doctors, FACILITY=f"{path}|layername=ÄRZTE")


def test_a_view_with_an_accented_name_is_traced_to_its_table(tmp_path):
    path = tmp_path / "town.gpkg"
    homes = saved(scene_a()["DEMAND"], path, "Häuser")
    view = add_view(path, "Übersicht", 'SELECT * FROM "Häuser"')
    assert "also the table of Demand" in refusal(DEMAND=view, FACILITY=homes)


def test_a_table_with_an_accented_name_gains_our_fields(tmp_path):
    own = saved(scene_a()["DEMAND"], tmp_path / "town.gpkg", "Ärzte")
    found = run("scoresites", **scene_a(), SITES=own, SCORED=own).rows("SCORED")
    assert sorted(row["rank"] for row in found) == [1, 2, 3, 4, 5]


def test_sqlite_keeps_tables_apart_that_gdal_would_give_one_name(tmp_path):
    path = tmp_path / "town.sqlite"
    found = locate(**scene_a(), FACILITY=f"{path}|layername=a-b", ZONE=f"{path}|layername=a_b")
    assert found.row("FACILITY")["shape"].geom_type == "Point"
    assert found.rows("ZONE")[0]["shape"].area > 0


@pytest.mark.parametrize(("suffix", "name"), [(".sqlite", "r-minus"), (".shp", "r_minus🙂")])
def test_our_field_gives_way_to_one_that_the_format_gives_its_name(tmp_path, suffix, name):
    sites = points([(500_050, 5_500_150)], "EPSG:32633", **{name: [7]})
    scored = str(tmp_path / f"scored{suffix}")
    row = run("scoresites", **scene_a(), SITES=sites, SCORED=scored).row("SCORED")
    assert (row["r_minus"], row["r_minus_2"]) == approx((7, 1350))


def test_a_shapefile_keeps_fields_whose_names_are_cut_within_a_letter(tmp_path):
    sites = points([(500_050, 5_500_150)], "EPSG:32633", 总人口数=[7], 总人口密度=[8])
    row = run("scoresites", **scene_a(), SITES=sites, SCORED=str(tmp_path / "a.shp")).row("SCORED")
    assert (row["总人口"], row["总人_2"]) == (7, 8)


def test_two_new_files_whose_accents_are_encoded_differently_are_one(tmp_path):
    composed, decomposed = (unicodedata.normalize(form, "süd.gpkg") for form in ("NFC", "NFD"))
    places = {"FACILITY": str(tmp_path / composed), "ZONE": str(tmp_path / decomposed)}
    assert "also the file of Facility" in refusal(**scene_a(), **places)


DEPENDANTS = {
    "a view": ["CREATE VIEW user AS SELECT name FROM Old"],
    "a view that only counts": ["CREATE VIEW user AS SELECT count(*) FROM old"],
    "a view of a view": [
        "CREATE VIEW between_them AS SELECT * FROM old",
        "CREATE VIEW user AS SELECT * FROM between_them",
    ],
    "a join by names": ["CREATE VIEW user AS SELECT 1 FROM (SELECT 1 name) JOIN old USING (name)"],
    "a natural join": ["CREATE VIEW user AS SELECT 1 FROM (SELECT 1 name) NATURAL JOIN old"],
    "a trigger": [
        "CREATE TABLE user (name TEXT)",
        'CREATE TRIGGER copy AFTER INSERT ON user BEGIN INSERT INTO "old" (name) VALUES (1); END',
    ],
    "a spatial view": ["CREATE VIEW user AS SELECT ST_Buffer(geom, 5) FROM old"],
    "a foreign key": ["CREATE TABLE user (home INTEGER REFERENCES old)"],
}


@pytest.mark.parametrize("suffix", [".gpkg", ".sqlite"])
@pytest.mark.parametrize("statements", DEPENDANTS.values(), ids=DEPENDANTS)
def test_a_table_that_others_depend_on_is_not_replaced(tmp_path, suffix, statements):
    path = tmp_path / f"town{suffix}"
    old, log = saved(scene_a()["DEMAND"], path, "old"), Log()
    sql(path, *statements)
    before = sql(path, "SELECT * FROM old")
    assert "“user”. Choose another table" in refusal(**scene_a(), FACILITY=old, log=log)
    assert sql(path, "SELECT * FROM old") == before
    assert not any("Demand" in line for line in log.infos)


def test_a_table_that_an_input_view_only_joins_is_an_input(tmp_path):
    path = tmp_path / "town.gpkg"
    saved(scene_a()["DEMAND"], path, "homes")
    surveyed = saved(scene_a()["DEMAND"], path, "surveyed")
    view = add_view(path, "shown", "SELECT homes.* FROM homes JOIN surveyed USING (name)")
    assert "also the table of Demand" in refusal(DEMAND=view, FACILITY=surveyed)


def test_a_raster_is_not_replaced_by_a_table(tmp_path):
    path = tmp_path / "town.gpkg"
    gdal.Translate(str(path), raster(tmp_path / "a.tif", [[1]]))
    assert "it is a raster" in refusal(**scene_a(), FACILITY=f"{path}|layername=town")


def test_a_view_is_not_replaced(tmp_path):
    path = tmp_path / "town.gpkg"
    saved(scene_a()["DEMAND"], path, "homes")
    view = add_view(path, "shown", "SELECT * FROM homes")
    assert "it is a view" in refusal(**scene_a(), FACILITY=view)


def test_a_view_does_not_hold_a_table_that_is_named_like_its_column(tmp_path):
    path = tmp_path / "town.gpkg"
    saved(scene_a()["DEMAND"], path, "homes")
    table = saved(scene_a()["DEMAND"], path, "name")
    add_view(path, "shown", "SELECT fid, geom, name FROM homes")
    assert len(locate(**scene_a(), FACILITY=table).rows("FACILITY")) == 1


def test_a_table_behind_a_view_may_gain_rows_and_fields(tmp_path):
    path = tmp_path / "town.gpkg"
    homes = saved(scene_a()["DEMAND"], path, "homes")
    add_view(path, "shown", "SELECT fid, geom, name FROM homes")
    run("scoresites", **scene_a(), SITES=homes, SCORED=homes)
    locate(**scene_a(), FACILITY=appending(homes))
    assert sql(path, "SELECT count(*) FROM shown") == [(6,)]


@pytest.mark.parametrize(
    ("file", "table", "output"),
    [
        ("town.gpkg", "survey", "town.gpkg|layername=SURVEY"),
        ("town.gpkg", "survey", "town.gpkg"),
        ("town.sqlite", "survey", "town.sqlite|layername=survey"),
        ("survey.shp", None, "survey.shp"),
        ("survey.geojson", None, "survey.geojson"),
    ],
)
def test_what_has_unsaved_edits_is_not_replaced(tmp_path, project, file, table, output):
    source = saved(scene_a()["DEMAND"], tmp_path / file, table)
    edited, place = being_edited(project, source), f"{tmp_path}/{output}"
    assert "“survey” has unsaved edits" in refusal(**scene_a(), FACILITY=place)
    assert edited.commitChanges()
    assert [row["name"] for row in rows(QgsVectorLayer(source))] == ["new", *"bcde"]
    assert locate(**scene_a(), FACILITY=place)["R_MINUS"] == approx(1350)


def test_unsaved_edits_survive_a_new_table_and_new_rows(tmp_path, project):
    path = tmp_path / "town.gpkg"
    source = saved(scene_a()["DEMAND"], path, "survey")
    edited = being_edited(project, source)
    locate(**scene_a(), FACILITY=appending(source), ZONE=f"{path}|layername=zone")
    assert edited.commitChanges()
    assert sql(path, "SELECT group_concat(name) FROM survey") == [("new,b,c,d,e,separated",)]
