"""Columns and layers that several algorithms write."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsField, QgsWkbTypes

from ...solver import Location
from ..ground import Ground, places_of
from . import fields as F
from .sheets import POINT, POLYGON, Columns, Sheet, points_at, shape_sheet, sheet_of


def radii(sites: Sequence[Any]) -> dict[F.Field, Any]:
    return {
        F.R_PLUS: [site.r_plus for site in sites],
        F.R_MINUS: [site.r_minus for site in sites],
        F.MARGIN: [site.margin for site in sites],
    }


def rule_names(rules: Sequence[str]) -> str | None:
    return ",".join(rules).upper() or None


def site_sheet(
    ground: Ground,
    output: str,
    sites: Sequence[Any],
    columns: Columns,
    borrowed: QgsField | None = None,
) -> Sheet:
    places = ground.draw_sites(places_of(sites))
    return sheet_of(output, POINT, ground.drawing.crs, points_at(places), columns, borrowed)


def area_sheet(
    ground: Ground,
    output: str,
    areas: Sequence[shapely.MultiPolygon],
    columns: Columns,
    borrowed: QgsField | None = None,
) -> Sheet:
    drawn = ground.drawing.shapes(areas)
    return shape_sheet(
        output, QgsWkbTypes.multiType(POLYGON), ground.drawing.crs, drawn, columns, borrowed
    )


def circle_sheets(
    ground: Ground, sites: Sequence[Location], tags: Columns, borrowed: QgsField | None = None
) -> list[Sheet]:
    """The circles that were asked for. `tags` tell whose each circle is."""
    sheets = []
    for output, field in (("COVER_CIRCLE", F.R_PLUS), ("CLEAR_CIRCLE", F.R_MINUS)):
        if ground.job.wants(output):
            lengths = np.array([length or 0.0 for length in radii(sites)[field]])
            rows = np.flatnonzero(lengths > 0)
            circles = ground.drawing.circles(
                places_of(sites)[rows], lengths[rows], field is F.R_PLUS
            )
            columns = {F.RADIUS: lengths[rows]} | {
                tag: [v[row] for row in rows] for tag, v in tags.items()
            }
            sheets.append(
                shape_sheet(output, POLYGON, ground.drawing.crs, circles, columns, borrowed)
            )
    return sheets


def lawful_sheet(
    ground: Ground,
    lands: Sequence[shapely.MultiPolygon],
    tags: Columns,
    borrowed: QgsField | None = None,
) -> Sheet:
    job, rows = ground.job, [row for row, land in enumerate(lands) if not land.is_empty]
    if not rows:
        job.warn(f"{job.label('LAWFUL')} is empty: no area obeys all the rules.")
    elif not ground.allowed and ground.inputs.max_reach is None:
        job.say(f"{job.label('LAWFUL')} has no end, and is shown as far as the inputs go.")
    columns = {F.AREA: [lands[row].area for row in rows]}
    columns |= {tag: [values[row] for row in rows] for tag, values in tags.items()}
    return area_sheet(ground, "LAWFUL", [lands[row] for row in rows], columns, borrowed)
