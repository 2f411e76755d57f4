"""The report of pushpull:scoresites."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....solver import Scores
from ....solver.geometry.arrays import Indices
from ...colours import GREEN, GREY, ORANGE
from ...feedback import Feedback
from ...reading.layers import Layer
from ...report import markup
from ...report.canvas import Mark
from ...report.map import Allocation, map_of_sites
from ...report.page import Content
from ...text import percent
from ..inputs.features import Demand
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..scene import Scene
from ..settings import Settings
from ..shared.portions import Portions
from ..shared.reporting import backdrop_of, left_out_section, report_page, rules_section
from ..shared.sentences import measures


@dataclass(frozen=True)
class Ranking:
    """The proposed sites on the plane, with a score for each."""

    proposed: Layer
    scores: Scores

    @property
    def first(self) -> int:
        """The index of the site of rank 1."""
        return int(self.scores.rank.argmin())

    @property
    def order(self) -> Indices:
        return np.argsort(self.scores.rank)


def report_of(
    settings: Settings,
    scene: Scene,
    demand: Demand,
    ranking: Ranking,
    left_out: Portions,
    conclusion: str,
    compliance: list[Compliance],
    feedback: Feedback,
) -> str:
    """The page. `left_out` is what the first site leaves out."""
    table = _sites_table(ranking, scene.positions, settings.labels)
    text = f"The goal was “{settings.goal.title}”, and lawful sites rank first."
    marks = _marks(ranking)
    best = ranking.scores.best
    if best.x is not None:
        marks.append(Mark("Best site anywhere", places_of([best]), ORANGE))
        text += (
            f" The best lawful site anywhere is at {scene.positions.latlon_text(best)}, with "
            f"{measures(best, scene.units)}."
        )
    allocation = Allocation(left_out.shape, left_out.facility)
    site_map = map_of_sites(backdrop_of(settings, scene.layers), demand.layer, marks, allocation)
    decision = [markup.paragraph(text), site_map, table.page_one]
    appendix = [
        table.appendix,
        rules_section(compliance) if compliance else "",
        left_out_section(left_out, demand, scene.units),
    ]
    content = Content("Proposed sites, ranked", conclusion, decision, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def _sites_table(ranking: Ranking, positions: Positions, labels: Mapping[str, str]) -> markup.Split:
    scores = ranking.scores
    listed = ranking.order[: markup.MOST_ROWS]
    latlons = positions.latlon_texts(ranking.proposed.shapes[listed])
    rows = [
        (
            scores.rank[site],
            ranking.proposed.name_of(site),
            latlon,
            ", ".join(labels[keyword.upper()] for keyword in scores.breaks[site]),
            positions.units.length(scores.r_plus[site]),
            positions.units.length(scores.r_minus[site]),
            percent(scores.covered[site]),
        )
        for site, latlon in zip(listed, latlons, strict=True)
    ]
    heads = "Rank", "Site", "Latitude and longitude", "Breaks", "Reach", "Clearance", "Covered"
    return markup.split_table("The proposed sites", heads, rows, text_columns=4)


def _marks(ranking: Ranking) -> list[Mark]:
    scores = ranking.scores
    sites = ranking.proposed.shapes
    first, others = np.split(ranking.order, [1])
    lawful = others[scores.lawful[others]]
    unlawful = others[~scores.lawful[others]]
    return [
        Mark("Rank 1", sites[first], labels=[1], reaches=scores.r_plus[first].tolist()),
        Mark("Lawful, by rank", sites[lawful], GREEN, scores.rank[lawful].tolist(), star=False),
        Mark("Breaks a rule", sites[unlawful], GREY, scores.rank[unlawful].tolist(), star=False),
    ]
