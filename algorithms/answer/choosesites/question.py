"""The steps of pushpull:choosesites: drop unlawful candidates, measure the trips, and choose."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ....solver import Land, Location, Plan, choose_sites, choose_sites_for_polygons
from ....solver.geometry.arrays import Places, as_xy
from ...declare.given import Given
from ...dependency import scipy_problem
from ...feedback import Feedback
from ...reading.layers import Layer
from ...reading.sources import POINTS, Request, Source
from ...report.markup import MOST_ROWS
from ...text import counted, listed, number
from ..inputs.features import Demand
from ..plans.log import conclusion_of, no_plan_advice, warn_of_needless_facilities
from ..plans.report import report_of
from ..plans.result import PlanOptions, PlanResult, portions_of
from ..plans.tables import plan_tables
from ..question import Outcome, Question
from ..rules.rule import Compliance
from ..rules.rulebook import Rulebook, labels_but_reach
from ..scene import Scene, demand_of
from ..settings import Settings
from ..shared.checks import check_sites
from ..shared.idle import warn_of_idle_settings
from .outputs import (
    Trips,
    facility_table,
    lines_table,
    road_layers,
    routes_of,
    routes_table,
    trip_layer,
    trips_of,
    unchosen_mark,
)
from .parsing import parse_travel, parse_trip_limit
from .size import refuse_if_huge, refuse_if_known_to_be_huge
from .travel import Ends, Router, Routes, Travel


@dataclass(frozen=True)
class ChooseSites(Question):
    options: PlanOptions
    candidates: Source
    travel: Travel
    trip_limit: float | None  # in the unit of the trips

    @classmethod
    def parse(cls, given: Given) -> ChooseSites:
        if problem := scipy_problem():
            raise QgsProcessingException(problem)
        travel = parse_travel(given)
        trip_limit = parse_trip_limit(given)
        options = PlanOptions.parse(given)
        refuse_if_known_to_be_huge(given, travel.is_straight)
        return cls(options, given.sources("SITES")[0], travel, trip_limit)

    def requests(self) -> list[Request]:
        fields_of = self.travel.needed_fields
        candidates = Request(
            self.candidates,
            POINTS,
            fields_of(self.candidates),
            keeps_features=True,
            may_lack_geometry=not self.travel.needs_places,
            or_polygons=True,
        )
        existing = [
            Request(
                source,
                POINTS,
                fields_of(source),
                may_be_empty=True,
                may_lack_geometry=not self.travel.needs_places,
            )
            for source in self.options.existing
        ]
        return [candidates, *existing, *self.travel.requests()]

    def answer(self, settings: Settings, scene: Scene, feedback: Feedback) -> Outcome:
        """Chooses among the lawful candidates, checks the plan, and words it."""
        demand = demand_of(settings, scene.layers)
        warn_of_idle_settings(
            settings,
            demand,
            scene.protected,
            feedback,
            seeks_fewest=self.options.seeks_fewest,
            reports_mean=True,
        )
        candidates = scene.layers.on_plane[self.candidates].by_feature()
        lawful = _drop_unlawful(candidates, scene.land, settings.labels, feedback)
        existing_layers = scene.layers.given("EXISTING")
        existing = [Ends.all_of(layer) for layer in existing_layers]
        with feedback.progress.stage(0, 0.9):
            plan, router = self._choose(settings, scene, demand, lawful, existing, feedback)
        if plan.unreachable:
            feedback.warn(
                f"No lawful site has any way to {demand.names_of(plan.unreachable)} of the "
                "demand, which were left out."
            )

        chosen = Ends(candidates, lawful.indices[list(plan.chosen)])
        result = PlanResult(
            plan,
            self.options,
            demand,
            portions_of(plan, demand),
            trip_units=self.travel.units(scene.units),
            site_names=[name for ends in (chosen, *existing) for name in ends.names(MOST_ROWS)],
            is_among_given_sites=True,
            has_straight_trips=self.travel.is_straight,
            has_site_places=all(
                one.has_geometry for one in (self.candidates, *self.options.existing)
            ),
        )
        _say_what_lacks_places(settings, feedback)
        trips = trips_of(result)
        compliance = self._check(settings, scene, result, chosen.places, trips, feedback)
        if plan.status == "no_site":
            advice = no_plan_advice(result, settings, scene.rulebook)
            feedback.advise(advice or _no_candidate_advice(lawful, scene.rulebook))
        else:
            warn_of_needless_facilities(result, settings, feedback)
        clearance_units = scene.units if scene.protected.is_given else None
        conclusion = conclusion_of(result, settings.goal, clearance_units)

        tables = [
            facility_table(result, chosen, existing_layers, scene.positions, feedback),
            *plan_tables(result, settings, scene.drawing, feedback),
        ]
        if "LINES" in settings.outputs:
            tables.append(lines_table(trips, result, scene.drawing))
        with feedback.progress.stage(0.9, 1):
            routes = _trace_routes(settings, result, router, len(lawful.indices), feedback)
        if "ROUTES" in settings.outputs:
            tables.append(routes_table(routes, scene.drawing))

        def report() -> str:
            marks = [unchosen_mark(lawful, chosen)]
            lines = [trip_layer(trips, result)] if router is None else road_layers(router, routes)
            return report_of(
                settings, scene, result, conclusion, compliance, feedback, marks, lines
            )

        values = result.single_values()
        values |= {"MEAN": plan.mean, "MEAN_BEFORE": plan.before.mean if plan.before else None}
        return Outcome(str(conclusion), tables, report, values)

    def _choose(
        self,
        settings: Settings,
        scene: Scene,
        demand: Demand,
        candidates: Ends,
        existing: list[Ends],
        feedback: Feedback,
    ) -> tuple[Plan, Router | None]:
        """The plan, with each facility's place. Its `chosen` are positions in `candidates`."""
        sites = [candidates, *existing]
        places = np.concatenate([ends.places for ends in sites])
        if not len(places):
            return Plan("no_site", (), (), np.empty(0, int), proved=True), None
        serves_areas = self.travel.is_straight and not demand.layer.is_points
        refuse_if_huge(len(demand.layer.shapes), len(places), serves_areas, settings.labels)

        first_existing = len(candidates.indices)
        aim: dict[str, Any] = {
            "weights": demand.weights,
            "goal": settings.goal.name,
            "cover_percent": settings.cover_percent,
            "max_cost": self.trip_limit,
            "existing": range(first_existing, len(places)),
            "clearances": None,
            "seed": self.options.seed,
            "effort": self.options.effort,
            "curve": self.options.wants_curve,
            "progress": feedback.progress.reach,
        }
        if scene.protected.is_given:
            aim["clearances"] = scene.land.distances(as_xy(places)).distance
        count = self.options.count
        router = None
        if serves_areas:
            plan = choose_sites_for_polygons(demand.layer.shapes, as_xy(places), count, **aim)
        else:
            if not demand.layer.is_points:
                feedback.note("Each polygon of the demand stands for one point inside it.")
            with feedback.progress.stage(0, 0.5):
                costs, router = self.travel.measure(
                    Ends.all_of(demand.layer), sites, scene.layers, scene.positions, feedback
                )
            with feedback.progress.stage(0.5, 1):
                plan = choose_sites(costs, count, **aim)
        placed = replace(
            plan,
            facilities=_placed(plan.facilities, places[list(plan.chosen)]),
            existing=_placed(plan.existing, places[first_existing:]),
        )
        return placed, router

    def _check(
        self,
        settings: Settings,
        scene: Scene,
        result: PlanResult,
        sites: Places,
        trips: Trips,
        feedback: Feedback,
    ) -> list[Compliance]:
        """Only straight trips to points can be checked on the ground. For others, the row of the
        longest trip comes from the plan."""
        can_be_checked = self.travel.is_straight and result.demand.layer.is_points
        no_lines = trips.lines[:0]
        to_check = trips.lines if can_be_checked else no_lines
        rows = []
        if self.candidates.has_geometry:
            measured = trips.lines if result.can_be_mapped else no_lines
            rows = check_sites(settings, scene, feedback, sites, to_check, measured)
        has_row_for_reach = len(to_check) > 0
        longest = result.plan.reach
        if self.trip_limit is not None and longest is not None and not has_row_for_reach:
            length = result.trip_units.length
            required = f"at most {length(self.trip_limit)}"
            rows.append(Compliance(self.options.limit_label, "", required, length(longest)))
        return rows


def _drop_unlawful(
    candidates: Layer, land: Land, labels: Mapping[str, str], feedback: Feedback
) -> Ends:
    """Returns the lawful candidates, and notes how many break each rule."""
    if not candidates.source.has_geometry:  # then no rule is set
        return Ends.all_of(candidates)
    count = len(candidates.shapes)
    is_unlawful = np.zeros(count, bool)
    reasons = []
    for keyword, breaks in land.breaks(as_xy(candidates.inner_points())).items():
        if breaks.any():
            is_unlawful |= breaks
            reasons.append(f"{number(int(breaks.sum()))} break {labels[keyword.upper()]}")
    if reasons:
        feedback.note(
            f"Dropped {number(int(is_unlawful.sum()))} of {counted(count, 'candidate')} as "
            f"unlawful: {listed(reasons)}."
        )
    return Ends(candidates, np.flatnonzero(~is_unlawful))


def _say_what_lacks_places(settings: Settings, feedback: Feedback) -> None:
    for name in ("DEMAND", "SITES", "EXISTING"):
        for source in settings.sources[name]:
            if not source.has_geometry:
                feedback.say(
                    f"{source.label} has no geometry, so the outputs that need its places are "
                    "tables, and the report has no map."
                )


def _trace_routes(
    settings: Settings,
    result: PlanResult,
    router: Router | None,
    first_existing: int,
    feedback: Feedback,
) -> Routes:
    """There are none without roads, or if no output shows them."""
    labels = settings.labels
    if "ROUTES" in settings.outputs and not settings.sources["ROADS"]:
        feedback.say(f"{labels['ROUTES']} is empty without {labels['ROADS']}.")
    if router is None or settings.outputs.keys().isdisjoint({"ROUTES", "REPORT"}):
        return Routes.none()
    return routes_of(result, router, first_existing, feedback.progress)


def _no_candidate_advice(lawful: Ends, rulebook: Rulebook) -> str:
    if len(lawful.indices):
        return "No plan was found. Give more candidates, or check the roads or the table."
    rules = " or ".join(labels_but_reach(rulebook.rules))
    return f"No candidate is lawful. Give others, or relax {rules}."


def _placed(facilities: tuple[Location, ...], places: Places) -> tuple[Location, ...]:
    return tuple(
        replace(facility, x=place.real, y=place.imag)
        for facility, place in zip(facilities, places.tolist(), strict=False)
    )
