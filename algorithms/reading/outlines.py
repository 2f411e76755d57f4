"""Outlines a raster's fit cells: finds their corners block by block, and then joins them.

Each corner is set a little way into its cell. So cells that touch only at a corner stay apart, the
polygons are valid, and a site on an outline belongs to the fit cell.
"""

from __future__ import annotations

from itertools import product

import numpy as np
import shapely

from ...solver import Progress
from ...solver.geometry.arrays import Floats, Mask, Shapes

INSET = 1e-7  # of a cell


def corners_of(fit: Mask, left: int, top: int) -> Floats:
    """The column and row of each corner of the outlines within one block.

    `fit` is the block that starts at `left` and `top`, with a rim of one cell all round."""
    height, width = fit.shape

    def neighbours(across: int, down: int) -> Mask:
        return fit[1 + down : height - 1 + down, 1 + across : width - 1 + across]

    corners = []
    for across, down in product((-1, 1), repeat=2):
        beside = neighbours(across, 0)
        below = neighbours(0, down)
        diagonal = neighbours(across, down)
        convex = ~beside & ~below
        reflex = beside & below & ~diagonal
        rows, columns = np.nonzero(neighbours(0, 0) & (convex | reflex))
        middles = np.column_stack([left + columns, top + rows]) + 0.5
        corners.append(middles + (0.5 - INSET) * np.array([across, down]))
    return np.vstack(corners)


def polygons_of(corners: Floats, progress: Progress) -> Shapes:
    """Joins the corners of all blocks into the polygons of fit cells.

    Along any row or column of corners, an edge joins the first to the second, the third to the
    fourth, and so on."""
    columns, rows = corners.T
    level = corners[np.lexsort((columns, rows))].reshape(-1, 2, 2)
    upright = corners[np.lexsort((rows, columns))].reshape(-1, 2, 2)
    edges = progress.call(shapely.linestrings, np.vstack([level, upright]))
    faces = shapely.get_parts(progress.call(shapely.polygonize, edges))
    # A face of fit cells begins just inside a cell's border, and a hole just before one.
    return faces[shapely.bounds(faces)[:, 0] % 1 < 0.5]
