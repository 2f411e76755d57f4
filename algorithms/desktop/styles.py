"""How each output layer is drawn and labelled, and how its fields read."""

from __future__ import annotations

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRectangle,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..colours import BLUE, GREEN, GREY, ORANGE, PALETTE, PINK, RED, SKY, YELLOW
from ..study import fields as F
from ..text import tr
from ..writing.tables import POLYGON, OutputTable

# From the bottom of the map to the top.
STACK = [
    "PIECES",
    "LAWFUL",
    "LAND",
    "ZONE",
    "LINES",
    "ASSIGNED",
    "LEFT_OUT",
    "COVER_CIRCLE",
    "CLEAR_CIRCLE",
    "CONTACTS",
    "CANDIDATES",
    "SITES",
    "SCORED",
    "SHORTLIST",
    "FACILITY",
]
FEW = 10  # candidates that stand out, and facilities whose circles are labelled


Category = tuple[object, QgsSymbol, str]


class LayerStyle:
    """It keeps only what it needs of a table, as it may wait long for the layer."""

    def __init__(self, table: OutputTable) -> None:
        self.output, self._names, self._crs = table.output, table.names, table.crs
        self._is_areal = QgsWkbTypes.flatType(QgsWkbTypes.singleType(table.wkb_type)) == POLYGON
        self._count = len(table.geometries)
        self._unit = " m" if table.crs.isValid() else ""
        self._facilities = set(table.column(F.FACILITY)) if F.FACILITY in table.names else set()
        self._sides = set(table.column(F.SIDE)) if F.SIDE in table.names else set()
        self._extent = _near_candidates(table) if table.output == "CANDIDATES" else None

    def apply(self, layer: QgsVectorLayer, drawing: bool = True) -> None:
        for field, name in self._names.items():
            if (position := layer.fields().lookupField(name)) >= 0:
                layer.setFieldAlias(position, field.label)
                if field.kind is float:
                    shown = {
                        "Precision": field.decimals,
                        "Min": -1e300,
                        "Max": 1e300,
                        "AllowNull": True,
                    }
                    layer.setEditorWidgetSetup(position, QgsEditorWidgetSetup("Range", shown))
        if self._extent is not None and layer.crs() == self._crs:
            layer.extent()  # or QGIS would work it out later, over ours
            layer.setExtent(self._extent)
        if drawing and layer.isSpatial():
            symbols, label = self._drawing()
            if isinstance(symbols, tuple):
                categories = [QgsRendererCategory(*entry) for entry in symbols[1]]
                for category in categories[1:] if self.output == "CANDIDATES" else ():
                    category.setRenderState(False)  # thousands would bury the map
                layer.setRenderer(QgsCategorizedSymbolRenderer(symbols[0], categories))
            else:
                layer.setRenderer(QgsSingleSymbolRenderer(symbols))
            if label:
                _label(layer, label, on_rim=self.output.endswith("CIRCLE"))
            layer.triggerRepaint()

    def _drawing(self) -> tuple[QgsSymbol | tuple[str, list[Category]], str | None]:
        """A symbol, or an expression and its classes; and an expression for labels."""
        output, column = self.output, self._column
        rank, lawful = column(F.RANK), column(F.LAWFUL) if F.LAWFUL in self._names else "TRUE"
        unlawful = 0, _marker(GREY, 2.2, "cross2"), tr("Breaks a rule")
        if output == "CANDIDATES":
            classes = [
                (2, _marker(ORANGE, 2.4), tr("The ten best")),
                (1, _marker(SKY, 1.5), tr("Other lawful sites")),
            ]
            by = f"if({lawful}, if({rank} <= {FEW}, 2, 1), 0)"
            return (by, classes + [unlawful] * (F.LAWFUL in self._names)), None
        if output == "SCORED":
            classes = [(1, _marker(GREEN, 3.2), tr("Lawful")), unlawful]
            return (f"if({lawful}, 1, 0)", classes), f"if({rank} <= 20, {rank}, NULL)"
        if output == "CONTACTS":
            sides = (
                ("demand", BLUE, tr("To the demand")),
                ("protected", GREEN, tr("To protected features")),
                ("avoid", PINK, tr("To avoided features")),
                ("near", ORANGE, tr("To features to be near")),
            )
            return (
                column(F.SIDE),
                [(side, _line(c), text) for side, c, text in sides if side in self._sides],
            ), None
        if output == "ASSIGNED":
            numbers = sorted(self._facilities - {None})
            classes = [(n, self._served(n), f"{F.FACILITY.label} {n}") for n in numbers]
            classes += [(0, self._left_out(), tr("Left out"))] * (None in self._facilities)
            # With coalesce, QGIS 3.22 does not fetch the field from a file, and draws nothing.
            return (f"if({column(F.FACILITY)} IS NULL, 0, {column(F.FACILITY)})", classes), None
        if output == "LINES":
            classes = [
                (n, _line(PALETTE[n % len(PALETTE)], "0.25", "solid"), f"{F.FACILITY.label} {n}")
                for n in sorted(self._facilities)
            ]
            return (column(F.FACILITY), classes), None
        if output == "FACILITY" and F.EXISTING in self._names:
            classes = [(0, _star(RED), tr("New")), (1, _star(GREY), tr("Existing"))]
            return (f"if({column(F.EXISTING)}, 1, 0)", classes), column(F.FACILITY)
        if output == "FACILITY":
            return _star(RED), column(
                F.GROUP
            ) if F.GROUP in self._names else QgsExpression.quotedString(F.FACILITY.label)
        if output.endswith("CIRCLE"):
            colour, field = (BLUE, F.R_PLUS) if output == "COVER_CIRCLE" else (GREEN, F.R_MINUS)
            radius = f"format_number({column(F.RADIUS)}, if({column(F.RADIUS)} < 100, 1, 0))"
            label = f"{QgsExpression.quotedString(field.label + ' ')} || {radius} || '{self._unit}'"
            return _fill(colour, 0, 0.5), label if self._count <= FEW else None
        return {
            "SITES": (_marker(RED, 2.6), column(F.SITE)),
            "SHORTLIST": (_marker(RED, 3.6, "diamond"), f"if({rank} > 1, {rank}, NULL)"),
            "LEFT_OUT": (self._left_out(), None),
            "ZONE": (_fill(ORANGE, 130, 0.3), None),
            "LAWFUL": (_fill(YELLOW, 80, 0.2), None),
            "LAND": (_fill(ORANGE, 170, 0.3), f"if({rank} <= {FEW}, {rank}, NULL)"),
            "PIECES": (_fill(GREY, 40, 0.15), None),
        }[output]

    def _served(self, facility: int) -> QgsSymbol:
        colour = PALETTE[facility % len(PALETTE)]
        return _fill(colour, 110, 0.2) if self._is_areal else _marker(colour, 2.2)

    def _left_out(self) -> QgsSymbol:
        return _fill(RED, 170, 0.2) if self._is_areal else _marker(RED, 2.6, "cross2")

    def _column(self, field: F.Field) -> str:
        return QgsExpression.quotedColumnRef(self._names.get(field, field.name))


def _near_candidates(table: OutputTable) -> QgsRectangle | None:
    """Candidates can lie far beyond the scene. Zooming is to the near ones."""
    reaches, ranks = table.column(F.R_PLUS), table.column(F.RANK)
    limit = 2 * max(
        (reach for reach, rank in zip(reaches, ranks, strict=True) if rank == 1), default=0
    )
    near = [
        shape.asPoint()
        for shape, reach in zip(table.geometries, reaches, strict=True)
        if reach <= limit
    ]
    if not near:
        return None
    x, y = [point.x() for point in near], [point.y() for point in near]
    return QgsRectangle(min(x), min(y), max(x), max(y))


def _fill(colour: str, opacity: int, width: float) -> QgsFillSymbol:
    fill = "{},{},{},{}".format(*QColor(colour).getRgb()[:3], opacity)
    return QgsFillSymbol.createSimple(
        {"color": fill, "outline_color": colour, "outline_width": str(width)}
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


def _marker(colour: str, size: float, shape: str = "circle") -> QgsMarkerSymbol:
    outline, width = (colour, "0.5") if shape == "cross2" else ("#333333", "0.15")
    return QgsMarkerSymbol.createSimple(
        {
            "name": shape,
            "color": colour,
            "size": str(size),
            "outline_color": outline,
            "outline_width": width,
        }
    )


def _line(colour: str, width: str = "0.5", style: str = "dash") -> QgsLineSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": width, "line_style": style})


def _label(layer: QgsVectorLayer, expression: str, on_rim: bool) -> None:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    text = QgsTextFormat()
    text.setSize(9)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression, settings.dist = (
        expression,
        True,
        0.5 if on_rim else 2.5,
    )
    if on_rim:
        settings.placement = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings).PerimeterCurved
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
