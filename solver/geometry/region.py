"""Points, lines and polygons as one region: its edges, and which of them lie near a place.

The caller's shapes are the *sources*. Each has single *parts*, each part has one or more *rings*
(a line or a point counts as one), and each ring is cut into *leaves* of a few consecutive edges.
The leaves' boxes go into a `BoxTree`. The shapes may overlap, and need no union.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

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
from .bounds import grown, longer_side
from .boxtree import Boxes, BoxTree, Crowding, Nearby, joined_pairs
from .hull import hull_corners
from .shapes import POLYGON, dilated, explode, single_parts
from .tolerances import FEASIBLE, ROUNDING

LEAF_EDGES = 24  # so that a usual parcel or building is one leaf
LEAVES_AROUND = 8  # whose edges count as being around a place
FEW_LEAVES = 4096  # up to which scanning them all is quicker than a tree, for one place
SCANS_PER_TREE = 24  # scans of all leaves that cost as much as building the tree
BATCH = 10_000  # places that are looked up in the polygons at a time


class Nearest(NamedTuple):
    """For each of some places, the nearest edge and the vector to its nearest point."""

    edge: Indices
    offset: Places


@dataclass(frozen=True)
class Proximity(Table):
    """How some places lie to a region."""

    edge: Indices  # the nearest one
    offset: Places  # the vector to it
    holder: Indices  # the polygon that covers the place, or -1
    distance: Floats  # inside a polygon it is negative, and the way out is at least that long


class Region:
    """Shapes that are indexed by their edges. Edge i runs from `vertices[i]` to `vertices[i + 1]`.

    A point is an edge of no length, and a line has such an edge at either end. So every vertex
    starts one edge and ends one. `name` is what an error calls the shapes.
    """

    def __init__(self, shapes: Shapes, progress: Progress, name: str = "shapes") -> None:
        self.progress = progress
        self.count = len(shapes)
        self.parts, self.part_source = single_parts(shapes)
        self.is_area = shapely.get_type_id(self.parts) == POLYGON
        rings = _flatten(self.parts, self.is_area, progress)
        self.vertices = rings.vertices
        self._ring_start = rings.start
        self._ring_part = rings.part
        self.leaf_start, self.leaf_size = _cut_into_leaves(rings.start)
        self.leaves = self._leaf_boxes()
        whole = self.leaves.merged(np.zeros(1, int))
        self.bounds = np.concatenate([whole.west, whole.south, whole.east, whole.north])
        if not np.isfinite(self.bounds).all():
            index = self.source_of(np.flatnonzero(~np.isfinite(self.vertices))[0])
            raise ValueError(f"{name}[{index}] has a coordinate that is not finite: correct it")
        # How far rounding may have moved a vertex.
        self.noise = ROUNDING * float(np.abs(self.bounds).max())
        # Gaps narrower than this, as between polygons that share a border, hold no site.
        self.sliver = 256 * self.noise + 64 * FEASIBLE * longer_side(self.bounds)
        # Work done so far without the tree and without the union, which are built once they pay.
        self._scans = 0
        self._inside_queries = 0

    @classmethod
    def of_parts(cls, parts: Shapes, sources: Indices, count: int, progress: Progress) -> Region:
        """A region of single shapes, each of which belongs to one of `count` sources."""
        region = cls(parts, progress)
        region.part_source = sources
        region.count = count
        return region

    @cached_property
    def edges(self) -> Indices:
        return self._edges_of(slice(None))

    @cached_property
    def hull(self) -> Places:
        """The corners of the convex hull."""
        return hull_corners(self.vertices, self.progress)

    @cached_property
    def part_bounds(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The west, south, east and north of each part."""
        first_rings = np.searchsorted(self._ring_part, np.arange(len(self.parts)))
        first_leaves = np.searchsorted(self.leaf_start, self._ring_start[first_rings])
        boxes = self.leaves.merged(first_leaves)
        return boxes.west, boxes.south, boxes.east, boxes.north

    def part_of(self, edges: Indices) -> Indices:
        return self._ring_part[self._ring_of(edges)]

    def source_of(self, edges: Any) -> Any:
        """The index, in the caller's sequence, of the shape that each edge belongs to."""
        return self.part_source[self.part_of(edges)]

    def following(self, edges: Indices) -> Indices:
        """The edge after each along its ring. At the end of a line, it is the edge itself."""
        ring = self._ring_of(edges)
        is_last = edges + 2 == self._ring_start[ring + 1]
        is_closed = self.is_area[self._ring_part[ring]]
        after_last = np.where(is_closed, self._ring_start[ring], edges)
        return np.where(is_last, after_last, edges + 1)

    def preceding(self, edges: Indices) -> Indices:
        """The edge before each along its ring. At the start of a line, it is the edge itself."""
        ring = self._ring_of(edges)
        is_first = edges == self._ring_start[ring]
        is_closed = self.is_area[self._ring_part[ring]]
        before_first = np.where(is_closed, self._ring_start[ring + 1] - 2, edges)
        return np.where(is_first, before_first, edges - 1)

    def ends(self, edges: Indices) -> tuple[Places, Places]:
        """The start and the end of each edge."""
        return self.vertices[edges], self.vertices[edges + 1]

    def offsets(self, places: Places | complex, edges: Indices) -> Places:
        """The vector from each place to the nearest point of its edge."""
        return offset_to_segment(places, *self.ends(edges))

    def edges_around(self, place: complex) -> Indices:
        """The edges of a few leaves near one place. The nearest edge is among them."""
        if len(self.leaves) <= 2 * LEAVES_AROUND:
            return self.edges
        self.progress.tick()
        leaves, gaps = self._scan_leaves(place)  # the gaps are squared distances
        cut = np.partition(gaps, LEAVES_AROUND - 1)[LEAVES_AROUND - 1]
        # The nearest edge is no farther than the nearest sample, whose leaf is no farther either.
        to_sample = square(self.leaves.sample[leaves[gaps <= cut]] - place).min()
        if to_sample > cut:
            to_sample = square(self.leaves.sample[leaves[gaps <= to_sample]] - place).min()
        edges = self._edges_of(np.sort(leaves[gaps <= max(cut, to_sample)]))
        wanted = LEAVES_AROUND * LEAF_EDGES
        if len(edges) > 2 * wanted:
            gaps = square(self.offsets(place, edges))
            edges = edges[np.argpartition(gaps, wanted)[:wanted]]
        return edges

    def distance_to_edge(self, place: complex) -> float:
        """The distance from one place to the nearest edge, from inside a polygon too."""
        return float(np.abs(self.offsets(place, self.edges_around(place))).min())

    def proximity(self, places: Places, nearest: Nearest | None = None) -> Proximity:
        """How the places lie to the region. A caller that knows the `nearest` saves the search."""
        if nearest is None:
            nearest = self.nearest(places)
        holder = self.holders(places)
        distance = np.abs(nearest.offset)
        inside = np.flatnonzero(holder >= 0)
        depth = self._measure_depth_in_union(places[inside])
        distance[inside] = -np.maximum(distance[inside], depth)
        return Proximity(nearest.edge, nearest.offset, holder, distance)

    def nearest(self, places: Places) -> Nearest:
        def may_be_nearest(queries: Indices, boxes: Boxes) -> Mask:
            """A box that is farther than another's sample cannot hold the nearest edge."""
            at = places[queries]
            return boxes.distance_squared(at) <= run_minimum(square(boxes.sample - at), queries)

        edge = np.zeros(len(places), int)
        offset = np.zeros(len(places), complex)
        for queries, edges in self.search(len(places), may_be_nearest):
            rows = queries[run_starts(queries)]
            edge[rows], offset[rows] = self.nearest_among(places, queries, edges)
        return Nearest(edge, offset)

    def nearest_among(self, places: Places, queries: Indices, edges: Indices) -> Nearest:
        """The nearest edge of each place in these (place, edge) pairs, sorted by place."""
        offsets = self.offsets(places[queries], edges)
        best = run_argmin(square(offsets), queries)
        return Nearest(edges[best], offsets[best])

    def edges_within(
        self, places: Places, radii: Floats, most: Floats | float | None = None
    ) -> Nearby:
        """The edges within each place's radius, unless it meets more than `most` boxes."""
        crowding = Crowding(len(places), np.inf if most is None else most)

        def touches(queries: Indices, boxes: Boxes) -> Mask:
            kept = boxes.distance_squared(places[queries]) <= radii[queries] ** 2
            return kept if most is None else crowding.drop_crowded(queries, kept)

        def near_pairs() -> Iterator[Pairs]:
            for queries, edges in self.search(len(places), touches):
                is_near = square(self.offsets(places[queries], edges)) <= radii[queries] ** 2
                yield queries[is_near], edges[is_near]

        rows, edges = joined_pairs(near_pairs())
        return Nearby(rows, edges, crowding.is_crowded)

    def search(
        self, count: int, keep: Callable[[Indices, Any], Mask], tree: BoxTree | None = None
    ) -> Iterator[Pairs]:
        """Batches of (query, edge) pairs from the leaves that `keep` lets through.

        `tree` may be another tree over the same leaves, whose boxes carry more columns.
        """
        for queries, leaves in (tree or self._tree).search(count, keep):
            yield np.repeat(queries, self.leaf_size[leaves]), self._edges_of(leaves)

    def holder(self, place: complex) -> int:
        """The source of the first polygon that covers one place, or -1. It builds no index."""
        west, south, east, north = self.part_bounds
        x = place.real
        y = place.imag
        parts = np.flatnonzero((west <= x) & (x <= east))
        parts = parts[(south[parts] <= y) & (y <= north[parts]) & self.is_area[parts]]
        if len(parts):
            parts = parts[shapely.intersects(self.parts[parts], shapely.Point(x, y))]
        return int(self.part_source[parts[0]]) if len(parts) else -1

    def holders(self, places: Places) -> Indices:
        """For each place, the source of the first polygon that covers it, or -1."""
        found = np.full(len(places), -1)
        if not len(self._areas):
            return found
        for start in range(0, len(places), BATCH):
            self.progress.tick()
            points = shapely.points(as_xy(places[start : start + BATCH]))
            queries, areas = self._area_tree.query(points)
            parts = self._areas[areas]
            polygons = self.parts[parts]
            shapely.prepare(polygons)
            hits = np.flatnonzero(shapely.intersects(polygons, points[queries]))
            first = hits[run_argmin(parts[hits], queries[hits])]
            found[start + queries[first]] = self.part_source[parts[first]]
        return found

    @cached_property
    def _tree(self) -> BoxTree:
        return BoxTree(self.leaves, self.progress)

    @cached_property
    def _areas(self) -> Indices:
        return np.flatnonzero(self.is_area)

    @cached_property
    def _area_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.parts[self._areas])

    @cached_property
    def _union(self) -> Region | None:
        """The union of the polygons, a little dilated; None if no two come near each other."""
        call = self.progress.call
        polygons = self.parts[self._areas]
        boxes = shapely.box(*grown(shapely.bounds(polygons), self.sliver).T)
        first, second = call(self._area_tree.query, boxes)
        once = first < second
        touch = call(shapely.dwithin, polygons[first[once]], polygons[second[once]], self.sliver)
        if not touch.any():
            return None
        union = call(lambda: shapely.union_all(dilated(polygons, self.sliver / 8)))
        return Region(np.array([union]), self.progress)

    def _measure_depth_in_union(self, places: Places) -> Floats:
        """A lower bound on the way out of all the polygons, for places that lie in one.

        A border that two polygons share looks like a way out, and keeps a search walking along
        it. Their union has no such border. It is formed only once the places asked about have
        cost about as much as it does, and until then the bound is 0.
        """
        self._inside_queries += len(places)
        cost_of_union = 1000 + 4 * len(self._areas) + len(self.vertices) // 2  # in such places
        if self._inside_queries < cost_of_union or self._union is None:
            return np.zeros(len(places))
        return np.abs(self._union.nearest(places).offset) - self.sliver / 4

    def _scan_leaves(self, place: complex) -> tuple[Indices, Floats]:
        """Leaves that include the nearest few to a place, and their squared distances from it.

        The tree pays only on many leaves, and once scans have cost as much as building it.
        """
        self._scans += 1
        if self._scans > SCANS_PER_TREE and len(self.leaves) > FEW_LEAVES:
            return self._tree.leaves_around(place, LEAVES_AROUND)
        return np.arange(len(self.leaves)), self.leaves.distance_squared(place)

    def _ring_of(self, edges: Indices) -> Indices:
        return np.searchsorted(self._ring_start, edges, side="right") - 1

    def _edges_of(self, leaves: Indices | slice) -> Indices:
        return ranges(self.leaf_start[leaves], self.leaf_size[leaves])

    def _leaf_boxes(self) -> Boxes:
        starts = self.leaf_start
        x = self.vertices.real
        y = self.vertices.imag
        last = self.vertices[starts + self.leaf_size]  # it may also start the next leaf
        with np.errstate(invalid="ignore"):
            return Boxes(
                west=np.minimum(np.minimum.reduceat(x, starts), last.real),
                south=np.minimum(np.minimum.reduceat(y, starts), last.imag),
                east=np.maximum(np.maximum.reduceat(x, starts), last.real),
                north=np.maximum(np.maximum.reduceat(y, starts), last.imag),
                sample=last,
            )


class _Rings(NamedTuple):
    vertices: Places  # of all the rings, one after the other
    start: Indices  # of each ring among the vertices, and lastly the number of vertices
    part: Indices  # that each ring belongs to


def _flatten(parts: Shapes, is_area: Mask, progress: Progress) -> _Rings:
    """The parts' rings, without repeated vertices but for the edges of no length of `Region`."""
    has_holes = shapely.get_num_interior_rings(parts) > 0
    rings, ring_part = explode(parts, has_holes, shapely.get_rings)
    sizes = shapely.get_num_coordinates(rings)
    starts = np.concatenate([[0], np.cumsum(sizes[sizes > 0])])
    ring_part = ring_part[sizes > 0]
    progress.tick()
    vertices = as_complex(shapely.get_coordinates(rings))
    progress.tick()

    first = starts[:-1]
    last = starts[1:] - 1
    is_new = np.ones(len(vertices), bool)
    is_new[1:] = vertices[1:] != vertices[:-1]
    is_new[first] = True
    if is_new.all() and is_area.all():
        return _Rings(vertices, starts, ring_part)

    copies = is_new.astype(int)
    is_point = np.add.reduceat(copies, first) == 1
    is_line = ~is_area[ring_part] & ~is_point
    copies[first[is_line]] += 1
    copies[last[is_line | is_point]] += 1
    starts = np.concatenate([[0], np.cumsum(np.add.reduceat(copies, first))])
    return _Rings(np.repeat(vertices, copies), starts, ring_part)


def _cut_into_leaves(ring_start: Indices) -> tuple[Indices, Indices]:
    """The first edge of each leaf, and its number of edges. No leaf spans two rings."""
    edge_counts = np.diff(ring_start) - 1
    leaf_counts = (edge_counts + LEAF_EDGES - 1) // LEAF_EDGES
    number_in_ring = ranges(np.zeros_like(leaf_counts), leaf_counts)
    starts = np.repeat(ring_start[:-1], leaf_counts) + LEAF_EDGES * number_in_ring
    ring_ends = np.repeat(ring_start[1:] - 1, leaf_counts)
    return starts, np.minimum(ring_ends - starts, LEAF_EDGES)
