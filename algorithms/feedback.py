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
        self.cautions: dict[str, None] = {}  # an ordered set, for the report
        self._notes: set[str] = set()  # those of the cautions that are no warnings
        self.warnings = 0
        self.advice = ""  # how to get an answer, where there is none

    def note(self, message: str) -> None:
        """Less than a warning, but a reader of the report should know."""
        self.cautions[message] = None
        self._notes.add(message)
        self.say(message)

    def advise(self, message: str) -> None:
        self.advice = self.advice or message
        self.warn(message)

    def warn(self, message: str) -> None:
        if message not in self.cautions:
            self.cautions[message] = None
            # Notes go last, as the report's first page has room for only a few cautions.
            for note in [text for text in self.cautions if text in self._notes]:
                self.cautions[note] = self.cautions.pop(note)
            self.warnings += 1
            self._log.pushWarning(message)


def _show(log: QgsProcessingFeedback, done: float) -> bool:
    if 100 * done - log.progress() >= BAR_STEP:
        log.setProgress(100 * done)
    return log.isCanceled()
