"""What the solver returns. Lengths are in the input's units and margins in their square."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .geometry.arrays import Floats, Indices, Mask

Status = Literal["separated", "overlapping", "unbounded", "no_site"]
Line = tuple[tuple[float, float], tuple[float, float]]

KINDS = {
    0: "facility that fits no type",
    1: "1 demand point, 3 protected contacts",
    2: "2 demand points, 2 protected contacts",
    3: "2 protected contacts, one at an edge's end",
    4: "demand point between 2 protected contacts",
    5: "3 demand points, 1 protected contact",
    6: "protected contact between 2 demand points",
    7: "midpoint of 2 demand points, in a polygon",
}


def status_of(margin: float) -> Status:
    return "separated" if margin > 0 else "overlapping"


@dataclass(frozen=True)
class Contact:
    """A point that pins the site. `index` counts in the input of its `side`."""

    side: Literal["demand", "protected"]
    index: int
    x: float
    y: float
    distance: float
    weight: float


@dataclass(frozen=True)
class Separation:
    """The two parallel lines of widest separation, each through the input `…_index`."""

    demand_line: Line
    protected_line: Line
    width: float
    demand_index: int
    protected_index: int


@dataclass(frozen=True)
class Location:
    """The answer for one facility. Without a site, its numbers are None.

    `gap` is the proven upper bound minus the margin; `proved` says that it is down to rounding.
    `binding` names the rules that hold the site and `cost` is the margin they take, infinite
    if it is unbounded without them. For `no_site`, `least_reach` and `most_clearance` are values
    of `max_reach` and `min_clearance` that would each give a site, where there are such.
    """

    status: Status
    x: float | None = None
    y: float | None = None
    r_plus: float | None = None
    r_minus: float | None = None
    margin: float | None = None
    gap: float | None = None
    proved: bool = True
    contacts: tuple[Contact, ...] = ()
    separation: Separation | None = None
    allowed_index: int | None = None
    binding: tuple[str, ...] = ()
    cost: float | None = None
    least_reach: float | None = None
    most_clearance: float | None = None


@dataclass(frozen=True)
class Candidate:
    type: int
    x: float
    y: float
    r_plus: float
    r_minus: float
    margin: float
    lawful: bool

    @property
    def kind(self) -> str:
        return KINDS[self.type]


@dataclass(frozen=True)
class Candidates:
    """Candidates in order of rank, the facility first.

    `cut` says that there are more than the limit. `exhaustive` is false if the search gave up
    among masses of near ties, so that some of the best may be missing.
    """

    sites: tuple[Candidate, ...]
    cut: bool = False
    exhaustive: bool = True


@dataclass(frozen=True, eq=False)
class Plan:
    """Several facilities: the new ones, then the `existing` ones in their given order.

    `assignment` gives each demand point's facility and `margin` the worst facility's. No plan
    with as many new facilities beats `upper_bound`, and under `max_reach` none has fewer than
    `least_count`. For `no_site`, `stranded` lists demand points that no lawful site can reach.
    """

    status: Status
    facilities: tuple[Location, ...]
    existing: tuple[Location, ...]
    assignment: Indices
    margin: float | None = None
    upper_bound: float | None = None
    gap: float | None = None
    least_count: int | None = None
    stranded: tuple[int, ...] = ()


@dataclass(frozen=True)
class Step:
    """The lawful site of least reach among those with at least `clearance`."""

    clearance: float
    x: float
    y: float
    r_plus: float
    r_minus: float
    margin: float


@dataclass(frozen=True)
class Tradeoff:
    """Steps in rising clearance, the best-margin site, and the greatest clearance tried."""

    sites: tuple[Step, ...]
    best: Location
    max_clearance: float


@dataclass(frozen=True, eq=False)
class Scores:
    """One entry per proposed site. `loss` is NaN where there is no best site to compare with."""

    r_plus: Floats
    r_minus: Floats
    margin: Floats
    loss: Floats
    lawful: Mask
    rank: Indices
    farthest: Indices
    nearest: Indices
    best: Location
