"""Sources and destinations: formats, selections, and files that cannot be read or written."""

import re
import shutil
from pathlib import Path

import pytest
import shapely
from pytest import approx
from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from running import (
    EVERY_LAYER,
    HOMES,
    PARCELS,
    RESERVES,
    SHORTLIST,
    compass,
    corridor,
    locate,
    points,
    radii,
    refusal,
    run,
    saved,
)

UTM, OSLO = "EPSG:32632", (9, 59.9)
TRUE = approx((300 * 0.9996, 1000 * 0.9996))  # the zone's scale on its central meridian


def delimited(path, text, options="xField=x&yField=y"):
    path.write_text(text)
    return QgsVectorLayer(f"{path.as_uri()}?type=csv&{options}", "table", "delimitedtext")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "gml"])
def test_input_formats(tmp_path, suffix):
    scene = compass(OSLO, UTM)
    files = {name: saved(layer, tmp_path / f"ø {name}.{suffix}") for name, layer in scene.items()}
    assert radii(locate(**files)) == TRUE


def test_delimited_text(tmp_path):
    demand = delimited(tmp_path / "a.csv", "name,x,y\na,-30,50\nb,30,50\n")
    found = locate(**corridor() | {"DEMAND": demand})
    assert radii(found) == approx((30, 250))
    assert not found.log.warnings


def test_rows_that_qgis_discards_from_delimited_text_are_reported(tmp_path):
    demand = delimited(tmp_path / "a.csv", 'name,x,y\na,-30,50\nb,30,50\nc,"9,5",50\n\nd,n/a,1\n')
    warning = locate(**corridor() | {"DEMAND": demand}).warning("could not read")
    assert re.findall(r"line (\d+)", warning) == ["4", "6"]
    demand = delimited(tmp_path / "b.csv", 'x,y\n"9,5",50\n')
    assert "decimal separator" in refusal(**corridor() | {"DEMAND": demand})


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"name;x;y\na;1;2\n", "first line is “name;x;y”"),
        ("a.csv", "x,y\n1,2\n".encode("utf-16"), "UTF-16"),
        ("a.csv", b"", "The file is empty"),
        ("a.gpkg", b"junk", "damage"),
    ],
    ids=range(4),
)
def test_a_layer_that_failed_to_load_gets_its_cause(tmp_path, name, content, cause):
    path = tmp_path / name
    path.write_bytes(content)
    if path.suffix == ".csv":
        broken = QgsVectorLayer(f"{path.as_uri()}?type=csv&xField=x&yField=y", "a", "delimitedtext")
    else:
        broken = QgsVectorLayer(str(path), "a", "ogr")
    assert not broken.isValid()
    message = refusal(**corridor() | {"DEMAND": broken})
    assert "Demand points (DEMAND): the layer “a” cannot be read." in message
    assert cause in message


def test_mixed_line_ends_are_refused_but_a_line_break_in_a_cell_is_not(tmp_path):
    mixed = delimited(tmp_path / "a.csv", "x,y,name\r\n-30,50,a\n30,50,b\r\n")
    assert "two kinds of line end" in refusal(**corridor() | {"DEMAND": mixed})
    cell = delimited(tmp_path / "b.csv", 'x,y,name\r\n-30,50,"a\nz"\r\n30,50,b\r\n')
    assert radii(locate(**corridor() | {"DEMAND": cell})) == approx((30, 250))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.geojson", b"", "is empty"),
        ("a.geojson", Path(HOMES).read_text().encode("utf-16"), "UTF-16"),
        ("a.geojson", b"// homes\n" + Path(HOMES).read_bytes(), "not valid JSON at line 1"),
        ("a.csv", b"Homes in 2020,,\nname,x,y\na,1,2\n", "first line is “Homes in 2020,,”"),
        ("a.shp", b"\0\0'\n" + bytes(99), ".shx file is missing"),
        ("a.gpkg", b"junk", "damage"),
    ],
    ids=range(6),
)
def test_an_unreadable_file_gets_its_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    message = refusal(**corridor() | {"DEMAND": str(tmp_path / name)})
    assert "Demand points (DEMAND): the layer" in message
    assert cause in message


def test_a_truncated_file_is_reported(tmp_path):
    demand = saved(points([(0, 100)] * 50, label=["a"] * 50), tmp_path / "cut.shp")
    with open(demand, "r+b") as file:
        file.truncate(100 + 28 * 20)
    assert "30 " in locate(**corridor() | {"DEMAND": demand}).warning("DEMAND")


def test_selected_features_and_filters(project):
    demand = points([(0, 100), (5000, 0)], label=["near", "far"])
    project.addMapLayer(demand)
    demand.selectByIds([1])
    selected = QgsProcessingFeatureSourceDefinition(demand.id(), selectedFeaturesOnly=True)
    assert radii(locate(**corridor() | {"DEMAND": selected})) == approx((50, 250))
    demand.removeSelection()
    assert "selection" in refusal(**corridor() | {"DEMAND": selected})
    demand.setSubsetString("label = 'near'")
    assert radii(locate(**corridor() | {"DEMAND": demand})) == approx((50, 250))


def assert_same_rows(found, expected):
    assert len(found) == len(expected) > 0
    for mine, theirs in zip(found, expected, strict=True):
        shapes = shapely.normalize([shapely.get_parts(row.pop("shape")) for row in (mine, theirs)])
        assert shapely.equals_exact(*shapes, 1e-9).all()
        for name, value in theirs.items():
            assert mine[name] == (approx(value, 1e-14, 1e-15) if type(value) is float else value)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize(
    ("algorithm", "outputs", "options"),
    [
        ("locate", ["FACILITY", *EVERY_LAYER], {"GROUP_FIELD": "village"}),
        ("locateseveral", ["FACILITY", "COVER_CIRCLE", "ASSIGNED"], {"COUNT": 2, "EFFORT": 1}),
        ("tradeoff", ["SITES"], {"STEPS": 4}),
        ("scoresites", ["SCORED"], {"SITES": SHORTLIST}),
    ],
)
def test_output_formats_hold_the_same(tmp_path, suffix, algorithm, outputs, options):
    scene = {"DEMAND": HOMES, "PROTECTED": RESERVES, "ALLOWED": PARCELS, **options}
    in_memory = run(algorithm, *outputs, **scene)
    on_disk = run(algorithm, **scene, **{o: str(tmp_path / f"{o}.{suffix}") for o in outputs})
    for output in outputs:
        assert_same_rows(on_disk.rows(output), in_memory.rows(output))


def test_a_shapefile_keeps_a_huge_margin(tmp_path):
    demand, protected = points([(0, 3e12), (0, -3e12)]), corridor()["PROTECTED"]
    found = locate(DEMAND=demand, PROTECTED=protected, FACILITY=str(tmp_path / "f.shp"))
    assert found.row("FACILITY")["margin"] == approx(-9e24, rel=1e-9)


def test_an_unwritable_output_leaves_nothing_behind(tmp_path):
    good, bad = tmp_path / "good.gpkg", tmp_path / "no" / "bad.gpkg"
    message = refusal(**corridor(), FACILITY=str(good), CONTACTS=str(bad))
    assert "CONTACTS" in message
    assert "folder does not exist" in message
    database = f"ogr:dbname='{bad}' table=\"contacts\" (geom)"
    assert "CONTACTS" in refusal(**corridor(), FACILITY=str(good), CONTACTS=database)
    assert list(tmp_path.iterdir()) == []


def test_an_output_may_not_replace_an_input_or_another_output(tmp_path):
    homes = shutil.copy(HOMES, tmp_path)
    assert "also the file of Demand points (DEMAND)" in refusal(
        DEMAND=homes, PROTECTED=RESERVES, FACILITY=homes
    )
    assert QgsVectorLayer(homes).featureCount() == 92
    twice = str(tmp_path / "twice.gpkg")
    assert "also the file of Facility (FACILITY)" in refusal(
        **corridor(), FACILITY=twice, CONTACTS=twice
    )


def test_outputs_can_share_a_geopackage(tmp_path):
    tables = {o: f"ogr:dbname='{tmp_path}/all.gpkg' table=\"{o}\" (geom)" for o in EVERY_LAYER[:4]}
    found = locate(**corridor(), **tables)
    assert [len(found.rows(output)) for output in tables] == [1, 1, 1, 3]
