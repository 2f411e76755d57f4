"""pushpull:scoresites"""

from __future__ import annotations

from typing import Any

from .. import parameters
from ..base import Algorithm
from ..display.text import tr
from ..parameters import POINTS, sink, source

HELP = (
    "<p>Measures and ranks sites that you already have in mind.</p>"
    f"{parameters.TERMS}"
    "<p>Each site keeps its attributes and gains its reach, clearance and margin; its <i>loss</i> "
    "of margin against the best lawful site anywhere; whether it is <i>lawful</i>; its "
    "<i>rank</i>, lawful sites first; and the ids of its farthest demand point and nearest "
    "protected polygon. If a field name is taken, the new field gets a suffix such as _2.</p>"
    f"{parameters.UNITS}"
)


class ScoreSites(Algorithm):
    def name(self) -> str:
        return "scoresites"

    def displayName(self) -> str:
        return tr("Score proposed sites")

    def shortDescription(self) -> str:
        return tr("Ranks a shortlist of sites against the best lawful site.")

    def shortHelpString(self) -> str:
        return tr(HELP)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.declare(
            *parameters.scene(),
            source("SITES", "Proposed sites", POINTS, "The places to compare."),
            *parameters.rules(),
            sink(
                "SCORED",
                "Scored sites",
                POINTS,
                "The proposed sites, in their own CRS, with their attributes and scores.",
                optional=False,
            ),
        )
