"""Builders of parameters with help, and the parameters that the algorithms share.

One that has a default is optional, as a saved model is invalid without all the mandatory ones.
"""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsUnitTypes,
)
from qgis.core import QgsProcessingOutputDefinition as OutputValue
from qgis.core import QgsProcessingParameterDefinition as Definition

from ..text import tr
from .given import ENTRIES
from .goals import GOALS

POINTS = QgsProcessing.SourceType.TypeVectorPoint
TABLE = QgsProcessing.SourceType.TypeVector
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
RASTERS = QgsProcessing.SourceType.TypeRaster
ANY_GEOMETRY = QgsProcessing.SourceType.TypeVectorAnyGeometry

WIDGET_BEFORE = 34500  # the first QGIS that our widget was not run on; 4.4 would not load it

TERMS = tr(
    "<b>Reach</b> (r+) is the distance from a site to the farthest demand point that it covers. "
    "<b>Clearance</b> (r−) is the distance to the nearest protected feature, 0 inside one. "
    "The <b>margin</b> is r−² − r+²: the larger, the better."
)
UNITS = tr(
    "Lengths are ground metres in whatever CRS the layers come, or map units if they have none."
)


def paragraphs(first: str, *others: str, terms: bool) -> str:
    return "".join(f"<p>{text}</p>" for text in (first, *[TERMS] * terms, *others, UNITS))


def explained(definition: Definition, explanation: str) -> Definition:
    definition.setHelp(explanation)
    return definition


def advanced(definition: Definition) -> Definition:
    definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


def source(
    name: str,
    label: str,
    explanation: str,
    *kinds: QgsProcessing.SourceType,
    optional: bool = False,
) -> Definition:
    return explained(
        QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional), explanation
    )


def layers(
    name: str, label: str, explanation: str, kind: QgsProcessing.SourceType = ANY_GEOMETRY
) -> Definition:
    return explained(
        QgsProcessingParameterMultipleLayers(name, label, kind, optional=True), explanation
    )


def sink(
    name: str,
    label: str,
    kind: QgsProcessing.SourceType,
    explanation: str,
    optional: bool = True,
    on: bool = True,
) -> Definition:
    return explained(
        QgsProcessingParameterFeatureSink(name, label, kind, None, optional, on), explanation
    )


def text(name: str, label: str, explanation: str) -> Definition:
    return explained(QgsProcessingParameterString(name, label, optional=True), explanation)


def entries(name: str, label: str, explanation: str) -> Definition:
    """A text with an entry for each layer of another parameter."""
    definition = text(name, label, explanation)
    if Qgis.QGIS_VERSION_INT < WIDGET_BEFORE:
        wrapper = f"{__package__.rpartition('.')[0]}.desktop.pairing.PairsWrapper"
        definition.setMetadata({"widget_wrapper": {"class": wrapper, "layers": ENTRIES[name]}})
    return definition


def values(**labels: str) -> list[OutputValue]:
    """The single values for models."""
    kinds = {"STATUS": QgsProcessingOutputString, "PROVED": QgsProcessingOutputBoolean}
    return [
        kinds.get(name, QgsProcessingOutputNumber)(name, label) for name, label in labels.items()
    ]


def length(name: str, label: str, explanation: str, default: float | None = None) -> Definition:
    # With no parent layer, the dialog's unit chooser converts to the default unit.
    definition = QgsProcessingParameterDistance(name, label, default, optional=True, minValue=0)
    definition.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    definition.setMetadata({"widget_wrapper": {"decimals": 3}})
    return explained(definition, explanation)


def whole(name: str, label: str, explanation: str, default: int | None, least: int) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Integer
    return explained(
        QgsProcessingParameterNumber(name, label, kind, default, True, least), explanation
    )


def decimal(
    name: str, label: str, explanation: str, default: float | None, *limits: float
) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Double
    definition = QgsProcessingParameterNumber(name, label, kind, default, True, *limits)
    definition.setMetadata({"widget_wrapper": {"decimals": 2}})
    return explained(definition, explanation)


def field(name: str, label: str, explanation: str, of: str = "DEMAND") -> Definition:
    kind = QgsProcessingParameterField.DataType.Any  # numbers often come as text
    return explained(
        QgsProcessingParameterField(name, label, None, of, kind, optional=True), explanation
    )


def scene() -> list[Definition]:
    return [
        source(
            "DEMAND",
            tr("Demand points, or polygons"),
            tr(
                "The places to serve: points such as homes, or polygons such as a town or its "
                "census tracts."
            ),
            POINTS,
            POLYGONS,
        ),
        source(
            "PROTECTED",
            tr("Protected features"),
            tr(
                "Polygons, lines or points that push the site away, such as reserves. Invalid "
                "polygons are repaired and named in the log. Without any, the best site is that of "
                "shortest reach."
            ),
            ANY_GEOMETRY,
            optional=True,
        ),
        advanced(
            layers(
                "ALSO_PROTECTED",
                tr("More protected layers"),
                tr(
                    "They push the site away and count in the clearance, as the protected "
                    "features do."
                ),
            )
        ),
    ]


def aim(goals: int, default: int = 0, suggested: int | None = None) -> list[Definition]:
    """With the first so many goals to choose from, if any. The dialog may suggest another."""
    goal = QgsProcessingParameterEnum(
        "GOAL", tr("Goal"), [goal.title for goal in GOALS[:goals]], False, default, True
    )
    if suggested is not None:
        goal.setGuiDefaultValueOverride(suggested)
    explained(
        goal,
        tr("What makes a site best. Ties go to the shorter reach, then the greater clearance."),
    )
    weights = field(
        "WEIGHT_FIELD",
        tr("Weight field"),
        tr(
            "A number for each demand feature, such as its population. Without it, a point counts "
            "1 and a polygon its area."
        ),
    )
    share = decimal(
        "COVER_PERCENT",
        tr("Share to cover (%)"),
        tr(
            "The reach is the least radius that holds this share of the weight. The site and "
            "who is left out are chosen together."
        ),
        100,
        0.01,
        100,
    )
    return [goal] * (goals > 0) + [weights, share]


def work_crs() -> Definition:
    definition = QgsProcessingParameterCrs("WORK_CRS", tr("CRS to measure in"), optional=True)
    explanation = tr(
        "A projected CRS for all distances. Left empty, it is the demand layer's CRS if that is "
        "true to 0.5% over the data, and otherwise a projection centred on the data."
    )
    return advanced(explained(definition, explanation))


def circles() -> list[Definition]:
    return [
        sink(
            "COVER_CIRCLE",
            tr("Cover circle"),
            POLYGONS,
            tr("The circle of the reach round a facility. It holds all the demand that it serves."),
        ),
        sink(
            "CLEAR_CIRCLE",
            tr("Clear circle"),
            POLYGONS,
            tr("The circle of the clearance round a facility. It holds no protected feature."),
        ),
    ]


def lawful_land() -> Definition:
    return sink(
        "LAWFUL", tr("Lawful land"), POLYGONS, tr("The land that obeys every rule."), on=False
    )


def left_out() -> Definition:
    return sink(
        "LEFT_OUT",
        tr("Demand left out"),
        ANY_GEOMETRY,
        tr("The points, or the parts of polygons, beyond the reach, with their attributes."),
        on=False,
    )


def report() -> list[Definition]:
    title = text("TITLE", tr("Title of the report"), tr("Such as the name of the scheme."))
    page = QgsProcessingParameterFileDestination(
        "REPORT", tr("Report"), tr("HTML files (*.html)"), optional=True
    )
    explanation = tr(
        "The decision on one page, with a map, and an appendix. For any web browser and for "
        "printing."
    )
    return [advanced(title), explained(page, explanation)]
