"""What the searches need to know of a rule: its breach, its boundary and its lawful area.

- The *breach* of a place is a lower bound on the way to the nearest lawful site, and is not
  positive at a lawful one. So one measurement rules out a whole disc.
- The *boundary* of the lawful set lies on exact lines and arcs. They belong to the rule's *items*,
  such as the edges of a layer, so that a search can take only those near some place.
- The *lawful area* is a polygon for users to see. It alone is approximate, and lies inside the
  true set.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, Places
from ...geometry.boxtree import Nearby
from ...geometry.curves import Curves
from ...geometry.offset import Depths
from ...geometry.overlay import Pieces
from ...geometry.region import Proximity, Region
from ...geometry.spans import Span
from ...results import Contact

# A rule is named after its keyword of `Land`, and results call it by that name.
ALLOWED = "allowed"
MIN_CLEARANCE = "min_clearance"
MAX_REACH = "max_reach"
AVOID = "avoid"
NEAR = "near"
RASTERS = "rasters"
MIN_AREA = "min_area"
HULL = "hull"  # no keyword: plans for the margin add this rule themselves
# The order in which results name rules. Those that are not listed follow.
ORDER = ALLOWED, MIN_CLEARANCE, MAX_REACH, AVOID, NEAR, RASTERS


@dataclass(frozen=True)
class Known:
    """What has been measured at some places already, so that a rule need not measure it again."""

    protected: Region
    proximity: Proximity  # to the protected land
    reach: Floats


class Binding(NamedTuple):
    """How a rule holds a site that lies on its boundary."""

    directions: Places  # of length one, in which it can push the site
    contacts: list[Contact]  # none, or one for each direction


class Clearest(NamedTuple):
    clearance: float
    place: Places  # one


class OtherRules(Protocol):
    """What can be had under all the rules but one, which that rule asks when no site is lawful."""

    @property
    def is_exact(self) -> bool:
        """Whether the next two heed all the others. If not, `admit_a_site` must confirm them."""

    def least_reach(self) -> float | None:
        """The least reach of a site that obeys them; None if no site does."""

    def most_clearance(self, region: Region) -> Clearest | None:
        """The site farthest from this region that obeys them; None if no site does."""

    def admit_a_site(self, *rules: Rule) -> bool:
        """Whether some site obeys both them and these rules."""


class Rule(ABC):
    """A condition on the place of a site."""

    name: str
    layer: int | None = None  # its number, if its keyword takes a sequence of layers
    confines = True  # whether the lawful set is bounded
    bounds: Floats  # of the lawful set if it confines, and otherwise of the boundary
    items: Indices  # in rising order
    noise = 0.0  # how far rounding may have moved its coordinates
    implied: tuple[Rule, ...] = ()  # the rules that its lawful area obeys too
    distance = 0.0  # the greatest between the boundary and its items

    @abstractmethod
    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        """How deep each place lies in the unlawful set. That depth is its breach."""

    @abstractmethod
    def nearby_items(self, places: Places, radii: Floats, most: Floats | float) -> Nearby:
        """The items whose curves may come within each place's radius. A place that meets more
        than about `most` boxes of items is marked as crowded instead."""

    @abstractmethod
    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        """Curves that hold these items' part of the boundary, and the row of each curve's item."""

    @abstractmethod
    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        """For curves whose origins break the rule by more than the tolerance: a span round each
        origin that holds no lawful site. `origins` are their `breaches`."""

    @abstractmethod
    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        """The lawful part of some land. If the rule confines, None stands for the whole plane.

        An outline that can be drawn more or less finely is within the length `accuracy`.
        """

    def binding_at(self, place: Places, slack: Floats) -> Binding | None:
        """How the rule holds one site whose breach is within `slack` of 0.

        None if the site is not on the boundary after all.
        """
        return Binding(np.empty(0, complex), [])

    def is_broken(self, places: Places, depth: Floats, tolerance: float) -> Mask:
        """Whether to tell users that each place, with its breach `depth`, breaks the rule."""
        return depth > tolerance

    def find_relaxation(self, others: OtherRules) -> float | None:
        """A value of the rule that gives a site under the other rules, or None if none does.

        0 means that the rule has to go.
        """
        return 0.0 if others.admit_a_site() else None


def depths_without_edges(depth: Floats) -> Depths:
    """The breaches of a rule that has no edge to name."""
    return Depths(depth, np.zeros(len(depth), int), np.zeros(len(depth)))


def bisect(admits: Callable[[float], bool], good: float, bad: float, steps: int) -> float:
    """The value nearest to `bad` that was seen to admit a site, in so many halvings."""
    for _ in range(steps):
        middle = (good + bad) / 2
        if admits(middle):
            good = middle
        else:
            bad = middle
    return good


def names_of(rules: Sequence[Rule]) -> tuple[str, ...]:
    """The rules' names, each once, in the order in which results list them."""
    names = [rule.name for rule in rules]
    return tuple(name for name in dict.fromkeys([*ORDER, *names]) if name in names)
