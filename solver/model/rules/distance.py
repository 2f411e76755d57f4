"""The rules on a site's distance from some features: a setback from all, or nearness to one.

Both have the same boundary, the lines and arcs at that distance from the features' edges. They
differ in which side of it is lawful.
"""

from __future__ import annotations

from functools import partial

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Mask, Places, as_xy, turns, unit
from ...geometry.bounds import grown, longer_side
from ...geometry.boxtree import Nearby
from ...geometry.buffers import cut_by_distance
from ...geometry.curves import Curves, offset_curves
from ...geometry.offset import Depths, Offset
from ...geometry.overlay import Pieces, pieces_of
from ...geometry.region import Region
from ...geometry.scale import Scale, scaled_limits
from ...geometry.spans import Span, either_way, up_to_edges, up_to_offset
from ...results import Contact
from .rule import Binding, Known, OtherRules, Rule, bisect

FEW_BOXES = 16  # of edges ahead of a curve; with more, splitting it costs less
PROBES = 16  # places round a site on a border, which tell whether it is an outer one
# For advice on a distance that would give a site. Each step is a whole search.
SETBACK_HALVINGS = 7
NEAR_HALVINGS = 12
MOST_WIDENINGS = 40  # each to four times the distance


class DistanceRule(Rule):
    """A rule whose boundary lies at a distance from each of some features. Its items are edges.

    `given` has the caller's distance for each feature, on the ground. `offset` has those on the
    plane, which differ by the `scale`, for each part of the `region`.
    """

    def __init__(
        self,
        name: str,
        region: Region,
        distances: Floats | float,
        layer: int | None = None,
        scale: Scale | None = None,
    ) -> None:
        self.name = name
        self.layer = layer
        self.given = np.broadcast_to(distances, region.count)
        self._features = region
        self._scale = scale
        self.region, limits = scaled_limits(
            region, self.given[region.part_source], scale, are_minimums=not self.confines
        )
        # A polygon's sliver also takes in the borders that it shares with others. Only a setback
        # of 0 from a line or a point, which forbids nothing, stays 0.
        needs_sliver = self.region.is_area | (limits > 0) | self.confines
        limits = np.maximum(limits, np.where(needs_sliver, region.sliver, 0.0))
        self.offset = Offset(self.region, limits)
        self.distance = float(limits.max())
        self.bounds = grown(region.bounds, self.distance)
        self.noise = region.noise
        self.items = self.region.edges

    def nearby_items(self, places: Places, radii: Floats, most: Floats | float) -> Nearby:
        return self.offset.edges_near(places, radii, most)

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        return offset_curves(*self.region.ends(items), self.offset.distance_of(items))

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        if land is None:
            land = pieces_of(np.array([shapely.box(*self.bounds)]))
        distances = self.offset.distances
        return cut_by_distance(land, self.region, distances, accuracy, keep_near=self.confines)

    def binding_at(self, place: Places, slack: Floats) -> Binding | None:
        """Each feature that holds the site has one contact, at its nearest point."""
        if self.layer is None:  # the minimum clearance's contacts are the protected ones
            return super().binding_at(place, slack)
        edges = self.nearby_items(place, slack, np.inf).items
        if not len(edges):
            return None
        offsets = self.region.offsets(place, edges)
        order = np.argsort(np.abs(offsets), kind="stable")
        features, nearest = np.unique(self.region.source_of(edges[order]), return_index=True)
        offsets = offsets[order][nearest]
        points = as_xy(place + offsets).tolist()
        distances = np.abs(offsets).tolist()
        contacts = [
            Contact(self.name, feature, x, y, distance, weight=0.0, layer=self.layer)
            for feature, (x, y), distance in zip(features.tolist(), points, distances, strict=True)
        ]
        return Binding(unit(offsets if self.confines else -offsets), contacts)

    def _admits_a_site(self, others: OtherRules, distance: float) -> bool:
        """Whether there is a site under the other rules, if all features get this distance."""
        changed = type(self)(self.name, self._features, distance, self.layer, self._scale)
        return others.admit_a_site(changed)


class Setback(DistanceRule):
    """The site keeps a distance from each of some features. 0 means "not inside"."""

    confines = False

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        if known is not None and known.protected is self.region:
            return self.offset.depths(places, known.proximity)
        return self.offset.depths(places)

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        """An origin is too near an edge, or inside a polygon, or both. Each gives a span."""
        region = self.region
        edges = origins.edge
        span = either_way(np.zeros(len(curves)))

        setback = self.offset.distance_of(edges)
        too_near = setback - np.abs(region.offsets(curves.origin, edges)) > tolerance
        radius = setback[too_near] - tolerance / 2
        span.widen(too_near, up_to_offset(curves[too_near], *region.ends(edges[too_near]), radius))

        # Once a curve has left the polygon, it still has the polygon's setback to cross.
        inside = origins.holder_distance > 0
        low, high = up_to_edges(curves[inside], region, edges[inside], tolerance, tolerance / 2)
        beyond = np.maximum(origins.holder_distance[inside] - tolerance / 2, 0)
        span.widen(inside, Span(low - beyond, high + beyond))
        return span

    def is_broken(self, places: Places, depth: Floats, tolerance: float) -> Mask:
        """A site on an outer border of a layer is not inside, though it is within the sliver.

        Unlike a site on a border that two polygons share, it has lawful places right beside it.
        """
        is_broken = depth > tolerance
        if self.layer is None:
            return is_broken
        sliver = self.region.sliver
        on_border = np.flatnonzero(is_broken & (depth <= 2 * sliver))
        probes = places[on_border, None] + 32 * sliver * turns(PROBES)
        is_unlawful = self.breaches(probes.ravel()).depth > 0
        is_broken[on_border] = is_unlawful.reshape(probes.shape).all(axis=1)
        return is_broken

    def find_relaxation(self, others: OtherRules) -> float | None:
        """The greatest setback that gives a site: the most clearance from the features."""
        clearest = others.most_clearance(self.region)
        if clearest is None:
            return None
        most = clearest.clearance
        edge = self.breaches(clearest.place).edge
        given = float(self.given[self.region.source_of(edge)[0]])
        if self._scale and given:
            most *= given / float(self.offset.distance_of(edge)[0])  # back to the ground
        if others.is_exact or (most and self._admits_a_site(others, most)):
            return most
        if not others.admit_a_site():
            return None
        return bisect(partial(self._admits_a_site, others), 0.0, most, SETBACK_HALVINGS)


class Near(DistanceRule):
    """The site lies within a distance of one of some features. 0 means "inside"."""

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        inside = self.offset.depths(places)
        return Depths(-inside.depth, inside.edge, np.zeros(len(places)))

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        """Up to where the curve first comes near enough to an edge, as far as is cheap to look."""
        start, end = self.region.ends(origins.edge)
        sight = origins.depth + np.abs(end - start) + self.distance
        sight = np.minimum(sight, curves.high - curves.low)
        rows, edges, is_crowded = self.nearby_items(curves.origin, sight, FEW_BOXES)
        radius = self.offset.distance_of(edges) + tolerance / 2
        span = either_way(np.where(is_crowded, 0.0, sight))
        span.narrow(rows, up_to_offset(curves[rows], *self.region.ends(edges), radius))
        return span

    def find_relaxation(self, others: OtherRules) -> float | None:
        """The least distance that gives a site. It is widened until one does, and then bisected."""
        if not others.admit_a_site():
            return None
        admits = partial(self._admits_a_site, others)
        too_short = float(self.given.min())
        tried = max(2 * too_short, longer_side(self.bounds) / 64, self.distance)
        for _ in range(MOST_WIDENINGS):
            if admits(tried):
                return bisect(admits, tried, too_short, NEAR_HALVINGS)
            too_short = tried
            tried *= 4
        return 0.0
