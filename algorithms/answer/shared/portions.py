"""The demand in portions, each served by one facility or left out: points, or parts of polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsField, QgsWkbTypes

from ....solver import Location, Part, Study
from ....solver.geometry.arrays import Array, Floats, Indices, Table
from ...declare import fields as F
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...writing.copies import copy_of_points, copy_of_polygons
from ...writing.destinations import Output
from ...writing.tables import POLYGON, Columns, OutputTable, shape_table
from ..inputs.features import Demand

NO_FACILITY = -1
TIE = 1 + 1e-9  # points as far as the farthest that is covered, but for rounding, are covered too
ROUNDING = 1e-7  # of coordinates in metres


@dataclass(frozen=True)
class Portions(Table):
    index: Indices  # among the demand's shapes
    shape: Array  # on the plane
    weight: Floats
    facility: Indices  # counted from 0, or NO_FACILITY
    distance: Floats  # from that facility or else the nearest; of a polygon, to its farthest point

    @classmethod
    def whole(cls, demand: Demand, index: Indices, facility: Indices, distance: Floats) -> Portions:
        """One portion for each of the demand's shapes at `index`."""
        return cls(index, demand.layer.shapes[index], demand.weights[index], facility, distance)

    @classmethod
    def unserved(cls, demand: Demand, index: Indices, distance: Floats) -> Portions:
        return cls.whole(demand, index, np.full(len(index), NO_FACILITY), distance)

    @classmethod
    def of_parts(cls, parts: Sequence[Part], members: Indices) -> Portions:
        """From the solver's parts of polygons. `members` are the shapes that it was given."""
        return cls(
            index=members[np.array([part.index for part in parts], int)],
            shape=np.array([part.polygon for part in parts], object),
            weight=np.array([part.weight for part in parts]),
            facility=np.array([part.facility for part in parts], int),
            distance=np.array([part.distance for part in parts]),
        )


def left_out_by(site: Location, study: Study, demand: Demand, members: Indices) -> Portions:
    """The demand beyond the site's reach, among the `members` that the study was given."""
    if site.x is None or site.y is None or site.r_plus is None:
        return Portions.unserved(demand, members[:0], np.empty(0))
    if not demand.layer.is_points:
        return Portions.of_parts(study.left_out_parts(site.x, site.y, site.r_plus), members)
    distances = np.abs(demand.layer.shapes[members] - complex(site.x, site.y))
    if site.left_out:
        beyond = np.array(site.left_out, int)
    else:
        beyond = np.flatnonzero(distances > site.r_plus * TIE + ROUNDING)
    return Portions.unserved(demand, members[beyond], distances[beyond])


def portion_table(
    output: Output,
    portions: Portions,
    columns: Columns,
    demand: Demand,
    drawing: Drawing,
    feedback: Feedback,
    group_field: QgsField | None = None,
) -> OutputTable:
    """A row for each portion, with the demand's attributes before the `columns`.

    If the output `copies` the demand, a feature that is in no portion has a row too.
    """
    is_complete = output.copies is not None
    if demand.as_read.is_points:
        chosen = None if is_complete else portions.index
        return copy_of_points(feedback, output.name, demand.as_read, columns, chosen, group_field)
    table = shape_table(
        output.name,
        QgsWkbTypes.multiType(POLYGON),
        drawing.crs,
        drawing.shapes(portions.shape),
        {**columns, F.WEIGHT: portions.weight},
        group_field,
    )
    rows = demand.layer.rows[portions.index]
    return copy_of_polygons(feedback, table, demand.as_read, rows, is_complete)
