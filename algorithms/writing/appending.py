"""Fits rows to the layer that they are appended to, by the user's mapping of fields."""

from __future__ import annotations

from qgis.core import (
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureStore,
    QgsProcessingContext,
    QgsRemappingProxyFeatureSink,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)

from ..reading.addresses import split_provider
from .destinations import Destination
from .failures import Unwritten
from .tables import OutputTable


def remapped(
    table: OutputTable, destination: Destination, context: QgsProcessingContext
) -> OutputTable:
    """The table with the target's fields, CRS and type of geometry.

    In a file, the target's key is left out, so that the new rows get their own.
    """
    provider, uri = split_provider(destination.text)
    target = QgsVectorLayer(uri, "", provider or "ogr")
    details = destination.output.details
    if not target.isValid() or details is None:
        raise Unwritten("there is no such layer to append to")
    rows = _map_rows(table, details.remappingDefinition(), target, context)
    key = target.primaryKeyAttributes() if destination.is_in_file else []
    kept = [position for position in range(target.fields().count()) if position not in key]
    return OutputTable(
        output=table.output,
        wkb_type=target.wkbType(),
        crs=target.crs(),
        geometries=[row.geometry() for row in rows],
        fields=[target.fields().at(position) for position in kept],
        values=[[row[position] for row in rows] for position in kept],
        names={},
    )


def _map_rows(
    table: OutputTable,
    mapping: QgsRemappingSinkDefinition,
    target: QgsVectorLayer,
    context: QgsProcessingContext,
) -> list[QgsFeature]:
    mapping.setSourceCrs(table.crs)
    mapping.setDestinationCrs(target.crs())
    mapping.setDestinationWkbType(target.wkbType())
    mapping.setDestinationFields(target.fields())
    scope = QgsExpressionContext(context.expressionContext())
    scope.setFields(table.qgs_fields())
    store = QgsFeatureStore()
    sink = QgsRemappingProxyFeatureSink(mapping, store)
    sink.setExpressionContext(scope)
    sink.setTransformContext(context.transformContext())
    table.add_to(sink)
    return store.features()
