"""Sites in the plane, and how a plan for the reach or the margin becomes a cover by discs.

A site serves a point at the distance d with the *score* gain − d². The site's *gain* is its squared
clearance r−² if the goal is the margin, and 0 if it is the reach. Each point goes to the facility
where it scores most, and a plan's *value* is the worst score among the points that it must serve.
So the value is the worst facility's margin, or minus the squared reach. More is better, and all
three are squared lengths.

A point scores at least some *threshold* just where it lies within √(gain − threshold) of the site.
A plan has that value, then, just if discs of those radii cover the demand. The threshold −∞ asks
only that the maximum reach is kept.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Indices, Places, Table


@dataclass(frozen=True)
class Sites(Table):
    place: Places
    gain: Floats

    def with_moved(self, moves: dict[int, Sites]) -> Sites:
        """A copy in which each numbered row is replaced by a table of one row."""
        places = self.place.copy()
        gains = self.gain.copy()
        for row, site in moves.items():
            places[row] = site.place[0]
            gains[row] = site.gain[0]
        return Sites(places, gains)


NO_SITES = Sites(np.empty(0, complex), np.empty(0))


@dataclass(frozen=True)
class Allocation:
    """New `sites` and the plan's `value`, with each point's best `facility` and its score there.

    The new facilities are numbered first, and then the existing ones. A point that is beyond the
    maximum reach of all has the nearest as its facility, and the score −∞.
    """

    sites: Sites
    facility: Indices
    scores: Floats
    value: float


def raised_threshold(value: float, size: float, shortening: float) -> float:
    """The threshold that beats a value by the fractional `shortening` of the length √size.

    For the reach, that length is the reach itself: a shortening of 0.01 asks for one that is 1%
    less.
    """
    return value + size * shortening * (2 - shortening)
