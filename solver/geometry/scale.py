"""Turns distances from features on the ground into distances on a plane that is not true to scale.

Each feature gets the extreme scale factor near it (Tissot's indicatrix), and a long one is cut
into stretches with a factor each. A limit then holds on the plane and, to `SLACK`, on the ground.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from .arrays import Floats, Indices, Places, Shapes, as_complex, ranges, run_starts
from .region import Region
from .shapes import explode
from .squares import CORNERS

# For some places, two rows: the least and the greatest length on the plane of a ground metre.
Scale = Callable[[Places], Floats]
SLACK = 0.004  # metres, by which the plane may err before a limit is changed
STRETCH = 1000.0  # metres, over which the scale of a usual projection changes by about 1e-5
MOST_STRETCHES = 2000  # of one feature
GRID = 9  # samples along each side of a layer's bounds


def scaled_limits(
    region: Region, limits: Floats, scale: Scale | None, at_least: bool
) -> tuple[Region, Floats]:
    """`limits` has one for each part: a least distance, or else a greatest.

    The region that is returned has the same sources, and perhaps more parts.
    """
    if scale is None or not limits.any():
        return region, limits

    def factors(places: Places) -> Floats:
        least, greatest = np.nan_to_num(scale(places.ravel()), nan=1.0, posinf=1.0)
        found = np.maximum(greatest, 1) if at_least else np.minimum(least, 1)
        return found.reshape(places.shape)

    def scaled(lengths: Floats, factor: Floats | float) -> Floats:
        return np.where(lengths * np.abs(factor - 1) > SLACK, lengths * factor, lengths)

    def around(shapes: Shapes, lengths: Floats) -> Floats:
        """A distance is scaled by about the factor at its middle."""
        low, high = as_complex(shapely.bounds(shapes).reshape(-1, 2, 2)).T
        half = (high - low + lengths * (1 + 1j))[:, None] / 2
        corners = (
            (low + high)[:, None] / 2 + half.real * CORNERS.real + 1j * half.imag * CORNERS.imag
        )
        return scaled(lengths, extreme(factors(corners), axis=1))

    extreme, widest = np.max if at_least else np.min, float(limits.max())
    x, y = (
        np.linspace(low - widest, high + widest, GRID)
        for low, high in region.bounds.reshape(2, 2).T
    )
    sampled = factors(x + 1j * y[:, None])
    if widest * np.ptp(sampled) <= SLACK / 2 and np.ptp(region.bounds.reshape(2, 2), 0).max() < 1e6:
        return region, scaled(limits, float(extreme(sampled)))
    whole = around(region.parts, limits)
    west, south, east, north = region.part_bounds
    long = np.flatnonzero((np.hypot(east - west, north - south) > STRETCH) & (limits > 0))
    stretches, owners = _stretches(region.parts[long], np.maximum(limits[long] / 4, STRETCH))
    owners = long[owners]
    own = around(stretches, limits[owners])
    # The whole feature keeps the least of its stretches' limits, and with it its inside.
    whole[long] = np.inf
    np.minimum.at(whole, owners, own)
    whole = np.where(np.isfinite(whole), whole, limits)
    if not (more := own > whole[owners]).any():
        return region, whole
    return region.with_parts(stretches[more], owners[more]), np.append(whole, own[more])


def _stretches(shapes: Shapes, lengths: Floats) -> tuple[Shapes, Indices]:
    """Lines of about these lengths that make up the shapes' outlines, and the shape of each."""
    paths, owners = explode(shapes, shapely.get_dimensions(shapes) == 2, shapely.get_rings)
    if not len(paths):
        return paths, owners
    # What is far from the plane's middle matters little, and can be very long.
    steps = np.maximum(lengths[owners], shapely.length(paths) / MOST_STRETCHES)
    xy, path = shapely.get_coordinates(shapely.segmentize(paths, steps), return_index=True)
    edges = np.flatnonzero(path[1:] == path[:-1])
    along = np.cumsum(np.abs(np.diff(as_complex(xy)))[edges] / steps[path[edges]])
    starts = run_starts(along.astype(int) + path[edges])
    sizes = np.diff(starts, append=len(edges)) + 1
    lines = shapely.linestrings(
        xy[ranges(edges[starts], sizes)], indices=np.repeat(np.arange(len(starts)), sizes)
    )
    return lines, owners[path[edges[starts]]]
