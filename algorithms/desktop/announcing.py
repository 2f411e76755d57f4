"""Puts a run's answer in the desktop's message bar, with buttons to the site and the report."""

from __future__ import annotations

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
    """There is `advice` where there is no answer."""

    conclusion: str
    advice: str
    warnings: int
    extent: QgsReferencedRectangle | None
    report: str | None

    def show(self) -> None:
        """In place of the last. Only for the main thread."""
        bar, more = utils.iface.messageBar(), self.warnings - bool(self.advice)
        for item in bar.items():
            if item.property(RESULT):
                bar.popWidget(item)
        text = (self.advice or self.conclusion) + f" The log has {counted(more, 'warning')}." * (
            more > 0
        )
        # The bar's own text box shows a line and a half.
        label = QLabel(
            shorten(text, MOST_LETTERS, placeholder=" …"),
            wordWrap=True,
            textFormat=Qt.TextFormat.PlainText,
        )
        item = bar.createMessage("")
        item.layout().addWidget(label, 1)
        item.setProperty(RESULT, True)
        buttons = {
            tr("Zoom to the site"): self.extent and partial(_zoom, self.extent),
            tr("Open the report"): self.report
            and partial(QDesktopServices.openUrl, QUrl.fromLocalFile(self.report)),
        }
        for title, action in buttons.items():
            if action:
                item.layout().addWidget(button := QPushButton(title))
                button.clicked.connect(lambda _, action=action: action())
        bar.pushWidget(
            item, Qgis.MessageLevel.Warning if self.advice else Qgis.MessageLevel.Success, 0
        )


def _zoom(extent: QgsReferencedRectangle) -> None:
    canvas = utils.iface.mapCanvas()
    view = QgsCoordinateTransform(
        extent.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    with suppress(QgsCsException):  # the map's CRS cannot show it
        box = view.transformBoundingBox(extent)
        box.scale(ROOM)
        canvas.setExtent(box)
        canvas.refresh()
