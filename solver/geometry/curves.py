"""Straight lines and circular arcs in one form, in which every crossing is a quadratic.

A curve is x(t) = origin + heading · t / (1 − i·bend·t/2), where `bend` is its curvature. With no
bend that is a line. Otherwise it is a circle, and t = 2r·tan(θ/2) for the angle θ from the origin.

Lines, circles and squared distances are all of the form k·|u|² + b·u + e, with u = x − origin.
Along a curve that is (second·t² + first·t) / (1 + bend²·t²/4) + e, for two coefficients `second`
and `first`. So its zeros and its turning points are the roots of quadratics.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Indices, Places, Table, cross, dot, quadratic_roots, square, unit


class Peak(NamedTuple):
    """The greatest value of a function on each of some curves, and where it is taken."""

    value: Floats
    place: Places


@dataclass(frozen=True)
class Curves(Table):
    """The points x(t) for t from `low` to `high`. A step in t covers at most that length."""

    origin: Places
    heading: Places  # the direction at the origin, of length one
    bend: Floats  # 1 / radius for a turn to the left, and 0 for a line
    low: Floats
    high: Floats

    def at(self, t: Floats) -> Places:
        return self.origin + self.heading * t / (1 - 0.5j * self.bend * t)

    def part(self, low: Floats, high: Floats) -> Curves:
        """The stretch from `low` to `high`, with its origin moved to the middle."""
        middle = (low + high) / 2
        turn = 1 + 0.5j * self.bend * middle

        def from_middle(t: Floats) -> Floats:
            return (t - middle) / (1 + self.bend**2 * t * middle / 4)  # tan(α − β)

        heading = self.heading * turn**2 / square(turn)
        return Curves(self.at(middle), heading, self.bend, from_middle(low), from_middle(high))

    def between(self, low: Floats, high: Floats) -> Curves:
        """The stretch from `low` to `high`, with the same origin."""
        return Curves(self.origin, self.heading, self.bend, low, high)

    def meet_circle(self, centre: Places, radius: Floats | float) -> Floats:
        """Where each curve crosses its circle: two rows of t, not finite where it does not."""
        away = self.origin - centre
        distance = np.abs(away)
        return self._zeros(1.0, 2 * away, (distance - radius) * (distance + radius))

    def meet_line(self, point: Places, normal: Places) -> Floats:
        """Where each curve crosses its line: two rows of t, not finite where it does not."""
        return self._zeros(0.0, normal, dot(normal, self.origin - point))

    def nearest_to(self, places: Places) -> Places:
        """The point of each curve that is nearest to its place."""
        return self._peak(-1.0, 2 * (places - self.origin)).place

    def farthest_from(self, places: Places) -> Places:
        """The point of each curve that is farthest from its place."""
        return self._peak(1.0, -2 * (places - self.origin)).place

    def highest_on(self, slopes: Places) -> Peak:
        """How far a plane with each slope rises from the origin along the curve, and where to."""
        return self._peak(0.0, slopes)

    def _peak(self, k: float, b: Places) -> Peak:
        """The greatest value of k·|u|² + b·u, which is at a turning point or at an end."""
        second, first = self._coefficients(k, b)
        turning = quadratic_roots(-first * self.bend**2 / 4, 2 * second, first)
        turning = np.clip(np.where(np.isfinite(turning), turning, 0), self.low, self.high)
        t = np.concatenate([turning, [self.low, self.high]])
        values = t * (second * t + first) / (1 + (self.bend * t) ** 2 / 4)
        best = values.argmax(axis=0)
        each = np.arange(len(self))
        return Peak(values[best, each], self.at(t[best, each]))

    def _zeros(self, k: float, b: Places, e: Floats) -> Floats:
        second, first = self._coefficients(k, b)
        return quadratic_roots(second + e * self.bend**2 / 4, first, e)

    def _coefficients(self, k: float, b: Places) -> tuple[Floats, Floats]:
        second = k + cross(self.heading, b) * self.bend / 2
        first = dot(self.heading, b)
        return second, first


def no_curves() -> Curves:
    nothing = np.empty(0, complex)
    return segments(nothing, nothing)


def segments(start: Places, end: Places) -> Curves:
    half = np.abs(end - start) / 2
    return Curves((start + end) / 2, unit(end - start), np.zeros_like(half), -half, half)


def half_circles(centres: Places, facing: Places, radius: Floats | float) -> Curves:
    """The half of each circle that lies in the direction `facing`, of length one."""
    radii = radius * np.ones(len(centres))
    return Curves(centres + radius * facing, 1j * facing, 1 / radii, -2 * radii, 2 * radii)


def offset_curves(start: Places, end: Places, distance: Floats) -> tuple[Curves, Indices]:
    """Curves that hold all points at its distance from each edge, and the edge of each curve.

    An edge has a line on either side and a cap at its end. The cap at its start is the cap at
    the end of the edge before it. An edge of no length has a whole circle.
    """
    along = unit(end - start)
    points = np.flatnonzero(start == end)
    lines = np.flatnonzero(start != end)
    to_left = (1j * along * distance)[lines]
    curves = segments(start[lines] + to_left, end[lines] + to_left).join(
        segments(start[lines] - to_left, end[lines] - to_left),
        half_circles(end, along, distance),
        half_circles(end[points], -along[points], distance[points]),
    )
    return curves, np.concatenate([lines, lines, np.arange(len(start)), points])
