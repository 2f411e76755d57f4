"""Spots numbers such as −9999, which stand for “no data” in files that do not say so."""

from __future__ import annotations

import math

import numpy as np

from ...solver.geometry.arrays import Floats, Mask

NINES = 999, 999.9, 9999, 9999.9, 99_999, 999_999, 9_999_999
LIMITS_OF_TYPES = (
    -128,
    255,
    -(2**15),
    1 - 2**15,
    2**15 - 1,
    2**16 - 1,
    -(2**31),
    2**31 - 1,
    2**32 - 1,
)
USUAL = np.array([*NINES, *(-nines for nines in NINES), -99, *LIMITS_OF_TYPES], np.float32)
HUGE = 1e19  # no measurement is as large, but 1e20, 1e30 and the limits of floats are
BEYOND_DOUBT = 9999  # from this size on, the least or greatest value is no coincidence
APART = 0.1  # of its size: how far a smaller placeholder lies from all the true values


class Placeholders:
    """The placeholders of one band. Sift all its blocks first, and then ask what stands apart."""

    def __init__(self) -> None:
        self._least = math.inf
        self._most = -math.inf

    def sift(self, stored: Floats, has_value: Mask) -> Mask:
        """Returns which cells hold such a number, and remembers the span of all the others."""
        single = np.clip(stored, -HUGE, HUGE).astype(np.float32)
        suspect = has_value & (np.isin(single, USUAL) | (np.abs(stored) >= HUGE))
        others = stored[has_value & ~suspect]
        self._least = others.min(initial=self._least)
        self._most = others.max(initial=self._most)
        return suspect

    def stands_apart(self, suspect: float) -> bool:
        """Whether a suspect number lies so far from the others that it is no true value.

        −999 does not, among depths of −1,200 and −800."""
        if abs(suspect) >= BEYOND_DOUBT:  # even beside cells that were blended with it
            return not self._least < suspect < self._most
        if self._least == self._most == 0:  # a mask of 0 and 255
            return False
        room = APART * abs(suspect)
        return not self._least - room <= suspect <= self._most + room
