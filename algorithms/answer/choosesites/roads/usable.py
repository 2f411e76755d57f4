"""Keeps the lines that a mode of travel may use, and says how much that leaves out and why."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely

from .....solver.geometry.arrays import Shapes
from ....feedback import Feedback
from ....reading.layers import Layer
from ....text import Units, listed
from .modes import BARRED, KNOWN_CLASSES, NO_ROAD, PATHS, UNKNOWN_CLASS, classes_of
from .settings import RoadSettings
from .tags import TagSets

MOST_UNKNOWN = 0.1  # of the kept length, in unknown classes: stray tags come to less
MOST_REASONS = 8  # that are listed


class UsableRoads(NamedTuple):
    layer: Layer  # on the plane
    tags: TagSets
    left_out: Shapes


def usable_roads(
    roads: Layer, settings: RoadSettings, units: Units, feedback: Feedback
) -> UsableRoads:
    tags = settings.fields.read(roads, feedback.progress)
    source = roads.source
    travel = settings.labels["TRAVEL"]
    mode = settings.mode
    if mode is None:
        if mixed := _classes_not_for_all(tags):
            feedback.warn(
                f"{source.label} looks like OpenStreetMap's, and has ways that not all may use: "
                f"{listed(mixed)}. Every line was travelled alike. To keep to those for driving, "
                f"walking or cycling, choose that under {travel}."
            )
        return UsableRoads(roads, tags, roads.shapes[:0])

    if "highway" not in settings.fields.own and not tags.values("highway"):
        feedback.warn(
            f"{source.label} has no field highway, fclass or other_tags with the class of each "
            f"road, so every line was taken for a minor road that is open to {mode.name}."
        )
        as_roads = [{**found, "highway": UNKNOWN_CLASS} for found in tags.distinct]
        tags = TagSets(as_roads, tags.of_line)

    reasons = [mode.why_left_out(found) for found in tags.distinct]
    lengths = np.bincount(tags.of_line, shapely.length(roads.shapes), len(reasons))
    by_reason: Counter[str] = Counter()
    for reason, length in zip(reasons, lengths.tolist(), strict=True):
        by_reason[reason] += length
    kept_length = by_reason.pop("", 0)
    left_out = _describe_left_out(by_reason, units)
    if not kept_length:
        raise source.error(
            f"has no road that is open to {mode.name}: that leaves out {left_out}. Choose another "
            f"layer, or take every line as given under {travel}."
        )
    unknown = set(by_reason) - KNOWN_CLASSES - {NO_ROAD, BARRED}
    if sum(by_reason[name] for name in unknown) > MOST_UNKNOWN * kept_length:
        feedback.warn(
            f"{source.label} has classes that OpenStreetMap does not use, which were left out: "
            f"{listed(sorted(unknown), MOST_REASONS)}. To travel them, take every line as given "
            f"under {travel}."
        )
    feedback.note(
        f"For {mode.name}, {_long_length(kept_length, units)} of road were kept. Left out: "
        f"{left_out}."
    )
    is_kept = tags.lines_with([not reason for reason in reasons])
    return UsableRoads(roads.only(is_kept), tags.only(is_kept), roads.shapes[~is_kept])


def _classes_not_for_all(tags: TagSets) -> list[str]:
    classes = {name for found in tags.distinct for name in classes_of(found)}
    return sorted(classes & {"motorway", *PATHS})


def _describe_left_out(lengths: Counter[str], units: Units) -> str:
    """Such as "12 km of class footway, 800 m of roads that their tags bar"."""
    clauses = []
    for reason, length in lengths.most_common():
        what = reason if reason in (NO_ROAD, BARRED) else f"class {reason}"
        clauses.append(f"{_long_length(length, units)} of {what}")
    return listed(clauses, MOST_REASONS) or "nothing"


def _long_length(length: float, units: Units) -> str:
    if units.name == "m" and length >= 1000:
        return Units("km").exact(round(length / 1000, 1))
    return units.length(length)
