"""Demand, protected land, rules and goal together, and how places measure against them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..geometry.arrays import Array, Floats, Indices, Mask, Places, Table
from ..geometry.bounds import common_bounds, enclosing_bounds
from ..geometry.offset import Depths
from ..geometry.region import Nearest, Proximity, Region
from ..geometry.tolerances import FEASIBLE, PROVED
from ..progress import Progress
from .area_share import AreaShare
from .demand import Demand
from .goals import MARGIN, REACH, Goal, V, margin
from .rules.distance import Setback
from .rules.inside import Inside, allowed_land
from .rules.max_reach import MaxReach
from .rules.min_area import MinArea
from .rules.rule import ALLOWED, MIN_CLEARANCE, Known, Rule
from .share import Share


@dataclass(frozen=True)
class Measurements(Table):
    """What was measured at some places, with a row for each."""

    place: Places
    far: Places  # the demand point that sets the reach
    reach: Floats
    # The place's `Proximity` to the protected land:
    edge: Indices  # the nearest one
    to_edge: Places  # the vector to it
    holder: Indices  # the protected polygon that covers the place, or -1
    distance: Floats  # the clearance, but negative inside a polygon
    # Its `Depths` in what the rules forbid, with a column for each rule:
    depth: Floats
    tightest_edge: Indices
    holder_distance: Floats

    @property
    def clearance(self) -> Floats:
        return np.maximum(self.distance, 0)

    @property
    def margin(self) -> Floats:
        return margin(self.reach, self.clearance)

    @property
    def breach(self) -> Floats:
        """A lower bound on the way to a site that obeys all the rules; 0 at such a site."""
        return self.depth.max(axis=1, initial=0)

    @property
    def contact(self) -> Places:
        """The nearest protected point."""
        return np.where(self.holder >= 0, self.place, self.place + self.to_edge)

    def breaches(self, column: int) -> Depths:
        """The breaches of the rule that has this number among the problem's rules."""
        return Depths(
            self.depth[:, column], self.tightest_edge[:, column], self.holder_distance[:, column]
        )

    def most_clearance_within(self, radii: Floats) -> Floats:
        """An upper bound on the clearance within each radius of its place.

        The distance to the protected land changes by no more than a site moves.
        """
        return np.maximum(self.distance + radii, 0)

    def most_margin_within(self, radii: Floats) -> Floats:
        """An upper bound on the margin within each radius of its place, for sites that cover `far`.

        With the protected contact y and that point a, no such site x has a margin above
        |x − y|² − |x − a|². That is a plane, whose slope is 2·|a − y|.
        """
        return self.margin + 2 * np.abs(self.far - self.contact) * radii


@dataclass(frozen=True)
class Found:
    """The result of a search: its `best` site, and a `bound` on the merit of every lawful site."""

    best: Measurements  # with one row
    bound: float

    @property
    def site(self) -> complex:
        return complex(self.best.place[0])

    @property
    def reach(self) -> float:
        return float(self.best.reach[0])

    @property
    def clearance(self) -> float:
        return float(self.best.clearance[0])


@dataclass
class WorkCap:
    """The most places that a search for mere advice may measure, and whether one was cut short."""

    most: int
    was_reached: bool = False


@dataclass(frozen=True)
class Problem:
    """The question of where one facility goes. Searches make their subproblems by changing it."""

    demand: Demand
    protected: Region
    land_rules: tuple[Rule, ...] = ()  # those that do not depend on the demand
    max_reach: float | None = None
    goal: Goal = MARGIN
    share: Share | AreaShare | None = None  # if only so much of the demand need be within reach
    cap: WorkCap | None = None
    least_reach: float = 0.0  # it is known that no lawful site has less

    @property
    def progress(self) -> Progress:
        return self.protected.progress

    # The rules

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The rules on the land, and lastly the maximum reach if there is one."""
        if self.max_reach is None:
            return self.land_rules
        return *self.land_rules, MaxReach(self.max_reach, self.demand, self.share)

    @property
    def is_confined(self) -> bool:
        """Whether the lawful sites lie within some bounds."""
        return any(rule.confines for rule in self.rules)

    @cached_property
    def bounds(self) -> Floats:
        """The bounds of the lawful sites if they are confined, or else of the unlawful ones."""
        if self.is_confined:
            return common_bounds(np.array([rule.bounds for rule in self.rules if rule.confines]))
        return enclosing_bounds(np.array([rule.bounds for rule in self.rules]))

    @property
    def allowed(self) -> Region | None:
        return allowed_land(self.land_rules)

    @property
    def min_area(self) -> MinArea | None:
        return next((rule for rule in self.land_rules if isinstance(rule, MinArea)), None)

    @property
    def parcels(self) -> Region | None:
        """The allowed features, without their patches that are too small."""
        min_area = self.min_area
        if self.allowed and isinstance(min_area, Inside):
            return min_area.region
        return self.allowed

    @property
    def min_clearance(self) -> float:
        setbacks = (rule for rule in self.land_rules if isinstance(rule, Setback))
        given = (float(rule.given[0]) for rule in setbacks if rule.name == MIN_CLEARANCE)
        return max(given, default=0.0)

    @property
    def widest_setback(self) -> float:
        return max((rule.distance for rule in self.land_rules), default=0.0)

    # What is allowed for rounding

    @cached_property
    def noise(self) -> float:
        """How far rounding may have moved a demand point against any other point of the scene."""
        land_noise = max([self.protected.noise, *(rule.noise for rule in self.land_rules)])
        return self.demand.noise + land_noise

    @cached_property
    def tolerance(self) -> float:
        """The length by which a rule may be broken and still count as kept."""
        return 8 * self.noise + FEASIBLE * (self.demand.radius + self.widest_setback)

    @property
    def reach_limit(self) -> float:
        """The longest reach that counts as lawful. Without a maximum it is infinite."""
        return np.inf if self.max_reach is None else self.max_reach + self.tolerance

    def rim(self, reach: V) -> V:
        """The distance up to which points tie with one at this reach, and are covered too."""
        return reach * (1 + PROVED) + self.tolerance

    # Related problems

    @cached_property
    def land_only(self) -> Problem:
        """The problem with only the rules on the land and no share, which is quick to measure."""
        return replace(self, max_reach=None, share=None)

    def for_shortest_reach(self) -> Problem:
        return replace(self, goal=REACH, max_reach=None)

    def confined_to(self, land: Region, name: str = ALLOWED) -> Problem:
        """The problem in which the site lies in this land, in place of the rules of that name."""
        others = self.without_named(name).land_rules
        return replace(self, land_rules=(Inside(name, land), *others))

    def with_clearance(self, least: float) -> Problem:
        """The problem under a minimum clearance of at least this."""
        if least <= self.min_clearance:
            return self
        # On a plane that distorts, the present minimum may still ask for more in some places.
        kept = [
            rule for rule in self.land_rules if rule.name != MIN_CLEARANCE or rule.distance > least
        ]
        return replace(self, land_rules=(*kept, Setback(MIN_CLEARANCE, self.protected, least)))

    def without(self, rule: Rule) -> Problem:
        """The problem without one of its `rules`."""
        if rule not in self.land_rules:
            return replace(self, max_reach=None)
        return replace(self, land_rules=tuple(one for one in self.land_rules if one is not rule))

    def without_named(self, name: str) -> Problem:
        """The problem without the rules on the land that have this name."""
        return replace(self, land_rules=tuple(one for one in self.land_rules if one.name != name))

    def serving(self, points: Places) -> Problem:
        """The problem of covering all of these points."""
        return replace(self, demand=Demand(points, self.progress), share=None)

    def covered_by(self, site: complex, reach: float) -> Problem:
        """The problem of covering all of the demand that is within this reach of a site."""
        if self.share is None:
            return self
        covered = self.share.covered_from(site, reach, self.rim(reach))
        return replace(self, demand=covered, share=None)

    # Measuring places

    def measure(self, places: Places, nearest: Nearest | None = None) -> Measurements:
        """A caller that knows the places' `nearest` protected edges saves the search for them."""
        return self._complete(places, self.protected.proximity(places, nearest), [])

    def measure_site(self, site: complex) -> Measurements:
        return self.measure(np.array([site]))

    def measure_reach(self, at: Measurements) -> Measurements:
        """Measures the reach anew, at places that were measured for other demand on this land."""
        near = Proximity(at.edge, at.to_edge, at.holder, at.distance)
        land_breaches = [at.breaches(column) for column in range(len(self.land_rules))]
        return self._complete(at.place, near, land_breaches)

    def land_breach(self, places: Places) -> Floats:
        """The breach of the rules on the land alone. It does not look for the protected land."""
        depths = [rule.breaches(places).depth for rule in self.land_rules]
        return np.max([np.zeros(len(places)), *depths], axis=0)

    def is_lawful(self, at: Measurements) -> Mask:
        return at.breach <= self.tolerance

    def may_be_lawful_within(self, at: Measurements, radii: Floats | float) -> Mask:
        """False where no site within the radius of the place is lawful."""
        return at.breach <= radii + self.tolerance

    def steepest_margin_slope(self, at: Measurements) -> Floats:
        """For each place's protected contact y, an upper bound on the slope of |x − y|² − |x − a|².

        That is a plane with the slope 2·|a − y|, and this bound holds for every demand point a.
        """
        return 2 * (np.abs(at.contact - self.demand.centre) + self.demand.radius)

    def _complete(self, places: Places, near: Proximity, breaches: list[Depths]) -> Measurements:
        """Measures the reach, and the breaches of the rules after those that are given."""
        far = (self.share or self.demand).farthest(places)
        reach = np.abs(far - places)
        known = Known(self.protected, near, reach)
        breaches = breaches + [rule.breaches(places, known) for rule in self.rules[len(breaches) :]]

        def as_columns(arrays: list[Array]) -> Array:
            return np.array(arrays).reshape(len(arrays), len(places)).T  # there may be none

        return Measurements(
            place=places,
            far=far,
            reach=reach,
            edge=near.edge,
            to_edge=near.offset,
            holder=near.holder,
            distance=near.distance,
            depth=as_columns([one.depth for one in breaches]),
            tightest_edge=as_columns([one.edge for one in breaches]),
            holder_distance=as_columns([one.holder_distance for one in breaches]),
        )
