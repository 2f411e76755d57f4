"""pushpull:tradeoff"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFileDestination

from .. import parameters
from ..base import Algorithm
from ..display.text import tr
from ..parameters import POINTS, explained, length, sink, whole

HELP = (
    "<p>Shows what more distance from the protected land costs. For each of a series of "
    "clearances it finds the lawful site with the smallest reach, and charts one against the "
    "other with the best-margin site marked.</p>"
    f"{parameters.TERMS}"
    "<p>Each site is the best there is for its clearance. Sites that repeat, or that another "
    "beats on both counts, are left out, so there may be fewer sites than steps.</p>"
    f"{parameters.UNITS}"
)


class Tradeoff(Algorithm):
    def name(self) -> str:
        return "tradeoff"

    def displayName(self) -> str:
        return tr("Trade off reach against clearance")

    def shortDescription(self) -> str:
        return tr("Charts the smallest reach that each clearance permits.")

    def shortHelpString(self) -> str:
        return tr(HELP)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        report = QgsProcessingParameterFileDestination(
            "REPORT", tr("Report"), tr("HTML files (*.html)"), optional=True
        )
        self.declare(
            *parameters.scene(),
            whole(
                "STEPS",
                "Number of clearances",
                "They are evenly spaced, up to the greatest clearance.",
                default=25,
                least=2,
            ),
            length(
                "MAX_CLEARANCE",
                "Greatest clearance to try",
                "Left empty, the curve runs from the site of least reach to well past the "
                "best-margin site, or as far as the rules permit. Metres in scripts.",
            ),
            *parameters.rules(),
            sink(
                "SITES",
                "Trade-off sites",
                POINTS,
                "The site of smallest reach for each clearance.",
                optional=False,
            ),
            explained(report, "One page with the chart and the table, for any web browser."),
        )
