"""What the solver returns. Lengths are in the input's units and margins in their square."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import shapely

from .geometry.arrays import Floats, Indices, Mask

Status = Literal["separated", "overlapping", "unbounded", "no_site", "found"]
Line = tuple[tuple[float, float], tuple[float, float]]

# What pins a candidate of each type. Types 1 to 5 are those of the paper.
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
    """A point that pins the site, at `distance` from it.

    `index` counts in the input of its `side` or, for a rule, in that rule's pair with the number
    `layer`. `weight` is its part in holding the site, and the proof of the margin rests on it.
    """

    side: str  # "demand", "protected" or the name of a rule
    index: int
    x: float
    y: float
    distance: float
    weight: float
    layer: int | None = None


@dataclass(frozen=True)
class Separation:
    """The widest strip between the demand and the protected land, which leaves the margin
    unbounded. Its two lines pass through the inputs `demand_index` and `protected_index`."""

    demand_line: Line
    protected_line: Line
    width: float
    demand_index: int
    protected_index: int


@dataclass(frozen=True)
class Relaxation:
    """With this value of one rule, and of that `layer` of it, there would be a site."""

    rule: str
    layer: int | None
    value: float
    is_tightest: bool = True  # false if the search was cut short, so that less may do


@dataclass(frozen=True)
class Location:
    """The answer for one facility. Without a site, its numbers are None. Without
    protected land, so are `r_minus` and `margin`, and the status of a site is "found".

    No lawful site is better by more than `gap`; `proved` says that it is down to rounding.
    `binding` names the rules that hold the site and `cost` is what they take, infinite if the
    goal is unbounded without them. Both figures are in the goal's measure. `covered` is the
    percentage of the weight within the reach, and `left_out` lists the points beyond it.

    For `no_site`, `least_reach`, `most_clearance` and each of `most_setbacks` would by itself
    give a site, as the value of its rule. It is None where no value would. A setback of 0 here
    means that the layer has to go altogether. `relaxations` lists such values for all rules.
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
    most_setbacks: tuple[float | None, ...] = ()
    covered: float | None = None
    left_out: tuple[int, ...] = ()
    relaxations: tuple[Relaxation, ...] = ()
    mean: float | None = None  # of its trips, in a choice among given sites
    unruled: Location | None = None  # the best site without the rules, if they cost anything


@dataclass(frozen=True)
class Candidate:
    """A site that is pinned by its contacts in one of the ways that `KINDS` lists."""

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


@dataclass(frozen=True)
class Part:
    """What a `facility` serves of the demand polygon `index`. Facility -1 is for what none serves.

    `distance` is that of its farthest point from its facility or, for -1, from the one next to it.
    """

    index: int
    facility: int
    polygon: shapely.MultiPolygon
    weight: float
    distance: float


@dataclass(frozen=True)
class CurvePoint:
    """What was found for so many new facilities, and the `bound` in the goal's measure.

    If they cannot keep the maximum reach, it has the shortest reach, and no other goal's measure.
    """

    count: int
    r_plus: float | None
    covered: float | None
    margin: float | None
    mean: float | None
    bound: float | None


@dataclass(frozen=True, eq=False)
class Plan:
    """Several facilities: the new ones, then the `existing` ones in their given order.

    `assignment` gives each demand point's facility, or -1, and `served` each facility's weight.
    `margin` and `reach` are the worst facility's. No plan with as many new facilities beats
    `bound`, in the goal's measure, nor the margin `upper_bound`; under `max_reach`, none has
    fewer than `least_count`. `proved` says that the plan meets its bound or, for `no_site`, that
    there is no plan. `stranded` then lists the demand points that no lawful site can reach.
    For the margin, unless a rule confines the sites, the bound is on plans in the inputs' hull.
    A plan with `spare` fewer new facilities was found to do as well. Polygons as demand come
    in `parts`, and each is assigned to the facility that serves most of it. `before` is what the
    existing facilities achieve alone, if there are any, even where there is no plan.

    In a choice among given sites, `chosen` has the number of each new facility's site. `trips` has
    each point's cost from its facility, or else from the nearest, and `mean` their weighted mean
    over those that are served. No site at all has a cost to the `unreachable` points.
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
    reach: float | None = None
    covered: float | None = None
    served: tuple[float, ...] = ()
    bound: float | None = None
    proved: bool = False
    spare: int = 0
    parts: tuple[Part, ...] = ()
    chosen: tuple[int, ...] = ()
    mean: float | None = None
    trips: Floats = field(default_factory=lambda: np.empty(0))
    unreachable: tuple[int, ...] = ()
    curve: tuple[CurvePoint, ...] = ()
    before: CurvePoint | None = None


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
    """One entry per proposed site. `loss`, in the goal's measure, is NaN without a best site.

    `farthest` is the demand that sets a site's reach, or -1, and `nearest` the protected shape that
    sets its clearance. `breaks` names the rules that each site fails, and `breached` has a column
    for each avoided layer.
    """

    r_plus: Floats
    r_minus: Floats
    margin: Floats
    loss: Floats
    lawful: Mask
    rank: Indices
    farthest: Indices
    nearest: Indices
    best: Location
    covered: Floats = field(default_factory=lambda: np.empty(0))
    breaks: tuple[tuple[str, ...], ...] = ()
    breached: Mask = field(default_factory=lambda: np.empty((0, 0), bool))
    rim: Floats = field(default_factory=lambda: np.empty((0, 2)))  # x and y, where the reach ends


@dataclass(frozen=True)
class Alternative:
    """The best site in one allowed polygon, and its `loss` against the best of all."""

    location: Location
    loss: float


@dataclass(frozen=True, eq=False)
class Distances:
    """The distances from some sites to one layer. For each site, they are to the `nearest` feature
    and to the `tightest`, from which it has the least to spare over that feature's `setback`."""

    nearest: Indices
    distance: Floats
    tightest: Indices
    tightest_distance: Floats
    setback: Floats
    contact: Floats  # x and y of the tightest feature's nearest point


@dataclass(frozen=True)
class Outliers:
    """Without the demand `points`, the least reach of any site falls from `reach` to `without`."""

    points: tuple[int, ...]
    reach: float
    without: float


@dataclass(frozen=True)
class Patch:
    """Connected lawful land. `share` is the lawful percentage of its allowed feature."""

    polygon: shapely.Polygon
    area: float
    share: float | None
    allowed_index: int | None


@dataclass(frozen=True)
class Loss:
    """The area that a rule takes `in_turn`, after those before it, and `alone`; and what is `left`.

    `is_to_blame` says that no land qualifies, and that some would without this rule.
    """

    rule: str
    layer: int | None
    in_turn: float
    alone: float
    left: float
    is_to_blame: bool
