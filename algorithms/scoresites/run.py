"""Runs pushpull:scoresites."""

from __future__ import annotations

from itertools import compress
from typing import Any

import numpy as np

from ...solver import Scores
from ...solver.geometry.arrays import as_xy
from ..display.compliance import check_rules, report_plane
from ..display.findings import no_site_warning, percent, unbounded_warning, warn_of_idle_aims
from ..display.text import counted, number
from ..ground import READING_SHARE, Ground, lay_out
from ..job import Job
from ..reading.layers import Layer
from ..writing import fields as F
from ..writing.common import lawful_sheet, rule_names
from ..writing.destinations import check_destinations, check_rows
from ..writing.outputs import WRITING, write_all
from ..writing.sheets import Sheet, copy_of_points, plain

TIE = 1 + 1e-9  # points as far as the farthest that is covered, but for rounding, are covered too


def run(job: Job) -> dict[str, Any]:
    destinations, ground = check_destinations(job), lay_out(job)
    warn_of_idle_aims(ground, shares_count=ground.inputs.goal != "coverage")
    proposed, sites = ground.inputs.of("SITES")[0], ground.sites
    check_rows(job, destinations.get("SCORED"), proposed)
    with job.progress.stage(READING_SHARE, 0.8):
        study = ground.study()
        scores = study.score_sites(as_xy(sites))
    with job.progress.stage(0.8, WRITING):
        first = int(scores.rank.argmin())
        farthest = np.where(scores.farthest < 0, sites, ground.points[scores.farthest])
        report_plane(ground, sites, farthest)
        judged = scores.lawful if scores.lawful.any() else scores.rank == 1
        check_rules(ground, sites[judged], (sites[judged], farthest[judged]))
        sheets = [_scored(ground, proposed, scores)]
        if job.wants("LEFT_OUT"):
            away = np.abs(ground.points - sites[first])
            beyond = np.flatnonzero(away > scores.r_plus[first] * TIE)
            sheets.append(
                copy_of_points(
                    job, "LEFT_OUT", ground.inputs.demand, {F.DISTANCE: away[beyond]}, beyond
                )
            )
        if job.wants("LAWFUL"):
            sheets.append(lawful_sheet(ground, [study.lawful()], {}))
        conclusion = _conclusion(ground, proposed, scores, first)
    results = write_all(job, destinations, sheets)
    job.say(conclusion)
    return results | {"COVERED": plain(scores.covered[first])}


def _scored(ground: Ground, proposed: Layer, scores: Scores) -> Sheet:
    ids = np.concatenate([layer.ids for layer in ground.protected])
    names = np.repeat(
        [x.source.name for x in ground.protected], [len(x.rows) for x in ground.protected]
    )
    avoided = [layer.source.name for layer in ground.avoided]
    columns = {
        F.R_PLUS: scores.r_plus,
        F.R_MINUS: scores.r_minus,
        F.MARGIN: scores.margin,
        F.LOSS: scores.loss,
        F.LAWFUL: scores.lawful,
        F.RANK: scores.rank,
        F.DEMAND_ID: np.where(scores.farthest < 0, None, ground.demand.ids[scores.farthest]),  # type: ignore[call-overload]
        F.PROTECT_ID: ids[scores.nearest],
        F.LAYER: names[scores.nearest],
        F.BREAKS: list(map(rule_names, scores.breaks)),
        F.BREACHED: [
            ", ".join(compress(avoided, row))[:254] or None for row in scores.breached.tolist()
        ],
        F.COVERED: scores.covered,
    }
    return copy_of_points(ground.job, "SCORED", proposed, columns)


def _conclusion(ground: Ground, proposed: Layer, scores: Scores, first: int) -> str:
    loss = ""
    if scores.best.status == "unbounded":
        ground.job.warn(f"{unbounded_warning(ground)} Until then, loss is empty.")
    elif scores.best.status == "no_site":
        ground.job.warn(f"{no_site_warning(ground, scores.best)} Until then, loss is empty.")
    elif scores.lawful[first]:
        loss = (
            f" It loses {ground.in_goal_measure(scores.loss[first])} against the best lawful site "
            "anywhere."
        )
    covering = (
        "" if scores.covered[first] == 100 else f", covering {percent(scores.covered[first])}"
    )
    return (
        f"Scored {counted(len(scores.rank), 'site')}, {number(int(scores.lawful.sum()))} of them "
        "lawful. "
        f"The first is {proposed.source.name_of(proposed.ids[first])}, with a reach of "
        f"{ground.length(scores.r_plus[first])} and a clearance of "
        f"{ground.length(scores.r_minus[first])}{covering}.{loss}"
    )
