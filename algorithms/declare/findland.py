"""Declares the parameters, outputs and help of pushpull:findland."""

from __future__ import annotations

from ..text import tr
from . import parameters as P
from . import rules, shared
from .declaration import Declaration


def _definitions() -> list[P.Definition | P.OutputValue]:
    return [
        *rules.definitions(rules.ON_LAND, in_front=rules.ON_LAND),
        P.number(
            "MIN_SHARE",
            tr("Lawful share of a parcel (%)"),
            tr(
                "Only allowed features of which so much is lawful count. 100 asks for whole "
                "parcels."
            ),
            default=0,
            least=0,
            most=100,
            unit="%",
        ),
        shared.work_crs(),
        P.sink(
            "LAND",
            tr("Suitable land"),
            P.POLYGONS,
            tr("One polygon for each patch, with its rank, its area and its parcel's attributes."),
            optional=False,
        ),
        *shared.report(),
        *P.values(COUNT=tr("Number of patches"), AREA=tr("Area")),
    ]


DECLARATION = Declaration(
    name="findland",
    title=tr("Find suitable land"),
    question=tr("Which land qualifies?"),
    summary=tr("Finds the patches of land that obey every rule."),
    explanation=(
        tr(
            "Finds the land that keeps away from some layers, lies near others and has fit values "
            "in some rasters, such as slope or land cover. It needs no demand."
        ),
        tr(
            "Each connected patch is one polygon, largest first. Use the result as the allowed "
            "land of the other algorithms. The report shows what each rule takes away."
        ),
    ),
    definitions=_definitions,
)
