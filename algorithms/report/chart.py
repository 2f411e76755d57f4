"""A chart of dots and lines, as SVG."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from ..colours import BLUE, RED
from ..text import number

WIDTH = 720
HEIGHT = 260
# The sides of the area that is plotted in, in pixels.
LEFT = 100
RIGHT = WIDTH - 30
TOP = 36
BOTTOM = HEIGHT - 52
MOST_STEPS = 6  # between the ticks of an axis, before its ends are rounded outwards


class Dot(NamedTuple):
    x: float
    y: float


class Chart:
    """Its axes span the dots that it is made with. With `whole_x`, only integers get a tick."""

    def __init__(
        self, spanned: Sequence[Dot], x_title: str, y_title: str, whole_x: bool = False
    ) -> None:
        self._x_ticks = _ticks([dot.x for dot in spanned])
        self._y_ticks = _ticks([dot.y for dot in spanned])
        self._title = f"{y_title} against {x_title}"
        self._elements = [
            _text((LEFT + RIGHT) / 2, HEIGHT - 8, x_title),
            _text(-(TOP + BOTTOM) / 2, 14, y_title, style='transform="rotate(-90)"'),
        ]
        self._draw_grid(whole_x)

    def draw_line(self, dots: Iterable[Dot], colour: str = BLUE, dashed: bool = False) -> None:
        course = " ".join(f"{x},{y}" for x, y in map(self._pixel, dots))
        dashes = 'stroke-dasharray="5 4"' if dashed else ""
        self._elements.append(
            f'<polyline points="{course}" fill="none" stroke="{colour}" opacity=".6" {dashes}/>'
        )

    def draw_dot(self, dot: Dot, label: str) -> None:
        x, y = self._pixel(dot)
        self._elements += [
            f'<circle cx="{x}" cy="{y}" r="4" fill="{BLUE}"/>',
            _text(x, y - 8, label, style='font-size="10"'),
        ]

    def draw_ring(self, dot: Dot, label: str) -> None:
        x, y = self._pixel(dot)
        style = f'fill="{RED}" font-weight="bold"'
        has_room_on_right = x < RIGHT - 110
        if has_room_on_right:
            text = _text(x + 13, y + 15, label, "start", style)
        else:
            text = _text(x - 10, y - 20, label, "end", style)
        self._elements += [
            f'<circle cx="{x}" cy="{y}" r="8" fill="none" stroke="{RED}" stroke-width="3"/>',
            text,
        ]

    def svg(self) -> str:
        label = f'role="img" aria-label="Chart of {escape(self._title)}"'
        elements = "\n".join(self._elements)
        return f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" {label}>\n{elements}\n</svg>\n'

    def _draw_grid(self, whole_x: bool) -> None:
        for tick in self._x_ticks:
            if whole_x and tick % 1 != 0:
                continue
            x = self._pixel(Dot(tick, 0)).x
            self._elements += [
                f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>',
                _text(x, BOTTOM + 18, number(tick)),
            ]
        for tick in self._y_ticks:
            y = self._pixel(Dot(0, tick)).y
            self._elements += [
                f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#e4e4e4"/>',
                _text(LEFT - 8, y + 4, number(tick), "end"),
            ]

    def _pixel(self, dot: Dot) -> Dot:
        x = np.interp(dot.x, [self._x_ticks[0], self._x_ticks[-1]], [LEFT, RIGHT])
        y = np.interp(dot.y, [self._y_ticks[0], self._y_ticks[-1]], [BOTTOM, TOP])
        return Dot(round(float(x), 1), round(float(y), 1))


def _ticks(values: list[float]) -> list[float]:
    """At least two round numbers, evenly spaced, that span the values."""
    low = min(values)
    high = max(values)
    least_step = max(high - low, high / 1000) / MOST_STEPS or 1.0
    power = 10 ** math.floor(math.log10(least_step))
    step = next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least_step)
    first = math.floor(low / step + 1e-6)
    last = max(math.ceil(high / step - 1e-6), first + 1)
    return [step * multiple for multiple in range(first, last + 1)]


def _text(x: float, y: float, words: str, anchor: str = "middle", style: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {style}>{escape(words)}</text>'
