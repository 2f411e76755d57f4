"""Translation, and labels, numbers and lists as they read in the log."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from qgis.PyQt.QtCore import QCoreApplication, QLocale

Rounding = Callable[[float], float]  # round, math.floor or math.ceil
NO_VALUE = "–"
MOST_DECIMALS = 9
HECTARE = 10_000  # m², as is the next
SQUARE_KILOMETRE = 1_000_000


def tr(text: str) -> str:
    """Translates a text. Give it a literal, so that the text can be extracted."""
    return QCoreApplication.translate("PushPull", text.encode())  # PyQt takes only ASCII as a str


def number(value: float, rounding: Rounding = round, digits: int = 4) -> str:
    """The value as text, to so many significant digits. Those before the point are all kept.

    It is written so that it means the same when it is typed into a dialog in the user's locale.
    """
    decimals = _decimals(value, digits)
    text = f"{_rounded(value, decimals, rounding):,.{decimals}f}"
    if decimals:
        text = text.rstrip("0").rstrip(".")
    locale = QLocale()
    if locale.decimalPoint() == "." and locale.groupSeparator() == ",":
        return text
    return text.replace(",", "").replace(".", locale.decimalPoint())


def rounded_percent(value: float) -> float:
    """Rounded down to a tenth, so that it is 100 only of all."""
    return _rounded(value, _decimals(value, _digits_to_a_tenth(value)), math.floor)


def percent(value: float | None) -> str:
    return f"{number(rounded_percent(value or 0.0))}%"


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


def joined(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def text_of(value: object) -> str:
    """A field's value as text. With `str`, Qt's dates and times would print as Python code."""
    return str(value.toString() if hasattr(value, "toString") else value)


@dataclass(frozen=True)
class Units:
    """Writes lengths and areas with their unit, such as "m", "map units" or "min"."""

    name: str

    def length(self, value: float | None, rounding: Rounding = round) -> str:
        """A result, to the precision that layers bear: 524 m, or 2.5 min."""
        if value is None or not math.isfinite(value):
            return NO_VALUE
        return self.exact(self.rounded(value, rounding))

    def exact(self, value: float | None, rounding: Rounding = round) -> str:
        """A length that the user gave, or that is set against one: 300.4 m."""
        if value is None or not math.isfinite(value):
            return NO_VALUE
        return f"{number(value, rounding)} {self.name}".rstrip()

    def rounded(self, value: float, rounding: Rounding = round, like: float | None = None) -> float:
        """The number that `length` shows, or with as many decimals as it shows of `like`."""
        model = value if like is None else like
        digits = 3
        if self.name == "min":
            digits = _digits_to_a_tenth(model)
        elif self.name == "map units":  # their size is not known
            digits = 4
        return _rounded(value, _decimals(model, digits), rounding)

    def area(self, value: float) -> str:
        """An area of land, in m², hectares or km²."""
        if self.name != "m":
            return self.squared(value)
        if value >= SQUARE_KILOMETRE:
            return f"{number(value / SQUARE_KILOMETRE, digits=3)} km²"
        if value >= HECTARE:
            return f"{number(value / HECTARE, digits=3)} ha"
        return f"{number(value, digits=3)} m²"

    def squared(self, value: float | None, rounding: Rounding = round) -> str:
        """A margin, or an area as it must be typed."""
        return f"{self.exact(value, rounding)}²"

    def as_entry(self, value: float, rounding: Rounding) -> str:
        """A length as it must be typed among the setbacks. It has neither a thousands separator
        nor three decimals, which could be read in two ways."""
        if value >= 10:
            return f"{rounding(value)} {self.name}"
        return f"{rounding(value * 1e4) / 1e4:.4f} {self.name}"


def _decimals(value: float, digits: int) -> int:
    """Those that so many significant digits take."""
    if value == 0:
        return 0
    magnitude = math.floor(math.log10(abs(value)))
    return min(max(digits - 1 - magnitude, 0), MOST_DECIMALS)


def _digits_to_a_tenth(value: float) -> int:
    """Two or three, so that a value under 1 keeps two and one from 100 is whole."""
    return 2 if abs(value) < 10 else 3


def _rounded(value: float, decimals: int, rounding: Rounding) -> float:
    scaled = round(value * 10**decimals, 4)  # or 4310.0000001 would go up to 4,311
    return rounding(scaled) / 10**decimals + 0  # adding 0 turns −0 into 0
