"""Turns distances from features on the ground into distances on a plane that is not true to scale.

Each feature gets the extreme scale factor near it (Tissot's indicatrix), and a long one is cut
into stretches with a factor each. A limit then holds on the plane and, to `SLACK`, on the ground.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from .arrays import Floats, Indices, Places, Shapes, as_complex, ranges, run_lengths, run_starts
from .bounds import grown, longer_side
from .region import Region
from .shapes import explode
from .squares import CORNERS

# For some places, two rows: the least and the greatest length on the plane of a ground metre.
Scale = Callable[[Places], Floats]
SLACK = 0.004  # metres, by which the plane may err before a limit is changed
STRETCH = 1000.0  # metres, over which the scale of a usual projection changes by about 1e-5
MOST_STRETCHES = 2000  # of one feature
GRID = 9  # samples along each side of a layer's bounds
WIDEST_SAMPLED = 1e6  # metres across a layer, up to which those samples are trusted


def scaled_limits(
    region: Region, limits: Floats, scale: Scale | None, *, are_minimums: bool
) -> tuple[Region, Floats]:
    """A region and a limit on the plane for each of its parts, for these limits on the ground.

    `limits` has a least distance for each part, or else a greatest. The region that is returned
    has the same sources. A stretch whose limit exceeds that of its whole feature is a further part.
    """
    if scale is None or not limits.any():
        return region, limits
    strictest = _StrictestScale(scale, are_minimums)
    common = strictest.common_factor(region.bounds, float(limits.max()))
    if common is not None:
        return region, _scaled(limits, common)

    part_limits = strictest.limits_around(region.parts, limits)
    west, south, east, north = region.part_bounds
    long = np.flatnonzero((np.hypot(east - west, north - south) > STRETCH) & (limits > 0))
    stretches, rows = _stretches(region.parts[long], np.maximum(limits[long] / 4, STRETCH))
    owners = long[rows]
    stretch_limits = strictest.limits_around(stretches, limits[owners])
    # The whole feature keeps the least of its stretches' limits, and with it its inside.
    part_limits[long] = np.inf
    np.minimum.at(part_limits, owners, stretch_limits)
    part_limits = np.where(np.isfinite(part_limits), part_limits, limits)

    is_wider = stretch_limits > part_limits[owners]
    if not is_wider.any():
        return region, part_limits
    parts = np.append(region.parts, stretches[is_wider])
    sources = np.append(region.part_source, region.part_source[owners[is_wider]])
    extended = Region.of_parts(parts, sources, region.count, region.progress)
    return extended, np.append(part_limits, stretch_limits[is_wider])


@dataclass(frozen=True)
class _StrictestScale:
    """Picks the factors that make a limit strictest: the greatest for a minimum distance, and the
    least for a maximum. No factor makes a limit laxer than it was given."""

    scale: Scale
    for_minimums: bool

    def common_factor(self, bounds: Floats, widest: float) -> float | None:
        """One factor for all limits up to `widest`, if the scale hardly varies over the bounds."""
        west, south, east, north = grown(bounds, widest)
        x = np.linspace(west, east, GRID)
        y = np.linspace(south, north, GRID)
        sampled = self._factors(x + 1j * y[:, None])
        if widest * np.ptp(sampled) <= SLACK / 2 and longer_side(bounds) < WIDEST_SAMPLED:
            return float(self._strictest(sampled.ravel()))
        return None

    def limits_around(self, shapes: Shapes, limits: Floats) -> Floats:
        """Each shape's limit on the plane.

        A distance is scaled by about the factor at its middle. So the factors are taken at the
        corners of the shape's bounds, grown by half the limit.
        """
        low, high = as_complex(shapely.bounds(shapes).reshape(-1, 2, 2)).T
        middle = (low + high)[:, None] / 2
        half = (high - low + limits * (1 + 1j))[:, None] / 2
        corners = middle + half.real * CORNERS.real + 1j * half.imag * CORNERS.imag
        return _scaled(limits, self._strictest(self._factors(corners)))

    def _factors(self, places: Places) -> Floats:
        least, greatest = np.nan_to_num(self.scale(places.ravel()), nan=1.0, posinf=1.0)
        factors = np.maximum(greatest, 1) if self.for_minimums else np.minimum(least, 1)
        return factors.reshape(places.shape)

    def _strictest(self, factors: Floats) -> Floats:
        return factors.max(axis=-1) if self.for_minimums else factors.min(axis=-1)


def _scaled(lengths: Floats, factor: Floats | float) -> Floats:
    """The lengths times the factor, except those that would change by no more than `SLACK`."""
    return np.where(lengths * np.abs(factor - 1) > SLACK, lengths * factor, lengths)


def _stretches(shapes: Shapes, lengths: Floats) -> tuple[Shapes, Indices]:
    """Lines of about these lengths that make up the shapes' outlines, and the shape of each."""
    paths, owners = explode(shapes, shapely.get_dimensions(shapes) == 2, shapely.get_rings)
    if not len(paths):
        return paths, owners
    # What is far from the plane's middle matters little, and can be very long.
    steps = np.maximum(lengths[owners], shapely.length(paths) / MOST_STRETCHES)
    xy, path = shapely.get_coordinates(shapely.segmentize(paths, steps), return_index=True)
    edges = np.flatnonzero(path[1:] == path[:-1])
    steps_along = np.cumsum(np.abs(np.diff(as_complex(xy)))[edges] / steps[path[edges]])
    starts = run_starts(steps_along.astype(int) + path[edges])  # at each whole step and new path
    sizes = run_lengths(starts, len(edges)) + 1
    line_of_vertex = np.repeat(np.arange(len(starts)), sizes)
    lines = shapely.linestrings(xy[ranges(edges[starts], sizes)], indices=line_of_vertex)
    return lines, owners[path[edges[starts]]]
