"""Overlays land with the buffer of a region, so that what is left keeps the distance truly.

GEOS's buffer of a whole shape will not do: it smooths away bends of up to 1% of the distance,
and can turn a narrow hole inside out. So the outlines near the land are cut into short, open *runs*
without such bends, and only those are buffered.

The cut errs on the safe side, by at most 0.1% of a distance and at most the accuracy asked for.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..progress import Progress
from .arrays import (
    Floats,
    Indices,
    Shapes,
    as_complex,
    as_xy,
    offset_to_segment,
    ranges,
    run_lengths,
)
from .bounds import OUTWARD
from .overlay import Pieces, dissolved, intersect, pieces_of, subtract, tiled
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


def cut_by_distance(
    land: Pieces, region: Region, distances: Floats, accuracy: float, *, keep_near: bool
) -> Pieces:
    """The land within the distance of some part of the region, or else beyond that of every part.

    `distances` has one for each part, and `accuracy` is a length.
    """
    cut = _keep_near if keep_near else _keep_away
    if not _is_ragged(land, region, distances):
        return cut(land, region, distances, accuracy)
    # A plain frame is cut in place of the land, which then meets only what is left of the frame.
    frame = _frame(land, float(np.median(distances)), region.progress)
    left = cut(frame, region, distances, accuracy)
    return intersect(land, left.shape, region.progress)


@dataclass(frozen=True)
class _Features:
    """The parts of a region that are near some land, ready to be buffered."""

    polygons: Shapes
    polygon_distances: Floats
    runs: Shapes  # of the polygons' outlines, and of the lines and points
    run_distances: Floats
    slack: float  # the share of a distance by which the chords of an arc may fall short of it


def _keep_near(land: Pieces, region: Region, distances: Floats, accuracy: float) -> Pieces:
    near = _features_near(land, region, distances, accuracy)
    if near is None:
        return land[:0]
    # Chords lie inside their arc, which is the safe side. Only the simplification needs room.
    widths = near.run_distances * (1 - near.slack / 4)
    buffers = _buffers(near.runs, widths, near.slack, land, region.progress)
    return intersect(land, np.append(near.polygons, buffers), region.progress)


def _keep_away(land: Pieces, region: Region, distances: Floats, accuracy: float) -> Pieces:
    near = _features_near(land, region, distances, accuracy)
    if near is None:
        return land
    progress = region.progress
    # Wider by the slack for the chords, and by a quarter of it for the simplification.
    widths = near.run_distances * (1 + 1.25 * near.slack) + region.sliver
    # With a buffer round it, a polygon needs no dilating to close the cracks beside it.
    is_bare = near.polygon_distances <= region.sliver
    land = subtract(land, progress.call(dilated, near.polygons[is_bare], region.sliver), progress)
    for wave in _waves(len(near.runs)):
        buffers = _buffers(near.runs[wave], widths[wave], near.slack, land, progress)
        land = subtract(land, buffers, progress)
    return subtract(land, near.polygons[~is_bare], progress)


def _waves(count: int) -> list[Indices]:
    """The order in which to cut by so many runs. Of many, a sparse sample goes first: with a wide
    setback it leaves little for the rest to do."""
    rows = np.arange(count)
    if count <= MANY_RUNS:
        return [rows]
    is_first = rows % 256 == 0
    is_early = rows % 16 == 0
    return [rows[is_first], rows[is_early & ~is_first], rows[~is_early]]


def _buffers(
    runs: Shapes, widths: Floats, slack: float, land: Pieces, progress: Progress
) -> Shapes:
    """The buffers of those runs that come within their width of the land."""
    tiles = land.shape if len(runs) < MANY_RUNS else tiled(land.shape, progress)
    hits, _ = shapely.STRtree(tiles).query(runs, "dwithin", widths)
    batches = np.array_split(np.unique(hits), len(hits) // MANY_RUNS + 1)
    # The steps in a quarter circle. One of GEOS's chords can span 1.5 of them.
    steps = int(np.ceil(0.375 * np.pi / np.arccos(1 / (1 + slack))))

    def buffer(rows: Indices) -> Shapes:
        return shapely.buffer(runs[rows], widths[rows], quad_segs=steps)

    return np.concatenate(progress.map(buffer, batches))


def _features_near(
    land: Pieces, region: Region, distances: Floats, accuracy: float
) -> _Features | None:
    """None if no part comes within its distance of the land."""
    progress = region.progress
    grown_bounds = np.array(region.part_bounds) + distances * OUTWARD[:, None] * 1.01
    hits, _ = shapely.STRtree(land.shape).query(shapely.box(*grown_bounds))
    parts = np.unique(hits)
    if not len(parts):
        return None
    # Borders that polygons share need no buffer, so those of one distance are merged first.
    values, group = np.unique(distances[parts], return_inverse=True)
    valid = progress.call(shapely.make_valid, region.parts[parts])
    merged = dissolved(pieces_of(valid, group), progress)
    thin = np.flatnonzero(shapely.area(valid) == 0)
    outlines = Region(np.append(merged.shape, valid[thin]), progress)
    distances = values[np.append(merged.owner, group[thin])][outlines.part_source]
    slack = float(np.clip(accuracy / 4 / (distances.max() or 1), SEARCHED, 0.7 * ADVISED))
    lines, line_distances = _leaves_near(land.shape, outlines, distances, region.sliver)
    runs, line_of_run = _cut_into_runs(lines, line_distances, slack / 4)
    return _Features(merged.shape, values[merged.owner], runs, line_distances[line_of_run], slack)


def _leaves_near(
    land: Shapes, region: Region, distances: Floats, least: float
) -> tuple[Shapes, Floats]:
    """The region's leaves near the land as lines, with their distances if those exceed `least`."""
    widths = distances[region.part_of(region.leaf_start)]
    hits, _ = shapely.STRtree(land).query(_windows(region, 2 * widths))
    leaves = np.unique(hits)
    leaves = leaves[widths[leaves] > least]
    if not len(leaves):
        return np.empty(0, object), np.empty(0)
    sizes = region.leaf_size[leaves] + 1
    xy = as_xy(region.vertices[ranges(region.leaf_start[leaves], sizes)])
    lines = shapely.linestrings(xy, indices=np.repeat(np.arange(len(leaves)), sizes))
    return lines, widths[leaves]


def _cut_into_runs(lines: Shapes, distances: Floats, slack: float) -> tuple[Shapes, Indices]:
    """Runs that GEOS buffers truly, and the line that each is from.

    The lines are simplified by less than the share `slack` of their distances. Then they are cut
    at each bend that GEOS would smooth away, and before an edge that would close a ring.
    """
    if not len(lines):
        return lines, np.empty(0, int)
    simple = shapely.simplify(lines, distances * slack / 2, preserve_topology=False)
    simple = np.where(shapely.is_empty(simple), lines, simple)
    xy, line = shapely.get_coordinates(simple, return_index=True)
    path = as_complex(xy)
    edges = np.flatnonzero(line[1:] == line[:-1])

    is_first = np.diff(edges, prepend=-2) > 1
    is_last = np.diff(edges, append=len(path) + 1) > 1
    line_start = path[np.searchsorted(line, line[edges])]
    closes_a_ring = is_last & (path[edges + 1] == line_start)
    bend = np.abs(offset_to_segment(path[edges], path[edges - 1], path[edges + 1]))
    would_be_smoothed = bend < SMOOTHED_BY_GEOS * distances[line[edges]]
    starts = np.flatnonzero(is_first | closes_a_ring | would_be_smoothed)

    first_vertex = edges[starts]
    sizes = run_lengths(starts, len(edges)) + 1
    owners = np.repeat(np.arange(len(starts)), sizes)
    runs = shapely.linestrings(xy[ranges(first_vertex, sizes)], indices=owners)
    is_point = shapely.length(runs) == 0
    runs[is_point] = shapely.points(xy[first_vertex[is_point]])
    return runs, line[first_vertex]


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
    blocks = np.unique(np.hstack([first, past]), axis=0)
    boxes = shapely.box(*(side * blocks).T)
    return pieces_of(np.array([progress.call(shapely.union_all, boxes)]))


def _windows(region: Region, room: Floats) -> Shapes:
    """A box round each of the region's leaves, with this room on every side."""
    boxes = region.leaves
    return shapely.box(boxes.west - room, boxes.south - room, boxes.east + room, boxes.north + room)
