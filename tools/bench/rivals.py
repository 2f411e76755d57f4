"""Other ways to the same answers, from Clarabel, SciPy and shapely."""

from __future__ import annotations

from typing import Any

import clarabel
import numpy as np
import shapely
from scipy import optimize, sparse


def margin_at(site: Any, points: Any, polygons: Any) -> float:
    clearance = shapely.distance(shapely.Point(site), polygons).min()
    return float(clearance**2 - ((points - site) ** 2).sum(axis=1).max())


def cone_programme(points: Any, polygons: Any) -> tuple[Any, float]:
    """The site and the solver's own seconds, for polygons without holes.

    The unknowns are x, y, u, v and one multiplier m per edge. Along an edge, |y|² − 2x·y − u is
    a·t² + b·t + c, which is non-negative on [0, 1] just if (b − m)² ≤ 4(a + m)c for some m ≥ 0.
    """
    origin, scale = points.mean(axis=0), np.ptp(points, axis=0).max()
    demand = (points - origin) / scale
    vertices, ring = shapely.get_coordinates(polygons, return_index=True)
    vertices, joined = (vertices - origin) / scale, ring[1:] == ring[:-1]
    start, along = vertices[:-1][joined], np.diff(vertices, axis=0)[joined]
    count, ones = len(start), np.ones(len(start))
    a, b, c = (along**2).sum(axis=1), 2 * (start * along).sum(axis=1), (start**2).sum(axis=1)

    # Each cone holds (a + m + c, a + m − c, b − m) = limits − matrix · unknowns.
    of_c = np.column_stack([2 * start, ones, 0 * ones])
    of_b = np.column_stack([2 * along, 0 * ones, 0 * ones])
    cones = np.stack([of_c, -of_c, of_b], axis=1).reshape(-1, 4)
    of_m = sparse.kron(sparse.eye(count), [[-1], [-1], [1]])
    reach = np.column_stack([-2 * demand, np.tile([0, -1], (len(demand), 1))])
    matrix = sparse.bmat([[reach, None], [None, -sparse.eye(count)], [cones, of_m]], "csc")
    limits = [-(demand**2).sum(axis=1), 0 * ones, np.column_stack([a + c, a - c, b]).ravel()]
    kinds = [clarabel.NonnegativeConeT(len(demand) + count)]
    kinds += [clarabel.SecondOrderConeT(3)] * count
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    costs, flat = np.append([0, 0, -1, 1], 0 * ones), sparse.csc_matrix((count + 4, count + 4))
    solution = clarabel.DefaultSolver(
        flat, costs, matrix, np.concatenate(limits), kinds, settings
    ).solve()
    return origin + scale * np.array(solution.x[:2]), solution.solve_time


def differential_evolution(points: Any, polygons: Any) -> Any:
    """With SciPy's default settings, over the polygons' extent."""
    tree = shapely.STRtree(polygons)

    def loss(site: Any) -> float:
        clearance = tree.query_nearest(shapely.Point(site), return_distance=True)[1][0]
        return ((points - site) ** 2).sum(axis=1).max() - clearance**2

    extent = shapely.total_bounds(polygons).reshape(2, 2).T
    return optimize.differential_evolution(loss, extent, seed=0).x
