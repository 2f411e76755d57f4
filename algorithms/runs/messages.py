"""Shows a message that stays in a message bar, in full and with buttons."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout

OURS = "pushpull/message"  # the property that marks our items
Action = Callable[[], Any]


def show_message(
    bar: QgsMessageBar,
    text: str,
    buttons: Mapping[str, Action] | None = None,
    is_warning: bool = False,
) -> None:
    """It takes the place of our last. Only for the main thread."""
    remove_message(bar)
    item = bar.createMessage("")
    item.setProperty(OURS, True)
    # The bar's own text box shows only a line and a half, and buttons beside it leave it no room.
    column = QVBoxLayout()
    column.addWidget(QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText))
    if buttons:
        column.addLayout(_button_row(buttons))
    item.layout().addLayout(column, 1)
    bar.pushWidget(item, Qgis.MessageLevel.Warning if is_warning else Qgis.MessageLevel.Success, 0)


def remove_message(bar: QgsMessageBar) -> None:
    for item in bar.items():
        if item.property(OURS):
            bar.popWidget(item)


def open_page(path: str) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))


def _button_row(buttons: Mapping[str, Action]) -> QHBoxLayout:
    row = QHBoxLayout()
    for title, action in buttons.items():
        button = QPushButton(title)
        button.clicked.connect(lambda _checked, action=action: action())
        row.addWidget(button)
    row.addStretch()
    return row
