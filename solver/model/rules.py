"""The kinds of rule on a site. Each knows its breach, its boundary and its lawful area.

A breach is a lower bound on the way to the lawful set, so it rules out a whole disc. The boundary
is made of exact lines and arcs. Only the lawful area is a polygon, which lies inside the true set.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
import shapely

from .. import checks
from ..geometry.arrays import Floats, Indices, Mask, Pairs, Places, as_xy, turns, unit
from ..geometry.buffers import buffered
from ..geometry.curves import Curves, half_circles, offset_curves, segments
from ..geometry.hull import hull_shape
from ..geometry.offset import Depths, Offset
from ..geometry.overlay import Pieces, overlay, pieces_of
from ..geometry.region import Proximity, Region
from ..geometry.scale import Scale, scaled_limits
from ..geometry.shapes import areas
from ..geometry.spans import Span, around_zero, between_edges, near_edge, widest
from ..progress import Progress
from ..results import Contact
from .area_share import AreaShare
from .demand import Demand
from .outline import ConvexSet, reaching_share
from .share import Share

FEW_BOXES = 16  # of edges ahead of a curve; with more, splitting it costs less
OUTWARD = np.array([-1, -1, 1, 1])
# The order in which results name rules. Those that are not listed follow.
ORDER = "allowed", "min_clearance", "max_reach", "avoid", "near", "rasters"


@dataclass(frozen=True)
class Known:
    """What has been measured at some places already."""

    protected: Region
    proximity: Proximity
    reach: Floats


class OtherRules(Protocol):
    """What can be had under all the rules but one. None means that no site obeys them."""

    is_exact: bool  # whether the next two see every rule, or only `admit` does

    def least_reach(self) -> float | None: ...
    def most_clearance(self, region: Region) -> tuple[float, Places] | None: ...
    def admit(self, *rules: Rule) -> bool: ...


class Rule(ABC):
    """The boundary belongs to `items`, such as edges. `layer` counts the rules of
    one name."""

    name: str
    layer: int | None = None
    confines = True  # whether the lawful set is bounded
    bounds: Floats  # of the lawful set or, if it has none, of the boundary
    items: Indices
    noise = 0.0  # the rounding of its coordinates
    implied: tuple[Rule, ...] = ()  # the rules that its lawful area obeys too
    distance = 0.0  # the greatest between the boundary and its items

    @abstractmethod
    def breaches(self, places: Places, known: Known | None = None) -> Depths: ...

    @abstractmethod
    def items_near(self, places: Places, radii: Floats, crowded: Mask, most: Floats) -> Pairs:
        """Those whose curves may come within the radii. See `Region.within` for the rest."""

    @abstractmethod
    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        """They hold the items' part of the boundary. Also gives the row of each one's item."""

    @abstractmethod
    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        """For curves with an unlawful origin: a range round it that holds no lawful site."""

    @abstractmethod
    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        """The lawful part of some polygons or, if the rule confines, perhaps of the plane."""

    def hold(self, place: Places, slack: Floats) -> tuple[Places, list[Contact]] | None:
        """For a site with no depth to spare: the ways in which the rule can push it, and its
        contacts. None if the site is not on the boundary after all."""
        return place[:0], []

    def is_broken(self, places: Places, depth: Floats, tolerance: float) -> Mask:
        return depth > tolerance

    def relaxed(self, others: OtherRules) -> float | None:
        """A value of the rule that gives a site. 0 means that it has to go."""
        return 0.0 if others.admit() else None


def bisect(admits: Callable[[float], bool], good: float, bad: float, steps: int = 10) -> float:
    """The value nearest to `bad` that was seen to give a site."""
    for _ in range(steps):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if admits(middle) else (good, middle)
    return good


class Inside(Rule):
    """The site lies in one of some polygons."""

    def __init__(self, name: str, region: Region, layer: int | None = None) -> None:
        self.name, self.region, self.layer = name, region, layer
        self.bounds, self.noise, self.items = region.bounds, region.noise, region.edges

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        found = Depths(np.full(len(places), -0.0), np.zeros(len(places), int), 0 * places.real)
        outside = self.region.holders(places) < 0
        found.edge[outside], offset = self.region.nearest(places[outside])
        found.depth[outside] = np.abs(offset)
        return found

    def items_near(self, places: Places, radii: Floats, crowded: Mask, most: Floats) -> Pairs:
        return self.region.within(places, radii, crowded, most)

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        return segments(*self.region.ends(items)), np.arange(len(items))

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        return between_edges(curves, self.region, origins.edge, tolerance)

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        region, rows = self.region, np.arange(len(self.region.parts))
        if land is not None:
            rows = np.unique(shapely.STRtree(region.parts).query(land.shape)[1])
        valid = region.progress.call(shapely.make_valid, region.parts[rows])
        own = pieces_of(valid, region.part_source[rows] * (self.layer is None))
        return own if land is None else overlay(land, own.shape, True, region.progress)

    def hold(self, place: Places, slack: Floats) -> tuple[Places, list[Contact]] | None:
        start, end = self.region.ends(self.region.within(place, slack)[1])
        normals = 1j * unit(end - start)
        return (np.append(normals, -normals), []) if len(normals) else None


class Nowhere(Rule):
    """No site is lawful, as in a raster without any fit cell."""

    bounds, items = OUTWARD * -1e100, np.zeros(1, int)

    def __init__(self, name: str, layer: int | None = None) -> None:
        self.name, self.layer = name, layer

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        return Depths(np.full(len(places), np.inf), np.zeros(len(places), int), 0 * places.real)

    def items_near(self, places: Places, radii: Floats, crowded: Mask, most: Floats) -> Pairs:
        return self.items[:0], self.items[:0]

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        return segments(np.empty(0, complex), np.empty(0, complex)), items[:0]

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        return -origins.depth, origins.depth

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        return pieces_of(np.empty(0, object))


class DistanceRule(Rule):
    """Its boundary lies at a distance from each of some features."""

    def __init__(
        self,
        name: str,
        region: Region,
        distances: Floats | float,
        layer: int | None = None,
        scale: Scale | None = None,
    ) -> None:
        self.name, self.layer, self._features, self._scale = name, layer, region, scale
        self.given = np.broadcast_to(distances, region.count)
        self.region, limits = scaled_limits(
            region, self.given[region.part_source], scale, not self.confines
        )
        # A polygon's sliver also takes in the borders that it shares with others.
        limits = np.maximum(
            limits, region.sliver * (self.region.is_area | (limits > 0) | self.confines)
        )
        self.offset, self.distance = Offset(self.region, limits), float(limits.max())
        self.bounds, self.noise = region.bounds + OUTWARD * self.distance, region.noise
        self.items = self.region.edges

    def items_near(self, places: Places, radii: Floats, crowded: Mask, most: Floats) -> Pairs:
        return self.offset.edges_near(places, radii, crowded, most)

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        return offset_curves(*self.region.ends(items), self.offset.distance_of(items))

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        land = pieces_of(np.array([shapely.box(*self.bounds)])) if land is None else land
        return buffered(land, self.region, self.offset.distances, accuracy, self.confines)

    def hold(self, place: Places, slack: Floats) -> tuple[Places, list[Contact]] | None:
        if self.layer is None:  # the minimum clearance's contacts are the protected ones
            return super().hold(place, slack)
        edges = self.items_near(place, slack, np.zeros(1, bool), np.full(1, np.inf))[1]
        offsets = self.region.offsets(place, edges)
        order = np.argsort(np.abs(offsets), kind="stable")
        sources, first = np.unique(self.region.source_of(edges[order]), return_index=True)
        offsets = offsets[order][first]
        rows = zip(sources.tolist(), as_xy(place + offsets).tolist(), np.abs(offsets), strict=True)
        contacts = [Contact(self.name, k, x, y, float(d), 0.0, self.layer) for k, (x, y), d in rows]
        return (unit(offsets if self.confines else -offsets), contacts) if contacts else None

    def _admitted(self, others: OtherRules, distance: float) -> bool:
        return others.admit(
            type(self)(self.name, self._features, distance, self.layer, self._scale)
        )


class Setback(DistanceRule):
    """The site keeps a distance from each of some features. 0 means "not inside"."""

    confines = False

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        measured = known.proximity if known and known.protected is self.region else None
        return self.offset.depths(places, measured)

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        region, radius = self.region, self.offset.distance_of(origins.edge)
        near = radius - np.abs(region.offsets(curves.origin, origins.edge)) > tolerance
        held, edges = origins.held_by > 0, origins.edge
        beside = near_edge(curves[near], *region.ends(edges[near]), radius[near] - tolerance / 2)
        low, high = between_edges(curves[held], region, edges[held], tolerance, tolerance / 2)
        more = np.maximum(origins.held_by[held] - tolerance / 2, 0)
        return widest(len(curves), (near, beside), (held, (low - more, high + more)))

    def is_broken(self, places: Places, depth: Floats, tolerance: float) -> Mask:
        """A site on an outer border is not inside, though it is within the sliver."""
        sliver, broken = self.region.sliver, depth > tolerance
        rows = np.flatnonzero(broken & (depth <= 2 * sliver) & (self.layer is not None))
        probes = (places[rows, None] + 32 * sliver * turns(16)).ravel()
        broken[rows] = (self.breaches(probes).depth > 0).reshape(-1, 16).all(axis=1)
        return broken

    def relaxed(self, others: OtherRules) -> float | None:
        if (found := others.most_clearance(self.region)) is None:
            return None
        most, edge = found[0], self.breaches(found[1]).edge
        if self._scale and (given := float(self.given[self.region.source_of(edge)[0]])):
            most *= given / float(self.offset.distance_of(edge)[0])
        if others.is_exact or (most and self._admitted(others, most)):
            return most
        return bisect(partial(self._admitted, others), 0.0, most, 7) if others.admit() else None


class Near(DistanceRule):
    """The site lies within a distance of one of some features. 0 means "inside"."""

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        found = self.offset.depths(places)
        return Depths(-found.depth, found.edge, 0 * found.held_by)

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        """Up to the first offset that the curve enters, as far as it is cheap to look."""
        start, end = self.region.ends(origins.edge)
        sight = np.minimum(
            origins.depth + np.abs(end - start) + self.distance, curves.high - curves.low
        )
        crowded, most = np.zeros(len(curves), bool), np.full(len(curves), FEW_BOXES)
        rows, edges = self.items_near(curves.origin, sight, crowded, most)
        radius = self.offset.distance_of(edges) + tolerance / 2
        before, after = near_edge(curves[rows], *self.region.ends(edges), radius)
        low, high = -sight * ~crowded, sight * ~crowded
        np.maximum.at(low, rows, before)
        np.minimum.at(high, rows, after)
        return low, high

    def relaxed(self, others: OtherRules) -> float | None:
        if not others.admit():
            return None
        short = float(self.given.min())
        enough = max(
            2 * short, float(np.ptp(self.bounds.reshape(2, 2), axis=0).max()) / 64, self.distance
        )
        for _ in range(40):
            if self._admitted(others, enough):
                return bisect(partial(self._admitted, others), enough, short, 12)
            short, enough = enough, 4 * enough
        return 0.0


class MaxReach(Rule):
    """The covered demand lies within a distance. With a share, the boundary is not known."""

    name = "max_reach"

    def __init__(self, limit: float, demand: Demand, share: Share | AreaShare | None) -> None:
        self._limit, self._demand, self._share = limit, demand, share
        room = limit + bool(share) * demand.radius
        self.bounds = np.tile(as_xy(demand.centre), 2) + OUTWARD * room
        self.items = np.arange(len(demand.corners))

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        demand = self._share or self._demand
        reach = known.reach if known else np.abs(demand.farthest(places) - places)
        return Depths(reach - self._limit, np.zeros(len(places), int), np.zeros(len(places)))

    def items_near(self, places: Places, radii: Floats, crowded: Mask, most: Floats) -> Pairs:
        rows, corners = self._demand.beyond(places, self._limit - radii, 2 * most)
        crowded[rows[corners < 0]] = True
        return rows, corners

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        centres, facing = np.tile(self._demand.corners[items], 2), np.repeat([1, -1], len(items))
        return half_circles(centres, facing + 0j, self._limit), np.tile(np.arange(len(items)), 2)

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        far = self._demand.farthest(curves.origin)
        return around_zero(curves.meet_circle(far, self._limit + tolerance / 2))

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        demand, limit, own = self._demand, self._limit, np.empty(0, object)
        if self._share is not None:
            box = self.bounds if land is None else shapely.total_bounds(land.shape)
            box = np.append(np.maximum(box, self.bounds)[:2], np.minimum(box, self.bounds)[2:])
            own = reaching_share(
                self._share, limit, box, None if land is None else land.shape, demand.progress
            )
        elif limit > demand.radius:
            own = areas(
                hull_shape(ConvexSet(demand, limit, demand.centre, limit, 2 * limit).outline())
            )
        return pieces_of(own) if land is None else overlay(land, own, True, demand.progress)

    def relaxed(self, others: OtherRules) -> float | None:
        return others.least_reach()


def land_rules(
    protected: Region | None,
    progress: Progress,
    *,
    allowed: checks.Geometries | None = None,
    min_clearance: float = 0.0,
    avoid: checks.Layers = (),
    near: checks.Layers = (),
    rasters: Sequence[checks.Geometries] = (),
    scale: Scale | None = None,
) -> tuple[Rule, ...]:
    """The rules that do not depend on the demand, from the keywords of `Land`."""

    def indexed(given: checks.Geometries, name: str, polygons_only: bool = False) -> Region:
        return Region(checks.shapes(given, name, polygons_only), progress, name)

    rules: list[Rule] = []
    if allowed is not None:
        rules.append(Inside("allowed", indexed(allowed, "allowed", polygons_only=True)))
    for k, cells in enumerate(rasters):
        polygons = checks.shapes(cells, f"rasters[{k}]", polygons_only=True, allow_empty=True)
        empty = shapely.is_empty(polygons).all()
        rules.append(
            Nowhere("rasters", k) if empty else Inside("rasters", Region(polygons, progress), k)
        )
    for name, kind, layers in (("avoid", Setback, avoid), ("near", Near, near)):
        for k, (shapes, given) in enumerate(checks.pairs(layers, name)):
            region, what = (
                indexed(shapes, f"{name}[{k}]"),
                "distance" if kind is Near else "setback",
            )
            distances = checks.one_or_each(given, f"the {what} of {name}[{k}]", region.count)
            rules.append(kind(name, region, distances, k, scale))
    if (least := checks.number(min_clearance, "min_clearance")) > 0:
        rules.append(
            Setback(
                "min_clearance", checks.protected(protected, "min_clearance"), least, None, scale
            )
        )
    return tuple(rules)


def names_of(rules: list[Rule]) -> tuple[str, ...]:
    names = [rule.name for rule in rules]
    return tuple(name for name in dict.fromkeys([*ORDER, *names]) if name in names)
