"""The steps of pushpull:scoresites, with its table and its conclusion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import compress

import numpy as np

from ....solver import Location, Scores
from ....solver.geometry.arrays import Indices, as_complex, as_xy
from ...declare import fields as F
from ...declare.given import Given
from ...declare.goals import Goal
from ...declare.summary import Summary
from ...feedback import Feedback
from ...reading.layers import Layer
from ...reading.sources import POINTS, Request, Source
from ...text import counted, number
from ...writing.copies import copy_of_points
from ...writing.fields import MOST_LETTERS
from ...writing.tables import Columns
from ..inputs.features import Demand, Protected
from ..question import Outcome, Question
from ..rules.rulebook import Rulebook
from ..scene import Scene, demand_of
from ..settings import Settings
from ..shared.checks import Lines, check_sites
from ..shared.idle import warn_of_idle_settings
from ..shared.landmarks import Landmarks
from ..shared.portions import left_out_by, portion_table
from ..shared.sentences import (
    measure_of,
    measures,
    no_site_warning,
    site_cost,
    site_figures,
    unbounded_warning,
)
from ..shared.tables import lawful_table, rule_names
from .report import Ranking, report_of


@dataclass(frozen=True)
class ScoreSites(Question):
    proposed: Source

    @classmethod
    def parse(cls, given: Given) -> ScoreSites:
        return cls(*given.sources("SITES"))

    def requests(self) -> list[Request]:
        return [Request(self.proposed, POINTS, keeps_features=True)]

    def answer(self, settings: Settings, scene: Scene, feedback: Feedback) -> Outcome:
        """Scores every site. The conclusion, COVERED and LEFT_OUT are about the one of rank 1."""
        demand = demand_of(settings, scene.layers)
        warn_of_idle_settings(settings, demand, scene.protected, feedback)
        proposed = scene.layers.on_plane[self.proposed]
        sites = proposed.shapes
        study = demand.study(scene.land, settings.goal)
        with feedback.progress.stage(0, 0.8):
            scores = study.score_sites(as_xy(sites))
        too_large = [source for source, scope in scene.raster_scopes.items() if scope.is_only_sites]
        if too_large:  # a raster was read only under the sites, so the best anywhere is not known
            scores = replace(scores, loss=np.full(len(sites), np.nan), best=Location("no_site"))
        ranking = Ranking(proposed, scores, scene.protected.is_given)
        winner = ranking.site(ranking.first)

        reaches = Lines(sites, as_complex(scores.rim))
        checked = scores.lawful if scores.lawful.any() else scores.rank == 1
        compliance = check_sites(
            settings, scene, feedback, sites[checked], reaches[checked], reaches
        )
        if not scores.lawful.any():
            compliance = []  # its rows would claim that the rules are kept

        columns = _score_columns(scores, demand, scene.protected, scene.layers.given("AVOID"))
        tables = [copy_of_points(feedback, "SCORED", scene.layers.as_read[self.proposed], columns)]
        # Both a table and the report may need it, and for polygons it is slow to find.
        find_left_out = cache(partial(left_out_by, winner, study, demand, demand.all_indices()))
        if output := settings.outputs.get("LEFT_OUT"):
            left_out = find_left_out()
            distances = {F.DISTANCE: left_out.distance}
            tables.append(
                portion_table(output, left_out, distances, demand, scene.drawing, feedback)
            )
        if "LAWFUL" in settings.outputs:
            tables.append(lawful_table(settings, [study.lawful()], {}, scene.drawing, feedback))

        landmarks = Landmarks(scene.parcels, demand, scene.protected, scene.positions)
        conclusion = _conclusion(ranking, landmarks)
        feedback.say(f"Rank 1 is {proposed.name_of(ranking.first)}.")
        if reason := _why_no_loss(scores.best, too_large, settings, scene.rulebook):
            feedback.warn(reason)
        elif scores.lawful[ranking.first]:
            cost = site_cost(winner, scores.best, settings.goal, scene.units)
            conclusion += f" Against the best possible site anywhere, {cost}"

        def report() -> str:
            return report_of(
                settings,
                scene,
                landmarks,
                ranking,
                find_left_out(),
                conclusion,
                compliance,
                feedback,
            )

        values = {"COVERED": scores.covered[ranking.first]}
        return Outcome(conclusion, _summary(ranking, settings.goal, scene), tables, report, values)


def _summary(ranking: Ranking, goal: Goal, scene: Scene) -> Summary:
    """Of the site of rank 1."""
    figures = site_figures(ranking.site(ranking.first), scene.units)
    first = ranking.proposed.shapes[[ranking.first]]
    whereabouts = scene.positions.whereabouts(first, scene.layers.outermost())
    return Summary(tuple(figures), (measure_of(goal),), whereabouts)


def _score_columns(
    scores: Scores, demand: Demand, protected: Protected, avoided: list[Layer]
) -> Columns:
    """The new fields of SCORED."""
    protected_ids = [fid for layer in protected.layers for fid in layer.ids.tolist()]
    layer_names = [layer.source.name for layer in protected.layers for _ in range(len(layer.rows))]
    avoided_names = [layer.source.name for layer in avoided]
    breached = [", ".join(compress(avoided_names, row)) for row in scores.breached.tolist()]
    return {
        F.R_PLUS: scores.r_plus,
        F.R_MINUS: scores.r_minus,
        F.MARGIN: scores.margin,
        F.LOSS: scores.loss,
        F.LAWFUL: scores.lawful,
        F.RANK: scores.rank,
        F.DEMAND_ID: _look_up(demand.layer.ids.tolist(), scores.farthest),
        F.PROTECT_ID: _look_up(protected_ids, scores.nearest),
        F.LAYER: _look_up(layer_names, scores.nearest),
        F.BREAKS: [rule_names(keywords) for keywords in scores.breaks],
        F.BREACHED: [names[:MOST_LETTERS] or None for names in breached],
        F.COVERED: scores.covered,
    }


def _look_up(values: Sequence[object], indices: Indices) -> list[object]:
    """The value at each index, or None where the solver gives −1 as there is no such feature."""
    return [None if index < 0 else values[index] for index in indices.tolist()]


def _why_no_loss(
    best: Location, too_large: list[Source], settings: Settings, rulebook: Rulebook
) -> str | None:
    """A warning if there is no best site to measure the loss against."""
    if too_large:
        return (
            f"{too_large[0].label} has too many cells to find the best site anywhere, so "
            "no loss against it is given. To get one, narrow the search with "
            f"{settings.labels['ALLOWED']}."
        )
    until_then = "Until then, no loss against the best site is given."
    if best.status == "unbounded":
        return f"{unbounded_warning(settings)} {until_then}"
    if best.status == "no_site":
        return f"{no_site_warning(best, rulebook)} {until_then}"
    return None


def _conclusion(ranking: Ranking, landmarks: Landmarks) -> str:
    count = len(ranking.scores.lawful)
    lawful = int(ranking.scores.lawful.sum())
    name = ranking.name(ranking.first, landmarks)
    figures = measures(ranking.site(ranking.first), landmarks.positions.units)
    sites = counted(count, "proposed site")
    if not lawful:
        return f"Of {sites}, none keeps the rules. The best of them is {name}, with {figures}."
    if lawful == count:
        return f"The best of {sites} is {name}, with {figures}."
    keep = "keeps" if lawful == 1 else "keep"
    return f"Of {sites}, {number(lawful)} {keep} the rules. The best is {name}, with {figures}."
