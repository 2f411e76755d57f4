"""Overlays land with the buffer of a region, so that what is left keeps the distance truly.

GEOS's buffer of a whole shape will not do: it smooths away bends of up to 1% of the distance,
and can turn a narrow hole inside out. So only short, open runs without such bends are buffered.
"""

from __future__ import annotations

import numpy as np
import shapely

from ..progress import Progress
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
from .overlay import Pieces, dissolved, overlay, pieces_of, tiled
from .region import Region
from .shapes import dilated
from .tolerances import ADVISED, SEARCHED

SMOOTHED_BY_GEOS = 0.011  # just over the share of the distance that it ignores
MANY_RUNS = 2000  # from which a first cut by a sample pays
# Land is ragged if over MANY_WINDOWS stretches of the region each meet RAGGED_VERTICES of it.
MANY_WINDOWS = 300
RAGGED_VERTICES = 15_000
PIECE_OVERHEAD = 500  # vertices, which cost as much as testing one more piece
SAMPLED_WINDOWS = 256
FRAME_SQUARES = 32  # across the land, at most
FRAME_ROOM = 0.01  # of a square, so that no edge of the frame lies on one of the land


def buffered(
    land: Pieces, region: Region, distances: Floats, accuracy: float, inside: bool
) -> Pieces:
    """The land within the distances of the region's parts, or else beyond them all.

    The cut errs on the safe side, by at most 0.1% of a distance and at most `accuracy`.
    """
    if not _is_ragged(land, region, distances):
        return _cut(land, region, distances, accuracy, inside)
    # A plain frame is cut in place of the land, which then meets only what is left of the frame.
    frame = _frame(land, float(np.median(distances)), region.progress)
    lawful = _cut(frame, region, distances, accuracy, inside)
    return overlay(land, lawful.shape, True, region.progress)


def _is_ragged(land: Pieces, region: Region, distances: Floats) -> bool:
    """Whether many buffers would each meet many vertices of the land, as a raster's outline has."""
    widths = distances[region.part_of(region.leaf_start)]
    windows = _windows(region, widths)[widths > region.sliver]  # the others need no buffer
    step = len(windows) // SAMPLED_WINDOWS + 1
    sampled, met = shapely.STRtree(land.shape).query(windows[::step])
    hits = len(np.unique(sampled))
    vertices_met = (shapely.get_num_coordinates(land.shape[met]) + PIECE_OVERHEAD).sum()
    return hits * step > MANY_WINDOWS and vertices_met > RAGGED_VERTICES * hits


def _frame(land: Pieces, distance: float, progress: Progress) -> Pieces:
    """The squares of a coarse grid that hold the land. None is narrower than the distance."""
    bounds = shapely.bounds(land.shape)
    side = max(distance, np.ptp(bounds.reshape(-1, 2), axis=0).max() / FRAME_SQUARES)
    first = np.floor(bounds[:, :2] / side - FRAME_ROOM)
    past = np.ceil(bounds[:, 2:] / side + FRAME_ROOM)
    boxes = shapely.box(*(side * np.unique(np.hstack([first, past]), axis=0)).T)
    return pieces_of(np.array([progress.call(shapely.union_all, boxes)]))


def _windows(region: Region, room: Floats) -> Shapes:
    """A box round each of the region's leaves of a few edges."""
    boxes = region.leaves
    return shapely.box(boxes.west - room, boxes.south - room, boxes.east + room, boxes.north + room)


def _cut(land: Pieces, region: Region, distances: Floats, accuracy: float, inside: bool) -> Pieces:
    progress, tree = region.progress, shapely.STRtree(land.shape)
    room = distances * np.array([[-1], [-1], [1], [1]]) * 1.01
    near = np.unique(tree.query(shapely.box(*(np.array(region.part_bounds) + room)))[0])
    if not len(near):
        return land[: 0 if inside else None]
    # Borders that polygons share need no buffer, so those of one distance are merged first.
    values, owners = np.unique(distances[near], return_inverse=True)
    valid = progress.call(shapely.make_valid, region.parts[near])
    merged = dissolved(pieces_of(valid, owners), progress)
    thin = np.flatnonzero(shapely.area(valid) == 0)
    outlines = Region(np.append(merged.shape, valid[thin]), progress)
    distances = values[np.append(merged.owner, owners[thin])][outlines.part_source]
    # A run gives way by a slack for the chords of its arcs, and a little for its simplification.
    slack = float(np.clip(accuracy / 4 / (distances.max() or 1), SEARCHED, 0.7 * ADVISED))
    steps = int(np.ceil(0.375 * np.pi / np.arccos(1 / (1 + slack))))  # chords span 1.5 steps
    runs, widths = _runs_near(land.shape, outlines, distances, slack / 4, region.sliver)
    widths = widths * (1 - slack / 4) if inside else widths * (1 + 1.25 * slack) + region.sliver

    def buffers(rows: Indices, around: Pieces) -> Shapes:
        tiles = around.shape if len(rows) < MANY_RUNS else tiled(around.shape, progress)
        hits = shapely.STRtree(tiles).query(runs[rows], "dwithin", widths[rows])[0]
        batches = np.array_split(rows[np.unique(hits)], len(hits) // MANY_RUNS + 1)
        return np.concatenate(
            progress.map(lambda b: shapely.buffer(runs[b], widths[b], quad_segs=steps), batches)
        )

    if inside:
        return overlay(
            land, np.append(merged.shape, buffers(np.arange(len(runs)), land)), True, progress
        )
    # With a buffer round it, a polygon needs no dilating to close the cracks beside it.
    bare, polygons = values[merged.owner] <= region.sliver, merged.shape.copy()
    polygons[bare] = progress.call(dilated, polygons[bare], region.sliver)
    land = overlay(land, polygons[bare], False, progress)
    # A sparse sample goes first: with a wide setback it leaves little for the rest to do.
    waves = (np.arange(len(runs)) % np.array([[16], [256]]) > 0).sum(axis=0)
    for wave in members_of(waves * (len(runs) > MANY_RUNS), 3):
        land = overlay(land, buffers(wave, land), False, progress)
    return overlay(land, polygons[~bare], False, progress)


def _runs_near(
    land: Shapes, region: Region, setbacks: Floats, slack: float, least: float
) -> tuple[Shapes, Floats]:
    """The region's edges near the land, as lines that GEOS buffers truly, with their setbacks."""
    pad = setbacks[region.part_of(region.leaf_start)]
    leaves = np.unique(shapely.STRtree(land).query(_windows(region, 2 * pad))[0])
    leaves = leaves[pad[leaves] > least]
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
