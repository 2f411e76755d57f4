"""Cuts a region, widened by its setbacks, out of some land. What is left is never too near.

GEOS's buffer of a whole shape will not do: it smooths away bends of up to 1% of the distance,
and can turn a narrow hole inside out. So only short, open runs without such bends are buffered.
"""

from __future__ import annotations

import numpy as np
import shapely

from .arrays import (
    Floats,
    Indices,
    Shapes,
    as_complex,
    as_xy,
    members_of,
    offset_to_segment,
    ranges,
)
from .region import Region
from .shapes import areas, dilated
from .tolerances import ADVISED, SEARCHED

SMOOTHED_BY_GEOS = 0.011  # just over the share of the distance that it ignores
MANY_RUNS = 2000  # from which a first cut by a sample pays


def clear_of(land: Shapes, region: Region, setbacks: Floats, accuracy: float) -> Shapes:
    """`setbacks` has one for each part. The cut is within 0.1% of it, and within `accuracy`."""
    progress = region.progress
    # A run is widened by two slacks: one for the chords of its arcs, half for its simplification.
    slack = float(np.clip(accuracy / 4 / (setbacks.max() or 1), SEARCHED, ADVISED / 3))
    steps = int(np.ceil(0.375 * np.pi / np.arccos(1 / (1 + slack))))  # chords span 1.5 steps
    runs, distances = _runs_near(land, region, setbacks, slack)
    distances = distances * (1 + 2 * slack) + region.sliver
    # A sparse sample goes first: with a wide setback it leaves little for the rest to do.
    waves = (np.arange(len(runs)) % np.array([[16], [256]]) > 0).sum(axis=0)
    for wave in members_of(waves * (len(runs) > MANY_RUNS), 3):
        rows, hit = shapely.STRtree(land).query(runs[wave], "dwithin", distances[wave])
        used, rows = np.unique(wave[rows], return_inverse=True)
        widened = progress.call(shapely.buffer, runs[used], distances[used], quad_segs=steps)
        land = _without(land, hit, widened[rows], region)
    polygons = region.parts[region.is_area]
    hit, rows = shapely.STRtree(polygons).query(land)
    used, rows = np.unique(rows, return_inverse=True)
    return _without(land, hit, progress.call(dilated, polygons[used], region.sliver)[rows], region)


def _without(land: Shapes, hit: Indices, cuts: Shapes, region: Region) -> Shapes:
    def cut(rows: range) -> None:
        for row in rows:
            if len(own[row]):
                left[row] = shapely.difference(land[row], shapely.union_all(cuts[own[row]]))

    left, own = land.copy(), members_of(hit, len(land))
    for start in range(0, len(land), 100):
        region.progress.call(cut, range(len(land))[start : start + 100])
    return areas(left)


def _runs_near(
    land: Shapes, region: Region, setbacks: Floats, slack: float
) -> tuple[Shapes, Floats]:
    """The region's edges near the land, as lines that GEOS buffers truly, with their setbacks."""
    pad, boxes = setbacks[region.part_of(region.leaf_start)], region.leaves
    room = 2 * pad
    windows = shapely.box(
        boxes.west - room, boxes.south - room, boxes.east + room, boxes.north + room
    )
    leaves = np.unique(shapely.STRtree(land).query(windows)[0])
    leaves = leaves[pad[leaves] > region.sliver]
    if not len(leaves):
        return np.empty(0, object), np.empty(0)
    sizes, pad = region.leaf_size[leaves] + 1, pad[leaves]
    lines = shapely.linestrings(
        as_xy(region.vertices[ranges(region.leaf_start[leaves], sizes)]),
        indices=np.repeat(np.arange(len(leaves)), sizes),
    )
    simple = shapely.simplify(lines, pad * slack / 2, preserve_topology=False)
    xy, line = shapely.get_coordinates(
        np.where(shapely.is_empty(simple), lines, simple), return_index=True
    )
    path, edges = as_complex(xy), np.flatnonzero(line[1:] == line[:-1])
    bend = np.abs(offset_to_segment(path[edges], path[edges - 1], path[edges + 1]))
    first, last = np.diff(edges, prepend=-2) > 1, np.diff(edges, append=len(path) + 1) > 1
    closes = last & (path[edges + 1] == path[np.searchsorted(line, line[edges])])
    begins = np.flatnonzero(first | closes | (bend < SMOOTHED_BY_GEOS * pad[line[edges]]))
    sizes = np.diff(begins, append=len(edges)) + 1
    owners = np.repeat(np.arange(len(begins)), sizes)
    runs = shapely.linestrings(xy[ranges(edges[begins], sizes)], indices=owners)
    dots = shapely.length(runs) == 0
    runs[dots] = shapely.points(xy[edges[begins[dots]]])
    return runs, pad[line[edges[begins]]]
