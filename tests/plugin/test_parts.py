"""Reading, the plane and writing by themselves, without any algorithm."""

import numpy as np
import pytest
import shapely
from pytest import approx
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsVectorLayer,
)
from running import Log, layer, points, rows, walked

from pushpull.algorithms.feedback import Feedback
from pushpull.algorithms.plane.choosing import choose_plane
from pushpull.algorithms.plane.projecting import project
from pushpull.algorithms.plane.transforms import Transforms
from pushpull.algorithms.reading.loading import read_layer
from pushpull.algorithms.reading.numerals import length_readings
from pushpull.algorithms.reading.sources import POINTS, Request
from pushpull.algorithms.reading.taking import take_source
from pushpull.algorithms.writing.checking import check_destinations
from pushpull.algorithms.writing.destinations import Output
from pushpull.algorithms.writing.fields import Field
from pushpull.algorithms.writing.outputs import write_all
from pushpull.algorithms.writing.tables import POINT, points_at, table_of


def read(source, log=None, **how):
    taken = take_source(source, "Wells", QgsProcessingContext())
    return read_layer(Request(taken, POINTS, **how), Feedback(log or Log()))


def test_reading_accounts_for_every_feature():
    log, shapes = Log(), [shapely.MultiPoint([(1, 2), (3, 4)]), None, shapely.MultiPoint([(5, 6)])]
    wells = read(layer("MultiPoint", shapes, depth=["8", "1", "2,5"]), log, positions=(0,))
    assert (wells.shapes.tolist(), wells.ids.tolist()) == ([1 + 2j, 3 + 4j, 5 + 6j], [1, 1, 3])
    assert wells.weights(0).tolist() == [4, 4, 2.5]
    assert "1 feature (id 2 “1”) with null" in log.warnings[0]
    with pytest.raises(QgsProcessingException, match=r"Wells: .* is empty"):
        read(layer("Point", []))


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("500ft", {152.4}),
        ("1 500 m", {1500}),
        ("1,500.5", {1500.5}),
        ("1.500", {1.5, 1500}),
        ("2 nautical miles", {3704}),
        ("1e3", {1000}),
        ("5 furlongs", set()),
    ],
)
def test_lengths(text, metres):
    assert sorted(length_readings(text)) == approx(sorted(metres))


def test_degrees_become_ground_metres_on_a_plane():
    feedback = Feedback(Log())
    wells = read(points([walked((30, 70), 900, bearing) for bearing in (40, 220)], "EPSG:4326"))
    plane = choose_plane(
        [wells], Transforms(QgsCoordinateTransformContext(), feedback.progress), None, ""
    )
    places = project(wells, plane, feedback).shapes
    assert abs(places[0] - places[1]) == approx(1800)
    assert plane.scale(places) == approx(np.ones((2, 2)), abs=1e-6)
    assert plane.to_demand_crs(places) == approx(wells.shapes)


def test_writing_puts_tables_and_pages_in_place(tmp_path):
    feedback, kind = Feedback(Log()), QgsProcessing.SourceType.TypeVectorPoint
    outputs = [
        Output("A", "A", "A", str(tmp_path / "a.shp"), None, kind),
        Output("B", "B", "B", str(tmp_path / "b.html")),
    ]
    crs, columns = (
        QgsCoordinateReferenceSystem("EPSG:32633"),
        {Field("n", float, ""): [np.inf, 2.5]},
    )
    table = table_of("A", POINT, crs, points_at(np.array([1j, 2])), columns)
    destinations = check_destinations(outputs, [], [], feedback)
    results = write_all(
        destinations, [table], {"B": "text"}, [], str, QgsProcessingContext(), feedback
    )
    assert [row["n"] for row in rows(QgsVectorLayer(results["A"]))] == [None, 2.5]
    assert (tmp_path / "b.html").read_text() == "text"
