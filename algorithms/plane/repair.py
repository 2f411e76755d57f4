"""Makes polygons valid without losing any of their ground."""

from __future__ import annotations

import numpy as np
import shapely

from ...solver.geometry.arrays import Shapes
from ...solver.geometry.region import MULTIPOLYGON, explode
from ..display.text import features
from ..job import Job
from ..reading.layers import Layer
from . import lonlat
from .shapes import areas, valid_area

# An edge that spans more longitude than this is taken to go the short way, across 180°.
LONGEST_EDGE = 270


def repair_layer(job: Job, layer: Layer) -> None:
    """Leaves the layer with single polygons, valid unless they have no area."""
    if layer.crs.isGeographic():
        crossing = lonlat.jumping(layer.shapes, LONGEST_EDGE)
        for row in crossing:
            job.progress.tick()
            folded = [
                lonlat.fold(part, LONGEST_EDGE) for part in shapely.get_parts(layer.shapes[row])
            ]
            layer.shapes[row], layer.valid[row] = areas(shapely.union_all(folded)), True
        if len(crossing):
            job.warn(
                f"{layer.label} has edges that span over {LONGEST_EDGE}° of longitude in "
                f"{features(layer.ids[crossing])}. They were read as crossing 180°; add vertices "
                "to them if they do go the long way round."
            )
    multi = shapely.get_type_id(layer.shapes) == MULTIPOLYGON
    parts, sources = explode(layer.shapes, multi, shapely.get_parts)
    # Parts may overlap, so each is repaired by itself.
    invalid = np.flatnonzero(~layer.valid[sources])
    for start in range(0, len(invalid), 200):
        rows = invalid[start : start + 200]
        parts[rows] = job.progress.call(_repaired, parts[rows])
    if len(invalid):
        culprits = features(layer.ids[~layer.valid])
        job.warn(f"{layer.label} has invalid polygons, which were repaired, in {culprits}.")
        parts, within = explode(parts, ~layer.valid[sources], shapely.get_parts)
        sources = sources[within]
    filled = ~shapely.is_empty(parts)
    layer.shapes, layer.rows = parts[filled], layer.rows[sources[filled]]


def _repaired(polygons: Shapes) -> Shapes:
    """A polygon that has collapsed to a line or a point stays, and is kept away from as such."""
    fixed = polygons.copy()
    for row in np.flatnonzero(~shapely.is_valid(polygons)):
        area = valid_area(polygons[row])
        fixed[row] = polygons[row] if area.is_empty else area
    return fixed
