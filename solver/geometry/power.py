"""The cells of a power diagram, by clipping a box with half-planes (Sutherland and Hodgman).

A place x belongs to the site s with the least power |x − s|² − weight. With equal weights that is
the Voronoi diagram. With squared radii as weights, whatever any disc holds of a cell, the cell's
own disc holds too.
"""

from __future__ import annotations

import numpy as np
import shapely

from .arrays import Floats, Places, Shapes, as_xy


def power_cells(sites: Places, weights: Floats, bounds: Floats) -> Shapes:
    """Each site's cell within the bounds: a convex polygon, perhaps empty.

    Of sites with the same place and weight, the first gets the cell.
    """
    west, south, east, north = bounds.tolist()
    box = [complex(west, south), complex(east, south), complex(east, north), complex(west, north)]
    corners: list[complex] = []
    owners: list[int] = []
    for number in range(len(sites)):
        ring = _cell(sites, weights, number, box)
        if len(ring) > 2:
            corners += ring
            owners += [number] * len(ring)
    filled, rings = np.unique(owners, return_inverse=True)
    cells = np.full(len(sites), shapely.Polygon())
    cells[filled] = shapely.convex_hull(shapely.linestrings(as_xy(corners), indices=rings))
    return cells


def _cell(sites: Places, weights: Floats, number: int, box: list[complex]) -> list[complex]:
    """The corners of the cell of the site with this number."""
    site = complex(sites[number])
    away = sites - site
    gaps = np.abs(away)
    lead = weights[number] - weights
    is_earlier = np.arange(len(sites)) < number
    takes_the_cell = (gaps == 0) & ((lead < 0) | ((lead == 0) & is_earlier))
    if takes_the_cell.any():
        return []

    # Each rival's border crosses the way to it at right angles, at its limit from the site.
    rivals = np.flatnonzero(gaps)
    limits = (gaps[rivals] + lead[rivals] / gaps[rivals]) / 2
    order = np.argsort(limits)
    turns_to_x = (away[rivals] / gaps[rivals]).conj()[order].tolist()
    ring = [corner - site for corner in box]
    for turn, limit in zip(turns_to_x, limits[order].tolist(), strict=True):
        if not ring or limit > max(map(abs, ring)):
            break  # the other borders are farther still
        ring = _clipped(ring, turn, limit)
    return [site + corner for corner in ring]


def _clipped(ring: list[complex], turn: complex, limit: float) -> list[complex]:
    """The part of a convex ring that, once multiplied by `turn`, has an x of at most `limit`."""
    kept = []
    last = ring[-1]
    last_excess = (last * turn).real - limit
    for corner in ring:
        excess = (corner * turn).real - limit
        if (excess > 0) != (last_excess > 0):
            kept.append(last + (corner - last) * last_excess / (last_excess - excess))
        if excess <= 0:
            kept.append(corner)
        last = corner
        last_excess = excess
    return kept
