"""The chart of reach against clearance, as SVG."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from ...solver import Tradeoff
from ..colours import BLUE, RED
from ..text import number

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 340, 84, 30, 24, 52


def _ticks(values: list[float]) -> list[float]:
    """Round numbers that span the values."""
    low, high = min(values), max(values)
    rough = max(high - low, high / 1000) / 6 or 1.0
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough)
    first = math.floor(low / step + 1e-6)
    return [step * k for k in range(first, max(math.ceil(high / step - 1e-6), first + 1) + 1)]


def chart(curve: Tradeoff, unit: str) -> str:
    dots = [(site.r_minus, site.r_plus) for site in curve.sites]
    best = [] if curve.best.x is None else [(curve.best.r_minus or 0.0, curve.best.r_plus or 0.0)]
    across, up = _ticks([x for x, _ in dots + best]), _ticks([y for _, y in dots + best])
    floor, end = HEIGHT - BOTTOM, WIDTH - RIGHT

    def place(clearance: float, reach: float) -> tuple[float, float]:
        x = np.interp(clearance, [across[0], across[-1]], [LEFT, end])
        return round(float(x), 1), round(float(np.interp(reach, [up[0], up[-1]], [floor, TOP])), 1)

    def text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{words}</text>'

    parts = []
    for tick in across:
        x = place(tick, 0)[0]
        parts += [
            f'<path d="M{x} {TOP}V{floor}" stroke="#e4e4e4"/>',
            text(x, floor + 18, number(tick)),
        ]
    for tick in up:
        y = place(0, tick)[1]
        parts += [
            f'<path d="M{LEFT} {y}H{end}" stroke="#e4e4e4"/>',
            text(LEFT - 8, y + 4, number(tick), "end"),
        ]
    parts.append(text((LEFT + end) / 2, HEIGHT - 8, f"Clearance ({unit})"))
    parts.append(text(-(TOP + floor) / 2, 14, f"Reach ({unit})", more='transform="rotate(-90)"'))
    # A site also serves any lesser clearance. A line from dot to dot would promise sites between.
    corners = [place(*dot) for dot in dots]
    for (start, _), (x, y) in pairwise(corners):
        parts.append(f'<path d="M{start} {y}H{x}" stroke="{BLUE}" opacity=".5"/>')
    for k, (x, y) in list(enumerate(corners, 1))[:: len(corners) // 30 + 1]:
        parts.append(text(x, y - 8, str(k), more='font-size="10"'))
    parts += [
        '<circle cx="{}" cy="{}" r="4" fill="{}"/>'.format(*place(*dot), BLUE) for dot in dots
    ]
    for x, y in (place(*dot) for dot in best):
        parts.append(
            f'<circle cx="{x}" cy="{y}" r="8" fill="none" stroke="{RED}" stroke-width="3"/>'
        )
        # The curve rises, so it is clear below on the right and above on the left.
        spot = (x + 13, y + 15, "start") if x < end - 110 else (x - 10, y - 10, "end")
        parts.append(text(*spot[:2], "best margin", spot[2], f'fill="{RED}" font-weight="bold"'))
    label = 'role="img" aria-label="Chart of reach against clearance"'
    return f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" {label}>\n' + "\n".join(parts) + "\n</svg>\n"
