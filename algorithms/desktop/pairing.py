"""A dialog's widget that shows each chosen layer with its value beside it, such as its setback.

The value stays the text `name=value; name=value`, so it does not depend on the layers' order.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsProcessingGui
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QLineEdit, QWidget

from ..reading.entries import pair_entries, text_of_entries
from ..reading.sources import Names
from ..reading.taking import names_of_layer


class PairsWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """Processing gives it the parameter, the dialog, a cell, and the name of the `layers`."""

    def __new__(
        cls, definition: QgsProcessingParameterDefinition, dialog: QWidget, *cell: int, layers: str
    ) -> Any:
        if type(dialog).__name__ not in ("BatchAlgorithmDialog", "ModelerParametersDialog"):
            return super().__new__(cls)
        # There the layers differ from row to row, or are not known yet: the text box must do.
        from processing.gui.wrappers import WidgetWrapperFactory

        metadata = definition.metadata()
        definition.setMetadata({})
        try:
            return WidgetWrapperFactory.create_wrapper(definition, dialog, *cell)
        finally:
            definition.setMetadata(metadata)

    def __init__(
        self, definition: QgsProcessingParameterDefinition, dialog: QWidget, *cell: int, layers: str
    ) -> None:
        super().__init__(definition, QgsProcessingGui.WidgetType.Standard, dialog)
        self._parameter = layers
        self._names: dict[str, Names] = {}  # of the chosen layers, by their ids or sources
        self._values: dict[str, str] = {}  # also of those that were unticked
        self._unpaired: str | None = None  # a text that does not fit the layers, as it was given

    def createWidget(self) -> QWidget:
        form = QWidget()
        QFormLayout(form).setContentsMargins(0, 0, 0, 0)
        return form

    def postInitialize(self, wrappers: list[Any]) -> None:
        for wrapper in wrappers:
            if wrapper.parameterDefinition().name() == self._parameter:
                wrapper.widgetValueHasChanged.connect(self._follow)
                self._follow(wrapper)

    def setWidgetValue(self, value: object, context: QgsProcessingContext | None) -> None:
        if isinstance(value, list):
            text = ";".join(map(str, value))
        else:
            text = "" if value is None else str(value)
        try:
            values = pair_entries(text, list(self._names.values()), "", "")
        except QgsProcessingException:
            self._unpaired = text
        else:
            self._values = dict(zip(self._names, values, strict=True))
            self._unpaired = None
        self._draw()

    def widgetValue(self) -> str:
        if self._unpaired is not None:
            return self._unpaired
        names = [names.shown for names in self._names.values()]
        values = [self._values.get(key, "").strip() for key in self._names]
        return text_of_entries(names, values)

    def _follow(self, layers: QgsAbstractProcessingParameterWidgetWrapper) -> None:
        """Takes up the layers that are now chosen in the other widget."""
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        keys = map(str, layers.parameterValue() or ())
        self._names = {key: names_of_layer(key, context) for key in keys}
        if self._unpaired is None:
            self._draw()
        else:
            self.setWidgetValue(self._unpaired, context)

    def _draw(self) -> None:
        """Shows a row for each layer, or one text box for a text that does not fit them."""
        rows = self.wrappedWidget().layout()
        while rows.rowCount():
            rows.removeRow(0)
        if self._unpaired is None:
            for key, names in self._names.items():
                label = QLabel(names.shown)
                label.setTextFormat(Qt.TextFormat.PlainText)
                box = QLineEdit(self._values.get(key, ""))
                box.textChanged.connect(partial(self._values.__setitem__, key))
                rows.addRow(label, box)
        else:
            box = QLineEdit(self._unpaired)
            box.textChanged.connect(partial(setattr, self, "_unpaired"))
            rows.addRow(box)
        for widget in (self.wrappedWidget(), self.wrappedLabel()):
            if widget:
                widget.setVisible(rows.rowCount() > 0)
