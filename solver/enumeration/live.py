"""Which vertices and edges can be nearest somewhere in a cell.

For a protected point y and any other part s of the boundary, d²(x, s) − |x − y|² is concave in
x. So if y is nearer than s at every corner of a cell, it is nearer throughout the cell.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    Table,
    cross,
    dot,
    run_argmin,
    run_starts,
    square,
    unit,
)
from ..geometry.boxtree import Boxes, Crowding
from ..geometry.region import Region
from ..geometry.tangency import THROUGH_VERTEX, TOUCHING_EDGE
from ..geometry.tolerances import (
    PROVED,
    TINY,
)
from .classify import same_place, tie_slack


@dataclass(frozen=True)
class Live(Table):
    """Conditions that a clear circle centred in `cell` may meet, sorted by cell and kind."""

    cell: Indices
    edge: Indices
    kind: Indices
    point: Places
    normal: Places


def _rival(corners: Places, contact: Places, noise: float) -> Floats:
    """Per corner, the squared distance beyond which nothing can tie with the contact."""
    distance = np.abs(corners - contact[:, None]).T
    return (distance + tie_slack(distance, noise)) ** 2


def first_lists(
    region: Region, corners: Places, contact: Places, most: Floats, noise: float
) -> tuple[Indices, Indices, Mask]:
    """(cell, edge) pairs from the tree, and the cells that meet over `most` boxes and get none."""
    rival, crowded = _rival(corners, contact, noise), Crowding(len(corners), most)

    def keep(cells: Indices, boxes: Boxes) -> Mask:
        kept = np.zeros(len(cells), bool)
        for corner, limit in zip(corners.T, rival, strict=True):
            kept |= boxes.distance_squared(corner[cells]) <= limit[cells]
        return crowded.drop_crowded(cells, kept)

    pairs = [np.empty((2, 0), int), *map(np.stack, region.search(len(corners), keep))]
    cells, edges = np.concatenate(pairs, axis=1)
    return cells, edges, crowded.is_crowded


def thin_lists(
    region: Region, corners: Places, cells: Indices, edges: Indices, noise: float
) -> tuple[Mask, Places]:
    """Which pairs stay live, and each cell's nearest protected point. Every cell has a pair."""
    centres = corners.mean(axis=1)
    start, end = region.ends(edges)
    along = end - start
    inverse = along.conj() / np.maximum(square(along), TINY)

    def offsets(places: Places) -> Places:
        away = places[cells] - start
        return np.clip((away * inverse).real, 0, 1) * along - away

    from_centre = offsets(centres)
    contact = centres + from_centre[run_argmin(square(from_centre), cells)]
    kept = np.zeros(len(cells), bool)
    for corner, limit in zip(corners.T, _rival(corners, contact, noise), strict=True):
        region.progress.tick()
        kept |= square(offsets(corner)) <= limit[cells]
    return kept, contact


def live_conditions(
    region: Region, corners: Places, contact: Places, cells: Indices, edges: Indices, noise: float
) -> Live:
    """The distinct vertices, and sides of edges, among live edges that face the cell."""
    start, end = region.ends(edges)
    heading, length = unit(end - start), np.abs(end - start)
    seen = corners[cells].T - start
    local = seen * heading.conj()
    near = same_place(np.abs(local[0]), noise)
    back = region.ends(region.preceding(edges))[0] - start
    # Every vertex starts an edge, and is nearest only behind both edges that meet in it.
    vertex = local.real.min(axis=0) <= near
    vertex |= length == 0
    vertex &= (dot(seen, unit(back)) * (back != 0)).min(axis=0) <= near
    vertex &= (square(seen) <= _rival(corners, contact, noise)[:, cells]).any(axis=0)
    facing = (local.real.max(axis=0) >= -near) & (local.real.min(axis=0) <= length + near)
    facing &= length > 0
    left, right = facing & (local.imag.max(axis=0) > 0), facing & (local.imag.min(axis=0) < 0)

    def rows(chosen: Mask, kind: int, point: Places, normal: Places) -> Live:
        return Live(cells, edges, np.full(len(cells), kind), point, normal)[chosen]

    live = rows(vertex, THROUGH_VERTEX, start, np.ones_like(start)).join(
        rows(left, TOUCHING_EDGE, start, 1j * (end - start)),
        rows(right, TOUCHING_EDGE, end, 1j * (start - end)),
    )
    live = live[np.lexsort((live.normal, live.point, live.kind, live.cell))]
    repeat = np.zeros(len(live), bool)
    repeat[1:] = (np.diff(live.cell) == 0) & (np.diff(live.kind) == 0)
    repeat[1:] &= (np.diff(live.point) == 0) & (np.diff(live.normal) == 0)
    return live[~repeat]


def all_in_line(live: Live, count: int, noise: float) -> Mask:
    """Cells whose conditions all lie along one straight line, as the ends of a row of streets do.

    A clear circle meets a line at most twice, and only once if it touches an edge there. So there
    is no third contact and no breakpoint, however many conditions stay live.
    """
    in_line = np.zeros(count, bool)
    if len(live):
        starts = run_starts(live.cell)
        run = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(live)))
        start = live.point - live.point[starts][run]
        end = start - 1j * live.normal * (live.kind == TOUCHING_EDGE)
        tips = np.where(np.abs(end) > np.abs(start), end, start)
        heading = unit(tips[run_argmin(-np.abs(tips), run)])[run]
        off = np.maximum(np.abs(cross(heading, start)), np.abs(cross(heading, end)))
        in_line[live.cell[starts]] = np.maximum.reduceat(off, starts) <= 2 * noise
    return in_line


def sees_one_smooth_run(
    region: Region, corners: Places, cells: Indices, edges: Indices, noise: float
) -> Mask:
    """Cells whose live edges are one run that cannot give three contacts, nor a breakpoint.

    That is a run which bulges towards the cell, or curves round it with every edge's centre of
    curvature beyond the cell. Without this test, a finely drawn arc would cost a cell for every
    pair of its edges.
    """
    starts = run_starts(cells)
    following = region.following(edges)
    keys = cells * len(region.vertices)
    open_end = ~np.isin(keys + following, keys + edges) | (following == edges)
    one_run = np.add.reduceat(open_end, starts) == 1
    if not one_run.any():
        return one_run

    start, end = region.ends(edges)
    along, onward = end - start, region.ends(following)[1] - end
    heights = cross(unit(along), corners[cells].T - start)
    side = np.sign(heights[0])
    towards = side * np.angle(onward * along.conj())
    backward = side * np.angle(along * (start - region.ends(region.preceding(edges))[0]).conj())
    blur = 2 * noise / np.maximum(np.minimum(np.abs(along), np.abs(onward)), TINY)
    # The angle bisectors at an edge's ends meet this far in front of it.
    spread = np.tan(np.maximum(towards, 0) / 2) + np.tan(np.maximum(backward, 0) / 2)
    short_of_focus = np.abs(heights).max(axis=0) * spread < np.abs(along) * (1 - PROVED)

    def throughout(condition: Mask) -> Mask:
        return np.logical_and.reduceat(condition, starts)

    one_side = throughout((heights * side[starts][cells] > 0).all(axis=0))
    gentle = np.add.reduceat(np.abs(towards) * ~open_end, starts) < np.pi / 2
    bulges = throughout(open_end | (towards <= blur))
    curves_round = throughout((open_end | (towards > 0)) & short_of_focus)
    return one_run & one_side & gentle & (bulges | curves_round) & throughout(along != 0)
