"""Layers meet as the project makes them meet, and lengths are true in odd CRSs too."""

import re

import pytest
import shapely
from pytest import approx
from qgis.core import QgsCoordinateReferenceSystem, QgsDatumTransform, QgsProcessingContext
from running import (
    compass,
    geodesic,
    layer,
    locate,
    points,
    polygons,
    radii,
    refusal,
    rows,
    run,
    scene_a,
    transformed,
    walked,
)

DEGREES = "EPSG:4326"


def homes_in(scene, crs):
    source = scene["DEMAND"].crs()
    places = [transformed(row["shape"].coords[0], source, crs) for row in rows(scene["DEMAND"])]
    return scene | {"DEMAND": points(places, crs)}


def context_of(project):
    context = QgsProcessingContext()
    context.setProject(project)
    return context


@pytest.mark.parametrize("work_crs", [None, "EPSG:27700", "EPSG:32630"])
def test_the_projects_choice_of_datum_shift_is_used(project, work_crs):
    pair = [QgsCoordinateReferenceSystem(crs) for crs in ("EPSG:27700", DEGREES)]
    (way,) = (w for w in QgsDatumTransform.operations(*pair) if "OSGB36 to WGS 84 (4)" in w.name)
    choices = project.transformContext()
    choices.addCoordinateOperation(*pair, way.proj)
    project.setTransformContext(choices)
    scene = homes_in(scene_a("EPSG:27700", 433_650, 344_860), DEGREES)
    found = locate(**scene, WORK_CRS=work_crs, context=context_of(project))
    assert transformed((found["X"], found["Y"]), DEGREES, "EPSG:27700") == approx(
        (433_700, 345_010), abs=0.02
    )


@pytest.mark.parametrize("epoch", [None, 2040.0])
def test_datums_that_differ_but_not_by_way_of_wgs_84(project, epoch):
    crs = QgsCoordinateReferenceSystem("EPSG:9000" if epoch else "EPSG:4283")
    if epoch:
        crs.setCoordinateEpoch(epoch)
    found = locate(
        **homes_in(scene_a("EPSG:7855", 500_000, 6_000_000), crs), context=context_of(project)
    )
    assert transformed((found["X"], found["Y"]), crs, "EPSG:7855") == approx(
        (500_050, 6_000_150), abs=0.02
    )


def test_a_ballpark_shift_is_warned_of():
    bare = QgsCoordinateReferenceSystem.fromProj("+proj=tmerc +lon_0=14 +x_0=500000 +ellps=intl")
    assert "PROTECTED" in locate(**homes_in(scene_a(bare), DEGREES)).warning("ballpark")
    assert not locate(**scene_a(bare)).log.warnings


def test_clarkes_feet_are_converted():
    found = locate(**compass((-61.3, 10.5), DEGREES), WORK_CRS="EPSG:2314")
    assert radii(found) == approx((300, 1000), rel=1e-4)


def test_a_geocentric_crs_is_no_map():
    assert "must be a projected CRS" in refusal(**scene_a(), WORK_CRS="EPSG:4978")
    assert "geocentric" in refusal(**scene_a("EPSG:4978"))


@pytest.mark.parametrize(("y", "error"), [(0, None), (3_396_190 * 1.0472, "100")])
def test_distortion_is_checked_on_mars(y, error):
    # At 60° north, this projection doubles lengths from west to east.
    mars = QgsCoordinateReferenceSystem.fromProj("+proj=eqc +a=3396190 +b=3396190 +units=m")
    walls = polygons([shapely.box(x, y - 9000, x + 100, y + 9000) for x in (-400, 300)], mars)
    found = locate(DEMAND=points([(-50, y), (50, y)], mars), PROTECTED=walls)
    assert re.findall(r"by up to (\d+)", " ".join(found.log.warnings)) == [error] * bool(error)


def test_a_clearance_holds_on_the_ground_far_from_the_middle_of_the_plane():
    west, east = (-170, 62), (-130, 62)
    ridges = [
        shapely.LineString([walked(town, 30_000, b) for b in (90, 270)]) for town in (west, east)
    ]
    scene = {
        "DEMAND": points([west, east], DEGREES),
        "PROTECTED": layer("LineString", ridges, DEGREES),
    }
    found = run("locateseveral", **scene, COUNT=2, GOAL=1, MIN_CLEARANCE=5000)
    outline = shapely.get_coordinates(shapely.segmentize(ridges, 1e-3))
    true = min(
        geodesic(row["shape"].coords[0], p) for row in found.rows("FACILITY") for p in outline
    )
    assert 4999.99 < true < 5060
    assert not any("breaks" in text for text in found.log.warnings)
