"""Outlines, from inside, of the places that the demand permits: a convex set by Newton's method
along rays, and the places that reach a share by a quadtree.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry.arrays import (
    Floats,
    Places,
    Shapes,
    cross,
    dot,
    offset_to_segment,
    square,
    turns,
    unit,
)
from ..geometry.region import Region
from ..geometry.shapes import areas
from ..geometry.squares import Squares, square_over
from ..geometry.tolerances import ADVISED, DRAWN, PROVED, TINY
from ..progress import Progress
from .area_share import AreaShare
from .demand import Demand
from .share import Share

MOST_DOUBT = 0.02  # of the area, that may be missing without a warning


@dataclass(frozen=True)
class ConvexSet:
    """The places within the maximum reach, within `limit` of `inner`, and with a margin of at
    least `floor`. `inner` is one of them, and `size` the length that the accuracy refers to."""

    demand: Demand
    max_reach: float | None
    inner: complex
    size: float
    limit: float
    floor: float = -np.inf
    region: Region | None = None  # the protected land, if there is a floor

    def outline(self) -> Places:
        """Between two points of the edge, the set lies in the triangle of their chord and their
        tangents. Points are added, towards its apex, until every such triangle is flat."""
        middle = self.inner
        for _ in range(2):  # `inner` may be on the edge itself, so shoot again from well inside
            points, normals = self._shoot(np.full(32, middle), turns(32))
            middle = complex(points.mean())
        accuracy = min(DRAWN * self.size, ADVISED * np.abs(points - middle).max()) / 4
        accuracy = max(accuracy, 64 * self._inset)
        for _ in range(40):
            ends, end_normals = np.roll(points, -1), np.roll(normals, -1)
            turn, chord = cross(normals, end_normals), ends - points
            along = dot(chord, end_normals) / np.maximum(turn, PROVED)
            apex = points + 1j * normals * np.maximum(along, 0)
            open_ended = (turn <= PROVED) & (dot(normals, end_normals) < 0)
            tall = (np.abs(offset_to_segment(apex, points, ends)) > accuracy) & (turn > PROVED)
            rows = np.flatnonzero((tall | open_ended) & (np.abs(chord) > self._inset))
            if not len(rows):
                break
            starts = (points + ends)[rows] / 2
            towards = np.where(open_ended[rows], 1j * normals[rows], unit(apex[rows] - starts))
            fresh, fresh_normals = self._shoot(starts, towards)
            points, normals = (
                np.insert(points, rows + 1, fresh),
                np.insert(normals, rows + 1, fresh_normals),
            )
        return points

    @property
    def _inset(self) -> float:
        return PROVED * self.size + self.demand.noise + (self.region.noise if self.region else 0)

    def _shoot(self, starts: Places, directions: Places) -> tuple[Places, Places]:
        """Where each ray leaves the set, and the outward normal there.

        Newton's method from outside never overshoots a convex set.
        """
        region, max_reach = self.region, self.max_reach
        lengths = _exit_circle(starts - self.inner, directions, self.limit)
        normals, moving = starts + lengths * directions - self.inner, np.arange(len(starts))
        for _ in range(100):
            start, heading, length = starts[moving], directions[moving], lengths[moving]
            at = start + length * heading
            far, cuts = self.demand.farthest(at), []
            if region is not None:
                near = np.where(region.holders(at) >= 0, at, at + region.nearest(at)[1])
                lack = np.maximum(self.floor - square(near - at) + square(far - at), 0)
                falling = np.maximum(2 * dot(near - far, heading), TINY**0.5)
                cuts.append((np.maximum(length - lack / falling, 0), near - far))
            if max_reach is not None:
                inside = _exit_circle(start - far, heading, max_reach)
                cuts.append((inside, start + inside * heading - far))
            for shorter, normal in cuts:
                cut = shorter < lengths[moving]
                lengths[moving[cut]], normals[moving[cut]] = shorter[cut], normal[cut]
            if not len(moving := moving[length - lengths[moving] > self._inset / 10]):
                break
        return starts + np.maximum(lengths - self._inset, 0) * directions, unit(normals)


def _exit_circle(from_centre: Places, directions: Places, radius: float) -> Floats:
    ahead = dot(from_centre, directions)
    return np.maximum(np.sqrt(np.maximum(ahead**2 + radius**2 - square(from_centre), 0)) - ahead, 0)


def reaching_share(
    share: Share | AreaShare, reach: float, bounds: Floats, land: Shapes | None, progress: Progress
) -> Shapes:
    """The places with the share within the reach, as far as they meet the land."""
    if not len(root := square_over(bounds, 0.0)):
        return np.empty(0, object)
    # On a lattice of powers of two, the sides of neighbouring squares coincide exactly.
    half, tree = (
        2.0 ** np.ceil(np.log2(root.half[0] + TINY)),
        shapely.STRtree(land if land is not None else []),
    )
    origin = 2 * half * np.round(root.centre / (2 * half))
    squares, paved = Squares(origin, np.array([2 * half])).quartered(), [np.empty(0, object)]
    is_cut_short = False
    while len(squares) and squares.radius[0] > DRAWN * reach / 2 + PROVED * half:
        if is_cut_short := not share.can_afford(squares, reach):
            break
        if land is not None:
            squares = squares[np.unique(tree.query(squares.polygons())[0])]
        surely, perhaps = share.reaching(squares, reach)
        paved.append(squares[surely].polygons())
        squares = squares[perhaps & ~surely].quartered()
    union = progress.call(shapely.union_all, np.concatenate(paved))
    if is_cut_short and (doubt := float(4 * squares.half @ squares.half)) > MOST_DOUBT * union.area:
        progress.warn(
            "The land from which the share is within reach is so intricate that its outline was "
            f"cut short: up to {doubt / (doubt + union.area):.0%} of it may be missing, along its "
            "edges."
        )
    return areas(shapely.simplify(union, 0))
