"""The rules on a site, and how a place measures against them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Array, Floats, Indices, Mask, Places, Table
from ..geometry.region import Region
from .demand import Demand


@dataclass(frozen=True)
class Rules:
    allowed: Region | None = None
    min_clearance: float = 0.0
    max_reach: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("min_clearance", self.min_clearance), ("max_reach", self.max_reach)):
            if value is not None and not (math.isfinite(value) and value >= 0):
                raise ValueError(f"{name} must be a finite length of 0 or more, not {value}")

    def __bool__(self) -> bool:
        return bool(self.confine or self.min_clearance > 0)

    @property
    def confine(self) -> bool:
        """Whether the lawful sites are a bounded set."""
        return self.allowed is not None or self.max_reach is not None


@dataclass(frozen=True)
class Readings(Table):
    """What was measured at some places.

    The three breaches say how far a place would at least have to move to obey each rule.
    """

    place: Places
    corner: Indices  # the farthest one
    reach: Floats
    edge: Indices  # the nearest one
    to_edge: Places
    holder: Indices  # the protected polygon that covers the place, or -1
    clearance: Floats
    too_far: Floats
    too_near: Floats
    outside: Floats
    allowed_edge: Indices  # the nearest one, for places outside the allowed land

    @property
    def margin(self) -> Floats:
        return (self.clearance - self.reach) * (self.clearance + self.reach)

    @property
    def breach(self) -> Floats:
        return np.maximum(np.maximum(self.too_far, self.too_near), self.outside)

    @property
    def contact(self) -> Places:
        """The nearest protected point."""
        return np.where(self.holder >= 0, self.place, self.place + self.to_edge)


@dataclass(frozen=True)
class Problem:
    demand: Demand
    region: Region
    rules: Rules

    @property
    def noise(self) -> float:
        """How far rounding may have moved a point."""
        allowed = self.rules.allowed
        return self.demand.noise + max(self.region.noise, allowed.noise if allowed else 0.0)

    @property
    def leeway(self) -> float:
        """A rule broken by no more than this is kept."""
        return 8 * self.noise + 1e-12 * (self.demand.radius + self.rules.min_clearance)

    def measure(self, places: Places, nearest: tuple[Array, Array] | None = None) -> Readings:
        """`nearest` is what `region.nearest` would give, if the caller knows that already."""
        rules = self.rules
        corner = self.demand.farthest(places)
        reach = np.abs(self.demand.corners[corner] - places)
        edge, to_edge = nearest or self.region.nearest(places)
        holder = self.region.holders(places)
        depth = np.where(holder >= 0, -1, 1) * np.abs(to_edge)
        outside, allowed_edge = np.zeros(len(places)), np.zeros(len(places), int)
        if rules.allowed is not None:
            out = rules.allowed.holders(places) < 0
            allowed_edge[out], to_allowed = rules.allowed.nearest(places[out])
            outside[out] = np.abs(to_allowed)
        return Readings(
            places,
            corner,
            reach,
            edge,
            to_edge,
            holder,
            np.maximum(depth, 0),
            reach - (np.inf if rules.max_reach is None else rules.max_reach),
            (rules.min_clearance or -np.inf) - depth,
            outside,
            allowed_edge,
        )

    def lawful(self, readings: Readings, within: Floats | float = 0.0) -> Mask:
        """Whether each place is lawful; given `within`, whether a place that near may be."""
        return readings.breach <= within + self.leeway
