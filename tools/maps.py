"""Renders result layers over their inputs, in the plugin's own styles."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsLegendStyle,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

WIDTH, HEIGHT, LEGEND = 760, 640, 230


def render_map(
    inputs: list[Path], outputs: dict[str, Path], picture: Path, zoom: float = 0.85
) -> None:
    """`inputs` are examples, the demand first. `outputs` are GeoPackages, with their style."""
    from pushpull.algorithms.desktop.example import example_layer
    from pushpull.algorithms.desktop.styles import STACK

    below = [example_layer(path) for path in inputs]
    layers = {
        name: QgsVectorLayer(str(path), name.capitalize().replace("_", " "), "ogr")
        for name, path in outputs.items()
    }
    stack = [layers[name] for name in reversed(STACK) if name in layers] + below

    settings = QgsMapSettings()
    settings.setLayers(stack)
    settings.setDestinationCrs(below[0].crs())
    settings.setOutputSize(QSize(WIDTH, HEIGHT))
    settings.setOutputDpi(96)
    settings.setBackgroundColor(QColor("#fbfaf6"))
    extent = QgsRectangle(below[0].extent())
    for name in {"FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "SITES", "SCORED"} & set(outputs):
        if layers[name].featureCount():
            extent.combineExtentWith(
                settings.layerExtentToOutputExtent(layers[name], layers[name].extent())
            )
    extent.scale(1.1 / zoom)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()

    image = QImage(WIDTH + LEGEND, HEIGHT, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    painter = QPainter(image)
    painter.drawImage(0, 0, job.renderedImage())
    painter.translate(WIDTH + 4, 4)
    _draw_legend(painter, stack)
    painter.end()
    if not image.save(str(picture)):
        raise OSError(f"could not write {picture}")


def _draw_legend(painter: QPainter, layers: list[QgsVectorLayer]) -> None:
    tree = QgsLayerTree()
    for layer in layers:
        tree.addLayer(layer)
    model, settings = QgsLayerTreeModel(tree), QgsLegendSettings()
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        style = settings.style(part)
        style.setFont(QFont("DejaVu Sans", 8))
        settings.setStyle(part, style)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    context = QgsRenderContext.fromQPainter(painter)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    QgsLegendRenderer(model, settings).drawLegend(context)
