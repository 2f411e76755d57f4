"""Every kind of geometry is read for what it covers, or named in the log."""

import pytest
import shapely
from pytest import approx
from running import EVERY_LAYER, corridor, layer, locate, points, polygons, radii, refusal

from pushpull.algorithms.reading import fetching as reading

SOUTH = "(-9000 -300, 9000 -300, 9000 -200, -9000 -200, -9000 -300)"
NORTH = "(-9000 300, 9000 300, 9000 400, -9000 400, -9000 300)"


def lifted(ring, extra):
    return ring.replace(",", f" {extra},").replace(")", f" {extra})")


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        ("MultiPolygon", [f"MULTIPOLYGON (({SOUTH}), ({NORTH}))"]),
        ("PolygonZ", [f"POLYGON Z ({lifted(ring, 77)})" for ring in (SOUTH, NORTH)]),
        ("PolygonM", [f"POLYGON M ({lifted(ring, 77)})" for ring in (SOUTH, NORTH)]),
        ("MultiPolygonZM", [f"MULTIPOLYGON ZM (({lifted(r, '7 8')}))" for r in (SOUTH, NORTH)]),
        ("MultiSurface", [f"MULTISURFACE (CURVEPOLYGON ({SOUTH}), POLYGON ({NORTH}))"]),
        (
            "GeometryCollection",
            [f"GEOMETRYCOLLECTION (POLYGON ({SOUTH}), MULTIPOLYGON (({NORTH})))"],
        ),
        (
            "Polygon",
            [f"POLYGON ({SOUTH})", "POLYGON ((0 300, 0 300, -9 300, 0 400, 9 300, 0 300))"],
        ),
    ],
)
def test_kinds_of_polygon(kind, shapes):
    found = locate(*EVERY_LAYER, **corridor() | {"PROTECTED": layer(kind, shapes)})
    assert radii(found) == approx((50, 250))
    assert not found.log.warnings


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        ("MultiPoint", ["MULTIPOINT ((-30 50), (30 50), (0 40))"]),
        ("PointZM", ["POINT ZM (-30 50 900 1)", "POINT ZM (30 50 -900 2)"]),
        ("GeometryCollection", ["GEOMETRYCOLLECTION (POINT (-30 50), MULTIPOINT ((30 50)))"]),
    ],
)
def test_kinds_of_point(kind, shapes):
    assert radii(locate(**corridor() | {"DEMAND": layer(kind, shapes)})) == approx((30, 250))


def test_curves_keep_their_radius():
    hole = "CIRCULARSTRING (-100 0, 0 100, 100 0, 0 -100, -100 0)"
    moat = layer("CurvePolygon", [f"CURVEPOLYGON (CIRCULARSTRING (-900 0, 900 0, -900 0), {hole})"])
    found = locate(DEMAND=points([(3, 4)]), PROTECTED=moat)
    assert radii(found) == approx((5, 100), abs=0.01)


def test_touching_holes_and_slivers():
    holes = [[(0, 0), (40, -40), (80, 0), (40, 40)], [(0, 0), (-10, 10), (-20, 0), (-10, -10)]]
    land = shapely.Polygon(shapely.box(-99, -99, 99, 99).exterior, holes)
    found = locate(*EVERY_LAYER, DEMAND=points([(40, 0)]), PROTECTED=polygons([land]))
    assert radii(found) == approx((0, 800**0.5), abs=1e-9)
    assert found.rows("COVER_CIRCLE") == []
    slivers = polygons([shapely.box(-6, y, 6, y + 1e-7) for y in (3, -2 - 1e-7)])
    found = locate(*EVERY_LAYER, DEMAND=points([(0, 1)]), PROTECTED=slivers)
    assert radii(found) == approx((0.5, 2.5), abs=1e-12)
    assert sum(row["shape"].area for row in found.rows("PIECES")) == approx(24e-7)


def test_null_and_empty_geometries_are_counted_in_one_warning():
    demand = layer("Point", [None, "POINT (0 100)", "POINT EMPTY"])
    protected = polygons([f"POLYGON ({SOUTH})", None, "MULTIPOLYGON EMPTY", f"POLYGON ({NORTH})"])
    found = locate("CONTACTS", DEMAND=demand, PROTECTED=protected)
    assert "2 features (id 1, 3) with null or empty" in found.warning("DEMAND")
    assert "2 features (id 2, 3) with null or empty" in found.warning("PROTECTED")
    assert sorted(row["source_id"] for row in found.rows("CONTACTS")) == [1, 2, 4]


def test_parts_of_another_kind_are_reported():
    both = f"GEOMETRYCOLLECTION (POLYGON ({SOUTH}), POLYGON ({NORTH}), LINESTRING (0 0, 1 1))"
    found = locate(**corridor() | {"PROTECTED": layer("GeometryCollection", [both])})
    assert "1 feature (id 1)" in found.warning("not polygons")


@pytest.mark.parametrize(
    ("invalid", "covered"),
    [
        ("POLYGON ((0 0, 8 8, 8 0, 0 8, 0 0))", [(1, 4), (7, 4)]),
        ("MULTIPOLYGON (((0 0, 6 0, 6 6, 0 6, 0 0)), ((2 2, 8 2, 8 8, 2 8, 2 2)))", [(4, 4)]),
        ("POLYGON ((0 0, 9 0, 9 9, 2 9, 2 2, 7 2, 7 7, 0 7, 0 0))", [(4, 4), (8, 8), (1, 1)]),
        ("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (6 6, 8 6, 8 8, 6 8, 6 6))", [(1, 1), (7, 7)]),
        ("POLYGON ((0 0, 8 0, 4 0, 0 0))", [(6, 0)]),
        ("MULTIPOLYGON (((0 0, 4 0, 4 4, 0 0)), ((6 0, 9 0, 7 0, 6 0)))", [(3, 1), (8, 0)]),
    ],
    ids=["bow tie", "overlap", "loop", "stray hole", "flat", "flat part"],
)
def test_invalid_polygons_lose_no_ground(invalid, covered):
    protected = polygons(["POLYGON ((50 50, 60 50, 60 60, 50 50))", invalid])
    for place in covered:
        found = locate(*EVERY_LAYER, DEMAND=points([place]), PROTECTED=protected, MAX_REACH=0)
        assert found["R_MINUS"] == 0
        assert "1 feature (id 2)" in found.warning("repaired")


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("DEMAND", lambda: layer("Point", []), "is empty"),
        ("PROTECTED", lambda: polygons([]), "is empty"),
        ("ALLOWED", lambda: polygons([]), "is empty"),
        ("DEMAND", lambda: layer("Point", [None]), "only null or empty"),
        ("DEMAND", lambda: layer("LineString", ["LINESTRING (0 0, 1 1)"]), "run Buffer on them"),
        (
            "DEMAND",
            lambda: polygons(["POLYGON ((0 0, 1 1, 2 2, 0 0))"]),
            "has no area in 1 feature",
        ),
        ("ALLOWED", lambda: layer("LineString", ["LINESTRING (0 0, 1 1)"]), "holds no polygons"),
        ("DEMAND", lambda: layer("None", [None]), "has no geometry"),
        ("DEMAND", lambda: points([(0, 0), (1, float("inf"))]), "not finite numbers in 1 feature"),
        ("DEMAND", lambda: points([(0, 0), (1, float("nan"))]), "(id 2)"),
        (
            "PROTECTED",
            lambda: polygons([shapely.Polygon([(0, 0), (1, float("inf")), (2, 0)])]),
            "not finite",
        ),
    ],
)
def test_a_useless_layer_is_named(name, given, words):
    source = given()
    message = refusal(**corridor() | {name: source})
    assert f"({name}): the layer “{source.name()}”" in message
    assert words in message


@pytest.mark.parametrize(("limit", "most"), [("MOST_FEATURES", 1), ("MOST_VERTICES", 5)])
def test_a_layer_over_the_limit_is_refused(monkeypatch, limit, most):
    monkeypatch.setattr(reading, limit, most)
    assert "over the limit" in refusal(**corridor())
