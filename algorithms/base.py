"""The Processing algorithm that each of ours is: its identity, its help, and starting a run."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon

from .dependency import install_problem
from .desktop.announcing import Announcement
from .desktop.suggesting import on_desktop, remember_inputs, suggest_inputs
from .reading.addresses import split_subdataset
from .reading.crs_cache import lasting_crs
from .study.given import Given
from .study.parameters import Definition, OutputValue, paragraphs
from .text import tr

PLUGIN = Path(__file__).parent.parent
ICONS, MANUAL = PLUGIN / "icons", PLUGIN / "docs" / "manual.html"
Work = Callable[..., "tuple[dict[str, object], Announcement | None]"]


class Algorithm(QgsProcessingAlgorithm):
    """It is named after its folder, whose module `question` has the class `Asked`."""

    title: str
    summary: str
    explanation: tuple[str, ...]
    keeps_to_given_sites = False  # and so never asks whether any other place is lawful
    _work: Work | str | None = None
    _announcement: Announcement | None = None

    def declarations(self) -> list[Definition | OutputValue]:
        raise NotImplementedError

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for declared in self.declarations():
            if isinstance(declared, OutputValue):
                self.addOutput(declared)
            else:
                suggest_inputs(declared)
                self.addParameter(declared)

    def name(self) -> str:
        return type(self).__module__.split(".")[-2]

    def displayName(self) -> str:
        return self.title

    def shortDescription(self) -> str:
        return self.summary

    def shortHelpString(self) -> str:
        return paragraphs(*self.explanation, terms=bool(self.parameterDefinition("DEMAND")))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.name()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def helpUrl(self) -> str:
        page = MANUAL if MANUAL.exists() else MANUAL.with_name(f"{self.name()}.md")  # a checkout
        return f"{page.absolute().as_uri()}#{self.name()}"

    def tags(self) -> list[str]:
        words = tr("facility,location,site,siting,siren,mast,depot,margin,reach,clearance,setback")
        return words.split(",")

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """QGIS says "not found" of any file that it cannot read, and names no label."""
        checked = {name: _without_subdatasets(value) for name, value in parameters.items()}
        accepted, message = super().checkParameterValues(checked, context)
        given = Given(self, parameters, context)
        try:
            for name in () if accepted else given.labels:
                given.record(name)
        except QgsProcessingException as error:
            return False, str(error)
        return accepted, message

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: object
    ) -> bool:
        """This is the one step on the main thread, where layers may be touched. An error raised
        here would reach the user without its text, so it waits for the run."""
        try:
            with lasting_crs():
                self._work = install_problem() or self._parsed(Given(self, parameters, context))
        except QgsProcessingException as error:
            self._work = str(error)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, object]:
        if self._work is None:
            self.prepareAlgorithm(parameters, context, feedback)
        work, self._work = self._work, None
        if callable(work):
            try:
                with lasting_crs():
                    results, self._announcement = work(context, feedback or QgsProcessingFeedback())
                return results
            except QgsProcessingException as error:
                work = str(error)
        # QGIS never frees a traceback that reaches it, nor the data and open files in its frames.
        del self, parameters, context, feedback
        raise QgsProcessingException(work)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: object
    ) -> dict[str, object]:
        announcement, self._announcement = self._announcement, None
        if announcement and utils.iface and on_desktop():
            QTimer.singleShot(
                0, partial(Announcement.show, announcement)
            )  # so that it lies over “Task complete”
        return {}  # which keeps the run's results

    def _parsed(self, given: Given) -> Work:
        from .run import run  # these need shapely
        from .study.settings import parse_settings

        question = import_module(f".{self.name()}.question", __package__).Asked.parse(given)
        settings = parse_settings(given, self.id(), self.title, self.keeps_to_given_sites)
        remember_inputs(settings.sources)
        return partial(run, settings, question)


def _without_subdatasets(value: object) -> object:
    """QGIS 3.22 cannot find one variable of a NetCDF file by its address, so we check those."""
    if isinstance(value, list):
        return [member for member in value if not split_subdataset(member)]
    return None if split_subdataset(value) else value
