"""Draws a map as SVG of a bounded size. It is drawn on the plane, so circles are round."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import shapely

from ...solver.geometry.arrays import Floats, Places, Shapes, as_complex, as_xy, run_starts
from ...solver.geometry.shapes import single_parts
from ..colours import BLUE, GREEN, GREY, RED
from ..study.scene import Scene
from ..text import number

WIDTH, HEIGHT, LINE = 720, 500, 19
MOST_VERTICES, MOST_DOTS = 70_000, 40_000  # in all layers together, at about ten bytes each
HALO = 'stroke="#fff" stroke-width="3" paint-order="stroke"'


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


class Canvas:
    def __init__(self, scene: Scene, shown: Places, layers: int) -> None:
        xy = as_xy(shown)
        low, high = xy.min(axis=0), xy.max(axis=0)
        self._scene, self._centre = scene, complex(*(low + high)) / 2
        self._scale = 0.8 / (float(((high - low) / [WIDTH, HEIGHT]).max()) or 1.0)
        self._layers = layers  # that share the budget of vertices
        self._parts: list[str] = []
        self._legend: dict[str, str] = {}
        self._labelled: list[tuple[complex, int]] = []  # the middle of each label, and its length

    @property
    def window(self) -> Floats:
        half = np.array([WIDTH, HEIGHT]) / 2 / self._scale
        return np.append(as_xy(self._centre) - half, as_xy(self._centre) + half)

    def picture(self, url: str) -> None:
        self._parts.append(f'<image href="{url}" width="{WIDTH}" height="{HEIGHT}" opacity=".4"/>')

    def name(
        self, place: complex, words: str, style: str, steps: Sequence[complex] = (4j,)
    ) -> bool:
        """At the first of the steps from the place where there is room, if any."""
        words = words[:24]
        for spot in self._pixels(np.array(steps) * 0 + place) + steps:
            inside = (
                3.5 * len(words) < spot.real < WIDTH - 3.5 * len(words) and 12 < spot.imag < HEIGHT
            )
            if inside and all(
                abs((spot - other).real) > 3.6 * (len(words) + length) + 3
                or abs((spot - other).imag) > 12
                for other, length in self._labelled
            ):
                self._labelled.append((spot, len(words)))
                self._parts.append(_text(spot, words, f'text-anchor="middle" {style} {HALO}'))
                return True
        return False

    def shapes(
        self, shapes: Shapes, title: str, fill: str, line: str, setbacks: Floats | None = None
    ) -> None:
        """Setbacks are drawn as wide, round strokes. What is too small or too much becomes dots."""
        self._scene.plane.transforms.progress.poll()
        parts, sources = single_parts(shapes)
        if not len(parts):
            return
        widths = (
            np.zeros(len(parts))
            if setbacks is None
            else np.round(2 * setbacks[sources] * self._scale)
        )
        room = min(widths.max() / 2, 4 * WIDTH) + 8
        window = self.window + room / self._scale * np.array([-1, -1, 1, 1])
        bounds = shapely.bounds(parts)
        seen = np.flatnonzero(
            ((bounds[:, :2] <= window[2:]) & (bounds[:, 2:] >= window[:2])).all(axis=1)
        )
        sizes = np.ptp(bounds[seen].reshape(-1, 2, 2), axis=1).max(axis=1) * self._scale
        order = seen[np.argsort(-sizes)][
            : min((sizes > 2).sum(), MOST_VERTICES // self._layers // 3)
        ]
        cut = self._simplified(parts[order], window)
        fits = np.cumsum(shapely.get_num_coordinates(cut)) <= MOST_VERTICES // self._layers
        order, cut = order[fits], cut[fits]
        rest = np.setdiff1d(seen, order)
        small = as_complex((bounds[rest, :2] + bounds[rest, 2:]) / 2)
        paths = np.array([self._path(shape) for shape in cut], object)
        for width in np.unique(widths[seen][widths[seen] > 2]):
            crowd = len(np.unique(widths[seen]))
            strokes = "".join(paths[widths[order] == width]) + self._dots(
                small[widths[rest] == width], crowd
            )
            self._parts.append(
                f'<path d="{strokes}" fill="none" stroke="{line}" stroke-width="{width:g}" '
                'opacity=".18"/>'
            )
        filled = shapely.get_dimensions(cut) == 2
        areas = "".join(f'<path d="{path}"/>' for path in paths[filled])
        self._parts.append(
            f'<g fill="{fill}" stroke="{line}" stroke-width=".6" fill-rule="evenodd">{areas}</g>'
        )
        self._parts.append(
            f'<path d="{"".join(paths[~filled])}" fill="none" stroke="{line}" '
            f'stroke-width="{0.7 if setbacks is None else 1.6}"/>'
        )
        self._parts.append(
            f'<path d="{self._dots(small)}" stroke="{line}" '
            f'stroke-width="{6 if len(small) < 200 else 1.5}"/>'
        )
        title += (", with setbacks" if title.startswith("Avoid") else ", with distances") * bool(
            widths.any()
        )
        self._legend[title] = (
            f'<rect x="-7" y="-5" width="14" height="10" fill="{fill}" stroke="{line}"/>'
        )

    def dots(self, places: Places, title: str, colour: str, bold: bool = False) -> None:
        width = (3 if len(places) < 2000 else 1.5) + 3 * (bold and len(places) < 2000)
        self._parts.append(
            f'<path d="{self._dots(places)}" stroke="{colour}" stroke-width="{width}"/>'
        )
        self._legend[title] = (
            f'<path d="M0 0h0" stroke="{colour}" stroke-width="{max(width, 3) + 1}"/>'
        )

    def sites(self, mark: Mark) -> None:
        pixels, few = self._pixels(mark.places[:2000]).round(1), len(mark.places) <= 40
        for title, colour, radii in (
            ("Reach", BLUE, mark.reaches),
            ("Clearance", GREEN, mark.clearances),
        ):
            ring = f'fill="none" stroke="{colour}" stroke-width="{1.5 if few else 0.5}"'
            for z, radius in zip(pixels, radii, strict=False):
                self._parts.append(
                    f'<circle cx="{z.real}" cy="{z.imag}" r="{radius * self._scale:.1f}" {ring}/>'
                )
            if any(radii):
                length = f", {self._scene.units.length(radii[0])}" if len(radii) == 1 else ""
                self._legend[title + length] = f'<path d="M-7 0h14" {ring}/>'
        outline = 'd="M0-10 2.6-3.6 9.5-3.1 4.3 1.4 5.9 8.1 0 4.5-5.9 8.1-4.3 1.4-9.5-3.1-2.6-3.6z"'
        shape = outline if mark.star and few else 'd="M0-5 5 0 0 5-5 0z"'
        symbol = f'<path {shape} fill="{mark.colour}" stroke="#fff"/>'
        self._parts += [f'<g transform="translate({z.real} {z.imag})">{symbol}</g>' for z in pixels]
        self._labelled += [(z + 4j, 1) for z in pixels.tolist() * few]
        for place, label in zip(mark.places[:200].tolist(), map(str, mark.labels), strict=False):
            side = 10 + 3.6 * min(len(label), 24)
            self.name(
                place, label, 'font-weight="bold"', (side - 4j, -side - 4j, side + 13j, -side + 13j)
            )
        self._legend[mark.title] = f'<g transform="scale(.8)">{symbol}</g>'

    def finished(self) -> str:
        entries = []
        for k, (title, symbol) in enumerate(reversed(self._legend.items())):
            x, y = 14 + k % 2 * WIDTH // 2, HEIGHT + 16 + k // 2 * LINE
            entries.append(
                f'<g transform="translate({x} {y})">{symbol}{_text(14 + 4j, title[:52])}</g>'
            )
        height = HEIGHT + 12 + LINE * math.ceil(len(entries) / 2)
        return (
            f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="Map" '
            'stroke-linecap="round" stroke-linejoin="round">\n'
            f'<svg width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" '
            f">"
            f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fbfaf6"/>\n'
            + "\n".join(self._parts)
            + "</svg>\n"
            f'<rect width="{WIDTH}" height="{HEIGHT}" fill="none" '
            f'stroke="{GREY}"/>{self._scale_bar()}{self._north()}{"".join(entries)}</svg>\n'
        )

    def _scale_bar(self) -> str:
        rough = WIDTH / 5 / self._scale
        power = 10 ** math.floor(math.log10(rough))
        length, unit = (
            max(power * size for size in (1, 2, 5) if power * size <= rough * 1.001),
            self._scene.units.name,
        )
        words = (
            f"{number(length / 1000)} km"
            if unit == "m" and length >= 1000
            else f"{number(length)} {unit}"
        )
        bar = (
            f'<path d="M16 {HEIGHT - 20}v6h{length * self._scale:.1f}v-6" fill="none" '
            'stroke="#222" stroke-width="1.5"/>'
        )
        return bar + _text(complex(22, HEIGHT - 20), words, HALO)

    def _north(self) -> str:
        """Without a CRS on the Earth there is none."""
        plane = self._scene.plane
        if plane.centre is None:
            return ""
        here = plane.to_lonlat(np.array([self._centre]))
        step = np.diff(plane.from_lonlat(here + np.array([-1e-4j, 1e-4j])))[0]
        turn = 90 - np.degrees(np.angle(step)) if np.isfinite(step) else 0
        arrow = '<path d="M0-14 6 8 0 3-6 8z" fill="#222" stroke="#fff"/>' + _text(
            -18j, "N", f'text-anchor="middle" {HALO}'
        )
        return f'<g transform="translate({WIDTH - 30} 40) rotate({turn:.1f})">{arrow}</g>'

    def _simplified(self, shapes: Shapes, window: Floats) -> Shapes:
        """Cut to the window, and coarser until the largest shape leaves room for others."""
        beyond = ~shapely.covers(shapely.box(*window), shapely.envelope(shapes))
        shapes, call = shapes.copy(), self._scene.plane.transforms.progress.call
        shapes[beyond] = call(
            shapely.intersection, shapely.make_valid(shapes[beyond]), shapely.box(*window)
        )
        for pixels in 0.4 * 2.0 ** np.arange(6):
            shapes = call(shapely.simplify, shapes, pixels / self._scale, preserve_topology=False)
            if (
                shapely.get_num_coordinates(shapes).max(initial=0)
                <= MOST_VERTICES // self._layers // 2
            ):
                break
        return shapes

    def _path(self, shape: shapely.Geometry) -> str:
        parts = shapely.get_parts(shape)
        lines = shapely.get_rings(parts) if shapely.get_dimensions(shape) == 2 else parts
        xy, owners = shapely.get_coordinates(lines, return_index=True)
        words = [f"{z.real:g} {z.imag:g}" for z in (self._pixels(as_complex(xy)) * 2).round() / 2]
        for start in run_starts(owners):
            words[start] = f"M{words[start]}"
        return " ".join(words)

    def _dots(self, places: Places, sharing: int = 1) -> str:
        """At most one to a cell, of a grid that is as coarse as it must be."""
        pixels, cell = self._pixels(places), 1
        pixels = pixels[
            (np.abs(pixels.real - WIDTH / 2) < 5 * WIDTH)
            & (np.abs(pixels.imag - HEIGHT / 2) < 5 * WIDTH)
        ]
        while len(kept := np.unique((pixels / cell).round(), return_index=True)[1]) > max(
            MOST_DOTS // self._layers // sharing, 4
        ):
            cell += 1 + cell // 4
        return "".join(f"M{z.real:.0f} {z.imag:.0f}h0" for z in pixels[kept].tolist())

    def _pixels(self, places: Places) -> Places:
        return (places - self._centre).conj() * self._scale + complex(WIDTH, HEIGHT) / 2


def _text(place: complex, words: str, more: str = "") -> str:
    return f'<text x="{place.real:.1f}" y="{place.imag:.1f}" {more}>{escape(words)}</text>'
