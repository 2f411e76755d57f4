"""The scope of a raster: the part of the plane where a question needs its cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ....solver.geometry.arrays import Floats, Places, Shapes, as_xy


@dataclass(frozen=True)
class Scope:
    """Shapes on the plane, each as far as its `bounds` go. Without shapes it is all the plane."""

    shapes: Shapes | None
    bounds: Floats
    is_only_sites: bool = False  # enough to judge the given sites, but not to search the land


EVERYWHERE = Scope(None, np.empty((0, 4)))


def under_sites(sites: Places) -> Scope:
    points = shapely.points(as_xy(sites))
    return Scope(points, shapely.bounds(points), is_only_sites=True)


def where_rules_allow(
    limit: Floats, parcels: Shapes | None, surroundings: Sequence[Floats], sites: Places
) -> list[Scope]:
    """Scopes that each hold all the lawful land and the `sites`, the most generous first.

    No site is lawful outside the bounds `limit`, the `parcels`, or the boxes of any one of the
    `surroundings`.
    """
    choices = [np.array([shapely.box(*limit)]) if parcels is None else parcels]
    choices += [shapely.box(*boxes.T) for boxes in surroundings]
    points = shapely.points(as_xy(sites))
    scopes = []
    for shapes in choices:
        whole = shapely.bounds(shapes)
        low = np.maximum(whole[:, :2], limit[:2])
        high = np.minimum(whole[:, 2:], limit[2:])
        is_left = (low <= high).all(axis=1)
        bounds = np.vstack([np.hstack([low, high])[is_left], shapely.bounds(points)])
        scopes.append(Scope(np.append(shapes[is_left], points), bounds))
    return scopes
