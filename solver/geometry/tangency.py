"""The centre of a circle that meets three conditions (Apollonius' problem), in closed form."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import (
    Floats,
    Indices,
    Places,
    Table,
    cross,
    dot,
    quadratic_roots,
    square,
    unit,
)
from .tolerances import (
    FORMULA,
    SINGULAR,
    TIE,
)

THROUGH_VERTEX, TOUCHING_EDGE, CENTRE_ON_LINE = range(3)


@dataclass(frozen=True)
class Conditions(Table):
    """An edge's normal points to the centre's side. A normal is as long as the edge or the
    pair of points that defines it, which tells how far rounding may have turned it."""

    kind: Indices
    point: Places
    normal: Places


def through(vertices: Places) -> Conditions:
    return Conditions(np.full(len(vertices), THROUGH_VERTEX), vertices, np.ones_like(vertices))


def touching(points: Places, normals: Places) -> Conditions:
    return Conditions(np.full(len(points), TOUCHING_EDGE), points, normals)


def centred_on(points: Places, normals: Places) -> Conditions:
    return Conditions(np.full(len(points), CENTRE_ON_LINE), points, normals)


def between(first: Places, second: Places) -> Conditions:
    return centred_on((first + second) / 2, second - first)


def centres(
    conditions: Conditions, triples: Indices, noise: float
) -> tuple[Indices, Places, Floats]:
    """The isolated solutions for each row of three indices: their rows, centres and radii.

    Each row must be sorted by kind, and begin with a vertex or an edge.
    """
    kind, point = conditions.kind[triples.T], conditions.point[triples.T]
    normal = unit(conditions.normal)[triples.T]
    on_vertex = kind[0] == THROUGH_VERTEX
    with np.errstate(all="ignore"):
        turn = (noise / np.abs(conditions.normal))[triples.T]
        # Relative to the first condition, the others are planes n·x + s·r = c.
        away, is_vertex, is_edge = point[1:] - point[0], kind[1:] == 0, kind[1:] == TOUCHING_EDGE
        two_edges = is_edge & ~on_vertex
        n = np.where(is_vertex, away, normal[1:] - two_edges * normal[0])
        c = np.where(is_vertex, square(away) / 2, dot(normal[1:], away))
        s = -1.0 * (is_edge & on_vertex)
        length = np.abs(n)
        blur = np.where(is_vertex, noise, turn[1:] + two_edges * (turn[0] + TIE)) / length
        n, c = n / length, c / length

        # The planes meet in the line (x, r) = (base, base_r) + t · (along, along_r).
        along, along_r = -1j * (s[1] * n[0] - s[0] * n[1]), cross(n[0], n[1])
        size = square(along) + along_r**2
        mixed, mixed_r = c[0] * n[1] - c[1] * n[0], c[0] * s[1] - c[1] * s[0]
        base = 1j * (mixed_r * along - along_r * mixed) / size
        base_r = cross(mixed, along) / size
        isolated = np.sqrt(size) > SINGULAR + 2 * (blur[0] + blur[1])

        # On that line, the first condition is |x|² = r² or normal · x = r.
        a, b = square(along) - along_r**2, 2 * (dot(base, along) - base_r * along_r)
        a = np.where(np.abs(a) < FORMULA * size, 0, a)
        extent = np.abs(base) + np.abs(base_r)
        graze = extent * (2 * noise + 2 * FORMULA * extent)
        roots = quadratic_roots(a, b, square(base) - base_r**2, graze)
        roots[0] = np.where(on_vertex, roots[0], (dot(normal[0], base) - base_r) / along_r)
        roots[1, ~on_vertex] = np.nan
        radius = base_r + roots * along_r
        which, rows = np.nonzero(isolated & np.isfinite(radius) & (radius >= 0))
    centre = point[0, rows] + base[rows] + roots[which, rows] * along[rows]
    return rows, centre, radius[which, rows]
