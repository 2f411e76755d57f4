"""Puts a run's answer in the desktop's message bar, with buttons to the site and the report."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from html import escape

from qgis import utils
from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

from ..reading.basemap import RESULT
from ..text import counted, tr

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
        text = f"{self.conclusion} {self.advice}" + f" The log has {counted(more, 'warning')}." * (
            more > 0
        )
        item = bar.createMessage(escape(text))
        item.setProperty(RESULT, True)
        buttons = {
            tr("Zoom to the site"): self.extent and partial(_zoom, self.extent),
            tr("Open the report"): self.report
            and partial(QDesktopServices.openUrl, QUrl.fromLocalFile(self.report)),
        }
        for label, action in buttons.items():
            if action:
                item.layout().addWidget(button := QPushButton(label))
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
