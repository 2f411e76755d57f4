"""Keeps the results of earlier runs out of a dialog's lists of layers, until they are asked for."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsPanelWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QStandardItemModel
from qgis.PyQt.QtWidgets import QDialogButtonBox, QListView, QWidget

from ..reading.basemap import RESULT
from ..text import tr

HIDES_RESULTS = "pushpull/hides-results"  # the property of a form that does so already


def hide_results_on_focus(_before: QWidget | None, focused: QWidget | None) -> None:
    """For the application's `focusChanged`, as QGIS tells no plugin that it has opened a dialog."""
    widget = focused
    while widget is not None and not hasattr(widget, "mainWidget"):
        widget = widget.parentWidget()
    if widget is None or not hasattr(widget, "algorithm"):
        return
    algorithm = widget.algorithm()
    if algorithm is not None and algorithm.id().startswith("pushpull:"):
        hide_results(widget)


def hide_results(dialog: QWidget) -> None:
    """Does so for every list that opens in an algorithm's dialog."""
    form = dialog.mainWidget()
    if isinstance(form, QgsPanelWidget) and not form.property(HIDES_RESULTS):
        form.setProperty(HIDES_RESULTS, True)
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
