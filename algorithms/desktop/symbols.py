"""The symbols and labels that the styles are made of. Sizes are in millimetres."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor


def fill(colour: str, opacity: int, outline_width: float) -> QgsFillSymbol:
    """`opacity` is that of the inside, up to 255."""
    red, green, blue, _ = QColor(colour).getRgb()
    properties = {
        "color": f"{red},{green},{blue},{opacity}",
        "outline_color": colour,
        "outline_width": str(outline_width),
    }
    return QgsFillSymbol.createSimple(properties)


def line(colour: str, width: float = 0.5, style: str = "dash") -> QgsLineSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width), "line_style": style})


def line_of_width(colour: str, expression: str) -> QgsLineSymbol:
    """A solid line, as wide as the expression says for each feature.

    It is darker than the colour, so that points in that colour show on it.
    """
    darker = QColor(colour).darker(150).name()
    properties = {"color": darker, "width": "1", "capstyle": "round", "joinstyle": "round"}
    symbol = QgsLineSymbol.createSimple(properties)
    symbol.setDataDefinedWidth(QgsProperty.fromExpression(expression))
    return symbol


def marker(colour: str, size: float, shape: str = "circle") -> QgsMarkerSymbol:
    return _marker(shape, colour, size, outline="#333333", outline_width=0.15)


def cross(colour: str, size: float) -> QgsMarkerSymbol:
    return _marker("cross2", colour, size, outline=colour, outline_width=0.5)


def star(colour: str) -> QgsMarkerSymbol:
    return _marker("star", colour, 7.5, outline="white", outline_width=0.4)


def labeling(expression: str, on_rim: bool) -> QgsVectorLayerSimpleLabeling:
    """Labels with a halo: beside each feature, or along the rim of a polygon."""
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    text = QgsTextFormat()
    text.setSize(9)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName = expression
    settings.isExpression = True
    settings.dist = 0.5 if on_rim else 2.5
    if on_rim:
        placements = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings)  # it moved after 3.22
        settings.placement = placements.PerimeterCurved
    settings.setFormat(text)
    return QgsVectorLayerSimpleLabeling(settings)


def _marker(
    shape: str, colour: str, size: float, outline: str, outline_width: float
) -> QgsMarkerSymbol:
    properties = {
        "name": shape,
        "color": colour,
        "size": str(size),
        "outline_color": outline,
        "outline_width": str(outline_width),
    }
    return QgsMarkerSymbol.createSimple(properties)
