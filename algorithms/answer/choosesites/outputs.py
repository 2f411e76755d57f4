"""What only pushpull:choosesites shows: the candidates, and the ways to those that are chosen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from qgis.core import QgsFeature

from ....solver import Progress
from ....solver.geometry.arrays import Shapes, as_complex, as_xy
from ...colours import BLUE, GREY
from ...declare import fields as F
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...reading.layers import Layer
from ...report.canvas import Mark
from ...report.map import LineLayer
from ...writing.copies import with_attributes
from ...writing.tables import LINE, Columns, OutputTable, plain_table, shape_table
from ..inputs.positions import Positions, places_of
from ..plans.result import PlanResult
from ..plans.tables import facility_columns
from ..shared.checks import Lines
from ..shared.portions import NO_FACILITY, Portions
from ..shared.tables import site_table
from .travel import Ends, Router, Routes

ROUTE_WIDTHS = 1.0, 1.8, 3.0, 4.5  # pixels on the report's map, from the lightest to the heaviest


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
    has_line = portions.facility != NO_FACILITY
    if not result.demand.layer.is_points:
        # Unlike its coordinates, the bounds of an empty point are there, as NaN.
        ends = as_complex(shapely.bounds(shapely.point_on_surface(ends))[:, :2])
        has_line &= np.isfinite(ends)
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
    if result.has_site_places:
        table = site_table("FACILITY", result.all_facilities, columns, positions)
    else:
        table = plain_table("FACILITY", columns)
    features = [layer.features[row] for row in chosen.rows]
    features += [QgsFeature(layer.source.fields)] * len(result.plan.existing)
    return with_attributes(table, layer.source, features, feedback)


def unchosen_mark(lawful: Ends, chosen: Ends) -> Mark:
    others = Ends(lawful.layer, np.setdiff1d(lawful.indices, chosen.indices))
    return Mark("Candidate, not chosen", others.places, GREY, star=False)


def trip_layer(trips: Trips, result: PlanResult) -> LineLayer:
    """The lines for the report's map. Parts of polygons get none, as their colour tells as much."""
    has_lines = result.can_be_mapped and not result.plan.parts
    lines = trips.linestrings() if has_lines else np.empty(0, object)
    return LineLayer(lines, "To the facility", BLUE)


def lines_table(trips: Trips, result: PlanResult, drawing: Drawing) -> OutputTable:
    served = trips.served
    columns: Columns = {
        F.FACILITY: served.facility + 1,
        F.SOURCE_ID: result.demand.layer.ids[served.index],
        F.DISTANCE: served.distance,
        F.WEIGHT: served.weight,
    }
    if not result.can_be_mapped:
        return plain_table("LINES", columns)
    return shape_table("LINES", LINE, drawing.crs, drawing.shapes(trips.linestrings()), columns)


def routes_of(
    result: PlanResult, router: Router, first_existing: int, progress: Progress
) -> Routes:
    """`first_existing` is the column of the costs at which the existing facilities begin."""
    plan = result.plan
    if not result.all_facilities:
        return Routes.none()
    sites = np.array([*plan.chosen, *range(first_existing, first_existing + len(plan.existing))])
    served = result.portions[result.portions.facility != NO_FACILITY]
    return router.routes(sites, served, progress)


def routes_table(routes: Routes, drawing: Drawing) -> OutputTable:
    columns: Columns = {F.FACILITY: routes.facility + 1, F.WEIGHT: routes.weight}
    return shape_table("ROUTES", LINE, drawing.crs, drawing.shapes(routes.line), columns)


def road_layers(router: Router, routes: Routes) -> list[LineLayer]:
    """The roads for the report's map, and on them the routes in a few widths."""
    layers = [LineLayer(router.roads, router.title, "#999999")]
    # As in the layer ROUTES, the width grows with the root of the weight.
    shares = np.sqrt(routes.weight / routes.weight.max(initial=0))
    grades = np.ceil(shares * len(ROUTE_WIDTHS)) - 1
    for grade, width in enumerate(ROUTE_WIDTHS):
        lines = routes.line[grades == grade]
        if len(lines):
            merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
            layers.append(LineLayer(merged, "Routes, wider where more travel", BLUE, width))
    return layers
