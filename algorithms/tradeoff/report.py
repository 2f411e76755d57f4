"""The trade-off report: one HTML page that needs no other file and runs no script."""

from __future__ import annotations

import math
from html import escape

import numpy as np

from ...solver import Tradeoff
from ..display.findings import measures, no_site_warning
from ..display.styles import BLUE, RED
from ..display.text import number
from ..ground import Ground
from ..plane.plane import crs_name

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 400, 84, 30, 24, 52
STYLE = """
body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 760px;
       margin: 1.5em auto; padding: 0 1em }
svg { width: 100%; height: auto; font-size: 13px }
table { border-collapse: collapse; width: 100%; font-size: 14px }
th, td { padding: 3px 8px; text-align: right; border-bottom: 1px solid #ddd }
"""


def report_page(ground: Ground, curve: Tradeoff) -> str:
    inputs, rules = ground.inputs, ground.scene.rules
    layers = {"Demand": inputs.demand, "Protected": inputs.protected, "Allowed": inputs.allowed}
    facts = [f"{role}: {layer.source.sourceName()}." for role, layer in layers.items() if layer]
    if rules.min_clearance:
        facts.append(f"Minimum clearance: {ground.length(rules.min_clearance)}.")
    if rules.max_reach is not None:
        facts.append(f"Maximum reach: {ground.length(rules.max_reach)}.")
    body = _paragraph(" ".join(facts))
    if curve.sites:
        body += _paragraph(
            "Each dot is the lawful site with the smallest reach (the distance to the farthest "
            "demand point) for its clearance (the distance to the nearest protected land). "
            "Where the curve is flat, more clearance is cheap."
        )
        body += _chart(curve, ground.plane.unit) + _paragraph(_about_best(ground, curve))
        body += _table(ground, curve)
    else:
        body += _paragraph(no_site_warning(ground, curve.best))
    title = "Reach against clearance"
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f"<style>{STYLE}</style></head>\n<body><h1>{title}</h1>\n{body}</body></html>\n"
    )


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def _about_best(ground: Ground, curve: Tradeoff) -> str:
    if curve.best.x is None:
        return "No site has the best margin: it grows without end away from the protected land."
    return f"The best-margin site has {measures(ground, curve.best)}."


def _ticks(values: list[float]) -> list[float]:
    """Round numbers that span the values."""
    low, high = min(values), max(values)
    rough = max(high - low, high / 1000) / 6 or 1.0
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough)
    first = math.floor(low / step + 1e-6)
    return [step * k for k in range(first, max(math.ceil(high / step - 1e-6), first + 1) + 1)]


def _chart(curve: Tradeoff, unit: str) -> str:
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
    # No site beats the best-margin one on both counts, so it is on the curve too.
    line = " ".join("{},{}".format(*place(*dot)) for dot in sorted(dots + best))
    parts.append(f'<polyline points="{line}" fill="none" stroke="{BLUE}" stroke-width="1.5"/>')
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


def _table(ground: Ground, curve: Tradeoff) -> str:
    unit, crs = ground.plane.unit, ground.drawing.crs
    digits = 6 if crs.isGeographic() else 1 if crs.isValid() else 4
    places = ground.draw_sites(np.array([complex(site.x, site.y) for site in curve.sites]))
    heads = [
        "Site",
        f"Clearance ({unit})",
        f"Reach ({unit})",
        f"Extra reach ({unit})",
        f"Margin ({unit}²)",
        "X",
        "Y",
    ]
    rows = ["".join(f"<th>{head}</th>" for head in heads)]
    for position, (site, place) in enumerate(zip(curve.sites, places, strict=True), 1):
        values = site.r_minus, site.r_plus, site.r_plus - curve.sites[0].r_plus, site.margin
        cells = [
            str(position),
            *map(number, values),
            f"{place.real:.{digits}f}",
            f"{place.imag:.{digits}f}",
        ]
        rows.append("".join(f"<td>{cell}</td>" for cell in cells))
    note = "Extra reach is counted from site 1." + (
        f" X and Y are in {crs_name(crs)}." if crs.isValid() else ""
    )
    return (
        "<table>\n" + "".join(f"<tr>{row}</tr>\n" for row in rows) + "</table>\n" + _paragraph(note)
    )
