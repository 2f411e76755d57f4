"""Gives a site its candidate type, by counting its demand and protected contacts.

A contact is a distinct farthest demand point, or a distinct nearest protected point. The *clear
circle* is the circle round the site through the latter. With ties the counts are minimums, and a
site gets the lowest type that fits:

    type   demand   protected   condition
    1      1        3           r− > r+
    2      2        2
    3      1        2           r− > r+, and the clear circle touches an edge just at its end
    4      1        2           r− > r+, and the demand point is on the chord between the two
    5      3        1           r+ > r−
    6      2        1           the protected contact is on the chord between the two
    7      2        the site    the site is midway between the two, on protected land
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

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
    run_numbers,
    run_starts,
    square,
    unit,
)
from ..geometry.region import Region
from ..geometry.tolerances import SAME_PLACE, TIE, TINY
from ..model.problem import Measurements, Problem

UNTYPED_FACILITY = 0  # it is listed all the same
NO_TYPE = 8  # of a site that is no candidate; it sorts after every type


@dataclass(frozen=True)
class Sites(Table):
    place: Places
    type: Indices
    reach: Floats
    clearance: Floats
    margin: Floats
    lawful: Mask


class _Touches(NamedTuple):
    """Pairs of a site and an edge that touches its clear circle, sorted by site."""

    site: Indices
    edge: Indices
    offset: Places  # from the site to the contact


class _ProtectedContacts(NamedTuple):
    """For each site."""

    number: Indices  # of distinct contacts, counted up to 3
    has_breakpoint: Mask  # whether one of the first two is just at the end of a tangent edge
    chord: Places  # between the first two if both lie along straight boundaries, and otherwise 0


def tie_slack(distance: Floats, noise: float) -> Floats:
    """By how much two distances of about this length may differ and still be equal."""
    return 4 * noise + TIE * distance


def same_place(distance: Floats, noise: float) -> Floats:
    """How far apart two points may be and still be one, if different equations found them from
    contacts at this distance."""
    return 256 * noise + SAME_PLACE * distance


def classify(
    problem: Problem,
    places: Places,
    demand_contacts: int | None = None,
    nearby: Pairs | None = None,
    *,
    only_isolated: bool = True,
) -> Sites:
    """The places as sites of type 1, 2, 3 or 5, or of `NO_TYPE`.

    Sites from the Voronoi diagram come with their number of `demand_contacts`. `nearby` pairs each
    site with all the edges that may be nearest. That spares a search of the tree, which inside a
    round hole would visit every edge. With `only_isolated`, a site in the middle of a whole line of
    type 2 does not count as one.
    """
    nearest = None if nearby is None else problem.protected.nearest_among(places, *nearby)
    at = problem.measure(places, nearest)
    slack = tie_slack(at.reach + at.clearance, problem.noise)
    if demand_contacts is None:
        farthest = problem.demand.corners_beyond(places, at.reach - slack)
        pulls = np.bincount(farthest.rows, minlength=len(places))
    else:
        pulls = np.full(len(places), demand_contacts)
    pushes, has_breakpoint, chord = _protected_contacts(problem, at, slack, nearby)

    has_two_of_each = (pulls >= 2) & (pushes >= 2)
    if only_isolated:
        rows = np.flatnonzero((pulls == 2) & (pushes == 2) & (chord != 0))
        has_two_of_each[rows] = ~_share_a_bisector(problem, at[rows], chord[rows], slack[rows])
    is_separated = at.clearance > at.reach + slack
    is_overlapping = at.reach > at.clearance + slack
    fits = {
        1: is_separated & (pushes >= 3),
        2: has_two_of_each,
        3: is_separated & (pushes >= 2) & has_breakpoint,
        5: is_overlapping & (pulls >= 3),
    }
    types = np.select(list(fits.values()), list(fits), NO_TYPE)
    return Sites(places, types, at.reach, at.clearance, at.margin, problem.is_lawful(at))


def facility_type(problem: Problem, site: complex) -> int:
    """The type of an optimum. Types 4, 6 and 7 prove a site optimal, so no other can have them."""
    place = np.array([site])
    usual_type = int(classify(problem, place, only_isolated=False).type[0])
    if usual_type < 4:
        return usual_type
    at = problem.measure(place)
    if usual_type == 5:  # it has r+ > r−, and so cannot be of type 4 too
        return usual_type
    slack = tie_slack(at.reach + at.clearance, problem.noise)
    near = float(same_place(at.reach + at.clearance, problem.noise)[0])
    farthest = problem.demand.corners_beyond(place, at.reach - slack).items
    to_demand = problem.demand.corners[farthest] - site
    if at.clearance[0] <= slack[0]:
        is_midway = len(to_demand) == 2 and abs(to_demand.sum()) <= near
        return 7 if is_midway else UNTYPED_FACILITY
    to_protected = _touches(problem.protected, at, slack).offset
    if at.clearance[0] > at.reach[0] + slack[0] and _is_on_chord(to_demand[0], to_protected, near):
        return 4
    if _is_on_chord(to_protected[0], to_demand, near):
        return 6
    return UNTYPED_FACILITY


def _share_a_bisector(problem: Problem, at: Measurements, chords: Places, slack: Floats) -> Mask:
    """Whether each site's two straight boundaries have the same bisector as its demand contacts.

    Every site along it is then of type 2, and a mere seam in an edge must not single one out.
    """
    site, corner, _ = problem.demand.corners_beyond(at.place, at.reach - slack)
    demand_chord = problem.demand.corners[corner] - at.far[site]
    near = same_place(at.reach + at.clearance, problem.noise)[site]
    is_askew = np.abs(cross(unit(chords[site]), demand_chord)) > near
    return np.bincount(site[is_askew], minlength=len(at)) == 0


def _is_on_chord(point: complex, ends: Places, near: float) -> bool:
    """Whether the point is strictly between the first of the ends and the end farthest from it."""
    start = ends[0]
    end = ends[np.abs(ends - start).argmax()]
    length = abs(end - start)
    if length <= near:
        return False
    local = (point - start) * length / (end - start)  # with the chord along the x axis
    return bool(abs(local.imag) <= near and near < local.real < length - near)


def _touches(
    protected: Region, at: Measurements, slack: Floats, nearby: Pairs | None = None
) -> _Touches:
    """The edges that touch the sites' clear circles. A site on protected land has none."""
    radii = np.where(at.clearance > slack, at.clearance + slack, np.nan)
    if nearby is None:
        site, edges, _ = protected.edges_within(at.place, radii)
    else:
        site, edges = nearby
    offsets = protected.offsets(at.place[site], edges)
    is_near = square(offsets) <= radii[site] ** 2
    site = site[is_near]
    edges = edges[is_near]
    offsets = offsets[is_near]

    # A vertex just beside a contact ties with it to second order, but its other edge comes nearer.
    start, end = protected.ends(edges)
    _, after_end = protected.ends(protected.following(edges))
    before_start, _ = protected.ends(protected.preceding(edges))
    is_at_end = offsets == end - at.place[site]
    is_at_start = offsets == start - at.place[site]
    # The edge at a line's tip has no length and is at both, but only one way leads on from it.
    onward = np.where(is_at_end, after_end - end, 0)
    onward += np.where(is_at_start, before_start - start, 0)
    approach = -dot(offsets, unit(onward))
    comes_nearer = (onward != 0) & (approach > same_place(np.abs(offsets), protected.noise))
    return _Touches(site[~comes_nearer], edges[~comes_nearer], offsets[~comes_nearer])


def _protected_contacts(
    problem: Problem, at: Measurements, slack: Floats, nearby: Pairs | None
) -> _ProtectedContacts:
    """The first contact is that of a site's first edge, and the second is the farthest from it."""
    contacts = _ProtectedContacts(
        number=np.ones(len(at), int),
        has_breakpoint=np.zeros(len(at), bool),
        chord=np.zeros(len(at), complex),
    )
    touches = _touches(problem.protected, at, slack, nearby)
    if not len(touches.site):
        return contacts
    offsets = touches.offset
    starts = run_starts(touches.site)
    sites = touches.site[starts]
    run = run_numbers(starts, len(offsets))

    def for_any_edge(condition: Mask) -> Mask:
        return np.logical_or.reduceat(condition, starts)

    near = same_place(np.abs(offsets), problem.noise)
    first = offsets[starts]
    from_first = np.abs(offsets - first[run])
    second = offsets[run_argmin(-from_first, touches.site)]
    from_second = np.abs(offsets - second[run])
    is_not_first = from_first > near
    contacts.number[sites[for_any_edge(is_not_first)]] = 2
    contacts.number[sites[for_any_edge(is_not_first & (from_second > near))]] = 3
    contacts.chord[sites] = second - first

    # At a breakpoint the boundary runs along the tangent one way, but not the other. At a vertex
    # that merely cuts a straight boundary, or at a seam, it runs both ways.
    forward, backward = _runs_along_tangent(problem, at, touches, near)
    for is_this_contact in (~is_not_first, is_not_first):
        runs_forward = for_any_edge(forward & is_this_contact)
        runs_backward = for_any_edge(backward & is_this_contact)
        contacts.has_breakpoint[sites] |= runs_forward != runs_backward
        contacts.chord[sites[~(runs_forward & runs_backward)]] = 0
    return contacts


def _runs_along_tangent(
    problem: Problem, at: Measurements, touches: _Touches, near: Floats
) -> tuple[Mask, Mask]:
    """Whether each edge runs on from its contact along the clear circle's tangent: anticlockwise,
    and clockwise."""
    tangent = 1j * unit(touches.offset)
    contact = at.place[touches.site] + touches.offset
    start, end = problem.protected.ends(touches.edge)
    length = np.maximum(np.abs(end - start), TINY)
    angle_slack = near / np.abs(touches.offset) + 4 * problem.noise / length
    is_tangent = np.abs(cross(tangent, unit(end - start))) <= angle_slack
    ahead = np.stack([dot(start - contact, tangent), dot(end - contact, tangent)])
    return is_tangent & (ahead.max(axis=0) > near), is_tangent & (ahead.min(axis=0) < -near)
