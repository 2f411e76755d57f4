"""Points, lines and polygons as one region: its edges, and which of them lie near a place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..progress import Progress
from .arrays import (
    Floats,
    Indices,
    Mask,
    Pairs,
    Places,
    Shapes,
    Table,
    as_complex,
    as_xy,
    offset_to_segment,
    ranges,
    run_argmin,
    run_minimum,
    run_starts,
    square,
)
from .boxtree import Boxes, BoxTree, drop_crowded
from .hull import hull_corners
from .shapes import POLYGON, dilated, explode, single_parts
from .tolerances import FEASIBLE, ROUNDING

LEAF_EDGES = 24  # so that a usual parcel or building is one leaf
FEW_LEAVES, SCANS_PER_TREE = 4096, 24  # below either, scanning all leaves beats building a tree


@dataclass(frozen=True)
class Proximity(Table):
    """How some places lie to a region."""

    edge: Indices  # the nearest one
    offset: Places  # the vector to it
    holder: Indices  # the polygon that covers the place, or -1
    distance: Floats  # inside a polygon it is negative, and the way out is at least that long


class Region:
    """Edge number i runs from `vertices[i]` to `vertices[i + 1]`; a leaf is a run of edges.

    A point is an edge of no length, and a line has such an edge at either end.
    """

    def __init__(self, shapes: Shapes, progress: Progress, name: str = "shapes") -> None:
        self.progress, self.count = progress, len(shapes)
        self.parts, self.part_source = single_parts(shapes)
        self.is_area = shapely.get_type_id(self.parts) == POLYGON
        self.vertices, self._ring_start, self._ring_part = _flatten(
            self.parts, self.is_area, progress
        )
        self.leaf_start, self.leaf_size = _cut_into_leaves(self._ring_start)
        self.leaves = self._leaf_boxes()
        whole = self.leaves.merged(np.zeros(1, int))
        self.bounds = np.concatenate([whole.west, whole.south, whole.east, whole.north])
        if not np.isfinite(self.bounds).all():
            index = self.source_of(np.flatnonzero(~np.isfinite(self.vertices))[0])
            raise ValueError(f"{name}[{index}] has a coordinate that is not finite: correct it")
        self.noise = ROUNDING * float(np.abs(self.bounds).max())
        # Gaps narrower than this, as between polygons that share a border, hold no site.
        self.sliver = 256 * self.noise + 64 * FEASIBLE * float(
            np.ptp(self.bounds.reshape(2, 2), 0).max()
        )
        self._scans = self._inside_queries = 0

    def with_parts(self, more: Shapes, like: Indices) -> Region:
        """With further single shapes, each from the same source as one of our parts."""
        region = Region(np.append(self.parts, more), self.progress)
        region.part_source = np.append(self.part_source, self.part_source[like])
        region.count = self.count
        return region

    def part_of(self, edges: Indices) -> Indices:
        return self._ring_part[self._ring_of(edges)]

    def source_of(self, edges: Any) -> Any:
        """The index, in the caller's sequence, of the shape that each edge belongs to."""
        return self.part_source[self.part_of(edges)]

    def following(self, edges: Indices) -> Indices:
        """Where a line ends, that is the edge itself."""
        ring = self._ring_of(edges)
        again = np.where(self.is_area[self._ring_part[ring]], self._ring_start[ring], edges)
        return np.where(edges + 2 == self._ring_start[ring + 1], again, edges + 1)

    def preceding(self, edges: Indices) -> Indices:
        ring = self._ring_of(edges)
        again = np.where(self.is_area[self._ring_part[ring]], self._ring_start[ring + 1] - 2, edges)
        return np.where(edges == self._ring_start[ring], again, edges - 1)

    def ends(self, edges: Indices) -> tuple[Places, Places]:
        return self.vertices[edges], self.vertices[edges + 1]

    def offsets(self, places: Places | complex, edges: Indices) -> Places:
        """The vector from each place to the nearest point of its edge."""
        return offset_to_segment(places, *self.ends(edges))

    def edges_around(self, place: complex, leaves: int = 8) -> Indices:
        """The edges of about so many leaves near one place, among them the nearest edge."""
        if len(self.leaves) <= 2 * leaves:
            return self.edges
        self.progress.tick()
        near, gaps = self._leaves_around(place, leaves)
        cut = np.partition(gaps, leaves - 1)[leaves - 1]
        # The nearest edge is no farther than the nearest sample, whose leaf is no farther either.
        seen = square(self.leaves.sample[near[gaps <= cut]] - place).min()
        if seen > cut:
            seen = square(self.leaves.sample[near[gaps <= seen]] - place).min()
        edges = self._edges_of(np.sort(near[gaps <= max(cut, seen)]))
        if len(edges) > 2 * leaves * LEAF_EDGES:
            gaps = square(self.offsets(place, edges))
            edges = edges[np.argpartition(gaps, leaves * LEAF_EDGES)[: leaves * LEAF_EDGES]]
        return edges

    def distance_to_edge(self, place: complex) -> float:
        return float(np.abs(self.offsets(place, self.edges_around(place))).min())

    def proximity(self, places: Places, nearest: tuple[Indices, Places] | None = None) -> Proximity:
        """`nearest` is what the method of that name would give, if the caller knows it already."""
        edge, offset = nearest or self.nearest(places)
        holder, distance = self.holders(places), np.abs(offset)
        inside = np.flatnonzero(holder >= 0)
        distance[inside] = -np.maximum(distance[inside], self._depth_in_union(places[inside]))
        return Proximity(edge, offset, holder, distance)

    def nearest(self, places: Places) -> tuple[Indices, Places]:
        """For each place, the nearest edge and the vector to it."""

        def may_be_nearest(queries: Indices, boxes: Boxes) -> Mask:
            at = places[queries]
            return boxes.distance_squared(at) <= run_minimum(square(boxes.sample - at), queries)

        nearest, offset = np.zeros(len(places), int), np.zeros(len(places), complex)
        for queries, edges in self.search(len(places), may_be_nearest):
            rows = queries[run_starts(queries)]
            nearest[rows], offset[rows] = self.nearest_among(places, queries, edges)
        return nearest, offset

    def nearest_among(
        self, places: Places, queries: Indices, edges: Indices
    ) -> tuple[Indices, Places]:
        """As `nearest`, for each place in these (place, edge) pairs, which are sorted by place."""
        offsets = self.offsets(places[queries], edges)
        best = run_argmin(square(offsets), queries)
        return edges[best], offsets[best]

    def within(
        self, places: Places, radii: Floats, crowded: Mask | None = None, most: Floats | float = 0
    ) -> tuple[Indices, Indices]:
        """All (place, edge) pairs at most the radius apart, sorted by place.

        Given `crowded`, a place that meets over `most` boxes is marked there and left out.
        """

        def touches(queries: Indices, boxes: Boxes) -> Mask:
            kept = boxes.distance_squared(places[queries]) <= radii[queries] ** 2
            return kept if crowded is None else drop_crowded(queries, kept, crowded, most)

        pairs = [np.empty((2, 0), int)]
        for queries, edges in self.search(len(places), touches):
            near = square(self.offsets(places[queries], edges)) <= radii[queries] ** 2
            pairs.append(np.stack([queries[near], edges[near]]))
        queries, edges = np.concatenate(pairs, axis=1)
        return queries, edges

    def search(
        self, count: int, keep: Callable[[Indices, Any], Mask], tree: BoxTree | None = None
    ) -> Iterator[Pairs]:
        """Batches of (query, edge) pairs from the leaves that `keep` lets through."""
        for queries, leaves in (tree or self._tree).search(count, keep):
            yield np.repeat(queries, self.leaf_size[leaves]), self._edges_of(leaves)

    def holder(self, place: complex) -> int:
        """As `holders`, for one place and without building an index."""
        west, south, east, north = self.part_bounds
        x, y = place.real, place.imag
        parts = np.flatnonzero((west <= x) & (x <= east))
        parts = parts[(south[parts] <= y) & (y <= north[parts]) & self.is_area[parts]]
        if len(parts):
            parts = parts[shapely.intersects(self.parts[parts], shapely.Point(x, y))]
        return int(self.part_source[parts[0]]) if len(parts) else -1

    def holders(self, places: Places) -> Indices:
        """For each place, the index of the first polygon that covers it, or -1."""
        found = np.full(len(places), -1)
        for start in range(0, len(places) if len(self._areas) else 0, 10_000):
            self.progress.tick()
            points = shapely.points(as_xy(places[start : start + 10_000]))
            queries, areas = self._area_tree.query(points)
            parts = self._areas[areas]
            polygons = self.parts[parts]
            shapely.prepare(polygons)
            hit = np.flatnonzero(shapely.intersects(polygons, points[queries]))
            first = hit[run_argmin(parts[hit], queries[hit])]
            found[start + queries[first]] = self.part_source[parts[first]]
        return found

    @cached_property
    def edges(self) -> Indices:
        return self._edges_of(slice(None))

    @cached_property
    def hull(self) -> Places:
        """The corners of the convex hull."""
        return hull_corners(self.vertices, self.progress)

    @cached_property
    def _areas(self) -> Indices:
        return np.flatnonzero(self.is_area)

    @cached_property
    def _area_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.parts[self._areas])

    @cached_property
    def _union(self) -> Region | None:
        """None if no two polygons come near each other."""
        polygons, room = self.parts[self._areas], self.sliver * np.array([-1, -1, 1, 1])
        boxes = shapely.box(*(shapely.bounds(polygons) + room).T)
        first, second = self.progress.call(self._area_tree.query, boxes)
        first, second = first[first < second], second[first < second]
        if not self.progress.call(
            shapely.dwithin, polygons[first], polygons[second], self.sliver
        ).any():
            return None
        union = self.progress.call(lambda: shapely.union_all(dilated(polygons, self.sliver / 8)))
        return Region(np.array([union]), self.progress)

    def _depth_in_union(self, places: Places) -> Floats:
        """A shared border looks like a way out, and keeps a search walking along it.

        The union has none. It is formed only once such walking has cost about as much.
        """
        self._inside_queries += len(places)
        worth_it = self._inside_queries >= 1000 + 4 * len(self._areas) + len(self.vertices) // 2
        if not worth_it or self._union is None:
            return np.zeros(len(places))
        return np.abs(self._union.nearest(places)[1]) - self.sliver / 4

    @cached_property
    def _tree(self) -> BoxTree:
        return BoxTree(self.leaves, self.progress)

    @cached_property
    def part_bounds(self) -> tuple[Floats, Floats, Floats, Floats]:
        first_rings = np.searchsorted(self._ring_part, np.arange(len(self.parts)))
        boxes = self.leaves.merged(np.searchsorted(self.leaf_start, self._ring_start[first_rings]))
        return boxes.west, boxes.south, boxes.east, boxes.north

    def _leaves_around(self, place: complex, count: int) -> tuple[Indices, Floats]:
        """The tree pays only on many leaves, and once scans have cost as much as building it."""
        self._scans += 1
        if self._scans > SCANS_PER_TREE and len(self.leaves) > FEW_LEAVES:
            return self._tree.around(place, count)
        return np.arange(len(self.leaves)), self.leaves.distance_squared(place)

    def _ring_of(self, edges: Indices) -> Indices:
        return np.searchsorted(self._ring_start, edges, side="right") - 1

    def _edges_of(self, leaves: Indices | slice) -> Indices:
        return ranges(self.leaf_start[leaves], self.leaf_size[leaves])

    def _leaf_boxes(self) -> Boxes:
        starts, x, y = self.leaf_start, self.vertices.real, self.vertices.imag
        last = self.vertices[starts + self.leaf_size]
        with np.errstate(invalid="ignore"):
            return Boxes(
                np.minimum(np.minimum.reduceat(x, starts), last.real),
                np.minimum(np.minimum.reduceat(y, starts), last.imag),
                np.maximum(np.maximum.reduceat(x, starts), last.real),
                np.maximum(np.maximum.reduceat(y, starts), last.imag),
                last,
            )


def _flatten(parts: Shapes, is_area: Mask, progress: Progress) -> tuple[Places, Indices, Indices]:
    """All vertices without repeats, where each ring starts (and the last ends), and its part."""
    rings, ring_part = explode(parts, shapely.get_num_interior_rings(parts) > 0, shapely.get_rings)
    sizes = shapely.get_num_coordinates(rings)
    starts, ring_part = np.concatenate([[0], np.cumsum(sizes[sizes > 0])]), ring_part[sizes > 0]
    progress.tick()
    vertices = as_complex(shapely.get_coordinates(rings))
    progress.tick()
    fresh = np.ones(len(vertices), bool)
    fresh[1:] = vertices[1:] != vertices[:-1]
    fresh[starts[:-1]] = True
    if not (fresh.all() and is_area.all()):
        copies = fresh.astype(int)
        is_point, is_open = np.add.reduceat(copies, starts[:-1]) == 1, ~is_area[ring_part]
        copies[starts[:-1]] += is_open & ~is_point
        copies[starts[1:] - 1] += is_open | is_point
        starts = np.concatenate([[0], np.cumsum(np.add.reduceat(copies, starts[:-1]))])
        vertices = np.repeat(vertices, copies)
    return vertices, starts, ring_part


def _cut_into_leaves(ring_start: Indices) -> tuple[Indices, Indices]:
    leaves = -(-(np.diff(ring_start) - 1) // LEAF_EDGES)
    starts = np.repeat(ring_start[:-1], leaves) + LEAF_EDGES * ranges(0 * leaves, leaves)
    return starts, np.minimum(np.repeat(ring_start[1:] - 1, leaves) - starts, LEAF_EDGES)
