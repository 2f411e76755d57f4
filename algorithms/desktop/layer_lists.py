"""Keeps the results of earlier runs out of a dialog's lists of layers, until they are asked for."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsPanelWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QStandardItemModel
from qgis.PyQt.QtWidgets import QDialogButtonBox, QListView, QWidget

from ..reading.basemap import RESULT
from ..text import tr


def hide_results(member: QWidget) -> None:
    """Does so for every list that opens in the dialog that has this widget."""
    form = QgsPanelWidget.findParentPanel(member)
    if form and not form.property(RESULT):  # several of our widgets may ask
        form.setProperty(RESULT, True)
        form.showPanel.connect(_take_out_results)


def _take_out_results(panel: QWidget) -> None:
    """Takes our unticked layers out of the panel's list, and adds a button that puts them back."""
    view = panel.findChild(QListView)
    model = None if view is None else view.model()
    if not isinstance(model, QStandardItemModel):
        return
    layers = QgsProject.instance().mapLayers().values()
    results = [layer for layer in layers if layer.customProperty(RESULT)]
    keys = {layer.id() for layer in results} | {layer.source() for layer in results}
    taken = []  # rows that were only hidden would still be ticked by Select All
    for row in reversed(range(model.rowCount())):
        item = model.item(row)
        is_ticked = item.checkState() == Qt.CheckState.Checked
        if not is_ticked and str(item.data(Qt.ItemDataRole.UserRole)) in keys:
            taken.append(model.takeRow(row))
    buttons = panel.findChild(QDialogButtonBox)
    if not (taken and buttons):
        return
    button = buttons.addButton(tr("Earlier Results"), QDialogButtonBox.ButtonRole.ActionRole)

    def restore() -> None:
        for items in reversed(taken):
            model.appendRow(items)
        button.hide()

    button.clicked.connect(restore)
