"""The budget of a heuristic search."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ...progress import Progress


@dataclass(frozen=True)
class Effort:
    """The caller's `level`, of which a plan gets a `share`. Below 1, bounds get less too."""

    level: float
    share: float = 1.0

    @property
    def amount(self) -> float:
        return self.level * self.share


class Work:
    """Counts in about microseconds, but the same on every machine, so that results are too."""

    def __init__(self, progress: Progress, thoroughness: float = 1.0) -> None:
        self.progress, self.thoroughness = progress, thoroughness
        self.done = self._start = self.limit = 0.0

    @property
    def is_quick(self) -> bool:
        """Whether only rough figures are wanted, as for a curve."""
        return self.thoroughness <= 0.5

    def grant(self, amount: float) -> None:
        self._start, self.limit = self.done, self.done + amount

    @contextmanager
    def part(self, share: float) -> Iterator[None]:
        """Inside, only this share of what is left may be spent."""
        start, limit = self._start, self.limit
        done = min(self.spent, 1.0)
        self.grant(max(share * (limit - self.done), 1.0))
        try:
            with self.progress.stage(done, done + share * (1 - done)):
                yield
        finally:
            self._start, self.limit = start, limit

    @contextmanager
    def less_thorough(self, factor: float) -> Iterator[None]:
        usual = self.thoroughness
        self.thoroughness *= factor
        try:
            yield
        finally:
            self.thoroughness = usual

    def is_left(self) -> bool:
        self.progress.reach(self.spent)
        return self.spent < 1

    @property
    def spent(self) -> float:
        return (self.done - self._start) / (self.limit - self._start)
