"""The parameters and outputs of a plan."""

from __future__ import annotations

from qgis.core import QgsProcessing

from ..text import tr
from . import parameters as P
from .parameters import Definition, OutputValue


def count() -> Definition:
    explanation = tr(
        "Existing ones do not count. Empty or 0 finds the fewest within the maximum reach."
    )
    definition = P.integer(
        "COUNT", tr("Number of new facilities"), explanation, default=None, least=0
    )
    definition.setGuiDefaultValueOverride(2)
    return definition


def options(*more_kinds: QgsProcessing.SourceType) -> list[Definition]:
    """The existing facilities are points, or of these further kinds."""
    definitions = [
        P.source(
            "EXISTING",
            tr("Existing facilities"),
            tr("They stay where they are, lawful or not, and serve the demand that suits them."),
            P.POINTS,
            *more_kinds,
            optional=True,
        ),
        P.integer(
            "SEED", tr("Random seed"), tr("Another seed tries other plans."), default=0, least=0
        ),
        P.integer(
            "EFFORT",
            tr("Search effort"),
            tr("Twice the effort searches up to twice as long."),
            default=10,
            least=1,
        ),
    ]
    return list(map(P.advanced, definitions))


def facilities(explanation: str) -> Definition:
    return P.sink("FACILITY", tr("Facilities"), P.POINTS, explanation, optional=False)


def assigned() -> Definition:
    explanation = tr(
        "The demand with its attributes, its facility and its distance. Both are empty for what is "
        "left out. Polygons are cut into the parts that each facility serves."
    )
    return P.sink("ASSIGNED", tr("Assigned demand"), P.ANY_GEOMETRY, explanation)


def curve() -> Definition:
    explanation = tr(
        "A table of what 1, 2, 3 and more facilities achieve. The report then charts it."
    )
    return P.sink("CURVE", tr("Gain from each facility"), P.TABLE, explanation, by_default=False)


def values() -> list[OutputValue]:
    return P.values(
        STATUS=tr("Status"),
        NEW_COUNT=tr("Number of new facilities"),
        LEAST_COUNT=tr("Lower bound on the number needed"),
        R_PLUS=tr("Longest reach"),
        COVERED=tr("Covered (%)"),
        BOUND=tr("Bound in the goal's measure"),
        PROVED=tr("Proved best, or impossible"),
        R_PLUS_BEFORE=tr("Longest reach of the existing facilities alone"),
        COVERED_BEFORE=tr("Covered by the existing facilities alone (%)"),
    )
