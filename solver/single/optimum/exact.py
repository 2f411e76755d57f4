"""From the simplex estimate to the optimum, exact to rounding.

The optimum is the centre of a circle that meets three conditions, such as passing through a
vertex, touching an edge, or being centred midway between two demand points. The estimate names a
few corners and edges; every such circle for those few is solved in closed form, and the best is
checked against all the data. What it overlooked joins the few, and the round is repeated.

Leaving out data can only raise the margin. So a best site for the few that overlooks nothing is
the best for all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry import tangency
from ...geometry.arrays import Indices, Places, cross, square, subsets, unit
from ...geometry.region import Region
from ...geometry.tolerances import ROUNDING
from ...model.demand import Demand
from ..tuning import TUNING
from .simplex import Estimate


class ExactSite(NamedTuple):
    site: complex
    clearance: float
    corners: Indices  # a few of the demand, among which are its contacts
    edges: Indices  # and a few of the protected land


def finish(demand: Demand, protected: Region, rough: Estimate) -> ExactSite:
    """The site of best margin. Of sites that tie, it is the one of least reach."""
    tuning = TUNING.free
    noise = demand.noise + protected.noise
    corners = np.unique(rough.corners)
    edges = np.unique(rough.edges)
    for _ in range(tuning.most_rounds):
        points = demand.corners[corners]
        sites = _critical_sites(points, *protected.ends(edges), noise)
        site = _best_of(sites, points, protected, edges, noise)

        to_corners = np.abs(demand.corners - site)
        around = protected.edges_around(site)
        to_around = np.abs(protected.offsets(site, around))
        to_edges = np.abs(protected.offsets(site, edges))
        slack = noise / 2 + ROUNDING * (to_corners.max() + to_edges.min())
        missed_a_corner = to_corners.max() > to_corners[corners].max() + slack
        missed_an_edge = to_around.min() < to_edges.min() - slack
        if not (missed_a_corner or missed_an_edge):
            break
        if missed_a_corner:
            farthest = corners[np.argsort(-to_corners[corners])[: tuning.most_corners - 1]]
            corners = np.append(farthest, to_corners.argmax())
        if missed_an_edge:
            nearest = edges[np.argsort(to_edges)[: tuning.most_edges - 1]]
            edges = np.append(nearest, around[to_around.argmin()])
    return ExactSite(site, float(to_around.min()), corners, edges)


def _best_of(
    sites: Places, points: Places, protected: Region, edges: Indices, noise: float
) -> complex:
    """The site of least reach among those whose margin is the best, as far as rounding can tell."""
    reach_squared = square(sites - points[:, None]).max(axis=0)
    clearance_squared = square(protected.offsets(sites, edges[:, None])).min(axis=0)
    margin = clearance_squared - reach_squared
    size = clearance_squared + reach_squared
    rounding = 2 * noise * np.sqrt(size) + 4 * ROUNDING * size
    tied = np.flatnonzero(margin + rounding >= (margin - rounding).max())
    return complex(sites[tied[reach_squared[tied].argmin()]])


def _critical_sites(points: Places, start: Places, end: Places, noise: float) -> Places:
    """Every place where the optimum for these demand points and protected edges can be."""
    vertices = np.unique(np.concatenate([start, end]))
    has_length = start != end
    start = start[has_length]
    end = end[has_length]
    # Each edge is listed twice, once in either direction, for the site on its left.
    along = np.concatenate([end - start, start - end])
    start = np.concatenate([start, end])
    first, second = points[subsets(len(points), 2).T]

    conditions = tangency.through(vertices).join(
        tangency.touching(start, 1j * along),
        tangency.between(first, second),
        tangency.centred_on(start, along),  # the circle touches the edge just at its end
    )
    triples = subsets(len(conditions), 3)
    has_protected_contact = triples[:, 0] < len(vertices) + len(start)
    triples = triples[has_protected_contact]

    chords = _chords(points, vertices, start, along, second - first)
    touches_edge = len(vertices) + chords.edge
    touches_at_foot = len(conditions) + np.arange(len(chords.foot))
    chord_triples = np.stack([touches_edge, chords.partner, touches_at_foot], axis=1)
    conditions = conditions.join(tangency.centred_on(chords.foot, along[chords.edge]))
    triples = np.concatenate([triples, np.sort(chord_triples, axis=1)])

    # Along a stretch of tied sites, the reach is least midway between two contacts.
    between_vertices = vertices[subsets(len(vertices), 2)].mean(axis=1)
    centres = tangency.solve(conditions, triples, noise).centre
    return np.concatenate([points, (first + second) / 2, between_vertices, centres])


class _Chords(NamedTuple):
    """Lines through a demand point that end on a protected edge."""

    edge: Indices
    partner: Indices  # the condition at the other end
    foot: Places  # where the line meets the edge


def _chords(
    points: Places, vertices: Places, start: Places, along: Places, pairs: Places
) -> _Chords:
    """Where the clear circle would touch an edge at a site of type 4 or 6.

    At those, three contacts lie in line: one on the edge, a demand point, and a partner. The
    partner fixes the line's direction. It is a vertex, another edge, or another demand point, in
    which case the direction is one of the `pairs`. Partners are numbered as the conditions are.
    """
    normals = unit(1j * along)
    to_vertex = vertices - points[:, None]
    to_other_edge = (normals - normals[:, None])[:, None]
    # The axes are the edge, the demand point and the partner.
    directions = np.concatenate(
        [
            np.broadcast_to(some, (len(start), len(points), some.shape[-1]))
            for some in (to_vertex, to_other_edge, pairs)
        ],
        axis=2,
    )
    with np.errstate(all="ignore"):
        fraction = cross(points[:, None] - start[:, None, None], directions)
        fraction /= cross(along[:, None, None], directions)
    edge, point, partner = np.nonzero((fraction >= 0) & (fraction <= 1))
    return _Chords(edge, partner, start[edge] + fraction[edge, point, partner] * along[edge])
