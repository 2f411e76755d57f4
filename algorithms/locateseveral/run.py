"""Runs pushpull:locateseveral."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...solver import Plan
from ...solver.geometry.arrays import as_xy
from ..display.compliance import Kept, check_rules, contact_lines, report_plane
from ..display.findings import percent, warn_of_idle_aims
from ..display.styles import GREY
from ..display.text import number
from ..ground import READING_SHARE, Ground, lay_out, places_of
from ..job import Job
from ..report import page
from ..report.map import Mark, map_of
from ..writing import fields as F
from ..writing.common import circle_sheets, lawful_sheet, radii, rule_names, site_sheet
from ..writing.destinations import check_destinations, check_rows
from ..writing.outputs import WRITING, write_all
from ..writing.sheets import Sheet, copy_of_points, plain
from .log import log_plan


def run(job: Job) -> dict[str, Any]:
    count = job.integer("COUNT") or None
    if count is None and job.number("MAX_REACH") is None:
        raise QgsProcessingException(
            f"Give the {job.label('COUNT')}, or a {job.label('MAX_REACH')} to find the fewest "
            "that will do."
        )
    destinations, ground = check_destinations(job), lay_out(job)
    check_rows(job, destinations.get("ASSIGNED"), ground.inputs.demand)
    warn_of_idle_aims(ground, ground.inputs.goal != "coverage" or count is None, weights_shown=True)
    with job.progress.stage(READING_SHARE, 0.85):
        study, how = ground.study(), {"seed": job.integer("SEED"), "effort": job.integer("EFFORT")}
        plan = study.locate_several(count, existing=as_xy(ground.sites), **how)
    with job.progress.stage(0.85, WRITING):
        report_plane(ground, *contact_lines(plan.facilities))
        kept = check_rules(
            ground, places_of(plan.facilities), contact_lines(plan.facilities, "demand")
        )
        conclusion, sheets = log_plan(ground, plan, count), _sheets(ground, plan)
        if job.wants("LAWFUL"):
            sheets.append(lawful_sheet(ground, [study.lawful(within_reach=False)], {}))
        report = _report(ground, plan, conclusion, kept) if job.wants("REPORT") else None
    results = write_all(job, destinations, sheets, report)
    job.say(conclusion)
    values = {
        "STATUS": plan.status,
        "MARGIN": plan.margin,
        "UPPER_BOUND": plan.upper_bound,
        "GAP": plan.gap,
        "NEW_COUNT": len(plan.facilities),
        "LEAST_COUNT": plan.least_count,
        "R_PLUS": plan.reach,
        "COVERED": plan.covered,
        "BOUND": plan.bound,
        "PROVED": plan.proved,
    }
    return results | {name: plain(value) for name, value in values.items()}


def _sheets(ground: Ground, plan: Plan) -> list[Sheet]:
    everyone, new = plan.facilities + plan.existing, len(plan.facilities)
    numbers, served = (
        range(1, len(everyone) + 1),
        np.bincount(plan.assignment + 1, minlength=len(everyone) + 1)[1:],
    )
    standing = [fid for layer in ground.inputs.of("EXISTING") for fid in layer.ids.tolist()]
    columns = {
        F.FACILITY: numbers,
        F.EXISTING: [k > new for k in numbers],
        F.SOURCE_ID: [None] * new + standing[: len(plan.existing)],
        F.SERVED: served,
        F.STATUS: [None if found.margin is None else found.status for found in everyone],
        **radii(everyone),
        F.GAP: [found.gap for found in everyone],
        F.BINDING: [rule_names(found.binding) for found in everyone],
        F.ALLOWED_ID: [ground.allowed_id(found.allowed_index) for found in everyone],
        F.WEIGHT_SERVED: plan.served,
        F.COVERED: [found.covered for found in everyone],
    }
    sheets = [site_sheet(ground, "FACILITY", everyone, columns)]
    sheets += circle_sheets(ground, everyone, {F.FACILITY: numbers})
    if ground.job.wants("ASSIGNED"):
        labels = plan.assignment if everyone else np.full(len(ground.points), -1)
        distances = np.abs(ground.points - np.append(places_of(everyone), np.nan)[labels])
        assigned = {F.FACILITY: [k + 1 or None for k in labels.tolist()], F.DISTANCE: distances}
        sheets.append(copy_of_points(ground.job, "ASSIGNED", ground.inputs.demand, assigned))
    return sheets


def _report(ground: Ground, plan: Plan, conclusion: str, kept: list[Kept]) -> str:
    title, everyone, new = (
        "Sites for several facilities",
        plan.facilities + plan.existing,
        len(plan.facilities),
    )
    if not everyone:
        return page.page(
            ground, title, conclusion, map_of(ground, [], np.array(plan.stranded, int))
        )
    sites, numbers, reaches = (
        places_of(everyone),
        range(1, len(everyone) + 1),
        [f.r_plus or 0.0 for f in everyone],
    )
    marks = [
        Mark("New facility", sites[:new], labels=numbers[:new], reaches=reaches[:new]),
        Mark("Existing facility", sites[new:], GREY, numbers[new:], reaches[new:]),
    ]
    left = np.flatnonzero(plan.assignment < 0)
    distances = np.full(len(left), np.inf)
    for site in sites:
        distances = np.minimum(distances, np.abs(ground.points[left] - site))
    rows = [
        (
            f"{k}{' (existing)' * (k > new)}",
            number(weight),
            percent(f.covered),
            ground.length(f.r_plus),
            ground.length(f.r_minus),
            *place,
        )
        for k, f, weight, place in zip(
            numbers, everyone, plan.served, ground.coordinates(sites), strict=True
        )
    ]
    if ground.allowed:
        kept = [Kept(ground.job.label("ALLOWED"), "inside", "inside", ""), *kept]
    return page.page(
        ground,
        title,
        conclusion,
        map_of(ground, marks, left),
        page.section(
            "Facilities",
            page.table(
                ["Facility", "Weight served", "Share", "Reach", "Clearance", "X", "Y"], rows
            ),
        ),
        page.rules_section(kept),
        page.left_out_section(ground, left, distances),
    )
