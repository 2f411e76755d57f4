"""Copies of a project's visible layers, and a picture of them for the back of a map."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QBuffer, QIODevice, QSize, QThread
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from .addresses import is_remote
from .crs_cache import lasting_crs

RESULT = "pushpull/output"  # the custom property that marks our own layers
# A web service would be asked for places that the user has not looked at.
STORED = "ogr", "gdal", "memory", "delimitedtext", "spatialite", "gpx"
SHARPNESS = 2  # pixels to each of the map's, for printing


def visible_layers(project: QgsProject | None, skipped: Collection[str]) -> tuple[QgsMapLayer, ...]:
    """Copies of the layers that the map shows, from the top down, but for the `skipped` ids."""
    if project is None or project.thread() != QThread.currentThread():  # as in some models
        return ()
    root = project.layerTreeRoot()
    checked = [layer.id() for layer in root.checkedLayers() if layer]
    shown = {layer_id for layer_id in checked if root.findLayer(layer_id).isVisible()}
    shown.difference_update(skipped)
    return tuple(
        layer.clone() for layer in root.layerOrder() if layer.id() in shown and _suits(layer)
    )


def _suits(layer: QgsMapLayer) -> bool:
    """Whether a layer may lie behind the report's map."""
    if layer.customProperty(RESULT) or not layer.isValid():
        return False
    if hasattr(layer, "vectorJoins") and layer.vectorJoins():
        return False  # a copy would read from the live layers
    provider = layer.providerType()
    return provider == "postgres" or (provider in STORED and not is_remote(layer.source()))


@lasting_crs()  # it is drawn on a thread of its own
def picture_of(
    layers: Sequence[QgsMapLayer],
    crs: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
    bounds: Sequence[float],
    size: tuple[int, int],
) -> str:
    """Draws the layers within the `bounds`, and returns a JPEG as a data URL."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(crs)
    settings.setTransformContext(context)
    settings.setOutputSize(QSize(*size) * SHARPNESS)
    settings.setOutputDpi(96 * SHARPNESS)
    settings.setExtent(QgsRectangle(*bounds))
    image = QImage(settings.outputSize(), QImage.Format.Format_RGB32)
    image.setDotsPerMeterX(round(settings.outputDpi() / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    image.fill(QColor("white"))
    painter = QPainter(image)
    QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
    painter.end()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "JPEG", 70)
    return f"data:image/jpeg;base64,{buffer.data().toBase64().data().decode()}"
