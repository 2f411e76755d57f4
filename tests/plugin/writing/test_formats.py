"""Every format that the output dialog offers holds the result, or is refused before the work."""

import pytest
import shapely
from pytest import approx
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from running import Log, corridor, layer, locate, refusal, rows, run, scene_a, transformed

from pushpull.algorithms.writing.failures import Unwritten
from pushpull.algorithms.writing.tables import OutputTable

SITE, UTM = (500_050, 5_500_150), "EPSG:32633"
SUFFIXES = sorted({*QgsVectorFileWriter.supportedFormatExtensions(), "mif"})
HOLD_A_SITE = "gpkg shp tab mif gpx dxf csv xlsx ods fgb geojson gml kml sqlite sql"


def place_of(found, output):
    written = found.layer(output)
    if found[output].endswith(".gpx") and output == "CONTACTS":
        written = QgsVectorLayer(f"{found[output]}|layername=routes")
    row = rows(written)[0]
    if "wkt" in row:
        row["shape"] = shapely.from_wkt(row["wkt"])
    if row["shape"] is None:
        return float(row["x"]), float(row["y"])
    shape = row["shape"]
    place = shapely.get_coordinates(
        shape if output != "COVER_CIRCLE" else shape.convex_hull.centroid
    )[0]
    return transformed(place, "EPSG:4326", UTM) if abs(place[0]) < 180 else tuple(place)


@pytest.mark.parametrize("output", ["FACILITY", "CONTACTS", "COVER_CIRCLE"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_format_holds_the_result_or_is_refused_at_once(tmp_path, suffix, output):
    path, log = tmp_path / f"result.{suffix}", Log()
    try:
        found = locate(**scene_a(), **{output: str(path)}, log=log)
    except QgsProcessingException as error:
        assert "the format" in str(error)
        assert output != "FACILITY" or suffix not in HOLD_A_SITE.split()
        assert (log.infos, list(tmp_path.iterdir())) == ([], [])
        return
    if suffix == "sql":
        assert "INSERT INTO" in path.read_text()
    else:
        assert place_of(found, output) == approx(SITE, abs=0.02)


@pytest.mark.parametrize("suffix", ["tab", "mif", "gpx", "csv", "xlsx", "ods", "kml", "fgb"])
def test_the_figures_survive(tmp_path, suffix):
    row = locate(**scene_a(), FACILITY=str(tmp_path / f"site.{suffix}")).row("FACILITY")
    assert float(row.get("r_minus") or row["ogr_r_minus"]) == approx(1350)


@pytest.mark.parametrize("suffix", HOLD_A_SITE.split())
def test_no_site_makes_an_empty_file_and_no_error(tmp_path, suffix):
    found = locate(**scene_a(), MAX_REACH=1, FACILITY=str(tmp_path / f"site.{suffix}"))
    assert (found["STATUS"], (tmp_path / f"site.{suffix}").exists()) == ("no_site", True)


@pytest.mark.parametrize("suffix", ["fgb", "csv", "geojson", "tab", "xlsx"])
def test_a_row_without_geometry_stays_in_its_place(tmp_path, suffix):
    sites = layer(
        "Point", ["POINT (500900 5500000)", None, "POINT (500000 5500000)"], UTM, name=list("abc")
    )
    log = Log()
    try:
        found = run(
            "scoresites", **scene_a(), SITES=sites, SCORED=str(tmp_path / f"s.{suffix}"), log=log
        )
    except QgsProcessingException as error:  # older FlatGeobuf drivers
        assert (suffix, "a row without geometry" in str(error)) == ("fgb", True)
        assert not any("Measuring" in text for text in log.infos)
    else:
        assert [row["name"] for row in found.rows("SCORED")] == list("abc")


def test_geojson_in_a_crs_without_a_code_is_written_in_degrees(tmp_path):
    crs = QgsCoordinateReferenceSystem.fromProj("+proj=tmerc +lon_0=14.5 +x_0=500000 +datum=WGS84")
    found = locate(**scene_a(crs), FACILITY=str(tmp_path / "site.geojson"))
    assert found.row("FACILITY")["shape"].coords[0] == approx(
        transformed(SITE, crs, "EPSG:4326"), abs=1e-9
    )


def test_a_format_that_needs_a_crs_is_to_blame_without_one(tmp_path):
    message = refusal(**corridor(), FACILITY=str(tmp_path / "site.kml"))
    assert "needs longitude and latitude" in message
    assert "Choose another format" in message


def test_a_file_that_refuses_a_row_is_closed_before_its_folder_goes(tmp_path, monkeypatch):
    """GDAL's driver for DXF crashes if it is closed later. Older ones refuse multipoints so."""

    def refuse_the_real_rows(table, sink, progress=None):
        add_to(table, sink, progress)
        if progress is not None:  # the trial before the work has none
            raise Unwritten("a row was refused")

    add_to = OutputTable.add_to
    monkeypatch.setattr(OutputTable, "add_to", refuse_the_real_rows)
    assert "a row was refused" in refusal(**scene_a(), FACILITY=str(tmp_path / "site.dxf"))
    assert not list(tmp_path.iterdir())
