"""Which protected vertices and edges are *live* in a cell: they may be nearest somewhere in it.

For a protected point y and any other point s, |x − s|² − |x − y|² is affine in x. Its least over an
edge or a box of such s is concave, and so least at a corner of the cell. So if y is nearer than the
edge at every corner, it is nearer throughout the cell, and the edge is not live.

Here `corners` has a row for each cell, and `cells` and `edges` are pairs that are sorted by cell.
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
    run_numbers,
    run_starts,
    square,
    unit,
)
from ..geometry.boxtree import Boxes, Crowding, Nearby, joined_pairs
from ..geometry.region import Region
from ..geometry.tangency import THROUGH_VERTEX, TOUCHING_EDGE
from ..geometry.tolerances import PROVED, TINY
from .classify import same_place, tie_slack


@dataclass(frozen=True)
class Live(Table):
    """`tangency.Conditions` that a clear circle centred in `cell` may meet, by cell and kind."""

    cell: Indices
    kind: Indices
    point: Places
    normal: Places


def first_lists(
    protected: Region, corners: Places, contact: Places, most: Floats, noise: float
) -> Nearby:
    """The edges in the boxes that may be live against each cell's protected `contact`, unless the
    cell meets more than `most` boxes."""
    limits = _tie_limits(corners, contact, noise)
    crowding = Crowding(len(corners), most)

    def may_be_live(cells: Indices, boxes: Boxes) -> Mask:
        kept = np.zeros(len(cells), bool)
        for corner, limit in zip(corners.T, limits, strict=True):
            kept |= boxes.distance_squared(corner[cells]) <= limit[cells]
        return crowding.drop_crowded(cells, kept)

    cells, edges = joined_pairs(protected.search(len(corners), may_be_live))
    return Nearby(cells, edges, crowding.is_crowded)


def thin_lists(
    protected: Region, corners: Places, cells: Indices, edges: Indices, noise: float
) -> tuple[Mask, Places]:
    """Which pairs stay live, and the protected point nearest to each cell's centre, against which
    they were tested. Every cell must have a pair."""
    centres = corners.mean(axis=1)
    start, end = protected.ends(edges)
    along = end - start
    inverse_along = along.conj() / np.maximum(square(along), TINY)

    def offsets_from(places: Places) -> Places:
        away = places[cells] - start
        return np.clip((away * inverse_along).real, 0, 1) * along - away

    from_centre = offsets_from(centres)
    contact = centres + from_centre[run_argmin(square(from_centre), cells)]
    is_live = np.zeros(len(cells), bool)
    for corner, limit in zip(corners.T, _tie_limits(corners, contact, noise), strict=True):
        protected.progress.tick()
        is_live |= square(offsets_from(corner)) <= limit[cells]
    return is_live, contact


def live_conditions(
    protected: Region,
    corners: Places,
    contact: Places,
    cells: Indices,
    edges: Indices,
    noise: float,
) -> Live:
    """The distinct vertices, and sides of edges, among the live edges that face each cell."""
    start, end = protected.ends(edges)
    length = np.abs(end - start)
    to_corners = corners[cells].T - start  # a row for each of the cell's corners
    local = to_corners * unit(end - start).conj()  # with the edge along the x axis
    near = same_place(np.abs(local[0]), noise)

    # Every vertex starts an edge, and is nearest only behind both edges that meet in it.
    before_start, _ = protected.ends(protected.preceding(edges))
    back = before_start - start
    is_behind_own = (length == 0) | (local.real.min(axis=0) <= near)
    is_behind_last = (back == 0) | (dot(to_corners, unit(back)).min(axis=0) <= near)
    may_tie = (square(to_corners) <= _tie_limits(corners, contact, noise)[:, cells]).any(axis=0)
    has_vertex = is_behind_own & is_behind_last & may_tie

    is_beside = (local.real.max(axis=0) >= -near) & (local.real.min(axis=0) <= length + near)
    is_beside &= length > 0
    has_left = is_beside & (local.imag.max(axis=0) > 0)
    has_right = is_beside & (local.imag.min(axis=0) < 0)

    def conditions(chosen: Mask, kind: int, point: Places, normal: Places) -> Live:
        return Live(cells, np.full(len(cells), kind), point, normal)[chosen]

    live = conditions(has_vertex, THROUGH_VERTEX, start, np.ones_like(start)).join(
        conditions(has_left, TOUCHING_EDGE, start, 1j * (end - start)),
        conditions(has_right, TOUCHING_EDGE, end, 1j * (start - end)),
    )
    live = live[np.lexsort((live.normal, live.point, live.kind, live.cell))]
    is_repeat = np.zeros(len(live), bool)
    is_repeat[1:] = (np.diff(live.cell) == 0) & (np.diff(live.kind) == 0)
    is_repeat[1:] &= (np.diff(live.point) == 0) & (np.diff(live.normal) == 0)
    return live[~is_repeat]


def all_in_line(live: Live, count: int, noise: float) -> Mask:
    """Which of `count` cells have all their conditions along one straight line, as the ends of a
    row of streets are.

    A clear circle meets a line at most twice, and only once if it touches an edge there. So there
    is no third contact and no breakpoint, however many conditions stay live.
    """
    is_in_line = np.zeros(count, bool)
    if not len(live):
        return is_in_line
    starts = run_starts(live.cell)
    run = run_numbers(starts, len(live))
    # The ends of each vertex or edge, from the first point of its cell.
    start = live.point - live.point[starts][run]
    end = np.where(live.kind == TOUCHING_EDGE, start - 1j * live.normal, start)
    farther_end = np.where(np.abs(end) > np.abs(start), end, start)
    heading = unit(farther_end[run_argmin(-np.abs(farther_end), run)])[run]
    off_line = np.maximum(np.abs(cross(heading, start)), np.abs(cross(heading, end)))
    is_in_line[live.cell[starts]] = np.maximum.reduceat(off_line, starts) <= 2 * noise
    return is_in_line


def sees_one_smooth_run(
    protected: Region, corners: Places, cells: Indices, edges: Indices, noise: float
) -> Mask:
    """Which cells' live edges are one run that cannot give three contacts, nor a breakpoint.

    That is a run which bulges towards the cell, or curves round it with every edge's centre of
    curvature beyond the cell. Without this test, a finely drawn arc would cost a cell for every
    pair of its edges.
    """
    starts = run_starts(cells)
    following = protected.following(edges)
    keys = cells * len(protected.vertices)  # plus an edge, this is one number for a pair
    ends_a_run = ~np.isin(keys + following, keys + edges) | (following == edges)
    is_one_run = np.add.reduceat(ends_a_run, starts) == 1
    if not is_one_run.any():
        return is_one_run

    start, end = protected.ends(edges)
    before_start, _ = protected.ends(protected.preceding(edges))
    _, after_end = protected.ends(following)
    along = end - start
    onward = after_end - end
    heights = cross(unit(along), corners[cells].T - start)  # of the cell's corners over the edge
    side = np.sign(heights[0])
    # The angles by which the boundary turns towards the cell.
    turn_at_end = side * np.angle(onward * along.conj())
    turn_at_start = side * np.angle(along * (start - before_start).conj())
    angle_slack = 2 * noise / np.maximum(np.minimum(np.abs(along), np.abs(onward)), TINY)
    # The angle bisectors at an edge's ends close in by this much for each unit of height.
    closing = np.tan(np.maximum(turn_at_end, 0) / 2) + np.tan(np.maximum(turn_at_start, 0) / 2)
    is_short_of_focus = np.abs(heights).max(axis=0) * closing < np.abs(along) * (1 - PROVED)

    def for_all_edges(condition: Mask) -> Mask:
        return np.logical_and.reduceat(condition, starts)

    is_on_one_side = for_all_edges((heights * side[starts][cells] > 0).all(axis=0))
    total_turn = np.add.reduceat(np.where(ends_a_run, 0, np.abs(turn_at_end)), starts)
    is_smooth = is_one_run & (total_turn < np.pi / 2) & for_all_edges(along != 0)
    bulges = for_all_edges(ends_a_run | (turn_at_end <= angle_slack))
    curves_round = for_all_edges((ends_a_run | (turn_at_end > 0)) & is_short_of_focus)
    return is_smooth & is_on_one_side & (bulges | curves_round)


def _tie_limits(corners: Places, contact: Places, noise: float) -> Floats:
    """The squared distance from a cell's corner beyond which nothing ties with its contact. There
    is a row for each corner, and a column for each cell."""
    distance = np.abs(corners - contact[:, None]).T
    return (distance + tie_slack(distance, noise)) ** 2
