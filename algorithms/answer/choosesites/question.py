"""The steps of pushpull:choosesites: drop unlawful candidates, measure the trips, and choose."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from qgis.core import QgsProcessingException

from ....solver import Land, Plan
from ....solver.geometry.arrays import Places, as_xy
from ...declare.given import Given
from ...dependency import scipy_problem
from ...feedback import Feedback
from ...reading.layers import Layer
from ...reading.sources import POINTS, Request, Source
from ...report.markup import MOST_ROWS
from ...text import counted, listed, number
from ..inputs.features import Demand, Feature
from ..inputs.positions import Positions
from ..plans.log import log_bound, no_plan_advice, warn_of_needless_facilities
from ..plans.report import OwnParts, report_of
from ..plans.result import PlanOptions, PlanResult, SiteName, portions_of
from ..plans.tables import plan_tables
from ..plans.wording import conclusion_of, summary_of
from ..question import Outcome, Question
from ..rules.rule import Compliance
from ..rules.rulebook import Rulebook, labels_but_reach
from ..scene import Scene, demand_of
from ..settings import Settings
from ..shared.checks import check_sites
from ..shared.idle import warn_of_idle_settings
from .choosing import Choice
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
from .parsing import check_trip_unit, parse_travel
from .runner_up import runner_up
from .size import refuse_if_huge, refuse_if_known_to_be_huge
from .travel import Ends, Router, Routes, Travel


@dataclass(frozen=True)
class ChooseSites(Question):
    options: PlanOptions
    candidates: Source
    travel: Travel

    @classmethod
    def parse(cls, given: Given) -> ChooseSites:
        if problem := scipy_problem():
            raise QgsProcessingException(problem)
        travel = parse_travel(given)
        check_trip_unit(given)
        options = PlanOptions.parse(given)
        refuse_if_known_to_be_huge(given, travel.is_straight)
        return cls(options, given.sources("SITES")[0], travel)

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
        with feedback.progress.stage(0, 0.45):
            choice, router = self._lay_out(settings, scene, demand, [lawful, *existing], feedback)
        plan = Plan("no_site", (), (), np.empty(0, int), proved=True)
        if choice is not None:
            with feedback.progress.stage(0.45, 0.85):
                plan = choice.plan(self.options.count)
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
            sites=[
                self._name(ends.layer, shape)
                for ends in (chosen, *existing)
                for shape in ends.indices[:MOST_ROWS]
            ],
            has_clearance=scene.protected.is_given,
            candidate_count=len(candidates.shapes),
            has_straight_trips=self.travel.is_straight,
            has_site_places=all(
                one.has_geometry for one in (self.candidates, *self.options.existing)
            ),
        )
        second = ""
        if choice is not None and "REPORT" in settings.outputs:
            name_of = partial(self._name_in_words, lawful, scene.positions)
            with feedback.progress.stage(0.85, 0.9):
                second = runner_up(choice, result, settings.goal, name_of)
        del choice  # its costs may take a gigabyte, which the routes need
        _say_what_lacks_places(settings, feedback)
        trips = trips_of(result)
        compliance = self._check(settings, scene, result, chosen.places, trips, feedback)
        if plan.status == "no_site":
            advice = no_plan_advice(result, settings, scene.rulebook)
            feedback.advise(advice or _no_candidate_advice(lawful, scene.rulebook))
        else:
            warn_of_needless_facilities(result, settings, feedback)
        log_bound(result, settings.goal, feedback)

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
            own = OwnParts(f"Which sites to choose, {self.travel.manner}", second, marks, lines)
            return report_of(settings, scene, result, own, compliance, feedback)

        values = result.single_values()
        values |= {"MEAN": plan.mean, "MEAN_BEFORE": plan.before.mean if plan.before else None}
        conclusion = conclusion_of(result, settings.goal)
        return Outcome(conclusion, summary_of(result, settings.goal, scene), tables, report, values)

    def _lay_out(
        self,
        settings: Settings,
        scene: Scene,
        demand: Demand,
        sites: list[Ends],
        feedback: Feedback,
    ) -> tuple[Choice | None, Router | None]:
        """Measures the trips from the `sites`, of which the candidates come first. There is no
        choice without any."""
        places = np.concatenate([ends.places for ends in sites])
        if not len(places):
            return None, None
        serves_areas = self.travel.is_straight and not demand.layer.is_points
        refuse_if_huge(len(demand.layer.shapes), len(places), serves_areas, settings.labels)

        clearances = None
        if scene.protected.is_given:
            clearances = scene.land.distances(as_xy(places)).distance
        costs = None
        router = None
        if not serves_areas:
            if not demand.layer.is_points:
                feedback.note("Each polygon of the demand stands for one point inside it.")
            costs, router = self.travel.measure(
                Ends.all_of(demand.layer), sites, scene.layers, scene.positions, feedback
            )
        aim = {
            "weights": demand.weights,
            "goal": settings.goal.name,
            "cover_percent": settings.cover_percent,
            "max_cost": self.options.trip_limit,
            "seed": self.options.seed,
            "effort": self.options.effort,
            "curve": self.options.wants_curve,
            "progress": feedback.progress.reach,
        }
        first_existing = len(sites[0].indices)
        return Choice(places, first_existing, clearances, costs, demand.layer.shapes, aim), router

    def _name(self, sites: Layer, shape: int) -> SiteName:
        feature = Feature(sites, shape)
        return SiteName(feature.title or self.travel.id_of(sites, shape), feature.id)

    def _name_in_words(self, candidates: Ends, positions: Positions, index: int) -> str:
        """A candidate's name or, if it has none, its place."""
        candidate = Ends(candidates.layer, candidates.indices[[index]])
        if title := self._name(candidate.layer, candidate.indices[0]).title:
            return f"“{title}”"
        return f"the site at {positions.latlon_texts(candidate.places)[0]}"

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
        limit = self.options.trip_limit
        if limit is not None and longest is not None and not has_row_for_reach:
            length = result.trip_units.exact
            required = f"at most {length(limit)}"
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
