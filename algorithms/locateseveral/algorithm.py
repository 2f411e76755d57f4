"""pushpull:locateseveral"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from .. import parameters
from ..base import Algorithm
from ..display.text import tr
from ..parameters import POINTS, advanced, sink, source, whole

HELP = (
    "<p>Divides the demand among several facilities so that the worst of them has a large "
    "margin. Each then stands at the best site for its own points.</p>"
    f"{parameters.TERMS}"
    "<p>Give the number of new facilities. Or clear it and give a maximum reach, to get as few "
    "as can be found that cover everyone, with the least number that could.</p>"
    "<p>The division is found by a <b>heuristic</b> search and may not be the best. The log gives "
    "a margin that no division can beat, and the gap to it. The same seed gives the same "
    "answer.</p>"
    "<p>Without allowed land, sites are confined to the convex hull of the demand and the "
    "protected land, as a share at the edge could otherwise run off for ever. The log says when "
    "the hull holds a site back.</p>"
    f"{parameters.UNITS}"
)


class LocateSeveral(Algorithm):
    def name(self) -> str:
        return "locateseveral"

    def displayName(self) -> str:
        return tr("Locate several facilities")

    def shortDescription(self) -> str:
        return tr("Divides the demand among several facilities and sites each of them.")

    def shortHelpString(self) -> str:
        return tr(HELP)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.declare(
            *parameters.scene(), *_facilities(), *parameters.rules(), *_search(), *_layers()
        )
        self.addOutput(QgsProcessingOutputString("STATUS", tr("Status")))
        for name, label in (
            ("MARGIN", "Margin of the worst facility"),
            ("UPPER_BOUND", "Margin that no division beats"),
            ("GAP", "Gap to that bound"),
            ("NEW_COUNT", "Number of new facilities"),
            ("LEAST_COUNT", "Lower bound on the number needed"),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, tr(label)))


def _facilities() -> list[Any]:
    count = whole(
        "COUNT",
        "Number of new facilities",
        "Existing ones do not count. Clear it to find the fewest within the maximum reach.",
        default=None,
        least=1,
    )
    count.setGuiDefaultValueOverride(2)
    existing = source(
        "EXISTING",
        "Existing facilities",
        POINTS,
        "They stay where they are, lawful or not, and serve the demand that suits them.",
        optional=True,
    )
    return [count, existing]


def _search() -> list[Any]:
    seed = whole("SEED", "Random seed", "Another seed tries other divisions.", 0, 0)
    effort = whole(
        "EFFORT", "Search effort", "Twice the effort searches about twice as long.", 10, 1
    )
    return [advanced(seed), advanced(effort)]


def _layers() -> list[Any]:
    return [
        sink(
            "FACILITY",
            "Facilities",
            POINTS,
            "The new and the existing facilities, numbered, with reach, clearance and margin.",
            optional=False,
        ),
        *parameters.circles(),
        sink(
            "ASSIGNED",
            "Assigned demand",
            POINTS,
            "The demand points with their attributes, their facility and their distance to it.",
        ),
    ]
