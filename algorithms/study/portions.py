"""The demand in portions, each served by one facility or left out: points, or parts of polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsField, QgsWkbTypes

from ...solver import Location, Study
from ...solver.geometry.arrays import Array, Floats, Indices, Table
from ...solver.results import Part
from ..feedback import Feedback
from ..writing.copies import copy_of_points, copy_of_polygons
from ..writing.tables import POLYGON, Columns, OutputTable, shape_table
from . import fields as F
from .scene import Scene

TIE = 1 + 1e-9  # points as far as the farthest that is covered, but for rounding, are covered too
ROUNDING = 1e-7  # of coordinates in metres


@dataclass(frozen=True)
class Portions(Table):
    index: Indices  # among the demand's shapes
    shape: Array  # on the plane
    weight: Floats
    facility: Indices  # -1 for none
    distance: Floats  # from that facility or else the nearest; of a polygon, to its farthest point

    @classmethod
    def whole(cls, scene: Scene, index: Indices, facility: Indices, distance: Floats) -> Portions:
        return cls(index, scene.demand.shapes[index], scene.weights[index], facility, distance)

    @classmethod
    def of_parts(cls, parts: Sequence[Part], members: Indices | None = None) -> Portions:
        """`members` are the demand's shapes that the solver was given, if not all."""
        index = np.array([part.index for part in parts], int)
        return cls(
            index if members is None else members[index],
            np.array([part.polygon for part in parts], object),
            np.array([part.weight for part in parts]),
            np.array([part.facility for part in parts], int),
            np.array([part.distance for part in parts]),
        )


def left_out_by(
    scene: Scene, study: Study, site: Location, members: Indices | None = None
) -> Portions:
    """`members` are the demand's shapes that the study was given, if not all."""
    members = np.arange(len(scene.demand.shapes)) if members is None else members
    if site.x is None or site.y is None or site.r_plus is None:
        return Portions.whole(scene, members[:0], members[:0], np.empty(0))
    if not scene.demand.is_points:
        return Portions.of_parts(study.left_out_parts(site.x, site.y, site.r_plus), members)
    away = np.abs(scene.demand.shapes[members] - complex(site.x, site.y))
    beyond = np.array(site.left_out or np.flatnonzero(away > site.r_plus * TIE + ROUNDING), int)
    return Portions.whole(scene, members[beyond], 0 * beyond - 1, away[beyond])


def portion_table(
    scene: Scene,
    feedback: Feedback,
    output: str,
    portions: Portions,
    columns: Columns,
    borrowed: QgsField | None = None,
) -> OutputTable:
    """With the demand's attributes. An output that `copies` it has a row for every feature."""
    layer, complete = (
        scene.as_read[scene.demand.source],
        bool(scene.settings.outputs[output].copies),
    )
    if layer.is_points:
        chosen = None if complete else portions.index
        return copy_of_points(feedback, output, layer, columns, chosen, borrowed)
    table = shape_table(
        output,
        QgsWkbTypes.multiType(POLYGON),
        scene.drawing.crs,
        scene.drawing.shapes(portions.shape),
        {**columns, F.WEIGHT: portions.weight},
        borrowed,
    )
    return copy_of_polygons(feedback, table, layer, scene.demand.rows[portions.index], complete)
