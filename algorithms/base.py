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
from .text import tr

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

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        if problem := shapely_problem():
            raise QgsProcessingException(problem)
        from .layers.job import Job

        work = import_module(f".runs.{self.name()}", __package__).run
        return Job(self, parameters, context, feedback or QgsProcessingFeedback()).carry_out(work)
