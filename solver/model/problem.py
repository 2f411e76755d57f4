"""Demand, protected land, rules and goal together, and how a place measures against them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, Table
from ..geometry.region import Region
from ..geometry.tolerances import LEEWAY, PROVED
from ..progress import Progress
from .demand import Demand
from .goals import Goal, V, margin
from .keepout import Keepout
from .rules import Rules
from .share import Share


@dataclass(frozen=True)
class Readings(Table):
    """What was measured at some places.

    `too_far`, `too_near` and `outside` say how far a place would at least have to move to obey
    each rule. The three columns from `too_near` on are the `Breaches` of each keep-out.
    """

    place: Places
    far: Places  # the demand point that sets the reach
    reach: Floats
    edge: Indices  # these four are the place's `Proximity` to the protected land
    to_edge: Places
    holder: Indices
    distance: Floats
    too_far: Floats
    too_near: Floats
    tightest: Indices
    held_by: Floats
    outside: Floats
    allowed_edge: Indices  # the nearest one, for places outside the allowed land

    @property
    def clearance(self) -> Floats:
        return np.maximum(self.distance, 0)

    @property
    def margin(self) -> Floats:
        return margin(self.reach, self.clearance)

    @property
    def breach(self) -> Floats:
        too_near = self.too_near.max(axis=1, initial=-np.inf)
        return np.maximum(np.maximum(self.too_far, too_near), self.outside)

    @property
    def contact(self) -> Places:
        """The nearest protected point."""
        return np.where(self.holder >= 0, self.place, self.place + self.to_edge)


@dataclass(frozen=True)
class Problem:
    """With a `share`, only that much of the demand needs to be within the reach."""

    demand: Demand
    region: Region
    rules: Rules
    goal: Goal = "margin"
    share: Share | None = None
    most_work: float = np.inf  # places that a search for mere advice may measure
    least_reach: float = 0.0  # it is known that no lawful site has less

    @property
    def progress(self) -> Progress:
        return self.region.progress

    @cached_property
    def keepouts(self) -> tuple[Keepout, ...]:
        """The avoided layers, and last the minimum clearance."""
        least = self.rules.min_clearance
        return self.rules.avoid + (
            (Keepout(self.region, least), *self.rules.ground_clearance) if least > 0 else ()
        )

    @cached_property
    def noise(self) -> float:
        regions = [self.region, self.rules.allowed, *(k.region for k in self.rules.avoid)]
        return self.demand.noise + max(region.noise for region in regions if region)

    @cached_property
    def leeway(self) -> float:
        return 8 * self.noise + LEEWAY * (self.demand.radius + self.widest_setback)

    @property
    def widest_setback(self) -> float:
        return max([self.rules.min_clearance, *(k.greatest for k in self.rules.avoid)])

    @cached_property
    def bounds(self) -> Floats:
        """Of the lawful sites or, if they have none, of the boundary between them and the rest."""
        outward, rules = np.array([-1, -1, 1, 1]), self.rules
        if not rules.confine:
            boxes = np.array([k.region.bounds + outward * k.greatest for k in self.keepouts])
            return np.append(boxes.min(axis=0)[:2], boxes.max(axis=0)[2:])
        limits = [rules.allowed.bounds] if rules.allowed else []
        if rules.max_reach is not None:
            centre = np.array([self.demand.centre.real, self.demand.centre.imag] * 2)
            limits.append(
                centre + outward * (rules.max_reach + bool(self.share) * self.demand.radius)
            )
        return np.append(np.max(limits, axis=0)[:2], np.min(limits, axis=0)[2:])

    def ruled(self, **changes: Any) -> Problem:
        return replace(self, rules=replace(self.rules, **changes))

    @cached_property
    def land_only(self) -> Problem:
        """With only the rules that do not depend on the demand, and so quick to measure."""
        return replace(self.ruled(max_reach=None), share=None)

    def serving(self, points: Places) -> Problem:
        return replace(self, demand=Demand(points, self.progress), share=None)

    def rim(self, reach: V) -> V:
        """Points this far away tie with the farthest that is covered, and are covered too."""
        return reach * (1 + PROVED) + self.leeway

    def covered_by(self, site: complex, reach: float) -> Problem:
        """The problem of covering all the points that are within this reach of a site."""
        if self.share is None:
            return self
        near = np.abs(self.demand.points - site) <= self.rim(reach)
        return replace(self, demand=self.demand.part(near), share=None)

    def measure(self, places: Places, nearest: tuple[Indices, Places] | None = None) -> Readings:
        """`nearest` is what `region.nearest` would give, if the caller knows that already."""
        rules, near = self.rules, self.region.proximity(places, nearest)
        shape = len(places), len(self.keepouts)
        too_near, tightest, held_by = np.zeros(shape), np.zeros(shape, int), np.zeros(shape)
        for k, keepout in enumerate(self.keepouts):
            found = keepout.breaches(places, near if keepout.region is self.region else None)
            too_near[:, k], tightest[:, k], held_by[:, k] = found.depth, found.edge, found.held_by
        outside, allowed_edge = np.zeros(len(places)), np.zeros(len(places), int)
        if rules.allowed is not None:
            out = rules.allowed.holders(places) < 0
            allowed_edge[out], to_allowed = rules.allowed.nearest(places[out])
            outside[out] = np.abs(to_allowed)
        far, reach, too_far = self._reaching(places)
        land: tuple[Any, ...] = too_near, tightest, held_by, outside, allowed_edge
        protected = near.edge, near.offset, near.holder, near.distance
        return Readings(places, far, reach, *protected, too_far, *land)

    def land_breach(self, places: Places) -> Floats:
        """What `land_only` would read as the breach, without looking for the protected land."""
        depths = [np.zeros(len(places)), *(k.breaches(places).depth for k in self.keepouts)]
        if (allowed := self.rules.allowed) is not None:
            out = allowed.holders(places) < 0
            depths[0][out] = np.abs(allowed.nearest(places[out])[1])
        return np.max(depths, axis=0)

    def at(self, site: complex) -> Readings:
        return self.measure(np.array([site]))

    def with_reach(self, readings: Readings) -> Readings:
        """Completes what `land_only` measured."""
        far, reach, too_far = self._reaching(readings.place)
        return replace(readings, far=far, reach=reach, too_far=too_far)

    def lawful(self, readings: Readings, within: Floats | float = 0.0) -> Mask:
        """Whether each place is lawful; given `within`, whether a place that near may be."""
        return readings.breach <= within + self.leeway

    def _reaching(self, places: Places) -> tuple[Places, Floats, Floats]:
        far, limit = (self.share or self.demand).farthest(places), self.rules.max_reach
        reach = np.abs(far - places)
        return far, reach, reach - (np.inf if limit is None else limit)


@dataclass(frozen=True)
class Found:
    """`best` holds one reading; no lawful site has a greater merit than `bound`."""

    best: Readings
    bound: float
