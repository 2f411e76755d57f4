"""The incumbent of a branch and bound for the margin or the reach, and the bound on the rest."""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Floats, Mask
from ...geometry.tolerances import DISTINCT, TIE
from ...model.problem import Found, Measurements, Problem


class Incumbent:
    """Equal margins go to the shorter reach, and equal reaches to the greater clearance."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._push = problem, problem.goal.pushes
        self.best: Measurements | None = None
        self.top = self.discarded = -np.inf  # of what was seen, and of what was given up
        self._doubt, self._tie_bar = 0.0, np.inf

    @property
    def floor(self) -> float:
        """The least merit that ties with the best."""
        return self.top - self._doubt

    def offer(self, measured: Measurements) -> None:
        seen = measured[self._problem.lawful(measured)]
        if not len(seen):
            return
        seen = self.best.join(seen) if self.best else seen
        merits, tiebreaks = (
            (seen.margin, -seen.reach) if self._push else (-seen.reach, seen.clearance)
        )
        sizes = seen.reach + seen.clearance
        bars = tiebreaks + DISTINCT * (seen.reach if self._push else sizes)
        noise = self._problem.noise
        doubts = (
            sizes * (2 * TIE * sizes + 4 * noise) if self._push else TIE * seen.reach + 2 * noise
        )
        # Far away, rounding is larger than the differences between near sites.
        best = int((merits - doubts).argmax())
        if merits[best] - doubts[best] >= self.floor:
            self.top, self._doubt = float(merits[best]), float(doubts[best])
        rivals = (merits >= self.floor) & (tiebreaks > bars[best])
        if rivals.any():
            best = int(np.where(rivals, tiebreaks, -np.inf).argmax())
        self.best, self._tie_bar = seen[best : best + 1], float(bars[best])

    def may_lose_to(self, bound: Floats, tiebreak: Floats, gap: float = 0.0) -> Mask:
        """Given bounds on the merit, and on what decides a tie. The others count as given up.

        A gain of no more than `gap` is not worth the search.
        """
        may_be_better = bound > self.top + self._doubt + gap
        may_win_a_tie = (bound >= self.floor) & (tiebreak > self._tie_bar)
        rivals = may_be_better | may_win_a_tie
        self.give_up(bound[~rivals])
        return rivals

    def give_up(self, bound: Floats) -> None:
        self.discarded = max(self.discarded, float(bound.max(initial=-np.inf)))

    def found(self) -> Found | None:
        return Found(self.best, max(self.discarded, self.top)) if self.best else None
