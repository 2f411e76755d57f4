"""One run of an algorithm: its parameters, log and progress."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)

from ..solver import Cancelled, Progress
from .base import range_error
from .display.text import label_of
from .reading.sources import Sources, evaluated


class Job:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        sources: Sources,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.feedback, self.sources = feedback, sources
        self.progress = Progress(_Bar(feedback))
        self.cautions: dict[str, None] = {}  # an ordered set, for the report

    def carry_out(self, work: Callable[[Job], dict[str, Any]]) -> dict[str, Any]:
        try:
            results = work(self)
        except Cancelled:
            return {}
        self.feedback.setProgress(100)
        return results

    def say(self, message: str) -> None:
        self.feedback.pushInfo(message)

    def note(self, message: str) -> None:
        """Less than a warning, but a reader of the report should know."""
        self.cautions[message] = None
        self.say(message)

    def warn(self, message: str) -> None:
        if message not in self.cautions:
            self.cautions[message] = None
            self.feedback.pushWarning(message)

    def label(self, name: str) -> str:
        return label_of(self.algorithm.parameterDefinition(name))

    def raw(self, name: str) -> Any:
        """A parameter's value with expressions evaluated; None if it was not given."""
        if self.algorithm.parameterDefinition(name) is None:
            return None
        return evaluated(self.parameters.get(name), self.context)

    def wants(self, output: str) -> bool:
        return self.raw(output) is not None

    def number(self, name: str) -> float | None:
        """The value, else the default, else None. `parameterAsDouble` would take a typing error
        for the default."""
        definition = self.algorithm.parameterDefinition(name)
        value = self.raw(name)
        value = evaluated(definition.defaultValue(), self.context) if value is None else value
        if value is None:
            return None
        try:
            result = float(value)
        except (TypeError, ValueError):
            result = math.nan
        if not (math.isfinite(result) and definition.minimum() <= result <= definition.maximum()):
            raise QgsProcessingException(range_error(definition, value))
        return result

    def integer(self, name: str) -> int:
        return round(self.number(name) or 0)

    def choice(self, name: str) -> int:
        """0 if the algorithm has no such parameter."""
        if (value := self.raw(name)) is None:
            return 0
        options = self.algorithm.parameterDefinition(name).options()
        if str(value).removesuffix(".0") not in map(str, range(len(options))):
            listed = ", ".join(f"{number} ({text})" for number, text in enumerate(options))
            raise QgsProcessingException(
                f"{self.label(name)} must be one of {listed}, not {value}."
            )
        return int(float(value))

    def warn_if_idle(self, name: str, has_effect: bool, reason: str) -> None:
        """Says so when a setting was changed from its default to no effect."""
        definition = self.algorithm.parameterDefinition(name)
        if not has_effect and self.raw(name) is not None:
            value = self.number(name) if hasattr(definition, "minimum") else self.raw(name)
            if value != definition.defaultValue():
                self.warn(f"{self.label(name)} has no effect {reason}.")


class _Bar:
    """Apart from the job, as a cycle would leave QGIS's objects to be freed on any thread."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback, self._shown = feedback, 0.0

    def __call__(self, done: float) -> bool:
        if done - self._shown >= 0.001:
            self._shown = done
            self._feedback.setProgress(100 * done)
        return self._feedback.isCanceled()
