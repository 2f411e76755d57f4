"""Convex hulls of points, and their smallest enclosing circles by Elzinga and Hearn's method."""

from __future__ import annotations

from itertools import combinations
from math import isqrt
from typing import NamedTuple

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Places, as_complex, as_xy, cross, dot, square, turns, unit
from .tolerances import FORMULA, TIE

MANY_PLACES = 500  # above which it pays to drop the inner ones first
SLOW_HULL = 50_000  # places, above which Cancel must be heard during the call
COMPASS = turns(32)  # the directions in which a sample's extreme points are taken
MOST_ROUNDS = 200  # towards one circle, against cycling among ties


class Circle(NamedTuple):
    centre: complex
    support: list[int]  # the indices of the points that lie on it and pin it: at most three


def hull_corners(places: Places, progress: Progress) -> Places:
    """The hull's corners, anticlockwise from the lowest x: the same for any order of the input."""
    if len(places) > MANY_PLACES:
        places = _without_inner(places)
    hull = progress.call(hull_shape, places) if len(places) > SLOW_HULL else hull_shape(places)
    corners = as_complex(shapely.get_coordinates(hull))
    if len(corners) < 3:
        return np.sort(corners)
    corners = corners[:0:-1]  # GEOS gives a closed clockwise ring
    first = int(corners.argmin())
    return np.concatenate([corners[first:], corners[:first]])


def hull_shape(places: Places) -> shapely.Geometry:
    # A line string is far cheaper to build than a multipoint.
    return shapely.convex_hull(shapely.linestrings(as_xy(np.append(places, places[0]))))


def _without_inner(places: Places) -> Places:
    """Drops the places in a disc that fits into the polygon of a sample's extreme points.

    That polygon lies in the hull, so none of them is a corner.
    """
    sample = places[:: isqrt(len(places)) // 12]
    ring = sample[dot(sample - sample[0], COMPASS[:, None]).argmax(axis=1)]
    centre = ring.mean()
    sides = np.roll(ring, -1) - ring
    has_length = sides != 0
    if has_length.sum() < 3:
        return places
    to_sides = cross(unit(sides[has_length]), centre - ring[has_length])
    inradius = max(0.999 * to_sides.min(), 0)
    return places[square(places - centre) >= inradius**2]


def circumcentre(a: complex, b: complex, c: complex) -> complex:
    """The centre of the circle through three points. It is infinite for points in line."""
    u = b - a
    v = c - a
    determinant = 2 * cross(u, v)
    if not determinant:
        return complex("inf")
    return a + 1j * (square(v) * u - square(u) * v) / determinant


def enclosing_circle(corners: Places) -> Circle:
    """The smallest circle round the corners.

    While a corner lies outside, the circle is replaced by the smallest that holds its support and
    the farthest such corner. The radius grows each time, so that comes to an end.
    """
    local = corners - corners[0]
    circle = Circle(0j, [0])
    radius = 0.0
    for _ in range(MOST_ROUNDS):
        distances = np.abs(local - circle.centre)
        farthest = int(distances.argmax())
        if distances[farthest] <= radius * (1 + FORMULA):
            break
        circle, radius = _smallest_through(local, farthest, circle.support)
    return Circle(complex(corners[0] + circle.centre), circle.support)


def _smallest_through(places: Places, new: int, support: list[int]) -> tuple[Circle, float]:
    """The smallest circle through the place `new` that holds the support, and its radius."""
    at = {index: complex(places[index]) for index in (*support, new)}
    circles = [Circle((at[i] + at[new]) / 2, [i, new]) for i in support]
    for i, j in combinations(support, 2):
        circles.append(Circle(circumcentre(at[i], at[j], at[new]), [i, j, new]))
    radii = [max(abs(place - circle.centre) for place in at.values()) for circle in circles]

    def rank(k: int) -> tuple[bool, float]:
        # Only a circle whose own points lie on it may win, however close the radii.
        misses_a_point = radii[k] > abs(at[new] - circles[k].centre) * (1 + TIE)
        return misses_a_point, radii[k]

    best = min(range(len(circles)), key=rank)
    return circles[best], radii[best]
