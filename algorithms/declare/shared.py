"""The parameters and outputs that several algorithms have."""

from __future__ import annotations

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFileDestination,
)

from ..text import tr
from . import parameters as P
from .goals import GOALS, MARGIN, Goal
from .parameters import Definition


def demand(*more_kinds: QgsProcessing.SourceType) -> Definition:
    explanation = tr(
        "The places to serve: points such as homes, or polygons such as a town or its "
        "census tracts."
    )
    kinds = P.POINTS, P.POLYGONS, *more_kinds
    return P.source("DEMAND", tr("Demand points, or polygons"), explanation, *kinds)


def protected() -> list[Definition]:
    first = P.source(
        "PROTECTED",
        tr("Protected features"),
        tr(
            "Polygons, lines or points that push the site away, such as reserves. Invalid "
            "polygons are repaired and named in the log. Without any, the best site is that of "
            "shortest reach."
        ),
        P.ANY_GEOMETRY,
        optional=True,
    )
    more = P.layers(
        "ALSO_PROTECTED",
        tr("More protected layers"),
        tr("They push the site away and count in the clearance, as the protected features do."),
    )
    return [first, P.advanced(more)]


def goal(up_to: Goal, default: Goal = MARGIN, suggested: Goal | None = None) -> Definition:
    """A choice among the goals `up_to` that one. Scripts get the `default`, and the dialog opens
    with the `suggested` goal if there is one."""
    offered = GOALS[: GOALS.index(up_to) + 1]
    explanation = tr(
        "What makes a site best. Ties go to the shorter reach, then the greater clearance."
    )
    titles = [one.title for one in offered]
    definition = P.choice("GOAL", tr("Goal"), explanation, titles, GOALS.index(default))
    if suggested is not None:
        definition.setGuiDefaultValueOverride(GOALS.index(suggested))
    return definition


def weights() -> list[Definition]:
    """The demand's weights, and the share of them that must be covered."""
    field = P.field(
        "WEIGHT_FIELD",
        tr("Weight field"),
        tr(
            "A number for each demand feature, such as its population. Without it, a point counts "
            "1 and a polygon its area."
        ),
    )
    share = P.number(
        "COVER_PERCENT",
        tr("Share to cover (%)"),
        tr(
            "The reach is the least radius that holds this share of the weight. The site and "
            "who is left out are chosen together."
        ),
        default=100,
        least=0.01,
        most=100,
        unit="%",
    )
    return [field, share]


def work_crs() -> Definition:
    definition = QgsProcessingParameterCrs("WORK_CRS", tr("CRS to measure in"), optional=True)
    explanation = tr(
        "A projected CRS for all distances. Left empty, it is the demand layer's CRS if that is "
        "true to 0.5% over the data, and otherwise a projection centred on the data."
    )
    return P.advanced(P.explained(definition, explanation))


def circles() -> list[Definition]:
    return [
        P.sink(
            "COVER_CIRCLE",
            tr("Cover circle"),
            P.POLYGONS,
            tr("The circle of the reach round a facility. It holds all the demand that it serves."),
        ),
        P.sink(
            "CLEAR_CIRCLE",
            tr("Clear circle"),
            P.POLYGONS,
            tr("The circle of the clearance round a facility. It holds no protected feature."),
        ),
    ]


def lawful_land() -> Definition:
    return P.sink(
        "LAWFUL",
        tr("Lawful land"),
        P.POLYGONS,
        tr("The land that obeys every rule."),
        by_default=False,
    )


def left_out() -> Definition:
    return P.sink(
        "LEFT_OUT",
        tr("Demand left out"),
        P.ANY_GEOMETRY,
        tr("The points, or the parts of polygons, beyond the reach, with their attributes."),
        by_default=False,
    )


def report() -> list[Definition]:
    title = P.string(
        "TITLE", tr("Title"), tr("It names the report and the group of layers, such as “Siren”.")
    )
    page = QgsProcessingParameterFileDestination(
        "REPORT", tr("Report"), tr("HTML files (*.html)"), optional=True
    )
    explanation = tr(
        "The decision on one page, with a map, and an appendix. For any web browser and for "
        "printing."
    )
    return [P.advanced(title), P.explained(page, explanation)]
