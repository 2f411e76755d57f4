"""Convex hulls of points, and their smallest enclosing circles by Elzinga and Hearn's method."""

from __future__ import annotations

from itertools import combinations
from math import isqrt

import numpy as np
import shapely

from ..progress import Progress
from .arrays import (
    Places,
    as_complex,
    as_xy,
    cross,
    dot,
    square,
    turns,
    unit,
)
from .tolerances import (
    FORMULA,
    TIE,
)

COMPASS = turns(32)


def hull_corners(places: Places, progress: Progress) -> Places:
    """The hull's corners, anticlockwise from the lowest x: the same for any order of the input."""
    if len(places) > 500:
        places = _outer(places)
    hull = progress.call(hull_shape, places) if len(places) > 50000 else hull_shape(places)
    corners = as_complex(shapely.get_coordinates(hull))
    if len(corners) < 3:
        return np.sort(corners)
    corners = corners[:0:-1]  # GEOS gives a closed clockwise ring
    first = int(corners.argmin())
    return np.concatenate([corners[first:], corners[:first]])


def hull_shape(places: Places) -> shapely.Geometry:
    # A line string is far cheaper to build than a multipoint.
    return shapely.convex_hull(shapely.linestrings(as_xy(np.append(places, places[0]))))


def _outer(places: Places) -> Places:
    """Leave out what lies well inside the polygon of a sample's extreme points."""
    sample = places[:: isqrt(len(places)) // 12]
    ring = sample[dot(sample - sample[0], COMPASS[:, None]).argmax(axis=1)]
    centre, sides = ring.mean(), np.roll(ring, -1) - ring
    ring, sides = ring[sides != 0], unit(sides[sides != 0])
    if len(ring) < 3:
        return places
    inradius = max(0.999 * cross(sides, centre - ring).min(), 0)
    return places[square(places - centre) >= inradius**2]


def circumcentre(a: complex, b: complex, c: complex) -> complex:
    """Infinite for points in line."""
    u, v = b - a, c - a
    area = 2 * cross(u, v)
    return a + 1j * (square(v) * u - square(u) * v) / area if area else complex("inf")


def enclosing_circle(corners: Places) -> tuple[complex, list[int]]:
    """The centre of the smallest circle around the corners, and the two or three on it."""
    local = corners - corners[0]
    centre, radius, support = 0j, 0.0, [0]
    for _ in range(200):
        distances = np.abs(local - centre)
        new = int(distances.argmax())
        if distances[new] <= radius * (1 + FORMULA):
            break
        at = {index: complex(local[index]) for index in (*support, new)}
        circles = [((at[i] + at[new]) / 2, [i, new]) for i in support]
        circles += [
            (circumcentre(at[i], at[j], at[new]), [i, j, new]) for i, j in combinations(support, 2)
        ]
        radii = [max(abs(place - middle) for place in at.values()) for middle, _ in circles]
        # Only a circle whose own points lie on it may win, however close the radii.
        best = min(
            range(len(circles)),
            key=lambda k: (radii[k] > abs(at[new] - circles[k][0]) * (1 + TIE), radii[k]),
        )
        (centre, support), radius = circles[best], radii[best]
    return complex(corners[0] + centre), support
