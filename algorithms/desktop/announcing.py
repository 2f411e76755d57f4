"""Puts a run's answer in the desktop's message bar, with buttons to the site and the report."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from textwrap import shorten

from qgis import utils
from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLabel, QPushButton

from ..reading.basemap import RESULT
from ..text import counted, tr

MOST_LETTERS = 400
ROOM = 1.3  # round the answer, when the map is zoomed to it


@dataclass(frozen=True)
class Announcement:
    conclusion: str
    advice: str  # how to get an answer, where there is none
    warnings: int  # in the log, the advice among them
    extent: QgsReferencedRectangle | None  # of the answer
    report: str | None  # its path

    def show(self) -> None:
        """Shows it in place of the last run's. Only for the main thread."""
        bar = utils.iface.messageBar()
        for earlier in bar.items():
            if earlier.property(RESULT):
                bar.popWidget(earlier)

        item = bar.createMessage("")
        item.setProperty(RESULT, True)
        # The bar's own text box shows only a line and a half.
        label = QLabel(self._text(), wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        item.layout().addWidget(label, 1)
        if self.extent:
            item.layout().addWidget(_button(tr("Zoom to the site"), partial(_zoom, self.extent)))
        if self.report:
            open_report = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(self.report))
            item.layout().addWidget(_button(tr("Open the report"), open_report))
        level = Qgis.MessageLevel.Warning if self.advice else Qgis.MessageLevel.Success
        bar.pushWidget(item, level, 0)

    def _text(self) -> str:
        text = self.advice or self.conclusion
        other_warnings = self.warnings - 1 if self.advice else self.warnings
        if other_warnings > 0:
            text += f" The log has {counted(other_warnings, 'warning')}."
        return shorten(text, MOST_LETTERS, placeholder=" …")


def _button(title: str, action: Callable[[], object]) -> QPushButton:
    button = QPushButton(title)
    button.clicked.connect(lambda _checked: action())
    return button


def _zoom(extent: QgsReferencedRectangle) -> None:
    canvas = utils.iface.mapCanvas()
    to_map = QgsCoordinateTransform(
        extent.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    with suppress(QgsCsException):  # the map's CRS cannot show it
        box = to_map.transformBoundingBox(extent)
        box.scale(ROOM)
        canvas.setExtent(box)
        canvas.refresh()
