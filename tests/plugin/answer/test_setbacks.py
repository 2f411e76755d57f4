"""Protected and avoided layers of any geometry."""

import numpy as np
import pytest
import shapely
from pytest import approx
from qgis.core import QgsFeature, QgsGeometry
from running import (
    compass,
    corridor,
    geodesic,
    layer,
    locate,
    points,
    polygons,
    radii,
    refusal,
    run,
    saved,
    scene_a,
    transformed,
    walked,
)

DEGREES = "EPSG:4326"


def schools(*places, **columns):
    return layer("Point", shapely.points(places), "", "schools", **columns)


def river():
    return layer("LineString", ["LINESTRING (-999 120, 999 120)"], "", "river")


def ruled():
    """The river pushes the site from (0, 50) down to (0, 20)."""
    both = [schools((400, 0), (900, 0), name=["Elm", "Oak"], room=[50.0, 890.0]), river()]
    return corridor() | {"AVOID": both, "SETBACKS": "300; 100"}


def test_each_layer_gets_its_setback_and_the_log_shows_the_pairing():
    found = locate("CONTACTS", **ruled())
    assert (found["X"], found["Y"], *radii(found)) == approx((0, 20, 80, 220), abs=1e-4)
    assert found.row("FACILITY")["binding"] == "AVOID"
    assert found.said(
        "“schools”, with a setback of 300 map units: the nearest is “Elm” (feature 1), at 400.5"
    )
    assert found.said("limited by the setback from “river”")
    contacts = {row["side"]: (row["layer"], row["distance"]) for row in found.rows("CONTACTS")}
    assert contacts == {
        "demand": ("demand", approx(80)),
        "protected": ("protected", approx(220)),
        "avoid": ("river", approx(100)),
    }


def test_setbacks_from_a_field():
    found = locate(
        **corridor(), AVOID=[schools((60, 50), (900, 50), room=[1.0, 930.0])], SETBACKS='"room"'
    )
    assert (found["X"], found["Y"]) == approx((-30, 50))
    assert found.said("nearest is feature 1, at 90 map units. The tightest is feature 2: 930")


@pytest.mark.parametrize(
    "setbacks",
    [
        *(
            "100",
            100,
            100.0,
            " 100 m",
            [100, 100],
            ";100",
            "0.1 km",
            "0,1km",
            "100 Metres",
            "5;100;",
        ),
        *("328.08399ft", "River=100; SCHOOLS=300;", '"river" = 0.1km; schools=9'),
    ],
)
def test_ways_to_give_setbacks(setbacks):
    assert locate(**ruled() | {"SETBACKS": setbacks})["Y"] == approx(20)


@pytest.mark.parametrize(
    ("setbacks", "words"),
    [
        ("1;2;3", "3 entries for 2 layers: “schools”, “river”"),
        ("room;room", "“river” has no field “room”"),
        ("1,500;1", "“schools” has “1,500”"),
        ("1;1.500", "“river” has “1.500”"),
        ("300,100", "two ways"),
        ("-5", "0 or more"),
        ("name;1", "2 features (id 1 “Elm”, 2 “Oak”)"),
        ("nan", "no field"),
        ("300 100", "two ways"),
        ("1.500 km", "two ways"),
        ("3 degrees", "no length"),
        ("rivers=1; schools=2", "none of its layers"),
        ("river=1", "“schools” has no entry"),
        ("river=1; 2", "Name all or none"),
        ("river=1; River=2", "twice"),
    ],
)
def test_wrong_setbacks_are_named(setbacks, words):
    assert words in refusal(**ruled() | {"SETBACKS": setbacks})


@pytest.mark.parametrize("value", [None, -1.0])
def test_a_wrong_value_in_the_field_names_the_feature(value):
    message = refusal(
        **corridor(), AVOID=[schools((9, 9), (8, 8), room=[1.0, value])], SETBACKS="room"
    )
    assert "“schools” has no usable setback in the field “room” for 1 feature (id 2)" in message


def test_nothing_is_dropped_without_a_word(tmp_path):
    assert "cannot be read" in refusal(**corridor(), AVOID=[river(), str(tmp_path / "gone.gpkg")])
    assert "(AVOID) is empty" in refusal(**corridor(), SETBACKS="5")
    assert locate(**corridor(), AVOID=[river()]).warning("has no effect")
    found = locate(**corridor(), AVOID=[layer("Point", []), river()], SETBACKS="5;100")
    assert (found["Y"], "AVOID" in found.warning("is empty")) == (approx(20), True)


def test_filters_and_unsaved_edits_count():
    avoided, fresh = schools((0, 50), name=["closed"]), QgsFeature()
    avoided.setSubsetString("name <> 'closed'")
    fresh.setAttributes(["new"])
    fresh.setGeometry(QgsGeometry.fromWkt("POINT (10 50)"))
    avoided.dataProvider().addFeature(fresh)
    assert avoided.startEditing()
    assert avoided.changeGeometry(2, QgsGeometry.fromWkt("POINT (-10 50)"))
    found = locate(**corridor(), AVOID=[avoided], SETBACKS="15")
    assert (found["X"], found["Y"]) == approx((5, 50))


def test_no_site_says_which_setback_to_relax():
    parcel = polygons([shapely.box(-5, 40, 5, 60)])
    warning = locate(**ruled(), ALLOWED=parcel).warning("No site")
    assert "lower the setback of “river” to 80 " in warning or "“river” to 79 " in warning
    assert "schools" not in warning


@pytest.mark.parametrize(
    "north",
    [
        "POINT (0 300)",
        "LINESTRING Z (-50 400 1, 0 300 1, 50 400 1)",
        "CIRCULARSTRING (-100 400, 0 300, 100 400)",
    ],
)
def test_points_and_lines_push_as_polygons_do(north):
    south = layer("LineString", ["LINESTRING (-9000 -200, 9000 -200)"], "", "south")
    scene = corridor() | {
        "PROTECTED": south,
        "ALSO_PROTECTED": [layer(north.split(" (")[0].replace(" ", ""), [north], "", "north")],
    }
    found = locate(
        "CONTACTS",
        "CANDIDATES",
        "ZONE",
        "PIECES",
        **scene,
        MAX_REACH=60,
        ALLOWED=polygons([shapely.box(-1e-3, 0, 1e-3, 99)]),
    )
    assert radii(found) == approx((50, 250), abs=0.01)
    assert {row["layer"] for row in found.rows("CONTACTS")} == {"demand", "south", "north"}


def test_an_open_line_is_not_closed():
    horseshoe = layer("LineStringZ", ["LINESTRING Z (-90 1 0, -90 90 0, 90 90 0, 90 1 0)"])
    assert locate(DEMAND=points([(0, 0)]), PROTECTED=horseshoe, MAX_REACH=0)["R_MINUS"] == approx(
        90
    )


def test_a_mixed_protected_layer_points_to_the_next_row():
    walls = [*(shapely.box(-9000, y, 9000, y + 100) for y in (300, -300)), shapely.Point(0, 150)]
    mixed = layer("GeometryCollection", [shapely.GeometryCollection([wall]) for wall in walls])
    found = locate(**corridor() | {"PROTECTED": mixed})
    assert (found["R_MINUS"], "ALSO_PROTECTED" in found.warning("not polygons")) == (
        approx(250),
        True,
    )
    assert (
        locate(**corridor() | {"PROTECTED": mixed}, ALSO_PROTECTED=[mixed], MAX_REACH=0)["R_MINUS"]
        == 50
    )


@pytest.mark.parametrize("centre", [(10.7, 59.9), (179.9995, -17)])
def test_avoided_layers_in_other_crss(centre):
    school, far = walked(centre, 10, 0, "EPSG:3857"), (-1e7, 2e6)
    line = shapely.LineString([walked(centre, 400, bearing) for bearing in (120, 240)])
    avoid = [
        layer("Point", shapely.points([school, far]), "EPSG:3857"),
        layer("LineString", [line], DEGREES),
    ]
    found = locate(
        "LAWFUL", **compass(centre, DEGREES), AVOID=avoid, SETBACKS="60;120", GOAL=1, MAX_REACH=500
    )
    assert geodesic((found["X"], found["Y"]), walked(centre, 10, 0)) == approx(60, abs=1e-3)
    assert found.said("a setback of 120 m: the nearest is feature 1, at 1")
    assert found.row("LAWFUL")["shape"].distance(line) > 120 / 111_500


@pytest.mark.parametrize(
    ("name", "output", "options"),
    [
        ("locate", "FACILITY", {}),
        ("locateseveral", "FACILITY", {"COUNT": 1}),
        ("tradeoff", "SITES", {"STEPS": 3}),
        ("scoresites", "SCORED", {}),
    ],
)
def test_every_algorithm_keeps_the_setbacks_and_maps_the_lawful_land(name, output, options):
    options = options | ({"SITES": points([(0, 0)])} if name == "scoresites" else {})
    found = run(
        name, "LAWFUL", **ruled(), ALLOWED=polygons([shapely.box(-100, -100, 50, 100)]), **options
    )
    assert all(row["shape"].y <= 20 + 1e-6 for row in found.rows(output))
    lawful = found.row("LAWFUL")
    assert 150 * 119.9 <= lawful["area"] == lawful["shape"].area <= 150 * 120


def test_scores_name_the_rules_and_layers_that_a_site_fails():
    sites = points([(0, 0), (350, 100), (0, -190)])
    found = run("scoresites", **ruled(), SITES=sites, MIN_CLEARANCE=50, MAX_REACH=300)
    names = "breaks", "breached", "layer"
    assert [tuple(row[name] for name in names) for row in found.rows("SCORED")] == [
        (None, None, "protected"),
        ("MAX_REACH,AVOID", "schools, river", "protected"),
        ("MIN_CLEARANCE", None, "protected"),
    ]


def test_a_bare_path_to_several_layers_is_warned_of(tmp_path):
    scene, path = scene_a(), tmp_path / "land.gpkg"
    for name, source in (
        ("parks", scene["PROTECTED"]),
        ("homes", scene["DEMAND"]),
        ("woods", scene["PROTECTED"]),
    ):
        saved(source, path, name)
    found = locate(**scene, ALLOWED=str(path))
    assert "read, “parks”. It also holds “woods”." in found.warning("only the first layer")
    assert found.said("Demand points (DEMAND): “demand”, 5 features.")
    assert not any(
        "first layer" in text
        for text in locate(**scene, ALLOWED=f"{path}|layername=woods").log.warnings
    )


def test_a_kml_of_two_folders_is_warned_of(tmp_path):
    def folder(name, x):
        ring = " ".join(
            f"{a},{b}" for a, b in np.array(shapely.box(x, 49, x + 0.1, 50).exterior.coords)
        )
        shape = (
            f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
            "</outerBoundaryIs></Polygon>"
        )
        return f"<Folder><name>{name}</name><Placemark>{shape}</Placemark></Folder>"

    (tmp_path / "a.kml").write_text(
        f"<kml><Document>{folder('west', 14)}{folder('east', 16)}</Document></kml>"
    )
    assert "“east”" in locate(**scene_a() | {"PROTECTED": str(tmp_path / "a.kml")}).warning(
        "only the first"
    )


def test_a_name_that_fits_two_layers_is_refused():
    assert "fits 2 layers" in refusal(**corridor(), AVOID=[river(), river()], SETBACKS="river=1")


@pytest.mark.parametrize("rule", ["SETBACKS", "MIN_CLEARANCE"])
@pytest.mark.parametrize("east", [500_000, 1_002_000])
@pytest.mark.parametrize("length", [0, 90_000])
def test_legal_limits_hold_on_the_plane_and_on_the_ground(rule, east, length):
    """UTM is too small at its middle, and too large far from it. A long line sees many scales."""
    crs, school = "EPSG:32733", shapely.Point(east, 6_222_000)
    ends = [(east + side * length, 6_222_000) for side in (0, 1)]
    shape = shapely.LineString(ends) if length else school
    barred = layer(shape.geom_type, [shape], crs)
    scene = {"DEMAND": points([(east - 40, 6_222_000)], crs), "PROTECTED": barred, rule: 500}
    found = locate("LAWFUL", **scene, AVOID=[barred] * (rule == "SETBACKS"), GOAL=1, MAX_REACH=2000)

    def on_ground(place):
        foot = min(max(place[0], east), east + length), 6_222_000
        return geodesic(*(transformed(end, crs, DEGREES) for end in (place, foot)))

    site = found["X"], found["Y"]
    assert min(on_ground(site), east - site[0]) == approx(500, abs=0.01)
    assert min(map(on_ground, shapely.get_coordinates(found.row("LAWFUL")["shape"]))) > 499.99
    assert not any("breaks" in text for text in found.log.warnings)
