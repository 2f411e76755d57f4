"""A region that is grown by a distance for each part, without forming a buffer polygon.

It tells how deep places lie in the grown region, and which edges give its outline near them. With
one distance for all parts, the nearest edge decides. Otherwise a farther edge may have a greater
distance, and is found by branch and bound on a tree whose boxes are padded by their distances.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats, Indices, Mask, Pairs, Places, Table, run_argmin, run_minimum
from .boxtree import Boxes, BoxTree, Crowding, Nearby, joined_pairs
from .region import Proximity, Region


@dataclass(frozen=True)
class Depths(Table):
    """How deep some places lie in a set, such as a grown region."""

    depth: Floats  # how far a place would at least have to move to be out; negative if it is out
    edge: Indices  # the one that asks most of it, which need not be the nearest
    holder_distance: Floats  # by which the polygon that covers the place is grown, or 0


@dataclass(frozen=True)
class _PaddedBoxes(Boxes):
    pad: Floats  # the greatest distance of what the box holds
    sample_pad: Floats  # the distance of its sample

    def merged(self, starts: Indices) -> _PaddedBoxes:
        return _PaddedBoxes(
            **vars(super().merged(starts)),
            pad=np.maximum.reduceat(self.pad, starts),
            sample_pad=self.sample_pad[starts],
        )


class Offset:
    """All the places within their part's distance of a region. `distances` has one per part."""

    def __init__(self, region: Region, distances: Floats) -> None:
        self.region = region
        self.distances = distances
        self._greatest = float(distances.max())
        self._is_uniform = not distances.min() < self._greatest

    def distance_of(self, edges: Indices) -> Floats:
        if self._is_uniform:
            return np.full(len(edges), self._greatest)
        return self._edge_distances[edges]

    def depths(self, places: Places, near: Proximity | None = None) -> Depths:
        """How deep the places lie in it. `near` is their proximity to the region, if known."""
        if near is None:
            near = self.region.proximity(places)
        is_inside = near.holder >= 0
        if self._is_uniform:
            holder_distance = np.where(is_inside, self._greatest, 0.0)
            return Depths(self._greatest - near.distance, near.edge, holder_distance)
        edge = self._tightest_edges(places)
        depth = self.distance_of(edge) - np.abs(self.region.offsets(places, edge))
        holder_distance = np.where(is_inside, self._polygon_distances[near.holder], 0.0)
        # Deep in a union of polygons, the way out may lead through another, of a lesser distance.
        out_of_holder = holder_distance + np.abs(near.offset)
        out_of_union = self.region.sliver - near.distance
        depth_inside = np.maximum(depth, np.maximum(out_of_holder, out_of_union))
        return Depths(np.where(is_inside, depth_inside, depth), edge, holder_distance)

    def edges_near(self, places: Places, radii: Floats, most: Floats | float) -> Nearby:
        """The edges that, once grown, come within each place's radius; unless the place meets
        more than `most` boxes. An edge that is not grown at all is left out."""
        if not self._greatest:
            return Nearby(np.empty(0, int), np.empty(0, int), np.zeros(len(places), bool))
        if self._is_uniform:
            return self.region.edges_within(places, self._greatest + radii, most)
        crowding = Crowding(len(places), most)

        def touches(queries: Indices, boxes: _PaddedBoxes) -> Mask:
            kept = boxes.distance_squared(places[queries]) <= (boxes.pad + radii[queries]) ** 2
            return crowding.drop_crowded(queries, kept)

        def near_pairs() -> Iterator[Pairs]:
            for queries, edges in self.region.search(len(places), touches, self._tree):
                distance = self.distance_of(edges)
                gap = np.abs(self.region.offsets(places[queries], edges))
                is_near = (gap <= distance + radii[queries]) & (distance > 0)
                yield queries[is_near], edges[is_near]

        rows, edges = joined_pairs(near_pairs())
        return Nearby(rows, edges, crowding.is_crowded)

    def _tightest_edges(self, places: Places) -> Indices:
        """For each place, the edge from which it has the least to spare over the distance."""

        def may_be_tightest(queries: Indices, boxes: _PaddedBoxes) -> Mask:
            at = places[queries]
            least_seen = run_minimum(np.abs(boxes.sample - at) - boxes.sample_pad, queries)
            least_possible = np.sqrt(boxes.distance_squared(at)) - boxes.pad
            return least_possible <= least_seen + self.region.sliver

        tightest = np.zeros(len(places), int)
        for queries, edges in self.region.search(len(places), may_be_tightest, self._tree):
            spare = np.abs(self.region.offsets(places[queries], edges)) - self.distance_of(edges)
            best = run_argmin(spare, queries)
            tightest[queries[best]] = edges[best]
        return tightest

    @cached_property
    def _polygon_distances(self) -> Floats:
        """For each of the region's sources, the least distance among its polygons."""
        region = self.region
        least = np.full(region.count, self._greatest)
        np.minimum.at(least, region.part_source[region.is_area], self.distances[region.is_area])
        return least

    @cached_property
    def _edge_distances(self) -> Floats:
        return self.distances[self.region.part_of(np.arange(len(self.region.vertices)))]

    @cached_property
    def _tree(self) -> BoxTree:
        pad = self.distance_of(self.region.leaf_start)
        boxes = _PaddedBoxes(**vars(self.region.leaves), pad=pad, sample_pad=pad)
        return BoxTree(boxes, self.region.progress)
