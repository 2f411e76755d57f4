"""Finds the least value at which a cover exists, and a bound below which none does.

A cover that exists at some value also exists at every greater one. An attempt has three outcomes: a
cover, a proof that there is none, or doubt. So there are two bisections:

1. The heuristic alone lowers the incumbent's value quickly. Its failures prove nothing.
2. Attempts with proof raise the bound. Only a proof moves it, so it is always true.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...cover.budget import Budget
from ...geometry.arrays import Indices
from ...geometry.tolerances import PROVED, SEARCHED
from .tuning import BISECTION


@dataclass(frozen=True)
class Attempt:
    """The `sites` of a cover, or None. Then it `is_impossible` if that has been proved."""

    sites: Indices | None
    is_impossible: bool = False


IMPOSSIBLE = Attempt(None, is_impossible=True)
IN_DOUBT = Attempt(None)


class Attempter(Protocol):
    def __call__(self, value: float, start: Indices, *, prove: bool) -> Attempt:
        """Seek a cover with at most this value. With `prove`, also try to show there is none."""


class WholeNumbers:
    """Values such as counts and ranks, which a bisection finds exactly."""

    def step(self, fraction: float, value: float) -> float:
        return 1.0

    def between(self, low: float, high: float) -> float:
        return (low + high - 1) // 2


class RealNumbers(NamedTuple):
    """Values whose rounding goes with their own size, and with any `size` they derive from."""

    size: float = 0.0

    def step(self, fraction: float, value: float) -> float:
        return fraction * (self.size + abs(value)) or PROVED

    def between(self, low: float, high: float) -> float:
        return (low + high) / 2


class Minimum(NamedTuple):
    sites: Indices
    value: float
    bound: float


@dataclass(frozen=True)
class Bisection:
    """`value_of` gives the least value at which some sites are a cover."""

    value_of: Callable[[Indices], float]
    attempt: Attempter
    scale: WholeNumbers | RealNumbers
    budget: Budget

    def minimise(self, start: Indices, bound: float) -> Minimum:
        """From a cover, and a bound that is known to be true."""
        best = Minimum(start, self.value_of(start), bound)
        with self.budget.only(BISECTION.share_for_heuristic):
            best = self._lower_value(best)
            has_finished = self.budget.check_in()
        # If the heuristic ran out of work, there is no hope of proving its result best.
        in_doubt = np.inf if has_finished else best.value - self.scale.step(SEARCHED, best.value)
        best = self._raise_bound(best, in_doubt)
        value = self.value_of(best.sites)
        return Minimum(best.sites, value, min(best.bound, value))

    def _lower_value(self, best: Minimum) -> Minimum:
        scale = self.scale
        untried = best.bound  # the heuristic has failed below this
        while best.value - untried >= scale.step(BISECTION.accuracy, best.value):
            if not self.budget.check_in():
                break
            asked = scale.between(untried, best.value)
            sites = self.attempt(asked, best.sites, prove=False).sites
            if sites is None:
                untried = asked + scale.step(PROVED, best.value)
            else:
                best = self._with_cover(best, sites, asked)
        return best

    def _raise_bound(self, best: Minimum, in_doubt: float) -> Minimum:
        """Values from `in_doubt` up are not asked about, as proofs get harder towards the optimum.

        The incumbent is often the optimum. So every other attempt is just below its value.
        """
        scale = self.scale
        is_turn_of_top = True
        while (
            best.value - best.bound >= scale.step(SEARCHED, best.value)
            and in_doubt - best.bound >= scale.step(BISECTION.accuracy, best.value)
            and self.budget.check_in()
        ):
            asks_at_top = is_turn_of_top and in_doubt >= best.value
            if asks_at_top:
                asked = best.value - scale.step(SEARCHED / 2, best.value)
            else:
                asked = scale.between(best.bound, min(best.value, in_doubt))
            is_turn_of_top = not asks_at_top

            attempt = self.attempt(asked, best.sites, prove=True)
            if attempt.sites is not None:
                best = self._with_cover(best, attempt.sites, asked)
            elif attempt.is_impossible:
                best = best._replace(bound=asked + scale.step(PROVED, best.value))
            else:
                in_doubt = asked
        return best

    def _with_cover(self, best: Minimum, sites: Indices, asked: float) -> Minimum:
        # Rounding may put the cover's value above what was asked, and the bisection would not end.
        return Minimum(sites, min(self.value_of(sites), asked), best.bound)
