"""What the four algorithms share: identity, help, and starting a run."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from .dependency import install_problem
from .display.suggesting import remember_inputs, suggest_inputs
from .display.text import label_of, tr
from .reading.sources import Sources, open_sources

PLUGIN = Path(__file__).parent.parent
ICONS, MANUAL = PLUGIN / "icons", PLUGIN / "docs" / "manual.html"


class Algorithm(QgsProcessingAlgorithm):
    _sources: Sources | None = None

    def work(self) -> Callable[..., dict[str, Any]]:
        """The function of a `Job` that does the run. Importing it needs shapely."""
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)()

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.name()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def helpUrl(self) -> str:
        page = MANUAL if MANUAL.exists() else MANUAL.with_name("algorithms.md")  # in a checkout
        return f"{page.absolute().as_uri()}#pushpull{self.name()}"

    def tags(self) -> list[str]:
        words = tr("facility,location,site,siting,siren,mast,depot,margin,reach,clearance,setback")
        return words.split(",")

    def declare(self, *definitions: QgsProcessingParameterDefinition) -> None:
        suggest_inputs(definitions)
        for definition in definitions:
            self.addParameter(definition)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """QGIS says "not found" of any file that it cannot read, and names no label."""
        accepted, message = super().checkParameterValues(parameters, context)
        for definition in () if accepted else self.parameterDefinitions():
            value = parameters.get(definition.name())
            if definition.checkValueIsAcceptable(value, context):
                continue
            if definition.type() == "multilayer":
                problem = open_sources(self, parameters, context).problem
                return False, problem or message
            if definition.type() == "source" and isinstance(value, str):
                return False, open_sources(self, parameters, context).problem or message
            if hasattr(definition, "minimum") and value is not None:
                return False, range_error(definition, value)
            break
        return accepted, message

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> bool:
        """This is the one step on the main thread, where layers may be touched."""
        self._sources = open_sources(self, parameters, context)
        remember_inputs(self._sources)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        sources, self._sources = self._sources or open_sources(self, parameters, context), None
        if not (message := install_problem() or sources.problem):
            from .job import Job

            feedback = feedback or QgsProcessingFeedback()
            try:
                return Job(self, parameters, context, feedback, sources).carry_out(self.work())
            except QgsProcessingException as error:
                message = str(error)
        # QGIS never frees a traceback that reaches it, nor the data and open files in its frames.
        del self, parameters, context, feedback, sources
        raise QgsProcessingException(message)


def range_error(definition: QgsProcessingParameterDefinition, value: object) -> str:
    least, most = definition.minimum(), definition.maximum()
    limits = f"from {least:g} to {most:g}" if most < 2**31 - 1 else f"of at least {least:g}"
    return f"{label_of(definition)} must be a number {limits}, not {value}."
