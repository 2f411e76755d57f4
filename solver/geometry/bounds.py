"""The bounds of a shape, as shapely gives them: an array of west, south, east and north."""

from __future__ import annotations

import numpy as np

from .arrays import Floats, Places

OUTWARD = np.array([-1, -1, 1, 1])  # the way in which each of the four moves as the bounds grow


def grown(bounds: Floats, distance: float) -> Floats:
    """The bounds with each side moved out by the distance, or in if that is negative."""
    return bounds + OUTWARD * distance


def width_and_height(bounds: Floats) -> Floats:
    return np.ptp(bounds.reshape(2, 2), axis=0)


def longer_side(bounds: Floats) -> float:
    return float(width_and_height(bounds).max())


def opposite_corners(bounds: Floats) -> Places:
    """The south-west and the north-east corner."""
    return bounds[::2] + 1j * bounds[1::2]


def common_bounds(boxes: Floats) -> Floats:
    """What some rows of bounds have in common. It is inside out if they do not meet."""
    return np.append(boxes[:, :2].max(axis=0), boxes[:, 2:].min(axis=0))


def enclosing_bounds(boxes: Floats) -> Floats:
    """The bounds round some rows of bounds."""
    return np.append(boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0))
