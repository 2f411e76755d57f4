"""Layers to run the algorithms on, and what comes back."""

import math
import sqlite3
from contextlib import closing
from html.parser import HTMLParser
from pathlib import Path

import pytest
import shapely
from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDistanceArea,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

EXAMPLES = Path(__file__).parents[2] / "examples"
HOMES, RESERVES, PARCELS, SHORTLIST = (
    str(EXAMPLES / f"{name}.geojson") for name in ("homes", "reserves", "parcels", "shortlist")
)
EVERY_LAYER = ("COVER_CIRCLE", "CLEAR_CIRCLE", "CANDIDATES", "CONTACTS", "ZONE", "PIECES")
MAIN_LAYER = {"tradeoff": "SITES", "scoresites": "SCORED", "findland": "LAND"}


def layer(kind, shapes, crs="", title="test", /, **columns):
    """A scratch layer from WKT or shapely geometries; None is a null geometry."""
    types = {str: "string", int: "long", float: "double"}
    fields = "".join(f"&field={key}:{types[type(values[0])]}" for key, values in columns.items())
    made = QgsVectorLayer(f"{kind}?index=no{fields}", title, "memory")
    made.setCrs(QgsCoordinateReferenceSystem(crs))
    for row, shape in enumerate(shapes):
        feature = QgsFeature(made.fields())
        feature.setAttributes([values[row] for values in columns.values()])
        geometry = QgsGeometry.fromWkt(shape) if isinstance(shape, str) else QgsGeometry()
        if isinstance(shape, shapely.Geometry):
            geometry.fromWkb(shape.wkb)
        feature.setGeometry(geometry)
        assert made.dataProvider().addFeature(feature)
    return made


def points(places, crs="", **columns):
    return layer("Point", shapely.points(places), crs, "demand", **columns)


def polygons(shapes, crs=""):
    return layer("MultiPolygon", shapes, crs, "protected")


def scene_a(crs="EPSG:32633", x=500_000, y=5_500_000):
    """Five homes among four squares: the site is (50, 150) from the offset, with r− = 1350."""
    homes = [(-300, -200), (400, -100), (50, 450), (0, 0), (120, 80)]
    centres = [(1500, 0), (-1400, 200), (0, 1600), (100, -1300)]
    squares = [shapely.box(x + a - 100, y + b - 100, x + a + 100, y + b + 100) for a, b in centres]
    demand = points([(x + a, y + b) for a, b in homes], crs, name=list("abcde"))
    return {"DEMAND": demand, "PROTECTED": polygons(squares, crs)}


def saved(source, path, table=None):
    """As a file or, with `table`, as one more layer in it."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = (
        QgsVectorFileWriter.driverForExtension(path.suffix),
        table or "",
    )
    if table and path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    context = QgsProject.instance().transformContext()
    assert QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), context, options)[0] == 0
    return f"{path}|layername={table}" if table else str(path)


def sql(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


def being_edited(project, uri, provider="ogr"):
    """The layer, in the project, with a change of its first name that is not yet saved."""
    edited = project.addMapLayer(QgsVectorLayer(uri, "survey", provider))
    assert edited.startEditing()
    first = next(edited.getFeatures())
    assert edited.changeAttributeValue(first.id(), edited.fields().indexOf("name"), "new")
    return edited


def corridor():
    """One point between two long walls: the site is (0, 50), with r+ = 50 and r− = 250."""
    walls = shapely.box(-9000, 300, 9000, 400), shapely.box(-9000, -300, 9000, -200)
    return {"DEMAND": points([(0, 100)]), "PROTECTED": polygons(walls)}


def transformed(place, source, target):
    ends = map(QgsCoordinateReferenceSystem, (source, target))
    moved = QgsCoordinateTransform(*ends, QgsProject.instance()).transform(*place)
    return moved.x(), moved.y()


def _ruler():
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(
        QgsCoordinateReferenceSystem("EPSG:4326"), QgsProject.instance().transformContext()
    )
    ruler.setEllipsoid("EPSG:7030")
    return ruler


def geodesic(start, end):
    return _ruler().measureLine(QgsPointXY(*start), QgsPointXY(*end))


def walked(centre, metres, bearing, crs="EPSG:4326"):
    """The place so far from a longitude and latitude, on the ellipsoid."""
    place = _ruler().computeSpheroidProject(QgsPointXY(*centre), metres, math.radians(bearing))
    return transformed(((place.x() + 180) % 360 - 180, place.y()), "EPSG:4326", crs)


def compass(centre, crs, protected_crs=None, size=1000):
    """Demand at 0.3 × size all round the centre and four tips at `size`: the centre is the site."""
    protected_crs = protected_crs or crs
    demand = [walked(centre, 0.3 * size, bearing, crs) for bearing in (10, 130, 250)]
    corners = (1, 0), (1.2, 4), (1.2, -4)
    tips = [
        shapely.Polygon([walked(centre, k * size, b + turn, protected_crs) for k, turn in corners])
        for b in (45, 135, 225, 315)
    ]
    return {"DEMAND": points(demand, crs), "PROTECTED": polygons(tips, protected_crs)}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatal=False):
        self.errors.append(text)


class Outcome(dict):
    """The results of `processing.run`, with its log."""

    def layer(self, output):
        found = self[output]
        return QgsVectorLayer(found, output, "ogr") if isinstance(found, str) else found

    def rows(self, output):
        return rows(self.layer(output))

    def row(self, output):
        (only,) = self.rows(output)
        return only

    def warning(self, words):
        (only,) = (text for text in self.log.warnings if words in text)
        return only

    def said(self, words):
        return any(words in text for text in self.log.infos)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text, self.rows = [], set(), "", []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.text += data
        if self.tags[-1:] in (["td"], ["th"]) and data.strip():
            self.rows[-1].append(data)


def rows(source):
    """Attributes by name, and the geometry as `shape`."""
    names, found = source.fields().names(), []
    for feature in source.getFeatures():
        values = [None if value == NULL else value for value in feature.attributes()]
        wkb = feature.geometry().asWkb().data()
        shape = shapely.from_wkb(wkb) if wkb else None
        found.append(dict(zip(names, values, strict=True)) | {"shape": shape})
    return found


def run(algorithm, *outputs, context=None, log=None, **parameters):
    """The main layer and the named `outputs` are written as scratch layers."""
    from qgis import processing

    scratch = dict.fromkeys([MAIN_LAYER.get(algorithm, "FACILITY"), *outputs], "TEMPORARY_OUTPUT")
    log = log or Log()
    name = f"pushpull:{algorithm}"
    outcome = Outcome(processing.run(name, scratch | parameters, feedback=log, context=context))
    outcome.log = log
    return outcome


def locate(*outputs, **parameters):
    return run("locate", *outputs, **parameters)


def refusal(algorithm="locate", *outputs, **parameters):
    """The message of a run that must fail."""
    with pytest.raises(QgsProcessingException) as caught:
        run(algorithm, *outputs, **parameters)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


def radii(outcome):
    return outcome["R_PLUS"], outcome["R_MINUS"]


def appending(destination):
    mapping = QgsRemappingSinkDefinition()
    mapping.setFieldMap({"name": QgsProperty.fromField("status")})
    sink = QgsProcessingOutputLayerDefinition(destination)
    sink.setRemappingDefinition(mapping)
    return sink
