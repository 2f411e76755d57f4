"""What all algorithms are told, parsed once into frozen values that are safe on any thread."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingException,
    QgsWkbTypes,
)

from ..plane.choosing import check_work_crs
from ..reading.sources import POINTS, Request, Source
from ..reading.stores import EditedLayer
from ..writing.destinations import Output
from . import parameters as P
from .given import Given, Setting
from .goals import GOALS, MARGIN, REACH, Goal
from .rules import RULES, Rule

# Outputs that keep every row of an input, and so may add their fields to its table.
SUCCESSORS = {"SCORED": "SITES", "ASSIGNED": "DEMAND"}


@dataclass(frozen=True)
class Settings:
    algorithm: str
    title: str
    labels: Mapping[str, str]  # of the parameters: what the dialog shows, then what scripts use
    changed: frozenset[str]  # the parameters that differ from their defaults
    record: tuple[Setting, ...]
    sources: Mapping[str, list[Source]]
    requests: tuple[Request, ...]  # the demand first
    outputs: Mapping[str, Output]
    goal: Goal
    rules: tuple[Rule, ...]
    weight_field: int | None
    cover_percent: float
    max_reach: float | None
    work_crs: QgsCoordinateReferenceSystem | None
    report_title: str
    basemap: tuple[QgsMapLayer, ...]  # copies of the project's layers, for the report
    edited: tuple[EditedLayer, ...]
    keeps_to_given_sites: bool

    def rule(self, name: str) -> Rule:
        return next(rule for rule in self.rules if rule.name == name.upper())

    def choose(self, goal: Goal) -> str:
        return f"{self.labels['GOAL']} “{goal.title}”"


def _demand_request(given: Given, demand: Source) -> Request:
    fields = (
        given.field(name, demand) for name in ("WEIGHT_FIELD", "GROUP_FIELD", "DEMAND_ID_FIELD")
    )
    return Request(
        demand,
        POINTS,
        tuple(position for position in fields if position is not None),
        keeps_features=given.has("ASSIGNED") or given.has("LEFT_OUT"),
        or_polygons=True,
        cure="To serve lines along their whole length, run Buffer on them with a small distance, "
        "such as 1 m, and give the polygons.",
    )


def _protected_requests(given: Given) -> list[Request]:
    first, more = given.sources("PROTECTED"), given.sources("ALSO_PROTECTED")
    cure = f"To count them, add the layer to {given.labels.get('ALSO_PROTECTED')} too."
    requests = [Request(source, polygons_first=True, cure=cure) for source in first]
    return requests + [
        Request(source, may_be_empty=bool(first) or k > 0) for k, source in enumerate(more)
    ]


def _geometry_kind(given: Given, output: P.Definition) -> QgsProcessing.SourceType | None:
    """One that may have any is a copy of the demand."""
    kind, demand = getattr(output, "dataType", lambda: None)(), given.source("DEMAND")
    if kind != P.ANY_GEOMETRY or demand is None:
        return kind
    areal = QgsWkbTypes.geometryType(demand.wkb_type) == QgsWkbTypes.GeometryType.PolygonGeometry
    return P.POLYGONS if areal else P.POINTS


def limit_label(given: Given) -> str:
    """Of the parameter that limits a trip: where that is no length, MAX_COST."""
    in_minutes = given.has("SPEED_FIELD") or given.has("DEFAULT_SPEED")
    return given.labels["MAX_COST" if in_minutes or given.has("COSTS") else "MAX_REACH"]


def parse_settings(
    given: Given, algorithm: str, title: str, keeps_to_given_sites: bool
) -> Settings:
    labels, goal = given.labels, GOALS[given.choice("GOAL")]
    kinds = {name: definition.type() for name, definition in given.definitions.items()}
    sources = {
        name: given.sources(name) for name in kinds if kinds[name] in ("source", "multilayer")
    }
    if goal.counts_weight and not (given.has("MAX_REACH") or given.has("MAX_COST")):
        raise QgsProcessingException(
            f"The goal “{goal.title}” needs a {limit_label(given)}. Give one, or choose another "
            "goal."
        )
    if goal is MARGIN and not _protected_requests(given):
        goal = REACH
    elif goal.pushes:
        given.need_protected(f"The goal “{goal.title}”")
    if work_crs := given.crs("WORK_CRS"):
        check_work_crs(work_crs, labels["WORK_CRS"])
    outputs = {
        name: Output(
            name,
            labels[name],
            d.description(),
            *given.output(name),
            _geometry_kind(given, d),
            given.source(SUCCESSORS.get(name, "")),
        )
        for name, d in given.definitions.items()
        if d.isDestination() and given.has(name)
    }
    rules, weight = tuple(filter(None, (kind.parse(given) for kind in RULES))), None
    requests = [request for rule in rules for request in rule.requests()]
    if demand := given.source("DEMAND"):
        weight = given.field("WEIGHT_FIELD", demand)
        requests = [_demand_request(given, demand), *_protected_requests(given), *requests]
    return Settings(
        algorithm,
        title,
        labels,
        frozenset(filter(given.is_changed, labels)),
        tuple(setting for name in labels for setting in given.record(name)),
        sources,
        tuple(requests),
        outputs,
        goal,
        rules,
        weight,
        given.number("COVER_PERCENT") or 100.0,
        given.number("MAX_REACH"),
        work_crs,
        given.text("TITLE"),
        given.basemap() if "REPORT" in outputs else (),
        given.edited_layers(),
        keeps_to_given_sites,
    )
