"""Runs pushpull:scoresites."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException

from ...solver.questions.scores import score
from ..display.findings import UNBOUNDED, no_site_warning
from ..display.text import counted
from ..ground import READING_SHARE, lay_out, open_inputs
from ..job import Job
from ..writing.copying import extended_table
from ..writing.outputs import write_all


def run(job: Job) -> dict[str, Any]:
    inputs = open_inputs(job, "SITES")
    if inputs.extra is None:
        raise QgsProcessingException("SITES must be given.")
    ground = lay_out(job, inputs, keep_extra=True)
    with job.progress.stage(READING_SHARE, 0.7):
        scores = score(ground.problem(), ground.extra)
    ground.report_plane(ground.extra, ground.points[scores.farthest])
    added = {
        "r_plus": (float, scores.r_plus),
        "r_minus": (float, scores.r_minus),
        "margin": (float, scores.margin),
        "loss": (float, scores.loss),
        "lawful": (bool, scores.lawful),
        "rank": (int, scores.rank),
        "demand_id": (int, ground.demand_ids[scores.farthest]),
        "protect_id": (int, ground.protected_ids[scores.nearest]),
    }
    with job.progress.stage(0.7, 1):
        results = write_all(job, [extended_table(job, "SCORED", inputs.extra, added)])

    first, loss = int(scores.rank.argmin()), ""
    if scores.best.status == "unbounded":
        job.warn(f"{UNBOUNDED} Until then, loss is empty.")
    elif scores.best.status == "no_site":
        job.warn(f"{no_site_warning(ground, scores.best)} Until then, loss is empty.")
    elif scores.lawful[first]:
        loss = f", {ground.area(scores.loss[first])} less than the best lawful site anywhere"
    job.say(
        f"Scored {counted(len(ground.extra), 'site')}, {int(scores.lawful.sum()):,} of them "
        f"lawful. Feature {inputs.extra.ids[first]} ranks first, with a margin of "
        f"{ground.area(scores.margin[first])}{loss}."
    )
    return results
