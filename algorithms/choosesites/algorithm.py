"""Declares the parameters, outputs and help of pushpull:choosesites."""

from __future__ import annotations

from ..base import Algorithm
from ..plans import parameters as plans
from ..study import parameters
from ..study.parameters import LINES, POINTS, POLYGONS, TABLE, advanced, decimal, field, source
from ..study.rules import MaxReach, rule_definitions
from ..text import tr


class ChooseSites(Algorithm):
    title = tr("Choose among candidate sites")
    summary = tr("Picks the best few of your sites, by straight line, road or travel time.")
    explanation = (
        tr(
            "Picks some of your candidates, such as rooftops or plots on offer, and gives each "
            "demand point its facility. Give their number, or clear it and give a maximum reach to "
            "get the fewest."
        ),
        tr(
            "Trips are straight lines unless you give <b>roads</b>. With a speed they are minutes. "
            "The speed, a table of costs, and rules such as setbacks are among the advanced "
            "parameters."
        ),
        tr(
            "<b>Least mean distance</b> suits a depot, <b>shortest reach</b> a fire station, and "
            "<b>most demand</b> a fixed budget. The log says when the choice is proved best, and "
            "otherwise how far off it can be. It needs the Python package SciPy."
        ),
    )
    keeps_to_given_sites = True

    def declarations(self) -> list[parameters.Definition | parameters.OutputValue]:
        demand, *protected = parameters.scene()
        return [
            demand,
            source(
                "SITES",
                tr("Candidate sites"),
                tr("A polygon stands for a point inside it."),
                POINTS,
                POLYGONS,
            ),
            plans.count(),
            *parameters.aim(5, default=4),
            source(
                "ROADS",
                tr("Roads"),
                tr(
                    "Trips run along these, from the site to the demand. They connect where they "
                    "share a vertex."
                ),
                LINES,
                optional=True,
            ),
            *map(advanced, [*_travel(), *_table(), *protected]),
            *rule_definitions([MaxReach]),
            *plans.options(),
            plans.facilities(
                tr(
                    "The chosen sites with their attributes, what each serves, and its longest and "
                    "mean trip."
                )
            ),
            *parameters.report(),
            plans.assigned(),
            parameters.sink(
                "LINES",
                tr("Lines to the facilities"),
                LINES,
                tr("A straight line from each demand point to its facility."),
            ),
            plans.curve(),
            *plans.values(),
            *parameters.values(MEAN=tr("Mean trip")),
        ]


def _travel() -> list[parameters.Definition]:
    return [
        field(
            "DIRECTION_FIELD",
            tr("One-way field"),
            tr(
                "As in OpenStreetMap: yes or 1 for the way that a road is drawn, -1 for against "
                "it, and no or empty for both."
            ),
            "ROADS",
        ),
        field(
            "SPEED_FIELD",
            tr("Speed field, in km/h"),
            tr("With a speed, trips are measured in minutes."),
            "ROADS",
        ),
        decimal(
            "DEFAULT_SPEED",
            tr("Default speed, in km/h"),
            tr("For roads that have none of their own, and for the way from a point to its road."),
            None,
            0,
        ),
        decimal(
            "MAX_COST",
            tr("Maximum cost, in minutes or the table's unit"),
            tr("With a speed or a table of costs, it takes the place of the maximum reach."),
            None,
            0,
        ),
    ]


def _table() -> list[parameters.Definition]:
    named = tr("The ids in the table are matched with those in the layer.")
    return [
        source(
            "COSTS",
            tr("Table of costs"),
            tr(
                "In place of roads: a row for each pair of demand and site. A missing pair is "
                "unreachable."
            ),
            TABLE,
            optional=True,
        ),
        field("COSTS_DEMAND_FIELD", tr("Demand id in the table"), named, "COSTS"),
        field("COSTS_SITE_FIELD", tr("Site id in the table"), named, "COSTS"),
        field("COSTS_FIELD", tr("Cost in the table"), tr("Such as minutes or metres."), "COSTS"),
        field("DEMAND_ID_FIELD", tr("Id of the demand"), named),
        field(
            "SITE_ID_FIELD",
            tr("Id of the sites"),
            tr("Existing facilities need a field of the same name."),
            "SITES",
        ),
    ]
