"""What each algorithm adds to the shared run: its own settings, and how it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

from ..declare.given import Given
from ..declare.summary import Summary
from ..feedback import Feedback
from ..reading.sources import Request
from ..writing.tables import OutputTable
from .scene import Scene
from .settings import Settings


@dataclass(frozen=True)
class Outcome:
    conclusion: str  # the last line of the log, and the text of the message bar
    summary: Summary
    tables: list[OutputTable]  # those that were not asked for are dropped
    make_report: Callable[[], str]  # gives the HTML, and is called only if that is wanted
    values: dict[str, object] = field(default_factory=dict)  # the single values, for models


class Question(ABC):
    @classmethod
    @abstractmethod
    def parse(cls, given: Given) -> Question:
        """Reads the parameters that only this algorithm has. Runs on the main thread."""

    def requests(self) -> list[Request]:
        """The layers that only this algorithm reads."""
        return []

    @abstractmethod
    def answer(self, settings: Settings, scene: Scene, feedback: Feedback) -> Outcome:
        """Asks the solver, and logs what it found. It writes no output."""
