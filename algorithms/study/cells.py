"""Lays a raster's fit cells on the plane, as far as the other rules leave land to read them for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...solver.geometry.arrays import Floats, as_xy
from ..feedback import Feedback
from ..plane import lonlat
from ..plane.plane import Plane
from ..plane.projecting import project
from ..plane.transforms import Transform
from ..reading.layers import Layer
from ..reading.ranges import Ranges
from ..reading.rasters import MOST_CELLS, Raster, Window, cell_count
from ..text import Units, counted, number

FEW_CELLS = 500_000  # are all read, so that advice can look beyond the other rules
SAMPLES = 33  # along each side of the land's bounds, which are curved in the raster's CRS


def fit_cells(
    footprint: Layer,
    ranges: Ranges,
    land: shapely.Geometry | None,
    plane: Plane,
    units: Units,
    narrow: str,
    feedback: Feedback,
) -> Layer:
    """`footprint` is the raster's outline as read. `narrow` names the rules that give `land`."""
    raster, source = Raster(footprint.source), footprint.source
    needed = (
        raster.whole if land is None else _window(raster, footprint, shapely.bounds(land), plane)
    )
    if cell_count(needed) > MOST_CELLS:
        raise source.error(
            f"has {number(cell_count(needed))} cells where the site may lie, and the limit is "
            f"{number(MOST_CELLS)}. Narrow the search with {narrow}, or clip the raster."
        )
    window = raster.whole if cell_count(raster.whole) <= FEW_CELLS else needed
    fit, blank = raster.fit_cells(window, ranges, feedback.progress)

    def on_plane(outlines: list[shapely.Polygon]) -> Layer:
        return project(
            replace(raster.layer(np.array(outlines, object)), crs=footprint.crs), plane, feedback
        )

    left, top, right, bottom = np.subtract(needed, window[:2] * 2)
    fits, blanks = (int(cells[top:bottom, left:right].sum()) for cells in (fit, blank))
    read = shapely.union_all(on_plane([shapely.box(*needed)] * bool(cell_count(needed))).shapes)
    part = "" if window == raster.whole else ", read only where the other rules leave land"
    feedback.say(
        f"{source.role}: “{source.name}”{part}. Of {counted(cell_count(needed), 'cell')}, "
        f"{number(fits)} fit."
    )
    lost = (
        [
            f"{counted(blanks, 'cell')} without data, about "
            f"{units.area(read.area * blanks / cell_count(needed))}"
        ]
        if blanks
        else []
    )
    if land is not None and (beyond := _beyond(land, read)):
        lost.append(f"{units.area(beyond)} beyond its edge")
    if lost:
        feedback.note(f"{source.label} leaves unlawful {' and '.join(lost)}.")
    return on_plane(list(raster.outlines(fit, window, feedback.progress)))


def _beyond(land: shapely.Geometry, covered: shapely.Geometry) -> float:
    parts = shapely.get_parts(land)
    shapely.prepare(covered)
    area = shapely.area(shapely.difference(parts[~shapely.covers(covered, parts)], covered)).sum()
    return float(area) if area > 1e-6 * land.area else 0.0


def _window(raster: Raster, footprint: Layer, bounds: Floats, plane: Plane) -> Window:
    if not np.isfinite(bounds).all():
        return 0, 0, 0, 0
    x, y = (np.linspace(low, high, SAMPLES) for low, high in bounds.reshape(2, 2).T)
    places = plane.to_demand_crs((x + 1j * y[:, None]).ravel())
    places = Transform(plane.transforms, plane.demand_crs, footprint.crs)(places)
    if not np.isfinite(places).all():
        return raster.whole
    if footprint.crs.isGeographic():
        middle = float(footprint.outermost()[0].real.mean())
        places = lonlat.wrapped(places.real, middle - 180) + 1j * places.imag
    xy = as_xy(raster.positions(places))
    room = 2 + np.ptp(xy, axis=0) / SAMPLES**2
    ends = np.clip([xy.min(axis=0) - room, xy.max(axis=0) + room + 1], 0, raster.whole[2:]).astype(
        int
    )
    return int(ends[0, 0]), int(ends[0, 1]), int(ends[1, 0]), int(ends[1, 1])
