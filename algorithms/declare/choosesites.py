"""Declares the parameters, outputs and help of pushpull:choosesites."""

from __future__ import annotations

from ..text import tr
from . import parameters as P
from . import plans, rules, shared
from .declaration import Declaration
from .goals import MEAN
from .travel import TRAVEL_CHOICES


def _definitions() -> list[P.Definition | P.OutputValue]:
    return [
        shared.demand(P.TABLE),
        P.source(
            "SITES",
            tr("Candidate sites"),
            tr("A polygon stands for a point inside it."),
            P.POINTS,
            P.POLYGONS,
            P.TABLE,
        ),
        plans.count(),
        shared.goal(up_to=MEAN, default=MEAN),
        *shared.weights(),
        *rules.MAX_REACH.definitions(),
        _max_cost(),
        P.source(
            "ROADS",
            tr("Roads"),
            tr(
                "Trips run along these, from the site to the demand. They connect where they "
                "share a vertex, or where one ends on another."
            ),
            P.LINES,
            optional=True,
        ),
        P.choice(
            "TRAVEL",
            tr("Travel"),
            tr(
                "Driving, walking and cycling read OpenStreetMap's tags: who may use each road, "
                "which way and how fast. Times are in minutes."
            ),
            [choice.title for choice in TRAVEL_CHOICES],
            default=0,
        ),
        # The first of the advanced parameters, so that they stand right below the roads.
        *P.on_topic(tr("Roads"), _travel()),
        *P.on_topic(tr("Table"), _table()),
        *P.on_topic(tr("Rules"), _rules()),
        *plans.options(P.TABLE),
        shared.work_crs(),
        plans.facilities(
            tr(
                "The chosen sites with their attributes, what each serves, and its longest and "
                "mean trip."
            )
        ),
        *shared.report(),
        plans.assigned(),
        P.sink(
            "LINES",
            tr("Lines to the facilities"),
            P.LINES,
            tr("A straight line from each demand point to its facility."),
        ),
        P.sink(
            "ROUTES",
            tr("Routes"),
            P.LINES,
            tr("The roads that the plan uses, with the weight that travels along each stretch."),
        ),
        plans.curve(),
        *plans.values(),
        *P.values(
            MEAN=tr("Mean trip"), MEAN_BEFORE=tr("Mean trip with the existing facilities alone")
        ),
    ]


def _travel() -> list[P.Definition]:
    return [
        P.field(
            "DIRECTION_FIELD",
            tr("One-way field"),
            tr(
                "Yes, 1, F or FT for the way that a road is drawn; -1, T or TF for against it; and "
                "no, B or empty for both."
            ),
            of="ROADS",
        ),
        P.field(
            "SPEED_FIELD",
            tr("Speed field, in km/h"),
            tr("With a speed, trips are measured in minutes."),
            of="ROADS",
        ),
        P.number(
            "DEFAULT_SPEED",
            tr("Default speed, in km/h"),
            tr("For roads that have none of their own, and for the way from a point to its road."),
            default=None,
            least=0,
            unit="km/h",
        ),
    ]


def _max_cost() -> P.Definition:
    return P.number(
        "MAX_COST",
        tr("Maximum cost, in minutes or the table's unit"),
        tr("With a travel time or a table of costs, it takes the place of the maximum reach."),
        default=None,
        least=0,
    )


def _rules() -> list[P.Definition]:
    """Those on a candidate's place. The protected layers come right before their clearance."""
    on_land = rules.definitions(rules.ON_LAND)
    return [*on_land, *shared.protected(), *rules.MIN_CLEARANCE.definitions()]


def _table() -> list[P.Definition]:
    named = tr("The ids in the table are matched with those in the layer.")
    return [
        P.source(
            "COSTS",
            tr("Table of costs"),
            tr(
                "In place of roads: a row for each pair of demand and site, or a matrix with a "
                "column for each site. With it, the demand and the sites need no geometry."
            ),
            P.TABLE,
            optional=True,
        ),
        P.field("COSTS_DEMAND_FIELD", tr("Demand id in the table"), named, of="COSTS"),
        P.field(
            "COSTS_SITE_FIELD",
            tr("Site id in the table"),
            tr("For a matrix, leave this and the cost empty."),
            of="COSTS",
        ),
        P.field(
            "COSTS_FIELD", tr("Cost in the table"), tr("Such as minutes or metres."), of="COSTS"
        ),
        P.field("DEMAND_ID_FIELD", tr("Id of the demand"), named),
        P.field(
            "SITE_ID_FIELD",
            tr("Id of the sites"),
            tr("Existing facilities need a field of the same name."),
            of="SITES",
        ),
    ]


DECLARATION = Declaration(
    name="choosesites",
    title=tr("Choose among candidate sites"),
    question=tr("Which of the sites on offer, by road or travel time?"),
    summary=tr("Picks the best few of your sites, by straight line, road or travel time."),
    explanation=(
        tr(
            "Picks some of your candidates, such as rooftops or plots on offer, and gives each "
            "demand point its facility. Give their number, or clear it and give a maximum reach to "
            "get the fewest."
        ),
        tr(
            "Trips are straight lines unless you give <b>roads</b>. For an extract of "
            "OpenStreetMap, choose driving, walking or cycling under <b>travel</b>. Your own "
            "speeds, a table of costs, and rules such as setbacks are among the advanced "
            "parameters."
        ),
        tr(
            "<b>Least mean trip</b> suits a depot, <b>shortest reach</b> a fire station, and "
            "<b>most demand</b> a fixed budget. The log says when the choice is proved best, and "
            "otherwise how far off it can be. It needs the Python package SciPy."
        ),
    ),
    keeps_to_given_sites=True,
    definitions=_definitions,
)
