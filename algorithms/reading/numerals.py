"""Reads numbers and lengths as people write them, and refuses only those with two readings."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import cast

METRES_IN = {
    name: metres
    for metres, names in {
        1.0: "m metre metres meter meters",
        1000.0: "km kilometre kilometres kilometer kilometers",
        0.01: "cm centimetre centimetres centimeter centimeters",
        0.001: "mm millimetre millimetres millimeter millimeters",
        0.3048: "ft foot feet",
        0.0254: "in inch inches",
        0.9144: "yd yds yard yards",
        1609.344: "mi mile miles",
        1852.0: "nm nmi nauticalmile nauticalmiles",
    }.items()
    for name in names.split()
}
TWO_READINGS = "Write thousands without a separator (1500) and decimals with a point (1.5)."
GROUPING = " '’\u00a0\u202f"  # marks that can only group thousands


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}([{grouping}{GROUPING}]\d{{3}})+"
    plain = rf"({whole})([{decimal}]\d*)?|[{decimal}]\d+"
    scientific = rf"(\d+([{decimal}]\d*)?|[{decimal}]\d+)[eE][+-]?\d+"  # it groups no thousands
    return re.compile(rf"[+-]?({plain}|{scientific})")


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that the text allows. 1.500 has two, and 1.5 one."""
    text = text.strip().replace("−", "-")
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(text)
    }


def length_readings(text: str) -> set[float]:
    """The lengths in metres that a text such as "0.5 km" may mean. Without a unit it is metres."""
    unit = re.split(r"[\d.,]", text)[-1]
    metres = METRES_IN.get(re.sub(r"\s", "", unit).lower() or "m")
    if metres is None:
        return set()
    return {value * metres for value in readings(text.removesuffix(unit)).values()}


def numbers_in(values: Sequence[object]) -> list[float]:
    """The number in each value of a column, or NaN where there is none.

    A text with two readings gets the decimal mark that the other texts use. If they use both or
    neither, it is NaN too.
    """
    if set(map(type, values)) <= {int, float}:
        return cast("list[float]", values)
    texts = {value for value in values if isinstance(value, str)}
    readings_of = {text: readings(text) for text in texts}
    certain_marks = {mark for found in readings_of.values() if len(found) == 1 for mark in found}

    def number(value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, (int, float, str)):
            return math.nan
        if not isinstance(value, str):
            return float(value)
        found = readings_of[value]
        if len(set(found.values())) <= 1:
            return next(iter(found.values()), math.nan)
        if len(certain_marks) == 1:
            return found[next(iter(certain_marks))]
        return math.nan

    return list(map(number, values))
