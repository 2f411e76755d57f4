"""The centre of a circle that meets three conditions (Apollonius' problem), in closed form.

The unknowns are the centre x and the radius r. A condition with the point p and the unit normal n
is one of three kinds:

    through a vertex     |x − p|² = r²
    touching an edge     n·(x − p) = r
    centre on a line     n·(x − p) = 0

Less the first condition where it is of their own kind, the second and third are linear: two planes
in the space of (x, r). They meet in a line, on which the first condition has at most two roots.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Indices, Mask, Places, Table, cross, dot, quadratic_roots, square, unit
from .tolerances import FORMULA, SINGULAR, TIE

THROUGH_VERTEX, TOUCHING_EDGE, CENTRE_ON_LINE = range(3)


@dataclass(frozen=True)
class Conditions(Table):
    """An edge's normal points to the centre's side. A normal is as long as the edge or the
    pair of points that defines it, which tells how far rounding may have turned it."""

    kind: Indices
    point: Places
    normal: Places


class Solutions(NamedTuple):
    """Circles, of which a triple of conditions has none, one or two."""

    triple: Indices  # the row of the triple that each one meets
    centre: Places
    radius: Floats


def through(vertices: Places) -> Conditions:
    return Conditions(np.full(len(vertices), THROUGH_VERTEX), vertices, np.ones_like(vertices))


def touching(points: Places, normals: Places) -> Conditions:
    return Conditions(np.full(len(points), TOUCHING_EDGE), points, normals)


def centred_on(points: Places, normals: Places) -> Conditions:
    return Conditions(np.full(len(points), CENTRE_ON_LINE), points, normals)


def between(first: Places, second: Places) -> Conditions:
    """That the centre is as far from the first point as from the second."""
    return centred_on((first + second) / 2, second - first)


def solve(conditions: Conditions, triples: Indices, noise: float) -> Solutions:
    """The circles that meet each row of three conditions, unless a whole family of circles does.

    Each row must be sorted by kind, and begin with a vertex or an edge. `noise` is how far rounding
    may have moved a point.
    """
    # From here on, row k of an array is for the k-th condition of every triple.
    kind = conditions.kind[triples.T]
    point = conditions.point[triples.T]
    normal = unit(conditions.normal)[triples.T]
    with np.errstate(all="ignore"):
        turn = (noise / np.abs(conditions.normal))[triples.T]
        line = _intersect(_as_planes(kind, point, normal, turn, noise))
        roots = _meet_first_condition(line, kind[0] == THROUGH_VERTEX, normal[0], noise)
        radius = line.base_r + roots * line.along_r
        which, rows = np.nonzero(line.is_defined & np.isfinite(radius) & (radius >= 0))
    centre = point[0, rows] + line.base[rows] + roots[which, rows] * line.along[rows]
    return Solutions(rows, centre, radius[which, rows])


class _Planes(NamedTuple):
    """Two rows of planes n·x + s·r = c, with x measured from the first condition's point."""

    n: Places  # of length one
    s: Floats
    c: Floats
    blur: Floats  # the angle by which rounding may have turned n


class _Line(NamedTuple):
    """The lines (x, r) = (base, base_r) + t · (along, along_r)."""

    base: Places
    base_r: Floats
    along: Places
    along_r: Floats
    size: Floats  # the squared length of (along, along_r)
    is_defined: Mask  # false where the planes are parallel, as far as rounding can tell


def _as_planes(kind: Indices, point: Places, normal: Places, turn: Floats, noise: float) -> _Planes:
    """The second and third conditions. `turn` is how far rounding may have turned each normal."""
    away = point[1:] - point[0]
    is_vertex = kind[1:] == THROUGH_VERTEX
    is_edge = kind[1:] == TOUCHING_EDGE
    first_is_vertex = kind[0] == THROUGH_VERTEX
    # Two vertices or two edges give their bisector, in which the radius cancels.
    times_first = np.where(is_edge & ~first_is_vertex, 1.0, 0.0)  # subtracted from an edge
    n = np.where(is_vertex, away, normal[1:] - times_first * normal[0])
    s = -np.where(is_edge & first_is_vertex, 1.0, 0.0)
    c = np.where(is_vertex, square(away) / 2, dot(normal[1:], away))
    error = np.where(is_vertex, noise, turn[1:] + times_first * (turn[0] + TIE))
    length = np.abs(n)
    return _Planes(n / length, s, c / length, error / length)


def _intersect(planes: _Planes) -> _Line:
    """The line runs along the cross product of the normals (n, s). Its base is nearest to 0."""
    n, s, c, blur = planes
    along = -1j * (s[1] * n[0] - s[0] * n[1])
    along_r = cross(n[0], n[1])
    size = square(along) + along_r**2
    mixed = c[0] * n[1] - c[1] * n[0]
    mixed_r = c[0] * s[1] - c[1] * s[0]
    base = 1j * (mixed_r * along - along_r * mixed) / size
    base_r = cross(mixed, along) / size
    is_defined = np.sqrt(size) > SINGULAR + 2 * (blur[0] + blur[1])
    return _Line(base, base_r, along, along_r, size, is_defined)


def _meet_first_condition(line: _Line, is_vertex: Mask, normal: Places, noise: float) -> Floats:
    """Two rows of t, not finite for none, at which |x|² = r² or, for an edge, normal·x = r."""
    base, base_r, along, along_r, size, _ = line
    a = square(along) - along_r**2
    a = np.where(np.abs(a) < FORMULA * size, 0, a)
    b = 2 * (dot(base, along) - base_r * along_r)
    c = square(base) - base_r**2
    extent = np.abs(base) + np.abs(base_r)
    rounding_of_c = extent * (2 * noise + 2 * FORMULA * extent)
    roots = quadratic_roots(a, b, c, graze=rounding_of_c)
    # After an edge, neither plane involves r. So x is the base, and only r moves along the line.
    roots[0] = np.where(is_vertex, roots[0], (dot(normal, base) - base_r) / along_r)
    roots[1, ~is_vertex] = np.nan
    return roots
