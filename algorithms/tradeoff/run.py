"""Runs pushpull:tradeoff."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...solver.questions.tradeoff import trace
from ..display.findings import no_site_warning, radii_fields, radii_of
from ..display.text import counted
from ..ground import READING_SHARE, lay_out, open_inputs
from ..job import Job
from ..writing.outputs import new_fields, point_table, write_all
from .report import report_page


def run(job: Job) -> dict[str, Any]:
    greatest = job.number("MAX_CLEARANCE")
    if greatest is not None and greatest < (job.number("MIN_CLEARANCE") or 0):
        raise QgsProcessingException(
            "MAX_CLEARANCE is less than MIN_CLEARANCE. Raise it, or leave it empty."
        )
    ground = lay_out(job, open_inputs(job))
    with job.progress.stage(READING_SHARE, 0.95):
        problem = ground.problem()
        curve = trace(problem, job.integer("STEPS"), greatest)
    sites = np.array([complex(site.x, site.y) for site in curve.sites], complex)
    ground.report_plane(sites, problem.demand.corners[problem.demand.farthest(sites)])
    fields = new_fields(site=int, required=float) + radii_fields()
    values = [[n, site.clearance, *radii_of(site)] for n, site in enumerate(curve.sites, 1)]
    table = point_table("SITES", ground.drawing.crs, fields, ground.draw_sites(sites), values)
    pages = {} if job.raw("REPORT") is None else {"REPORT": report_page(ground, curve)}
    with job.progress.stage(0.95, 1):
        results = write_all(job, [table], pages)

    if not curve.sites:
        job.warn(no_site_warning(ground, curve.best))
        job.say("There is no trade-off: no site obeys the rules.")
        return results
    first, last = curve.sites[0], curve.sites[-1]
    if last.r_minus < curve.max_clearance - 2 * problem.leeway - 1e-9 * curve.max_clearance:
        job.say(
            "The curve ends early: no lawful site has a clearance of "
            f"{ground.length(curve.max_clearance)}."
        )
    job.say(
        f"Found {counted(len(sites), 'site')}: from a clearance of {ground.length(first.r_minus)} "
        f"at a reach of {ground.length(first.r_plus)}, to {ground.length(last.r_minus)} at "
        f"{ground.length(last.r_plus)}."
    )
    return results
