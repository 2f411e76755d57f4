"""Builds the `Plan` that every planner returns, and puts a bound on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask
from ..geometry.tolerances import SEARCHED
from ..results import Location, Plan, status_of

LEFT_OUT = -1  # in place of a facility's number


def build_plan(
    facilities: Sequence[Location],
    new_count: int,
    assignment: Indices,
    served: Floats,
    total: float,
    covered: float,
) -> Plan:
    """A plan without bounds, from its new and then its existing facilities.

    `served` has each facility's part of the `total` weight. `covered` is a percentage.
    """
    facilities = [
        replace(facility, covered=float(100 * weight / total))
        for facility, weight in zip(facilities, served, strict=True)
    ]
    margins = [facility.margin for facility in facilities if facility.margin is not None]
    worst_margin = min(margins, default=None)
    return Plan(
        status="found" if worst_margin is None else status_of(worst_margin),
        facilities=tuple(facilities[:new_count]),
        existing=tuple(facilities[new_count:]),
        assignment=assignment,
        margin=worst_margin,
        reach=max((facility.r_plus or 0.0 for facility in facilities), default=0.0),
        covered=covered,
        served=tuple(served.tolist()),
    )


def no_plan(
    *, proved: bool, least_count: int | None = None, stranded: Indices | None = None
) -> Plan:
    """The answer when no plan was found. It is `proved` if none exists."""
    return Plan(
        status="no_site",
        facilities=(),
        existing=(),
        assignment=np.empty(0, int),
        least_count=least_count,
        stranded=() if stranded is None else tuple(stranded.tolist()),
        proved=proved,
    )


def sums_by_facility(assignment: Indices, amounts: Floats, facilities: int) -> Floats:
    """For each facility, the sum of the amounts that are assigned to it."""
    is_served = assignment != LEFT_OUT
    return np.bincount(assignment[is_served], amounts[is_served], facilities).astype(float)


def percent_assigned(assignment: Indices, weights: Floats) -> float:
    """The percentage of the weight that has a facility. It is exactly 100 if none is left out."""
    left_out = weights @ (assignment == LEFT_OUT)
    return 100 * float(1 - left_out / weights.sum())


def renumber(assignment: Indices, is_kept: Mask) -> Indices:
    """The assignment as it reads once only the kept facilities are counted."""
    numbers = np.where(is_kept, np.cumsum(is_kept) - 1, LEFT_OUT)
    return np.where(assignment == LEFT_OUT, LEFT_OUT, numbers[assignment])


# A bound can fall short of the plan itself through rounding. It is never shown so.


def with_coverage_bound(plan: Plan, percent: float) -> Plan:
    """The plan with the claim that none covers a greater percentage."""
    covered = plan.covered or 0.0
    bound = min(max(percent, covered), 100.0)
    return replace(plan, bound=bound, proved=bool(bound <= covered + SEARCHED))


def with_margin_bound(plan: Plan, value: float) -> Plan:
    """The plan with the claim that none has a greater margin than this value."""
    margin = plan.margin or 0.0
    bound = max(value, margin)
    return replace(plan, bound=bound, upper_bound=bound, gap=bound - margin)


def with_reach_bound(plan: Plan, value: float) -> Plan:
    """The plan with the claim that none has a greater value, which is minus the squared reach."""
    least_reach = float(np.sqrt(max(0.0, -value)))
    return replace(plan, bound=min(least_reach, plan.reach or 0.0))
