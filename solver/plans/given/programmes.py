"""The set cover and the maximal cover as integer programmes, for HiGHS.

It cannot be interrupted, and in older SciPy it holds up all other threads, so each call is short.
"""

from __future__ import annotations

import time

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask
from ...geometry.tolerances import SEARCHED
from ..anywhere.work import Work

SECONDS = 1.2  # for one call
MOST_ENTRIES = 60_000  # beyond which HiGHS can overrun its time limit by seconds
INFEASIBLE = 2  # its status


def merged(sets: Mask, weights: Floats) -> tuple[Mask, Floats, Indices, Indices]:
    """Without repeated rows and columns. Also gives the rows' weights, and for each old column the
    new one, and for each new column an old one."""
    _, rows, row = np.unique(_keys(sets), return_index=True, return_inverse=True)
    _, columns, column = np.unique(_keys(sets[rows].T), return_index=True, return_inverse=True)
    return sets[np.ix_(rows, columns)], np.bincount(row, weights).astype(float), column, columns


def best_cover(
    sets: Mask, weights: Floats | None, count: int, needed: float, work: Work
) -> tuple[Indices | None, float]:
    """So many columns at most that hold the `needed` weight, or without weights every row; and a
    weight that none beat, −∞ if there are proved to be none."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_matrix, hstack, identity

    seconds = min((work.limit - work.done) / 1e6, SECONDS)
    if sets.sum() > MOST_ENTRIES or seconds < SECONDS / 20:
        return None, np.inf
    (height, width), matrix = sets.shape, csr_matrix(sets).astype(float)
    is_site, unit = np.ones(width), 1.0
    objective, limits = is_site, [LinearConstraint(matrix, lb=1)]
    if weights is not None:
        is_site, unit = np.append(is_site, np.zeros(height)), float(np.median(weights))
        objective = np.append(np.zeros(width), -weights / unit)
        limits = [
            LinearConstraint(hstack([matrix, -identity(height)]), lb=0),
            LinearConstraint(objective[None], ub=-needed / unit),
        ]
    options = {
        "time_limit": seconds,
        "mip_rel_gap": 1.0 if weights is None else SEARCHED / 10,
        # With weights, the presolve can remove the best cover, and a worse one is then "optimal".
        "presolve": weights is None,
    }
    start = time.monotonic()
    found = work.progress.call(
        milp,
        objective,
        constraints=[*limits, LinearConstraint(is_site[None], ub=count)],
        integrality=is_site,
        bounds=Bounds(0, 1),
        options=options,
    )
    # A call that ends in time is counted by its size, so that the result is the same everywhere.
    work.done += 1e6 * (time.monotonic() - start) if found.status == 1 else 5000 + 5 * matrix.nnz
    if found.status == INFEASIBLE:
        return None, -np.inf
    sites = None if found.x is None else np.flatnonzero(found.x[:width] > 0.5)
    bound = None if weights is None else found.get("mip_dual_bound")
    return sites, np.inf if bound is None else -bound * unit


def _keys(rows: Mask) -> Indices:
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    return packed.view(f"V{packed.shape[1]}").ravel()
