"""Answers pushpull:locateseveral: a plan for several facilities, and its bound."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from qgis.core import QgsProcessingException

from ...solver import Plan
from ...solver.geometry.arrays import as_xy
from ..colours import GREY
from ..feedback import Feedback
from ..reading.sources import POINTS, Request, Source
from ..report import page
from ..report.map import Mark, map_of
from ..study import fields as F
from ..study.findings import check_sites, contact_lines, warn_of_idle_aims
from ..study.given import Given
from ..study.portions import Portions, portion_table
from ..study.question import Outcome, Question
from ..study.rules import Compliance
from ..study.scene import Scene, places_of
from ..study.tables import circle_tables, lawful_table, radii, rule_names, site_table
from ..text import number, percent
from ..writing.tables import Columns, OutputTable
from .log import log_plan


@dataclass(frozen=True)
class Asked(Question):
    count: int | None
    existing: list[Source]
    seed: int
    effort: int

    @classmethod
    def parse(cls, given: Given) -> Asked:
        if not given.integer("COUNT") and not given.has("MAX_REACH"):
            raise QgsProcessingException(
                f"Give the {given.labels['COUNT']}, or a {given.labels['MAX_REACH']} to find the "
                "fewest that will do."
            )
        how = given.integer("SEED"), given.integer("EFFORT")
        return cls(given.integer("COUNT") or None, given.sources("EXISTING"), *how)

    def requests(self) -> list[Request]:
        return [Request(source, POINTS, may_be_empty=True) for source in self.existing]

    def answer(self, scene: Scene, feedback: Feedback) -> Outcome:
        warn_of_idle_aims(scene, feedback, self.count is None, weights_shown=True)
        study, existing = scene.study(), [as_xy(x.shapes) for x in scene.layers(*self.existing)]
        with feedback.progress.stage(0, 0.9):
            plan = study.locate_several(
                self.count, existing=next(iter(existing), ()), seed=self.seed, effort=self.effort
            )
        lines = contact_lines(plan.facilities, "demand"), contact_lines(plan.facilities)
        compliance = check_sites(scene, feedback, places_of(plan.facilities), *lines)
        conclusion, tables = (
            log_plan(scene, feedback, plan, self.count),
            _tables(scene, feedback, plan),
        )
        if "LAWFUL" in scene.settings.outputs:
            tables.append(lawful_table(scene, feedback, [study.lawful(within_reach=False)], {}))
        values: dict[str, object] = {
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
        return Outcome(
            conclusion,
            tables,
            partial(_report, scene, feedback, plan, conclusion, compliance),
            values,
        )


def _tables(scene: Scene, feedback: Feedback, plan: Plan) -> list[OutputTable]:
    everyone, new = plan.facilities + plan.existing, len(plan.facilities)
    numbers, served = (
        range(1, len(everyone) + 1),
        np.bincount(_portions(scene, plan).facility + 1, minlength=len(everyone) + 1)[1:],
    )
    standing = [fid for layer in scene.given("EXISTING") for fid in layer.ids.tolist()]
    columns: Columns = {
        F.FACILITY: numbers,
        F.EXISTING: [k > new for k in numbers],
        F.SOURCE_ID: [None] * new + standing[: len(plan.existing)],
        F.SERVED: served,
        F.STATUS: [None if found.r_plus is None else found.status for found in everyone],
        **radii(everyone),
        F.GAP: [found.gap for found in everyone],
        F.BINDING: [rule_names(found.binding) for found in everyone],
        F.ALLOWED_ID: [scene.allowed_id(found.allowed_index) for found in everyone],
        F.WEIGHT_SERVED: plan.served,
        F.COVERED: [found.covered for found in everyone],
    }
    tables = [site_table(scene, "FACILITY", everyone, columns)]
    tables += circle_tables(scene, everyone, {F.FACILITY: numbers})
    if "ASSIGNED" in scene.settings.outputs:
        portions = _portions(scene, plan)
        assigned: Columns = {
            F.FACILITY: [k + 1 or None for k in portions.facility.tolist()],
            F.DISTANCE: np.where(portions.facility < 0, np.nan, portions.distance),
        }
        tables.append(portion_table(scene, feedback, "ASSIGNED", portions, assigned))
    return tables


def _portions(scene: Scene, plan: Plan) -> Portions:
    if plan.parts:
        return Portions.of_parts(plan.parts)
    index, sites = np.arange(len(scene.demand.shapes)), places_of(plan.facilities + plan.existing)
    if not len(sites):
        return Portions.whole(scene, index, 0 * index - 1, np.nan * index)
    points, lost = scene.demand.shapes, plan.assignment < 0
    away = np.where(lost, np.inf, np.abs(points - sites[plan.assignment]))
    for site in sites:
        away[lost] = np.minimum(away[lost], np.abs(points[lost] - site))
    return Portions.whole(scene, index, plan.assignment, away)


def _report(
    scene: Scene, feedback: Feedback, plan: Plan, conclusion: str, compliance: list[Compliance]
) -> str:
    title, everyone, new = (
        "Sites for several facilities",
        plan.facilities + plan.existing,
        len(plan.facilities),
    )
    portions = _portions(scene, plan)
    if not everyone:
        return page.page(
            scene,
            feedback.cautions,
            title,
            conclusion,
            map_of(scene, [], portions[list(plan.stranded)]),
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
    rows = [
        (
            f"{k}{' (existing)' * (k > new)}",
            number(weight),
            percent(f.covered),
            scene.units.length(f.r_plus),
            scene.units.length(f.r_minus),
            *place,
        )
        for k, f, weight, place in zip(
            numbers, everyone, plan.served, scene.coordinates(sites), strict=True
        )
    ]
    return page.page(
        scene,
        feedback.cautions,
        title,
        conclusion,
        map_of(scene, marks, portions),
        page.section(
            "Facilities",
            page.table(
                ["Facility", "Weight served", "Share", "Reach", "Clearance", "X", "Y"], rows
            ),
        ),
        page.rules_section(compliance),
        page.left_out_section(scene, portions[portions.facility < 0]),
    )
