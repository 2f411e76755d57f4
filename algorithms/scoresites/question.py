"""Answers pushpull:scoresites: the measures and ranks of proposed sites."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from itertools import compress

import numpy as np

from ...solver import Location, Scores
from ...solver.geometry.arrays import as_complex, as_xy
from ..feedback import Feedback
from ..reading.layers import Layer
from ..reading.sources import POINTS, Request, Source
from ..study import fields as F
from ..study.findings import (
    check_sites,
    measures,
    no_site_warning,
    unbounded_warning,
    warn_of_idle_aims,
)
from ..study.given import Given
from ..study.portions import left_out_by, portion_table
from ..study.question import Outcome, Question
from ..study.scene import Scene
from ..study.tables import lawful_table, rule_names
from ..text import counted, number
from ..writing.copies import copy_of_points
from ..writing.tables import Columns, OutputTable
from .report import report_of


@dataclass(frozen=True)
class Asked(Question):
    proposed: Source

    @classmethod
    def parse(cls, given: Given) -> Asked:
        return cls(*given.sources("SITES"))

    def requests(self) -> list[Request]:
        return [Request(self.proposed, POINTS, keeps_features=True)]

    def answer(self, scene: Scene, feedback: Feedback) -> Outcome:
        warn_of_idle_aims(scene, feedback)
        proposed, sites = scene.as_read[self.proposed], scene.on_plane[self.proposed].shapes
        study = scene.study()
        with feedback.progress.stage(0, 0.8):
            scores = study.score_sites(as_xy(sites))
        if _too_large(scene):  # so the best site of all the land is not known
            unknown = np.full(len(sites), np.nan)
            scores = replace(scores, loss=unknown, best=Location("no_site"))
        first, farthest = int(scores.rank.argmin()), as_complex(scores.rim)
        site = Location(
            "found",
            sites[first].real,
            sites[first].imag,
            r_plus=scores.r_plus[first],
            r_minus=scores.r_minus[first] if scene.protected else None,
            covered=float(scores.covered[first]),
        )
        judged = scores.lawful if scores.lawful.any() else scores.rank == 1
        compliance = check_sites(
            scene, feedback, sites[judged], (sites[judged], farthest[judged]), (sites, farthest)
        )
        tables = [_scored(scene, feedback, proposed, scores)]
        lost = cache(lambda: left_out_by(scene, study, site))
        if "LEFT_OUT" in scene.settings.outputs:
            tables.append(
                portion_table(scene, feedback, "LEFT_OUT", lost(), {F.DISTANCE: lost().distance})
            )
        if "LAWFUL" in scene.settings.outputs:
            tables.append(lawful_table(scene, feedback, [study.lawful()], {}))
        conclusion = _conclusion(scene, feedback, proposed, scores, site)

        def report() -> str:
            on_plane, rows = scene.on_plane[self.proposed], compliance * bool(scores.lawful.any())
            return report_of(scene, feedback.cautions, conclusion, on_plane, scores, lost(), rows)

        return Outcome(conclusion, tables, report, {"COVERED": scores.covered[first]})


def _too_large(scene: Scene) -> list[Source]:
    """The rasters that could be read only under the sites."""
    return [raster for raster, scope in scene.scopes.items() if scope.is_only_sites]


def _scored(scene: Scene, feedback: Feedback, proposed: Layer, scores: Scores) -> OutputTable:
    ids = np.array([*(fid for x in scene.protected for fid in x.ids.tolist()), None])
    names = np.repeat(
        [*(x.source.name for x in scene.protected), None],
        [*(len(x.rows) for x in scene.protected), 1],
    )
    avoided = [layer.source.name for layer in scene.given("AVOID")]
    columns: Columns = {
        F.R_PLUS: scores.r_plus,
        F.R_MINUS: scores.r_minus,
        F.MARGIN: scores.margin,
        F.LOSS: scores.loss,
        F.LAWFUL: scores.lawful,
        F.RANK: scores.rank,
        F.DEMAND_ID: np.where(scores.farthest < 0, None, scene.demand.ids[scores.farthest]),  # type: ignore[call-overload]
        F.PROTECT_ID: ids[scores.nearest],
        F.LAYER: names[scores.nearest],
        F.BREAKS: list(map(rule_names, scores.breaks)),
        F.BREACHED: [
            ", ".join(compress(avoided, row))[:254] or None for row in scores.breached.tolist()
        ],
        F.COVERED: scores.covered,
    }
    return copy_of_points(feedback, "SCORED", proposed, columns)


def _conclusion(
    scene: Scene, feedback: Feedback, proposed: Layer, scores: Scores, site: Location
) -> str:
    first, loss = int(scores.rank.argmin()), ""
    if rasters := _too_large(scene):
        feedback.warn(
            f"{rasters[0].label} has too many cells to find the best site anywhere, so "
            f"loss is empty. To get it, narrow the search with {scene.label('ALLOWED')}."
        )
    elif scores.best.status == "unbounded":
        feedback.warn(f"{unbounded_warning(scene.settings)} Until then, loss is empty.")
    elif scores.best.status == "no_site":
        feedback.warn(f"{no_site_warning(scene, scores.best)} Until then, loss is empty.")
    elif scores.lawful[first]:
        loss = (
            f" It loses {scene.settings.goal.amount(scores.loss[first], scene.units)} against the "
            "best lawful site anywhere."
        )
    return (
        f"Scored {counted(len(scores.rank), 'site')}, {number(int(scores.lawful.sum()))} of them "
        f"lawful. The first is {proposed.name_of(first)}, with {measures(scene.units, site)}.{loss}"
    )
