"""Declares the parameters, outputs and help of pushpull:findland."""

from __future__ import annotations

from ..base import Algorithm
from ..study import parameters
from ..study.rules import Allowed, Avoid, MinArea, Near, Rasters
from ..text import tr


class FindLand(Algorithm):
    title = tr("Find suitable land")
    summary = tr("Finds the patches of land that obey every rule.")
    explanation = (
        tr(
            "Finds the land that keeps away from some layers, lies near others and has fit values "
            "in some rasters, such as slope or land cover. It needs no demand."
        ),
        tr(
            "Each connected patch is one polygon, largest first. Use the result as the allowed "
            "land of the other algorithms. The report shows what each rule takes away."
        ),
    )

    def declarations(self) -> list[parameters.Definition | parameters.OutputValue]:
        return [
            *(d for kind in (Allowed, Avoid, Near, Rasters, MinArea) for d in kind.definitions()),
            parameters.decimal(
                "MIN_SHARE",
                tr("Lawful share of a parcel (%)"),
                tr(
                    "Only allowed features of which so much is lawful count. 100 asks for whole "
                    "parcels."
                ),
                0,
                0,
                100,
            ),
            parameters.work_crs(),
            parameters.sink(
                "LAND",
                tr("Suitable land"),
                parameters.POLYGONS,
                tr(
                    "One polygon for each patch, with its rank, its area and its parcel's "
                    "attributes."
                ),
                optional=False,
            ),
            *parameters.report(),
            *parameters.values(COUNT=tr("Number of patches"), AREA=tr("Area")),
        ]
