"""The input layers, taken on the main thread in a form that is safe on any other."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsExpression,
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

from ..text import counted, listed, text_of
from .addresses import is_remote, public_address, public_text, split_subdataset
from .crs_cache import alive
from .diagnosis import why_unreadable
from .transparency import RasterSettings, own_no_data, settings_of

POINTS, LINES, POLYGONS = range(3)  # dimensions
PICTURE_PROVIDERS = "wms", "arcgismapserver"
PICTURE = (
    "is a picture service, which gives colours and not values. Download the data as a raster file."
)
MOST_NAMED = 10
Names = tuple[str, str]  # what messages call a layer, and what else entries may
COUNT_EXACTLY = "ogr", "postgres", "spatialite", "memory", "delimitedtext", "virtual"


@dataclass(frozen=True, eq=False)
class Source:
    role: str  # what messages call its use
    name: str
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    wkb_type: QgsWkbTypes.Type
    count: int
    count_is_exact: bool
    key: tuple[int, ...]  # the positions of the fields that identify a row in its table
    features: Callable[[int | None, list[int] | None], Iterator[QgsFeature]]
    layer_id: str
    origins: tuple[tuple[str, str], ...]  # its provider and URI, then those of joined layers
    by_path: bool  # whether it was given as text, and not as a layer
    limits: tuple[str, ...]  # why it is not just what is stored: a filter, say
    display: str  # the expression that names a feature
    raster_settings: RasterSettings = field(default_factory=RasterSettings)
    alias: str = (
        ""  # the project's name for a layer that was given by its path, as the history does
    )

    @property
    def names(self) -> Names:
        return self.name, self.alias

    @property
    def label(self) -> str:
        return f"{self.role}: the layer “{self.name}”"

    @property
    def its_fields(self) -> str:
        return f"Its fields are: {listed(self.fields.names()) or 'none'}."

    @property
    def is_raster(self) -> bool:
        return self.origins[0][0] == "gdal"

    def error(self, problem: str) -> QgsProcessingException:
        return QgsProcessingException(f"{self.label} {problem}")

    def feature(self, fid: int) -> QgsFeature:
        if (found := next(self.features(int(fid), None), None)) is None:
            raise self.error(f"no longer gives its feature {fid}. Check its source, and run again.")
        return found

    def title(self, fid: int) -> str | None:
        """By the layer's display field, unless that is only a number."""
        if not self.display:
            return None
        context = QgsExpressionContext()
        context.setFeature(next(self.features(int(fid), None), QgsFeature()))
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

    def names_of(self, ids: Iterable[int]) -> str:
        distinct = sorted({int(fid) for fid in ids})
        titles = [self.title(fid) for fid in distinct[:MOST_NAMED]]
        names = [
            f"{fid} “{title}”" if title else fid
            for fid, title in zip(distinct, titles, strict=False)
        ]
        return f"{counted(len(distinct), 'feature')} (id {listed(names + distinct[MOST_NAMED:])})"


@dataclass(frozen=True)
class Request:
    """What to read of a source. `cure` is the advice for shapes that are of no use."""

    source: Source
    dimension: int | None = None  # of the shapes to keep, if not all
    positions: tuple[int, ...] = ()  # of the fields whose values are needed
    keeps_features: bool = False
    may_be_empty: bool = False
    polygons_first: bool = False  # where there are polygons, they alone are kept
    or_polygons: bool = False  # they are kept instead, where nothing has the dimension
    cure: str = ""


def is_null(value: object) -> bool:
    return value is None or (not isinstance(value, (int, float, str)) and NULL == value)  # noqa: SIM300


def evaluated(value: Any, context: QgsProcessingContext) -> Any:
    """None for a value that was not given."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    return None if is_null(value) or (isinstance(value, str) and not value) else value


def take_source(value: Any, role: str, context: QgsProcessingContext) -> Source:
    """From a layer, its id, name or address, or a definition of some of its features."""
    part = QgsProcessingFeatureSourceDefinition()
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        part, value = value, evaluated(value.source, context)
    is_text = isinstance(value, str)
    layer = QgsProcessingUtils.mapLayerFromString(value, context, True) if is_text else value
    _refuse_unless(QgsVectorLayer, layer, value, role)
    condition, provider = getattr(part, "filterExpression", ""), layer.providerType()
    limits = ["selected features only"] * part.selectedFeaturesOnly
    limits += [f"the first {part.featureLimit} features"] * (part.featureLimit >= 0)
    limits += [f"where {text}" for text in (condition, layer.subsetString()) if text]
    limits += ["with unsaved edits"] * layer.isModified()
    count = layer.selectedFeatureCount() if part.selectedFeaturesOnly else layer.featureCount()
    by_path = is_text and value not in (layer.id(), layer.name())
    name = _public_name(layer, by_path)
    return Source(
        role,
        name,
        alive(layer.crs(), f"{role}: the layer “{name}”"),
        layer.fields(),
        layer.wkbType(),
        -1 if condition else min(count, part.featureLimit) if part.featureLimit >= 0 else count,
        provider in COUNT_EXACTLY and "estimatedmetadata=true" not in layer.source(),
        tuple(layer.primaryKeyAttributes()),
        _Snapshot(layer, part, context.expressionContext()).features,
        layer.id(),
        tuple(dict.fromkeys((x.providerType(), x.source()) for x in _behind(layer, context))),
        by_path,
        tuple(limits),
        layer.displayExpression(),
        alias=layer.name(),
    )


def take_raster(value: object, role: str, context: QgsProcessingContext) -> Source:
    """As a source without features, whose cells `rasters` reads."""
    is_text, hint = isinstance(value, str), QgsProcessingUtils.LayerHint.Raster
    layer: Any = value
    if is_text:
        layer = QgsProcessingUtils.mapLayerFromString(value, context, True, hint)
        layer = layer or QgsProcessingUtils.mapLayerFromString(value, context, True)
        if layer is None and split_subdataset(value):  # which QGIS 3.22 does not open itself
            layer = QgsRasterLayer(value, "", "gdal")
    if isinstance(layer, QgsRasterLayer) and layer.providerType() != "gdal":
        cause = (
            PICTURE
            if layer.providerType() in PICTURE_PROVIDERS
            else "is no raster file. Export it as a GeoTIFF."
        )
        raise QgsProcessingException(f"{role}: the layer “{_public_name(layer, False)}” {cause}")
    _refuse_unless(QgsRasterLayer, layer, value, role)
    by_path = is_text and value not in (layer.id(), layer.name())
    name = _public_name(layer, by_path)
    settings = settings_of(layer)
    has_own_no_data = own_no_data(layer, settings.bands)
    return Source(
        role,
        name,
        alive(layer.crs(), f"{role}: the layer “{name}”"),
        QgsFields(),
        QgsWkbTypes.Type.Polygon,
        count=1,
        count_is_exact=True,
        key=(),
        features=lambda *_: iter(()),
        layer_id=layer.id(),
        origins=(("gdal", layer.source()),),
        by_path=by_path,
        limits=("with the no-data of its properties",) if has_own_no_data else (),
        display="",
        raster_settings=settings,
        alias=layer.name(),
    )


def names_of_layer(value: str, context: QgsProcessingContext) -> Names:
    """As its source will have them."""
    if not (layer := QgsProcessingUtils.mapLayerFromString(value, context, True)):
        return public_text(value), ""
    return _public_name(layer, value not in (layer.id(), layer.name())), layer.name()


def _refuse_unless(kind: type, layer: Any, value: object, role: str) -> None:
    if isinstance(layer, QgsMapLayer) and layer.isValid() and issubclass(type(layer), kind):
        return
    name, uri = (
        (layer.name() or value, layer.source()) if hasattr(layer, "source") else (value, value)
    )
    problem = f"cannot be read. {why_unreadable(uri)}"
    if isinstance(layer, QgsRasterLayer) and layer.isValid():
        problem = "is a raster. Give it among the rasters, or choose a vector layer."
    elif isinstance(layer, QgsVectorLayer) and layer.isValid():
        problem = "is a vector layer, and not a raster."
    raise QgsProcessingException(f"{role}: the layer “{public_text(str(name))}” {problem}")


class _Snapshot:
    """A layer's features as they were at the start. It holds no pointer to the layer."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        part: QgsProcessingFeatureSourceDefinition,
        scope: QgsExpressionContext,
    ) -> None:
        self._source, self._copies = QgsVectorLayerFeatureSource(layer), None
        self._request = QgsFeatureRequest().setLimit(part.featureLimit)
        if condition := getattr(part, "filterExpression", ""):
            self._request.setFilterExpression(condition).setExpressionContext(scope)
        if part.selectedFeaturesOnly:
            chosen = set(layer.selectedFeatureIds())
            if condition:
                chosen &= {found.id() for found in layer.getFeatures(self._request.setLimit(-1))}
            self._request = QgsFeatureRequest().setFilterFids([*chosen]).setLimit(part.featureLimit)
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


def _public_name(layer: QgsMapLayer, by_path: bool) -> str:
    """QGIS names a layer that it opens itself after the source, or after the file and not the
    table."""
    provider, uri = layer.providerType(), layer.source()
    table = QgsProviderRegistry.instance().decodeUri(provider, uri).get("layerName")
    if (subdataset := split_subdataset(uri)) and not is_remote(uri):
        table = subdataset[1]
    if by_path and provider in ("ogr", "gdal") and isinstance(table, str) and table:
        return table
    if by_path and provider != "postgres" and (provider == "virtual" or is_remote(uri)):
        return public_address(provider, uri)
    return public_text(layer.name()) if re.search("=|://", layer.name()) else layer.name()


def _behind(layer: QgsVectorLayer, context: QgsProcessingContext) -> list[QgsVectorLayer]:
    """The layer, and those that it is joined to or made of, to any depth."""
    found, project = [layer], context.project() or QgsProject.instance()
    for member in found:
        others = [join.joinLayer() for join in member.vectorJoins()]
        others += [project.mapLayer(link.layerId()) for link in member.dependencies()]
        found += [x for x in others if isinstance(x, QgsVectorLayer) and x not in found]
    return found
