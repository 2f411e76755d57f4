"""A run's log, progress bar and Cancel button."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TypeVar

from qgis.core import QgsProcessingFeedback

from ..solver import Progress

BAR_STEP = 0.1  # percent; finer moves only keep the main thread busy
T = TypeVar("T")


class Feedback:
    """Writes to the log, and keeps what the report and the message bar repeat."""

    def __init__(self, log: QgsProcessingFeedback) -> None:
        self._log = log
        # A method of ours would make a cycle, and leave QGIS's objects to be freed on any thread.
        self.progress = Progress(partial(_show_progress, log))
        self._warnings: dict[str, None] = {}  # an ordered set, as is the next
        self._notes: dict[str, None] = {}
        self.advice = ""  # how to get an answer, where there is none

    @property
    def warning_count(self) -> int:
        return len(self._warnings)

    @property
    def cautions(self) -> list[str]:
        """The warnings, and then the notes: the report's first page has room for only a few."""
        return list(self._warnings | self._notes)

    def each(self, items: Sequence[T]) -> Iterator[T]:
        """Yields the items, and gives the work on each an equal stage of the progress."""
        for done, item in enumerate(items):
            with self.progress.stage(done / len(items), (done + 1) / len(items)):
                yield item

    def say(self, message: str) -> None:
        self._log.pushInfo(message)

    def note(self, message: str) -> None:
        """Says what is less than a warning, but a reader of the report should know."""
        self._notes[message] = None
        self.say(message)

    def warn(self, message: str) -> None:
        """Warns, unless the same was said before."""
        if message not in self._warnings and message not in self._notes:
            self._warnings[message] = None
            self._log.pushWarning(message)

    def advise(self, message: str) -> None:
        """Warns that there is no answer, and how to get one. The first such advice is kept."""
        self.advice = self.advice or message
        self.warn(message)


def _show_progress(log: QgsProcessingFeedback, done: float) -> bool:
    """Moves the bar to the share that is `done`, and returns whether the run was cancelled."""
    if 100 * done - log.progress() >= BAR_STEP:
        log.setProgress(100 * done)
    return log.isCanceled()
