"""Lays a raster's fit cells on the plane, and tells the user what it found in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from ...solver import Progress
from ...solver.geometry.arrays import Floats, Mask, Shapes, cross
from ..feedback import Feedback
from ..plane.plane import Plane
from ..plane.projecting import project
from ..reading.bands import Band, doubt_about_first_band
from ..reading.layers import Layer
from ..reading.outlines import corners_of, polygons_of
from ..reading.placeholders import Placeholders
from ..reading.ranges import FitValues
from ..reading.rasters import Raster
from ..reading.windows import Cells, Window
from ..text import Units, counted, number
from .needed_cells import Needed, cells_under
from .scopes import EVERYWHERE, Scope

MOST_CELLS = 50_000_000  # that are read of one raster
MOST_EDGES = 3_000_000  # of the outlines, which take about 1 kB each while they are built
# A raster of so few cells, and no wider in metres, is read whole. Advice can then look beyond the
# other rules, and the report's map shows it all.
FEW_CELLS = 500_000
NARROW = 2_000_000
MOST_PLACEHOLDERS = 3  # that are told apart in one block


@dataclass(frozen=True)
class FitCells:
    """Their outlines on the plane, as far as the `scope` that was read."""

    layer: Layer
    scope: Scope


@dataclass
class _Tally:
    """Some cells of one kind. For each block: how many, and the position of their middle."""

    counts: list[int] = field(default_factory=list)
    middles: list[complex] = field(default_factory=list)

    def add(self, cells: Mask, window: Window) -> None:
        rows, columns = np.nonzero(cells)
        if len(rows):
            self.counts.append(len(rows))
            self.middles.append(complex(window[0] + columns.mean(), window[1] + rows.mean()))

    def area(self, raster: Raster, plane: Plane) -> float:
        """Roughly, as cells in degrees differ in size."""
        west, east, north, south = (
            plane.from_crs(raster.places(np.array(self.middles) + side), raster.crs)
            for side in (0.5j, 1 + 0.5j, 0.5, 0.5 + 1j)
        )
        return float(np.nansum(np.abs(cross(east - west, south - north)) * self.counts))


@dataclass
class _Survey:
    """What the needed cells hold."""

    corners: list[Floats] = field(default_factory=list)
    cell_count: int = 0
    fit_count: int = 0
    blank: _Tally = field(default_factory=_Tally)
    placeholders: dict[float, _Tally] = field(default_factory=dict)  # fit ones, by their value


def choose_cells(
    raster: Raster, footprint: Layer, scopes: Sequence[Scope], plane: Plane, cure: str
) -> Needed:
    """Those of the first scope that has few enough. If none has, the error advises the `cure`.

    `footprint` is the raster's outline on the plane.
    """
    for scope in scopes:
        needed = cells_under(scope, raster, plane)
        if needed is None or needed.read.count() > MOST_CELLS:
            continue
        if _is_small(raster, footprint):
            return Needed(EVERYWHERE, Cells(np.array([raster.whole])), needed.counted)
        return needed
    count = f"{number(needed.read.count())} cells" if needed else "too many cells"
    raise raster.source.error(
        f"has {count} where the site may lie, and the limit is {number(MOST_CELLS)}. {cure}"
    )


def read_fit_cells(
    raster: Raster,
    values: FitValues,
    needed: Needed,
    plane: Plane,
    units: Units,
    feedback: Feedback,
) -> FitCells:
    source = raster.source
    band = Band(raster, 1 if values.band is None else values.band)
    if values.band is None and (doubt := doubt_about_first_band(raster)):
        feedback.warn(f"{source.label} {doubt}")
    survey = _survey(raster, band, values, needed, feedback.progress)

    if needed.scope is not EVERYWHERE:
        where = "where the other rules leave land"
        if needed.scope.is_only_sites:
            where = "under the sites"
        feedback.note(f"{source.label} was read only {where}. The rest counts as unfit.")
    feedback.say(
        f"{source.role}: “{source.name}”. Of {counted(survey.cell_count, 'cell')}, "
        f"{number(survey.fit_count)} fit."
    )
    if survey.blank.counts:
        feedback.note(
            f"{source.label} leaves unlawful {counted(sum(survey.blank.counts), 'cell')} without "
            f"data, about {units.area(survey.blank.area(raster, plane))}."
        )
    for value, cells in survey.placeholders.items():
        feedback.warn(
            f"{source.label} has the value {value:.17g} in {counted(sum(cells.counts), 'cell')}, "
            f"about {units.area(cells.area(raster, plane))}, and they count as fit. If it stands "
            "for “no data”, enter it as the additional no-data value under Layer Properties > "
            "Transparency, or give a range with two ends that leaves it out."
        )
    outlines = polygons_of(np.vstack([np.empty((0, 2)), *survey.corners]), feedback.progress)
    return FitCells(project(raster.layer(outlines), plane, feedback), needed.scope)


def area_beyond(land: Shapes, footprint: Layer, progress: Progress) -> float:
    """Of the polygons that lie off a raster, with each piece of ground once. 0 for a sliver."""
    covered = shapely.union_all(footprint.shapes)
    shapely.prepare(covered)
    reaching_out = land[~shapely.covers(covered, land)]
    beyond = progress.call(shapely.difference, reaching_out, covered)
    area = progress.call(shapely.union_all, beyond).area
    return area if area > 1e-6 * shapely.area(land).sum() else 0.0


def _is_small(raster: Raster, footprint: Layer) -> bool:
    width = np.ptp(footprint.bounds().reshape(2, 2), axis=0).max()
    return raster.width * raster.height <= FEW_CELLS and width <= NARROW


def _survey(
    raster: Raster, band: Band, values: FitValues, needed: Needed, progress: Progress
) -> _Survey:
    survey = _Survey()
    placeholders = Placeholders()
    suspects: dict[tuple[float, float], _Tally] = defaultdict(_Tally)  # by stored and shown number
    named = [one for one in values.ranges if one.low == one.high]
    edge_count = 0
    for left, top, right, bottom in needed.read.blocks():
        progress.tick()
        # A cell's corners depend on its neighbours, so one more is read all round.
        window = left - 1, top - 1, right + 1, bottom + 1
        block = band.read(window)
        is_read = needed.read.mask(window)
        fit = band.fit(block, values.ranges) & is_read
        survey.corners.append(corners_of(fit, left, top))
        edge_count += len(survey.corners[-1])
        if edge_count > MOST_EDGES:
            raise raster.source.error(
                f"has fit cells so scattered that they have over {number(MOST_EDGES)} edges, "
                "which is the limit. Run Sieve on it, or give it larger cells."
            )

        is_counted = np.pad(needed.counted.mask((left, top, right, bottom)), 1) & is_read
        survey.cell_count += int(is_counted.sum())
        survey.fit_count += int((fit & is_counted).sum())
        survey.blank.add(~block.has_value & is_counted, window)
        suspect = placeholders.suspects(block.stored, block.has_value) & fit & is_counted
        suspect &= ~band.fit(block, named)  # a value that was asked for by itself is meant
        for stored in np.unique(block.stored[suspect])[:MOST_PLACEHOLDERS]:
            cells = suspect & (block.stored == stored)
            suspects[stored, block.values[cells][0]].add(cells, window)
    for (stored, value), cells_of_value in suspects.items():
        if placeholders.stands_apart(stored):
            survey.placeholders[value] = cells_of_value
    return survey
