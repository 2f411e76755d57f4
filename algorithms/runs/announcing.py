"""Puts a run's answer in the desktop's message bar, with buttons for what may come next."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from textwrap import shorten

from qgis import utils
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsReferencedRectangle

from ..text import counted, tr
from .actions import adjust_run, keep_run, open_report
from .messages import Action, show_message
from .run import Run

MOST_LETTERS = 400
ROOM = 1.3  # round the answer, when the map is zoomed to it


@dataclass(frozen=True)
class Announcement:
    run: Run
    has_layers: bool
    earlier: Run | None  # the run that it was adjusted from
    advice: str  # how to get an answer, where there is none
    warnings: int  # in the log, the advice among them
    extent: QgsReferencedRectangle | None  # of the answer

    @property
    def last_shown(self) -> Run | None:
        """The run that the next is told apart from. One without layers has no group to refer to."""
        return self.run if self.has_layers else self.earlier

    def show(self) -> None:
        """Only for the main thread."""
        buttons: dict[str, Action] = {}
        if self.extent:
            buttons[tr("Zoom to the site")] = partial(_zoom, self.extent)
        if self.run.report.path:
            buttons[tr("Open the report")] = partial(open_report, self.run)
        buttons[tr("Adjust…")] = partial(adjust_run, self.run, self.last_shown)
        if self.has_layers:
            buttons[tr("Keep…")] = partial(keep_run, self.run)
        show_message(utils.iface.messageBar(), self._text(), buttons, is_warning=bool(self.advice))

    def _text(self) -> str:
        text = shorten(self.advice or self.run.answer, MOST_LETTERS, placeholder=" …")
        other_warnings = self.warnings - 1 if self.advice else self.warnings
        if other_warnings > 0:
            text += f" The log has {counted(other_warnings, 'warning')}."
        return text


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
