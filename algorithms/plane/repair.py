"""Makes polygons valid without losing any of their ground."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...solver.geometry.arrays import Shapes
from ...solver.geometry.shapes import MULTIPOINT, POLYGON, explode, multipolygon, valid_area
from ..feedback import Feedback
from ..reading.layers import Layer
from . import lonlat

# An edge that spans more longitude than this is taken to go the short way, across 180°.
LONGEST_EDGE = 270


def repaired(layer: Layer, feedback: Feedback) -> Layer:
    """The layer in single shapes. Its polygons are valid, unless they have no area."""
    if layer.is_points:
        return layer
    layer = _folded(feedback, layer) if layer.crs.isGeographic() else layer
    parts, sources = explode(
        layer.shapes, shapely.get_type_id(layer.shapes) >= MULTIPOINT, shapely.get_parts
    )
    # Parts may overlap, so each is repaired by itself.
    invalid = ~layer.valid[sources] & (shapely.get_type_id(parts) == POLYGON)
    if invalid.any():
        parts, culprits = parts.copy(), layer.source.names_of(layer.ids[sources[invalid]])
        for rows in np.array_split(np.flatnonzero(invalid), invalid.sum() // 200 + 1):
            parts[rows] = feedback.progress.call(_repaired, parts[rows])
        feedback.warn(
            f"{layer.source.label} has invalid polygons, which were repaired, in {culprits}."
        )
        parts, within = explode(parts, invalid, shapely.get_parts)
        sources = sources[within]
    filled = ~shapely.is_empty(parts)
    return replace(layer.only(sources[filled]), shapes=parts[filled])


def _folded(feedback: Feedback, layer: Layer) -> Layer:
    crossing = lonlat.jumping(layer.shapes, LONGEST_EDGE)
    if not len(crossing):
        return layer
    shapes, valid = layer.shapes.copy(), layer.valid.copy()
    for row in crossing:
        feedback.progress.tick()
        if isinstance(shapes[row], shapely.LineString):
            shapes[row] = lonlat.fold_line(shapes[row], longest=LONGEST_EDGE)
        else:
            folded = [lonlat.fold(part, LONGEST_EDGE) for part in shapely.get_parts(shapes[row])]
            shapes[row], valid[row] = multipolygon(shapely.union_all(folded)), True
    feedback.warn(
        f"{layer.source.label} has edges that span over {LONGEST_EDGE}° of longitude in "
        f"{layer.source.names_of(layer.ids[crossing])}. They were read as crossing 180°; add "
        "vertices to them if they do go the long way round."
    )
    return replace(layer, shapes=shapes, valid=valid)


def _repaired(polygons: Shapes) -> Shapes:
    """A polygon that has collapsed to a line or a point stays, and is kept away from as such."""
    fixed = polygons.copy()
    for row in np.flatnonzero(~shapely.is_valid(polygons)):
        area = valid_area(polygons[row])
        fixed[row] = polygons[row] if area.is_empty else area
    return fixed
