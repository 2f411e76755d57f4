"""The margin as a linear programme in four unknowns, solved by the dual simplex method.

Maximise u − v subject to u ≤ |y|² − 2x·y for boundary points y and v ≥ |a|² − 2x·a for demand
points a. Constraints are generated as they are violated; a box, which grows when it is in the
way, keeps the early programmes bounded.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Places, as_complex, dot, square, unit
from ...geometry.hull import hull_shape
from ...geometry.region import Region
from ...geometry.tolerances import FEASIBLE, FORMULA, ROUNDING, SINGULAR, TIE, TINY
from ...model.demand import Demand

PROTECTED, DEMAND, HULL, BOX = range(4)
MOST_PIVOTS = 400  # against cycling: ten times what is usual


@dataclass(frozen=True)
class Estimate:
    """A near-optimal site, and the weighted points that bound the margin from above."""

    site: complex
    bound: float
    edges: Indices
    edge_points: Places
    edge_weights: Floats
    corners: Indices
    corner_weights: Floats


def estimate(
    demand: Demand, region: Region, accuracy: float, hull: Places | None = None
) -> Estimate | None:
    """The best site against the region's boundary, or None if the margin is unbounded.

    `hull` holds the anticlockwise corners of a convex polygon that the site must lie in.
    """
    programme = _Programme(demand, region, hull)
    touch = touching_distance(demand, region, programme.scale)
    while True:
        programme.solve(accuracy)
        if programme.held_by_box() <= 2 * touch or programme.box > 1 / FORMULA:
            return programme.result()
        if hull is None and abs(np.subtract(*closest_hull_points(demand, region))) > touch:
            return None
        programme.widen_box()


def touching_distance(demand: Demand, region: Region, scale: float) -> float:
    """Hulls closer than this touch, as far as the coordinates can tell."""
    return demand.noise + region.noise + TIE * scale


def closest_hull_points(demand: Demand, region: Region) -> Places:
    """The points of the demand's hull and the region's hull that are nearest to each other."""
    first, second = hull_shape(demand.corners), hull_shape(region.hull)
    if shapely.intersects(first, second):
        return np.zeros(2, complex)
    if len(demand.corners) * len(region.hull) > 1_000_000:
        shapely.prepare(first)  # an index, in place of trying all pairs of edges
    return as_complex(shapely.get_coordinates(shapely.shortest_line(first, second)))


class _Programme:
    """Works in coordinates centred on the demand and scaled to the nearby scene."""

    def __init__(self, demand: Demand, region: Region, hull: Places | None) -> None:
        self._region, self._origin = region, demand.centre
        edges = region.edges_around(demand.centre)
        nearest = float(np.abs(region.offsets(demand.centre, edges)).min())
        self.scale = demand.radius + nearest or 1.0
        self.box = 2.0
        self._corners = self._local(demand.corners)
        self._corner_squares = square(self._corners)
        self._seen: set[int] = set()  # far quicker than numpy's set routines on so few
        self._edges = np.empty(0, int)
        self._start = self._along = np.empty(0, complex)
        self._take_in(edges)
        self._hull_normals, self._hull_limits = np.empty(0, complex), np.empty(0)
        if hull is not None:
            self._hull_normals = -1j * unit(np.roll(hull, -1) - hull)
            self._hull_limits = dot(self._hull_normals, self._local(hull))

        self._matrix, self._costs = np.zeros((4, 4)), np.zeros(4)
        self._basis = [(BOX, 0, 0j)] * 4
        edge, point = self._nearest(0j)
        corner = int(self._corner_squares.argmax())
        lack = complex(self._corners[corner]) - point
        self._put(0, PROTECTED, edge, point)
        self._put(1, DEMAND, corner, complex(self._corners[corner]))
        self._put(2, BOX, 0, 1 + 0j if lack.real >= 0 else -1 + 0j)
        self._put(3, BOX, 0, 1j if lack.imag >= 0 else -1j)
        self._invert()

    def solve(self, accuracy: float) -> None:
        for _ in range(MOST_PIVOTS):
            entering = self._most_violated(accuracy)
            if entering is None and self._look_further():
                entering = self._most_violated(accuracy)
            if entering is None or not self._pivot(*entering):
                return

    def held_by_box(self) -> float:
        """How far apart the weighted centres of the demand and protected points still are."""
        return self.scale * float(self._of_kind(BOX)[2].sum())

    def widen_box(self) -> None:
        self.box *= 16
        for slot, entry in enumerate(self._basis):
            self._put(slot, *entry)
        self._invert()

    def result(self) -> Estimate:
        edges, points, edge_weights = self._of_kind(PROTECTED)
        corners, _, corner_weights = self._of_kind(DEMAND)
        return Estimate(
            self._origin + self.scale * self._site,
            self.scale**2 * (self._u - self._v),
            edges,
            self._origin + self.scale * points,
            edge_weights,
            corners,
            corner_weights,
        )

    def _of_kind(self, kind: int) -> tuple[Indices, Places, Floats]:
        slots = [slot for slot, entry in enumerate(self._basis) if entry[0] == kind]
        return (
            np.array([self._basis[slot][1] for slot in slots], int),
            np.array([self._basis[slot][2] for slot in slots], complex),
            np.maximum([self._weights[slot] for slot in slots], 0),
        )

    def _local(self, places: Places) -> Places:
        return (places - self._origin) / self.scale

    def _take_in(self, edges: Indices) -> bool:
        """Adds to the edges that are searched for violations; false if none is new."""
        unseen = [edge for edge in edges.tolist() if edge not in self._seen]
        if not unseen:
            return False
        self._seen.update(unseen)
        fresh = np.array(unseen)
        start, end = self._region.ends(fresh)
        order = np.lexsort((end, start))  # so that ties do not follow the order of the input
        self._edges = np.concatenate([self._edges, fresh[order]])
        self._start = np.concatenate([self._start, self._local(start[order])])
        self._along = np.concatenate([self._along, (end - start)[order] / self.scale])
        self._to_share = self._along.conj() / np.maximum(square(self._along), TINY)
        return True

    def _look_further(self) -> bool:
        return self._take_in(self._region.edges_around(self._origin + self.scale * self._site))

    def _nearest(self, site: complex) -> tuple[int, complex]:
        away = site - self._start
        step = np.minimum(np.maximum((away * self._to_share).real, 0), 1) * self._along
        best = np.abs(away - step).argmin()
        return int(self._edges[best]), complex(self._start[best] + step[best])

    def _most_violated(self, accuracy: float) -> tuple[int, int, complex] | None:
        site = self._site
        if abs(site.real) > 1.001 * self.box or abs(site.imag) > 1.001 * self.box:
            outward = site.real if abs(site.real) > abs(site.imag) else 1j * site.imag
            return BOX, 0, complex(outward / abs(outward))
        if len(self._hull_limits):
            excess = dot(self._hull_normals, site) - self._hull_limits
            side = int(excess.argmax())
            if excess[side] > FEASIBLE * (1 + abs(site)):
                return HULL, side, complex(self._hull_normals[side])
        powers = self._corner_squares - (self._corners * (2 * site.conjugate())).real
        corner = int(powers.argmax())
        too_far = float(powers[corner]) - self._v
        edge, point = self._nearest(site)
        too_near = self._u - square(point) + 2 * dot(site, point)
        if max(too_far, too_near) <= accuracy * (1 + abs(site)):
            return None
        if too_far > too_near:
            return DEMAND, corner, complex(self._corners[corner])
        return PROTECTED, edge, point

    def _column(self, kind: int, index: int, point: complex) -> tuple[list[float], float]:
        if kind == PROTECTED:
            return [1, 0, point.real, point.imag], square(point)
        if kind == DEMAND:
            return [0, 1, -point.real, -point.imag], -square(point)
        limit = self.box if kind == BOX else self._hull_limits[index]
        return [0, 0, point.real, point.imag], 2 * limit

    def _put(self, slot: int, kind: int, index: int, point: complex) -> None:
        self._basis[slot] = kind, index, point
        self._matrix[:, slot], self._costs[slot] = self._column(kind, index, point)

    def _pivot(self, kind: int, index: int, point: complex) -> bool:
        rates = (self._inverse @ self._column(kind, index, point)[0]).tolist()
        smallest = SINGULAR * max(map(abs, rates))
        # The small addend breaks ties in favour of the largest, hence safest, pivot.
        steps = [
            ((max(weight, 0) + ROUNDING) / rate, slot)
            for slot, (weight, rate) in enumerate(zip(self._weights, rates, strict=True))
            if rate > smallest
        ]
        if not steps:
            return False
        slot = min(steps)[1]
        leaving = self._basis[slot]
        self._put(slot, kind, index, point)
        try:
            self._invert()
        except np.linalg.LinAlgError:
            self._put(slot, *leaving)
            return False
        return True

    def _invert(self) -> None:
        self._inverse = np.linalg.inv(self._matrix)
        self._weights = (self._inverse[:, 0] + self._inverse[:, 1]).tolist()
        self._u, minus_v, x, y = (self._costs @ self._inverse).tolist()
        self._v, self._site = -minus_v, complex(x, y) / 2
