"""Solves in closed form every circle that meets three of a cell's conditions."""

from __future__ import annotations

import numpy as np

from ..geometry import tangency
from ..geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    cross,
    dot,
    run_starts,
    subsets,
    unit,
)
from .cells import Cells
from .classify import same_place
from .live import Live

MOST_CONDITIONS = 14  # in a cell, as the triples grow with the cube


def circles_in(cells: Cells, live: Live, noise: float) -> tuple[Indices, Places, Floats, int]:
    """The cell, centre and radius of each, and how many triples were tried."""
    conditions = tangency.Conditions(live.kind, live.point, live.normal)
    pairs = _combinations(live.cell, 2)
    if cells.are_squares:
        # Type 3 asks for the centre on the normal at either end of an edge.
        along = -1j * live.normal
        ends = tangency.centred_on(np.append(live.point, live.point + along), np.tile(along, 2))
        conditions = conditions.join(ends)
        triples = [_combinations(live.cell, 3)]
        for edge in (0, 1):
            rows = pairs[live.kind[pairs[:, edge]] == tangency.TOUCHING_EDGE]
            triples += [np.column_stack([rows, rows[:, edge] + k * len(live)]) for k in (1, 2)]
    else:
        conditions = conditions.join(tangency.between(*cells.pair.T))
        triples = [np.column_stack([pairs, len(live) + live.cell[pairs[:, 0]]])]
    chosen = np.concatenate(triples)
    chosen = chosen[~_one_contact_twice(conditions, chosen, noise)]
    tried = len(chosen)
    rows, places, radii = tangency.solve(conditions, chosen, noise)
    chosen = chosen[rows]

    near, owners = same_place(radii, noise), live.cell[chosen[:, 0]]
    good = cells[owners].hold(places, near)
    for condition in (conditions[column] for column in chosen.T):
        foot = cross(places - condition.point, unit(condition.normal))
        on_edge = (foot >= -near) & (foot <= np.abs(condition.normal) + near)
        good &= on_edge | (condition.kind != tangency.TOUCHING_EDGE)
    return owners[good], places[good], radii[good], tried


def _combinations(cells: Indices, size: int) -> Indices:
    """Rows of `size` indices from the same cell. Of very many that tie, a spread stands for all."""
    starts = run_starts(cells)
    counts = np.diff(starts, append=len(cells))
    rows = [np.empty((0, size), int)]
    for count in np.unique(counts[counts >= size]).tolist():
        used = min(count, MOST_CONDITIONS if count <= MOST_CONDITIONS else 6)
        picks = subsets(used, size) * count // used
        rows.append((starts[counts == count][:, None, None] + picks).reshape(-1, size))
    return np.concatenate(rows)


def _one_contact_twice(conditions: tangency.Conditions, triples: Indices, noise: float) -> Mask:
    """Rows with a vertex on the line of one of their edges: both would be the same contact."""
    twice = np.zeros(len(triples), bool)
    for first, second in ((0, 1), (0, 2), (1, 2)):
        vertex, edge = conditions[triples[:, first]], conditions[triples[:, second]]
        height = np.abs(dot(vertex.point - edge.point, unit(edge.normal)))
        kinds = (vertex.kind == tangency.THROUGH_VERTEX) & (edge.kind == tangency.TOUCHING_EDGE)
        twice |= kinds & (height <= 2 * noise)
    return twice
