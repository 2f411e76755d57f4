"""The input layers, taken on the main thread in a form that is safe on any other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ..display.text import counted, label_of, listed, text_of
from .diagnosis import why_unreadable

MOST_NAMED = 10


@dataclass(frozen=True)
class Source:
    parameter: str
    role: str  # the parameter's label
    name: str
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    wkb_type: Any
    count: int
    features: Callable[[QgsFeatureRequest], QgsFeatureIterator]
    layer_id: str
    origins: tuple[tuple[str, str], ...]  # its provider and URI, then those of joined layers
    by_path: bool  # whether it was given as text, and not as a layer
    limits: tuple[str, ...]  # why it is not just what is stored: a filter, say
    display: str  # the expression that names a feature

    @property
    def label(self) -> str:
        return f"{self.role}: the layer “{self.name}”"

    def error(self, problem: str) -> QgsProcessingException:
        return QgsProcessingException(f"{self.label} {problem}")

    def feature(self, fid: int) -> QgsFeature:
        return next(self.features(QgsFeatureRequest(int(fid))), QgsFeature(self.fields))

    def title(self, fid: int) -> str | None:
        """By the layer's display field, unless that is only a number."""
        if not self.display:
            return None
        context = QgsExpressionContext()
        context.setFeature(self.feature(fid))
        context.setFields(self.fields)
        value = QgsExpression(self.display).evaluate(context)
        return (
            None
            if is_null(value) or isinstance(value, (int, float)) or value in ("", "Autogenerate")
            else text_of(value)[:80]
        )

    def name_of(self, fid: int) -> str:
        title = self.title(fid)
        return f"feature {fid}" if title is None else f"“{title}” (feature {fid})"

    def names_of(self, ids: Any) -> str:
        distinct = sorted({int(fid) for fid in ids})
        titles = [self.title(fid) for fid in distinct[:MOST_NAMED]]
        names = [
            f"{fid} “{title}”" if title else fid
            for fid, title in zip(distinct, titles, strict=False)
        ]
        return f"{counted(len(distinct), 'feature')} (id {listed(names + distinct[MOST_NAMED:])})"


@dataclass(frozen=True)
class Sources:
    """An error on the main thread would reach the user without its text, so it waits here."""

    all: tuple[Source, ...]
    problem: str | None = None

    def of(self, parameter: str) -> list[Source]:
        return [source for source in self.all if source.parameter == parameter]


def is_null(value: Any) -> bool:
    return value is None or (not isinstance(value, (int, float, str)) and NULL == value)  # noqa: SIM300


def evaluated(value: Any, context: QgsProcessingContext) -> Any:
    """None for a value that was not given."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    return None if is_null(value) or (isinstance(value, str) and not value) else value


def open_sources(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> Sources:
    found = []
    try:
        for definition in algorithm.parameterDefinitions():
            value = evaluated(parameters.get(definition.name()), context)
            optional = definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
            if definition.type() == "source" and (value is not None or not optional):
                source = algorithm.parameterAsSource(parameters, definition.name(), context)
                found.append(_open(definition, value, context, source))
            elif definition.type() == "multilayer":
                # One by one, as QGIS drops a layer that it cannot find without a word.
                for item in _flat(value, context):
                    plain = not isinstance(item, QgsProcessingFeatureSourceDefinition)
                    source = None if plain else QgsProcessingUtils.variantToSource(item, context)
                    found.append(_open(definition, item, context, source))
    except QgsProcessingException as error:
        return Sources((), str(error))
    return Sources(tuple(found))


def _flat(value: Any, context: QgsProcessingContext) -> list[Any]:
    value = evaluated(value, context)
    if isinstance(value, (list, tuple)):
        return [item for member in value for item in _flat(member, context)]
    return [] if value is None else [value]


def _open(
    definition: QgsProcessingParameterDefinition,
    value: Any,
    context: QgsProcessingContext,
    source: QgsProcessingFeatureSource | None,
) -> Source:
    role, limits = label_of(definition), []
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        limits += ["selected features only"] * value.selectedFeaturesOnly
        limits += [f"the first {value.featureLimit} features"] * (value.featureLimit >= 0)
        limits += [f"where {text}" for text in [getattr(value, "filterExpression", "")] if text]
        value = evaluated(value.source, context)
    layer = (
        QgsProcessingUtils.mapLayerFromString(value, context, True)
        if isinstance(value, str)
        else value
    )
    if value is None:
        raise QgsProcessingException(f"{role} must be given.")
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        name, uri = (layer.name(), layer.source()) if hasattr(layer, "source") else (value, value)
        raise QgsProcessingException(
            f"{role}: the layer “{name}” cannot be read. {why_unreadable(uri)}"
        )
    limits += [f"where {layer.subsetString()}"] * bool(layer.subsetString())
    limits += ["with unsaved edits"] * layer.isModified()
    behind = [join.joinLayer() for join in layer.vectorJoins()]
    if project := context.project():
        behind += [project.mapLayer(link.layerId()) for link in layer.dependencies()]
    # Invalid polygons are repaired later, whatever Processing's settings say about them.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return Source(
        definition.name(),
        role,
        layer.name(),
        layer.crs(),
        layer.fields(),
        layer.wkbType(),
        (layer if source is None else source).featureCount(),
        QgsVectorLayerFeatureSource(layer).getFeatures
        if source is None
        else lambda request: source.getFeatures(request, unchecked),
        layer.id(),
        tuple((x.providerType(), x.source()) for x in (layer, *behind) if x is not None),
        isinstance(value, str) and value not in (layer.id(), layer.name()),
        tuple(limits),
        layer.displayExpression(),
    )
