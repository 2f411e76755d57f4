"""What each algorithm adds to the shared run: its own settings, and how it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

from ..feedback import Feedback
from ..reading.sources import Request
from ..writing.tables import OutputTable
from .given import Given
from .scene import Scene


@dataclass(frozen=True)
class Outcome:
    """`report` gives the page, and is called only if that is wanted."""

    conclusion: str
    tables: list[OutputTable]
    report: Callable[[], str]
    values: dict[str, object] = field(default_factory=dict)


class Question(ABC):
    @classmethod
    @abstractmethod
    def parse(cls, given: Given) -> Question: ...

    def requests(self) -> list[Request]:
        """The layers that only this algorithm reads."""
        return []

    @abstractmethod
    def answer(self, scene: Scene, feedback: Feedback) -> Outcome: ...
