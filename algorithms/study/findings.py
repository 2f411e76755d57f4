"""Checks and sentences that several algorithms have in common."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...solver import Location
from ...solver.geometry.arrays import Places
from ..feedback import Feedback
from ..plane.plane import TRUE_ENOUGH
from ..text import Units, percent
from .goals import COVERAGE, MARGIN, REACH
from .rules import Compliance
from .scene import Scene, places_of
from .settings import Settings

Lines = tuple[Places, Places]
BROKEN = 0.001  # of the maximum reach, by the plane's error
SAMPLED = 300  # distances that are checked against the ellipsoid, which takes 20 µs each


def contact_lines(locations: Sequence[Location], *sides: str) -> Lines:
    """The two ends of every contact, or of those on these sides."""
    pairs = [(at, c) for at in locations for c in at.contacts if not sides or c.side in sides]
    return places_of([at for at, _ in pairs]), places_of([contact for _, contact in pairs])


def check_sites(
    scene: Scene, feedback: Feedback, sites: Places, reaches: Lines, measured: Lines | None = None
) -> list[Compliance]:
    """Logs the plane and the rules. `reaches` lead from the sites to their farthest points."""
    _report_plane(scene, feedback, *(measured or reaches))
    rows = [row for rule in scene.settings.rules for row in rule.check(scene, sites, feedback)]
    limit, label, length = (
        scene.settings.max_reach,
        scene.settings.labels.get("MAX_REACH"),
        scene.units.length,
    )
    if limit is None or not len(lengths := np.abs(reaches[1] - reaches[0])):
        return rows
    longest = np.argsort(-lengths * (lengths <= limit * (1 + BROKEN)))[:SAMPLED]
    true = np.nan_to_num(scene.plane.true_lengths(reaches[0][longest], reaches[1][longest]))
    if limit and (true := true * (lengths[longest] <= limit * (1 + BROKEN))).max() > limit * (
        1 + BROKEN
    ):
        x, y = scene.coordinates(reaches[0][longest[[true.argmax()]]])[0]
        feedback.warn(
            f"On the ground, the site at {x}, {y} breaks {label}: the true distance is "
            f"{length(true.max())} against {length(limit)}, as the plane is not true to scale "
            "there. Allow for that in the rule, or run it on a smaller area."
        )
    return [*rows, Compliance(label or "", "", f"at most {length(limit)}", length(lengths.max()))]


def _report_plane(scene: Scene, feedback: Feedback, starts: Places, ends: Places) -> None:
    """Says what was measured in, and warns if these distances are off."""
    plane, middle = scene.plane, scene.footprints[0].outermost()[0].mean()
    feedback.say(plane.describe())
    outermost = np.argsort(-np.abs(starts - middle) - np.abs(ends - middle))[:SAMPLED]
    rows = np.union1d(outermost, np.arange(0, len(starts), len(starts) // SAMPLED + 1))
    if (error := plane.error(starts[rows], ends[rows])) <= TRUE_ENOUGH:
        return
    size = (
        f"by up to {error:.1%}"
        if np.isfinite(error)
        else "without limit, as a site lies off the Earth"
    )
    differ = f"distances differ from those on the ground {size}"
    if plane.chosen:
        feedback.warn(
            f"{plane.chosen} does not suit this scene: {differ}. Leave it empty, or choose another."
        )
    elif plane.centre is None:
        feedback.warn(
            f"The layers' CRS does not suit this scene: {differ}. Reproject them to one that does."
        )
    else:
        feedback.warn(
            f"The scene is too large for one plane: {differ}. Run it on smaller areas, or set "
            f"{scene.label('MAX_REACH')}."
        )


def measures(units: Units, site: Location) -> str:
    text = f"a reach of {units.length(site.r_plus)}"
    text += f" and a clearance of {units.length(site.r_minus)}" * (site.r_minus is not None)
    return text + f", covering {percent(site.covered)} of the demand" * (site.covered != 100)


def warn_if_idle(
    settings: Settings, feedback: Feedback, name: str, has_effect: bool, reason: str
) -> None:
    """Says so when a setting was changed from its default to no effect."""
    if name in settings.changed and not has_effect:
        feedback.warn(f"{settings.labels[name]} has no effect {reason}.")


def warn_of_idle_aims(
    scene: Scene,
    feedback: Feedback,
    fewest: bool = False,
    weights_shown: bool = False,
    has_mean: bool = False,
) -> None:
    settings = scene.settings
    if not scene.protected and settings.goal is REACH and "GOAL" not in settings.changed:
        feedback.note(
            f"Without {settings.labels['PROTECTED']} there is no clearance, so the best margin "
            "means the shortest reach."
        )
    warn_if_idle(settings, feedback, "TITLE", "REPORT" in settings.outputs, "without a report")
    if settings.goal.counts_weight:
        warn_if_idle(
            settings, feedback, "COVER_PERCENT", fewest, f"under {settings.choose(COVERAGE)}"
        )
    weighed = (
        has_mean
        or settings.goal.counts_weight
        or settings.cover_percent < 100
        or not scene.weights.all()
    )
    reason = f"while {settings.labels['COVER_PERCENT']} is 100, as every point must then be covered"
    warn_if_idle(
        settings, feedback, "WEIGHT_FIELD", weighed, "on the sites " * weights_shown + reason
    )


def unbounded_warning(settings: Settings) -> str:
    cause, labels = "The clearance is unbounded:", settings.labels
    if settings.goal is MARGIN:
        demand = "the demand" if settings.cover_percent == 100 else "enough of the demand"
        cause = (
            f"The margin is unbounded: a straight line separates {demand} from all the protected "
            "land, so"
        )
    return (
        f"{cause} a site gains for ever by moving away and none is best. To get one, limit the "
        f"sites with {labels['ALLOWED']} or {labels['MAX_REACH']}."
    )


def inside_warning(scene: Scene, location: Location, who: str = "The site") -> str | None:
    if location.r_minus != 0:
        return None
    layer, index = scene.protected_shape(
        next(c.index for c in location.contacts if c.side == "protected")
    )
    return (
        f"{who} lies in or on protected {layer.name_of(index)} of “{layer.source.name}”. To keep "
        f"it out, set {scene.label('MIN_CLEARANCE')} above 0."
    )


def no_site_warning(scene: Scene, location: Location) -> str:
    rules, found = scene.settings.rules, reversed(location.relaxations)
    doubt = " (that does give a site, but a smaller change may too: the search was cut short)"
    cures = [
        scene.settings.rule(one.rule).advice(scene, one.layer, one.value)
        + doubt * (not one.is_tightest)
        for one in found
    ]
    several = f"relax more than one of {', '.join(rule.label for rule in rules)}"
    verdict = no_site_verdict(location).capitalize()
    return f"{verdict}. To get one, {'; or '.join(cures or [several])}."


def no_site_verdict(location: Location) -> str:
    if location.proved:
        return "no site obeys the rules"
    return "no site was found that obeys the rules, though one may exist"
