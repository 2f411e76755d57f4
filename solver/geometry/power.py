"""The cells of a power diagram, by clipping a box with half-planes (Sutherland and Hodgman).

With equal weights it is the Voronoi diagram. With squared radii as weights, whatever any disc
holds of a cell, the cell's own disc holds too.
"""

from __future__ import annotations

import numpy as np
import shapely

from .arrays import Floats, Places, Shapes, as_xy


def power_cells(sites: Places, weights: Floats, bounds: Floats) -> Shapes:
    """One convex polygon for each site, perhaps empty. Of equal sites, the first gets the cell."""
    west, south, east, north = bounds.tolist()
    box = [complex(west, south), complex(east, south), complex(east, north), complex(west, north)]
    corners, owners = [], []
    for number, site in enumerate(sites.tolist()):
        away = sites - site
        gaps, lead = np.abs(away), weights[number] - weights
        rivals = np.flatnonzero(gaps)
        limits = (gaps[rivals] + lead[rivals] / gaps[rivals]) / 2
        beaten = (gaps == 0) & ((lead < 0) | ((lead == 0) & (np.arange(len(sites)) < number)))
        ring, order = [corner - site for corner in box] * (not beaten.any()), np.argsort(limits)
        normals = (away[rivals] / gaps[rivals]).conj()[order].tolist()
        for normal, limit in zip(normals, limits[order].tolist(), strict=True):
            if not ring or limit > max(map(abs, ring)):
                break
            ring = _clipped(ring, normal, limit)
        if len(ring) > 2:
            corners += [site + corner for corner in ring]
            owners += [number] * len(ring)
    filled, rings = np.unique(owners, return_inverse=True)
    cells = np.full(len(sites), shapely.Polygon())
    cells[filled] = shapely.convex_hull(shapely.linestrings(as_xy(corners), indices=rings))
    return cells


def _clipped(ring: list[complex], normal: complex, limit: float) -> list[complex]:
    kept, last, before = [], ring[-1], (ring[-1] * normal).real - limit
    for corner in ring:
        excess = (corner * normal).real - limit
        if (excess > 0) != (before > 0):
            kept.append(last + (corner - last) * before / (before - excess))
        if excess <= 0:
            kept.append(corner)
        last, before = corner, excess
    return kept
