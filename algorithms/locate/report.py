"""The report of pushpull:locate."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from ..colours import ORANGE
from ..report import page
from ..report.map import Mark, map_of
from ..study.rules import Compliance
from ..study.scene import Scene, places_of
from ..text import percent
from .answers import left_out_of
from .tables import Tables


def report_of(
    scene: Scene,
    cautions: Collection[str],
    tables: Tables,
    conclusion: str,
    compliance: list[Compliance],
) -> str:
    found, grouped = [answer.location for answer in tables.sited], tables.group_field is not None
    listed = (
        tables.shortlisted
        if scene.parcels and (not grouped or "SHORTLIST" in scene.settings.outputs)
        else []
    )
    others = [(rank, entry.location) for _, rank, entry in listed if rank > 1]
    names = [answer.name for answer in tables.sited] if grouped else [1] * bool(others)
    radii = [f.r_plus or 0.0 for f in found], [f.r_minus or 0.0 for f in found]
    marks = [
        Mark("Best site", places_of(found), labels=names, reaches=radii[0], clearances=radii[1]),
        Mark(
            "Shortlist, by rank",
            places_of([f for _, f in others]),
            ORANGE,
            [rank for rank, _ in others],
            star=False,
        ),
    ]
    lost = left_out_of(scene, tables.answers)[0]
    parts = [map_of(scene, marks, lost)]
    if found:
        proved = (
            "No lawful site is better." if all(f.proved for f in found) else "See the warnings."
        )
        parts.insert(
            0,
            page.paragraph(
                f"The goal was “{scene.settings.goal.title}”. {proved} The reach is the distance "
                "to the farthest demand point covered, and the clearance that to the nearest "
                "protected feature."
            ),
        )
        if scene.parcels and not grouped:  # its row comes first
            parcel = scene.parcels.name_of(found[0].allowed_index or 0)
            compliance = [replace(compliance[0], feature=parcel), *compliance[1:]]
        parts += [page.rules_section(compliance), page.left_out_section(scene, lost)]
    if grouped and found:
        places = scene.coordinates(places_of(found))
        rows = [
            (
                name,
                scene.units.length(f.r_plus),
                scene.units.length(f.r_minus),
                percent(f.covered),
                *place,
            )
            for name, f, place in zip(names, found, places, strict=True)
        ]
        parts.append(
            page.section(
                "Groups", page.table(["Group", "Reach", "Clearance", "Covered", "X", "Y"], rows)
            )
        )
    if listed:
        parts.insert(-2, _shortlist(scene, tables))
    return page.page(scene, cautions, "The best site for a facility", conclusion, *parts)


def _shortlist(scene: Scene, tables: Tables) -> str:
    entries, rows = tables.shortlisted[: page.MOST_ROWS], []
    places = scene.coordinates(places_of([entry.location for _, _, entry in entries]))
    for (answer, rank, entry), place in zip(entries, places, strict=True):
        found, source = entry.location, scene.settings.sources["ALLOWED"][0]
        parcel = source.name_of(scene.allowed_id(found.allowed_index) or 0)
        figures = (
            scene.units.length(found.r_plus),
            scene.units.length(found.r_minus),
            percent(found.covered),
        )
        rows.append((answer.about(str(rank)), parcel, *figures, *place))
    return page.section(
        "Shortlist",
        page.table(["Rank", "Parcel", "Reach", "Clearance", "Covered", "X", "Y"], rows, texts=2),
    )
