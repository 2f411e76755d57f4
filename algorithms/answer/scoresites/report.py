"""The report of pushpull:scoresites."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ....solver import Location, Scores
from ....solver.geometry.arrays import Indices
from ...colours import GREEN, GREY, ORANGE
from ...declare.goals import Goal
from ...declare.rules import AVOID
from ...feedback import Feedback
from ...reading.layers import Layer
from ...report import markup
from ...report.canvas import Mark
from ...report.map import Allocation, map_of_sites
from ...report.markup import Point
from ...report.page import Content
from ...text import percent
from ..inputs.features import Feature
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..scene import Scene
from ..settings import Settings
from ..shared.landmarks import Landmarks
from ..shared.portions import Portions
from ..shared.reporting import backdrop_of, left_out_section, report_page, rules_section, terms_note
from ..shared.sentences import measures, service, site_cost


@dataclass(frozen=True)
class Ranking:
    """The proposed sites on the plane, with a score for each."""

    proposed: Layer
    scores: Scores
    has_clearance: bool

    @property
    def first(self) -> int:
        """The index of the site of rank 1."""
        return int(self.scores.rank.argmin())

    @property
    def order(self) -> Indices:
        return np.argsort(self.scores.rank)

    def site(self, index: int) -> Location:
        """A proposed site in the form of the solver's own."""
        scores = self.scores
        place = self.proposed.shapes[index]
        return Location(
            "found",
            place.real,
            place.imag,
            r_plus=scores.r_plus[index],
            r_minus=scores.r_minus[index] if self.has_clearance else None,
            margin=scores.margin[index] if self.has_clearance else None,
            covered=float(scores.covered[index]),
        )

    def name(self, index: int, landmarks: Landmarks) -> str:
        """A proposed site's name or, if it has none, where it is."""
        if title := Feature(self.proposed, index).title:
            return f"“{title}”"
        return f"the one {landmarks.address_of(self.site(index))}"


def report_of(
    settings: Settings,
    scene: Scene,
    landmarks: Landmarks,
    ranking: Ranking,
    left_out: Portions,
    conclusion: str,
    compliance: list[Compliance],
    feedback: Feedback,
) -> str:
    """The page. `left_out` is what the first site leaves out."""
    demand = landmarks.demand
    table = _sites_table(ranking, scene.positions, settings.titles, scene.layers.given("AVOID"))
    marks = _marks(ranking)
    best = ranking.scores.best
    anywhere = ""
    if best.x is not None:
        marks.append(Mark("Best site anywhere", places_of([best]), ORANGE))
        anywhere = f"It is {landmarks.address_of(best)}, with {measures(best, scene.units)}."
        if not best.proved:
            anywhere += " That is the best that was found, and there may be a better one."
    why = f"The aim was {settings.goal.purpose}."
    if settings.rules:
        why += " Sites that keep the rules rank first."
    points = [
        Point("Why there", why),
        Point("What it gains", service(ranking.site(ranking.first), demand)),
        Point("Runner-up", _runner_up(ranking, settings.goal, landmarks)),
        Point("Best anywhere", anywhere),
        Point(
            "How sure",
            "Every proposed site was measured, so their ranking is exact.",
        ),
    ]
    allocation = Allocation(left_out.shape, left_out.facility)
    site_map = map_of_sites(backdrop_of(settings, scene.layers), demand.layer, marks, allocation)
    decision = [site_map, table.page_one, terms_note(settings.goal, ranking.has_clearance)]
    appendix = [
        table.appendix,
        rules_section(compliance) if compliance else "",
        left_out_section(left_out, demand, scene.units),
    ]
    content = Content("Proposed sites, ranked", conclusion, points, decision, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def _runner_up(ranking: Ranking, goal: Goal, landmarks: Landmarks) -> str:
    if len(ranking.order) < 2:
        return "No other site was proposed."
    first, second = ranking.order[:2]
    units = landmarks.positions.units
    cost = site_cost(ranking.site(second), ranking.site(first), goal, units)
    lawful = ranking.scores.lawful
    flaw = ", which breaks a rule" if lawful[first] and not lawful[second] else ""
    return f"The second is {ranking.name(second, landmarks)}{flaw}. There {cost}"


def _sites_table(
    ranking: Ranking, positions: Positions, titles: Mapping[str, str], avoided: list[Layer]
) -> markup.Split:
    scores = ranking.scores

    def broken_rules(site: int) -> str:
        too_near = compress(avoided, scores.breached[site])
        setbacks = [f"Setback from “{layer.source.name}”" for layer in too_near]
        others = [titles[key.upper()] for key in scores.breaks[site] if key != AVOID.keyword]
        return ", ".join(setbacks + others)

    listed = ranking.order[: markup.MOST_ROWS]
    latlons = positions.latlon_texts(ranking.proposed.shapes[listed])
    rows = [
        (
            scores.rank[site],
            Feature(ranking.proposed, site).title,
            latlon,
            broken_rules(site),
            positions.units.length(scores.r_plus[site]),
            positions.units.length(scores.r_minus[site]),
            percent(scores.covered[site]),
        )
        for site, latlon in zip(listed, latlons, strict=True)
    ]
    heads = "Rank", "Site", "Latitude and longitude", "Breaks", "Reach", "Clearance", "Covered"
    ids = ranking.proposed.ids[listed].tolist()
    return markup.split_table("The proposed sites", heads, rows, text_columns=4, ids=ids)


def _marks(ranking: Ranking) -> list[Mark]:
    scores = ranking.scores
    sites = ranking.proposed.shapes
    first, others = np.split(ranking.order, [1])
    lawful = others[scores.lawful[others]]
    unlawful = others[~scores.lawful[others]]
    return [
        Mark("Rank 1", sites[first], labels=[1], reaches=scores.r_plus[first].tolist()),
        Mark(
            "Keeps the rules, by rank",
            sites[lawful],
            GREEN,
            scores.rank[lawful].tolist(),
            star=False,
        ),
        Mark("Breaks a rule", sites[unlawful], GREY, scores.rank[unlawful].tolist(), star=False),
    ]
