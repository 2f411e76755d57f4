"""The set cover and the maximal cover problems as integer programmes, for HiGHS.

`covers` has a row for each point and a column for each site. x says which sites are chosen, and y
which points are covered.

    set cover       covers·x ≥ 1,   Σx ≤ count,   x in {0, 1}
    maximal cover   maximise weights·y,   covers·x ≥ y,   Σx ≤ count,   x in {0, 1},   0 ≤ y ≤ 1

HiGHS cannot be interrupted, and in older SciPy it holds up all other threads. So each call is
short, and may end without an answer.
"""

from __future__ import annotations

import time
from typing import Any, NamedTuple

import numpy as np

from ...cover import work
from ...cover.budget import Budget
from ...geometry.arrays import Array, Floats, Indices, Mask
from ...geometry.tolerances import SEARCHED
from .bisection import IMPOSSIBLE, IN_DOUBT, Attempt
from .tuning import PROGRAMMES

OUT_OF_TIME = 1  # statuses of `scipy.optimize.milp`
INFEASIBLE = 2


class DistinctCovers(NamedTuple):
    """A cover matrix in which one row stands for equal points, and one column for equal sites."""

    covers: Mask
    weights: Floats  # of all the points of each row
    column_of_site: Indices
    site_of_column: Indices


class MaxCoverSolution(NamedTuple):
    """The best `columns` that were found, and a weight that no choice within the limits exceeds."""

    columns: Indices | None
    bound: float


def without_repeats(covers: Mask, weights: Floats) -> DistinctCovers:
    _, points, row_of_point = np.unique(_row_keys(covers), return_index=True, return_inverse=True)
    by_site = covers[points].T
    _, sites, column_of_site = np.unique(_row_keys(by_site), return_index=True, return_inverse=True)
    row_weights = np.bincount(row_of_point, weights).astype(float)
    return DistinctCovers(covers[np.ix_(points, sites)], row_weights, column_of_site, sites)


def solve_set_cover(covers: Mask, count: int, budget: Budget) -> Attempt:
    """Any `count` columns at most that cover every row."""
    from scipy.optimize import LinearConstraint
    from scipy.sparse import csr_matrix

    if not _is_affordable(covers, budget):
        return IN_DOUBT
    is_site = np.ones(covers.shape[1])
    every_point = LinearConstraint(csr_matrix(covers).astype(float), lb=1)
    any_cover_will_do = {"mip_rel_gap": 1.0, "presolve": True}
    result = _run_highs(is_site, [every_point], is_site, count, any_cover_will_do, covers, budget)
    if result.status == INFEASIBLE:
        return IMPOSSIBLE
    return Attempt(_chosen_columns(result, covers))


def solve_max_cover(
    covers: Mask, weights: Floats, count: int, least_weight: float, budget: Budget
) -> MaxCoverSolution:
    """Among the choices of `count` columns at most that cover the least weight, the best.

    The bound is −∞ if there is proved to be no such choice, and +∞ if nothing is known.
    """
    from scipy.optimize import LinearConstraint
    from scipy.sparse import csr_matrix, hstack, identity

    if not _is_affordable(covers, budget):
        return MaxCoverSolution(None, np.inf)
    points, sites = covers.shape
    unit = float(np.median(weights))  # HiGHS's tolerances suit numbers near 1
    is_site = np.append(np.ones(sites), np.zeros(points))
    minus_weight = np.append(np.zeros(sites), -weights / unit)
    constraints = [
        LinearConstraint(hstack([csr_matrix(covers).astype(float), -identity(points)]), lb=0),
        LinearConstraint(minus_weight[None], ub=-least_weight / unit),
    ]
    # Here the presolve can remove the best cover, and a worse one is then called optimal.
    options = {"mip_rel_gap": SEARCHED / 10, "presolve": False}
    result = _run_highs(minus_weight, constraints, is_site, count, options, covers, budget)
    if result.status == INFEASIBLE:
        return MaxCoverSolution(None, -np.inf)
    dual_bound = result.get("mip_dual_bound")
    bound = np.inf if dual_bound is None else -dual_bound * unit
    return MaxCoverSolution(_chosen_columns(result, covers), bound)


def _is_affordable(covers: Mask, budget: Budget) -> bool:
    has_time = _seconds_allowed(budget) >= PROGRAMMES.least_seconds
    return has_time and int(covers.sum()) <= PROGRAMMES.most_entries


def _seconds_allowed(budget: Budget) -> float:
    return min(budget.remaining / work.SECOND, PROGRAMMES.most_seconds)


def _run_highs(
    objective: Floats,
    constraints: list[Any],
    is_site: Floats,
    count: int,
    options: dict[str, Any],
    covers: Mask,
    budget: Budget,
) -> Any:
    """Minimise over variables from 0 to 1. Those that are sites are whole, and at most `count`."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    started = time.monotonic()
    result = budget.progress.call(
        milp,
        objective,
        constraints=[*constraints, LinearConstraint(is_site[None], ub=count)],
        integrality=is_site,
        bounds=Bounds(0, 1),
        options={"time_limit": _seconds_allowed(budget), **options},
    )
    if result.status == OUT_OF_TIME:
        budget.spend(work.SECOND * (time.monotonic() - started))
    else:  # counted by its size, so that the plan is the same on every machine
        budget.spend(work.integer_programme(int(covers.sum())))
    return result


def _chosen_columns(result: Any, covers: Mask) -> Indices | None:
    if result.x is None:
        return None
    return np.flatnonzero(result.x[: covers.shape[1]] > 0.5)


def _row_keys(rows: Mask) -> Array:
    """One value for each row, which is the same just where the rows are."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    return packed.view(f"V{packed.shape[1]}").ravel()
