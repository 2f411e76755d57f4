"""The land from which a share of the demand is within a reach, by a quadtree.

That set need be neither convex nor connected. A square is kept once all its places reach the share,
dropped once none does, and otherwise quartered. So the result lies inside the true set.
"""

from __future__ import annotations

import numpy as np
import shapely

from ..geometry.arrays import Floats, Shapes
from ..geometry.shapes import areas
from ..geometry.squares import Squares, square_over
from ..geometry.tolerances import DRAWN, PROVED, TINY
from ..progress import Progress
from .area_share import AreaShare
from .share import Share

MOST_DOUBT = 0.02  # of the area, that may be missing without a warning


def land_reaching_share(
    share: Share | AreaShare, reach: float, bounds: Floats, land: Shapes | None, progress: Progress
) -> Shapes:
    """Polygons of such places. They are sought only within the bounds, and near the `land`."""
    root = square_over(bounds, 0.0)
    if not len(root):
        return np.empty(0, object)
    # On a lattice of powers of two, the sides of neighbouring squares coincide exactly.
    half = 2.0 ** np.ceil(np.log2(root.half[0] + TINY))
    origin = 2 * half * np.round(root.centre / (2 * half))
    squares = Squares(origin, np.array([2 * half])).quartered()
    smallest = DRAWN * reach / 2 + PROVED * half
    tree = None if land is None else shapely.STRtree(land)

    kept = [np.empty(0, object)]
    undecided_area = 0.0
    while len(squares) and squares.radius[0] > smallest:
        if not share.can_afford(squares, reach):
            undecided_area = float(4 * squares.half @ squares.half)
            break
        if tree is not None:
            meeting_land, _ = tree.query(squares.polygons())
            squares = squares[np.unique(meeting_land)]
        surely, perhaps = share.reaching(squares, reach)
        kept.append(squares[surely].polygons())
        squares = squares[perhaps & ~surely].quartered()

    union = progress.call(shapely.union_all, np.concatenate(kept))
    if undecided_area > MOST_DOUBT * union.area:
        missing = undecided_area / (undecided_area + union.area)
        progress.warn(
            "The land from which the share is within reach is so intricate that its outline was "
            f"cut short: up to {missing:.0%} of it may be missing, along its edges."
        )
    return areas(shapely.simplify(union, 0))
