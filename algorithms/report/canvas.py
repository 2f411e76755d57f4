"""Draws a map as SVG of a bounded size. It is drawn on the plane, so circles are round."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import numpy as np
import shapely

from ...solver.geometry.arrays import Floats, Indices, Places, Shapes, as_complex
from ...solver.geometry.shapes import single_parts
from ..colours import BLUE, GREEN, GREY, RED
from ..plane.plane import Plane
from ..text import Units, number
from .viewport import HEIGHT, WIDTH, Viewport

# In all layers together, at about ten bytes each.
MOST_VERTICES = 70_000
MOST_DOTS = 40_000
# Of one mark.
MOST_SYMBOLS = 2000
MOST_LABELS = 200
FEW_SITES = 40  # get stars and bold circles, and labels keep clear of them

THIN = 0.7  # pixels, the usual width of a line
TINY = 2  # pixels: a shape no larger becomes a dot, and a band no wider is not drawn
MOST_LETTERS = 24  # of a label
LEGEND_LETTERS = 52
HALF_LETTER = 3.6  # pixels
LABEL_HEIGHT = 12
LEGEND_LINE = 19
HALO = 'stroke="#fff" stroke-width="3" paint-order="stroke"'
STAR = "M0-10 2.6-3.6 9.5-3.1 4.3 1.4 5.9 8.1 0 4.5-5.9 8.1-4.3 1.4-9.5-3.1-2.6-3.6z"
DIAMOND = "M0-5 5 0 0 5-5 0z"


@dataclass(frozen=True)
class Mark:
    """One kind of site, with a label and radii for each if they are given."""

    title: str
    places: Places
    colour: str = RED
    labels: Sequence[object] = ()
    reaches: Sequence[float] = ()
    clearances: Sequence[float] = ()
    star: bool = True

    def corners(self) -> Places:
        """Places whose bounds hold all the sites and their circles."""
        corners = [self.places]
        for radii in (self.reaches, self.clearances):
            if len(radii):
                diagonals = np.array(radii) * (1 + 1j)
                corners += [self.places + diagonals, self.places - diagonals]
        return np.concatenate(corners)


class _Label(NamedTuple):
    """The room that a text takes."""

    middle: complex  # the pixel
    letters: int

    def is_on_map(self) -> bool:
        half_width = 3.5 * self.letters
        fits_across = half_width < self.middle.real < WIDTH - half_width
        return fits_across and LABEL_HEIGHT < self.middle.imag < HEIGHT

    def is_clear_of(self, other: _Label) -> bool:
        apart = self.middle - other.middle
        is_beside = abs(apart.real) > HALF_LETTER * (self.letters + other.letters) + 3
        return is_beside or abs(apart.imag) > LABEL_HEIGHT


class _Thinned(NamedTuple):
    """The shapes of a layer that are in view: some as outlines, and the rest as dots."""

    outlined: Indices
    outlines: Shapes
    dotted: Indices
    dots: Places


class Canvas:
    """What is drawn later lies on top, and comes earlier in the legend."""

    def __init__(self, viewport: Viewport, plane: Plane, units: Units, layer_count: int) -> None:
        self.viewport = viewport
        self._plane = plane
        self._units = units
        self._vertices_per_layer = MOST_VERTICES // layer_count
        self._dots_per_layer = MOST_DOTS // layer_count
        self._elements: list[str] = []
        self._legend: dict[str, str] = {}  # a symbol for each title
        self._labels: list[_Label] = []

    def draw_picture(self, url: str) -> None:
        self._elements.append(
            f'<image href="{url}" width="{WIDTH}" height="{HEIGHT}" opacity=".4"/>'
        )

    def draw_shapes(
        self,
        shapes: Shapes,
        title: str,
        fill: str,
        stroke: str,
        distances: Floats | None = None,
        band_noun: str = "",
        line_width: float | None = None,
    ) -> None:
        """Draws a layer, with a band of its `distances` round each shape.

        Shapes too small to outline become bold dots, unless a `line_width` is given for all.
        """
        self._plane.progress.poll()
        parts, owners = single_parts(shapes)
        if not len(parts):
            return
        band_widths = np.zeros(len(parts))
        if distances is not None:
            band_widths = np.round(2 * distances[owners] * self.viewport.scale)
        shown = self._thin(parts, rim=min(band_widths.max() / 2, 4 * WIDTH) + 8)
        paths = np.array([self.viewport.outline_path(shape) for shape in shown.outlines], object)
        self._draw_bands(shown, paths, band_widths, stroke)

        is_polygon = shapely.get_dimensions(shown.outlines) == 2
        polygons = "".join(f'<path d="{path}"/>' for path in paths[is_polygon])
        lines = "".join(paths[~is_polygon])
        dots = self.viewport.dots_path(shown.dots, self._dots_per_layer)
        dot_width = line_width
        if line_width is None:
            line_width = THIN if distances is None else 1.6
            dot_width = 6 if len(shown.dots) < 200 else 1.5
        self._elements += [
            f'<g fill="{fill}" stroke="{stroke}" stroke-width=".6" fill-rule="evenodd">'
            f"{polygons}</g>",
            f'<path d="{lines}" fill="none" stroke="{stroke}" stroke-width="{line_width}"/>',
            f'<path d="{dots}" stroke="{stroke}" stroke-width="{dot_width}"/>',
        ]
        if band_widths.any():
            title += f", with {band_noun}s"
        self._legend[title] = (
            f'<rect x="-7" y="-5" width="14" height="10" fill="{fill}" stroke="{stroke}"/>'
        )

    def draw_dots(self, places: Places, title: str, colour: str, bold: bool = False) -> None:
        width: float = 6 if bold else 3
        if len(places) >= 2000:
            width = 1.5
        dots = self.viewport.dots_path(places, self._dots_per_layer)
        self._elements.append(f'<path d="{dots}" stroke="{colour}" stroke-width="{width}"/>')
        self._legend[title] = (
            f'<path d="M0 0h0" stroke="{colour}" stroke-width="{max(width, 3) + 1}"/>'
        )

    def draw_mark(self, mark: Mark) -> None:
        """Draws sites with their circles and labels."""
        pixels = self.viewport.pixels(mark.places[:MOST_SYMBOLS]).round(1)
        are_few = len(mark.places) <= FEW_SITES
        circle_width = 1.5 if are_few else 0.5
        self._draw_circles(pixels, mark.reaches, "Reach", BLUE, circle_width)
        self._draw_circles(pixels, mark.clearances, "Clearance", GREEN, circle_width)

        outline = STAR if mark.star and are_few else DIAMOND
        symbol = f'<path d="{outline}" fill="{mark.colour}" stroke="#fff"/>'
        for pixel in pixels:
            self._elements.append(
                f'<g transform="translate({pixel.real} {pixel.imag})">{symbol}</g>'
            )
        if are_few:
            self._labels += [_Label(pixel + 4j, letters=1) for pixel in pixels.tolist()]

        places = mark.places[:MOST_LABELS].tolist()
        for place, words in zip(places, map(str, mark.labels), strict=False):
            aside = 10 + HALF_LETTER * min(len(words), MOST_LETTERS)
            corners = aside - 4j, -aside - 4j, aside + 13j, -aside + 13j
            self.try_label(place, words, 'font-weight="bold"', corners)
        self._legend[mark.title] = f'<g transform="scale(.8)">{symbol}</g>'

    def try_label(self, place: complex, words: str, style: str, offsets: Sequence[complex]) -> bool:
        """Writes the words at the first of the `offsets` from the place, in pixels, where there is
        room. Returns whether there was."""
        words = _cut(words, MOST_LETTERS)
        for middle in self.viewport.pixels(np.array([place])) + offsets:
            label = _Label(middle, len(words))
            if label.is_on_map() and all(map(label.is_clear_of, self._labels)):
                self._labels.append(label)
                self._elements.append(_text(middle, words, f'text-anchor="middle" {style} {HALO}'))
                return True
        return False

    def svg(self) -> str:
        """The finished map, with a scale bar, a north arrow and a legend in two columns."""
        entries = []
        for position, (title, symbol) in enumerate(reversed(self._legend.items())):
            row, column = divmod(position, 2)
            x = 14 + column * WIDTH // 2
            y = HEIGHT + 16 + row * LEGEND_LINE
            words = _text(14 + 4j, _cut(title, LEGEND_LETTERS))
            entries.append(f'<g transform="translate({x} {y})">{symbol}{words}</g>')
        height = HEIGHT + 12 + LEGEND_LINE * math.ceil(len(entries) / 2)
        size = f'width="{WIDTH}" height="{HEIGHT}"'
        elements = "\n".join(self._elements)
        return (
            f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="Map" '
            'stroke-linecap="round" stroke-linejoin="round">\n'
            f'<svg {size} viewBox="0 0 {WIDTH} {HEIGHT}" ><rect {size} fill="#fbfaf6"/>\n'
            f"{elements}</svg>\n"
            f'<rect {size} fill="none" stroke="{GREY}"/>'
            f"{self._scale_bar()}{self._north_arrow()}{''.join(entries)}</svg>\n"
        )

    def _thin(self, shapes: Shapes, rim: float) -> _Thinned:
        """Of the shapes within `rim` pixels of the view, the largest are outlined, as far as the
        layer's share of the vertices goes."""
        scale = self.viewport.scale
        window = self.viewport.bounds + rim / scale * np.array([-1, -1, 1, 1])
        bounds = shapely.bounds(shapes)
        low = bounds[:, :2]
        high = bounds[:, 2:]
        in_view = np.flatnonzero(((low <= window[2:]) & (high >= window[:2])).all(axis=1))
        sizes = (high - low)[in_view].max(axis=1) * scale

        budget = self._vertices_per_layer
        count = min((sizes > TINY).sum(), budget // 3)
        largest = in_view[np.argsort(-sizes)][:count]
        # No shape may take over half of the budget, so that there is room for others.
        outlines = self.viewport.simplify(
            shapes[largest], window, budget // 2, self._plane.progress
        )
        fits = np.cumsum(shapely.get_num_coordinates(outlines)) <= budget
        dotted = np.setdiff1d(in_view, largest[fits])
        middles = as_complex((low[dotted] + high[dotted]) / 2)
        return _Thinned(largest[fits], outlines[fits], dotted, middles)

    def _draw_bands(self, shown: _Thinned, paths: Shapes, widths: Floats, colour: str) -> None:
        """A band is a wide, round stroke. There is one path for each width, in pixels."""
        distinct = np.unique(widths[np.append(shown.outlined, shown.dotted)])
        for width in distinct[distinct > TINY]:
            outlines = "".join(paths[widths[shown.outlined] == width])
            places = shown.dots[widths[shown.dotted] == width]
            dots = self.viewport.dots_path(places, self._dots_per_layer // len(distinct))
            self._elements.append(
                f'<path d="{outlines}{dots}" fill="none" stroke="{colour}" '
                f'stroke-width="{width:g}" opacity=".18"/>'
            )

    def _draw_circles(
        self, pixels: Places, radii: Sequence[float], title: str, colour: str, width: float
    ) -> None:
        style = f'fill="none" stroke="{colour}" stroke-width="{width}"'
        for pixel, radius in zip(pixels, radii, strict=False):
            size = radius * self.viewport.scale
            self._elements.append(
                f'<circle cx="{pixel.real}" cy="{pixel.imag}" r="{size:.1f}" {style}/>'
            )
        if any(radii):
            if len(radii) == 1:
                title += f", {self._units.length(radii[0])}"
            self._legend[title] = f'<path d="M-7 0h14" {style}/>'

    def _scale_bar(self) -> str:
        """Of a round length, up to a fifth of the map's width."""
        longest = WIDTH / 5 / self.viewport.scale
        power = 10 ** math.floor(math.log10(longest))
        length = max(power * digit for digit in (1, 2, 5) if power * digit <= longest * 1.001)
        if self._plane.crs.isValid() and length >= 1000:
            words = f"{number(length / 1000)} km"
        else:
            words = self._units.length(length)
        bar = (
            f'<path d="M16 {HEIGHT - 20}v6h{length * self.viewport.scale:.1f}v-6" fill="none" '
            'stroke="#222" stroke-width="1.5"/>'
        )
        return bar + _text(complex(22, HEIGHT - 20), words, HALO)

    def _north_arrow(self) -> str:
        """Empty if the CRS is not tied to the Earth."""
        if self._plane.centre is None:
            return ""
        here = self._plane.to_lonlat(np.array([self.viewport.centre]))
        south, north = self._plane.from_lonlat(here + np.array([-1e-4j, 1e-4j]))
        northwards = north - south
        turn = 90 - np.degrees(np.angle(northwards)) if np.isfinite(northwards) else 0
        arrow = '<path d="M0-14 6 8 0 3-6 8z" fill="#222" stroke="#fff"/>'
        letter = _text(-18j, "N", f'text-anchor="middle" {HALO}')
        return f'<g transform="translate({WIDTH - 30} 40) rotate({turn:.1f})">{arrow}{letter}</g>'


def _cut(words: str, most_letters: int) -> str:
    """Cuts between words if it can, so that no number loses its last digits."""
    if len(words) <= most_letters:
        return words
    start = words[:most_letters]
    return f"{start.rpartition(' ')[0] or start[:-1]}…"


def _text(pixel: complex, words: str, style: str = "") -> str:
    return f'<text x="{pixel.real:.1f}" y="{pixel.imag:.1f}" {style}>{escape(words)}</text>'
