"""How each output layer is drawn."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from .text import tr

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, GREEN, RED, ORANGE = "#0072b2", "#009e73", "#d55e00", "#e69f00"
PINK, SKY, YELLOW, GREY = "#cc79a7", "#56b4e9", "#f0e442", "#777777"
PALETTE = [GREY, GREEN, PINK, SKY, YELLOW, ORANGE, BLUE, RED]

# From the bottom of the map to the top.
STACK = [
    "PIECES",
    "COVER_CIRCLE",
    "CLEAR_CIRCLE",
    "ZONE",
    "CONTACTS",
    "CANDIDATES",
    "ASSIGNED",
    "SITES",
    "SCORED",
    "FACILITY",
]


def apply_style(layer: QgsVectorLayer, output: str, names: dict[str, str]) -> None:
    """`names` maps our field names to those in the layer, which differ after a clash."""
    if output == "CANDIDATES":
        kinds = {f["type"]: f["kind"] for f in layer.getFeatures()} if names.get("kind") else {}
        classes = [(n, _dot(PALETTE[n], 1.7), f"{n}: {kind}") for n, kind in sorted(kinds.items())]
        _categorise(layer, "type", classes)
    elif output == "CONTACTS":
        sides = ("demand", BLUE, "to demand"), ("protected", GREEN, "to protected land")
        _categorise(layer, "side", [(side, _line(c), tr(label)) for side, c, label in sides])
    elif output == "ASSIGNED":
        found = layer.uniqueValues(layer.fields().lookupField(names["facility"]))
        numbers = sorted(value for value in found if value)
        classes = [(n, _dot(PALETTE[1 + n % 7], 2.2), f"{tr('facility')} {n}") for n in numbers]
        _categorise(layer, names["facility"], classes)
    elif output == "SCORED":
        classes = [(1, _dot(GREEN, 3.2), tr("lawful")), (0, _dot(GREY, 2.4), tr("unlawful"))]
        _categorise(layer, f'if("{names["lawful"]}", 1, 0)', classes)
        _label(layer, 'if("{0}" <= 20, "{0}", NULL)'.format(names["rank"]))
    elif output == "FACILITY" and "existing" in names:
        classes = [(0, _star(RED), tr("new")), (1, _star(GREY), tr("existing"))]
        _categorise(layer, 'if("existing", 1, 0)', classes)
        _label(layer, '"facility"')
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(_plain_symbol(output)))
        if output == "SITES":
            _label(layer, 'format_number("r_minus", if("r_minus" < 100, 1, 0))')
        elif output == "FACILITY" and "group" in names:
            _label(layer, '"group"')
    layer.triggerRepaint()


def _plain_symbol(output: str) -> Any:
    if output == "FACILITY":
        return _star(RED)
    if output == "SITES":
        return _dot(RED, 2.6)
    fills = {
        "COVER_CIRCLE": (BLUE, 26),
        "CLEAR_CIRCLE": (GREEN, 36),
        "ZONE": (ORANGE, 130),
        "PIECES": (GREY, 40),
    }
    colour, opacity = fills[output]
    return QgsFillSymbol.createSimple(
        {
            "color": "{},{},{},{}".format(*QColor(colour).getRgb()[:3], opacity),
            "outline_color": colour,
            "outline_width": "0.15" if output == "PIECES" else "0.45",
        }
    )


def _star(colour: str) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {
            "name": "star",
            "color": colour,
            "size": "7.5",
            "outline_color": "white",
            "outline_width": "0.4",
        }
    )


def _dot(colour: str, size: float) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {"color": colour, "size": str(size), "outline_color": "#333333", "outline_width": "0.15"}
    )


def _line(colour: str) -> QgsLineSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": "0.5", "line_style": "dash"})


def _categorise(layer: QgsVectorLayer, by: str, classes: list[tuple[Any, Any, str]]) -> None:
    categories = [QgsRendererCategory(*entry) for entry in classes]
    layer.setRenderer(QgsCategorizedSymbolRenderer(by, categories))


def _label(layer: QgsVectorLayer, expression: str) -> None:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    text = QgsTextFormat()
    text.setSize(9)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression, settings.dist = expression, True, 2.5
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
