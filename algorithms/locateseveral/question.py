"""Answers pushpull:locateseveral: a plan for several facilities, and its bound."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...solver import Plan
from ...solver.geometry.arrays import Floats, as_xy
from ..feedback import Feedback
from ..plans.log import log_plan
from ..plans.question import Options, Sited, portions_of
from ..plans.report import report_of
from ..plans.tables import facility_columns, plan_tables
from ..reading.sources import POINTS, Request
from ..report import page
from ..study import fields as F
from ..study.findings import (
    check_sites,
    contact_lines,
    inside_warning,
    no_site_warning,
    warn_of_idle_aims,
)
from ..study.given import Given
from ..study.goals import MARGIN, REACH
from ..study.question import Outcome, Question
from ..study.scene import Scene, places_of
from ..study.tables import circle_tables, lawful_table, rule_names, site_table
from ..text import listed
from ..writing.tables import Columns

MOST_NAMED = 5  # facilities on protected land that get a warning each
MUCH_SHORTER = 0.75  # of the reach
MOST_COMPARED = 100  # facilities, beyond which a second plan takes too long for a hint


@dataclass(frozen=True)
class Asked(Question):
    options: Options

    @classmethod
    def parse(cls, given: Given) -> Asked:
        return cls(Options.parse(given))

    def requests(self) -> list[Request]:
        return [Request(source, POINTS, may_be_empty=True) for source in self.options.existing]

    def answer(self, scene: Scene, feedback: Feedback) -> Outcome:
        options, study = self.options, scene.study()
        warn_of_idle_aims(scene, feedback, options.count is None, weights_shown=True)
        existing = as_xy(np.concatenate([[], *(x.shapes for x in scene.given("EXISTING"))]))
        with feedback.progress.stage(0, 0.8):
            plan = study.locate_several(
                options.count,
                existing=existing,
                seed=options.seed,
                effort=options.effort,
                curve=options.curve,
            )
        everyone = plan.facilities + plan.existing
        names = [scene.parcel_name(found.allowed_index) for found in everyone[: page.MOST_ROWS]]
        sited = Sited(plan, options, portions_of(scene, plan), scene.units, names)
        lines = contact_lines(plan.facilities, "demand"), contact_lines(plan.facilities)
        compliance = check_sites(scene, feedback, places_of(plan.facilities), *lines)
        _warn_of_sites(scene, feedback, plan)
        with feedback.progress.stage(0.8, 0.9):
            _offer_shorter_reach(scene, feedback, plan, existing, options.seed)
        conclusion = log_plan(scene, feedback, sited, partial(_no_land, scene))
        own: Columns = {
            F.GAP: [found.gap for found in everyone],
            F.BINDING: [rule_names(found.binding) for found in everyone],
            F.ALLOWED_ID: [scene.allowed_id(found.allowed_index) for found in everyone],
        }
        columns = facility_columns(scene, sited, [None] * len(plan.facilities), own)
        tables = [
            site_table(scene, "FACILITY", everyone, columns),
            *plan_tables(scene, feedback, sited),
        ]
        tables += circle_tables(scene, everyone, {F.FACILITY: range(1, len(everyone) + 1)})
        if "LAWFUL" in scene.settings.outputs:
            tables.append(lawful_table(scene, feedback, [study.lawful(within_reach=False)], {}))
        values = sited.values() | {
            "MARGIN": plan.margin,
            "UPPER_BOUND": plan.upper_bound,
            "GAP": plan.gap,
        }
        report = partial(report_of, scene, feedback.cautions, sited, conclusion, compliance)
        return Outcome(conclusion, tables, report, values)


def _no_land(scene: Scene) -> str:
    if scene.settings.max_reach is None:
        return no_site_warning(scene, scene.study().locate())
    return (
        "No plan obeys the rules: relax "
        f"{' or '.join(rule.label for rule in scene.settings.rules)}."
    )


def _offer_shorter_reach(
    scene: Scene, feedback: Feedback, plan: Plan, existing: Floats, seed: int
) -> None:
    if (
        scene.settings.goal is not MARGIN
        or not plan.reach
        or not 0 < len(plan.facilities) <= MOST_COMPARED
    ):
        return
    other = scene.study(goal=REACH).locate_several(
        len(plan.facilities), existing=existing, seed=seed, effort=1
    )
    if other.reach is not None and other.reach < MUCH_SHORTER * plan.reach:
        clearance = scene.units.length(
            min((found.r_minus or 0.0 for found in other.facilities), default=None)
        )
        feedback.warn(
            f"A much shorter reach is to be had: about {scene.units.length(other.reach)} in place "
            f"of {scene.units.length(plan.reach)}, at a least clearance of about {clearance}. To "
            f"get it, choose {scene.settings.choose(REACH)}."
        )


def _warn_of_sites(scene: Scene, feedback: Feedback, plan: Plan) -> None:
    numbered = list(enumerate(plan.facilities, 1))
    inside = [(k, found) for k, found in numbered if found.r_minus == 0]
    for k, found in inside[:MOST_NAMED]:
        feedback.warn(inside_warning(scene, found, f"Facility {k}") or "")
    if inside[MOST_NAMED:]:
        feedback.warn(
            f"Facilities {listed(k for k, _ in inside[MOST_NAMED:])} lie on protected land too."
        )
    if held := [k for k, found in numbered if "hull" in found.binding]:
        feedback.warn(
            "The convex hull of the demand and the protected land holds back "
            f"{'facilities' if held[1:] else 'facility'} {listed(held)}, which would gain by "
            f"moving farther out. To choose where sites may go, give {scene.label('ALLOWED')}."
        )
    sites, near = (
        places_of(plan.facilities),
        1e-7 * np.ptp(scene.demand.bounds().reshape(2, 2), axis=0).max(),
    )
    if crowded := [
        k for k, site in enumerate(sites, 1) if (np.abs(sites - site) <= near).sum() > 1
    ]:
        feedback.warn(
            f"Facilities {listed(crowded)} share their site with another, as no other lawful "
            f"place is better. A lower {scene.label('COUNT')} would do as well."
        )
