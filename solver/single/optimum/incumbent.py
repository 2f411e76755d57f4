"""The incumbent of a branch and bound for the margin or the reach, and the bound on the rest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Mask
from ...geometry.tolerances import DISTINCT, TIE
from ...model.problem import Found, Measurements, Problem


class _Standing(NamedTuple):
    """How each of some sites ranks."""

    merit: Floats
    rounding: Floats  # by which the merit may be off
    tiebreak: Floats  # decides between equal merits; more is better
    tiebreak_to_beat: Floats  # what another site must exceed to take its place in a tie


class Incumbent:
    """The best lawful site seen so far, and the highest bound of all that a search has dropped.

    Equal margins go to the shorter reach, and equal reaches to the greater clearance. Whatever the
    search drops must pass through `prune` or `give_up`. That is why the bound of `found` is true.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.best: Measurements | None = None
        self.merit = -np.inf  # the greatest seen; that of `best` ties with it
        self._rounding = 0.0  # of that merit
        self._tiebreak_to_beat = np.inf
        self._highest_dropped = -np.inf

    @property
    def floor(self) -> float:
        """The least merit that ties with the best."""
        return self.merit - self._rounding

    def offer(self, measured: Measurements) -> None:
        """Takes the best of these places instead, if it is lawful and better."""
        sites = measured[self._problem.is_lawful(measured)]
        if not len(sites):
            return
        if self.best is not None:
            sites = self.best.join(sites)
        standing = self._rank(sites)
        # Far away, rounding is larger than the differences between near sites.
        sure_merit = standing.merit - standing.rounding
        best = int(sure_merit.argmax())
        if sure_merit[best] >= self.floor:
            self.merit = float(standing.merit[best])
            self._rounding = float(standing.rounding[best])
        ties = standing.merit >= self.floor
        wins_the_tie = ties & (standing.tiebreak > standing.tiebreak_to_beat[best])
        if wins_the_tie.any():
            best = int(np.where(wins_the_tie, standing.tiebreak, -np.inf).argmax())
        self.best = sites[best : best + 1]
        self._tiebreak_to_beat = float(standing.tiebreak_to_beat[best])

    def prune(self, bound: Floats, tiebreak: Floats, gap: float = 0.0) -> Mask:
        """Gives up the branches that cannot beat the incumbent, and marks those that stay open.

        Each has an upper bound on its merit, and one on its tiebreak. A gain of no more than `gap`
        is not worth the search.
        """
        may_be_better = bound > self.merit + self._rounding + gap
        may_win_a_tie = (bound >= self.floor) & (tiebreak > self._tiebreak_to_beat)
        stays_open = may_be_better | may_win_a_tie
        self.give_up(bound[~stays_open])
        return stays_open

    def give_up(self, bound: Floats) -> None:
        """Notes that branches with these upper bounds will be searched no more."""
        self._highest_dropped = max(self._highest_dropped, float(bound.max(initial=-np.inf)))

    def found(self) -> Found | None:
        if self.best is None:
            return None
        return Found(self.best, max(self._highest_dropped, self.merit))

    def _rank(self, sites: Measurements) -> _Standing:
        noise = self._problem.noise
        size = sites.reach + sites.clearance
        if self._problem.goal.pushes:
            return _Standing(
                merit=sites.margin,
                rounding=size * (2 * TIE * size + 4 * noise),
                tiebreak=-sites.reach,
                tiebreak_to_beat=-sites.reach + DISTINCT * sites.reach,
            )
        return _Standing(
            merit=-sites.reach,
            rounding=TIE * sites.reach + 2 * noise,
            tiebreak=sites.clearance,
            tiebreak_to_beat=sites.clearance + DISTINCT * size,
        )
