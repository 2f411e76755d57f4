"""The ground within a setback of some features. The minimum clearance is one such rule."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Pairs, Places, Table, run_argmin, run_minimum
from ..geometry.boxtree import BoxTree, PaddedBoxes, drop_crowded
from ..geometry.region import Proximity, Region
from ..geometry.scale import Scale, scaled_limits


@dataclass(frozen=True)
class Breaches(Table):
    """How some places lie to one keep-out, or with a column for each of several."""

    depth: Floats  # how far a place would at least have to move to be out; negative if it is out
    edge: Indices  # the one that asks most of it, which need not be the nearest
    held_by: Floats  # the setback of the polygon that covers the place, or 0


class Keepout:
    """A setback of 0 means "not inside". For a polygon it is a hair, which also bars the borders
    that it shares with others; for a point or line it is nothing."""

    def __init__(
        self, region: Region, setbacks: Floats | float, scale: Scale | None = None
    ) -> None:
        self.given = np.broadcast_to(setbacks, region.count)
        region, given = scaled_limits(region, self.given[region.part_source], scale, at_least=True)
        self.region = region
        self.of_parts = np.maximum(given, region.hair * (region.is_area | (given > 0)))
        self.greatest = float(self.of_parts.max())
        self._varies = self.of_parts.min() < self.greatest

    def setback(self, edges: Indices) -> Floats:
        return self._of_edges[edges] if self._varies else np.full(len(edges), self.greatest)

    def breaches(self, places: Places, near: Proximity | None = None) -> Breaches:
        near = self.region.proximity(places) if near is None else near
        inside = near.holder >= 0
        if not self._varies:
            return Breaches(self.greatest - near.distance, near.edge, inside * self.greatest)
        edge = self._tightest(places)
        depth = self.setback(edge) - np.abs(self.region.offsets(places, edge))
        held_by = inside * np.maximum(self.given[near.holder], self.region.hair)
        # Deep in a union of polygons, the way out may lead through another, of a lesser setback.
        buried = np.maximum(held_by + np.abs(near.offset), self.region.hair - near.distance)
        return Breaches(np.where(inside, np.maximum(depth, buried), depth), edge, held_by)

    def edges_near(self, places: Places, radii: Floats, crowded: Mask, most: Floats) -> Pairs:
        """As `Region.within`, for the edges whose setback comes within the radii."""
        if not self._varies:
            return self.region.within(places, self.greatest + radii, crowded, most)

        def touches(queries: Indices, boxes: PaddedBoxes) -> Mask:
            kept = boxes.distance_squared(places[queries]) <= (boxes.pad + radii[queries]) ** 2
            return drop_crowded(queries, kept, crowded, most)

        pairs = [np.empty((2, 0), int)]
        for queries, edges in self.region.search(len(places), touches, self._tree):
            setback = self.setback(edges)
            near = np.abs(self.region.offsets(places[queries], edges)) <= setback + radii[queries]
            pairs.append(np.stack([queries, edges])[:, near & (setback > 0)])
        queries, edges = np.concatenate(pairs, axis=1)
        return queries, edges

    def _tightest(self, places: Places) -> Indices:
        def may_be_tightest(queries: Indices, boxes: PaddedBoxes) -> Mask:
            at = places[queries]
            seen = run_minimum(np.abs(boxes.sample - at) - boxes.sample_pad, queries)
            return np.sqrt(boxes.distance_squared(at)) - boxes.pad <= seen + self.region.hair

        tightest = np.zeros(len(places), int)
        for queries, edges in self.region.search(len(places), may_be_tightest, self._tree):
            spare = np.abs(self.region.offsets(places[queries], edges)) - self.setback(edges)
            best = run_argmin(spare, queries)
            tightest[queries[best]] = edges[best]
        return tightest

    @cached_property
    def _of_edges(self) -> Floats:
        return self.of_parts[self.region.part_of(np.arange(len(self.region.vertices)))]

    @cached_property
    def _tree(self) -> BoxTree:
        pad = self.setback(self.region.leaf_start)
        boxes = PaddedBoxes(**vars(self.region.leaves), pad=pad, sample_pad=pad)
        return BoxTree(boxes, self.region.progress)
