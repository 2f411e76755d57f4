"""Reads the values that a raster's cell may have, such as `..5` or `12 18 23..25`."""

from __future__ import annotations

import math
import re

from .entries import unquoted
from .sources import Source

Ranges = tuple[tuple[float, float], ...]
NUMBER = r"[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?"
RANGE = re.compile(rf"({NUMBER})?\.\.(?!\.)({NUMBER})?|({NUMBER})")


def parse_ranges(source: Source, entry: str, label: str) -> Ranges:
    ranges = []
    for word in re.sub(r"\s+\.\.\s+", "..", unquoted(entry).replace("−", "-")).split() or [""]:
        ends = found.groups() if (found := RANGE.fullmatch(word)) else (None,) * 3
        low, high = float(ends[0] or ends[2] or -math.inf), float(ends[1] or ends[2] or math.inf)
        if low > high or not any(ends):
            raise source.error(
                f"has {f'“{word}”' if word else 'no values'} in {label}. Give values or ranges, "
                "low to high and separated by spaces, such as ..5 or 0.5..8 or 12 18 23..25."
            )
        ranges.append((low, high))
    return tuple(ranges)


def ranges_text(ranges: Ranges) -> str:
    def words(low: float, high: float) -> str:
        if low == -math.inf or high == math.inf:
            return f"up to {high:.10g}" if high < math.inf else f"from {low:.10g} up"
        return f"{low:.10g}" + f" to {high:.10g}" * (high > low)

    return ", ".join(words(*ends) for ends in ranges)
