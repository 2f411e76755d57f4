"""Takes the input layers from Processing's values as `Source`s. Only for the main thread."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from .addresses import Origin, is_remote, public_address, public_text, split_subdataset
from .crs_cache import alive
from .diagnosis import why_unreadable
from .sources import PICTURE, UNKNOWN_COUNT, Limit, Names, Source, Subset, is_null
from .transparency import has_own_no_data, settings_of

PICTURE_PROVIDERS = "wms", "arcgismapserver"
COUNT_EXACTLY = "ogr", "postgres", "spatialite", "memory", "delimitedtext", "virtual"


def evaluated(value: Any, context: QgsProcessingContext) -> Any:
    """A parameter's plain value, with any expression evaluated. None if it was not given."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value, _ = value.value(context.expressionContext())
    is_blank = isinstance(value, str) and not value
    return None if is_blank or is_null(value) else value


def take_source(value: Any, role: str, context: QgsProcessingContext) -> Source:
    """Takes a vector layer that is given as itself, by its id, name or address, or as a
    definition of some of its features."""
    subset = QgsProcessingFeatureSourceDefinition()
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        subset = value
        value = evaluated(subset.source, context)
    layer = value
    if isinstance(value, str):
        layer = QgsProcessingUtils.mapLayerFromString(value, context, True)
    _refuse_unless(QgsVectorLayer, layer, value, role)

    by_path = _is_path(value, layer)
    name = _public_name(layer, by_path)
    is_estimated = "estimatedmetadata=true" in layer.source()
    origins = [Origin(one.providerType(), one.source()) for one in _layers_behind(layer, context)]
    return Source(
        role=role,
        name=name,
        alias=layer.name(),
        crs=alive(layer.crs(), f"{role}: the layer “{name}”"),
        fields=layer.fields(),
        wkb_type=layer.wkbType(),
        count=_count(layer, subset),
        count_is_exact=layer.providerType() in COUNT_EXACTLY and not is_estimated,
        key=tuple(layer.primaryKeyAttributes()),
        features=_Snapshot(layer, subset, context.expressionContext()).features,
        layer_id=layer.id(),
        origins=tuple(dict.fromkeys(origins)),
        by_path=by_path,
        limits=_limits(layer, subset),
        display=layer.displayExpression(),
        subset=_subset(layer, subset),
        is_sequential=layer.storageType() == "OSM",
    )


def take_raster(value: object, role: str, context: QgsProcessingContext) -> Source:
    """Takes a raster as a source without features. `rasters.py` reads its cells."""
    layer = _find_raster(value, context) if isinstance(value, str) else value
    if isinstance(layer, QgsRasterLayer) and layer.providerType() != "gdal":
        problem = "is no raster file. Export it as a GeoTIFF."
        if layer.providerType() in PICTURE_PROVIDERS:
            problem = PICTURE
        name = _public_name(layer, by_path=False)
        raise QgsProcessingException(f"{role}: the layer “{name}” {problem}")
    _refuse_unless(QgsRasterLayer, layer, value, role)
    return _raster_source(layer, role, _is_path(value, layer))


def names_of_layer(value: str, context: QgsProcessingContext) -> Names:
    """The names that the `Source` of this layer will have."""
    layer = QgsProcessingUtils.mapLayerFromString(value, context, True)
    if not layer:
        return Names(public_text(value), "")
    return Names(_public_name(layer, _is_path(value, layer)), layer.name())


class _Snapshot:
    """A layer's features as they were at the start. It holds no pointer to the layer."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        subset: QgsProcessingFeatureSourceDefinition,
        scope: QgsExpressionContext,
    ) -> None:
        self._source = QgsVectorLayerFeatureSource(layer)
        self._request = _request_for(layer, subset, scope)
        self._copies = None
        if layer.providerType() == "virtual":  # it reads through the layers that it is made of
            self._copies = {found.id(): found for found in layer.getFeatures(self._request)}
            self._source = None

    def features(self, fid: int | None, positions: list[int] | None) -> Iterator[QgsFeature]:
        """One feature or all, with the fields at these positions or all."""
        if self._copies is not None:
            return iter(self._copies.values() if fid is None else [self._copies[fid]])
        request = QgsFeatureRequest(self._request if fid is None else fid)
        if positions is not None and not request.filterExpression():
            request.setSubsetOfAttributes(positions)
        return self._source.getFeatures(request)


def _request_for(
    layer: QgsVectorLayer, subset: QgsProcessingFeatureSourceDefinition, scope: QgsExpressionContext
) -> QgsFeatureRequest:
    request = QgsFeatureRequest()
    condition = _condition(subset)
    if condition:
        request.setFilterExpression(condition).setExpressionContext(scope)
    if subset.selectedFeaturesOnly:
        # A request has either ids or a condition, so the condition is applied now.
        chosen = set(layer.selectedFeatureIds())
        if condition:
            chosen &= {found.id() for found in layer.getFeatures(request)}
        request = QgsFeatureRequest().setFilterFids(list(chosen))
    request.setLimit(subset.featureLimit)
    return request


def _condition(subset: QgsProcessingFeatureSourceDefinition) -> str:
    return getattr(subset, "filterExpression", "")  # which QGIS 3.22 does not have


def _subset(layer: QgsVectorLayer, asked: QgsProcessingFeatureSourceDefinition) -> Subset:
    key = ""
    if asked.selectedFeaturesOnly:
        key = f"{zlib.crc32(repr(sorted(layer.selectedFeatureIds())).encode()):08x}"
    return Subset(asked.selectedFeaturesOnly, asked.featureLimit, _condition(asked), key)


def _count(layer: QgsVectorLayer, subset: QgsProcessingFeatureSourceDefinition) -> int:
    if _condition(subset):
        return UNKNOWN_COUNT
    count = layer.selectedFeatureCount() if subset.selectedFeaturesOnly else layer.featureCount()
    return min(count, subset.featureLimit) if subset.featureLimit >= 0 else count


def _limits(
    layer: QgsVectorLayer, subset: QgsProcessingFeatureSourceDefinition
) -> tuple[Limit, ...]:
    limits = []
    if subset.selectedFeaturesOnly:
        limits.append(Limit("selected features only"))
    if subset.featureLimit >= 0:
        limits.append(Limit(f"the first {subset.featureLimit} features"))
    for condition in (_condition(subset), layer.subsetString()):
        if condition:
            limits.append(Limit(f"where {condition}", condition))
    if layer.isModified():
        limits.append(Limit("with unsaved edits"))
    return tuple(limits)


def _find_raster(text: str, context: QgsProcessingContext) -> QgsMapLayer | None:
    """A layer of another kind is found too, so that the error can say what it is."""
    hint = QgsProcessingUtils.LayerHint.Raster
    layer = QgsProcessingUtils.mapLayerFromString(text, context, True, hint)
    layer = layer or QgsProcessingUtils.mapLayerFromString(text, context, True)
    if layer is None and split_subdataset(text):  # which QGIS 3.22 does not open itself
        return QgsRasterLayer(text, "", "gdal")
    return layer


def _raster_source(layer: QgsRasterLayer, role: str, by_path: bool) -> Source:
    name = _public_name(layer, by_path)
    settings = settings_of(layer)
    limits = []
    if has_own_no_data(layer, settings.bands):
        limits.append(Limit("with the no-data of its properties"))
    return Source(
        role=role,
        name=name,
        alias=layer.name(),
        crs=alive(layer.crs(), f"{role}: the layer “{name}”"),
        fields=QgsFields(),
        wkb_type=QgsWkbTypes.Type.Polygon,
        count=1,
        count_is_exact=True,
        key=(),
        features=lambda *_: iter(()),
        layer_id=layer.id(),
        origins=(Origin("gdal", layer.source()),),
        by_path=by_path,
        limits=tuple(limits),
        display="",
        raster_settings=settings,
    )


def _refuse_unless(kind: type, layer: Any, value: object, role: str) -> None:
    """Raises unless the `layer`, which was found for the `value`, is a valid one of this kind."""
    if isinstance(layer, QgsMapLayer) and layer.isValid() and issubclass(type(layer), kind):
        return
    name = value
    uri = value
    if hasattr(layer, "source"):
        name = layer.name() or value
        uri = layer.source()
    if isinstance(layer, QgsRasterLayer) and layer.isValid():
        problem = "is a raster. Give it among the rasters, or choose a vector layer."
    elif isinstance(layer, QgsVectorLayer) and layer.isValid():
        problem = "is a vector layer, and not a raster."
    else:
        problem = f"cannot be read. {why_unreadable(uri)}"
    raise QgsProcessingException(f"{role}: the layer “{public_text(str(name))}” {problem}")


def _is_path(value: object, layer: QgsMapLayer) -> bool:
    return isinstance(value, str) and value not in (layer.id(), layer.name())


def _public_name(layer: QgsMapLayer, by_path: bool) -> str:
    """A name for messages that tells the table and holds no password.

    QGIS names a layer that it opens itself after the whole source, or after the file alone.
    """
    provider = layer.providerType()
    uri = layer.source()
    table = QgsProviderRegistry.instance().decodeUri(provider, uri).get("layerName")
    subdataset = split_subdataset(uri)
    if subdataset and not is_remote(uri):
        table = subdataset.name
    if by_path and provider in ("ogr", "gdal") and isinstance(table, str) and table:
        return table
    if by_path and provider != "postgres" and (provider == "virtual" or is_remote(uri)):
        return public_address(provider, uri).text
    looks_like_source = re.search("=|://", layer.name())
    return public_text(layer.name()) if looks_like_source else layer.name()


def _layers_behind(layer: QgsVectorLayer, context: QgsProcessingContext) -> list[QgsVectorLayer]:
    """The layer, and those that it is joined to or made of, to any depth."""
    project = context.project() or QgsProject.instance()
    found = [layer]
    for member in found:  # which grows meanwhile
        others = [join.joinLayer() for join in member.vectorJoins()]
        others += [project.mapLayer(link.layerId()) for link in member.dependencies()]
        found += [one for one in others if isinstance(one, QgsVectorLayer) and one not in found]
    return found
