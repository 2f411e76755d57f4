"""Declares the parameters, outputs and help of pushpull:scoresites."""

from __future__ import annotations

from ..text import tr
from . import parameters as P
from . import rules, shared
from .declaration import Declaration
from .goals import CLEARANCE


def _definitions() -> list[P.Definition | P.OutputValue]:
    return [
        shared.demand(),
        *shared.protected(),
        P.source("SITES", tr("Proposed sites"), tr("The places to compare."), P.POINTS),
        shared.goal(up_to=CLEARANCE),
        *shared.weights(),
        *rules.definitions(),
        shared.work_crs(),
        P.sink(
            "SCORED",
            tr("Scored sites"),
            P.POINTS,
            tr("The proposed sites, in their own CRS, with their attributes and scores."),
            optional=False,
        ),
        *shared.report(),
        shared.left_out(),
        shared.lawful_land(),
        *P.values(COVERED=tr("Covered (%)")),
    ]


DECLARATION = Declaration(
    name="scoresites",
    title=tr("Score proposed sites"),
    question=tr("How good are the sites that we have in mind?"),
    summary=tr("Ranks proposed sites against the best lawful site."),
    explanation=(
        tr("Measures and ranks sites that you already have in mind."),
        tr(
            "Each site keeps its attributes and gains its measures, its <i>loss</i> against "
            "the best lawful site anywhere, the rules that it <i>breaks</i>, and its "
            "<i>rank</i>, lawful sites first. The demand left out is that of the first. If a "
            "field name is taken, the new field gets a suffix such as _2."
        ),
    ),
    definitions=_definitions,
)
