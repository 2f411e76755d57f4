"""A run's log, progress bar and Cancel button."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProcessingFeedback

from ..solver import Progress

BAR_STEP = 0.1  # percent; finer moves only keep the main thread busy


class Feedback:
    def __init__(self, log: QgsProcessingFeedback) -> None:
        # A method of ours would make a cycle, and leave QGIS's objects to be freed on any thread.
        self.progress, self.say, self._log = Progress(partial(_show, log)), log.pushInfo, log
        self._warnings: dict[str, None] = {}  # ordered sets
        self._notes: dict[str, None] = {}
        self.advice = ""  # how to get an answer, where there is none

    @property
    def warnings(self) -> int:
        return len(self._warnings)

    @property
    def cautions(self) -> list[str]:
        """For the report. Warnings come first, as its first page has room for only a few."""
        return list(self._warnings | self._notes)

    def note(self, message: str) -> None:
        """Less than a warning, but a reader of the report should know."""
        self._notes[message] = None
        self.say(message)

    def advise(self, message: str) -> None:
        self.advice = self.advice or message
        self.warn(message)

    def warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings[message] = None
            self._log.pushWarning(message)


def _show(log: QgsProcessingFeedback, done: float) -> bool:
    if 100 * done - log.progress() >= BAR_STEP:
        log.setProgress(100 * done)
    return log.isCanceled()
