"""Cuts out of some curves the stretches that are sure to hold no lawful site."""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Indices
from ...geometry.curves import Curves
from ...geometry.spans import Span, either_way
from ...model.problem import Measurements, Problem


def without_unlawful(
    problem: Problem, curves: Curves, origins: Measurements
) -> tuple[Curves, Indices]:
    """What may be lawful on either side of each curve's origin, and the row of each side's curve.

    `origins` is what was measured at the curves' origins.
    """
    low, high = _unlawful_span(problem, curves, origins)
    sides = curves.between(curves.low, low).join(curves.between(high, curves.high))
    rows = np.tile(np.arange(len(curves)), 2)
    is_left = sides.high >= sides.low
    return sides[is_left], rows[is_left]


def _unlawful_span(problem: Problem, curves: Curves, origins: Measurements) -> Span:
    """A span round each origin that holds no lawful site; (0, 0) for a lawful origin.

    It ends where the breach is half the tolerance, so that its ends count as lawful.
    """
    tolerance = problem.tolerance
    # No site within the breach is lawful. Each rule that is broken may know of more.
    span = either_way(np.where(origins.breach > tolerance, origins.breach - tolerance / 2, 0))
    for column, rule in enumerate(problem.rules):
        is_partly_left = (span.low > curves.low) | (span.high < curves.high)
        rows = np.flatnonzero(is_partly_left & (origins.depth[:, column] > tolerance))
        if len(rows):
            breaches = origins.breaches(column)[rows]
            span.widen(rows, rule.unlawful_span(curves[rows], breaches, tolerance))
    return span
