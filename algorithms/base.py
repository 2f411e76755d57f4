"""What the four algorithms share: identity, the check for shapely, and starting a run."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from .dependency import shapely_problem
from .display.text import tr
from .reading.diagnosis import why_unreadable

ICONS = Path(__file__).parent.parent / "icons"


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares its parameters; the module of its name in `runs` does the work."""

    def createInstance(self) -> Algorithm:
        return type(self)()

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.name()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def tags(self) -> list[str]:
        return tr("facility,location,site,siting,siren,mast,depot,margin,reach,clearance").split(
            ","
        )

    def declare(self, *definitions: Any) -> None:
        for definition in definitions:
            self.addParameter(definition)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """QGIS says "not found" of any file that it cannot read."""
        accepted, message = super().checkParameterValues(parameters, context)
        for name, value in () if accepted else parameters.items():
            if isinstance(value, str) and message == self.invalidSourceError(parameters, name):
                return False, f"The {name} layer “{value}” cannot be read. {why_unreadable(value)}"
        return accepted, message

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        if problem := shapely_problem():
            raise QgsProcessingException(problem)
        from .job import Job

        work = import_module(f".{self.name()}.run", __package__).run
        try:
            return Job(self, parameters, context, feedback or QgsProcessingFeedback()).carry_out(
                work
            )
        except QgsProcessingException as error:
            message = str(error)
        # QGIS never frees a traceback that reaches it, nor the data and open files in its frames.
        del self, parameters, context, feedback
        raise QgsProcessingException(message)
