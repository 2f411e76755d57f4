"""Reads how trips are measured and limited, and refuses parameters that do not go together."""

from __future__ import annotations

from qgis.core import QgsProcessingException

from ...declare.given import Given
from ...declare.goals import GOALS, MARGIN
from ...declare.travel import are_trips_lengths
from ...text import listed
from ..rules.rulebook import labels_but_reach, parse_rules
from .table.by_table import TABLE_PARAMETERS, ByTable
from .travel import ByStraightLine, Travel

ROAD_PARAMETERS = "TRAVEL", "DIRECTION_FIELD", "SPEED_FIELD", "DEFAULT_SPEED"


def parse_travel(given: Given) -> Travel:
    from .roads.by_road import ByRoad  # only now, as it needs SciPy

    roads = given.source("ROADS")
    table = given.source("COSTS")
    if roads and table:
        raise QgsProcessingException(
            f"Give {given.labels['ROADS']} or a {given.labels['COSTS']}, and not both."
        )
    if not roads:
        _refuse_details(given, "ROADS", ROAD_PARAMETERS)
    if not table:
        _refuse_details(given, "COSTS", TABLE_PARAMETERS)
    if roads:
        return ByRoad.parse(given, roads)
    if table:
        _refuse_what_needs_places(given)
        return ByTable.parse(given, table)
    return ByStraightLine()


def check_trip_unit(given: Given) -> None:
    """Refuses a limit or a goal that does not fit the unit of the trips."""
    if are_trips_lengths(given):
        _refuse_limit(given, "MAX_COST", instead="MAX_REACH", unit="a length")
        return

    _refuse_limit(given, "MAX_REACH", instead="MAX_COST", unit="minutes or the table's unit")
    if GOALS[given.choice("GOAL")] is MARGIN and given.has_protected():
        raise QgsProcessingException(
            f"The goal “{MARGIN.title}” needs trips in metres, to set against the clearance. "
            "Measure a distance along the roads, or choose another goal and give a "
            f"{given.labels['MIN_CLEARANCE']}."
        )


def _refuse_what_needs_places(given: Given) -> None:
    """Rules judge the candidates' places. Existing facilities have a clearance too."""
    protected = [
        given.labels[name] for name in ("PROTECTED", "ALSO_PROTECTED") if given.sources(name)
    ]
    needs = {"SITES": [*protected, *labels_but_reach(parse_rules(given))], "EXISTING": protected}
    for name, labels in needs.items():
        source = given.source(name)
        if labels and source and not source.has_geometry:
            raise source.error(
                f"has no geometry, and its places are needed for {listed(labels)}. Clear that, or "
                "give the layer a geometry, for example with Create points layer from table."
            )


def _refuse_details(given: Given, missing: str, details: tuple[str, ...]) -> None:
    """Refuses the parameters that describe a layer which is `missing`."""
    if idle := [given.labels[name] for name in details if given.is_changed(name)]:
        raise QgsProcessingException(
            f"{given.labels[missing]} is not given, but {listed(idle)} is. Give the one, or clear "
            "the other."
        )


def _refuse_limit(given: Given, unfit: str, instead: str, unit: str) -> None:
    if given.has(unfit):
        raise QgsProcessingException(
            f"{given.labels[unfit]} does not fit, as trips are measured in {unit} here. Give "
            f"{given.labels[instead]} in its place."
        )
