"""Declares the parameters, outputs and help of pushpull:locateseveral."""

from __future__ import annotations

from ..text import tr
from . import parameters as P
from . import plans, rules, shared
from .declaration import Declaration
from .goals import COVERAGE, REACH


def _definitions() -> list[P.Definition | P.OutputValue]:
    return [
        shared.demand(),
        *shared.protected(),
        plans.count(),
        shared.goal(up_to=COVERAGE, suggested=REACH),
        *shared.weights(),
        *rules.definitions(),
        shared.work_crs(),
        *plans.options(),
        plans.facilities(
            tr(
                "The new and the existing facilities, numbered, with reach, clearance and the "
                "weight served."
            )
        ),
        *shared.report(),
        *shared.circles(),
        plans.assigned(),
        shared.lawful_land(),
        plans.curve(),
        *plans.values(),
        *P.values(
            MARGIN=tr("Margin of the worst facility"),
            UPPER_BOUND=tr("Margin that no plan beats"),
            GAP=tr("Gap to that margin"),
        ),
    ]


DECLARATION = Declaration(
    name="locateseveral",
    title=tr("Locate several facilities"),
    question=tr("Where should several go, and how few will do?"),
    summary=tr("Divides the demand among several facilities and sites each of them."),
    explanation=(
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
    ),
    definitions=_definitions,
)
