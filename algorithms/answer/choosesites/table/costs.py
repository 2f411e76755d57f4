"""Reads the costs of a table as numbers, and finds those that stand for "no route"."""

from __future__ import annotations

import re

import numpy as np

from .....solver.geometry.arrays import Floats, Indices, Mask
from ....feedback import Feedback
from ....reading.delimited import is_comma_separated
from ....reading.numerals import TWO_READINGS, numbers_in
from ....reading.sources import Source, is_null
from ....text import counted, listed
from .layouts import Cells

UNREACHABLE = "", "na", "<na>", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity"
THREE_DECIMALS = re.compile(r"\s*\+?\d{1,3}\.\d{3}\s*")
# Routers write the greatest number that their type holds.
GREATEST_INTEGERS = 2**31 - 1, 2**32 - 1
LEAST_OF_LONGER_TYPES = 9e18
# A greatest cost is a marker too if it is so many times the next, and is either nothing but nines
# or is huge.
NINES = re.compile(r"9{4,}(\.9+)?")
TIMES_FOR_NINES = 2
HUGE = 1e6
TIMES_FOR_HUGE = 1000


def read_costs(table: Source, cells: Cells, used: Indices, feedback: Feedback) -> Floats:
    """The cost of each of the `used` entries. It is infinite where there is no way."""
    costs = np.array(numbers_in(cells.costs), float)[used]
    texts = {entry: cells.costs[used[entry]] for entry in np.flatnonzero(np.isnan(costs)).tolist()}
    decimals = _three_decimals(table, texts)
    if decimals:
        costs[list(decimals)] = list(decimals.values())
        example = texts[next(iter(decimals))]
        feedback.say(
            f"{table.label} is separated by commas, so the point in “{example}” is a decimal point."
        )

    unread = [
        entry for entry in texts if entry not in decimals and not _means_unreachable(texts[entry])
    ]
    if unread:
        first = texts[unread[0]]
        cure = f"Correct them, or leave them empty for unreachable. {TWO_READINGS}"
        if THREE_DECIMALS.fullmatch(str(first)):
            cure = (
                "Its point may group thousands. If it does, remove it. If it is a decimal point, "
                "save the table as a CSV file with commas between the columns."
            )
        raise table.error(
            f"has costs that are no plain numbers, from {cells.pairs(used[unread])}. The first is "
            f"“{first}”. {cure}"
        )
    if (costs < 0).any():
        raise table.error(
            f"has negative costs, from {cells.pairs(used[costs < 0])}. Correct them, or leave them "
            "empty for unreachable."
        )
    costs[np.isnan(costs)] = np.inf

    is_marker = _are_markers(costs)
    if is_marker.any():
        markers = listed(f"{marker:.15g}" for marker in np.unique(costs[is_marker]))
        feedback.warn(
            f"{table.label} has {counted(int(is_marker.sum()), 'cost')} of {markers}, which was "
            f"taken to mean “no route”: from {cells.pairs(used[is_marker])}."
        )
        costs[is_marker] = np.inf
    return costs


def _three_decimals(table: Source, texts: dict[int, object]) -> dict[int, float]:
    """The values of texts such as 1.512, which could group thousands in another kind of file."""
    found = {
        entry: float(text)
        for entry, text in texts.items()
        if isinstance(text, str) and THREE_DECIMALS.fullmatch(text)
    }
    return found if found and is_comma_separated(table.uri) else {}


def _means_unreachable(value: object) -> bool:
    return is_null(value) or str(value).strip().lower() in UNREACHABLE


def _are_markers(costs: Floats) -> Mask:
    is_finite = np.isfinite(costs)
    is_marker = np.isin(costs, GREATEST_INTEGERS) | (is_finite & (costs >= LEAST_OF_LONGER_TYPES))
    others = np.unique(costs[is_finite & ~is_marker])
    while len(others) > 1 and _stands_apart(others[-1], others[-2]):
        is_marker |= costs == others[-1]
        others = others[:-1]
    return is_marker


def _stands_apart(greatest: float, next_greatest: float) -> bool:
    if NINES.fullmatch(f"{greatest:.15g}"):
        return greatest >= TIMES_FOR_NINES * next_greatest
    return next_greatest > 0 and greatest >= max(HUGE, TIMES_FOR_HUGE * next_greatest)
