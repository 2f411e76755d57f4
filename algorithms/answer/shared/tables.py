"""Columns and layers that several algorithms write.

`tags` are further columns that tell whose each row is. `group_field` is the demand's field whose
type the column `group` takes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
import shapely
from qgis.core import QgsField, QgsWkbTypes

from ....solver import Location
from ...declare import fields as F
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...writing.tables import POINT, POLYGON, Columns, OutputTable, points_at, shape_table, table_of
from ..inputs.positions import Placed, Positions, places_of
from ..rules.rulebook import KINDS
from ..settings import Settings

Tags = Mapping[F.Field, Sequence[object]]


class Measured(Protocol):
    """Any result of the solver that has a reach, a clearance and a margin."""

    @property
    def r_plus(self) -> float | None: ...
    @property
    def r_minus(self) -> float | None: ...
    @property
    def margin(self) -> float | None: ...


def measure_columns(sites: Sequence[Measured]) -> dict[F.Field, list[float | None]]:
    return {
        F.R_PLUS: [site.r_plus for site in sites],
        F.R_MINUS: [site.r_minus for site in sites],
        F.MARGIN: [site.margin for site in sites],
    }


def rule_names(keywords: Sequence[str]) -> str | None:
    """The solver's names of some rules as a field holds them, such as "ALLOWED,AVOID"."""
    return ",".join(keywords).upper() or None


def site_table(
    output: str,
    sites: Sequence[Placed],
    columns: Columns,
    positions: Positions,
    group_field: QgsField | None = None,
) -> OutputTable:
    points = points_at(positions.in_output_crs(places_of(sites)))
    return table_of(output, POINT, positions.drawing.crs, points, columns, group_field)


def area_table(
    output: str,
    areas: Sequence[shapely.MultiPolygon],
    columns: Columns,
    drawing: Drawing,
    group_field: QgsField | None = None,
) -> OutputTable:
    wkb_type = QgsWkbTypes.multiType(POLYGON)
    return shape_table(output, wkb_type, drawing.crs, drawing.shapes(areas), columns, group_field)


def circle_tables(
    settings: Settings,
    sites: Sequence[Location],
    tags: Tags,
    drawing: Drawing,
    group_field: QgsField | None = None,
) -> list[OutputTable]:
    """COVER_CIRCLE and CLEAR_CIRCLE, as far as they were asked for. A radius of 0 has no row."""

    def table(output: str, radii: list[float], outside: bool) -> OutputTable:
        rows = np.flatnonzero(np.array(radii) > 0)
        lengths = np.array(radii)[rows]
        circles = drawing.circles(places_of(sites)[rows], lengths, outside)
        columns = {F.RADIUS: lengths, **_rows_of(tags, rows.tolist())}
        return shape_table(output, POLYGON, drawing.crs, circles, columns, group_field)

    tables = []
    if "COVER_CIRCLE" in settings.outputs:
        tables.append(table("COVER_CIRCLE", [site.r_plus or 0.0 for site in sites], outside=True))
    if "CLEAR_CIRCLE" in settings.outputs:
        tables.append(table("CLEAR_CIRCLE", [site.r_minus or 0.0 for site in sites], outside=False))
    return tables


def lawful_table(
    settings: Settings,
    lands: Sequence[shapely.MultiPolygon],
    tags: Tags,
    drawing: Drawing,
    feedback: Feedback,
    group_field: QgsField | None = None,
) -> OutputTable:
    """LAWFUL, with a row for each of the `lands` that is not empty."""
    label = settings.labels["LAWFUL"]
    rows = [row for row, land in enumerate(lands) if not land.is_empty]
    has_end = any(kind.confines and kind.declared.name in settings.changed for kind in KINDS)
    if not rows:
        feedback.warn(f"{label} is empty: no area obeys all the rules.")
    elif not has_end:
        feedback.say(f"{label} has no end, and is shown as far as the inputs go.")
    areas = [lands[row] for row in rows]
    columns = {F.AREA: [area.area for area in areas], **_rows_of(tags, rows)}
    return area_table("LAWFUL", areas, columns, drawing, group_field)


def _rows_of(tags: Tags, rows: list[int]) -> Columns:
    return {field: [values[row] for row in rows] for field, values in tags.items()}
