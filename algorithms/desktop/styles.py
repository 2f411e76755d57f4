"""How each output layer is drawn and labelled, and how its fields read."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFeatureRenderer,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..colours import BLUE, GREEN, GREY, ORANGE, RED, SKY, YELLOW, facility_colour
from ..declare import fields as F
from ..declare.rules import RULES, ContactStyle
from ..text import tr
from ..writing.tables import POLYGON, OutputTable
from .symbols import cross, fill, labeling, line, line_of_width, marker, star
from .zooming import extent_of_near_candidates

# From the bottom of the map to the top.
STACK = [
    "PIECES",
    "LAWFUL",
    "LAND",
    "ZONE",
    "LINES",
    "ROUTES",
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
FEW = 10  # candidates that stand out, and patches or circles that are labelled
MOST_RANKS = 20  # scored sites that are labelled


class _Look(NamedTuple):
    renderer: QgsFeatureRenderer
    label: str | None = None  # an expression
    label_on_rim: bool = False


class LayerStyle:
    """The style of one output. It keeps only what it needs of the table, as it may wait long for
    the layer."""

    def __init__(self, table: OutputTable) -> None:
        self.output = table.output
        self._names = table.names
        self._crs = table.crs
        self._is_areal = QgsWkbTypes.flatType(QgsWkbTypes.singleType(table.wkb_type)) == POLYGON
        self._count = len(table.geometries)
        self._facilities = set(table.column(F.FACILITY)) if F.FACILITY in table.names else set()
        self._sides = set(table.column(F.SIDE)) if F.SIDE in table.names else set()
        route_weights = table.column(F.WEIGHT) if table.output == "ROUTES" else []
        self._heaviest_route = max(route_weights, default=1.0)
        self._extent = extent_of_near_candidates(table) if table.output == "CANDIDATES" else None

    def describe_fields(self, layer: QgsVectorLayer) -> None:
        """Gives our fields their labels, and the decimals that are shown."""
        for field, name in self._names.items():
            position = layer.fields().lookupField(name)
            if position < 0:
                continue
            layer.setFieldAlias(position, field.label)
            if field.kind is float:
                shown = {
                    "Precision": field.decimals,
                    "Min": -1e300,
                    "Max": 1e300,
                    "AllowNull": True,
                }
                layer.setEditorWidgetSetup(position, QgsEditorWidgetSetup("Range", shown))

    def narrow_extent(self, layer: QgsVectorLayer) -> None:
        if self._extent is not None and layer.crs() == self._crs:
            layer.extent()  # or QGIS would work it out later, over ours
            layer.setExtent(self._extent)

    def draw(self, layer: QgsVectorLayer) -> None:
        """Sets the layer's symbols and labels."""
        if not layer.isSpatial():
            return
        look = self._look()
        layer.setRenderer(look.renderer)
        if look.label:
            layer.setLabeling(labeling(look.label, look.label_on_rim))
            layer.setLabelsEnabled(True)
        layer.triggerRepaint()

    def _look(self) -> _Look:
        rank = self._column(F.RANK)
        looks: dict[str, Callable[[], _Look]] = {
            "PIECES": lambda: _plain(fill(GREY, 40, 0.15)),
            "LAWFUL": lambda: _plain(fill(YELLOW, 80, 0.2)),
            "LAND": lambda: _plain(fill(ORANGE, 170, 0.3), f"if({rank} <= {FEW}, {rank}, NULL)"),
            "ZONE": lambda: _plain(fill(ORANGE, 130, 0.3)),
            "LINES": self._lines,
            "ROUTES": self._routes,
            "ASSIGNED": self._assigned,
            "LEFT_OUT": lambda: _plain(self._left_out_symbol()),
            "COVER_CIRCLE": lambda: self._circle(BLUE, F.R_PLUS),
            "CLEAR_CIRCLE": lambda: self._circle(GREEN, F.R_MINUS),
            "CONTACTS": self._contacts,
            "CANDIDATES": self._candidates,
            "SITES": lambda: _plain(marker(RED, 2.6), self._column(F.SITE)),
            "SCORED": self._scored,
            "SHORTLIST": lambda: _plain(
                marker(RED, 3.6, "diamond"), f"if({rank} > 1, {rank}, NULL)"
            ),
            "FACILITY": self._facility,
        }
        return looks[self.output]()

    def _facility(self) -> _Look:
        if F.EXISTING in self._names:
            categories = [
                QgsRendererCategory(0, star(RED), tr("New")),
                QgsRendererCategory(1, star(GREY), tr("Existing")),
            ]
            by_age = f"if({self._column(F.EXISTING)}, 1, 0)"
            return _categorised(by_age, categories, label=self._column(F.FACILITY))
        if F.GROUP in self._names:
            return _plain(star(RED), self._column(F.GROUP))
        return _plain(star(RED), QgsExpression.quotedString(F.FACILITY.label))

    def _scored(self) -> _Look:
        rank = self._column(F.RANK)
        categories = [QgsRendererCategory(1, marker(GREEN, 3.2), tr("Lawful")), _unlawful()]
        label = f"if({rank} <= {MOST_RANKS}, {rank}, NULL)"
        return _categorised(f"if({self._column(F.LAWFUL)}, 1, 0)", categories, label)

    def _candidates(self) -> _Look:
        best = QgsRendererCategory(2, marker(ORANGE, 2.4), tr("The ten best"))
        others = [QgsRendererCategory(1, marker(SKY, 1.5), tr("Other lawful sites"))]
        lawful = "TRUE"
        if F.LAWFUL in self._names:
            lawful = self._column(F.LAWFUL)
            others.append(_unlawful())
        for category in others:
            category.setRenderState(False)  # thousands would bury the map
        expression = f"if({lawful}, if({self._column(F.RANK)} <= {FEW}, 2, 1), 0)"
        return _categorised(expression, [best, *others])

    def _contacts(self) -> _Look:
        styles = {
            "demand": ContactStyle(BLUE, tr("To the demand")),
            "protected": ContactStyle(GREEN, tr("To protected features")),
            **{rule.keyword: rule.contact_style for rule in RULES if rule.contact_style},
        }
        categories = [
            QgsRendererCategory(side, line(style.colour), style.legend)
            for side, style in styles.items()
            if side in self._sides
        ]
        return _categorised(self._column(F.SIDE), categories)

    def _circle(self, colour: str, measure: F.Field) -> _Look:
        renderer = QgsSingleSymbolRenderer(fill(colour, 0, 0.5))
        if self._count > FEW:
            return _Look(renderer)
        name = QgsExpression.quotedString(f"{measure.label} ")
        radius = self._column(F.RADIUS)
        amount = f"format_number({radius}, if({radius} < 100, 1, 0))"
        unit = " m" if self._crs.isValid() else ""
        return _Look(renderer, f"{name} || {amount} || '{unit}'", label_on_rim=True)

    def _assigned(self) -> _Look:
        categories = []
        for number in sorted(self._facilities - {None}):
            colour = facility_colour(number)
            symbol = fill(colour, 110, 0.2) if self._is_areal else marker(colour, 2.2)
            categories.append(_facility_category(number, symbol))
        if None in self._facilities:
            categories.append(QgsRendererCategory(0, self._left_out_symbol(), tr("Left out")))
        facility = self._column(F.FACILITY)
        # With coalesce, QGIS 3.22 does not fetch the field from a file, and draws nothing.
        return _categorised(f"if({facility} IS NULL, 0, {facility})", categories)

    def _lines(self) -> _Look:
        return self._by_facility(lambda colour: line(colour, 0.25, "solid"))

    def _routes(self) -> _Look:
        """The width grows with the root of the weight, so that light routes still differ."""
        width = f"0.3 + 1.9 * sqrt({self._column(F.WEIGHT)} / {self._heaviest_route!r})"
        return self._by_facility(lambda colour: line_of_width(colour, width))

    def _by_facility(self, symbol_in: Callable[[str], QgsSymbol]) -> _Look:
        categories = [
            _facility_category(number, symbol_in(facility_colour(number)))
            for number in sorted(self._facilities)
        ]
        return _categorised(self._column(F.FACILITY), categories)

    def _left_out_symbol(self) -> QgsSymbol:
        return fill(RED, 170, 0.2) if self._is_areal else cross(RED, 2.6)

    def _column(self, field: F.Field) -> str:
        """The field in an expression, by the name that it has in this layer."""
        return QgsExpression.quotedColumnRef(self._names.get(field, field.name))


def _plain(symbol: QgsSymbol, label: str | None = None) -> _Look:
    return _Look(QgsSingleSymbolRenderer(symbol), label)


def _categorised(
    expression: str, categories: list[QgsRendererCategory], label: str | None = None
) -> _Look:
    return _Look(QgsCategorizedSymbolRenderer(expression, categories), label)


def _facility_category(number: int, symbol: QgsSymbol) -> QgsRendererCategory:
    return QgsRendererCategory(number, symbol, f"{F.FACILITY.label} {number}")


def _unlawful() -> QgsRendererCategory:
    return QgsRendererCategory(0, cross(GREY, 2.2), tr("Breaks a rule"))
