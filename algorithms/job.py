"""One run of an algorithm: its parameters, log and progress."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProperty,
)

from ..solver.progress import Cancelled, Progress
from .reading.diagnosis import why_unreadable


class Job:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback = feedback
        self.progress = Progress(_Bar(feedback))
        self._warned: set[str] = set()

    def carry_out(self, work: Callable[[Job], dict[str, Any]]) -> dict[str, Any]:
        try:
            results = work(self)
        except Cancelled:
            return {}
        self.feedback.setProgress(100)
        return results

    def say(self, message: str) -> None:
        self.feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.feedback.pushWarning(message)

    def raw(self, name: str) -> Any:
        """A parameter's value with expressions evaluated; None if it was not given."""
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return None if value is None or value == NULL or value == "" else value

    def source(self, name: str) -> QgsProcessingFeatureSource | None:
        """None for an optional layer that was not given, but never for one that fails to load."""
        if self.raw(name) is None and self._is_optional(name):
            return None
        source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if source is None:
            raise QgsProcessingException(
                f"{self.algorithm.invalidSourceError(self.parameters, name)}. "
                + why_unreadable(self.raw(name))
            )
        return source

    def number(self, name: str) -> float | None:
        """The value, else the default, else None."""
        definition = self.algorithm.parameterDefinition(name)
        value = definition.defaultValue() if self.raw(name) is None else self.raw(name)
        if value is None or value == NULL:
            return None
        try:
            result = float(value)
        except (TypeError, ValueError):
            result = math.nan
        if not (math.isfinite(result) and result >= definition.minimum()):
            raise QgsProcessingException(
                f"{name} must be a number of at least {definition.minimum():g}, not {value}."
            )
        return result

    def integer(self, name: str) -> int:
        return round(self.number(name) or 0)

    def _is_optional(self, name: str) -> bool:
        flags = self.algorithm.parameterDefinition(name).flags()
        return bool(flags & QgsProcessingParameterDefinition.Flag.FlagOptional)


class _Bar:
    """Apart from the job, as a cycle would leave QGIS's objects to be freed on any thread."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback, self._shown = feedback, 0.0

    def __call__(self, done: float) -> bool:
        if done - self._shown >= 0.001:
            self._shown = done
            self._feedback.setProgress(100 * done)
        return self._feedback.isCanceled()
