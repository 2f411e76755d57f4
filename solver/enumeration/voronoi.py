"""The farthest-point Voronoi diagram of the demand: where a site has two demand contacts or more.

Only the hull's corners have cells, and the diagram is a tree. It is built by Skyum's method: of the
circles through three neighbouring corners, the widest holds all the corners. So its centre is a
vertex of the diagram. Its middle corner is then removed, and the step is repeated.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Floats, Indices, Places, Table, cross, dot, unit
from ..geometry.hull import circumcentre
from ..model.demand import Demand
from ..progress import Progress

AT_INFINITY = -1  # in place of the number of a vertex
REMOVED = -1  # in place of the number of a corner's neighbour
VERTICES_PER_TICK = 4096  # between which Cancel is heard

# Two corners, and the numbers of the vertices at which their bisector starts and ends.
_Edge = tuple[int, int, int, int]
# For three neighbouring corners: 1 / the diameter of their circle, the cosine of their angle, and
# the middle, left and right one. So the widest circle sorts first, and then the widest angle.
_Ear = tuple[float, float, int, int, int]


@dataclass(frozen=True)
class Bisectors(Table):
    """Stretches from `start` to `end` on which corners `first` and `second` are the farthest."""

    start: Places
    end: Places
    first: Indices
    second: Indices


def farthest_voronoi(
    demand: Demand, horizon: float, progress: Progress
) -> tuple[Places, Bisectors]:
    """The diagram's vertices and edges, as far as `horizon` from the demand's centre."""
    proper = _proper_corners(demand)
    corners = demand.corners[proper]
    vertices, edges = _peel(corners.tolist(), progress)
    first, second, start_vertex, end_vertex = np.array(edges, int).reshape(-1, 4).T
    # Measure along each bisector, which stays precise when a vertex is very far away.
    middle = (corners[first] + corners[second]) / 2
    inward = 1j * unit(corners[second] - corners[first])
    padded = np.append(vertices, 0j)  # so that AT_INFINITY is an index too

    def place_of(vertex: Indices, infinity: float) -> Places:
        with np.errstate(invalid="ignore"):
            along: Floats = dot(padded[vertex] - middle, inward)
        along = np.where(vertex == AT_INFINITY, infinity, along)
        return middle + np.clip(np.nan_to_num(along, nan=horizon), -horizon, horizon) * inward

    start = place_of(start_vertex, np.inf)
    end = place_of(end_vertex, -np.inf)
    places = padded[:-1]
    is_in_sight = np.abs(places - demand.centre) < horizon
    return places[is_in_sight], Bisectors(start, end, proper[first], proper[second])


def _proper_corners(demand: Demand) -> Indices:
    """The corners, but for those that only rounding makes so: their vertex could be either side."""
    kept = np.arange(len(demand.corners))
    parity = 0
    while len(kept) > 2:
        at = demand.corners[kept]
        back = np.roll(at, 1) - at
        ahead = np.roll(at, -1) - at
        is_in_line = cross(ahead, back) <= demand.noise * np.abs(ahead - back)
        is_flat = is_in_line & (dot(back, ahead) < 0)
        if not is_flat.any():
            break
        is_flat[parity::2] = False  # neighbours must not go together
        kept = kept[~is_flat]
        parity = 1 - parity
    return kept


def _peel(corners: list[complex], progress: Progress) -> tuple[list[complex], list[_Edge]]:
    """The diagram's vertices and edges, for the anticlockwise corners of a convex polygon."""
    count = len(corners)
    if count == 1:
        return [], []
    if count == 2:
        return [], [(0, 1, AT_INFINITY, AT_INFINITY)]
    before = [count - 1, *range(count - 1)]
    after = [*range(1, count), 0]
    began = [AT_INFINITY] * count  # the vertex at which the bisector with the next corner began
    vertices: list[complex] = []
    edges: list[_Edge] = []

    def ear_at(middle: int) -> _Ear:
        left = before[middle]
        right = after[middle]
        u = corners[left] - corners[middle]
        v = corners[right] - corners[middle]
        turn = u * v.conjugate()
        sine = turn.imag / abs(turn)
        cosine = turn.real / abs(turn)
        return max(sine, 0) / abs(u - v), cosine, middle, left, right  # the law of sines

    heap = [ear_at(middle) for middle in range(count)]
    heapq.heapify(heap)
    while len(vertices) < count - 2:
        _, _, middle, left, right = heapq.heappop(heap)
        if (before[middle], after[middle]) != (left, right):
            continue  # one of its corners has been removed since
        vertex = len(vertices)
        vertices.append(circumcentre(corners[middle], corners[left], corners[right]))
        edges.append((left, middle, began[left], vertex))
        edges.append((middle, right, began[middle], vertex))
        after[left] = right
        before[right] = left
        before[middle] = REMOVED
        began[left] = vertex
        if len(vertices) == count - 2:
            edges.append((right, left, began[right], vertex))
        else:
            heapq.heappush(heap, ear_at(left))
            heapq.heappush(heap, ear_at(right))
        if vertex % VERTICES_PER_TICK == 0:
            progress.tick()
    return vertices, edges
