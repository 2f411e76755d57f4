"""Translation, and labels, numbers and lists as they read in the log."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from qgis.PyQt.QtCore import QCoreApplication, QLocale


def tr(text: str) -> str:
    """Give it a literal, so that the text can be extracted. PyQt takes only ASCII as a string."""
    return QCoreApplication.translate("PushPull", text.encode())


def number(value: float, rounding: Callable[[float], float] = round) -> str:
    """Whole from 1,000 up, else four significant digits. Typed into a dialog, it means the same."""
    digits = 0 if value == 0 else min(max(3 - math.floor(math.log10(abs(value))), 0), 9)
    # The inner rounding keeps 4310.0000001 from going up to 4,311.
    text = f"{rounding(round(value * 10**digits, 4)) / 10**digits + 0:,.{digits}f}"
    text = text.rstrip("0").rstrip(".") if digits else text
    locale = QLocale()
    if locale.decimalPoint() == "." and locale.groupSeparator() == ",":
        return text
    return text.replace(",", "").replace(".", locale.decimalPoint())


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 50) -> str:
    names = [str(item) for item in items]
    rest = f" and {number(len(names) - most)} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def text_of(value: object) -> str:
    """Qt's dates and times print as Python code unless asked."""
    return str(value.toString() if hasattr(value, "toString") else value)


@dataclass(frozen=True)
class Units:
    name: str

    def length(self, value: float | None, rounding: Callable[[float], float] = round) -> str:
        return (
            "–"
            if value is None or not math.isfinite(value)
            else f"{number(value, rounding)} {self.name}".rstrip()
        )

    def area(self, value: float | None) -> str:
        return f"{self.length(value)}²"

    def typed(self, value: float, rounding: Callable[[float], float]) -> str:
        """As an entry must be typed: no separator, and not three decimals."""
        digits = f"{rounding(value)}" if value >= 10 else f"{rounding(value * 1e4) / 1e4:.4f}"
        return f"{digits} {self.name}"


def percent(value: float | None) -> str:
    """Rounded down, so that it says 100 only of all."""
    return f"{number(value or 0.0, math.floor)}%"
