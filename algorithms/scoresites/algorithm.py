"""pushpull:scoresites"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import parameters
from ..base import Algorithm
from ..display.text import tr
from ..parameters import POINTS, sink, source


class ScoreSites(Algorithm):
    def name(self) -> str:
        return "scoresites"

    def displayName(self) -> str:
        return tr("Score proposed sites")

    def shortDescription(self) -> str:
        return tr("Ranks proposed sites against the best lawful site.")

    def shortHelpString(self) -> str:
        return parameters.paragraphs(
            tr("Measures and ranks sites that you already have in mind."),
            tr(
                "Each site keeps its attributes and gains its measures, its <i>loss</i> against "
                "the best lawful site anywhere, the rules that it <i>breaks</i>, and its "
                "<i>rank</i>, lawful sites first. The demand left out is that of the first. If a "
                "field name is taken, the new field gets a suffix such as _2."
            ),
        )

    def work(self) -> Callable[..., dict[str, Any]]:
        from .run import run

        return run

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.declare(
            *parameters.scene(),
            source("SITES", tr("Proposed sites"), POINTS, tr("The places to compare.")),
            *parameters.aim(4),
            *parameters.rules(),
            sink(
                "SCORED",
                tr("Scored sites"),
                POINTS,
                tr("The proposed sites, in their own CRS, with their attributes and scores."),
                optional=False,
            ),
            parameters.left_out(),
            parameters.lawful_land(),
        )
        self.addOutput(QgsProcessingOutputNumber("COVERED", tr("Covered (%)")))
