"""Declares the parameters, outputs and help of pushpull:scoresites."""

from __future__ import annotations

from ..base import Algorithm
from ..study import parameters
from ..study.parameters import POINTS, sink, source
from ..study.rules import rule_definitions
from ..text import tr


class ScoreSites(Algorithm):
    title = tr("Score proposed sites")
    summary = tr("Ranks proposed sites against the best lawful site.")
    explanation = (
        tr("Measures and ranks sites that you already have in mind."),
        tr(
            "Each site keeps its attributes and gains its measures, its <i>loss</i> against "
            "the best lawful site anywhere, the rules that it <i>breaks</i>, and its "
            "<i>rank</i>, lawful sites first. The demand left out is that of the first. If a "
            "field name is taken, the new field gets a suffix such as _2."
        ),
    )

    def declarations(self) -> list[parameters.Definition | parameters.OutputValue]:
        return [
            *parameters.scene(),
            source("SITES", tr("Proposed sites"), tr("The places to compare."), POINTS),
            *parameters.aim(4),
            *rule_definitions(),
            sink(
                "SCORED",
                tr("Scored sites"),
                POINTS,
                tr("The proposed sites, in their own CRS, with their attributes and scores."),
                optional=False,
            ),
            *parameters.report(),
            parameters.left_out(),
            parameters.lawful_land(),
            *parameters.values(COVERED=tr("Covered (%)")),
        ]
