"""Distances between two sets of points, and the places from which a disc holds some of a set."""

from __future__ import annotations

import numpy as np
import shapely

from .arrays import Floats, Pairs, Places, as_xy, unit


def squared_distances(rows: Places, columns: Places) -> Floats:
    distances = (rows.real[:, None] - columns.real) ** 2
    distances += (rows.imag[:, None] - columns.imag) ** 2
    return distances


def points_in_discs(centres: Places, radii: Floats | float, points: Places) -> Pairs:
    """Every pair of a disc and a point in it, as two arrays of indices, sorted by disc."""
    diagonal = radii * (1 + 1j)
    low = centres - diagonal
    high = centres + diagonal
    tree = shapely.STRtree(shapely.points(as_xy(points)))
    disc, point = tree.query(shapely.box(low.real, low.imag, high.real, high.imag))
    radius = np.broadcast_to(radii, len(centres))[disc]
    is_inside = np.abs(centres[disc] - points[point]) <= radius
    return disc[is_inside], point[is_inside]


def circle_crossings(points: Places, radius: float, tolerance: float) -> Places:
    """The points, and places where circles of this radius round two of them cross.

    Whatever points a disc of that radius holds, a disc round one of these places holds too
    (Church). The centres that hold a given set form a convex patch, whose corners are crossings.
    Going round that patch, the number of the circle that bounds it must rise at some corner. So of
    each pair's two crossings, one is enough.
    """
    first, second = points_in_discs(points, 2 * radius + tolerance, points)
    start = points[first[first < second]]
    end = points[second[first < second]]
    height = np.sqrt(np.maximum(radius**2 - np.abs(end - start) ** 2 / 4, 0))
    crossings = (start + end) / 2 + 1j * unit(end - start) * height
    return np.append(points, crossings)


def lattice_near(points: Places, radius: float, blur: float) -> Places:
    """Nodes of a lattice. Every place within the radius of a point is within `blur` of one."""
    step = blur * 2**0.5
    origin = points[0]
    most_steps = int(radius / step) + 1
    steps = np.arange(-most_steps, most_steps + 1)
    nearest_nodes = np.unique(np.round((points - origin) / step))
    in_rows = np.unique(nearest_nodes[:, None] + steps)
    in_squares = np.unique(in_rows[:, None] + 1j * steps)
    return origin + step * in_squares


def grid_over(bounds: Floats, count: int) -> Places:
    """About so many evenly spread places in a box of west, south, east and north."""
    sides = np.maximum(bounds[2:] - bounds[:2], 0)
    by_area = float(np.sqrt(sides.prod() / count))
    by_length = float(sides.max()) / count  # for a box that is nearly a line
    step = max(by_area, by_length) or 1.0
    x = bounds[0] + step * (np.arange(sides[0] // step + 1) + 0.5)
    y = bounds[1] + step * (np.arange(sides[1] // step + 1) + 0.5)
    return (x[:, None] + 1j * y).ravel()


def about_so_many(count: int, of: int) -> slice:
    """Takes at most `count` evenly spaced items from a sequence `of` this length."""
    return slice(None, None, of // count + 1)
