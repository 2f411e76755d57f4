"""pushpull:locateseveral: a plan for several facilities anywhere, and its bound."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...solver import Plan, Study
from ...solver.geometry.arrays import Floats, as_xy
from ..declare import fields as F
from ..declare.given import Given
from ..declare.goals import MARGIN, REACH, Goal
from ..feedback import Feedback
from ..reading.sources import POINTS, Request
from ..report.markup import MOST_ROWS
from ..text import listed, number
from ..writing.tables import Columns, OutputTable
from .inputs.features import Demand, Protected
from .inputs.positions import places_of
from .plans.log import log_bound, no_plan_advice, warn_of_needless_facilities
from .plans.report import OwnParts, report_of
from .plans.result import PlanOptions, PlanResult, SiteName, least_clearance, portions_of
from .plans.tables import facility_columns, plan_tables
from .plans.wording import conclusion_of, new_facilities, plan_cost, summary_of
from .question import Outcome, Question
from .rules.rulebook import Rulebook
from .scene import Scene, demand_of
from .settings import Settings
from .shared.checks import check_sites, contact_lines
from .shared.idle import warn_of_idle_settings
from .shared.sentences import inside_warning, no_site_warning
from .shared.tables import circle_tables, lawful_table, rule_names, site_table

MOST_NAMED = 5  # facilities on protected land that get a warning each
MUCH_SHORTER = 0.75  # of the reach
MOST_COMPARED = 100  # facilities, beyond which a second plan takes too long for a hint
SAME_SITE = 1e-7  # of the demand's extent


@dataclass(frozen=True)
class LocateSeveral(Question):
    options: PlanOptions

    @classmethod
    def parse(cls, given: Given) -> LocateSeveral:
        return cls(PlanOptions.parse(given))

    def requests(self) -> list[Request]:
        return [Request(source, POINTS, may_be_empty=True) for source in self.options.existing]

    def answer(self, settings: Settings, scene: Scene, feedback: Feedback) -> Outcome:
        """Asks for a plan, checks it, warns of what is odd about it, and words it."""
        options = self.options
        demand = demand_of(settings, scene.layers)
        study = demand.study(scene.land, settings.goal)
        warn_of_idle_settings(
            settings,
            demand,
            scene.protected,
            feedback,
            seeks_fewest=options.seeks_fewest,
            reports_weights=True,
        )
        existing_points = [layer.shapes for layer in scene.layers.given("EXISTING")]
        existing = as_xy(np.concatenate([np.empty(0), *existing_points]))
        with feedback.progress.stage(0, 0.8):
            plan = study.locate_several(
                options.count,
                existing=existing,
                seed=options.seed,
                effort=options.effort,
                curve=options.wants_curve,
            )
        named = (plan.facilities + plan.existing)[:MOST_ROWS]
        parcels = [scene.parcels.feature(site.allowed_index) for site in named]
        result = PlanResult(
            plan,
            options,
            demand,
            portions_of(plan, demand),
            trip_units=scene.units,
            sites=[SiteName(one.title, one.id) if one else SiteName() for one in parcels],
            has_clearance=scene.protected.is_given,
        )

        new = plan.facilities
        reaches = contact_lines(new, "demand")
        compliance = check_sites(
            settings, scene, feedback, places_of(new), reaches, contact_lines(new)
        )
        _warn_if_on_protected_land(plan, scene.protected, settings, feedback)
        _warn_if_held_by_hull(plan, settings.labels, feedback)
        _warn_if_crowded(plan, demand, settings.labels, feedback)
        with feedback.progress.stage(0.8, 0.9):
            _offer_shorter_reach(settings, scene, result, existing, feedback)
        if plan.status == "no_site":
            advice = no_plan_advice(result, settings, scene.rulebook)
            feedback.advise(advice or _no_land_advice(settings, study, scene.rulebook))
        else:
            warn_of_needless_facilities(result, settings, feedback)
        log_bound(result, settings.goal, feedback)

        tables = _tables(settings, scene, result, study, feedback)
        values = result.single_values()
        values |= {"MARGIN": plan.margin, "UPPER_BOUND": plan.upper_bound, "GAP": plan.gap}

        def report() -> str:
            subject = f"Where to put {new_facilities(len(new))}" if new else "Sites for facilities"
            own = OwnParts(subject, _with_one_fewer(study, result, settings.goal, existing))
            return report_of(settings, scene, result, own, compliance, feedback)

        conclusion = conclusion_of(result, settings.goal)
        return Outcome(conclusion, summary_of(result, settings.goal, scene), tables, report, values)


def _with_one_fewer(study: Study, result: PlanResult, goal: Goal, existing: Floats) -> str:
    """The runner-up: what a quick search achieves with one facility less."""
    plan = result.plan
    count = len(plan.facilities) - 1
    if count < 1:
        return ""
    if plan.spare:
        needed = len(plan.facilities) - plan.spare
        return f"A plan with {number(needed)} meets the aim as well."
    if count >= MOST_COMPARED:
        return "It is not worked out for so many facilities. To see it, run with one fewer."
    if result.options.seeks_fewest or count < (plan.least_count or 0):
        return _short_of_the_limit(result, count)
    fewer = study.locate_several(count, existing=existing, seed=result.options.seed, effort=1)
    if fewer.status == "no_site":
        return _short_of_the_limit(result, count)
    cost = plan_cost(fewer, result, goal)
    return f"With {number(count)}, placed by a quick search, {cost}"


def _short_of_the_limit(result: PlanResult, count: int) -> str:
    """For so few facilities that they were not found to keep the maximum reach."""
    for point in result.plan.curve:
        if point.count == count and point.r_plus is not None:
            reach = result.trip_units.length(point.r_plus)
            return f"With {number(count)}, a quick search gets the reach no shorter than {reach}."
    if count < (result.plan.least_count or 0):
        return f"With {number(count)}, the maximum reach cannot be kept."
    return f"No plan with {number(count)} was found that keeps the maximum reach."


def _tables(
    settings: Settings, scene: Scene, result: PlanResult, study: Study, feedback: Feedback
) -> list[OutputTable]:
    facilities = result.all_facilities
    own: Columns = {
        F.GAP: [site.gap for site in facilities],
        F.BINDING: [rule_names(site.binding) for site in facilities],
        F.ALLOWED_ID: [scene.parcels.id_of(site.allowed_index) for site in facilities],
    }
    no_ids: list[int | None] = [None] * len(result.plan.facilities)
    columns = facility_columns(result, no_ids, scene.layers.given("EXISTING"), own)
    numbers = {F.FACILITY: range(1, len(facilities) + 1)}
    tables = [
        site_table("FACILITY", facilities, columns, scene.positions),
        *plan_tables(result, settings, scene.drawing, feedback),
        *circle_tables(settings, facilities, numbers, scene.drawing),
    ]
    if "LAWFUL" in settings.outputs:
        land = study.lawful(within_reach=False)
        tables.append(lawful_table(settings, [land], {}, scene.drawing, feedback))
    return tables


def _no_land_advice(settings: Settings, study: Study, rulebook: Rulebook) -> str:
    """Without a maximum reach, what bars one facility bars them all, so its advice holds."""
    if settings.max_reach is None:
        return no_site_warning(study.locate(), rulebook)
    return f"No plan obeys the rules: relax {' or '.join(rulebook.labels())}."


def _offer_shorter_reach(
    settings: Settings, scene: Scene, result: PlanResult, existing: Floats, feedback: Feedback
) -> None:
    """Compares a plan of best margin with a quick one of shortest reach."""
    plan = result.plan
    count = len(plan.facilities)
    if settings.goal is not MARGIN or not plan.reach or not 0 < count <= MOST_COMPARED:
        return
    study = result.demand.study(scene.land, REACH)
    other = study.locate_several(count, existing=existing, seed=result.options.seed, effort=1)
    if other.reach is not None and other.reach < MUCH_SHORTER * plan.reach:
        length = scene.units.length
        feedback.warn(
            f"A much shorter reach is to be had: about {length(other.reach)} in place of "
            f"{length(plan.reach)}, at a least clearance of about "
            f"{length(least_clearance(other.facilities))}. To get it, choose "
            f"{settings.goal_label(REACH)}."
        )


def _warn_if_on_protected_land(
    plan: Plan, protected: Protected, settings: Settings, feedback: Feedback
) -> None:
    numbers = [number for number, site in enumerate(plan.facilities, 1) if site.r_minus == 0]
    for facility in numbers[:MOST_NAMED]:
        site = plan.facilities[facility - 1]
        feedback.warn(inside_warning(f"Facility {facility}", site, protected, settings.labels))
    if others := numbers[MOST_NAMED:]:
        feedback.warn(f"Facilities {listed(others)} lie on protected land too.")


def _warn_if_held_by_hull(plan: Plan, labels: Mapping[str, str], feedback: Feedback) -> None:
    numbers = [number for number, site in enumerate(plan.facilities, 1) if "hull" in site.binding]
    if numbers:
        noun = "facilities" if len(numbers) > 1 else "facility"
        feedback.warn(
            f"The outline round the demand and the protected land holds back {noun} "
            f"{listed(numbers)}, which would gain by moving farther out. To choose where sites "
            f"may go, give {labels['ALLOWED']}."
        )


def _warn_if_crowded(
    plan: Plan, demand: Demand, labels: Mapping[str, str], feedback: Feedback
) -> None:
    sites = places_of(plan.facilities)
    tolerance = SAME_SITE * demand.layer.longest_side()
    numbers = [
        number
        for number, site in enumerate(sites, 1)
        if np.count_nonzero(np.abs(sites - site) <= tolerance) > 1
    ]
    if numbers:
        feedback.warn(
            f"Facilities {listed(numbers)} share their site with another, as no other lawful "
            f"place is better. A lower {labels['COUNT']} would do as well."
        )
