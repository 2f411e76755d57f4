"""The report of pushpull:locate."""

from __future__ import annotations

from collections.abc import Callable

from ....solver import Location
from ...colours import ORANGE
from ...declare.goals import CLEARANCE, Goal
from ...feedback import Feedback
from ...report import markup
from ...report.canvas import Mark
from ...report.map import Allocation, map_of_sites
from ...report.markup import Point
from ...report.page import Content
from ...text import listed, percent
from ..inputs.features import Parcels
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..settings import Settings
from ..shared.landmarks import Landmarks
from ..shared.reporting import (
    backdrop_of,
    left_out_section,
    report_page,
    rules_section,
    terms_note,
)
from ..shared.sentences import service, site_cost
from .log import room_at, rules_sentence
from .shortlist import Entry
from .solving import Answer, Solution

SUBJECT = "The best site for a facility"
SITE_HEADS = "Parcel", "Latitude and longitude", "Reach", "Clearance", "Covered"


def report_of(
    settings: Settings,
    solution: Solution,
    shortlist: Callable[[], list[Entry]],
    conclusion: str,
    compliance: list[Compliance],
    feedback: Feedback,
) -> str:
    """The page: where the site is and why or, with groups, a table of their sites."""
    scene = solution.scene
    sited = solution.sited
    has_groups = solution.worst.group_name is not None
    entries = []
    if scene.parcels.is_given and (not has_groups or "SHORTLIST" in settings.outputs):
        entries = shortlist()

    left_out, _ = solution.left_out()
    site_map = map_of_sites(
        backdrop_of(settings, scene.layers),
        solution.demand.layer,
        _marks(sited, entries, has_groups),
        Allocation(left_out.shape, left_out.facility),
    )
    if not sited:
        content = Content(SUBJECT, conclusion, [], [site_map])
        return report_page(content, settings, scene.drawing, feedback)

    def row(name: object, site: Location) -> tuple[object, ...]:
        return name, *_site_cells(site, scene.parcels, scene.positions)

    terms = terms_note(settings.goal, scene.protected.is_given)
    if has_groups:
        points = [
            Point("Why there", f"For each group, the aim was {settings.goal.purpose}."),
            Point("How sure", _certainty_of_groups(sited)),
        ]
        rows = [row(answer.group_name, answer.location) for answer in sited]
        ids = [scene.parcels.id_of(answer.location.allowed_index) for answer in sited]
        groups = markup.split_table("Groups", ["Group", *SITE_HEADS], rows, text_columns=3, ids=ids)
        decision = [site_map, groups.page_one, terms]
        appendix = [groups.appendix]
    else:
        points = _points(settings, solution, entries)
        holders = _holders(settings, solution)
        decision = [site_map, holders.page_one, terms]
        appendix = [holders.appendix]
        if parcel := scene.parcels.feature(sited[0].location.allowed_index):
            allowed, *others = compliance  # ALLOWED is the first of the rules
            compliance = [allowed._replace(feature=parcel.name), *others]
    if entries:
        shown = entries[: markup.MOST_ROWS]
        rows = [row(entry.answer.about(str(entry.rank)), entry.location) for entry in shown]
        ids = [scene.parcels.id_of(entry.location.allowed_index) for entry in shown]
        table = markup.table_with_ids(["Rank", *SITE_HEADS], rows, text_columns=3, ids=ids)
        appendix.append(markup.section("Shortlist", table))
    appendix.append(rules_section(compliance))
    appendix.append(left_out_section(left_out, solution.demand, scene.units))
    content = Content(SUBJECT, conclusion, points, decision, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def _marks(sited: list[Answer], shortlist: list[Entry], has_groups: bool) -> list[Mark]:
    """The best sites, labelled by their groups. Without groups, the runners-up are marked too."""
    runners_up = [entry for entry in shortlist if entry.rank > 1 and not has_groups]
    labels: list[object] = []
    if has_groups:
        labels = [answer.group_name for answer in sited]
    elif runners_up:
        labels = [1]
    sites = [answer.location for answer in sited]
    best = Mark(
        "Best site",
        places_of(sites),
        labels=labels,
        reaches=[site.r_plus or 0.0 for site in sites],
        clearances=[site.r_minus or 0.0 for site in sites],
    )
    others = Mark(
        "Shortlist, by rank",
        places_of([entry.location for entry in runners_up]),
        ORANGE,
        labels=[entry.rank for entry in runners_up],
        star=False,
    )
    return [best, others]


def _points(settings: Settings, solution: Solution, shortlist: list[Entry]) -> list[Point]:
    """What a committee asks about the one site."""
    scene = solution.scene
    (answer,) = solution.answers
    site = answer.location
    why = f"The aim was {settings.goal.purpose}."
    if settings.rules:
        why += f" {rules_sentence(site, scene)}"
    gain = service(site, solution.demand)
    if site.status == "separated":
        gain += " Every protected feature is farther away than that."
    elif site.status == "overlapping":
        gain += " Some protected features are within that distance too."
    certainty = "It is proved best: no other possible site does better."
    if not site.proved:
        room = room_at(site, settings.goal, scene.units)
        certainty = f"It is the best site that was found, and {room}."
    return [
        Point("Why there", why),
        Point("What it gains", gain),
        Point("Runner-up", _runner_up(answer, shortlist, settings.goal, solution.landmarks)),
        Point("How sure", certainty),
    ]


def _runner_up(answer: Answer, shortlist: list[Entry], goal: Goal, landmarks: Landmarks) -> str:
    """The next parcel or, where any place is allowed, the site that heeds only the demand."""
    if len(shortlist) > 1:
        other = shortlist[1].location
        who = f"The second on the shortlist is {landmarks.address_of(other)}."
    elif landmarks.parcels.is_given:
        return "No other parcel is on the shortlist."
    elif goal.pushes and (nearest := answer.study.nearest()):
        other = nearest
        who = f"The site nearest to all the demand is {landmarks.address_of(other)}."
    else:
        return (
            "Without parcels there is no distinct second site. The output “Zone of near-best "
            "sites” shows the places that are nearly as good."
        )
    units = landmarks.positions.units
    cost = site_cost(other, answer.location, goal, units)
    return f"{who} There {cost}"


def _certainty_of_groups(sited: list[Answer]) -> str:
    unproved = [str(answer.group_name) for answer in sited if not answer.location.proved]
    if not unproved:
        return "Each site is proved best: no other possible site does better for its group."
    return (
        f"These groups have the best site that was found, and may have a better one: "
        f"{listed(unproved, markup.ROWS_ON_PAGE_ONE)}. The warnings say by how much."
    )


def _holders(settings: Settings, solution: Solution) -> markup.Split:
    """A table of the features that hold the one site."""
    (answer,) = solution.answers
    site = answer.location
    positions = solution.scene.positions
    # A contact holds the site only if its distance counts in the goal or in a rule that binds.
    roles = {rule.declared.keyword: rule.contact_role for rule in settings.rules}
    if settings.goal is not CLEARANCE or "max_reach" in site.binding:
        roles["demand"] = "Farthest demand"
    if settings.goal.pushes or "min_clearance" in site.binding:
        roles["protected"] = "Nearest protected"
    rows = {}  # by role and feature, as one feature may hold the site at several points
    for contact in site.contacts:
        if role := roles.get(contact.side):
            feature = solution.feature_at(contact, answer)
            distance = positions.units.length(contact.distance)
            if positions.units.rounded(contact.distance) >= 1:
                distance += f" {positions.direction(*places_of([site, contact]))}"
            layer_name = feature.layer.source.name
            rows[role, layer_name, feature.id] = role, feature.title, layer_name, distance
    heads = "Role", "Feature", "Layer", "From the site"
    ids = [fid for _, _, fid in rows]
    return markup.split_table(
        "The features that decide the site", heads, list(rows.values()), text_columns=3, ids=ids
    )


def _site_cells(site: Location, parcels: Parcels, positions: Positions) -> tuple[str, ...]:
    """One for each of SITE_HEADS."""
    return (
        parcels.title_of(site.allowed_index),
        positions.latlon_text(site),
        positions.units.length(site.r_plus),
        positions.units.length(site.r_minus),
        percent(site.covered),
    )
