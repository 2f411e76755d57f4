"""Answers pushpull:choosesites: the best few of some candidates, and a bound."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsProcessingException

from ...solver import Plan, choose_sites, choose_sites_for_polygons
from ...solver.geometry.arrays import Places, Shapes, as_complex, as_xy
from ..colours import BLUE, GREY
from ..dependency import scipy_problem
from ..feedback import Feedback
from ..plans.log import log_plan
from ..plans.question import Options, Sited, portions_of
from ..plans.report import report_of
from ..plans.tables import facility_columns, plan_tables
from ..reading.sources import POINTS, Request, Source
from ..report import page
from ..report.canvas import Mark
from ..study import fields as F
from ..study.findings import check_sites, warn_of_idle_aims
from ..study.given import Given
from ..study.goals import GOALS, MARGIN
from ..study.portions import Portions
from ..study.question import Outcome, Question
from ..study.rules import Compliance
from ..study.scene import Scene, places_of
from ..study.tables import site_table
from ..text import counted, listed, number
from ..writing.copies import with_attributes
from ..writing.tables import LINE, Columns, OutputTable, shape_table
from .table import FIELDS, ByTable
from .travel import Ends, Travel

MOST_PAIRS = 150_000_000  # of demand and candidate, which take about 2 GB
SAMPLED = 25_000  # points that count for polygons: their costs are held in double precision, twice


@dataclass(frozen=True)
class Asked(Question):
    options: Options
    sites: Source
    travel: Travel
    limit: float | None

    @classmethod
    def parse(cls, given: Given) -> Asked:
        if problem := scipy_problem():
            raise QgsProcessingException(problem)
        travel, labels = _travel(given), given.labels
        limit, wrong = ("MAX_REACH", "MAX_COST")[:: 1 if travel.is_length else -1]
        measured = "a length" if travel.is_length else "minutes or the table's unit"
        if given.has(wrong):
            raise QgsProcessingException(
                f"{labels[wrong]} does not fit, as trips are measured in {measured} here. Give "
                f"{labels[limit]} in its place."
            )
        protects = given.has("PROTECTED") or given.sources("ALSO_PROTECTED")
        if GOALS[given.choice("GOAL")] is MARGIN and protects and not travel.is_length:
            raise QgsProcessingException(
                f"The goal “{MARGIN.title}” needs trips in metres, to set against the clearance. "
                "Use roads without a speed, or choose another goal and give a "
                f"{labels['MIN_CLEARANCE']}."
            )
        return cls(Options.parse(given), given.sources("SITES")[0], travel, given.number(limit))

    def requests(self) -> list[Request]:
        ids = self.travel.id_positions
        return [
            Request(self.sites, POINTS, ids(self.sites), keeps_features=True, or_polygons=True),
            *(
                Request(source, POINTS, ids(source), may_be_empty=True)
                for source in self.options.existing
            ),
            *self.travel.requests(),
        ]

    def answer(self, scene: Scene, feedback: Feedback) -> Outcome:
        warn_of_idle_aims(scene, feedback, self.options.count is None, has_mean=True)
        candidates = _lawful(scene, feedback, self.sites)
        sites = [candidates, *(Ends(x, np.arange(len(x.shapes))) for x in scene.given("EXISTING"))]
        with feedback.progress.stage(0, 0.9):
            plan = self._chosen(scene, feedback, sites)
        if plan.unreachable:
            lost = scene.demand.source.names_of(scene.demand.ids[list(plan.unreachable)])
            feedback.warn(
                f"No lawful site has any way to {lost} of the demand, which were left out."
            )
        chosen = Ends(candidates.layer, candidates.shapes[list(plan.chosen)])
        names = [
            e.layer.name_of(k) for e in (chosen, *sites[1:]) for k in e.shapes[: page.MOST_ROWS]
        ]
        units, straight = self.travel.units(scene), self.travel.is_straight
        sited = Sited(plan, self.options, portions_of(scene, plan), units, names, straight)
        middles = _middles(sited.portions)
        rows = (sited.portions.facility >= 0) & np.isfinite(middles)
        served = sited.portions[rows]
        trips = places_of(sited.everyone)[served.facility], middles[rows]
        reaches = trips if straight and scene.demand.is_points else (trips[0][:0], trips[1][:0])
        compliance = check_sites(scene, feedback, chosen.places, reaches, trips)
        if self.limit is not None and plan.reach is not None and not len(reaches[0]):
            compliance.append(
                Compliance(
                    self.options.limit,
                    "",
                    f"at most {units.length(self.limit)}",
                    units.length(plan.reach),
                )
            )
        conclusion = log_plan(scene, feedback, sited, partial(_no_candidate, scene, candidates))
        lines = shapely.linestrings(as_xy(np.column_stack(trips[::-1])))
        tables = [_facilities(scene, feedback, sited, chosen), *plan_tables(scene, feedback, sited)]
        if "LINES" in scene.settings.outputs:
            tables.append(_lines(scene, served, lines))
        others = Ends(candidates.layer, np.setdiff1d(candidates.shapes, chosen.shapes)).places
        marks = [Mark("Lawful candidate, not chosen", others, GREY, star=False)]
        drawn = [
            *self.travel.mapped(scene),
            (lines[: len(lines) * (not plan.parts)], "To the facility", BLUE),
        ]
        report = partial(
            report_of, scene, feedback.cautions, sited, conclusion, compliance, marks, drawn
        )
        return Outcome(conclusion, tables, report, sited.values() | {"MEAN": plan.mean})

    def _chosen(self, scene: Scene, feedback: Feedback, sites: list[Ends]) -> Plan:
        options, demand = self.options, scene.demand
        if not len(places := np.concatenate([ends.places for ends in sites])):
            return Plan("no_site", (), (), np.empty(0, int), proved=True)
        sampled = self.travel.is_straight and not demand.is_points
        _refuse_if_huge(
            scene,
            max(4 * len(demand.shapes), SAMPLED) if sampled else len(demand.shapes),
            len(places),
        )
        aim: dict[str, Any] = {
            "weights": scene.weights,
            "goal": scene.settings.goal.name,
            "cover_percent": scene.settings.cover_percent,
            "max_cost": self.limit,
            "existing": range(len(sites[0].shapes), len(places)),
            "clearances": scene.distances(places).distance if scene.protected else None,
            "seed": options.seed,
            "effort": options.effort,
            "curve": options.curve,
            "progress": feedback.progress.reach,
        }
        if sampled:
            plan = choose_sites_for_polygons(demand.shapes, as_xy(places), options.count, **aim)
        else:
            if not demand.is_points:
                feedback.note("Each polygon of the demand stands for one point inside it.")
            with feedback.progress.stage(0, 0.5):
                costs = self.travel.costs(scene, feedback, sites)
            with feedback.progress.stage(0.5, 1):
                plan = choose_sites(costs, options.count, **aim)
        new, old = (
            tuple(
                replace(found, x=z.real, y=z.imag)
                for found, z in zip(some, at.tolist(), strict=False)
            )
            for some, at in (
                (plan.facilities, places[list(plan.chosen)]),
                (plan.existing, places[len(sites[0].shapes) :]),
            )
        )
        return replace(plan, facilities=new, existing=old)


def _travel(given: Given) -> Travel:
    from .roads import ByRoad  # which needs SciPy

    roads, table, labels = given.source("ROADS"), given.source("COSTS"), given.labels
    if roads and table:
        raise QgsProcessingException(
            f"Give {labels['ROADS']} or a {labels['COSTS']}, and not both."
        )
    for layer, details in (
        ("ROADS", ("DIRECTION_FIELD", "SPEED_FIELD", "DEFAULT_SPEED")),
        ("COSTS", FIELDS),
    ):
        if not given.source(layer) and (
            idle := [labels[name] for name in details if given.has(name)]
        ):
            raise QgsProcessingException(
                f"{labels[layer]} is not given, but {listed(idle)} is. Give the one, or clear the "
                "other."
            )
    return (
        ByRoad.parse(given, roads) if roads else ByTable.parse(given, table) if table else Travel()
    )


def _lawful(scene: Scene, feedback: Feedback, source: Source) -> Ends:
    layer = scene.on_plane[source].by_feature()
    breaks = scene.land.breaks(as_xy(layer.inner_points()))
    lawful = np.flatnonzero(~np.any([np.zeros(len(layer.shapes)), *breaks.values()], axis=0))
    if dropped := len(layer.shapes) - len(lawful):
        by_rule = (
            f"{number(int(broken.sum()))} break {scene.label(name.upper())}"
            for name, broken in breaks.items()
            if broken.any()
        )
        feedback.note(
            f"Dropped {number(dropped)} of {counted(len(layer.shapes), 'candidate')} as unlawful: "
            f"{listed(by_rule)}."
        )
    return Ends(layer, lawful)


def _no_candidate(scene: Scene, candidates: Ends) -> str:
    if len(candidates.shapes):
        return "No plan was found. Give more candidates, or check the roads or the table."
    rules = [rule.label for rule in scene.settings.rules if rule.name != "MAX_REACH"]
    return f"No candidate is lawful. Give others, or relax {' or '.join(rules)}."


def _refuse_if_huge(scene: Scene, points: int, sites: int) -> None:
    if points * sites > MOST_PAIRS:
        raise QgsProcessingException(
            f"{number(points)} demand points and {number(sites)} sites make more than the "
            f"{number(MOST_PAIRS)} pairs that can be held. Keep at most "
            f"{number(MOST_PAIRS // points)} {scene.label('SITES')}, or merge the demand into "
            f"fewer points with a {scene.label('WEIGHT_FIELD')}."
        )


def _middles(portions: Portions) -> Places:
    """NaN for a part that is too thin to have a shape."""
    if portions.shape.dtype == complex:
        return portions.shape
    return as_complex(shapely.bounds(shapely.point_on_surface(portions.shape))[:, :2])


def _facilities(scene: Scene, feedback: Feedback, sited: Sited, chosen: Ends) -> OutputTable:
    layer, means = chosen.layer, {F.MEAN: [found.mean for found in sited.everyone]}
    columns = facility_columns(scene, sited, layer.ids[chosen.shapes].tolist(), means)
    features = [layer.features[row] for row in layer.rows[chosen.shapes]]
    features += [QgsFeature(layer.source.fields)] * len(sited.plan.existing)
    return with_attributes(
        site_table(scene, "FACILITY", sited.everyone, columns), layer.source, features, feedback
    )


def _lines(scene: Scene, served: Portions, lines: Shapes) -> OutputTable:
    columns: Columns = {
        F.FACILITY: served.facility + 1,
        F.SOURCE_ID: scene.demand.ids[served.index],
        F.DISTANCE: served.distance,
        F.WEIGHT: served.weight,
    }
    return shape_table("LINES", LINE, scene.drawing.crs, scene.drawing.shapes(lines), columns)
