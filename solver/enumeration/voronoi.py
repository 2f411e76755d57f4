"""The farthest-point Voronoi diagram of the demand: where a site has two demand contacts."""

from __future__ import annotations

import heapq
from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Indices, Places, Table, cross, dot, unit
from ..geometry.hull import circumcentre
from ..model.demand import Demand
from ..progress import Progress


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
    vertices, rows = _peel(corners.tolist(), progress)
    first, second, ends = (np.array([row[k] for row in rows], int) for k in (0, 1, slice(2, 4)))
    # Measure along each bisector, which stays precise when a vertex is very far away.
    middle = (corners[first] + corners[second]) / 2
    inward = 1j * unit(corners[second] - corners[first])
    places, ends = np.append(vertices, 0j), ends.reshape(-1, 2).T
    with np.errstate(invalid="ignore"):
        along = np.where(ends < 0, [[np.inf], [-np.inf]], dot(places[ends] - middle, inward))
    along = np.clip(np.nan_to_num(along, nan=horizon), -horizon, horizon)
    start, end = middle + along * inward
    edges = Bisectors(start, end, proper[first], proper[second])
    return places[:-1][np.abs(places[:-1] - demand.centre) < horizon], edges


def _proper_corners(demand: Demand) -> Indices:
    """Those that are not corners by rounding alone, whose vertex could lie on either side."""
    kept, parity = np.arange(len(demand.corners)), 0
    while len(kept) > 2:
        at = demand.corners[kept]
        back, ahead = np.roll(at, 1) - at, np.roll(at, -1) - at
        flat = (cross(ahead, back) <= demand.noise * np.abs(ahead - back)) & (dot(back, ahead) < 0)
        if not flat.any():
            break
        flat[parity::2] = False  # neighbours must not go together
        kept, parity = kept[~flat], 1 - parity
    return kept


def _peel(
    corners: list[complex], progress: Progress
) -> tuple[list[complex], list[tuple[int, int, int, int]]]:
    """Skyum's method: the widest circle through three neighbouring corners holds them all.

    Its centre is a vertex; its middle corner is then removed. An edge is two corners and the
    numbers of its two vertices, with -1 for an end at infinity.
    """
    count = len(corners)
    if count < 3:
        return [], [(0, 1, -1, -1)] * (count - 1)
    before, after = [count - 1, *range(count - 1)], [*range(1, count), 0]
    began = [-1] * count  # where the bisector of a corner and the next one began
    vertices: list[complex] = []
    edges: list[tuple[int, int, int, int]] = []

    def ear(middle: int) -> tuple[float, float, int, int, int]:
        left, right = before[middle], after[middle]
        u, v = corners[left] - corners[middle], corners[right] - corners[middle]
        turn = u * v.conjugate()
        sine, cosine = turn.imag / abs(turn), turn.real / abs(turn)
        # Among equal circles the widest angle goes first.
        return max(sine, 0) / abs(u - v), cosine, middle, left, right

    heap = [ear(middle) for middle in range(count)]
    heapq.heapify(heap)
    while len(vertices) < count - 2:
        _, _, middle, left, right = heapq.heappop(heap)
        if (before[middle], after[middle]) != (left, right):
            continue
        vertex = len(vertices)
        vertices.append(circumcentre(corners[middle], corners[left], corners[right]))
        edges += [(left, middle, began[left], vertex), (middle, right, began[middle], vertex)]
        after[left], before[right], before[middle] = right, left, -1
        began[left] = vertex
        if len(vertices) == count - 2:
            edges.append((right, left, began[right], vertex))
        else:
            heapq.heappush(heap, ear(left))
            heapq.heappush(heap, ear(right))
        if vertex % 4096 == 0:
            progress.tick()
    return vertices, edges
