"""The report of a plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ....solver import Plan
from ...colours import GREY
from ...declare.goals import CLEARANCE, COVERAGE, MARGIN, MEAN, REACH, Goal
from ...feedback import Feedback
from ...report import markup
from ...report.canvas import Mark
from ...report.chart import Chart, Dot
from ...report.map import Allocation, LineLayer, map_of_sites
from ...report.page import Content
from ...text import Units, number, percent
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..scene import Scene
from ..settings import Settings
from ..shared.portions import NO_FACILITY
from ..shared.reporting import (
    backdrop_of,
    left_out_section,
    proof_paragraph,
    report_page,
    rules_section,
)
from .log import Conclusion
from .result import PlanResult

SUBJECT = "Sites for several facilities"
CURVE_TITLE = "What each further facility buys"
AXIS_TITLES = {
    REACH: "Longest reach",
    COVERAGE: "Covered",
    MARGIN: "Worst margin",
    MEAN: "Mean trip",
}
MOST_LABELLED = 12  # dots of the chart


def report_of(
    settings: Settings,
    scene: Scene,
    result: PlanResult,
    conclusion: Conclusion,
    compliance: list[Compliance],
    feedback: Feedback,
    more_marks: Sequence[Mark] = (),
    lines: Sequence[LineLayer] = (),
) -> str:
    """The page. `more_marks` and `lines` are an algorithm's own additions to the map."""
    plan = result.plan
    portions = result.portions
    plan_map = ""
    if result.can_be_mapped:
        shown = portions if result.all_facilities else portions[list(plan.stranded)]
        plan_map = map_of_sites(
            backdrop_of(settings, scene.layers),
            result.demand.layer,
            [*_marks(result), *more_marks],
            Allocation(shown.shape, shown.facility),
            lines,
        )
    if not result.all_facilities:
        content = Content(SUBJECT, str(conclusion), [plan_map])
        return report_page(content, settings, scene.drawing, feedback)

    facilities = _facilities_table(result, scene.positions, settings.titles)
    curve = _curve(plan, settings.goal, result.trip_units)
    left_out = portions[portions.facility == NO_FACILITY]
    decision = [_proof(result, settings.goal), plan_map, facilities.page_one, curve.page_one]
    appendix = [
        facilities.appendix,
        curve.appendix,
        rules_section(compliance),
        left_out_section(left_out, result.demand, result.trip_units),
    ]
    content = Content(SUBJECT, conclusion.summary, decision, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def _marks(result: PlanResult) -> list[Mark]:
    facilities = result.all_facilities
    sites = places_of(facilities)
    numbers = range(1, len(facilities) + 1)
    reaches = [site.r_plus or 0.0 for site in facilities] if result.has_straight_trips else []
    new = len(result.plan.facilities)
    return [
        Mark("New facility", sites[:new], labels=numbers[:new], reaches=reaches[:new]),
        Mark("Existing facility", sites[new:], GREY, labels=numbers[new:], reaches=reaches[new:]),
    ]


def _proof(result: PlanResult, goal: Goal) -> str:
    plan = result.plan
    if plan.bound is None:
        return ""
    what = f"placing of {number(len(plan.facilities))}" if result.options.seeks_fewest else "plan"
    return proof_paragraph(
        goal, result.trip_units, what, result.value(goal), plan.bound, result.meets_bound(goal)
    )


def _facilities_table(
    result: PlanResult, positions: Positions, titles: Mapping[str, str]
) -> markup.Split:
    """A row for each facility that has a name in `site_names`."""
    plan = result.plan
    facilities = result.all_facilities
    latlons = [""] * len(facilities)
    if result.has_site_places:
        latlons = positions.latlon_texts(places_of(facilities))
    rows = []
    for index, (site, name) in enumerate(zip(facilities, result.site_names, strict=False)):
        existing = " (existing)" if index >= len(plan.facilities) else ""
        # The hull is no parameter, and keeps the solver's name.
        held_by = [titles.get(keyword.upper(), keyword) for keyword in site.binding]
        rows.append(
            (
                f"{index + 1}{existing}",
                name,
                latlons[index],
                ", ".join(held_by),
                number(plan.served[index]),
                percent(site.covered),
                result.trip_units.length(site.mean),
                result.trip_units.length(site.r_plus),
                positions.units.length(site.r_minus),
            )
        )
    texts = "No.", "Site", "Latitude and longitude", "Held by"
    figures = "Weight", "Share", "Mean trip", "Reach", "Clearance"
    return markup.split_table("Facilities", texts + figures, rows, text_columns=len(texts))


def _curve(plan: Plan, goal: Goal, units: Units) -> markup.Split:
    """What each number of facilities achieves: a chart for page one, and a table."""
    if len(plan.curve) <= 1:
        return markup.Split("", "")
    if goal is CLEARANCE:  # the curve has no clearances
        goal = REACH
    rows = [
        (
            point.count,
            units.length(point.r_plus),
            percent(point.covered),
            units.length(point.mean),
            units.area(point.margin) if goal.pushes and point.margin is not None else "",
            "" if point.bound is None else goal.bound(point.bound, units),
        )
        for point in plan.curve
    ]
    heads = (
        "New facilities",
        "Longest reach",
        "Covered",
        "Mean trip",
        "Worst margin",
        "No plan beats",
    )
    table = markup.section(CURVE_TITLE, markup.table(heads, rows))
    return markup.Split(_curve_chart(plan, goal, units), table)


def _curve_chart(plan: Plan, goal: Goal, units: Units) -> str:
    """Charts the goal's measure with its bounds. If fewer facilities cannot keep the maximum
    reach they have no such measure, and the reach is charted instead."""
    has_all_values = all(getattr(point, goal.measure) is not None for point in plan.curve)
    charted = goal if has_all_values else REACH
    dots = []
    bounds = []
    for point in plan.curve:
        value = getattr(point, charted.measure)
        if value is not None:
            dots.append(Dot(point.count, value))
        if point.bound is not None and charted is goal:
            bounds.append(Dot(point.count, point.bound))

    chart = Chart([*dots, *bounds], "New facilities", _axis_title(charted, units), whole_x=True)
    chart.draw_line(dots)
    chart.draw_line(bounds, GREY, dashed=True)
    for dot in dots:
        chart.draw_dot(dot, number(dot.y) if len(dots) <= MOST_LABELLED else "")
    note = markup.small("No plan beats the dashed line.") if len(bounds) > 1 else ""
    return markup.section(CURVE_TITLE, chart.svg(), note)


def _axis_title(goal: Goal, units: Units) -> str:
    unit = units.name
    if goal.counts_weight:
        unit = "%"
    elif goal.is_squared:
        unit += "²"
    return f"{AXIS_TITLES[goal]} ({unit})" if unit else AXIS_TITLES[goal]
