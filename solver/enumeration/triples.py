"""Solves in closed form every circle that meets three of a cell's conditions.

In a square, those are three protected contacts (type 1), or two and that one of them is at the end
of its edge (type 3). On a stretch, they are two and that the centre is on the stretch (type 2).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry import tangency
from ..geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    cross,
    dot,
    run_lengths,
    run_starts,
    subsets,
    unit,
)
from ..geometry.tangency import THROUGH_VERTEX, TOUCHING_EDGE, Conditions
from .cells import Cells
from .classify import same_place
from .live import Live
from .tuning import TUNING


class Circles(NamedTuple):
    cell: Indices
    centre: Places
    radius: Floats
    triples_tried: int  # in all


def circles_in(cells: Cells, live: Live, noise: float) -> Circles:
    """The circles that are centred in their cell, and touch their edges between the ends."""
    if cells.are_squares:
        conditions, triples = _triples_in_squares(live)
    else:
        conditions, triples = _triples_on_stretches(cells, live)
    triples = triples[~_has_one_contact_twice(conditions, triples, noise)]
    rows, centres, radii = tangency.solve(conditions, triples, noise)

    solved = triples[rows]
    owners = live.cell[solved[:, 0]]
    near = same_place(radii, noise)
    is_real = cells[owners].hold(centres, near)
    for column in solved.T:
        condition = conditions[column]
        along_edge = cross(centres - condition.point, unit(condition.normal))
        is_between_ends = (along_edge >= -near) & (along_edge <= np.abs(condition.normal) + near)
        is_real &= is_between_ends | (condition.kind != TOUCHING_EDGE)
    return Circles(owners[is_real], centres[is_real], radii[is_real], len(triples))


def _triples_in_squares(live: Live) -> tuple[Conditions, Indices]:
    """Conditions, of which the live ones come first, and rows of three indices among them."""
    along = -1j * live.normal
    conditions = Conditions(live.kind, live.point, live.normal).join(
        tangency.centred_on(live.point, along),  # on the normal at each edge's start
        tangency.centred_on(live.point + along, along),  # and at its end
    )
    triples = [_combinations(live.cell, 3)]
    pairs = _combinations(live.cell, 2)
    for column in (0, 1):
        with_edge = pairs[live.kind[pairs[:, column]] == TOUCHING_EDGE]
        edge = with_edge[:, column]
        triples.append(np.column_stack([with_edge, len(live) + edge]))
        triples.append(np.column_stack([with_edge, 2 * len(live) + edge]))
    return conditions, np.concatenate(triples)


def _triples_on_stretches(cells: Cells, live: Live) -> tuple[Conditions, Indices]:
    """Conditions, of which the live ones come first, and rows of three indices among them."""
    bisectors = tangency.between(*cells.pair.T)
    conditions = Conditions(live.kind, live.point, live.normal).join(bisectors)
    pairs = _combinations(live.cell, 2)
    return conditions, np.column_stack([pairs, len(live) + live.cell[pairs[:, 0]]])


def _combinations(cells: Indices, size: int) -> Indices:
    """Rows of `size` indices from the same cell. Of very many that tie, a sample stands for all."""
    starts = run_starts(cells)
    counts = run_lengths(starts, len(cells))
    rows = [np.empty((0, size), int)]
    for count in np.unique(counts[counts >= size]).tolist():
        used = count if count <= TUNING.most_conditions else TUNING.sampled_conditions
        picks = subsets(used, size) * count // used
        rows.append((starts[counts == count][:, None, None] + picks).reshape(-1, size))
    return np.concatenate(rows)


def _has_one_contact_twice(conditions: Conditions, triples: Indices, noise: float) -> Mask:
    """Which rows have a vertex on the line of one of their edges: both would be one contact."""
    is_twice = np.zeros(len(triples), bool)
    for first, second in ((0, 1), (0, 2), (1, 2)):
        vertex = conditions[triples[:, first]]
        edge = conditions[triples[:, second]]
        are_those_kinds = (vertex.kind == THROUGH_VERTEX) & (edge.kind == TOUCHING_EDGE)
        height = np.abs(dot(vertex.point - edge.point, unit(edge.normal)))
        is_twice |= are_those_kinds & (height <= 2 * noise)
    return is_twice
