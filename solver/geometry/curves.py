"""Straight lines and circular arcs in one form, in which every crossing is a quadratic."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import (
    Floats,
    Indices,
    Places,
    Table,
    cross,
    dot,
    quadratic_roots,
    square,
    unit,
)


@dataclass(frozen=True)
class Curves(Table):
    """The points `origin + heading · t / (1 − i·bend·t/2)` for t from `low` to `high`.

    `bend` is the curvature. A step in t never covers more than that length of curve.
    """

    origin: Places
    heading: Places
    bend: Floats
    low: Floats
    high: Floats

    def at(self, t: Floats) -> Places:
        return self.origin + self.heading * t / (1 - 0.5j * self.bend * t)

    def part(self, low: Floats, high: Floats) -> Curves:
        """The stretch from `low` to `high`, with its origin in the middle."""
        middle = (low + high) / 2
        turn = 1 + 0.5j * self.bend * middle
        low, high = ((t - middle) / (1 + self.bend**2 * t * middle / 4) for t in (low, high))
        return Curves(self.at(middle), self.heading * turn**2 / square(turn), self.bend, low, high)

    def between(self, low: Floats, high: Floats) -> Curves:
        return Curves(self.origin, self.heading, self.bend, low, high)

    def meet_circle(self, centre: Places, radius: Floats | float) -> Floats:
        """Two rows of t, not finite where there is no crossing."""
        away = self.origin - centre
        distance = np.abs(away)
        return self._zeros(1.0, 2 * away, (distance - radius) * (distance + radius))

    def meet_line(self, point: Places, normal: Places) -> Floats:
        return self._zeros(0.0, normal, dot(normal, self.origin - point))

    def peak(self, k: float, b: Places) -> tuple[Floats, Places]:
        """The greatest value of k|u|² + b·u, where u = x − origin, and the x that has it."""
        second, first = self._coefficients(k, b)
        turning = quadratic_roots(-first * self.bend**2 / 4, 2 * second, first)
        turning = np.clip(np.where(np.isfinite(turning), turning, 0), self.low, self.high)
        t = np.concatenate([turning, [self.low, self.high]])
        values = t * (second * t + first) / (1 + (self.bend * t) ** 2 / 4)
        best = values.argmax(axis=0), np.arange(len(self))
        return values[best], self.at(t[best])

    def _coefficients(self, k: float, b: Places) -> tuple[Floats, Floats]:
        return k + cross(self.heading, b) * self.bend / 2, dot(self.heading, b)

    def _zeros(self, k: float, b: Places, e: Floats) -> Floats:
        second, first = self._coefficients(k, b)
        return quadratic_roots(second + e * self.bend**2 / 4, first, e)


def segments(start: Places, end: Places) -> Curves:
    half = np.abs(end - start) / 2
    return Curves((start + end) / 2, unit(end - start), 0 * half, -half, half)


def half_circles(centres: Places, facing: Places, radius: Floats | float) -> Curves:
    ones = np.ones(len(centres))
    return Curves(
        centres + radius * facing, 1j * facing, ones / radius, -2 * radius * ones, 2 * radius * ones
    )


def offset_curves(start: Places, end: Places, distance: Floats) -> tuple[Curves, Indices]:
    """Curves that hold all points at its distance from each edge, and the edge of each curve.

    The cap at an edge's start is the cap at the end of the edge before it.
    """
    along, lone = unit(end - start), np.flatnonzero(start == end)
    long = np.flatnonzero(start != end)
    side = (1j * along * distance)[long]
    curves = segments(start[long] + side, end[long] + side).join(
        segments(start[long] - side, end[long] - side),
        half_circles(end, along, distance),
        half_circles(end[lone], -along[lone], distance[lone]),
    )
    return curves, np.concatenate([long, long, np.arange(len(start)), lone])
