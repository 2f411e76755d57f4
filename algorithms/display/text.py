"""Translation, and numbers and lists as they read in the log."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    return QCoreApplication.translate("PushPull", text) if text.isascii() else text


def number(value: float, rounding: Callable[[float], float] = round) -> str:
    """Whole from 1,000 up, else four significant digits."""
    digits = 0 if value == 0 else min(max(3 - math.floor(math.log10(abs(value))), 0), 9)
    # The inner rounding keeps 4310.0000001 from going up to 4,311.
    text = f"{rounding(round(value * 10**digits, 4)) / 10**digits + 0:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 50) -> str:
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def features(ids: Iterable[int]) -> str:
    distinct = sorted({int(fid) for fid in ids})
    return f"{counted(len(distinct), 'feature')} (id {listed(distinct)})"
