"""An output replaces only the table that it names, and nothing that others still need."""

import unicodedata

import pytest
from pytest import approx
from qgis.core import QgsVectorLayer
from running import locate, points, refusal, rows, run, saved, scene_a, sql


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
