"""The report of pushpull:locate."""

from __future__ import annotations

from ..display.compliance import Kept
from ..display.findings import percent
from ..display.styles import ORANGE
from ..ground import Ground, places_of
from ..parameters import GOALS
from ..report import page
from ..report.map import Mark, map_of
from .answers import left_out_by
from .tables import Tables


def report_of(ground: Ground, tables: Tables, conclusion: str, kept: list[Kept]) -> str:
    found, grouped = [answer.location for answer in tables.sited], ground.inputs.groups is not None
    listed = (
        tables.shortlisted
        if ground.allowed and (not grouped or ground.job.wants("SHORTLIST"))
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
    points, distances, _ = left_out_by(ground, tables.answers)
    parts = [map_of(ground, marks, points)]
    if found:
        proved = (
            "No lawful site is better." if all(f.proved for f in found) else "See the warnings."
        )
        parts.insert(
            0,
            page.paragraph(
                f"The goal was “{GOALS[ground.inputs.goal]}”. {proved} The reach is the distance "
                "to the "
                "farthest demand point covered, and the clearance that to the nearest protected "
                "feature."
            ),
        )
        if ground.allowed:
            parcel = (
                ""
                if grouped
                else ground.allowed.source.name_of(ground.allowed_id(found[0].allowed_index) or 0)
            )
            kept = [Kept(ground.job.label("ALLOWED"), "inside", "inside", parcel), *kept]
        parts += [page.rules_section(kept), page.left_out_section(ground, points, distances)]
    if grouped and found:
        places = ground.coordinates(places_of(found))
        rows = [
            (name, ground.length(f.r_plus), ground.length(f.r_minus), percent(f.covered), *place)
            for name, f, place in zip(names, found, places, strict=True)
        ]
        parts.append(
            page.section(
                "Groups", page.table(["Group", "Reach", "Clearance", "Covered", "X", "Y"], rows)
            )
        )
    if listed:
        parts.insert(-2, _shortlist(ground, tables))
    return page.page(ground, "The best site for a facility", conclusion, *parts)


def _shortlist(ground: Ground, tables: Tables) -> str:
    entries, rows = tables.shortlisted[: page.MOST_ROWS], []
    places = ground.coordinates(places_of([entry.location for _, _, entry in entries]))
    for (answer, rank, entry), place in zip(entries, places, strict=True):
        found, source = entry.location, ground.job.sources.of("ALLOWED")[0]
        parcel = source.name_of(ground.allowed_id(found.allowed_index) or 0)
        figures = ground.length(found.r_plus), ground.length(found.r_minus), percent(found.covered)
        rows.append((answer.about(str(rank)), parcel, *figures, *place))
    return page.section(
        "Shortlist",
        page.table(["Rank", "Parcel", "Reach", "Clearance", "Covered", "X", "Y"], rows, texts=2),
    )
