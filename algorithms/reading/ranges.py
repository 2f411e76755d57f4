"""Reads the values that a raster's cell may have, such as `..5`, `12 18 23-25` or `band 2 <5`."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

NUMBER = r"[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?"
CELL = r"(?:x|value)"
SPELLINGS = {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "=<": "<=", "=>": ">="}
BAND = re.compile(r"band\s*(\d+)(?:\s*:\s*|\s+|$)")
# In each form `above` and `below` are the signs that say whether an end is included.
LOW, HIGH = rf"(?P<low>{NUMBER})", rf"(?P<high>{NUMBER})"
FORMS = [
    re.compile(rf"(?:{form})(?:,?\s+|$)")
    for form in (
        rf"{LOW}(?:\.\.(?!\.)|\s+\.\.\s+|\s*to\s*|-\s*|\s+-\s+){HIGH}",
        rf"{LOW}\s*(?P<above><=?)\s*{CELL}\s*(?P<below><=?)\s*{HIGH}",
        rf"{HIGH}\s*(?P<below>>=?)\s*{CELL}\s*(?P<above>>=?)\s*{LOW}",
        rf"(?P<above>>=?)\s*{LOW}\s+and\s+(?P<below><=?)\s*{HIGH}",
        rf"(?P<below><=?)\s*{HIGH}\s+and\s+(?P<above>>=?)\s*{LOW}",
        rf"{CELL}?\s*(?P<below><=?)\s*{HIGH}",
        rf"{CELL}?\s*(?P<above>>=?)\s*{LOW}",
        rf"{LOW}\s*(?P<above><=?)(?:\s*{CELL}|$)",
        rf"{HIGH}\s*(?P<below>>=?)(?:\s*{CELL}|$)",
        rf"\.\.(?!\.){HIGH}",
        rf"{LOW}\.\.",
        # In `3 < 5` the sign may belong to either number.
        rf"(?P<only>{NUMBER})(?!\s+[<>]=?\s)",
    )
]
EXAMPLES = "such as ..5 or <5 or 0.5 to 8 or 12 18 23-25"


class UnreadableValues(ValueError):
    """Its text says what is wrong, and how to write it."""


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    includes_low: bool = True
    includes_high: bool = True

    def __str__(self) -> str:
        low, high = f"{self.low:.10g}", f"{self.high:.10g}"
        if self.low == self.high:
            return low
        if self.high == math.inf:
            return f"from {low} up" if self.includes_low else f"over {low}"
        if self.low == -math.inf:
            return f"up to {high}" if self.includes_high else f"under {high}"
        start = low if self.includes_low else f"over {low}"
        end = high if self.includes_high else f"under {high}"
        return f"{start} to {end}"


@dataclass(frozen=True)
class FitValues:
    """A cell is fit if its value lies in any of the ranges. `band` is None unless it was named."""

    ranges: tuple[Range, ...]
    band: int | None = None

    def __str__(self) -> str:
        ranges = ", ".join(map(str, self.ranges))
        return ranges if self.band is None else f"{ranges} in band {self.band}"


def parse_fit_values(entry: str) -> FitValues:
    text = entry.lower().strip()
    for spelling, plain in SPELLINGS.items():
        text = text.replace(spelling, plain)
    band = None
    if named := BAND.match(text):
        band = int(named[1])
        text = text[named.end() :]
    ranges = _ranges_in(text)
    if not ranges:
        raise UnreadableValues(f"Give values or ranges, {EXAMPLES}.")
    if re.search("[<>]", text):
        _refuse_if_all_fit(ranges)
    return FitValues(tuple(ranges), band)


def _ranges_in(text: str) -> list[Range]:
    ranges = []
    while text:
        found = next(filter(None, (form.match(text) for form in FORMS)), None)
        if found is None:
            raise UnreadableValues(
                f"Give values or ranges, separated by spaces and with a decimal point, {EXAMPLES}."
            )
        ranges.append(_range_of(found.groupdict()))
        text = text[found.end() :]
    return ranges


def _range_of(parts: dict[str, str]) -> Range:
    if "only" in parts:
        return Range(float(parts["only"]), float(parts["only"]))
    found = Range(
        float(parts.get("low", -math.inf)),
        float(parts.get("high", math.inf)),
        includes_low=parts.get("above", "=").endswith("="),
        includes_high=parts.get("below", "=").endswith("="),
    )
    if found.low > found.high:
        raise UnreadableValues(
            "That may mean the values between its ends, or those beyond them. Give values or "
            f"ranges from low to high, as in {found.high:.10g}..{found.low:.10g}."
        )
    if found.low == found.high and not (found.includes_low and found.includes_high):
        raise UnreadableValues(f"No value lies there. Give values or ranges, {EXAMPLES}.")
    return found


def _refuse_if_all_fit(ranges: list[Range]) -> None:
    """As a list, `>2 <5` takes every value; its writer more likely meant those between."""
    low = min((one.low for one in ranges if one.high == math.inf), default=math.inf)
    high = max((one.high for one in ranges if one.low == -math.inf), default=-math.inf)
    if low < high:
        raise UnreadableValues(
            "That may mean either condition, which every value meets, or both. For both, join them "
            f"as in >{low:.10g} and <{high:.10g}."
        )
