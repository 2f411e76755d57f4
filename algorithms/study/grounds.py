"""The ground for which a question needs a raster's cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...solver.geometry.arrays import Floats, Places, Shapes, as_xy


@dataclass(frozen=True)
class Ground:
    """Shapes on the plane, each as far as its `bounds` go. Without shapes it is all the plane."""

    shapes: Shapes | None
    bounds: Floats
    words: str = ""  # for the log, after “was read only”
    is_enough: bool = True  # for all of the question, and not only to judge the given sites


EVERYWHERE = Ground(None, np.empty((0, 4)))


def under_sites(sites: Places, is_enough: bool) -> Ground:
    points = shapely.points(as_xy(sites))
    return Ground(points, shapely.bounds(points), "under the sites", is_enough)


def where_rules_allow(
    limit: Floats, parcels: Shapes | None, surroundings: Sequence[Floats], sites: Places
) -> list[Ground]:
    """Grounds that each hold all the lawful land and the `sites`, the most generous first.

    No site is lawful outside the bounds `limit`, the `parcels`, or the boxes of any one of the
    `surroundings`.
    """
    choices = [shapely.box(*limit[:, None]) if parcels is None else parcels]
    choices += [shapely.box(*boxes.T) for boxes in surroundings]
    points = shapely.points(as_xy(sites))
    grounds = []
    for shapes in choices:
        whole = shapely.bounds(shapes)
        low, high = np.maximum(whole[:, :2], limit[:2]), np.minimum(whole[:, 2:], limit[2:])
        is_left = (low <= high).all(axis=1)
        bounds = np.vstack([np.hstack([low, high])[is_left], shapely.bounds(points)])
        kept = np.append(shapes[is_left], points)
        grounds.append(Ground(kept, bounds, "where the other rules leave land"))
    return grounds
