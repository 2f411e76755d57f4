"""Declares the parameters, outputs and help of pushpull:locateseveral."""

from __future__ import annotations

from ..base import Algorithm
from ..study import parameters
from ..study.parameters import POINTS, advanced, sink, source, whole
from ..study.rules import rule_definitions
from ..text import tr


class LocateSeveral(Algorithm):
    title = tr("Locate several facilities")
    summary = tr("Divides the demand among several facilities and sites each of them.")
    explanation = (
        tr(
            "Places several facilities so that the worst of them does well, or so that they "
            "cover the most. Give their number, or clear it and give a maximum reach to get "
            "as few as will do."
        ),
        tr(
            "The search is a <b>heuristic</b>. The log gives a bound that no plan beats, and "
            "says when the plan is proved best. The same seed gives the same answer."
        ),
        tr(
            "Under <b>best margin</b>, facilities gather where the clearance is large, and a "
            "point may be served by a farther facility because that one has clearance to "
            "spare. Without allowed land they stay in the convex hull of the inputs. Under "
            "the other goals they spread out, and each point goes to the nearest."
        ),
    )

    def declarations(self) -> list[parameters.Definition | parameters.OutputValue]:
        count = whole(
            "COUNT",
            tr("Number of new facilities"),
            tr("Existing ones do not count. Clear it to find the fewest within the maximum reach."),
            None,
            1,
        )
        count.setGuiDefaultValueOverride(2)
        return [
            *parameters.scene(),
            count,
            *parameters.aim(3),
            *rule_definitions(),
            *map(advanced, _options()),
            *_outputs(),
            *parameters.values(
                STATUS=tr("Status"),
                MARGIN=tr("Margin of the worst facility"),
                UPPER_BOUND=tr("Margin that no plan beats"),
                GAP=tr("Gap to that margin"),
                NEW_COUNT=tr("Number of new facilities"),
                LEAST_COUNT=tr("Lower bound on the number needed"),
                R_PLUS=tr("Longest reach"),
                COVERED=tr("Covered (%)"),
                BOUND=tr("Bound in the goal's measure"),
                PROVED=tr("Proved best, or impossible"),
            ),
        ]


def _options() -> list[parameters.Definition]:
    return [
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


def _outputs() -> list[parameters.Definition]:
    return [
        sink(
            "FACILITY",
            tr("Facilities"),
            POINTS,
            tr(
                "The new and the existing facilities, numbered, with reach, clearance and the "
                "weight served."
            ),
            optional=False,
        ),
        parameters.report(),
        *parameters.circles(),
        sink(
            "ASSIGNED",
            tr("Assigned demand"),
            parameters.ANY_GEOMETRY,
            tr(
                "The demand with its attributes, its facility and its distance. Both are empty for "
                "what is left out. Polygons are cut into the parts that each facility serves."
            ),
        ),
        parameters.lawful_land(),
    ]
