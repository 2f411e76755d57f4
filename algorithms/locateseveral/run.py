"""Runs pushpull:locateseveral."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsProcessingException

from ...solver import Plan
from ...solver.optimum.free import PROVED
from ...solver.several.plan import make_plan
from ..display.findings import (
    circle_tables,
    contact_lines,
    inside_warning,
    radii_fields,
    radii_of,
    sites_of,
)
from ..display.text import counted, features, listed
from ..ground import READING_SHARE, Ground, lay_out, open_inputs
from ..job import Job
from ..writing.copying import extended_table
from ..writing.outputs import Table, new_fields, plain, point_table, write_all


def run(job: Job) -> dict[str, Any]:
    count = job.integer("COUNT") or None
    if count is None and job.number("MAX_REACH") is None:
        raise QgsProcessingException(
            "Give the number of new facilities (COUNT), or a maximum reach (MAX_REACH) to find "
            "the fewest that cover everyone."
        )
    keep = None if job.raw("ASSIGNED") is None else QgsFeature
    ground = lay_out(job, open_inputs(job, "EXISTING"), keep)
    with job.progress.stage(READING_SHARE, 0.9):
        plan = make_plan(
            ground.problem(), count, ground.extra, job.integer("SEED"), job.integer("EFFORT")
        )
    ground.report_plane(*contact_lines(plan.facilities))
    with job.progress.stage(0.9, 1):
        results = write_all(job, _tables(ground, plan))
    if plan.status == "no_site":
        job.warn(_no_plan_warning(ground, plan, count))
        job.say("There are no facilities: no plan was found that obeys the rules.")
    else:
        _log_plan(ground, plan, count)
    values = {
        "STATUS": plan.status,
        "MARGIN": plan.margin,
        "UPPER_BOUND": plan.upper_bound,
        "GAP": plan.gap,
        "NEW_COUNT": len(plan.facilities),
        "LEAST_COUNT": plan.least_count,
    }
    return results | {name: plain(value) for name, value in values.items()}


def _tables(ground: Ground, plan: Plan) -> list[Table]:
    job, everyone = ground.plane.job, plan.facilities + plan.existing
    served, sites = np.bincount(plan.assignment, minlength=len(everyone)), sites_of(everyone)
    source_ids = [None] * len(plan.facilities)
    if ground.inputs.extra:
        source_ids += ground.inputs.extra.ids.tolist()
    values = [
        [
            position + 1,
            position >= len(plan.facilities),
            source_ids[position],
            served[position],
            found.status if served[position] else None,
            *radii_of(found),
            found.gap,
            ",".join(found.binding).upper() or None,
            ground.allowed_id(found.allowed_index),
        ]
        for position, found in enumerate(everyone)
    ]
    fields = new_fields(facility=int, existing=bool, source_id=int, served=int, status=str)
    fields += radii_fields() + new_fields(gap=float, binding=str, allowed_id=int)
    tables = [point_table("FACILITY", ground.drawing.crs, fields, ground.draw_sites(sites), values)]
    tables += circle_tables(ground, everyone, new_fields(facility=int), [row[:1] for row in values])
    if job.raw("ASSIGNED") is not None:
        numbers = distances = np.full(len(ground.points), None)
        if everyone:
            numbers, distances = plan.assignment + 1, np.abs(ground.points - sites[plan.assignment])
        added = {"facility": (int, numbers), "distance": (float, distances)}
        tables.append(extended_table(job, "ASSIGNED", ground.inputs.demand, added))
    return tables


def _no_plan_warning(ground: Ground, plan: Plan, count: int | None) -> str:
    land = (
        "the ALLOWED land"
        if ground.scene.rules.allowed
        else "the convex hull of the demand and the protected land"
    )
    if plan.stranded:
        return (
            "No lawful site is within reach of at least "
            f"{features(ground.demand_ids[list(plan.stranded)])} of the demand. Raise MAX_REACH, "
            "lower MIN_CLEARANCE or give more ALLOWED land."
        )
    if plan.least_count is None or count is None:
        return (
            f"No site in {land} has the minimum clearance. Lower MIN_CLEARANCE, or give more "
            "ALLOWED land."
        )
    verdict = "cannot" if plan.least_count > count else "were not found to"
    return (
        f"{counted(count, 'new facility', 'new facilities')} {verdict} cover everyone within "
        f"MAX_REACH: at least {plan.least_count:,} are needed. Raise COUNT or MAX_REACH, or clear "
        "COUNT to find a number that does."
    )


def _log_plan(ground: Ground, plan: Plan, count: int | None) -> None:
    job, placed = ground.plane.job, counted(len(plan.facilities), "new facility", "new facilities")
    for position, found in enumerate(plan.facilities, 1):
        if warning := inside_warning(ground, found, f"Facility {position}"):
            job.warn(warning)
    if held := [n for n, found in enumerate(plan.facilities, 1) if "hull" in found.binding]:
        job.warn(
            "The convex hull of the demand and the protected land holds back "
            f"{'facilities' if held[1:] else 'facility'} {listed(held)}, which would gain by "
            "moving farther out. To choose where sites may go, give ALLOWED land."
        )
    sites, near = sites_of(plan.facilities), 1e-7 * np.abs(ground.points - ground.points[0]).max()
    crowded = [n for n, site in enumerate(sites, 1) if (np.abs(sites - site) <= near).sum() > 1]
    if crowded:
        job.warn(
            f"Facilities {listed(crowded)} share their site with another, as no other lawful "
            "place gives a better margin. A lower COUNT would do as well."
        )
    if count is not None and len(plan.facilities) < count:
        job.warn(
            f"Only {placed} of the {count:,} asked for would serve anyone, so no more were placed."
        )
    if count is None:
        job.say(
            f"{placed} cover everyone within MAX_REACH; no plan does with fewer than "
            f"{plan.least_count:,}."
        )
    size = max(
        (f.r_plus or 0) ** 2 + (f.r_minus or 0) ** 2 for f in plan.facilities + plan.existing
    )
    verdict = f"no plan beats {ground.area(plan.upper_bound)}, a gap of {ground.area(plan.gap)}"
    if (plan.gap or 0) <= PROVED * size:
        verdict = "this time it meets its upper bound, so the gap is 0"
    job.say(
        f"Placed {placed}; the worst margin is {ground.area(plan.margin)}. The search is a "
        f"heuristic: {verdict}."
    )
