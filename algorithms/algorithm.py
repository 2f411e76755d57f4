"""The Processing algorithm: it shows a declaration to QGIS, and starts the run that answers it.

QGIS calls `prepareAlgorithm` on the main thread, `processAlgorithm` on a worker, and then
`postProcessAlgorithm` on the main thread again.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, cast

from qgis import utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon

from .declare.declaration import Declaration
from .declare.given import Given
from .declare.parameters import OutputValue
from .declare.record import record_of
from .dependency import install_problem
from .desktop.suggesting import on_desktop, remember_inputs, suggest_inputs
from .reading.addresses import split_subdataset
from .reading.crs_cache import lasting_crs
from .text import tr

if TYPE_CHECKING:
    from .runs.announcing import Announcement
    from .runs.run import Run

PLUGIN = Path(__file__).parent.parent
ICONS = PLUGIN / "icons"
MANUAL = PLUGIN / "docs" / "manual.html"
# A run that is ready to start. It takes the context and the log.
ReadyRun = Callable[..., "tuple[dict[str, object], Announcement | None]"]


@dataclass
class Series:
    """The runs of one dialog or batch, each of which is named by how it differs from the last."""

    last_run: Run | None = None


class Algorithm(QgsProcessingAlgorithm):
    """The registry's instance has no `series`. A dialog gets a copy of it, with a new series, and
    each run a copy of that, which shares it."""

    def __init__(self, declaration: Declaration, series: Series | None = None) -> None:
        super().__init__()
        self._declaration = declaration
        self.series = series
        self._run: ReadyRun | None = None
        self._announcement: Announcement | None = None

    def createInstance(self) -> Algorithm:
        return Algorithm(self._declaration, self.series or Series())

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for definition in self._declaration.definitions():
            if isinstance(definition, OutputValue):
                self.addOutput(definition)
            else:
                self.addParameter(definition)
        suggest_inputs(self._declaration, self.parameterDefinitions())

    def name(self) -> str:
        return self._declaration.name

    def displayName(self) -> str:
        return self._declaration.title

    def shortDescription(self) -> str:
        return self._declaration.summary

    def shortHelpString(self) -> str:
        has_demand = self.parameterDefinition("DEMAND") is not None
        return self._declaration.help_html(with_terms=has_demand)

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.name()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def helpUrl(self) -> str:
        # A checkout has no manual, only the pages that it is built from.
        page = MANUAL if MANUAL.exists() else MANUAL.with_name(f"{self.name()}.md")
        return f"{page.absolute().as_uri()}#{self.name()}"

    def tags(self) -> list[str]:
        words = tr("facility,location,site,siting,siren,mast,depot,margin,reach,clearance,setback")
        return words.split(",")

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Gives our own message for what QGIS refuses. QGIS says "not found" of any file that it
        cannot read, and names no label."""
        checked = {name: _without_subdatasets(value) for name, value in parameters.items()}
        accepted, message = super().checkParameterValues(checked, context)
        if not accepted:
            try:
                record_of(Given(self, parameters, context))
            except QgsProcessingException as error:
                message = str(error)
        return accepted, message

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: object
    ) -> bool:
        """Parses the parameters. This is the one step in which layers may be touched."""
        try:
            with lasting_crs():
                self._run = self._prepare_run(Given(self, parameters, context))
        except QgsProcessingException as error:
            # Raised here, the error would reach the user without its text.
            self._run = partial(_refuse, str(error))
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, object]:
        try:
            return self._process(parameters, context, feedback or QgsProcessingFeedback())
        except QgsProcessingException as error:
            message = str(error)
        # QGIS never frees a traceback that reaches it, nor the data and open files in its frames.
        del self, parameters, context, feedback
        raise QgsProcessingException(message)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: object
    ) -> dict[str, object]:
        announcement = self._announcement
        self._announcement = None
        if announcement and self.series:
            self.series.last_run = announcement.last_shown
        if announcement and utils.iface and on_desktop():
            # A moment later, so that it lies over QGIS's “Task complete”. The partial keeps the
            # announcement alive, which a bound method would not.
            QTimer.singleShot(0, partial(type(announcement).show, announcement))
        return {}  # which keeps the run's results

    def _prepare_run(self, given: Given) -> ReadyRun:
        if problem := install_problem():
            raise QgsProcessingException(problem)
        # Only now, as these need shapely.
        from .answer.questions import QUESTIONS
        from .answer.run import run
        from .answer.settings import parse_settings

        question = QUESTIONS[self.name()].parse(given)
        settings = parse_settings(given, self._declaration)
        remember_inputs(self._declaration, settings.sources)
        return partial(run, settings, question, self.series.last_run if self.series else None)

    def _process(
        self, parameters: dict[str, Any], context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> dict[str, object]:
        if self._run is None:  # a script may call processAlgorithm by itself
            self.prepareAlgorithm(parameters, context, log)
        run = cast(ReadyRun, self._run)
        self._run = None  # it holds the layers' snapshots, which must not outlive the run
        with lasting_crs():
            results, self._announcement = run(context, log)
        return results


def _refuse(message: str, *_: object) -> NoReturn:
    raise QgsProcessingException(message)


def _without_subdatasets(value: object) -> object:
    """QGIS 3.22 cannot find one variable of a NetCDF file by its address, so we check those."""
    if isinstance(value, list):
        return [member for member in value if not split_subdataset(member)]
    return None if split_subdataset(value) else value
