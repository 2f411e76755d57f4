"""The outline of the sites that keep a maximum reach and a least margin, for all the demand.

That set is convex: it is what some discs and, as the margin is concave, some half-planes have in
common. Rays are shot from inside, and Newton's method finds where each leaves the set. The polygon
through those points lies inside the set, and rays are added until it is close to it everywhere.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Places, cross, dot, offset_to_segment, square, turns, unit
from ..geometry.region import Region
from ..geometry.tolerances import ADVISED, DRAWN, PROVED, TINY
from .demand import Demand

FIRST_RAYS = 32
MOST_REFINEMENTS = 40  # rounds of further rays
MOST_STEPS = 100  # of Newton's method along a ray


class _Exits(NamedTuple):
    """Where some rays would leave a set, and the outward normal there, of any length."""

    length: Floats
    normal: Places


@dataclass(frozen=True)
class ConvexSet:
    """The places that keep `max_reach`, have at least `least_margin`, and are within `horizon` of
    `inner`, which is one of them. `size` is the length that the accuracy refers to."""

    demand: Demand
    max_reach: float | None
    inner: complex
    size: float
    horizon: float
    least_margin: float = -np.inf
    protected: Region | None = None  # if there is a least margin

    def outline(self) -> Places:
        """Points just inside the edge of the set, anticlockwise.

        Between two points of the edge, the set lies in the triangle of their chord and their
        tangents. Points are added, towards its apex, until every such triangle is flat.
        """
        middle = self.inner
        for _ in range(2):  # `inner` may be on the edge itself, so shoot again from well inside
            points, normals = self._shoot(np.full(FIRST_RAYS, middle), turns(FIRST_RAYS))
            middle = complex(points.mean())
        accuracy = min(DRAWN * self.size, ADVISED * np.abs(points - middle).max()) / 4
        accuracy = max(accuracy, 64 * self._inset)

        for _ in range(MOST_REFINEMENTS):
            ends = np.roll(points, -1)
            end_normals = np.roll(normals, -1)
            chord = ends - points
            turn = cross(normals, end_normals)
            to_apex = dot(chord, end_normals) / np.maximum(turn, PROVED)
            apex = points + 1j * normals * np.maximum(to_apex, 0)
            is_tall = (np.abs(offset_to_segment(apex, points, ends)) > accuracy) & (turn > PROVED)
            has_no_apex = (turn <= PROVED) & (dot(normals, end_normals) < 0)  # it turns right round
            rows = np.flatnonzero((is_tall | has_no_apex) & (np.abs(chord) > self._inset))
            if not len(rows):
                break
            starts = (points + ends)[rows] / 2
            towards = np.where(has_no_apex[rows], 1j * normals[rows], unit(apex[rows] - starts))
            new_points, new_normals = self._shoot(starts, towards)
            points = np.insert(points, rows + 1, new_points)
            normals = np.insert(normals, rows + 1, new_normals)
        return points

    @property
    def _inset(self) -> float:
        """How far the points stay inside the edge, so that rounding cannot put them outside."""
        protected_noise = self.protected.noise if self.protected else 0
        return PROVED * self.size + self.demand.noise + protected_noise

    def _shoot(self, starts: Places, directions: Places) -> tuple[Places, Places]:
        """The point where each ray leaves the set, and the outward unit normal there.

        A ray starts as long as the horizon allows. The contacts of its tip give a half-plane and a
        disc that each hold the whole set, and the ray is cut back to them. So it never gets too
        short.
        """
        lengths = _exit_circle(starts - self.inner, directions, self.horizon)
        normals = starts + lengths * directions - self.inner
        moving = np.arange(len(starts))
        for _ in range(MOST_STEPS):
            before = lengths[moving]
            for exits in self._exits(starts[moving], directions[moving], before):
                is_shorter = exits.length < lengths[moving]
                lengths[moving[is_shorter]] = exits.length[is_shorter]
                normals[moving[is_shorter]] = exits.normal[is_shorter]
            moving = moving[before - lengths[moving] > self._inset / 10]
            if not len(moving):
                break
        return starts + np.maximum(lengths - self._inset, 0) * directions, unit(normals)

    def _exits(self, starts: Places, directions: Places, lengths: Floats) -> list[_Exits]:
        """Where the rays break each limit, if only the contacts of their present tips count."""
        tips = starts + lengths * directions
        far = self.demand.farthest(tips)
        exits = []
        if self.protected is not None:
            is_protected = self.protected.holders(tips) >= 0
            near = np.where(is_protected, tips, tips + self.protected.nearest(tips).offset)
            lack = np.maximum(self.least_margin - square(near - tips) + square(far - tips), 0)
            fall_per_length = np.maximum(2 * dot(near - far, directions), TINY**0.5)
            exits.append(_Exits(np.maximum(lengths - lack / fall_per_length, 0), near - far))
        if self.max_reach is not None:
            in_reach = _exit_circle(starts - far, directions, self.max_reach)
            exits.append(_Exits(in_reach, starts + in_reach * directions - far))
        return exits


def _exit_circle(from_centre: Places, directions: Places, radius: float) -> Floats:
    """The length at which each ray leaves a circle, given its start as seen from the centre."""
    ahead = dot(from_centre, directions)
    half_chord = np.sqrt(np.maximum(ahead**2 + radius**2 - square(from_centre), 0))
    return np.maximum(half_chord - ahead, 0)
