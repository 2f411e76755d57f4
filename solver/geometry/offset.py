"""A region grown by a distance for each part, without a buffer polygon: how deep places lie in it,
and which edges give its outline near them. Branch and bound on a tree of padded boxes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats, Indices, Mask, Pairs, Places, Table, run_argmin, run_minimum
from .boxtree import BoxTree, PaddedBoxes, drop_crowded
from .region import Proximity, Region


@dataclass(frozen=True)
class Depths(Table):
    depth: Floats  # how far a place would at least have to move to be out; negative if it is out
    edge: Indices  # the one that asks most of it, which need not be the nearest
    held_by: Floats  # the distance of the polygon that covers the place, or 0


class Offset:
    def __init__(self, region: Region, distances: Floats) -> None:
        self.region, self.distances, self.greatest = region, distances, float(distances.max())
        self._varies = distances.min() < self.greatest

    def distance_of(self, edges: Indices) -> Floats:
        return self._of_edges[edges] if self._varies else np.full(len(edges), self.greatest)

    def depths(self, places: Places, near: Proximity | None = None) -> Depths:
        near = self.region.proximity(places) if near is None else near
        inside = near.holder >= 0
        if not self._varies:
            return Depths(self.greatest - near.distance, near.edge, inside * self.greatest)
        edge = self._tightest(places)
        depth = self.distance_of(edge) - np.abs(self.region.offsets(places, edge))
        held_by = inside * self._of_polygons[near.holder]
        # Deep in a union of polygons, the way out may lead through another, of a lesser distance.
        buried = np.maximum(held_by + np.abs(near.offset), self.region.sliver - near.distance)
        return Depths(np.where(inside, np.maximum(depth, buried), depth), edge, held_by)

    def edges_near(self, places: Places, radii: Floats, crowded: Mask, most: Floats) -> Pairs:
        """As `Region.within`, for the edges whose setback comes within the radii."""
        if not self.greatest:
            return np.empty(0, int), np.empty(0, int)
        if not self._varies:
            return self.region.within(places, self.greatest + radii, crowded, most)

        def touches(queries: Indices, boxes: PaddedBoxes) -> Mask:
            kept = boxes.distance_squared(places[queries]) <= (boxes.pad + radii[queries]) ** 2
            return drop_crowded(queries, kept, crowded, most)

        pairs = [np.empty((2, 0), int)]
        for queries, edges in self.region.search(len(places), touches, self._tree):
            setback = self.distance_of(edges)
            near = np.abs(self.region.offsets(places[queries], edges)) <= setback + radii[queries]
            pairs.append(np.stack([queries, edges])[:, near & (setback > 0)])
        queries, edges = np.concatenate(pairs, axis=1)
        return queries, edges

    def _tightest(self, places: Places) -> Indices:
        def may_be_tightest(queries: Indices, boxes: PaddedBoxes) -> Mask:
            at = places[queries]
            seen = run_minimum(np.abs(boxes.sample - at) - boxes.sample_pad, queries)
            return np.sqrt(boxes.distance_squared(at)) - boxes.pad <= seen + self.region.sliver

        tightest = np.zeros(len(places), int)
        for queries, edges in self.region.search(len(places), may_be_tightest, self._tree):
            spare = np.abs(self.region.offsets(places[queries], edges)) - self.distance_of(edges)
            best = run_argmin(spare, queries)
            tightest[queries[best]] = edges[best]
        return tightest

    @cached_property
    def _of_polygons(self) -> Floats:
        """For each of the caller's shapes, the least among its polygons."""
        least, region = np.full(self.region.count, self.greatest), self.region
        np.minimum.at(least, region.part_source[region.is_area], self.distances[region.is_area])
        return least

    @cached_property
    def _of_edges(self) -> Floats:
        return self.distances[self.region.part_of(np.arange(len(self.region.vertices)))]

    @cached_property
    def _tree(self) -> BoxTree:
        pad = self.distance_of(self.region.leaf_start)
        boxes = PaddedBoxes(**vars(self.region.leaves), pad=pad, sample_pad=pad)
        return BoxTree(boxes, self.region.progress)
