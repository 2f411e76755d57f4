"""Declares the parameters, outputs and help of pushpull:locate."""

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
        shared.goal(up_to=CLEARANCE),
        *shared.weights(),
        *rules.definitions(),
        shared.work_crs(),
        *map(P.advanced, _options()),
        *_outputs(),
        *P.values(
            STATUS=tr("Status"),
            X=tr("X of the facility"),
            Y=tr("Y of the facility"),
            R_PLUS=tr("Reach"),
            R_MINUS=tr("Clearance"),
            MARGIN=tr("Margin"),
            COVERED=tr("Covered (%)"),
        ),
    ]


def _options() -> list[P.Definition]:
    return [
        P.field(
            "GROUP_FIELD",
            tr("One facility for each value of"),
            tr(
                "A demand field, such as a district name. Each value is solved by itself, and "
                "the single values for models describe the group that fares worst."
            ),
        ),
        P.number(
            "TOLERANCE",
            tr("Zone tolerance (%)"),
            tr(
                "By how much a site in the zone may fall short of the best, in the goal's "
                "measure. For the margin it is a share of the reach squared plus the clearance "
                "squared."
            ),
            default=5,
            least=0,
            unit="%",
        ),
        P.integer(
            "MAX_CANDIDATES",
            tr("Most candidates to list"),
            tr(
                "Only the best so many are written, for each group. The facility does not depend "
                "on it."
            ),
            default=10_000,
            least=1,
        ),
        P.integer(
            "SHORTLIST_SIZE",
            tr("Parcels on the shortlist"),
            tr("How many allowed features the shortlist holds."),
            default=5,
            least=1,
        ),
        P.distance(
            "SHORTLIST_SPACING",
            tr("Spacing of the shortlist"),
            tr("Each entry keeps this far from the better ones. Metres in scripts."),
            default=0,
        ),
    ]


def _outputs() -> list[P.Definition]:
    return [
        P.sink(
            "FACILITY",
            tr("Facility"),
            P.POINTS,
            tr("The best site, with its reach, clearance and margin."),
            optional=False,
        ),
        *shared.report(),
        *shared.circles(),
        P.sink(
            "CANDIDATES",
            tr("Candidates"),
            P.POINTS,
            tr(
                "Sites that are pinned by several demand points or protected edges at once, "
                "ranked by margin. Rank 1 is the facility."
            ),
        ),
        P.sink(
            "CONTACTS",
            tr("Contacts"),
            P.LINES,
            tr(
                "Lines to the features that pin the facility; the weight says how hard. If the "
                "margin is unbounded, the two lines that separate the layers."
            ),
        ),
        P.sink(
            "SHORTLIST",
            tr("Shortlist"),
            P.POINTS,
            tr(
                "The best site in each of the best allowed features, with the feature's attributes."
            ),
            by_default=False,
        ),
        shared.left_out(),
        shared.lawful_land(),
        P.sink(
            "ZONE",
            tr("Zone of near-best sites"),
            P.POLYGONS,
            tr("All lawful sites that are within the zone tolerance of the best."),
            by_default=False,
        ),
        P.sink(
            "PIECES",
            tr("Convex pieces"),
            P.POLYGONS,
            tr("The protected polygons cut into convex pieces that do not overlap."),
            by_default=False,
        ),
    ]


DECLARATION = Declaration(
    name="locate",
    title=tr("Locate a facility"),
    question=tr("Where is the best site for one facility?"),
    summary=tr("Finds the best site near the demand and far from protected features."),
    explanation=(
        tr(
            "Finds the best site for one facility, such as a siren, mast or depot. Choose "
            "the demand and what to protect, and press Run; all else is optional. Further rules, "
            "such as a slope or a road nearby, are among the advanced parameters."
        ),
        tr(
            "<b>Best margin</b> suits a siren, which should be heard by all and spare the "
            "reserves. <b>Shortest reach</b> suits a depot, <b>most demand</b> a mast of "
            "fixed range, and <b>greatest clearance</b> a landfill."
        ),
        tr(
            "No lawful site is better than the one found. If farther away is always better, "
            "the status is <b>unbounded</b>: give allowed land or a maximum reach. If no "
            "place obeys the rules it is <b>no_site</b>, and the log says which to relax."
        ),
    ),
    definitions=_definitions,
)
