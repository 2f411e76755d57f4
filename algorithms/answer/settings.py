"""What all algorithms are told, parsed once into frozen values that are safe on any thread."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingException,
)

from ..declare import parameters as P
from ..declare.declaration import Declaration
from ..declare.given import LAYER_TYPES, Given
from ..declare.goals import GOALS, MARGIN, REACH, Goal
from ..declare.record import Setting, record_of
from ..declare.travel import are_trips_lengths
from ..plane.choosing import check_work_crs
from ..reading.sources import POINTS, Request, Source, without_ids
from ..reading.stores import EditedLayer
from ..writing.destinations import Output
from .rules.rule import Rule
from .rules.rulebook import parse_rules

# Outputs that keep every row of an input, and so may add their fields to its table.
COPIED_INPUTS = {"SCORED": "SITES", "ASSIGNED": "DEMAND"}
# With a table of costs these inputs may lack geometry, and an output is a table if any of its does.
PLACING_INPUTS = {
    "FACILITY": ("SITES", "EXISTING"),
    "ASSIGNED": ("DEMAND",),
    "LINES": ("DEMAND", "SITES", "EXISTING"),
}


@dataclass(frozen=True)
class Settings:
    """The mappings are by the name of the parameter."""

    algorithm: Declaration
    titles: Mapping[str, str]  # such as "Maximum reach"
    labels: Mapping[str, str]  # such as "Maximum reach (MAX_REACH)", for messages
    changed: frozenset[str]  # the parameters that differ from their defaults
    record: tuple[Setting, ...]
    sources: Mapping[str, list[Source]]
    requests: tuple[Request, ...]  # the layers to read, the demand first
    outputs: Mapping[str, Output]  # those that were asked for, the main one first
    goal: Goal
    rules: tuple[Rule, ...]
    weight_field: int | None
    cover_percent: float
    max_reach: float | None
    work_crs: QgsCoordinateReferenceSystem | None
    report_title: str
    basemap: tuple[QgsMapLayer, ...]  # copies of the project's layers, for the report
    edited: tuple[EditedLayer, ...]  # the project's layers that have unsaved edits

    @property
    def loads_layers(self) -> bool:
        return any(output.project for output in self.outputs.values())

    def all_sources(self) -> list[Source]:
        return [source for sources in self.sources.values() for source in sources]

    def goal_label(self, goal: Goal) -> str:
        """What messages call the choice of this goal."""
        return f"{self.labels['GOAL']} “{goal.title}”"

    def in_plain_words(self, message: str) -> str:
        """A message of the log without the names of parameters and the ids of features, which
        only scripts and those who mend the data need."""
        for name, label in self.labels.items():
            message = message.replace(f"{label}: the layer “", "The layer “")
            if name == "GOAL":
                message = message.replace(f"{label} “", "the goal “")
            message = message.replace(label, f"“{self.titles[name]}”")
        return without_ids(message)


def parse_settings(given: Given, algorithm: Declaration) -> Settings:
    """Raises a `QgsProcessingException` for the first value that cannot be used."""
    asked_goal = GOALS[given.choice("GOAL")]
    sources = {
        name: given.sources(name)
        for name, definition in given.definitions.items()
        if definition.type() in LAYER_TYPES
    }
    goal = _effective_goal(given, asked_goal)
    work_crs = given.crs("WORK_CRS")
    if work_crs:
        check_work_crs(work_crs, given.labels["WORK_CRS"])
    outputs = {
        name: _output(given, name)
        for name, definition in given.definitions.items()
        if definition.isDestination() and given.has(name)
    }
    rules = parse_rules(given)

    weight_field = None
    requests = []
    if demand := given.source("DEMAND"):
        weight_field = given.field("WEIGHT_FIELD", demand)
        requests = [_demand_request(given, demand), *_protected_requests(given)]
    requests += [request for rule in rules for request in rule.requests()]

    return Settings(
        algorithm=algorithm,
        titles=given.titles,
        labels=given.labels,
        changed=frozenset(filter(given.is_changed, given.definitions)),
        record=record_of(given),
        sources=sources,
        requests=tuple(requests),
        outputs=outputs,
        goal=goal,
        rules=rules,
        weight_field=weight_field,
        cover_percent=given.number("COVER_PERCENT") or 100.0,
        max_reach=given.number("MAX_REACH"),
        work_crs=work_crs,
        report_title=given.text("TITLE"),
        basemap=given.basemap() if "REPORT" in outputs else (),
        edited=given.edited_layers(),
    )


def has_trip_limit(given: Given) -> bool:
    return given.has("MAX_REACH") or given.has("MAX_COST")


def trip_limit_name(given: Given) -> str:
    """The parameter that limits a trip."""
    return "MAX_REACH" if are_trips_lengths(given) else "MAX_COST"


def _effective_goal(given: Given, goal: Goal) -> Goal:
    """The goal to solve for. Without protected layers, the best margin is the shortest reach."""
    if goal.counts_weight and not has_trip_limit(given):
        limit = given.labels[trip_limit_name(given)]
        raise QgsProcessingException(
            f"The goal “{goal.title}” needs a {limit}. Give one, or choose another goal."
        )
    if goal is MARGIN and not _protected_requests(given):
        return REACH
    if goal.pushes:
        given.require_protected(f"The goal “{goal.title}”")
    return goal


def _demand_request(given: Given, demand: Source) -> Request:
    names = "WEIGHT_FIELD", "GROUP_FIELD", "DEMAND_ID_FIELD"
    positions = [given.field(name, demand) for name in names]
    return Request(
        demand,
        POINTS,
        positions=tuple(position for position in positions if position is not None),
        keeps_features=given.has("ASSIGNED") or given.has("LEFT_OUT"),
        may_lack_geometry=given.has("COSTS"),
        or_polygons=True,
        cure="To serve lines along their whole length, run Buffer on them with a small distance, "
        "such as 1 m, and give the polygons.",
    )


def _protected_requests(given: Given) -> list[Request]:
    requests = []
    for source in given.sources("PROTECTED"):
        cure = f"To count them, add the layer to {given.labels['ALSO_PROTECTED']} too."
        requests.append(Request(source, polygons_first=True, cure=cure))
    for source in given.sources("ALSO_PROTECTED"):
        is_first = not requests
        requests.append(Request(source, may_be_empty=not is_first))
    return requests


def _output(given: Given, name: str) -> Output:
    definition = given.definitions[name]
    return Output(
        name=name,
        label=given.labels[name],
        title=definition.description(),
        text=given.destination(name),
        details=given.sink_details(name),
        kind=_geometry_kind(definition, given),
        copies=given.source(COPIED_INPUTS[name]) if name in COPIED_INPUTS else None,
    )


def _geometry_kind(output: P.Definition, given: Given) -> QgsProcessing.SourceType | None:
    """None for the report. An output that is declared with any geometry has the demand's."""
    if output.type() != "sink":
        return None
    placing = [one for name in PLACING_INPUTS.get(output.name(), ()) for one in given.sources(name)]
    if given.has("COSTS") and not all(source.has_geometry for source in placing):
        return P.TABLE
    demand = given.source("DEMAND")
    if output.dataType() != P.ANY_GEOMETRY or demand is None:
        return output.dataType()
    if demand.is_of_polygons:
        return P.POLYGONS
    return P.POINTS
