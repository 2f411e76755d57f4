"""Checks the sites that were found against the rules, and the plane against the ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....solver import Location
from ....solver.geometry.arrays import Places, Table
from ...feedback import Feedback
from ...plane.plane import TRUE_ENOUGH
from ..inputs.layers import Layers
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..scene import Scene
from ..settings import Settings

REACH_TOLERANCE = 0.001  # of the maximum reach, by which the plane's error may break it unsaid
SAMPLED = 300  # distances that are checked against the ellipsoid, which takes 20 µs each


@dataclass(frozen=True)
class Lines(Table):
    """Straight lines on the plane, from sites to what they serve or touch."""

    starts: Places
    ends: Places


def contact_lines(sites: Sequence[Location], side: str | None = None) -> Lines:
    """From the sites to all their contacts, or to those on one `side`, such as "demand"."""
    starts = []
    ends = []
    for site in sites:
        for contact in site.contacts:
            if side is None or contact.side == side:
                starts.append(site)
                ends.append(contact)
    return Lines(places_of(starts), places_of(ends))


def check_sites(
    settings: Settings,
    scene: Scene,
    feedback: Feedback,
    sites: Places,
    reaches: Lines,
    measured: Lines,
) -> list[Compliance]:
    """Logs the plane and how the sites keep the rules, and returns the report's rows on that.

    `reaches` lead from the sites to their farthest demand. `measured` are all the distances that
    the answer rests on, which are compared with those on the ground."""
    label = settings.labels["MAX_REACH"]
    _log_plane(scene.layers, measured, label, feedback)
    rows = scene.rulebook.check(sites, scene.land, feedback)
    if settings.max_reach is not None and len(reaches):
        rows.append(_check_reach(reaches, settings.max_reach, label, scene.positions, feedback))
    return rows


def _log_plane(layers: Layers, lines: Lines, reach_label: str, feedback: Feedback) -> None:
    """Says what was measured in, and warns if the lines' lengths differ on the ground."""
    plane = layers.plane
    feedback.say(plane.describe())
    middle = layers.outermost().mean()
    outermost = np.argsort(-np.abs(lines.starts - middle) - np.abs(lines.ends - middle))[:SAMPLED]
    spread = np.arange(0, len(lines), len(lines) // SAMPLED + 1)
    sample = lines[np.union1d(outermost, spread)]
    error = plane.error(sample.starts, sample.ends)
    if error <= TRUE_ENOUGH:
        return

    size = "without limit, as a site lies off the Earth"
    if np.isfinite(error):
        size = f"by up to {error:.1%}"
    differ = f"distances differ from those on the ground {size}"
    if plane.is_chosen:
        feedback.warn(
            f"{plane.chosen_in} does not suit this scene: {differ}. Leave it empty, or choose "
            "another."
        )
    elif plane.centre is None:
        feedback.warn(
            f"The layers' CRS does not suit this scene: {differ}. Reproject them to one that does."
        )
    else:
        feedback.warn(
            f"The scene is too large for one plane: {differ}. Run it on smaller areas, or set "
            f"{reach_label}."
        )


def _check_reach(
    reaches: Lines, limit: float, label: str, positions: Positions, feedback: Feedback
) -> Compliance:
    """Warns if a reach keeps the maximum on the plane, but breaks it on the ground."""
    length = positions.units.exact
    tolerated = limit * (1 + REACH_TOLERANCE)
    on_plane = np.abs(reaches.ends - reaches.starts)
    is_kept = on_plane <= tolerated
    longest = np.argsort(-np.where(is_kept, on_plane, 0))[:SAMPLED]
    sample = reaches[longest]
    on_ground = np.nan_to_num(positions.drawing.plane.true_lengths(sample.starts, sample.ends))
    on_ground = np.where(is_kept[longest], on_ground, 0)
    if limit > 0 and on_ground.max() > tolerated:
        site = positions.xy_text(sample.starts[on_ground.argmax()])
        feedback.warn(
            f"On the ground, the site at {site} breaks {label}: the true distance is "
            f"{length(on_ground.max())} against {length(limit)}, as the plane is not true to scale "
            "there. Allow for that in the rule, or run it on a smaller area."
        )
    return Compliance(label, "", f"at most {length(limit)}", length(on_plane.max()))
