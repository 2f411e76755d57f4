"""Builders of parameters with help, and the parameters that all algorithms share."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterDistance,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsUnitTypes,
)

from .display.text import tr

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon

TERMS = (
    "<p><b>Reach</b> (r+) is the distance from a site to its farthest demand point. "
    "<b>Clearance</b> (r−) is the distance to the nearest protected land, 0 inside it. "
    "The <b>margin</b> is r−² − r+²: the larger, the better.</p>"
)
UNITS = (
    "<p>Lengths are ground metres and margins are m², in whatever CRS the layers come "
    "(map units if they have none).</p>"
)


def explained(definition: Any, explanation: str) -> Any:
    definition.setHelp(tr(explanation))
    return definition


def advanced(definition: Any) -> Any:
    definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def source(name: str, label: str, kind: Any, explanation: str, optional: bool = False) -> Any:
    definition = QgsProcessingParameterFeatureSource(name, tr(label), [kind], optional=optional)
    return explained(definition, explanation)


def sink(
    name: str, label: str, kind: Any, explanation: str, optional: bool = True, on: bool = True
) -> Any:
    definition = QgsProcessingParameterFeatureSink(name, tr(label), kind, None, optional, on)
    return explained(definition, explanation)


def length(name: str, label: str, explanation: str, default: float | None = None) -> Any:
    # With no parent layer, the dialog's unit chooser converts to the default unit.
    definition = QgsProcessingParameterDistance(name, tr(label), default, optional=True, minValue=0)
    definition.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    definition.setMetadata({"widget_wrapper": {"decimals": 3}})
    return explained(definition, explanation)


def whole(name: str, label: str, explanation: str, default: int | None, least: int) -> Any:
    kind = QgsProcessingParameterNumber.Type.Integer
    definition = QgsProcessingParameterNumber(
        name, tr(label), kind, default, default is None, least
    )
    return explained(definition, explanation)


def scene() -> list[Any]:
    return [
        source(
            "DEMAND",
            "Demand points",
            POINTS,
            "The places to serve, such as homes or villages. All of them must be reached.",
        ),
        source(
            "PROTECTED",
            "Protected polygons",
            POLYGONS,
            "The land to keep away from, such as reserves or school grounds. Polygons may "
            "overlap and have holes. Invalid ones are repaired and named in the log.",
        ),
    ]


def rules() -> list[Any]:
    work_crs = explained(
        QgsProcessingParameterCrs("WORK_CRS", tr("CRS to measure in"), optional=True),
        "A projected CRS for all distances. Left empty, it is the demand layer's CRS if that is "
        "true to 0.5% over the data, and otherwise a projection centred on the data.",
    )
    return [
        source(
            "ALLOWED",
            "Allowed land",
            POLYGONS,
            "A facility must stand in one of these polygons, such as parcels for sale. "
            "Leave it empty to allow any place.",
            optional=True,
        ),
        length(
            "MIN_CLEARANCE",
            "Minimum clearance",
            "A facility must be at least this far from all protected land. Metres in scripts.",
            default=0,
        ),
        length(
            "MAX_REACH",
            "Maximum reach",
            "No demand point may be farther than this from its facility. Metres in scripts.",
        ),
        advanced(work_crs),
    ]


def circles() -> list[Any]:
    return [
        sink(
            "COVER_CIRCLE",
            "Cover circle",
            POLYGONS,
            "The circle of the reach round a facility. It holds all the demand that it serves.",
        ),
        sink(
            "CLEAR_CIRCLE",
            "Clear circle",
            POLYGONS,
            "The circle of the clearance round a facility. It holds no protected land.",
        ),
    ]
