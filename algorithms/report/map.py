"""The report's maps: the project's layers, the inputs with their names, and the answer on top."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import shapely

from ...solver.geometry.arrays import Places, Shapes, as_complex, as_xy
from ..colours import GREY, NAVY, ORANGE, PALETTE, PINK, PURPLE, RED, SKY
from ..reading.basemap import picture_of
from ..reading.layers import Layer
from ..study.portions import Portions
from ..study.scene import Scene
from .canvas import HEIGHT, WIDTH, Canvas, Mark

BANDS = PINK, SKY, PURPLE, GREY
NAME = 'font-size="11" font-style="italic" fill="#444"'
MOST_NAMED, MOST_TRIED = 6, 40  # features of one layer; each try fetches one


def map_of(
    scene: Scene,
    marks: Sequence[Mark],
    portions: Portions | None = None,
    lines: Sequence[tuple[Shapes, str, str]] = (),
) -> str:
    """The first mark lies on top. `lines` come with a title and a colour."""
    marks, demand = [mark for mark in marks if len(mark.places)], scene.demand
    shown = [as_complex(demand.bounds().reshape(2, 2))]
    for mark in marks:
        for radii in (np.zeros(1), *filter(len, map(np.array, (mark.reaches, mark.clearances)))):
            shown += [mark.places + radii * (1 + 1j), mark.places - radii * (1 + 1j)]
    canvas = _with_inputs(scene, np.concatenate(shown), len(lines) + 3 * (not demand.is_points))
    for shapes, title, colour in lines:
        canvas.shapes(shapes, title, colour, colour)
    if demand.is_points:
        canvas.dots(demand.shapes, f"Demand: {demand.source.name}", NAVY)
    else:
        canvas.shapes(demand.shapes, f"Demand: {demand.source.name}", f"{NAVY}18", NAVY)
    if portions:
        lost, served = portions.shape[portions.facility < 0], portions[portions.facility >= 0]
        if not demand.is_points:
            for k, colour in enumerate(PALETTE):
                shapes = served.shape[(served.facility + 1) % len(PALETTE) == k]
                canvas.shapes(
                    shapes, "Served, in a colour for each facility", f"{colour}66", colour
                )
            canvas.shapes(lost, "Left out", f"{RED}aa", RED)
        elif len(lost):
            canvas.dots(lost, "Left out", ORANGE, bold=True)
    return _finished(scene, canvas, marks, [demand])


def map_of_land(scene: Scene, patches: Sequence[shapely.Polygon], largest: Places) -> str:
    bounds = shapely.total_bounds(patches) if patches else scene.footprints[0].bounds()
    canvas = _with_inputs(scene, as_complex(bounds.reshape(2, 2)), 0)
    canvas.shapes(np.array(patches, object), "Suitable land", f"{ORANGE}dd", RED)
    mark = Mark("The largest, by rank", largest, labels=range(1, len(largest) + 1), star=False)
    return _finished(scene, canvas, [mark] * bool(patches), [])


def _with_inputs(scene: Scene, shown: Places, more_layers: int) -> Canvas:
    mapped = [entry for rule in scene.settings.rules for entry in rule.mapped(scene)]
    canvas = Canvas(scene, shown, len(scene.protected) + 2 * len(mapped) + 2 + more_layers)
    if layers := scene.settings.basemap:
        plane, bounds = scene.plane, (canvas.window / scene.plane.metres).tolist()
        view = plane.crs, plane.transforms.context, bounds, (WIDTH, HEIGHT)
        canvas.picture(plane.transforms.progress.call(picture_of, layers, *view))
    colours = cycle(BANDS)
    for title, layer, widths in mapped:
        line = "#b09a70" if widths is None else next(colours)
        fill = "#eadfc8aa" if widths is None else f"{line}33"
        canvas.shapes(layer.shapes, f"{title}: {layer.source.name}", fill, line, widths)
    for layer in scene.protected:
        canvas.shapes(layer.shapes, f"Protected: {layer.source.name}", "#b9d49ccc", "#5c8040")
    return canvas


def _finished(scene: Scene, canvas: Canvas, marks: Sequence[Mark], named: list[Layer]) -> str:
    for mark in reversed(marks):
        canvas.sites(mark)
    taken: set[str | None] = {None}
    for layer in named + scene.protected + scene.given("AVOID") + scene.given("NEAR"):
        most = len(taken) + MOST_NAMED
        for row, place in _prominent(layer, shapely.box(*canvas.window)):
            title = layer.source.title(layer.ids[row])
            if title not in taken and canvas.name(place, title or "", NAME, (-7j, 15j)):
                taken.add(title)
            if len(taken) >= most:
                break
    return canvas.finished()


def _prominent(layer: Layer, window: shapely.Polygon) -> list[tuple[int, complex]]:
    """Some shapes in view, the largest first or else spread out, each with a place on it."""
    step = len(layer.shapes) // 20_000 + 1
    shapes = (
        shapely.points(as_xy(layer.shapes[::step])) if layer.is_points else layer.shapes[::step]
    )
    seen = np.flatnonzero(shapely.intersects(shapely.envelope(shapes), window))
    sizes = shapely.length(shapely.envelope(shapes[seen]))
    rows = seen[np.lexsort((np.arange(len(seen)) * 0.618 % 1, -sizes))][:MOST_TRIED]
    inside = shapely.point_on_surface(
        shapely.intersection(shapely.make_valid(shapes[rows]), window)
    )
    xy, kept = shapely.get_coordinates(inside, return_index=True)
    return list(zip((rows[kept] * step).tolist(), as_complex(xy).tolist(), strict=True))
