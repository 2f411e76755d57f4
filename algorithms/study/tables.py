"""Columns and layers that several algorithms write."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
import shapely
from qgis.core import QgsField, QgsWkbTypes

from ...solver import Location
from ..feedback import Feedback
from ..writing.tables import POINT, POLYGON, Columns, OutputTable, points_at, shape_table, table_of
from . import fields as F
from .scene import Placed, Scene, places_of


class Measured(Protocol):
    @property
    def r_plus(self) -> float | None: ...
    @property
    def r_minus(self) -> float | None: ...
    @property
    def margin(self) -> float | None: ...


def radii(sites: Sequence[Measured]) -> dict[F.Field, list[float | None]]:
    return {
        F.R_PLUS: [site.r_plus for site in sites],
        F.R_MINUS: [site.r_minus for site in sites],
        F.MARGIN: [site.margin for site in sites],
    }


def rule_names(rules: Sequence[str]) -> str | None:
    return ",".join(rules).upper() or None


def site_table(
    scene: Scene,
    output: str,
    sites: Sequence[Placed],
    columns: Columns,
    borrowed: QgsField | None = None,
) -> OutputTable:
    places = scene.draw_sites(places_of(sites))
    return table_of(output, POINT, scene.drawing.crs, points_at(places), columns, borrowed)


def area_table(
    scene: Scene,
    output: str,
    areas: Sequence[shapely.MultiPolygon],
    columns: Columns,
    borrowed: QgsField | None = None,
) -> OutputTable:
    drawn = scene.drawing.shapes(areas)
    return shape_table(
        output, QgsWkbTypes.multiType(POLYGON), scene.drawing.crs, drawn, columns, borrowed
    )


def circle_tables(
    scene: Scene,
    sites: Sequence[Location],
    tags: Mapping[F.Field, Sequence[object]],
    borrowed: QgsField | None = None,
) -> list[OutputTable]:
    """The circles that were asked for. `tags` tell whose each circle is."""
    tables = []
    for output, field in (("COVER_CIRCLE", F.R_PLUS), ("CLEAR_CIRCLE", F.R_MINUS)):
        if output in scene.settings.outputs:
            lengths = np.array([length or 0.0 for length in radii(sites)[field]])
            rows = np.flatnonzero(lengths > 0)
            circles = scene.drawing.circles(
                places_of(sites)[rows], lengths[rows], field is F.R_PLUS
            )
            columns = {F.RADIUS: lengths[rows]} | {
                tag: [v[row] for row in rows] for tag, v in tags.items()
            }
            tables.append(
                shape_table(output, POLYGON, scene.drawing.crs, circles, columns, borrowed)
            )
    return tables


def lawful_table(
    scene: Scene,
    feedback: Feedback,
    lands: Sequence[shapely.MultiPolygon],
    tags: Mapping[F.Field, Sequence[object]],
    borrowed: QgsField | None = None,
) -> OutputTable:
    rows = [row for row, land in enumerate(lands) if not land.is_empty]
    if not rows:
        feedback.warn(f"{scene.label('LAWFUL')} is empty: no area obeys all the rules.")
    elif scene.settings.changed.isdisjoint(("ALLOWED", "NEAR", "RASTERS", "MAX_REACH")):
        feedback.say(f"{scene.label('LAWFUL')} has no end, and is shown as far as the inputs go.")
    columns = {
        F.AREA: [lands[row].area for row in rows],
        **{tag: [values[row] for row in rows] for tag, values in tags.items()},
    }
    return area_table(scene, "LAWFUL", [lands[row] for row in rows], columns, borrowed)
