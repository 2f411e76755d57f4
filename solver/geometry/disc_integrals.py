"""Exact integrals over what a disc round the origin holds of a polygon, by Green's theorem.

Each function gives one signed term for each edge, and a polygon's terms add up to the integral. An
edge's term is for the triangle between it and the origin. The disc cuts that into a triangle where
the edge runs inside the disc, and a sector on either side where it does not.
"""

from __future__ import annotations

import numpy as np

from .arrays import Floats, Places, cross, dot, unit
from .borders import clipped_to_disc
from .tolerances import TINY


def area_in_disc(start: Places, end: Places, radius: Floats) -> Floats:
    entry, exit_ = clipped_to_disc(start, end, radius)
    twice_sectors = radius**2 * _angle_outside(start, entry, exit_, end)
    return (twice_sectors + cross(entry, exit_)) / 2


def distance_in_disc(start: Places, end: Places, radius: Floats) -> Floats:
    """The integral of the distance from the origin."""
    entry, exit_ = clipped_to_disc(start, end, radius)
    direction = unit(end - start)
    height = cross(start, direction)

    def over_right_triangle(place: Places) -> Floats:
        """Between the origin, the foot of the height, and a place on the edge."""
        along = dot(place, direction)
        curved = height**2 * np.arcsinh(along / np.maximum(np.abs(height), TINY**0.5))
        return height / 6 * (along * np.abs(place) + curved)

    sectors = radius**3 * _angle_outside(start, entry, exit_, end) / 3
    return sectors + over_right_triangle(exit_) - over_right_triangle(entry)


def _angle_outside(start: Places, entry: Places, exit_: Places, end: Places) -> Floats:
    """The angle at the origin that an edge's two stretches outside the disc subtend."""
    before = np.where(entry == start, 0, np.angle(entry * start.conj()))
    after = np.where(exit_ == end, 0, np.angle(end * exit_.conj()))
    return before + after
