"""Translation, and labels, numbers and lists as they read in the log."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from qgis.PyQt.QtCore import QCoreApplication, QLocale

Rounding = Callable[[float], float]  # round, math.floor or math.ceil
NO_VALUE = "–"
MOST_DECIMALS = 9


def tr(text: str) -> str:
    """Translates a text. Give it a literal, so that the text can be extracted."""
    return QCoreApplication.translate("PushPull", text.encode())  # PyQt takes only ASCII as a str


def number(value: float, rounding: Rounding = round) -> str:
    """The value as text: whole from 1,000 up, and else to four significant digits.

    It is written so that it means the same when it is typed into a dialog in the user's locale.
    """
    decimals = 0
    if value != 0:
        magnitude = math.floor(math.log10(abs(value)))
        decimals = min(max(3 - magnitude, 0), MOST_DECIMALS)
    scaled = round(value * 10**decimals, 4)  # or 4310.0000001 would go up to 4,311
    rounded = rounding(scaled) / 10**decimals + 0  # adding 0 turns −0 into 0
    text = f"{rounded:,.{decimals}f}"
    if decimals:
        text = text.rstrip("0").rstrip(".")
    locale = QLocale()
    if locale.decimalPoint() == "." and locale.groupSeparator() == ",":
        return text
    return text.replace(",", "").replace(".", locale.decimalPoint())


def percent(value: float | None) -> str:
    """A percentage as text. It is rounded down, so that it says 100% only of all."""
    return f"{number(value or 0.0, math.floor)}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Such as "1 site" or "1,200 sites"."""
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{number(count)} {noun}"


def listed(items: Iterable[object], most: int = 50, total: int | None = None) -> str:
    """The first so many items, separated by commas, and the number of the rest.

    With a `total`, the items are only the first of that many.
    """
    names = [str(item) for item in items]
    shown = names[:most]
    unnamed = (total or len(names)) - len(shown)
    rest = f" and {number(unnamed)} more" if unnamed else ""
    return ", ".join(shown) + rest


def text_of(value: object) -> str:
    """A field's value as text. With `str`, Qt's dates and times would print as Python code."""
    return str(value.toString() if hasattr(value, "toString") else value)


@dataclass(frozen=True)
class Units:
    """Writes lengths and areas with their unit, such as "m", "map units" or "min"."""

    name: str

    def length(self, value: float | None, rounding: Rounding = round) -> str:
        if value is None or not math.isfinite(value):
            return NO_VALUE
        return f"{number(value, rounding)} {self.name}".rstrip()

    def area(self, value: float | None, rounding: Rounding = round) -> str:
        return f"{self.length(value, rounding)}²"

    def as_entry(self, value: float, rounding: Rounding) -> str:
        """A length as it must be typed among the setbacks. It has neither a thousands separator
        nor three decimals, which could be read in two ways."""
        if value >= 10:
            return f"{rounding(value)} {self.name}"
        return f"{rounding(value * 1e4) / 1e4:.4f} {self.name}"
