"""The report of pushpull:scoresites."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ...solver import Scores
from ..colours import GREEN, GREY, ORANGE
from ..reading.layers import Layer
from ..report import page
from ..report.canvas import Mark
from ..report.map import map_of
from ..study.findings import measures
from ..study.portions import Portions
from ..study.rules import Compliance
from ..study.scene import Scene, places_of
from ..text import percent


def report_of(
    scene: Scene,
    cautions: Collection[str],
    conclusion: str,
    proposed: Layer,
    scores: Scores,
    lost: Portions,
    compliance: list[Compliance],
) -> str:
    order, length, best = np.argsort(scores.rank), scene.units.length, scores.best
    shown, rest, sites = order[: page.MOST_ROWS], order[1:], proposed.shapes
    rows = [
        (
            scores.rank[k],
            proposed.name_of(k),
            position,
            ", ".join(map(scene.label, map(str.upper, scores.breaks[k]))),
            length(scores.r_plus[k]),
            length(scores.r_minus[k]),
            percent(scores.covered[k]),
        )
        for k, position in zip(shown, scene.positions(sites[shown]), strict=True)
    ]
    heads = ["Rank", "Site", "Latitude and longitude", "Breaks", "Reach", "Clearance", "Covered"]
    short, whole = page.short_table("The proposed sites", heads, rows, 4)
    marks = [
        Mark("Rank 1", sites[order[:1]], labels=[1], reaches=scores.r_plus[order[:1]].tolist())
    ]
    for title, colour, some in (
        ("Lawful, by rank", GREEN, rest[scores.lawful[rest]]),
        ("Breaks a rule", GREY, rest[~scores.lawful[rest]]),
    ):
        marks.append(Mark(title, sites[some], colour, scores.rank[some].tolist(), star=False))
    text = f"The goal was “{scene.settings.goal.title}”, and lawful sites rank first."
    if best.x is not None:
        marks.append(Mark("Best site anywhere", places_of([best]), ORANGE))
        position = scene.positions(places_of([best]))[0]
        text += (
            f" The best lawful site anywhere is at {position}, with {measures(scene.units, best)}."
        )
    decision = [page.paragraph(text), map_of(scene, marks, lost), short]
    appendix = [
        whole,
        page.rules_section(compliance) * bool(compliance),
        page.left_out_section(scene, lost, scene.units),
    ]
    return page.page(scene, cautions, "Proposed sites, ranked", conclusion, decision, appendix)
