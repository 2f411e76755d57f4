"""Lays a raster's fit cells on the plane, and tells the user what it found in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from ....solver import Progress
from ....solver.geometry.arrays import Floats, Mask, Places, Shapes, cross
from ...feedback import Feedback
from ...plane.plane import Plane
from ...plane.projecting import project
from ...reading.bands import Band, doubt_about_first_band
from ...reading.layers import Layer
from ...reading.outlines import corners_of, polygons_of
from ...reading.placeholders import Placeholders
from ...reading.ranges import FitValues
from ...reading.rasters import Raster
from ...reading.windows import Cells, Window
from ...text import Units, counted, number
from .needed_cells import Needed, cells_under
from .scopes import EVERYWHERE, Scope

MOST_CELLS = 50_000_000  # that are read of one raster
MOST_EDGES = 3_000_000  # of the outlines, which take about 1 kB each while they are built
# A small raster is read whole. Advice can then look beyond the other rules, and the report's map
# shows it all.
FEW_CELLS = 500_000
NARROW = 2_000_000  # metres, the most that it may be wide
MOST_PLACEHOLDERS = 3  # that are told apart in one block
SLIVER = 1e-6  # of the land: less than this beyond a raster's edge is only rounding


@dataclass(frozen=True)
class FitCells:
    """The outlines on the plane of a raster's fit cells, within the `scope` that was read."""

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
            self.middles.append(complex(window.left + columns.mean(), window.top + rows.mean()))

    def area(self, raster: Raster, plane: Plane) -> float:
        """Their area on the plane. It is rough, as cells in degrees differ in size."""

        def on_plane(offset: complex) -> Places:
            return plane.from_crs(raster.places(np.array(self.middles) + offset), raster.crs)

        across = on_plane(1 + 0.5j) - on_plane(0.5j)
        down = on_plane(0.5 + 1j) - on_plane(0.5)
        return float(np.nansum(np.abs(cross(across, down)) * self.counts))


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
    """The cells of the first scope that has few enough. If none has, the error gives the `cure`.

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
    """Outlines those of the needed cells whose values are fit, and logs what it found."""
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
    _log_survey(survey, raster, plane, units, feedback)

    corners = np.vstack([np.empty((0, 2)), *survey.corners])
    outlines = polygons_of(corners, feedback.progress)
    return FitCells(project(raster.layer(outlines), plane, feedback), needed.scope)


def note_land_beyond(
    footprint: Layer, allowed: Layer | None, scope: Scope, units: Units, feedback: Feedback
) -> None:
    """Tells how much land is unlawful only because the raster ends before it."""
    if allowed is not None:
        land = allowed.shapes
        amount = "of the allowed land"
    else:
        land = shapely.box(*scope.bounds.T)
        amount = "at most"  # the bounds that the other rules leave hold more than their land
    area = _area_beyond(land[shapely.area(land) > 0], footprint, feedback.progress)
    if area:
        feedback.note(
            f"{footprint.source.label} leaves unlawful {units.area(area)} beyond its edge, "
            f"{amount}."
        )


def _area_beyond(land: Shapes, footprint: Layer, progress: Progress) -> float:
    """The area of the land that lies off a raster, with overlaps counted once. 0 for a sliver."""
    covered = shapely.union_all(footprint.shapes)
    shapely.prepare(covered)
    reaching_out = land[~shapely.covers(covered, land)]
    beyond = progress.call(shapely.difference, reaching_out, covered)
    area = progress.call(shapely.union_all, beyond).area
    return area if area > SLIVER * shapely.area(land).sum() else 0.0


def _is_small(raster: Raster, footprint: Layer) -> bool:
    return raster.width * raster.height <= FEW_CELLS and footprint.longest_side() <= NARROW


def _survey(
    raster: Raster, band: Band, values: FitValues, needed: Needed, progress: Progress
) -> _Survey:
    """Reads the needed cells block by block, for the corners of the fit ones and for the log."""
    survey = _Survey()
    placeholders = Placeholders()
    suspects: dict[tuple[float, float], _Tally] = defaultdict(_Tally)  # by stored and shown number
    single_values = [one for one in values.ranges if one.low == one.high]
    edge_count = 0
    for inner in needed.read.blocks():
        progress.tick()
        window = inner.with_rim()  # a cell's corners depend on its neighbours
        block = band.read(window)
        is_read = needed.read.mask(window)
        fit = band.fit(block, values.ranges) & is_read
        corners = corners_of(fit, inner.left, inner.top)
        survey.corners.append(corners)
        edge_count += len(corners)
        if edge_count > MOST_EDGES:
            raise raster.source.error(
                f"has fit cells so scattered that they have over {number(MOST_EDGES)} edges, "
                "which is the limit. Run Sieve on it, or give it larger cells."
            )

        is_counted = np.pad(needed.counted.mask(inner), 1) & is_read
        survey.cell_count += int(is_counted.sum())
        survey.fit_count += int((fit & is_counted).sum())
        survey.blank.add(~block.has_value & is_counted, window)
        suspect = placeholders.sift(block.stored, block.has_value) & fit & is_counted
        suspect &= ~band.fit(block, single_values)  # a value that was asked for by itself is meant
        for stored in np.unique(block.stored[suspect])[:MOST_PLACEHOLDERS]:
            cells = suspect & (block.stored == stored)
            suspects[stored, block.values[cells][0]].add(cells, window)
    for (stored, value), cells_of_value in suspects.items():
        if placeholders.stands_apart(stored):
            survey.placeholders[value] = cells_of_value
    return survey


def _log_survey(
    survey: _Survey, raster: Raster, plane: Plane, units: Units, feedback: Feedback
) -> None:
    source = raster.source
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
