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
    """In the dialog that has this widget."""
    if (form := QgsPanelWidget.findParentPanel(member)) and not form.property(RESULT):
        form.setProperty(RESULT, True)
        form.showPanel.connect(_thin_out)


def _thin_out(panel: QWidget) -> None:
    view, layers = panel.findChild(QListView), QgsProject.instance().mapLayers().values()
    if view is None or not isinstance(model := view.model(), QStandardItemModel):
        return
    ours = {key for x in layers if x.customProperty(RESULT) for key in (x.id(), x.source())}
    # Rows that were only hidden would still be ticked by Select All.
    taken = [
        model.takeRow(row)
        for row in reversed(range(model.rowCount()))
        if model.item(row).checkState() != Qt.CheckState.Checked
        and str(model.item(row).data(Qt.ItemDataRole.UserRole)) in ours
    ]
    if taken and (buttons := panel.findChild(QDialogButtonBox)):
        button = buttons.addButton(tr("Earlier Results"), QDialogButtonBox.ButtonRole.ActionRole)

        def restore() -> None:
            for row in reversed(taken):
                model.appendRow(row)
            button.hide()

        button.clicked.connect(restore)
