"""From the simplex estimate to the optimum, exact to rounding.

The optimum is the centre of a circle that meets three conditions, such as passing through a
vertex, touching an edge, or being centred midway between two demand points. The estimate names a
few corners and edges; every such circle for those few is solved in closed form, and the best is
checked against all the data. What it overlooked joins the few, and the round is repeated.
"""

from __future__ import annotations

import numpy as np

from ...geometry import tangency
from ...geometry.arrays import Indices, Places, cross, square, subsets, unit
from ...geometry.region import Region
from ...geometry.tolerances import ROUNDING
from ...model.demand import Demand
from .simplex import Estimate

MOST_EDGES, MOST_CORNERS = 7, 6  # kept at a time, as the triples grow with the cube
MOST_ROUNDS = 80  # against cycling among ties


def finish(
    demand: Demand, region: Region, rough: Estimate
) -> tuple[complex, float, Indices, Indices]:
    """The best site, its clearance, and the corners and edges near it.

    Of sites that tie, it is the one of least reach. Solves exactly for a few corners and edges,
    then adds any that the answer overlooked.
    """
    noise = demand.noise + region.noise
    corners, edges = np.unique(rough.corners), np.unique(rough.edges)
    site = rough.site
    for _ in range(MOST_ROUNDS):
        points = demand.corners[corners]
        sites = _critical_sites(points, *region.ends(edges), noise)
        site = _best(sites, points, region, edges, noise)

        reaches = np.abs(demand.corners - site)
        around = region.edges_around(site)
        clearances, known = (np.abs(region.offsets(site, some)) for some in (around, edges))
        slack = noise / 2 + ROUNDING * (reaches.max() + known.min())
        too_far = reaches.max() > reaches[corners].max() + slack
        too_near = clearances.min() < known.min() - slack
        if not (too_far or too_near):
            break
        if too_far:
            corners = corners[np.argsort(-reaches[corners])[: MOST_CORNERS - 1]]
            corners = np.append(corners, reaches.argmax())
        if too_near:
            edges = np.append(
                edges[np.argsort(known)[: MOST_EDGES - 1]], around[clearances.argmin()]
            )
    return site, float(clearances.min()), corners, edges


def _best(sites: Places, points: Places, region: Region, edges: Indices, noise: float) -> complex:
    reach = square(sites - points[:, None]).max(axis=0)
    clearance = square(region.offsets(sites, edges[:, None])).min(axis=0)
    margin, size = clearance - reach, clearance + reach
    doubt = 2 * noise * np.sqrt(size) + 4 * ROUNDING * size
    tied = np.flatnonzero(margin + doubt >= (margin - doubt).max())
    return complex(sites[tied[reach[tied].argmin()]])


def _critical_sites(points: Places, start: Places, end: Places, noise: float) -> Places:
    """Every place where the optimum for these demand points and edges can be."""
    vertices = np.unique(np.concatenate([start, end]))
    start, end = start[start != end], end[start != end]
    # Each edge is listed once for either side.
    start, along = np.concatenate([start, end]), np.concatenate([end - start, start - end])
    first, second = points[subsets(len(points), 2).T]
    conditions = tangency.through(vertices).join(
        tangency.touching(start, 1j * along),
        tangency.between(first, second),
        tangency.centred_on(start, along),
    )
    triples = subsets(len(conditions), 3)
    triples = triples[triples[:, 0] < len(vertices) + len(start)]

    edge, partner, feet = _chord_feet(points, vertices, start, along, second - first)
    chord_triples = [len(vertices) + edge, partner, len(conditions) + np.arange(len(feet))]
    conditions = conditions.join(tangency.centred_on(feet, along[edge]))
    triples = np.concatenate([triples, np.sort(np.stack(chord_triples, axis=1), axis=1)])

    # Along a stretch of tied sites, the reach is least midway between two contacts.
    middles = vertices[subsets(len(vertices), 2)].mean(axis=1)
    solved = tangency.solve(conditions, triples, noise)[1]
    return np.concatenate([points, (first + second) / 2, middles, solved])


def _chord_feet(
    points: Places, vertices: Places, start: Places, along: Places, pairs: Places
) -> tuple[Indices, Indices, Places]:
    """Types 4 and 6: a chord through a demand point fixes where the circle touches an edge.

    The chord's other end, its partner, is a vertex, another edge or another demand point. The
    axes are (edge, demand point, partner), and partners are numbered as the conditions are.
    """
    shape, normals = (len(start), len(points)), unit(1j * along)
    to_vertex, to_edge = vertices - points[:, None], (normals - normals[:, None])[:, None]
    kinds = to_vertex, to_edge, pairs
    chords = np.concatenate([np.broadcast_to(c, (*shape, c.shape[-1])) for c in kinds], axis=2)
    with np.errstate(all="ignore"):
        how_far_along = cross(points[:, None] - start[:, None, None], chords)
        how_far_along /= cross(along[:, None, None], chords)
    edge, point, partner = np.nonzero((how_far_along >= 0) & (how_far_along <= 1))
    return edge, partner, start[edge] + how_far_along[edge, point, partner] * along[edge]
