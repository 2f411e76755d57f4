"""Radii are ground metres, and results draw properly, in whatever CRS the layers come."""

import numpy as np
import pytest
import shapely
from pytest import approx
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsUnitTypes, QgsVectorLayer
from running import (
    EVERY_LAYER,
    compass,
    geodesic,
    locate,
    points,
    polygons,
    radii,
    refusal,
    rows,
    transformed,
    walked,
)

DEGREES, OSLO = "EPSG:4326", (10.7, 59.9)
WORLD = f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg|layername=countries"


@pytest.mark.parametrize(
    ("centre", "crs", "protected_crs", "plane", "accuracy"),
    [
        (OSLO, "EPSG:32632", None, "demand layer's CRS, EPSG:32632", 5e-4),
        ((-74, 40.7), "EPSG:2263", None, "EPSG:2263, converted to metres", 1e-4),
        (OSLO, DEGREES, None, "local projection", 1e-6),
        (OSLO, "EPSG:3857", None, "local projection", 1e-6),
        ((10, 0.1), "EPSG:3857", None, "local projection", 1e-6),
        ((30, 40), "EPSG:32632", None, "local projection", 1e-6),
        (OSLO, "EPSG:32632", DEGREES, "EPSG:32632", 5e-4),
        (OSLO, DEGREES, "EPSG:3035", "local projection", 1e-5),
        ((-1.5, 53), "EPSG:4277", "EPSG:27700", "local projection", 1e-4),
        ((2.3, 48.8), "EPSG:4807", None, "local projection", 1e-4),
        ((179.999, -17), DEGREES, None, "local projection", 1e-6),
        ((-179.999, -17), "EPSG:3857", DEGREES, "local projection", 1e-6),
        ((0, -89.9), "EPSG:3031", None, "local projection", 1e-6),
    ],
)
def test_radii_are_ground_metres(centre, crs, protected_crs, plane, accuracy):
    scene = compass(centre, crs, protected_crs)
    found = locate(*EVERY_LAYER, **scene)
    assert radii(found) == approx((300, 1000), rel=accuracy)
    assert geodesic(transformed((found["X"], found["Y"]), crs, DEGREES), centre) < 0.05
    assert found.said(plane)
    assert not found.log.warnings
    assert {found.layer(output).crs().authid() for output in EVERY_LAYER} == {crs}
    demand = [row["shape"] for row in rows(scene["DEMAND"])]
    assert shapely.contains(found.row("COVER_CIRCLE")["shape"], demand).all()
    if protected_crs is None:
        protected = [row["shape"] for row in rows(scene["PROTECTED"])]
        assert not shapely.intersects(found.row("CLEAR_CIRCLE")["shape"], protected).any()


def test_a_twenty_metre_site_in_degrees():
    assert radii(locate(**compass(OSLO, DEGREES, size=10))) == approx((3, 10), abs=1e-4)


def test_results_across_180_are_cut_there():
    found = locate(*EVERY_LAYER, **compass((179.999, -17), DEGREES))
    circle = found.row("CLEAR_CIRCLE")["shape"]
    assert (len(circle.geoms), circle.bounds[::2], circle.is_valid) == (2, (-180, 180), True)
    assert circle.area == approx(np.pi * (1000 / 110_670) * (1000 / 106_486), rel=2e-3)
    assert max(row["shape"].length for row in found.rows("CONTACTS")) < 0.01


def test_longitudes_from_0_to_360_stay_so():
    def shifted(source):
        shapes = [row["shape"] for row in rows(source)]
        return shapely.transform(shapes, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))

    scene = compass((-179.999, -17), DEGREES)
    found = locate(
        "CLEAR_CIRCLE",
        DEMAND=points(shapely.get_coordinates(shifted(scene["DEMAND"])), DEGREES),
        PROTECTED=polygons(shifted(scene["PROTECTED"]), DEGREES),
    )
    assert (found["X"], *radii(found)) == approx((180.001, 300, 1000), rel=1e-6)
    assert found.row("CLEAR_CIRCLE")["shape"].geom_type == "Polygon"


def test_a_circle_round_the_pole_holds_the_pole():
    found = locate("CLEAR_CIRCLE", **compass((20, 89.99), DEGREES, "EPSG:3413", size=5000))
    assert radii(found) == approx((1500, 5000), rel=1e-5)
    circle = found.row("CLEAR_CIRCLE")["shape"]
    assert circle.is_valid
    assert shapely.intersects(circle, shapely.points([(-160, 89.99), (0, 90), (20, 89.95)])).all()
    assert not circle.intersects(shapely.Point(-160, 89.95))


def test_the_project_changes_nothing(project):
    from processing.tools.dataobjects import createContext

    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    project.setEllipsoid("PARAMETER:3396190:3376200")
    project.setDistanceUnits(QgsUnitTypes.DistanceUnit.DistanceFeet)
    found = locate(**compass(OSLO, DEGREES), MAX_REACH=301, context=createContext())
    assert radii(found) == approx((300, 1000))
    assert not found.log.warnings


def test_work_crs_overrides_the_choice():
    found = locate(**compass((10, 60), DEGREES), WORK_CRS="EPSG:3857")
    assert radii(found) == approx((600, 2000), rel=5e-3)
    assert found.warning("CRS to measure in (WORK_CRS) does not suit")
    assert "must be a projected CRS" in refusal(**compass(OSLO, DEGREES), WORK_CRS=DEGREES)


@pytest.mark.parametrize("bare", ["DEMAND", "PROTECTED"])
def test_a_layer_without_a_crs_shares_the_other(bare):
    scene = compass(OSLO, DEGREES)
    scene[bare].setCrs(QgsCoordinateReferenceSystem())
    found = locate(**scene)
    assert radii(found) == approx((300, 1000))
    assert bare in found.warning("has no CRS, and is taken to share EPSG:4326")


@pytest.mark.parametrize("wrong", ["DEMAND", "PROTECTED"])
def test_impossible_coordinates_are_refused(wrong):
    scene = compass(OSLO, "EPSG:32632")
    scene[wrong].setCrs(QgsCoordinateReferenceSystem(DEGREES))
    message = refusal(**scene)
    assert wrong in message
    assert "impossible in its CRS, EPSG:4326" in message


def test_impossible_projected_coordinates_are_refused():
    demand = points([(5e8, 6e9), (5e5, 6e6)], "EPSG:32632")
    assert "impossible" in refusal(**compass(OSLO, "EPSG:32632") | {"DEMAND": demand})


def test_a_large_scene_is_centred_on_its_site():
    scene = compass((20, 10), DEGREES, size=4e6)
    lone = walked((20, 10), 1.5e6, 80)
    found = locate(**scene | {"DEMAND": points([lone], DEGREES)})
    site = found["X"], found["Y"]
    corners = shapely.get_coordinates([row["shape"] for row in rows(scene["PROTECTED"])])
    true = geodesic(site, lone), min(geodesic(site, corner) for corner in corners)
    assert radii(found) == approx(true, rel=2e-4)


def test_long_edges_follow_their_parallels():
    belts = polygons([shapely.box(-40, 61, 60, 65), shapely.box(-40, 55, 60, 59)], DEGREES)
    found = locate(DEMAND=points([(10, 60)], DEGREES), PROTECTED=belts, MAX_REACH=0)
    assert found["R_MINUS"] == approx(geodesic((10, 60), (10, 59)), rel=1e-6)


@pytest.mark.parametrize(
    "far",
    [
        shapely.box(-180, -90, 180, -70),
        shapely.box(-180, 85, 180, 90),
        shapely.box(-175, -65, -165, -55),
        shapely.box(-180, -10, 180, 10),
        shapely.MultiPolygon([shapely.box(170, 55, 180, 65), shapely.box(-180, 55, -170, 65)]),
        shapely.Polygon([(170, 55), (-170, 55), (-170, 65), (170, 65)]),
    ],
    ids=["south pole", "north pole", "antipode", "belt", "cut at 180", "across 180"],
)
@pytest.mark.parametrize("crs", [DEGREES, "EPSG:32632"])
def test_far_polygons_do_not_swallow_the_map(far, crs):
    scene = compass(OSLO, crs, DEGREES)
    near = [row["shape"] for row in rows(scene["PROTECTED"])]
    found = locate(*EVERY_LAYER, **scene | {"PROTECTED": polygons([*near, far], DEGREES)})
    assert radii(found) == approx((300, 1000), rel=5e-4)


@pytest.mark.parametrize(
    ("place", "around", "nearest"),
    [
        ((30, -88), shapely.box(-180, -90, 180, -70), None),
        ((30, -69), shapely.box(-180, -90, 180, -70), (30, -70)),
        ((179, 60), shapely.Polygon([(170, 55), (-170, 55), (-170, 65), (170, 65)]), None),
        ((10, 60), shapely.box(-180, -90, 180, 90), None),
        ((10, 60), shapely.box(-180, -90, 180, 90) - shapely.box(0, 59, 20, 70), (10, 59)),
    ],
)
def test_huge_polygons_do_not_vanish(place, around, nearest):
    scene = {"DEMAND": points([place], DEGREES), "PROTECTED": polygons([around], DEGREES)}
    found = locate(**scene, MAX_REACH=0)
    assert found["R_MINUS"] == approx(geodesic(place, nearest or place), rel=1e-6)


@pytest.mark.parametrize("sea", [(3, 56), (179.9, -18), (-30, 89), (172, -40), (-45, -72)], ids=str)
def test_the_world_map_with_local_demand(sea):
    demand = [walked(sea, 20_000, bearing) for bearing in (0, 120, 240)]
    found = locate("CLEAR_CIRCLE", DEMAND=points(demand, DEGREES), PROTECTED=WORLD, MAX_REACH=5e4)
    site = found["X"], found["Y"]
    land = shapely.get_parts([row["shape"] for row in rows(QgsVectorLayer(WORLD))])
    south, north = max(sea[1] - 9, -90), min(sea[1] + 9, 90)
    band = shapely.get_coordinates(shapely.clip_by_rect(land, -181, south, 181, north))
    lon, lat = np.radians(band - [site[0], 0]).T
    here = np.radians(site[1])
    nearness = np.sin(lat) * np.sin(here) + np.cos(lat) * np.cos(here) * np.cos(lon)
    to_a_vertex = min(geodesic(site, vertex) for vertex in band[np.argsort(-nearness)[:50]])
    assert found["R_PLUS"] == approx(max(geodesic(site, point) for point in demand), rel=1e-4)
    assert found["R_MINUS"] == approx(to_a_vertex, rel=2e-3)
    assert not shapely.intersects(found.row("CLEAR_CIRCLE")["shape"], land).any()


def test_a_scratch_output_has_no_crs_if_the_layers_have_none():
    assert not locate(DEMAND=points([(0, 0), (9, 9)])).layer("FACILITY").crs().isValid()
