"""The report's maps: the project's layers, the inputs with their names, and the answer on top."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np
import shapely
from qgis.core import QgsMapLayer

from ...solver.geometry.arrays import Array, Floats, Indices, Places, Shapes, as_complex, as_xy
from ..colours import GREY, NAVY, ORANGE, PALETTE, PINK, PURPLE, RED, SKY
from ..plane.plane import Plane
from ..reading.basemap import picture_of
from ..reading.layers import Layer
from ..text import Units
from .canvas import THIN, Canvas, Mark
from .viewport import HEIGHT, WIDTH, Viewport

BAND_COLOURS = PINK, SKY, PURPLE, GREY
NAME_STYLE = 'font-size="11" font-style="italic" fill="#444"'
ABOVE_OR_BELOW = -7j, 15j  # pixels from a feature to its name
MOST_NAMED = 6  # features of one layer
MOST_TRIED = 40  # for that; each try fetches a feature
MOST_SIFTED = 20_000  # shapes, among which those are sought
GOLDEN = 0.618  # multiples of it, modulo 1, spread evenly


@dataclass(frozen=True)
class RuleLayer:
    """A layer of a rule. With `distances` it gets a colour of its own, and a band round each
    shape. Without, it is drawn as plain land."""

    title: str
    layer: Layer
    distances: Floats | None = None
    band_noun: str = ""  # what the legend calls one of the distances
    names_features: bool = False


@dataclass(frozen=True)
class Backdrop:
    """What lies under the answer on every map of a run."""

    plane: Plane
    units: Units
    basemap: Sequence[QgsMapLayer]
    rule_layers: Sequence[RuleLayer]
    protected: Sequence[Layer]


class LineLayer(NamedTuple):
    shapes: Shapes
    title: str
    colour: str
    width: float = THIN  # pixels


class Allocation(NamedTuple):
    """Points of the demand, or parts of its polygons, and who serves them."""

    shapes: Array
    facilities: Indices  # counted from 0, and negative for what is left out


def map_of_sites(
    backdrop: Backdrop,
    demand: Layer,
    marks: Sequence[Mark],
    allocation: Allocation | None = None,
    lines: Sequence[LineLayer] = (),
) -> str:
    """An SVG map that shows all the demand and all the marks. The first mark lies on top."""
    marks = [mark for mark in marks if len(mark.places)]
    shown = np.concatenate([_corners(demand.bounds()), *(mark.corners() for mark in marks)])
    polygon_layers = 0 if demand.is_points else 3  # the demand, what is served, and the rest
    canvas = _canvas_with(backdrop, shown, len(lines) + polygon_layers)
    for line in lines:
        canvas.draw_shapes(line.shapes, line.title, line.colour, line.colour, line_width=line.width)
    title = f"Demand: {demand.source.name}"
    if demand.is_points:
        canvas.draw_dots(demand.shapes, title, NAVY)
        if allocation is not None and (allocation.facilities < 0).any():
            left_out = allocation.shapes[allocation.facilities < 0]
            canvas.draw_dots(left_out, "Left out", ORANGE, bold=True)
    else:
        canvas.draw_shapes(demand.shapes, title, f"{NAVY}18", NAVY)
        if allocation is not None:
            _draw_parts(canvas, allocation)
    return _finish(canvas, marks, [demand, *_named_layers(backdrop)])


def map_of_land(
    backdrop: Backdrop, patches: Sequence[shapely.Polygon], largest: Places, empty_view: Floats
) -> str:
    """An SVG map of the patches, with ranks at the `largest`. Without any patch it shows the
    bounds `empty_view`."""
    bounds = shapely.total_bounds(patches) if patches else empty_view
    canvas = _canvas_with(backdrop, _corners(bounds), more_layers=0)
    canvas.draw_shapes(np.array(patches, object), "Suitable land", f"{ORANGE}dd", RED)
    marks = []
    if patches:
        ranks = range(1, len(largest) + 1)
        marks.append(Mark("The largest, by rank", largest, labels=ranks, star=False))
    return _finish(canvas, marks, _named_layers(backdrop))


def map_of_marks(backdrop: Backdrop, marks: Sequence[Mark], frame: Places) -> str:
    """An SVG map that shows all the marks and the places of the `frame`."""
    shown = np.concatenate([frame, *(mark.places for mark in marks)])
    return _finish(_canvas_with(backdrop, shown, more_layers=0), marks, named=())


def _corners(bounds: Floats) -> Places:
    return as_complex(bounds.reshape(2, 2))


def _canvas_with(backdrop: Backdrop, shown: Places, more_layers: int) -> Canvas:
    """A canvas round the places `shown`, on which the backdrop has been drawn."""
    plane = backdrop.plane
    # A rule's layer counts twice, for its bands. Two more are for the answer.
    layer_count = len(backdrop.protected) + 2 * len(backdrop.rule_layers) + 2 + more_layers
    viewport = Viewport.around(shown)
    canvas = Canvas(viewport, plane, backdrop.units, layer_count)
    if backdrop.basemap:
        bounds = (viewport.bounds / plane.metres).tolist()
        picture = plane.progress.call(
            picture_of,
            backdrop.basemap,
            plane.crs,
            plane.transforms.context,
            bounds,
            (WIDTH, HEIGHT),
        )
        canvas.draw_picture(picture)

    colours = cycle(BAND_COLOURS)
    for ruled in backdrop.rule_layers:
        shapes = ruled.layer.shapes
        title = f"{ruled.title}: {ruled.layer.source.name}"
        if ruled.distances is None:
            canvas.draw_shapes(shapes, title, "#eadfc8aa", "#b09a70")
        else:
            colour = next(colours)
            canvas.draw_shapes(
                shapes, title, f"{colour}33", colour, ruled.distances, ruled.band_noun
            )
    for layer in backdrop.protected:
        canvas.draw_shapes(layer.shapes, f"Protected: {layer.source.name}", "#b9d49ccc", "#5c8040")
    return canvas


def _draw_parts(canvas: Canvas, parts: Allocation) -> None:
    """Colours the parts of polygons as the layer ASSIGNED does."""
    is_served = parts.facilities >= 0
    palette_positions = (parts.facilities + 1) % len(PALETTE)
    for position, colour in enumerate(PALETTE):
        shapes = parts.shapes[is_served & (palette_positions == position)]
        canvas.draw_shapes(shapes, "Served, in a colour for each facility", f"{colour}66", colour)
    canvas.draw_shapes(parts.shapes[~is_served], "Left out", f"{RED}aa", RED)


def _named_layers(backdrop: Backdrop) -> list[Layer]:
    of_rules = [ruled.layer for ruled in backdrop.rule_layers if ruled.names_features]
    return [*backdrop.protected, *of_rules]


def _finish(canvas: Canvas, marks: Sequence[Mark], named: Sequence[Layer]) -> str:
    """Draws the marks, names a few features of each of the `named` layers, and gives the SVG."""
    for mark in reversed(marks):
        canvas.draw_mark(mark)
    window = shapely.box(*canvas.viewport.bounds)
    written: set[str] = set()
    for layer in named:
        most = len(written) + MOST_NAMED
        for shape, place in _prominent_shapes(layer, window):
            title = layer.source.title(layer.ids[shape])
            if title is None or title in written:
                continue
            if canvas.try_label(place, title, NAME_STYLE, ABOVE_OR_BELOW):
                written.add(title)
            if len(written) >= most:
                break
    return canvas.svg()


def _prominent_shapes(layer: Layer, window: shapely.Polygon) -> list[tuple[int, complex]]:
    """The indices of some shapes in view, each with a place on it for its name.

    The largest come first. Among shapes of one size, such as points, the choice is spread out.
    """
    step = len(layer.shapes) // MOST_SIFTED + 1
    shapes = layer.shapes[::step]
    if layer.is_points:
        shapes = shapely.points(as_xy(shapes))
    in_view = np.flatnonzero(shapely.intersects(shapely.envelope(shapes), window))
    sizes = shapely.length(shapely.envelope(shapes[in_view]))
    scattered = np.arange(len(in_view)) * GOLDEN % 1
    tried = in_view[np.lexsort((scattered, -sizes))][:MOST_TRIED]
    visible = shapely.intersection(shapely.make_valid(shapes[tried]), window)
    xy, kept = shapely.get_coordinates(shapely.point_on_surface(visible), return_index=True)
    return list(zip((tried[kept] * step).tolist(), as_complex(xy).tolist(), strict=True))
