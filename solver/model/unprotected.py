"""Stands in for the protected land where there is none, and takes it out of the results again.

Every place then has a clearance of 0, so the searches need no other case.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..geometry.arrays import Places
from ..geometry.region import Nearest, Proximity, Region
from ..progress import Progress
from ..results import Location


class WholePlane(Region):
    """A region that covers every place, endlessly deep. `anchor` is some place in the scene."""

    def __init__(self, anchor: complex, progress: Progress) -> None:
        super().__init__(shapely.points([[anchor.real, anchor.imag]]), progress)

    def proximity(self, places: Places, nearest: Nearest | None = None) -> Proximity:
        return Proximity(
            edge=np.zeros(len(places), int),
            offset=np.zeros_like(places),
            holder=np.zeros(len(places), int),
            distance=np.full(len(places), -np.inf),
        )


def without_clearance(found: Location) -> Location:
    """The result as users see it when nothing is protected."""
    if found.x is None:
        return found
    contacts = tuple(contact for contact in found.contacts if contact.side != "protected")
    return replace(found, status="found", r_minus=None, margin=None, contacts=contacts)
