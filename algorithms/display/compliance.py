"""How sites keep each rule, on the plane and on the ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...solver import Location
from ...solver.geometry.arrays import Floats, Places, as_complex, as_xy
from ..ground import Ground, feature_at, places_of
from ..plane.plane import TRUE_ENOUGH

BROKEN = 0.001  # of a rule's length, by the plane's error


@dataclass(frozen=True)
class Kept:
    """One rule, at the site that comes closest to breaking it."""

    rule: str
    required: str
    achieved: str
    feature: str


def contact_lines(locations: Sequence[Location], *sides: str) -> tuple[Places, Places]:
    """The two ends of every contact, or of those on these sides."""
    pairs = [
        (found, c) for found in locations for c in found.contacts if not sides or c.side in sides
    ]
    return places_of([found for found, _ in pairs]), places_of([contact for _, contact in pairs])


def report_plane(ground: Ground, starts: Places, ends: Places) -> None:
    """Say what was measured in, and warn if these distances are off."""
    job, plane, middle = ground.job, ground.plane, ground.points[0]
    job.say(plane.describe())
    outermost = np.argsort(-np.abs(starts - middle) - np.abs(ends - middle))[:300]
    rows = np.union1d(outermost, np.arange(0, len(starts), len(starts) // 300 + 1))
    if (error := plane.error(starts[rows], ends[rows])) > TRUE_ENOUGH:
        size = (
            f"by up to {error:.1%}"
            if np.isfinite(error)
            else "without limit, as a site lies off the Earth"
        )
        cause, cure = (
            "The scene is too large for one plane",
            f"Run it on smaller areas, or set {job.label('MAX_REACH')}",
        )
        if plane.chosen:
            cause, cure = (
                f"{job.label('WORK_CRS')} does not suit this scene",
                "Leave it empty, or choose another",
            )
        elif plane.centre is None:
            cause, cure = (
                "The layers' CRS does not suit this scene",
                "Reproject them to one that does",
            )
        job.warn(f"{cause}: distances differ from those on the ground {size}. {cure}.")


def check_rules(ground: Ground, sites: Places, reaches: tuple[Places, Places]) -> list[Kept]:
    """Logs each avoided layer, and warns where the plane's error breaks a rule on the ground.

    `reaches` are the ends of the lines from the sites to their farthest points.
    """
    job, inputs, kept = ground.job, ground.inputs, []
    if inputs.max_reach is not None and len(reaches[0]):
        _check_on_ground(
            ground, job.label("MAX_REACH"), *reaches, np.full(len(reaches[0]), inputs.max_reach), -1
        )
        longest = ground.length(np.abs(reaches[1] - reaches[0]).max())
        kept.append(
            Kept(job.label("MAX_REACH"), f"at most {ground.length(inputs.max_reach)}", longest, "")
        )
    if inputs.min_clearance and len(sites):
        near = ground.land.distances(as_xy(sites))
        _check_on_ground(
            ground, job.label("MIN_CLEARANCE"), sites, as_complex(near.contact), near.setback, 1
        )
        source, fid = ground.protected_feature(near.nearest[near.distance.argmin()])
        required, achieved = ground.length(inputs.min_clearance), ground.length(near.distance.min())
        kept.append(
            Kept(job.label("MIN_CLEARANCE"), f"at least {required}", achieved, source.name_of(fid))
        )
    for number in range(len(ground.avoided)):
        kept += _check_avoided(ground, number, sites)
    return kept


def _check_avoided(ground: Ground, number: int, sites: Places) -> list[Kept]:
    layer, (setback, _) = ground.avoided[number], ground.inputs.avoided[number]
    source, asked = layer.source, f"a setback of {ground.length(setback.length)}"
    if setback.position is not None:
        asked = f"setbacks from its field “{source.fields.at(setback.position).name()}”"
    elif not setback.length:
        asked = "no setback: not inside"
        if shapely.get_dimensions(layer.shapes).max() < 2:
            ground.job.warn(
                f"{source.label} has no effect, as it has no polygons and no setback. Give one in "
                f"{ground.job.label('SETBACKS')}."
            )
    if not len(sites):
        ground.job.say(f"Avoiding “{source.name}”, with {asked}.")
        return []
    near = ground.land.distances(as_xy(sites), number)
    _check_on_ground(
        ground, f"the setback of “{source.name}”", sites, as_complex(near.contact), near.setback, 1
    )
    row = (near.tightest_distance - near.setback).argmin()
    nearest = source.name_of(feature_at(layer, near.nearest[near.distance.argmin()])[1])
    tightest = source.name_of(feature_at(layer, near.tightest[row])[1])
    required, achieved = (
        ground.length(near.setback[row]),
        ground.length(near.tightest_distance[row]),
    )
    more = (
        ""
        if setback.position is None
        else f" The tightest is {tightest}: {achieved} against {required}."
    )
    ground.job.say(
        f"Avoiding “{source.name}”, with {asked}: the nearest is {nearest}, at "
        f"{ground.length(near.distance.min())}.{more}"
    )
    return [
        Kept(
            f"Setback from “{source.name}”",
            f"at least {required}" if near.setback[row] else "not inside",
            achieved,
            tightest,
        )
    ]


def _check_on_ground(
    ground: Ground, rule: str, starts: Places, ends: Places, limits: Floats, sign: int
) -> None:
    """`sign` is 1 for a least distance, and −1 for a greatest."""
    spare = sign * (np.abs(ends - starts) - limits)
    rows = np.flatnonzero((spare >= -BROKEN * limits) & (spare < limits) & (limits > 0))
    rows = rows[np.argsort(spare[rows])[:2000]]
    true = ground.plane.true_lengths(starts[rows], ends[rows])
    short = np.nan_to_num(sign * (limits[rows] - true) / limits[rows])
    if short.max(initial=0) > BROKEN:
        worst = short.argmax()
        x, y = ground.coordinates(starts[rows[[worst]]])[0]
        ground.job.warn(
            f"On the ground, the site at {x}, {y} breaks {rule}: the true distance is "
            f"{ground.length(true[worst])} against {ground.length(limits[rows[worst]])}, as the "
            "plane "
            "is not true to scale there. Allow for that in the rule, or run it on a smaller area."
        )
