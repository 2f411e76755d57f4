"""A chart of dots and lines, as SVG."""

from __future__ import annotations

import math
from collections.abc import Iterable
from html import escape

import numpy as np

from ..colours import BLUE, RED
from ..text import number

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 260, 100, 30, 36, 52
Dot = tuple[float, float]


def _ticks(values: list[float]) -> list[float]:
    """Round numbers that span the values."""
    low, high = min(values), max(values)
    rough = max(high - low, high / 1000) / 6 or 1.0
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough)
    first = math.floor(low / step + 1e-6)
    return [step * k for k in range(first, max(math.ceil(high / step - 1e-6), first + 1) + 1)]


class Chart:
    """Its axes span the given values."""

    def __init__(
        self, x: list[float], y: list[float], across: str, up: str, whole_x: bool = False
    ) -> None:
        self._across, self._up, self._title = _ticks(x), _ticks(y), f"{up} against {across}"
        floor, end = HEIGHT - BOTTOM, WIDTH - RIGHT
        self._parts = [
            _text((LEFT + end) / 2, HEIGHT - 8, across),
            _text(-(TOP + floor) / 2, 14, up, more='transform="rotate(-90)"'),
        ]
        for tick in (tick for tick in self._across if not whole_x or tick % 1 == 0):
            at = self._place(tick, 0)[0]
            self._parts += [
                f'<path d="M{at} {TOP}V{floor}" stroke="#e4e4e4"/>',
                _text(at, floor + 18, number(tick)),
            ]
        for tick in self._up:
            at = self._place(0, tick)[1]
            self._parts += [
                f'<path d="M{LEFT} {at}H{end}" stroke="#e4e4e4"/>',
                _text(LEFT - 8, at + 4, number(tick), "end"),
            ]

    def line(self, dots: Iterable[Dot], colour: str = BLUE, dashed: bool = False) -> None:
        course = " ".join("{},{}".format(*self._place(*dot)) for dot in dots)
        dashes = 'stroke-dasharray="5 4"' * dashed
        self._parts.append(
            f'<polyline points="{course}" fill="none" stroke="{colour}" opacity=".6" {dashes}/>'
        )

    def dot(self, dot: Dot, label: str = "") -> None:
        x, y = self._place(*dot)
        self._parts += [
            f'<circle cx="{x}" cy="{y}" r="4" fill="{BLUE}"/>',
            _text(x, y - 8, label, more='font-size="10"'),
        ]

    def ring(self, dot: Dot, label: str) -> None:
        x, y = self._place(*dot)
        spot = (x + 13, y + 15, "start") if x < WIDTH - RIGHT - 110 else (x - 10, y - 20, "end")
        self._parts += [
            f'<circle cx="{x}" cy="{y}" r="8" fill="none" stroke="{RED}" stroke-width="3"/>',
            _text(*spot[:2], label, spot[2], f'fill="{RED}" font-weight="bold"'),
        ]

    def finished(self) -> str:
        label = f'role="img" aria-label="Chart of {escape(self._title)}"'
        return (
            f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" {label}>\n'
            + "\n".join(self._parts)
            + "\n</svg>\n"
        )

    def _place(self, x: float, y: float) -> Dot:
        across = np.interp(x, [self._across[0], self._across[-1]], [LEFT, WIDTH - RIGHT])
        up = np.interp(y, [self._up[0], self._up[-1]], [HEIGHT - BOTTOM, TOP])
        return round(float(across), 1), round(float(up), 1)


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{escape(words)}</text>'
