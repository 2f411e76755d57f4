"""The report of pushpull:locate."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from ...solver import Location
from ..colours import ORANGE
from ..report import page
from ..report.canvas import Mark
from ..report.map import map_of
from ..study.goals import CLEARANCE
from ..study.rules import Compliance
from ..study.scene import Scene, places_of
from ..text import percent
from .answers import Answer, left_out_of, worst_of
from .log import rules_sentence
from .tables import Tables

ROLES = {
    "demand": "Farthest demand",
    "protected": "Nearest protected",
    "avoid": "At its setback",
    "near": "At its greatest distance",
}
HEADS = "Latitude and longitude", "Reach", "Clearance", "Covered"


def report_of(
    scene: Scene,
    cautions: Collection[str],
    tables: Tables,
    conclusion: str,
    compliance: list[Compliance],
) -> str:
    found, grouped = [answer.location for answer in tables.sited], tables.group_field is not None
    shows_list = scene.parcels and (not grouped or "SHORTLIST" in scene.settings.outputs)
    listed = tables.shortlisted if shows_list else []
    others = {rank: entry.location for _, rank, entry in listed if rank > 1 and not grouped}
    names = [answer.name for answer in tables.sited] if grouped else [1] * bool(others)
    radii = [f.r_plus or 0.0 for f in found], [f.r_minus or 0.0 for f in found]
    marks = [
        Mark("Best site", places_of(found), labels=names, reaches=radii[0], clearances=radii[1]),
        Mark("Shortlist, by rank", places_of([*others.values()]), ORANGE, [*others], star=False),
    ]
    lost = left_out_of(scene, tables.answers)[0]
    decision, appendix = [map_of(scene, marks, lost)], []
    if found:
        goal, worst = scene.settings.goal, worst_of(tables.sited, scene.settings.goal).location
        value = getattr(worst, goal.measure)
        bound = None if worst.gap is None or grouped else value + goal.sign * worst.gap
        proved = all(f.proved for f in found)
        decision.insert(0, page.proof(goal, scene.units, "site", value, bound, proved))
        if grouped:
            rows = [_row(scene, answer.name, answer.location) for answer in tables.sited]
            short, whole = page.short_table("Groups", ["Group", "Parcel", *HEADS], rows, 3)
            decision, appendix = [*decision, short], [whole]
        else:
            decision = [_where(scene, worst), *decision, _why(scene, tables.sited[0])]
            if scene.parcels:  # its row comes first
                parcel = scene.parcel_name(worst.allowed_index)
                compliance = [replace(compliance[0], feature=parcel), *compliance[1:]]
        if listed:
            shown = listed[: page.MOST_ROWS]
            rows = [_row(scene, a.about(str(rank)), entry.location) for a, rank, entry in shown]
            appendix.append(
                page.section("Shortlist", page.table(["Rank", "Parcel", *HEADS], rows, 3))
            )
        appendix += [
            page.rules_section(compliance),
            page.left_out_section(scene, lost, scene.units),
        ]
    return page.page(
        scene, cautions, "The best site for a facility", conclusion, decision, appendix
    )


def _where(scene: Scene, site: Location) -> str:
    parcel, position = scene.parcel_name(site.allowed_index), scene.positions(places_of([site]))[0]
    terms = "The reach is the distance to the farthest demand that is covered"
    terms += ", and the clearance that to the nearest protected feature" * bool(scene.protected)
    return page.paragraph(
        f"It lies {f'in the parcel {parcel}, ' * bool(parcel)}at {position}. {terms}."
    )


def _why(scene: Scene, answer: Answer) -> str:
    goal, site, rows = scene.settings.goal, answer.location, []
    holds = {
        "demand": goal is not CLEARANCE or "max_reach" in site.binding,
        "protected": goal.pushes or "min_clearance" in site.binding,
    }
    for contact in (contact for contact in site.contacts if holds.get(contact.side, True)):
        layer, index = scene.contact_layer(contact, answer.members)
        feature = f"{layer.name_of(index)} of “{layer.source.name}”"
        rows.append((ROLES[contact.side], feature, scene.units.length(contact.distance)))
    held = page.table(
        ["What holds the site", "Feature", "Distance"],
        [*dict.fromkeys(rows)][: page.ROWS_ON_PAGE_ONE],
        2,
    )
    rules = rules_sentence(scene, answer.location) if scene.settings.rules else "No rule was set."
    return page.section("Why here", page.paragraph(rules), held * bool(rows))


def _row(scene: Scene, name: object, site: Location) -> tuple[object, ...]:
    lengths = map(scene.units.length, (site.r_plus, site.r_minus))
    position = scene.positions(places_of([site]))[0]
    return name, scene.parcel_name(site.allowed_index), position, *lengths, percent(site.covered)
