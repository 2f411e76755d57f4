"""Renders result layers over their inputs, in the plugin's own styles."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsLegendStyle,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

WIDTH, HEIGHT, LEGEND = 760, 640, 330
INPUT_STYLES = {
    "DEMAND": {"color": "#1b2a41", "size": "1.4", "outline_style": "no"},
    "PROTECTED": {"color": "#a8c686", "outline_color": "#5c8040"},
    "ALLOWED": {"color": "#e8dcc5", "outline_color": "#b09a70"},
}


def render_map(
    inputs: dict[str, Path], outputs: dict[str, Path], picture: Path, zoom: float = 1.0
) -> None:
    """Both dictionaries go by parameter name. The view holds the protected land or the circles."""
    from pushpull.algorithms.display.styles import STACK, apply_style

    layers = {}
    for name, path in (inputs | outputs).items():
        title = name.capitalize().replace("_", " ")
        layer = layers[name] = QgsVectorLayer(str(path), title, "ogr")
        if name in outputs:
            apply_style(layer, name, {field: field for field in layer.fields().names()})
        else:
            symbol = QgsMarkerSymbol if name == "DEMAND" else QgsFillSymbol
            layer.renderer().setSymbol(symbol.createSimple(INPUT_STYLES[name]))
    order = ["ALLOWED", "PROTECTED", *STACK[:5], "DEMAND", *STACK[5:]]
    stack = [layers[name] for name in reversed(order) if name in layers]

    settings = QgsMapSettings()
    settings.setLayers(stack)
    settings.setDestinationCrs(layers["DEMAND"].crs())
    settings.setOutputSize(QSize(WIDTH, HEIGHT))
    settings.setOutputDpi(96)
    settings.setBackgroundColor(QColor("#fbfaf6"))
    extent = QgsRectangle(layers["DEMAND"].extent())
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
