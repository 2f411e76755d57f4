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
from ...report.page import Content
from ...text import Units, percent
from ..inputs.features import Parcels
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..settings import Settings
from ..shared.reporting import (
    backdrop_of,
    left_out_section,
    proof_paragraph,
    report_page,
    rules_section,
)
from .log import rules_sentence
from .shortlist import Entry
from .solving import Answer, Solution, worst_of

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
        content = Content(SUBJECT, conclusion, [site_map])
        return report_page(content, settings, scene.drawing, feedback)

    def row(name: object, site: Location) -> tuple[object, ...]:
        return name, *_site_cells(site, scene.parcels, scene.positions)

    proof = _proof(sited, has_groups, settings.goal, scene.units)
    if has_groups:
        rows = [row(answer.group_name, answer.location) for answer in sited]
        groups = markup.split_table("Groups", ["Group", *SITE_HEADS], rows, text_columns=3)
        decision = [proof, site_map, groups.page_one]
        appendix = [groups.appendix]
    else:
        site = sited[0].location
        where = _where(site, scene.parcels, scene.positions, scene.protected.is_given)
        decision = [where, proof, site_map, _why(settings, solution)]
        appendix = []
        if scene.parcels.is_given:
            allowed, *others = compliance  # ALLOWED is the first of the rules
            parcel = scene.parcels.name_of(site.allowed_index)
            compliance = [allowed._replace(feature=parcel), *others]
    if entries:
        listed = entries[: markup.MOST_ROWS]
        rows = [row(entry.answer.about(str(entry.rank)), entry.location) for entry in listed]
        table = markup.table(["Rank", *SITE_HEADS], rows, text_columns=3)
        appendix.append(markup.section("Shortlist", table))
    appendix.append(rules_section(compliance))
    appendix.append(left_out_section(left_out, solution.demand, scene.units))
    content = Content(SUBJECT, conclusion, decision, appendix)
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


def _proof(sited: list[Answer], has_groups: bool, goal: Goal, units: Units) -> str:
    worst = worst_of(sited, goal).location
    value = getattr(worst, goal.measure)
    bound = None
    if worst.gap is not None and not has_groups:
        bound = value + goal.sign * worst.gap
    proved = all(answer.location.proved for answer in sited)
    return proof_paragraph(goal, units, "site", value, bound, proved)


def _where(site: Location, parcels: Parcels, positions: Positions, has_clearance: bool) -> str:
    where = f"at {positions.latlon_text(site)}"
    if parcel := parcels.name_of(site.allowed_index):
        where = f"in the parcel {parcel}, {where}"
    terms = "The reach is the distance to the farthest demand that is covered"
    if has_clearance:
        terms += ", and the clearance that to the nearest protected feature"
    return markup.paragraph(f"It lies {where}. {terms}.")


def _why(settings: Settings, solution: Solution) -> str:
    """The section on the rules and the features that hold the one site."""
    scene = solution.scene
    (answer,) = solution.answers
    site = answer.location
    # A contact holds the site only if its distance counts in the goal or in a rule that binds.
    roles = {rule.declared.keyword: rule.contact_role for rule in settings.rules}
    if settings.goal is not CLEARANCE or "max_reach" in site.binding:
        roles["demand"] = "Farthest demand"
    if settings.goal.pushes or "min_clearance" in site.binding:
        roles["protected"] = "Nearest protected"
    rows = []
    for contact in site.contacts:
        if contact.side in roles:
            feature = solution.feature_at(contact, answer).name_with_layer
            rows.append((roles[contact.side], feature, scene.units.length(contact.distance)))

    rules = rules_sentence(site, settings.goal, scene) if settings.rules else "No rule was set."
    parts = [markup.paragraph(rules)]
    if rows:
        distinct = list(dict.fromkeys(rows))[: markup.ROWS_ON_PAGE_ONE]
        heads = "What holds the site", "Feature", "Distance"
        parts.append(markup.table(heads, distinct, text_columns=2))
    return markup.section("Why here", *parts)


def _site_cells(site: Location, parcels: Parcels, positions: Positions) -> tuple[str, ...]:
    """One for each of SITE_HEADS."""
    return (
        parcels.name_of(site.allowed_index),
        positions.latlon_text(site),
        positions.units.length(site.r_plus),
        positions.units.length(site.r_minus),
        percent(site.covered),
    )
