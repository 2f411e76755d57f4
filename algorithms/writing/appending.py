"""Fits rows to the layer that they are appended to, by the user's mapping of fields."""

from __future__ import annotations

from qgis.core import (
    QgsExpressionContext,
    QgsFeatureStore,
    QgsProcessingContext,
    QgsRemappingProxyFeatureSink,
    QgsVectorLayer,
)

from ..reading.addresses import split_provider
from .destinations import Destination
from .tables import OutputTable, Unwritten


def remapped(
    table: OutputTable, destination: Destination, context: QgsProcessingContext
) -> OutputTable:
    provider, uri = split_provider(destination.text)
    target, details = QgsVectorLayer(uri, "", provider or "ogr"), destination.output.details
    if not target.isValid() or details is None:
        raise Unwritten("there is no such layer to append to")
    mapping, rows = details.remappingDefinition(), QgsFeatureStore()
    mapping.setSourceCrs(table.crs)
    mapping.setDestinationCrs(target.crs())
    mapping.setDestinationWkbType(target.wkbType())
    mapping.setDestinationFields(target.fields())
    scope = QgsExpressionContext(context.expressionContext())
    scope.setFields(table.qgs_fields())
    sink = QgsRemappingProxyFeatureSink(mapping, rows)
    sink.setExpressionContext(scope)
    sink.setTransformContext(context.transformContext())
    table.add_to(sink)
    made, keys = (
        rows.features(),
        target.primaryKeyAttributes() * (destination.kind in ("file", "table")),
    )
    kept = [k for k in range(target.fields().count()) if k not in keys]
    fields, values = [target.fields().at(k) for k in kept], [[row[k] for row in made] for k in kept]
    geometries = [row.geometry() for row in made]
    return OutputTable(table.output, target.wkbType(), target.crs(), geometries, fields, values, {})
