"""The best margin without rules, as a linear programme that the dual simplex method solves.

For a protected point y and a demand point a, |x − y|² − |x − a|² is affine in the site x, and the
margin is the least of these. So the best site solves, in the four unknowns u, v and x:

    maximise u − v,  with  u ≤ |y|² − 2x·y  for every point y of the protected boundary
                     and   v ≥ |a|² − 2x·a  for every demand point a.

A *basis* is four of these constraints, with a weight of 0 or more each, such that the weights of
either side add up to 1 and both sides have the same weighted centre. That makes it a bound on the
margin: see `proof`. Each pivot brings in the constraint that the basis's own site breaks most,
which lowers the bound, until that site breaks none.

Constraints are generated as they are needed, from the edges near the current site. A *wall*
n·x ≤ limit can stand in the basis too. The walls of a box keep the early programmes bounded, and
the box grows when it is in the way.

The margin comes out to the accuracy asked for. Beside an edge the site is less accurate than
that, and `exact` finishes it.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Places, as_complex, dot, square, unit
from ...geometry.hull import hull_shape
from ...geometry.region import Region
from ...geometry.tolerances import FEASIBLE, FORMULA, ROUNDING, SINGULAR, TIE, TINY
from ...model.demand import Demand
from ..tuning import TUNING

MANY_EDGE_PAIRS = 1_000_000  # of two hulls, from which an index beats trying them all


@dataclass(frozen=True)
class Estimate:
    """A near-optimal site, and the weighted points that bound the margin from above."""

    site: complex
    bound: float
    edges: Indices  # of the protected land
    edge_points: Places  # the point on each of them that carries the weight
    edge_weights: Floats
    corners: Indices  # of the demand
    corner_weights: Floats


def estimate(
    demand: Demand, protected: Region, accuracy: float, hull: Places | None = None
) -> Estimate | None:
    """The best site against the protected boundary, or None if the margin is unbounded.

    `accuracy` is a share of the near scene's squared size. `hull` holds the anticlockwise corners
    of a convex polygon that the site must lie in.
    """
    programme = _Programme(demand, protected, hull)
    # Hulls that are closer than this touch, as far as the coordinates can tell.
    touching = demand.noise + protected.noise + TIE * programme.scale
    while True:
        programme.solve(accuracy)
        if programme.imbalance() <= 2 * touching or programme.box > 1 / FORMULA:
            return programme.result()
        if hull is None:
            on_demand, on_protected = closest_hull_points(demand, protected)
            if abs(on_demand - on_protected) > touching:
                return None  # the margin is unbounded just when the hulls are disjoint
        programme.widen_box()


def closest_hull_points(demand: Demand, protected: Region) -> Places:
    """The point of the demand's hull and that of the protected hull that are nearest each other.

    Both are 0 if the hulls meet.
    """
    first = hull_shape(demand.corners)
    second = hull_shape(protected.hull)
    if shapely.intersects(first, second):
        return np.zeros(2, complex)
    if len(demand.corners) * len(protected.hull) > MANY_EDGE_PAIRS:
        shapely.prepare(first)
    return as_complex(shapely.get_coordinates(shapely.shortest_line(first, second)))


class _Kind(Enum):
    PROTECTED = auto()
    DEMAND = auto()
    HULL = auto()
    BOX = auto()


class _Constraint(NamedTuple):
    kind: _Kind
    number: int  # of the protected edge, the demand's corner or the hull's side
    vector: complex  # the point y or a, or a wall's outward normal


class _Vertex(NamedTuple):
    """Where the four constraints of a basis hold with equality, and their weights."""

    u: float
    v: float
    site: complex
    weights: list[float]
    inverse: Floats  # of the basis's matrix


class _SeenEdges:
    """The protected edges that are searched for broken constraints, in local coordinates."""

    def __init__(self, protected: Region, origin: complex, scale: float) -> None:
        self._protected = protected
        self._origin = origin
        self._scale = scale
        self._seen: set[int] = set()  # far quicker than numpy's set routines on so few
        self._edges = np.empty(0, int)
        self._start = np.empty(0, complex)
        self._along = np.empty(0, complex)
        self._inverse_along = np.empty(0, complex)

    def add(self, edges: Indices) -> int:
        """Adds those that are new, and returns how many they are."""
        unseen = [edge for edge in edges.tolist() if edge not in self._seen]
        if not unseen:
            return 0
        self._seen.update(unseen)
        fresh = np.array(unseen)
        start, end = self._protected.ends(fresh)
        order = np.lexsort((end, start))  # so that ties do not follow the order of the input
        self._edges = np.concatenate([self._edges, fresh[order]])
        self._start = np.concatenate([self._start, (start[order] - self._origin) / self._scale])
        self._along = np.concatenate([self._along, (end - start)[order] / self._scale])
        self._inverse_along = self._along.conj() / np.maximum(square(self._along), TINY)
        return len(unseen)

    def nearest_to(self, site: complex) -> _Constraint:
        """The constraint of the nearest point on any of them, which is the tightest at the site."""
        away = site - self._start
        fraction = np.minimum(np.maximum((away * self._inverse_along).real, 0), 1)
        step = fraction * self._along
        best = np.abs(away - step).argmin()
        point = complex(self._start[best] + step[best])
        return _Constraint(_Kind.PROTECTED, int(self._edges[best]), point)


class _Programme:
    """The programme and its basis, in coordinates centred on the demand and divided by `scale`."""

    def __init__(self, demand: Demand, protected: Region, hull: Places | None) -> None:
        self._protected = protected
        self._origin = demand.centre
        edges = protected.edges_around(demand.centre)
        to_protected = float(np.abs(protected.offsets(demand.centre, edges)).min())
        self.scale = (demand.radius + to_protected) or 1.0
        self.box = TUNING.free.first_box
        self._corners = self._to_local(demand.corners)
        self._corner_squares = square(self._corners)
        self._edges = _SeenEdges(protected, self._origin, self.scale)
        self._edges.add(edges)
        self._hull_normals = np.empty(0, complex)
        self._hull_limits = np.empty(0)
        if hull is not None:
            self._hull_normals = -1j * unit(np.roll(hull, -1) - hull)
            self._hull_limits = dot(self._hull_normals, self._to_local(hull))

        self._basis = self._first_basis()
        self._matrix = np.zeros((4, 4))  # a column for each constraint of the basis
        self._costs = np.zeros(4)
        self._fill_columns()
        self._vertex = self._find_vertex()

    def solve(self, accuracy: float) -> None:
        """Pivots until the basis's site breaks no constraint by more than the accuracy."""
        for _ in range(TUNING.free.most_pivots):
            entering = self._most_broken(accuracy)
            if entering is None:
                edges = self._protected.edges_around(self._to_world(self._vertex.site))
                if self._edges.add(edges):
                    entering = self._most_broken(accuracy)
            if entering is None:
                return
            has_moved = self._pivot(entering)
            if not has_moved:
                return

    def imbalance(self) -> float:
        """How far apart the two sides' weighted centres still are: what the box makes up for."""
        _, _, weights = self._in_basis(_Kind.BOX)
        return self.scale * float(weights.sum())

    def widen_box(self) -> None:
        self.box *= TUNING.free.box_growth
        self._fill_columns()
        self._vertex = self._find_vertex()

    def result(self) -> Estimate:
        edges, points, edge_weights = self._in_basis(_Kind.PROTECTED)
        corners, _, corner_weights = self._in_basis(_Kind.DEMAND)
        return Estimate(
            site=self._to_world(self._vertex.site),
            bound=self.scale**2 * (self._vertex.u - self._vertex.v),
            edges=edges,
            edge_points=self._origin + self.scale * points,
            edge_weights=edge_weights,
            corners=corners,
            corner_weights=corner_weights,
        )

    def _first_basis(self) -> list[_Constraint]:
        """One point of either side, and the two walls of the box that make up their difference."""
        nearest = self._edges.nearest_to(0j)
        farthest = self._demand_constraint(int(self._corner_squares.argmax()))
        difference = farthest.vector - nearest.vector
        east_or_west = _Constraint(_Kind.BOX, 0, 1 + 0j if difference.real >= 0 else -1 + 0j)
        north_or_south = _Constraint(_Kind.BOX, 0, 1j if difference.imag >= 0 else -1j)
        return [nearest, farthest, east_or_west, north_or_south]

    def _most_broken(self, accuracy: float) -> _Constraint | None:
        """The constraint to bring in, if the site breaks any. Walls go first."""
        site = self._vertex.site
        if wall := self._broken_wall(site):
            return wall
        powers = self._corner_squares - (self._corners * (2 * site.conjugate())).real
        corner = int(powers.argmax())
        too_far = float(powers[corner]) - self._vertex.v
        nearest = self._edges.nearest_to(site)
        too_near = self._vertex.u - square(nearest.vector) + 2 * dot(site, nearest.vector)
        if max(too_far, too_near) <= accuracy * (1 + abs(site)):
            return None
        return self._demand_constraint(corner) if too_far > too_near else nearest

    def _broken_wall(self, site: complex) -> _Constraint | None:
        box = 1.001 * self.box  # so that a site on a wall does not break it by rounding
        if abs(site.real) > box or abs(site.imag) > box:
            outward = site.real if abs(site.real) > abs(site.imag) else 1j * site.imag
            return _Constraint(_Kind.BOX, 0, complex(outward / abs(outward)))
        if len(self._hull_limits):
            excess = dot(self._hull_normals, site) - self._hull_limits
            side = int(excess.argmax())
            if excess[side] > FEASIBLE * (1 + abs(site)):
                return _Constraint(_Kind.HULL, side, complex(self._hull_normals[side]))
        return None

    def _pivot(self, entering: _Constraint) -> bool:
        """Shifts weight to a constraint until another has none left, and swaps the two.

        Returns false, with the basis as it was, if rounding allows no swap.
        """
        column, _ = self._column(entering)
        rates = (self._vertex.inverse @ column).tolist()  # at which each weight falls
        least_rate = SINGULAR * max(map(abs, rates))
        # The small addend breaks ties in favour of the largest, hence safest, pivot.
        ratios = [
            ((max(weight, 0) + ROUNDING) / rate, slot)
            for slot, (weight, rate) in enumerate(zip(self._vertex.weights, rates, strict=True))
            if rate > least_rate
        ]
        if not ratios:
            return False
        _, slot = min(ratios)
        leaving = self._basis[slot]
        self._put(slot, entering)
        try:
            self._vertex = self._find_vertex()
        except np.linalg.LinAlgError:
            self._put(slot, leaving)
            return False
        return True

    def _column(self, constraint: _Constraint) -> tuple[list[float], float]:
        """The constraint as `column · (u, −v, 2x) ≤ cost`."""
        kind, number, vector = constraint
        if kind is _Kind.PROTECTED:
            return [1, 0, vector.real, vector.imag], square(vector)
        if kind is _Kind.DEMAND:
            return [0, 1, -vector.real, -vector.imag], -square(vector)
        limit = self.box if kind is _Kind.BOX else self._hull_limits[number]
        return [0, 0, vector.real, vector.imag], 2 * limit

    def _put(self, slot: int, constraint: _Constraint) -> None:
        self._basis[slot] = constraint
        self._matrix[:, slot], self._costs[slot] = self._column(constraint)

    def _fill_columns(self) -> None:
        for slot, constraint in enumerate(self._basis):
            self._put(slot, constraint)

    def _find_vertex(self) -> _Vertex:
        inverse = np.linalg.inv(self._matrix)
        weights = (inverse[:, 0] + inverse[:, 1]).tolist()  # matrix · weights = (1, 1, 0, 0)
        u, minus_v, twice_x, twice_y = (self._costs @ inverse).tolist()
        return _Vertex(u, -minus_v, complex(twice_x, twice_y) / 2, weights, inverse)

    def _in_basis(self, kind: _Kind) -> tuple[Indices, Places, Floats]:
        """The numbers, vectors and weights of the basis's constraints of one kind."""
        slots = [slot for slot, constraint in enumerate(self._basis) if constraint.kind is kind]
        numbers = np.array([self._basis[slot].number for slot in slots], int)
        vectors = np.array([self._basis[slot].vector for slot in slots], complex)
        weights = np.maximum([self._vertex.weights[slot] for slot in slots], 0)
        return numbers, vectors, weights

    def _demand_constraint(self, corner: int) -> _Constraint:
        return _Constraint(_Kind.DEMAND, corner, complex(self._corners[corner]))

    def _to_local(self, places: Places) -> Places:
        return (places - self._origin) / self.scale

    def _to_world(self, site: complex) -> complex:
        return self._origin + self.scale * site
