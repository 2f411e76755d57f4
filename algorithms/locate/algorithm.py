"""pushpull:locate"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
)

from .. import parameters
from ..base import Algorithm
from ..display.text import tr
from ..parameters import LINES, POINTS, POLYGONS, advanced, explained, sink, whole

HELP = (
    "<p>Finds the best site for one facility, such as a siren, mast or depot: near all the demand "
    "points and far from all the protected polygons. Choose the two layers and press Run.</p>"
    f"{parameters.TERMS}"
    "<p>The site has the largest margin there is, and <i>gap</i> says how much any site could "
    "be better. The status is one of:</p><ul>"
    "<li><b>separated</b>: one circle holds all the demand and no protected land.</li>"
    "<li><b>overlapping</b>: no circle does; this site comes closest.</li>"
    "<li><b>unbounded</b>: the protected land is all to one side, so farther away is always "
    "better. Give allowed land or a maximum reach.</li>"
    "<li><b>no_site</b>: no place obeys the rules. The log says which to relax.</li></ul>"
    "<p>With a group field, each group gets its own facility, and the single values for models "
    "describe the group that fares worst.</p>"
    f"{parameters.UNITS}"
)


class Locate(Algorithm):
    def name(self) -> str:
        return "locate"

    def displayName(self) -> str:
        return tr("Locate a facility")

    def shortDescription(self) -> str:
        return tr("Finds the best site near all demand points and far from all protected land.")

    def shortHelpString(self) -> str:
        return tr(HELP)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.declare(*parameters.scene(), *parameters.rules(), *_options(), *_layers())
        self.addOutput(QgsProcessingOutputString("STATUS", tr("Status")))
        for name, label in (
            ("X", "X of the facility"),
            ("Y", "Y of the facility"),
            ("R_PLUS", "Reach"),
            ("R_MINUS", "Clearance"),
            ("MARGIN", "Margin"),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, tr(label)))


def _options() -> list[Any]:
    group = QgsProcessingParameterField(
        "GROUP_FIELD", tr("One facility for each value of"), None, "DEMAND", optional=True
    )
    tolerance = QgsProcessingParameterNumber(
        "TOLERANCE", tr("Zone tolerance (%)"), QgsProcessingParameterNumber.Type.Double, 5, False, 0
    )
    tolerance.setMetadata({"widget_wrapper": {"decimals": 2}})
    most = whole(
        "MAX_CANDIDATES",
        "Most candidates to list",
        "Only the best so many are written, for each group. The facility does not depend on it.",
        default=10_000,
        least=1,
    )
    return [
        explained(
            group, "A demand field, such as a district name. Each value is solved by itself."
        ),
        advanced(
            explained(
                tolerance,
                "How much margin a site in the zone may give up, as a percentage of the best "
                "site's reach squared plus its clearance squared.",
            )
        ),
        advanced(most),
    ]


def _layers() -> list[Any]:
    return [
        sink(
            "FACILITY",
            "Facility",
            POINTS,
            "The best site, with its status, reach (r_plus), clearance (r_minus), margin and gap.",
            optional=False,
        ),
        *parameters.circles(),
        sink(
            "CANDIDATES",
            "Candidates",
            POINTS,
            "Sites that are pinned by several demand points or protected edges at once, ranked "
            "by margin. Rank 1 is the facility.",
        ),
        sink(
            "CONTACTS",
            "Contacts",
            LINES,
            "Lines to the demand points and protected land that pin the facility; the weight "
            "says how hard. If the margin is unbounded, the two lines that separate the layers.",
        ),
        sink(
            "ZONE",
            "Zone of near-best sites",
            POLYGONS,
            "All lawful sites whose margin is within the zone tolerance of the best.",
            on=False,
        ),
        sink(
            "PIECES",
            "Convex pieces",
            POLYGONS,
            "The protected land cut into convex pieces that do not overlap.",
            on=False,
        ),
    ]
