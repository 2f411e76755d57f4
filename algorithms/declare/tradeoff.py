"""Declares the parameters, outputs and help of pushpull:tradeoff."""

from __future__ import annotations

from ..text import tr
from . import parameters as P
from . import rules, shared
from .declaration import Declaration


def _definitions() -> list[P.Definition | P.OutputValue]:
    return [
        shared.demand(),
        *shared.protected(),
        P.advanced(
            P.integer(
                "STEPS",
                tr("Number of clearances"),
                tr("They are evenly spaced, up to the greatest clearance."),
                default=25,
                least=2,
            )
        ),
        P.distance(
            "MAX_CLEARANCE",
            tr("Greatest clearance to try"),
            tr(
                "Left empty, the curve runs from the site of least reach to well past the "
                "best-margin site, or as far as the rules permit. Metres in scripts."
            ),
        ),
        *shared.weights(),
        *rules.definitions(),
        shared.work_crs(),
        P.sink(
            "SITES",
            tr("Trade-off sites"),
            P.POINTS,
            tr("The site of smallest reach for each clearance."),
            optional=False,
        ),
        *shared.report(),
        shared.lawful_land(),
    ]


DECLARATION = Declaration(
    name="tradeoff",
    title=tr("Trade off reach against clearance"),
    question=tr("What does more distance from protected land cost?"),
    summary=tr("Charts the smallest reach that each clearance permits."),
    explanation=(
        tr(
            "Shows what more distance from the protected features costs. For each of a "
            "series of clearances it finds the lawful site with the smallest reach, and "
            "charts and maps them with the best-margin site marked."
        ),
        tr(
            "Each site is the best there is for its clearance. Sites that repeat, or that "
            "another beats on both counts, are left out, so there may be fewer sites than "
            "steps."
        ),
    ),
    needs_protected=True,
    definitions=_definitions,
)
