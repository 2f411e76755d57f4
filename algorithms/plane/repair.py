"""Makes polygons valid without losing any of their ground."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...solver.geometry.arrays import Shapes
from ...solver.geometry.shapes import explode, multipolygon, valid_area
from ..feedback import Feedback
from ..reading.layers import Layer
from . import lonlat

# An edge that spans more longitude than this is taken to go the short way, across 180°.
LONGEST_EDGE = 270
BATCH = 200  # polygons, between which Cancel is heard
TYPES = shapely.GeometryType


def repair(layer: Layer, feedback: Feedback) -> Layer:
    """Returns the layer in single shapes. Its polygons are valid, unless they have no area."""
    if layer.is_points:
        return layer
    if layer.crs.isGeographic():
        layer = _fold_at_seam(layer, feedback)
    # Parts may overlap, so each is repaired by itself.
    is_compound = shapely.get_type_id(layer.shapes) >= TYPES.MULTIPOINT
    parts, owners = explode(layer.shapes, is_compound, shapely.get_parts)
    is_suspect = ~layer.valid[owners] & (shapely.get_type_id(parts) == TYPES.POLYGON)
    if is_suspect.any():
        names = layer.source.names_of(layer.ids[owners[is_suspect]])
        parts = parts.copy()
        for batch in np.array_split(np.flatnonzero(is_suspect), is_suspect.sum() // BATCH + 1):
            parts[batch] = feedback.progress.call(_made_valid, parts[batch])
        feedback.warn(
            f"{layer.source.label} has invalid polygons, which were repaired, in {names}."
        )
        parts, origins = explode(parts, is_suspect, shapely.get_parts)
        owners = owners[origins]
    is_filled = ~shapely.is_empty(parts)
    return replace(layer.only(owners[is_filled]), shapes=parts[is_filled])


def _fold_at_seam(layer: Layer, feedback: Feedback) -> Layer:
    """Cuts the shapes that cross 180° into their pieces on either side of the map."""
    crossing = lonlat.crossing_seam(layer.shapes, LONGEST_EDGE)
    if not len(crossing):
        return layer
    shapes = layer.shapes.copy()
    valid = layer.valid.copy()
    for index in crossing:
        feedback.progress.tick()
        if isinstance(shapes[index], shapely.LineString):
            shapes[index] = lonlat.fold_line(shapes[index], longest=LONGEST_EDGE)
        else:
            folded = [lonlat.fold(part, LONGEST_EDGE) for part in shapely.get_parts(shapes[index])]
            shapes[index] = multipolygon(shapely.union_all(folded))
            valid[index] = True
    feedback.warn(
        f"{layer.source.label} has edges that span over {LONGEST_EDGE}° of longitude in "
        f"{layer.source.names_of(layer.ids[crossing])}. They were read as crossing 180°; add "
        "vertices to them if they do go the long way round."
    )
    return replace(layer, shapes=shapes, valid=valid)


def _made_valid(polygons: Shapes) -> Shapes:
    """A polygon that has collapsed to a line or a point stays, and is kept away from as such."""
    repaired = polygons.copy()
    for index in np.flatnonzero(~shapely.is_valid(polygons)):
        area = valid_area(polygons[index])
        if not area.is_empty:
            repaired[index] = area
    return repaired
