"""The budget of a heuristic search.

Work is counted and not timed, so that a seed gives the same plan on a fast and on a slow machine.
One unit is about a microsecond. The module `work` says what each step costs.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..progress import Progress

DEFAULT_EFFORT = 10
QUICK = 0.5  # the thoroughness up to which only rough figures are wanted


@dataclass(frozen=True)
class Effort:
    """The effort `level` that the caller asked for, and the `share` of it that one plan gets.

    The share is 1 but for the quick plans of a curve.
    """

    level: float
    share: float = 1.0

    @property
    def amount(self) -> float:
        return self.level * self.share


def growth_of_work(size: float, most: float) -> float:
    """The factor on the usual work for a task of so many times the usual size. It is at least 1."""
    return min(max(size, 1), most)


class Budget:
    """Counts the work that is spent against the work that was last granted.

    Bounds do not stop when the work runs out. They do less if the `thoroughness` is below 1.
    """

    def __init__(self, progress: Progress, thoroughness: float = 1.0) -> None:
        self.progress = progress
        self.thoroughness = thoroughness
        self.spent = 0.0
        self._spent_before_grant = 0.0
        self._limit = 0.0

    @property
    def is_quick(self) -> bool:
        """Whether only rough figures are wanted, as for a curve."""
        return self.thoroughness <= QUICK

    @property
    def remaining(self) -> float:
        return max(self._limit - self.spent, 0.0)

    @property
    def share_spent(self) -> float:
        """The part of the last grant that is spent. It passes 1 when the grant is overrun."""
        return (self.spent - self._spent_before_grant) / (self._limit - self._spent_before_grant)

    def grant(self, work: float) -> None:
        """Allow this much work from now on, in place of whatever remained."""
        self._spent_before_grant = self.spent
        self._limit = self.spent + work

    def spend(self, work: float) -> None:
        self.spent += work

    def check_in(self) -> bool:
        """Report the progress, which may raise `Cancelled`. Returns whether any work remains."""
        self.progress.reach(self.share_spent)
        return self.share_spent < 1

    @contextmanager
    def only(self, share: float) -> Iterator[None]:
        """Inside the block, only this share of the remaining work may be spent."""
        outer_start = self._spent_before_grant
        outer_limit = self._limit
        done = min(self.share_spent, 1.0)
        self.grant(max(share * self.remaining, 1.0))
        try:
            with self.progress.stage(done, done + share * (1 - done)):
                yield
        finally:
            self._spent_before_grant = outer_start
            self._limit = outer_limit

    @contextmanager
    def less_thorough(self, factor: float) -> Iterator[None]:
        """Inside the block, the thoroughness is multiplied by this factor."""
        usual = self.thoroughness
        self.thoroughness *= factor
        try:
            yield
        finally:
            self.thoroughness = usual
