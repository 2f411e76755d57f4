"""Gives a site its candidate type, by counting its demand and protected contacts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Pairs,
    Places,
    Table,
    cross,
    dot,
    run_argmin,
    run_starts,
    square,
    unit,
)
from ..geometry.region import Region
from ..geometry.tolerances import (
    SAME_PLACE,
    TIE,
    TINY,
)
from ..model.problem import Measurements, Problem

NO_TYPE = 8  # sorts after every type


@dataclass(frozen=True)
class Sites(Table):
    place: Places
    type: Indices
    reach: Floats
    clearance: Floats
    margin: Floats
    lawful: Mask


def tie_slack(distance: Floats, noise: float) -> Floats:
    """Distances that differ by less than this are equal."""
    return 4 * noise + TIE * distance


def same_place(distance: Floats, noise: float) -> Floats:
    """Points this close, found by different equations from this far away, are one point."""
    return 256 * noise + SAME_PLACE * distance


def classify(
    problem: Problem,
    places: Places,
    demand_contacts: int = 0,
    isolated: bool = True,
    nearby: Pairs | None = None,
) -> Sites:
    """Types 1, 2, 3 and 5. Sites from the Voronoi diagram come with their `demand_contacts`.

    `nearby` pairs each site with all the edges that may be nearest. It spares a search of the
    tree, which inside a round hole would visit every edge.
    """
    nearest = None if nearby is None else problem.region.nearest_among(places, *nearby)
    at = problem.measure(places, nearest)
    slack = tie_slack(at.reach + at.clearance, problem.noise)
    pulls = np.full(len(places), demand_contacts)
    if not demand_contacts:
        owners = problem.demand.corners_beyond(places, at.reach - slack)[0]
        pulls = np.bincount(owners, minlength=len(places))
    pushes, breakpoint, chord = _protected_contacts(problem, at, slack, nearby)
    paired = (pulls >= 2) & (pushes >= 2)
    if isolated:
        rows = np.flatnonzero((pulls == 2) & (pushes == 2) & (chord != 0))
        paired[rows] = ~_mirrored(problem, at[rows], chord[rows], slack[rows])
    separated, overlapping = at.clearance > at.reach + slack, at.reach > at.clearance + slack
    fits = {
        1: separated & (pushes >= 3),
        2: paired,
        3: separated & (pushes >= 2) & breakpoint,
        5: overlapping & (pulls >= 3),
    }
    types = np.select(list(fits.values()), list(fits), NO_TYPE)
    return Sites(places, types, at.reach, at.clearance, at.margin, problem.lawful(at))


def facility_type(problem: Problem, site: complex) -> int:
    """Types 4, 6 and 7 prove a site optimal, so only the facility needs testing for them."""
    place = np.array([site])
    found = int(classify(problem, place, isolated=False).type[0])
    if found < 4:
        return found
    at = problem.measure(place)
    slack = tie_slack(at.reach + at.clearance, problem.noise)
    near = float(same_place(at.reach + at.clearance, problem.noise)[0])
    pulls = problem.demand.corners[problem.demand.corners_beyond(place, at.reach - slack)[1]] - site
    if at.clearance[0] <= slack[0]:
        midway = len(pulls) == 2 and abs(pulls.sum()) <= near
        return 5 if found == 5 else 7 if midway else 0
    pushes = _touching(problem.region, at, slack)[2]
    if at.clearance[0] > at.reach[0] + slack[0] and _on_a_chord(pulls[0], pushes, near):
        return 4
    return 5 if found == 5 else 6 if _on_a_chord(pushes[0], pulls, near) else 0


def _mirrored(problem: Problem, at: Measurements, chords: Places, slack: Floats) -> Mask:
    """Whether two edges share their bisector with the two demand contacts.

    Every site along it is then of type 2, and a mere seam in an edge must not single one out.
    """
    owner, corner, _ = problem.demand.corners_beyond(at.place, at.reach - slack)
    across = problem.demand.corners[corner] - at.far[owner]
    near = same_place(at.reach + at.clearance, problem.noise)[owner]
    askew = np.abs(cross(unit(chords[owner]), across)) > near
    return np.bincount(owner[askew], minlength=len(at)) == 0


def _on_a_chord(point: complex, ends: Places, near: float) -> bool:
    """Whether the point is strictly between the first of the ends and the end farthest from it."""
    start, end = ends[0], ends[np.abs(ends - ends[0]).argmax()]
    length = abs(end - start)
    if length <= near:
        return False
    along = (point - start) * length / (end - start)
    return bool(abs(along.imag) <= near < along.real < length - near)


def _touching(
    region: Region, at: Measurements, slack: Floats, nearby: Pairs | None = None
) -> tuple[Indices, Indices, Places]:
    """(site, edge, offset) for the edges that touch the clear circle of a site in the open."""
    radii = np.where(at.clearance > slack, at.clearance + slack, np.nan)
    owner, edges = nearby or region.edges_within(at.place, radii)[:2]
    offsets = region.offsets(at.place[owner], edges)
    near = square(offsets) <= radii[owner] ** 2
    owner, edges, offsets = owner[near], edges[near], offsets[near]
    place, (start, end) = at.place[owner], region.ends(edges)
    # A vertex just beside a contact ties with it to second order, but its other edge comes nearer.
    at_end, at_start = offsets == end - place, offsets == start - place
    ahead = region.ends(region.following(edges))[1] - end
    behind = region.ends(region.preceding(edges))[0] - start
    onward = at_end * ahead + at_start * behind  # at a line's tip, one of the two is nothing
    nearer = -dot(offsets, unit(onward)) * (onward != 0) > same_place(np.abs(offsets), region.noise)
    real = ~((at_end | at_start) & nearer)
    return owner[real], edges[real], offsets[real]


def _protected_contacts(
    problem: Problem, at: Measurements, slack: Floats, nearby: Pairs | None
) -> tuple[Indices, Mask, Places]:
    """Per site: its distinct contacts (up to 3), whether one is a breakpoint, and the chord
    between the first two if both lie along straight boundaries, else 0."""
    counts, breakpoint = np.ones(len(at), int), np.zeros(len(at), bool)
    chord = np.zeros(len(at), complex)
    owner, edges, offsets = _touching(problem.region, at, slack, nearby)
    if not len(owner):
        return counts, breakpoint, chord
    near = same_place(np.abs(offsets), problem.noise)
    starts = run_starts(owner)
    run = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(owner)))
    from_first = np.abs(offsets - offsets[starts][run])
    farthest = offsets[run_argmin(-from_first, owner)]
    from_second = np.abs(offsets - farthest[run])
    chord[owner[starts]] = farthest - offsets[starts]
    second, third = from_first > near, np.minimum(from_first, from_second) > near
    counts[owner[starts]] += np.logical_or.reduceat(second, starts)
    counts[owner[starts]] += np.logical_or.reduceat(third, starts)

    # A breakpoint: from the contact, the boundary runs along the tangent one way but not the
    # other. A vertex that merely cuts a straight boundary, or a seam, runs both ways.
    tangent = 1j * unit(offsets)
    contact = at.place[owner] + offsets
    start, end = problem.region.ends(edges)
    length = np.abs(end - start)
    turn = near / np.abs(offsets) + 4 * problem.noise / np.maximum(length, TINY)
    flat = np.abs(cross(tangent, unit(end - start))) <= turn
    ahead = np.stack([dot(start - contact, tangent), dot(end - contact, tangent)])
    forward, backward = flat & (ahead.max(axis=0) > near), flat & (ahead.min(axis=0) < -near)
    for side in (~second, second):
        ways = [np.logical_or.reduceat(way & side, starts) for way in (forward, backward)]
        breakpoint[owner[starts]] |= ways[0] != ways[1]
        chord[owner[starts]] *= ways[0] & ways[1]
    return counts, breakpoint, chord
