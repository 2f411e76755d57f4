"""Reads the values that a raster's cell may have, such as `..5`, `12 18 23-25` or `band 2 <5`."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

NUMBER = r"[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?"
CELL = r"(?:x|value)"
SPELLINGS = {
    "[−–]": "-",
    "≤|=<|up to|at most": "<=",
    "≥|=>|at least": ">=",
    "under|below": "<",
    "over|above": ">",
    r"from\s+(\S+)\s+up\b": r">=\1",
    r"from\s+": "",
    r"\s+or\s+": ", ",
    r"(?<=\d)[\u00a0\u2009\u202f](?=\d{3}\b)": "",  # spaces that are made for thousands
}
BAND = re.compile(r"band\s*(\d+)(?:\s*:\s*|\s+|$)")
LOW = rf"(?P<low>{NUMBER})"
HIGH = rf"(?P<high>{NUMBER})"
# The first form that fits counts. The signs `above` and `below` say whether an end is included.
FORMS = [
    re.compile(rf"(?:{form})(?:,?\s+|$)")
    for form in (
        rf"{LOW}(?:\.\.(?!\.)|\s+\.\.\s+|\s*to\s*|-\s*|\s+-\s+){HIGH}",  # 0..5, 0 to 5, 0-5
        rf"{LOW}\s*(?P<above><=?)\s*{CELL}\s*(?P<below><=?)\s*{HIGH}",  # 0 < x <= 5
        rf"{HIGH}\s*(?P<below>>=?)\s*{CELL}\s*(?P<above>>=?)\s*{LOW}",  # 5 >= x > 0
        rf"(?P<above>>=?)\s*{LOW}\s+and\s+(?P<below><=?)\s*{HIGH}",  # >0 and <=5
        rf"(?P<below><=?)\s*{HIGH}\s+and\s+(?P<above>>=?)\s*{LOW}",  # <=5 and >0
        rf"{CELL}?\s*(?P<below><=?)\s*{HIGH}",  # <5, x < 5
        rf"{CELL}?\s*(?P<above>>=?)\s*{LOW}",  # >5, x > 5
        rf"{LOW}\s*(?P<above><=?)(?:\s*{CELL}|$)",  # 5<, 5 < x
        rf"{HIGH}\s*(?P<below>>=?)(?:\s*{CELL}|$)",  # 5>, 5 > x
        rf"\.\.(?!\.){HIGH}",  # ..5
        rf"{LOW}\.\.",  # 5..
        rf"(?P<only>{NUMBER})(?!\s+[<>]=?\s)",  # 5, but not that of 5 > 3
    )
]
# Unlike 1,5 and 1,500,000, the word 1,2,3 can only be a list.
COMMA_LIST = re.compile(r"(?<!\S)(?!\d{1,3}(,\d{3})+(?!\S))\d+(,\d+){2,}(?!\S)")
# 1 000 and <1 500 may be thousands; 12 500 and the class codes 211-213 311 are lists.
THOUSANDS = re.compile(
    r"(?<!\d)(?<!\d\.)[1-9]\d{0,2} 0\d\d\b"
    r"|([<>]=?|to|\d-|\d - )\s*-?\d{1,2} \d{3}(?![\d.-])"
)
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
        low = f"{self.low:.10g}"
        high = f"{self.high:.10g}"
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
    """Raises `UnreadableValues` for an entry that has no meaning, or two."""
    text = entry.lower().strip()
    for spelling, plain in SPELLINGS.items():
        text = re.sub(spelling, plain, text)
    text = COMMA_LIST.sub(lambda found: found[0].replace(",", ", "), text)
    band = None
    if named := BAND.match(text):
        band = int(named[1])
        text = text[named.end() :]
    if THOUSANDS.search(text):
        raise UnreadableValues(
            "A space in it may part thousands, or two values. Give values or ranges without spaces "
            "in their numbers, and put a comma after each, as in <5, 100."
        )
    ranges = _ranges_in(text)
    if not ranges:
        raise UnreadableValues(_how_to_write(entry))
    _refuse_if_all_fit(ranges)
    _refuse_parted_range(ranges)
    return FitValues(tuple(ranges), band)


def _ranges_in(text: str) -> list[Range]:
    """The ranges in the text, or none at all unless the whole text can be read."""
    ranges = []
    while text:
        found = next(filter(None, (form.match(text) for form in FORMS)), None)
        if found is None:
            return []
        ranges.append(_range_of(found.groupdict()))
        text = text[found.end() :]
    return ranges


def _how_to_write(entry: str) -> str:
    if named := re.fullmatch(r"([^\W\d][^<>]*?)\s*([<>].*\d)", entry):
        return f"To name the layer, put = after its name, as in {named[1]}={named[2]}"
    return f"Give values or ranges, separated by spaces and with a decimal point, {EXAMPLES}."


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


def _refuse_parted_range(ranges: list[Range]) -> None:
    """As a list, `5 ..7` and `5 < 7` take all below 7; their writer more likely meant a range."""
    for position, second in enumerate(ranges[1:]):  # Python 3.9 has no pairwise
        first = ranges[position]
        value_then_below = first.low == first.high and second.low == -math.inf
        above_then_value = first.high == math.inf and second.low == second.high
        if (value_then_below or above_then_value) and first.low < second.high:
            raise UnreadableValues(
                "That may be a list or one range. Give values or ranges that do not hold one "
                f"another, as in {first.low:.10g}..{second.high:.10g}."
            )
