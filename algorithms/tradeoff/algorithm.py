"""Declares the parameters, outputs and help of pushpull:tradeoff."""

from __future__ import annotations

from ..base import Algorithm
from ..study import parameters
from ..study.parameters import POINTS, advanced, length, sink, whole
from ..study.rules import rule_definitions
from ..text import tr


class Tradeoff(Algorithm):
    title = tr("Trade off reach against clearance")
    summary = tr("Charts the smallest reach that each clearance permits.")
    explanation = (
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
    )

    def declarations(self) -> list[parameters.Definition | parameters.OutputValue]:
        return [
            *parameters.scene(),
            advanced(
                whole(
                    "STEPS",
                    tr("Number of clearances"),
                    tr("They are evenly spaced, up to the greatest clearance."),
                    25,
                    2,
                )
            ),
            length(
                "MAX_CLEARANCE",
                tr("Greatest clearance to try"),
                tr(
                    "Left empty, the curve runs from the site of least reach to well past the "
                    "best-margin site, or as far as the rules permit. Metres in scripts."
                ),
            ),
            *parameters.aim(0),
            *rule_definitions(),
            sink(
                "SITES",
                tr("Trade-off sites"),
                POINTS,
                tr("The site of smallest reach for each clearance."),
                optional=False,
            ),
            *parameters.report(),
            parameters.lawful_land(),
        ]
