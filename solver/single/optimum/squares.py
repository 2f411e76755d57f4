"""The squares that the searches of the plane start from, and squares that carry their bounds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, as_complex
from ...geometry.bounds import opposite_corners
from ...geometry.region import Region
from ...geometry.squares import HORIZON, Squares, square_over, tiling
from ...geometry.tolerances import SEARCHED
from ...model.problem import Problem


@dataclass(frozen=True)
class BoundedSquares(Squares):
    bound: Floats  # no lawful site in the square has a greater merit
    tiebreak: Floats  # nor more of what decides between equal merits

    @classmethod
    def unknown(cls, squares: Squares) -> BoundedSquares:
        """The squares with infinite bounds."""
        count = len(squares)
        return cls(squares.centre, squares.half, np.full(count, np.inf), np.full(count, np.inf))


def root_squares(problem: Problem) -> Squares:
    """Squares that hold the best site for a share.

    If no rule confines it, they tile the plane. A site that only the demand draws gains nothing by
    going far past all that is unlawful. One that the protected land pushes may go to the horizon.
    """
    if problem.is_confined:
        return square_over(problem.bounds, problem.tolerance)
    demand = problem.demand
    pushes = problem.goal.pushes
    obstacles = problem.bounds if problem.rules and not pushes else problem.protected.bounds
    to_obstacles = float(np.abs(opposite_corners(obstacles) - demand.centre).max())
    size = 2 * (to_obstacles + demand.radius) or 1.0
    horizon = size * (HORIZON if pushes else 2)
    return tiling(demand.centre, max(demand.radius, SEARCHED * size), horizon)


def parcel_squares(allowed: Region) -> Squares:
    """One square round each single polygon of the allowed land."""
    west, south, east, north = allowed.part_bounds
    centres = as_complex(np.column_stack([west + east, south + north]) / 2)
    return Squares(centres, np.maximum(east - west, north - south) / 2)
