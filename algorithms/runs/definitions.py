"""The algorithm of a stored run, as it is declared now and in the user's language."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingAlgorithm

from ..declare.parameters import Definition
from .run import RunError
from .storing import TOO_NEW


def algorithm_of(algorithm_id: str) -> QgsProcessingAlgorithm:
    """The registry's own instance."""
    algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
    if algorithm is None:
        raise RunError(TOO_NEW)
    return algorithm


def definitions_of(algorithm_id: str) -> dict[str, Definition]:
    """Its parameters by name, in the dialog's order."""
    return {one.name(): one for one in algorithm_of(algorithm_id).parameterDefinitions()}
