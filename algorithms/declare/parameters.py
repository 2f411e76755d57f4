"""Builders of Processing's parameter definitions, each with its help.

A parameter that has a default is optional, as a saved model is invalid unless it has all the
mandatory ones.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsUnitTypes,
)
from qgis.core import QgsProcessingOutputDefinition as OutputValue
from qgis.core import QgsProcessingParameterDefinition as Definition

POINTS = QgsProcessing.SourceType.TypeVectorPoint
TABLE = QgsProcessing.SourceType.TypeVector
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
RASTERS = QgsProcessing.SourceType.TypeRaster
ANY_GEOMETRY = QgsProcessing.SourceType.TypeVectorAnyGeometry

AFTER_TOPIC = " › "  # between a topic and the rest of a label
WIDGET_BEFORE = 34500  # the first QGIS that our widget was not run on; 4.4 would not load it


def explained(definition: Definition, explanation: str) -> Definition:
    definition.setHelp(explanation)
    return definition


def advanced(definition: Definition) -> Definition:
    definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


def on_topic(topic: str, definitions: Iterable[Definition]) -> list[Definition]:
    """Makes them advanced. Their labels start with the topic, as QGIS's dialog has no headings."""
    listed = [advanced(definition) for definition in definitions]
    for definition in listed:
        definition.setDescription(f"{topic}{AFTER_TOPIC}{definition.description()}")
    return listed


def title_of(definition: Definition) -> str:
    """The dialog's words for a parameter, without its topic, its examples and its unit."""
    _, _, label = definition.description().rpartition(AFTER_TOPIC)
    return label.split(",")[0].removesuffix(" (%)")


def unit_of(definition: Definition) -> str:
    """Of a number that is no length, if it has a fixed one."""
    return definition.metadata().get("unit", "")


def source(
    name: str,
    label: str,
    explanation: str,
    *kinds: QgsProcessing.SourceType,
    optional: bool = False,
) -> Definition:
    """One vector layer, of any of these kinds of geometry."""
    definition = QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)
    return explained(definition, explanation)


def layers(
    name: str, label: str, explanation: str, kind: QgsProcessing.SourceType = ANY_GEOMETRY
) -> Definition:
    """Any number of layers."""
    definition = QgsProcessingParameterMultipleLayers(name, label, kind, optional=True)
    return explained(definition, explanation)


def field(name: str, label: str, explanation: str, of: str = "DEMAND") -> Definition:
    """A field of the layer in the parameter `of`."""
    kind = QgsProcessingParameterField.DataType.Any  # numbers often come as text
    definition = QgsProcessingParameterField(name, label, None, of, kind, optional=True)
    return explained(definition, explanation)


def choice(name: str, label: str, explanation: str, options: list[str], default: int) -> Definition:
    definition = QgsProcessingParameterEnum(
        name, label, options, defaultValue=default, optional=True
    )
    return explained(definition, explanation)


def string(name: str, label: str, explanation: str) -> Definition:
    return explained(QgsProcessingParameterString(name, label, optional=True), explanation)


def entries(name: str, label: str, explanation: str, of: str) -> Definition:
    """A text with an entry for each layer in the parameter `of`, such as its setback."""
    definition = string(name, label, explanation)
    if Qgis.QGIS_VERSION_INT < WIDGET_BEFORE:
        # Processing imports the widget by this name, and only when it opens a dialog.
        algorithms = __package__.rpartition(".")[0]
        widget = f"{algorithms}.desktop.pairing.PairsWrapper"
        definition.setMetadata({"widget_wrapper": {"class": widget, "layers": of}})
    return definition


def distance(name: str, label: str, explanation: str, default: float | None = None) -> Definition:
    """A length in metres."""
    # With no parent layer, the dialog's unit chooser converts to the default unit.
    definition = QgsProcessingParameterDistance(name, label, default, optional=True, minValue=0)
    definition.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    definition.setMetadata({"widget_wrapper": {"decimals": 3}})
    return explained(definition, explanation)


def integer(
    name: str, label: str, explanation: str, *, default: int | None, least: int
) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Integer
    definition = QgsProcessingParameterNumber(
        name, label, kind, default, optional=True, minValue=least
    )
    return explained(definition, explanation)


def number(
    name: str,
    label: str,
    explanation: str,
    *,
    default: float | None,
    least: float,
    most: float = sys.float_info.max,
    unit: str = "",
) -> Definition:
    kind = QgsProcessingParameterNumber.Type.Double
    definition = QgsProcessingParameterNumber(
        name, label, kind, default, optional=True, minValue=least, maxValue=most
    )
    definition.setMetadata({"widget_wrapper": {"decimals": 2}, "unit": unit})
    return explained(definition, explanation)


def sink(
    name: str,
    label: str,
    kind: QgsProcessing.SourceType,
    explanation: str,
    optional: bool = True,
    by_default: bool = True,
) -> Definition:
    """An output layer. The dialog opens with it switched on if it is made `by_default`."""
    definition = QgsProcessingParameterFeatureSink(
        name, label, kind, optional=optional, createByDefault=by_default
    )
    return explained(definition, explanation)


def values(**labels: str) -> list[OutputValue]:
    """The single values that a run returns for models. All but two are numbers."""
    kinds = {"STATUS": QgsProcessingOutputString, "PROVED": QgsProcessingOutputBoolean}
    return [
        kinds.get(name, QgsProcessingOutputNumber)(name, label) for name, label in labels.items()
    ]
