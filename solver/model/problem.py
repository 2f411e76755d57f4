"""Demand, protected land, rules and goal together, and how places measure against them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, Table
from ..geometry.offset import Depths
from ..geometry.region import Proximity, Region
from ..geometry.tolerances import FEASIBLE, PROVED
from ..progress import Progress
from .area_share import AreaShare
from .demand import Demand
from .goals import MARGIN, REACH, Goal, V, margin
from .patches import MinArea
from .rules import Inside, Known, MaxReach, Rule, Setback
from .share import Share


@dataclass(frozen=True)
class Measurements(Table):
    """What was measured at some places."""

    place: Places
    far: Places  # the demand point that sets the reach
    reach: Floats
    edge: Indices  # these four are the place's `Proximity` to the protected land
    to_edge: Places
    holder: Indices
    distance: Floats
    depth: Floats  # these three are its `Depths`, with a column for each rule
    tightest: Indices
    held_by: Floats

    @property
    def clearance(self) -> Floats:
        return np.maximum(self.distance, 0)

    @property
    def margin(self) -> Floats:
        return margin(self.reach, self.clearance)

    @property
    def breach(self) -> Floats:
        return self.depth.max(axis=1, initial=0)

    @property
    def contact(self) -> Places:
        """The nearest protected point."""
        return np.where(self.holder >= 0, self.place, self.place + self.to_edge)

    def breaches(self, rule: int) -> Depths:
        return Depths(self.depth[:, rule], self.tightest[:, rule], self.held_by[:, rule])


@dataclass
class WorkCap:
    """The most places that a search for mere advice may measure."""

    most: int
    was_reached: bool = False


@dataclass(frozen=True)
class Problem:
    """With a `share`, only that much of the demand needs to be within the reach."""

    demand: Demand
    region: Region
    land_rules: tuple[Rule, ...] = ()
    max_reach: float | None = None
    goal: Goal = MARGIN
    share: Share | AreaShare | None = None
    cap: WorkCap | None = None
    least_reach: float = 0.0  # it is known that no lawful site has less

    @property
    def progress(self) -> Progress:
        return self.region.progress

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        if self.max_reach is None:
            return self.land_rules
        return *self.land_rules, MaxReach(self.max_reach, self.demand, self.share)

    @property
    def is_confined(self) -> bool:
        return any(rule.confines for rule in self.rules)

    @property
    def allowed(self) -> Region | None:
        inside = (rule for rule in self.land_rules if isinstance(rule, Inside))
        return next((rule.region for rule in inside if rule.name == "allowed"), None)

    @property
    def min_area(self) -> MinArea | None:
        return next((rule for rule in self.land_rules if isinstance(rule, MinArea)), None)

    @property
    def parcels(self) -> Region | None:
        """The allowed features, without their patches that are too small."""
        patches = self.min_area
        return patches.region if self.allowed and isinstance(patches, Inside) else self.allowed

    @property
    def min_clearance(self) -> float:
        setbacks = (rule for rule in self.land_rules if isinstance(rule, Setback))
        return max((float(s.given[0]) for s in setbacks if s.name == "min_clearance"), default=0.0)

    @property
    def widest_setback(self) -> float:
        return max((rule.distance for rule in self.land_rules), default=0.0)

    @cached_property
    def noise(self) -> float:
        return self.demand.noise + max([self.region.noise, *(r.noise for r in self.land_rules)])

    @cached_property
    def tolerance(self) -> float:
        """By how much a rule may be broken and still count as kept."""
        return 8 * self.noise + FEASIBLE * (self.demand.radius + self.widest_setback)

    @cached_property
    def bounds(self) -> Floats:
        """Of the lawful sites or, if they have none, of the boundary between them and the rest."""
        boxes = np.array([rule.bounds for rule in self.rules if rule.confines == self.is_confined])
        low, high = boxes.min(axis=0), boxes.max(axis=0)
        return np.append(high[:2], low[2:]) if self.is_confined else np.append(low[:2], high[2:])

    @cached_property
    def land_only(self) -> Problem:
        """With only the rules that do not depend on the demand, and so quick to measure."""
        return replace(self, max_reach=None, share=None)

    def within(self, allowed: Region | None, name: str = "allowed") -> Problem:
        others = tuple(rule for rule in self.land_rules if rule.name != name)
        return replace(self, land_rules=(Inside(name, allowed), *others) if allowed else others)

    def with_clearance(self, least: float) -> Problem:
        """Under a minimum clearance that is at least this."""
        if least <= self.min_clearance:
            return self
        kept = (r for r in self.land_rules if r.name != "min_clearance" or r.distance > least)
        return replace(self, land_rules=(*kept, Setback("min_clearance", self.region, least)))

    def without(self, rule: Rule) -> Problem:
        kept = tuple(other for other in self.land_rules if other is not rule)
        limit = self.max_reach if rule in self.land_rules else None
        return replace(self, land_rules=kept, max_reach=limit)

    def for_shortest_reach(self) -> Problem:
        return replace(self, goal=REACH, max_reach=None)

    def serving(self, points: Places) -> Problem:
        return replace(self, demand=Demand(points, self.progress), share=None)

    def rim(self, reach: V) -> V:
        """Points this far away tie with the farthest that is covered, and are covered too."""
        return reach * (1 + PROVED) + self.tolerance

    def covered_by(self, site: complex, reach: float) -> Problem:
        """The problem of covering all the points that are within this reach of a site."""
        if self.share is None:
            return self
        if isinstance(self.share, Share):
            reach = self.rim(reach)
        return replace(self, demand=self.share.covered_from(site, reach), share=None)

    def measure(
        self, places: Places, nearest: tuple[Indices, Places] | None = None
    ) -> Measurements:
        """`nearest` is what `region.nearest` would give, if the caller knows that already."""
        return self._measured(places, self.region.proximity(places, nearest), [])

    def with_reach(self, at: Measurements) -> Measurements:
        """Completes what was measured for other demand, under the same land rules."""
        land = [at.breaches(k) for k in range(len(self.land_rules))]
        return self._measured(
            at.place, Proximity(at.edge, at.to_edge, at.holder, at.distance), land
        )

    def land_breach(self, places: Places) -> Floats:
        """What `land_only` would give as the breach, without looking for the protected land."""
        depths = [rule.breaches(places).depth for rule in self.land_rules]
        return np.max([np.zeros(len(places)), *depths], axis=0)

    def at(self, site: complex) -> Measurements:
        return self.measure(np.array([site]))

    def lawful(self, at: Measurements, within: Floats | float = 0.0) -> Mask:
        """Whether each place is lawful; given `within`, whether a place that near may be."""
        return at.breach <= within + self.tolerance

    def _measured(self, places: Places, near: Proximity, found: list[Depths]) -> Measurements:
        far = (self.share or self.demand).farthest(places)
        known = Known(self.region, near, np.abs(far - places))
        found = found + [rule.breaches(places, known) for rule in self.rules[len(found) :]]
        depth, edge, held_by = (
            np.array([getattr(one, name) for one in found]).reshape(len(found), len(places)).T
            for name in ("depth", "edge", "held_by")
        )
        protected = near.edge, near.offset, near.holder, near.distance
        return Measurements(places, far, known.reach, *protected, depth, edge, held_by)


@dataclass(frozen=True)
class Found:
    """`best` holds one place; no lawful site has a greater merit than `bound`."""

    best: Measurements
    bound: float
