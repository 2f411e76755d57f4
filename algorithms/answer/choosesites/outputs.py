"""What only pushpull:choosesites shows: the candidates, and the lines to those that are chosen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from qgis.core import QgsFeature

from ....solver import Plan
from ....solver.geometry.arrays import Shapes, as_complex, as_xy
from ...colours import BLUE, GREY
from ...declare import fields as F
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...reading.layers import Layer
from ...report.canvas import Mark
from ...report.map import LineLayer
from ...writing.copies import with_attributes
from ...writing.tables import LINE, Columns, OutputTable, shape_table
from ..inputs.features import Demand
from ..inputs.positions import Positions, places_of
from ..plans.result import PlanResult
from ..plans.tables import facility_columns
from ..shared.checks import Lines
from ..shared.portions import NO_FACILITY, Portions
from ..shared.tables import site_table
from .travel import Ends


class Trips(NamedTuple):
    """The portions of the demand that are served, each with a line from its facility."""

    served: Portions
    lines: Lines

    def linestrings(self) -> Shapes:
        """They run from the demand to the facility."""
        return shapely.linestrings(as_xy(np.column_stack([self.lines.ends, self.lines.starts])))


def trips_of(result: PlanResult) -> Trips:
    """A polygon's line ends at a point inside it. A part too thin to have a shape gets none."""
    portions = result.portions
    ends = portions.shape
    if not result.demand.layer.is_points:
        # Unlike its coordinates, the bounds of an empty point are there, as NaN.
        ends = as_complex(shapely.bounds(shapely.point_on_surface(ends))[:, :2])
    has_line = (portions.facility != NO_FACILITY) & np.isfinite(ends)
    served = portions[has_line]
    starts = places_of(result.all_facilities)[served.facility]
    return Trips(served, Lines(starts, ends[has_line]))


def facility_table(
    result: PlanResult,
    chosen: Ends,
    existing: Sequence[Layer],
    positions: Positions,
    feedback: Feedback,
) -> OutputTable:
    """FACILITY, with the candidates' attributes. These are empty for existing facilities."""
    layer = chosen.layer
    means = {F.MEAN: [site.mean for site in result.all_facilities]}
    columns = facility_columns(result, layer.ids[chosen.indices].tolist(), existing, means)
    table = site_table("FACILITY", result.all_facilities, columns, positions)
    features = [layer.features[row] for row in chosen.rows]
    features += [QgsFeature(layer.source.fields)] * len(result.plan.existing)
    return with_attributes(table, layer.source, features, feedback)


def unchosen_mark(lawful: Ends, chosen: Ends) -> Mark:
    others = Ends(lawful.layer, np.setdiff1d(lawful.indices, chosen.indices))
    return Mark("Lawful candidate, not chosen", others.places, GREY, star=False)


def trip_layer(trips: Trips, plan: Plan) -> LineLayer:
    """The lines for the report's map. Parts of polygons get none, as their colour tells as much."""
    lines = np.empty(0, object) if plan.parts else trips.linestrings()
    return LineLayer(lines, "To the facility", BLUE)


def lines_table(trips: Trips, demand: Demand, drawing: Drawing) -> OutputTable:
    served = trips.served
    columns: Columns = {
        F.FACILITY: served.facility + 1,
        F.SOURCE_ID: demand.layer.ids[served.index],
        F.DISTANCE: served.distance,
        F.WEIGHT: served.weight,
    }
    return shape_table("LINES", LINE, drawing.crs, drawing.shapes(trips.linestrings()), columns)
