"""The parameters and outputs of a plan."""

from __future__ import annotations

from ..study import parameters as P
from ..study.parameters import POINTS, Definition, OutputValue, advanced, sink, source, whole
from ..text import tr


def count() -> Definition:
    explanation = tr(
        "Existing ones do not count. Empty or 0 finds the fewest within the maximum reach."
    )
    definition = whole("COUNT", tr("Number of new facilities"), explanation, None, 0)
    definition.setGuiDefaultValueOverride(2)
    return definition


def options() -> list[Definition]:
    definitions = [
        source(
            "EXISTING",
            tr("Existing facilities"),
            tr("They stay where they are, lawful or not, and serve the demand that suits them."),
            POINTS,
            optional=True,
        ),
        whole("SEED", tr("Random seed"), tr("Another seed tries other plans."), 0, 0),
        whole(
            "EFFORT",
            tr("Search effort"),
            tr("Twice the effort searches up to twice as long."),
            10,
            1,
        ),
    ]
    return list(map(advanced, definitions))


def facilities(explanation: str) -> Definition:
    return sink("FACILITY", tr("Facilities"), POINTS, explanation, optional=False)


def assigned() -> Definition:
    explanation = tr(
        "The demand with its attributes, its facility and its distance. Both are empty for what is "
        "left out. Polygons are cut into the parts that each facility serves."
    )
    return sink("ASSIGNED", tr("Assigned demand"), P.ANY_GEOMETRY, explanation)


def curve() -> Definition:
    explanation = tr(
        "A table of what 1, 2, 3 and more facilities achieve. The report then charts it."
    )
    return sink("CURVE", tr("Gain from each facility"), P.TABLE, explanation, on=False)


def values() -> list[OutputValue]:
    return P.values(
        STATUS=tr("Status"),
        NEW_COUNT=tr("Number of new facilities"),
        LEAST_COUNT=tr("Lower bound on the number needed"),
        R_PLUS=tr("Longest reach"),
        COVERED=tr("Covered (%)"),
        BOUND=tr("Bound in the goal's measure"),
        PROVED=tr("Proved best, or impossible"),
    )
