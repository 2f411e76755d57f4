"""The shortlist: the best site in each of the best parcels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....solver import Location
from ...feedback import Feedback
from ...text import Units
from ..inputs.positions import places_of
from .solving import Answer, Options, Solution

SAME_SITE = 0.01  # of the reach: entries that are nearer offer no real choice


class Entry(NamedTuple):
    answer: Answer  # of its group
    rank: int
    location: Location
    loss: float  # against rank 1, in the goal's measure


def find_shortlist(
    labels: Mapping[str, str], solution: Solution, options: Options, feedback: Feedback
) -> list[Entry]:
    """The entries of all groups. It suggests a spacing where two are almost the same site."""
    entries = []
    for answer in feedback.each(solution.sited):
        found = answer.study.shortlist(options.shortlist_size, spacing=options.shortlist_spacing)
        for rank, alternative in enumerate(found, 1):
            entries.append(Entry(answer, rank, alternative.location, alternative.loss))
        if options.shortlist_spacing:
            continue
        sites = [alternative.location for alternative in found]
        if crowding := _crowding(sites, answer.location.r_plus or 0.0, solution.scene.units):
            cure = f"For sites that really differ, set {labels['SHORTLIST_SPACING']}."
            feedback.note(answer.about(f"{crowding} {cure}"))
    return entries


def _crowding(sites: list[Location], reach: float, units: Units) -> str | None:
    """A sentence on the first site that lies next to a better one, if any does."""
    places = places_of(sites)
    for later in range(1, len(places)):
        gaps = np.abs(places[:later] - places[later])
        if gaps.min() < SAME_SITE * reach:
            return (
                f"Ranks {gaps.argmin() + 1} and {later + 1} of the shortlist are only "
                f"{units.length(round(gaps.min(), 2))} apart."
            )
    return None
