"""Runs pushpull:tradeoff."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...solver import Tradeoff
from ...solver.geometry.arrays import as_xy
from ..display.compliance import Kept, check_rules, report_plane
from ..display.findings import measures, no_site_warning, warn_of_idle_aims
from ..display.styles import BLUE
from ..display.text import counted, number
from ..ground import READING_SHARE, Ground, lay_out, places_of
from ..job import Job
from ..report import page
from ..report.map import Mark, map_of
from ..writing import fields as F
from ..writing.common import lawful_sheet, radii, site_sheet
from ..writing.destinations import check_destinations
from ..writing.outputs import WRITING, write_all
from .chart import chart


def run(job: Job) -> dict[str, Any]:
    greatest = job.number("MAX_CLEARANCE")
    if greatest is not None and greatest < (job.number("MIN_CLEARANCE") or 0):
        raise QgsProcessingException(
            f"{job.label('MAX_CLEARANCE')} is less than {job.label('MIN_CLEARANCE')}. Raise it, "
            "or leave it empty."
        )
    destinations, ground = check_destinations(job), lay_out(job)
    warn_of_idle_aims(ground)
    with job.progress.stage(READING_SHARE, 0.85):
        study = ground.study()
        curve = study.tradeoff(job.integer("STEPS"), greatest)
    with job.progress.stage(0.85, WRITING):
        sites = places_of(curve.sites)
        scores = study.score_sites(as_xy(sites)) if len(sites) else None
        farthest = ground.points[scores.farthest] if scores else sites
        report_plane(ground, sites, farthest)
        kept = check_rules(ground, sites, (sites, farthest))
        columns: dict[F.Field, Any] = {
            F.SITE: range(1, len(sites) + 1),
            F.REQUIRED: [s.clearance for s in curve.sites],
        }
        columns |= radii(curve.sites) | {F.COVERED: scores.covered if scores else ()}
        sheets = [site_sheet(ground, "SITES", curve.sites, columns)]
        if job.wants("LAWFUL"):
            sheets.append(lawful_sheet(ground, [study.lawful()], {}))
        conclusion = _conclusion(ground, curve)
        report = _report(ground, curve, conclusion, kept) if job.wants("REPORT") else None
    results = write_all(job, destinations, sheets, report)
    job.say(conclusion)
    return results


def _conclusion(ground: Ground, curve: Tradeoff) -> str:
    if not curve.sites:
        ground.job.warn(no_site_warning(ground, curve.best))
        return "There is no trade-off: no site obeys the rules."
    first, last = curve.sites[0], curve.sites[-1]
    if last.r_minus < curve.max_clearance and not np.isclose(last.r_minus, curve.max_clearance):
        ground.job.note(
            "The curve ends early: no lawful site has a clearance of "
            f"{ground.length(curve.max_clearance)}."
        )
    return (
        f"Found {counted(len(curve.sites), 'site')}: from a clearance of "
        f"{ground.length(first.r_minus)} "
        f"at a reach of {ground.length(first.r_plus)}, to {ground.length(last.r_minus)} at "
        f"{ground.length(last.r_plus)}."
    )


def _report(ground: Ground, curve: Tradeoff, conclusion: str, kept: list[Kept]) -> str:
    title, sites, unit = "Reach against clearance", places_of(curve.sites), ground.plane.unit
    if not curve.sites:
        return page.page(ground, title, conclusion, map_of(ground, []))
    best = "No site has the best margin: it grows without end away from the protected land."
    marks = [
        Mark("Sites, numbered as in the table", sites, BLUE, range(1, len(sites) + 1), star=False)
    ]
    if curve.best.x is not None:
        best = f"The best-margin site has {measures(ground, curve.best)}."
        marks.append(Mark("Best margin", places_of([curve.best])))
    heads = ["Site", f"Clearance ({unit})", f"Reach ({unit})", f"Extra reach ({unit})", "X", "Y"]
    rows = [
        [k, *map(number, (site.r_minus, site.r_plus, site.r_plus - curve.sites[0].r_plus)), *place]
        for k, (site, place) in enumerate(
            zip(curve.sites, ground.coordinates(sites), strict=True), 1
        )
    ]
    return page.page(
        ground,
        title,
        conclusion,
        chart(curve, unit),
        page.paragraph(
            "Each dot is the lawful site with the smallest reach (the distance to the farthest "
            "demand "
            "point covered) for its clearance (the distance to the nearest protected feature). Its "
            f"line marks the lesser clearances that it also meets. {best}"
        ),
        map_of(ground, marks),
        page.section(
            "Sites", page.table(heads, rows), page.small("Extra reach is counted from site 1.")
        ),
        page.rules_section(kept) if kept else "",
    )
