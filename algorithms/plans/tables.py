"""The layers of a plan."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsWkbTypes

from ..feedback import Feedback
from ..study import fields as F
from ..study.portions import portion_table
from ..study.scene import Scene
from ..study.tables import radii
from ..writing.tables import Columns, OutputTable, table_of
from .question import Sited


def facility_columns(scene: Scene, sited: Sited, ids: list[int | None], more: Columns) -> Columns:
    """`ids` are those of the features that the new facilities come from."""
    plan, everyone = sited.plan, sited.everyone
    numbers = range(1, len(everyone) + 1)
    standing = [fid for layer in scene.given("EXISTING") for fid in layer.ids.tolist()]
    return {
        F.FACILITY: numbers,
        F.EXISTING: [k > len(plan.facilities) for k in numbers],
        F.SOURCE_ID: ids + standing[: len(plan.existing)],
        F.SERVED: np.bincount(sited.portions.facility + 1, minlength=len(everyone) + 1)[1:],
        F.STATUS: [None if found.r_plus is None else found.status for found in everyone],
        **radii(everyone),
        **more,
        F.WEIGHT_SERVED: plan.served,
        F.COVERED: [found.covered for found in everyone],
    }


def plan_tables(scene: Scene, feedback: Feedback, sited: Sited) -> list[OutputTable]:
    """ASSIGNED and CURVE, as far as they were asked for."""
    portions, curve, tables = sited.portions, sited.plan.curve, []
    if "ASSIGNED" in scene.settings.outputs:
        assigned: Columns = {
            F.FACILITY: [k + 1 or None for k in portions.facility.tolist()],
            F.DISTANCE: np.where(portions.facility < 0, np.nan, portions.distance),
        }
        tables.append(portion_table(scene, feedback, "ASSIGNED", portions, assigned))
    if "CURVE" in scene.settings.outputs:
        fields = F.COUNT, F.R_PLUS, F.COVERED, F.MARGIN, F.MEAN, F.BOUND
        columns = {field: [getattr(point, field.name) for point in curve] for field in fields}
        blank, crs = [QgsGeometry()] * len(curve), QgsCoordinateReferenceSystem()
        tables.append(table_of("CURVE", QgsWkbTypes.Type.NoGeometry, crs, blank, columns))
    return tables
