"""The extents that the map is zoomed to, to show a run's answer."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsRectangle, QgsReferencedRectangle

from ..declare import fields as F
from ..writing.tables import OutputTable

ZOOMED_OUTPUTS = "FACILITY", "LAND", "SITES", "SCORED", "COVER_CIRCLE", "LINES"
MOST_MEASURED = 1000  # rows of each


def extent_of(tables: Sequence[OutputTable]) -> QgsReferencedRectangle | None:
    """The extent of the answer and of what it serves. That of one point has no size, and so keeps
    the map's scale."""
    shown = [table for table in tables if table.output in ZOOMED_OUTPUTS and table.geometries]
    boxes = [
        geometry.boundingBox()
        for table in shown
        if table.crs == shown[0].crs
        for geometry in table.geometries[:MOST_MEASURED]
        if geometry
    ]
    return QgsReferencedRectangle(_box_round(boxes), shown[0].crs) if boxes else None


def extent_of_near_candidates(candidates: OutputTable) -> QgsRectangle | None:
    """The extent of those whose reach is at most twice the best one's. Others can lie far beyond
    the scene."""
    reaches = candidates.column(F.R_PLUS)
    ranks = candidates.column(F.RANK)
    best_reaches = [reach for reach, rank in zip(reaches, ranks, strict=True) if rank == 1]
    limit = 2 * max(best_reaches, default=0)
    boxes = [
        geometry.boundingBox()
        for geometry, reach in zip(candidates.geometries, reaches, strict=True)
        if reach <= limit
    ]
    return _box_round(boxes) if boxes else None


def _box_round(boxes: Sequence[QgsRectangle]) -> QgsRectangle:
    return QgsRectangle(
        min(box.xMinimum() for box in boxes),
        min(box.yMinimum() for box in boxes),
        max(box.xMaximum() for box in boxes),
        max(box.yMaximum() for box in boxes),
    )
