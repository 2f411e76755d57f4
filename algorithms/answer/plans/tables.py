"""The layers of a plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....solver import Plan
from ...declare import fields as F
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...reading.layers import Layer
from ...writing.tables import Columns, OutputTable, plain_table
from ..settings import Settings
from ..shared.portions import NO_FACILITY, portion_table
from ..shared.tables import measure_columns
from .result import PlanResult


def facility_columns(
    result: PlanResult, new_ids: list[int | None], existing: Sequence[Layer], own: Columns
) -> Columns:
    """The columns of FACILITY, with an algorithm's `own` among them.

    `new_ids` are those of the features that the new facilities come from.
    """
    plan = result.plan
    facilities = result.all_facilities
    numbers = range(1, len(facilities) + 1)
    existing_ids = [fid for layer in existing for fid in layer.ids.tolist()]
    serving = result.portions.facility[result.portions.facility != NO_FACILITY]
    return {
        F.FACILITY: numbers,
        F.EXISTING: [number > len(plan.facilities) for number in numbers],
        F.SOURCE_ID: new_ids + existing_ids[: len(plan.existing)],
        F.SERVED: np.bincount(serving, minlength=len(facilities)),
        F.STATUS: [None if site.r_plus is None else site.status for site in facilities],
        **measure_columns(facilities),
        **own,
        F.WEIGHT_SERVED: plan.served,
        F.COVERED: [site.covered for site in facilities],
    }


def plan_tables(
    result: PlanResult, settings: Settings, drawing: Drawing, feedback: Feedback
) -> list[OutputTable]:
    """ASSIGNED and CURVE, as far as they were asked for."""
    tables = []
    if output := settings.outputs.get("ASSIGNED"):
        portions = result.portions
        facilities = portions.facility.tolist()
        columns: Columns = {
            F.FACILITY: [None if index == NO_FACILITY else index + 1 for index in facilities],
            F.DISTANCE: np.where(portions.facility == NO_FACILITY, np.nan, portions.distance),
        }
        tables.append(portion_table(output, portions, columns, result.demand, drawing, feedback))
    if "CURVE" in settings.outputs:
        tables.append(_curve_table(result.plan))
    return tables


def _curve_table(plan: Plan) -> OutputTable:
    curve = plan.curve
    columns: Columns = {
        F.COUNT: [point.count for point in curve],
        F.R_PLUS: [point.r_plus for point in curve],
        F.COVERED: [point.covered for point in curve],
        F.MARGIN: [point.margin for point in curve],
        F.MEAN: [point.mean for point in curve],
        F.BOUND: [point.bound for point in curve],
    }
    return plain_table("CURVE", columns)
