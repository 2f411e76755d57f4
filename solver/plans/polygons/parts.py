"""Draws what each facility serves of the caller's polygons, and what is left out.

The weights are exact. The shapes are cut with a polygon that stands for the disc, so they are not.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...cover.building import LEFT_OUT
from ...geometry.arrays import Floats, Indices, Mask, Shapes, as_xy, turns
from ...geometry.shapes import farthest_vertices, multipolygon
from ...geometry.tolerances import DRAWN, SEARCHED, SINGULAR
from ...results import Part
from .partition import Partition

CIRCLE = turns(720)  # a polygon with these corners lacks 0.001% of the disc's area


class _Side(NamedTuple):
    """What lies of each fragment on one side of its site's rim, and its greatest distance."""

    shapes: Shapes
    weights: Floats
    distances: Floats


def cut_into_parts(partition: Partition, radii: Floats) -> tuple[Part, ...]:
    """In the order of the caller's polygons, and then of the facilities. Slivers are left out."""
    demand = partition.demand
    inside, outside = _cut_at_rims(partition, radii)
    owners = demand.pieces.owner[partition.piece]
    is_served = inside.weights > SINGULAR * demand.weights[owners]
    is_left_out = _is_left_out(partition, outside.weights)

    fragments_of_part = defaultdict(list)
    for fragment, owner in enumerate(owners.tolist()):
        if is_served[fragment]:
            fragments_of_part[owner, int(partition.facility[fragment])].append(fragment)
        if is_left_out[fragment]:
            fragments_of_part[owner, LEFT_OUT].append(fragment)

    parts = []
    for (owner, facility), fragments in sorted(fragments_of_part.items()):
        demand.progress.poll()
        side = outside if facility == LEFT_OUT else inside
        part = Part(
            index=owner,
            facility=facility,
            polygon=_join(side.shapes[fragments]),
            weight=float(side.weights[fragments].sum()),
            distance=float(side.distances[fragments].max()),
        )
        parts.append(part)
    return tuple(parts)


def polygons_left_out(partition: Partition, radii: Floats) -> Indices:
    """The caller's polygons of which some part is beyond the radii."""
    is_left_out = _is_left_out(partition, partition.weights - partition.weights_within(radii))
    return np.unique(partition.demand.pieces.owner[partition.piece[is_left_out]])


def main_facilities(parts: Sequence[Part], polygons: int) -> Indices:
    """For each of the caller's polygons, the facility that serves most of it, if any does."""
    facilities = np.full(polygons, LEFT_OUT)
    for part in sorted(parts, key=lambda part: part.weight):
        if part.facility != LEFT_OUT:
            facilities[part.index] = part.facility
    return facilities


def _is_left_out(partition: Partition, weights_outside: Floats) -> Mask:
    """The fragments with more weight beyond the rim than the radii's inaccuracy explains."""
    demand = partition.demand
    owners = demand.pieces.owner[partition.piece]
    return weights_outside > SINGULAR * demand.weights[owners] + SEARCHED * partition.weights


def _cut_at_rims(partition: Partition, radii: Floats) -> tuple[_Side, _Side]:
    """The inner and the outer side. A side's shape means nothing where it has no weight."""
    progress = partition.demand.progress
    held = partition.weights_within(radii)
    radius = radii[partition.facility]
    on_rims = np.flatnonzero((held > 0) & (partition.farthest > radius))
    facility = partition.facility[on_rims]
    discs = shapely.polygons(as_xy(partition.sites[:, None] + radii[:, None] * CIRCLE))[facility]
    # A fragment can have lines and points, where a district only touches its piece.
    areas = np.array([multipolygon(shape) for shape in partition.shapes[on_rims]], object)
    inner = partition.shapes.copy()
    inner[on_rims] = progress.call(shapely.intersection, areas, discs)
    outer = partition.shapes.copy()
    outer[on_rims] = progress.call(shapely.difference, areas, discs)

    distances = np.minimum(partition.farthest, radius)
    # A fragment can be in several bits, with the rim passing between them.
    as_drawn = farthest_vertices(inner[on_rims], partition.sites[facility])
    ends_short = (as_drawn > 0) & (as_drawn < radius[on_rims] * (1 - DRAWN))
    distances[on_rims[ends_short]] = as_drawn[ends_short]
    return _Side(inner, held, distances), _Side(outer, partition.weights - held, partition.farthest)


def _join(shapes: Shapes) -> shapely.MultiPolygon:
    if len(shapes) == 1:
        return multipolygon(shapes)
    return multipolygon(shapely.union_all(multipolygon(shapes).geoms))
