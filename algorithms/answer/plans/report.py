"""The report of a plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ....solver import Plan
from ...colours import GREY
from ...declare.goals import CLEARANCE, MARGIN, MEAN, REACH, Goal
from ...declare.summary import MEAN_TRIP, Measure
from ...feedback import Feedback
from ...report import markup
from ...report.canvas import Mark
from ...report.chart import Chart, Dot
from ...report.map import Allocation, LineLayer, map_of_sites
from ...report.markup import Point
from ...report.page import Content
from ...text import Units, number, percent
from ..inputs.positions import places_of
from ..rules.rule import Compliance
from ..scene import Scene
from ..settings import Settings
from ..shared.landmarks import Landmarks
from ..shared.portions import NO_FACILITY
from ..shared.reporting import (
    backdrop_of,
    left_out_section,
    report_page,
    rules_section,
    terms_note,
)
from .result import PlanResult
from .wording import certainty, decision, service

MOST_PLACED = 4  # facilities that are placed by a landmark, which takes two lines each
MOST_LABELLED = 12  # dots of the chart, or sites by name


class OwnParts(NamedTuple):
    """What each algorithm adds to the report of a plan."""

    subject: str
    runner_up: str
    marks: Sequence[Mark] = ()
    lines: Sequence[LineLayer] = ()


def report_of(
    settings: Settings,
    scene: Scene,
    result: PlanResult,
    own: OwnParts,
    compliance: list[Compliance],
    feedback: Feedback,
) -> str:
    goal = settings.goal
    answer = decision(result, goal)
    plan = result.plan
    portions = result.portions
    plan_map = ""
    if result.can_be_mapped:
        shown = portions if result.all_facilities else portions[list(plan.stranded)]
        plan_map = map_of_sites(
            backdrop_of(settings, scene.layers),
            result.demand.layer,
            [*_marks(result), *own.marks],
            Allocation(shown.shape, shown.facility),
            own.lines,
        )
    if not result.all_facilities:
        content = Content(own.subject, answer, [], [plan_map])
        return report_page(content, settings, scene.drawing, feedback)

    landmarks = Landmarks(scene.parcels, result.demand, scene.protected, scene.positions)
    facilities = _facilities_table(result, landmarks, settings.titles)
    curve = _curve(plan, goal, result.trip_units, result.farthest)
    left_out = portions[portions.facility == NO_FACILITY]
    points = [
        Point("Why there", _why(result, settings)),
        Point("Whom it serves" if plan.before else "What it gains", service(result, goal)),
        Point("Runner-up", own.runner_up),
        Point("How sure", certainty(result, goal)),
    ]
    terms = "" if result.is_among_given_sites else terms_note(goal, result.has_clearance)
    if not result.trip_units.name:
        terms = markup.small("Trips are in the unit of the table of costs.")
    page_one = [plan_map, facilities.page_one, terms]
    appendix = [
        facilities.appendix,
        curve,
        rules_section(compliance),
        left_out_section(left_out, result.demand, result.trip_units),
    ]
    content = Content(own.subject, answer, points, page_one, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def _marks(result: PlanResult) -> list[Mark]:
    facilities = result.all_facilities
    sites = places_of(facilities)
    labels: list[object] = list(range(1, len(facilities) + 1))
    titles = [site.title for site in result.sites]
    each_has_its_own_name = len(set(titles) - {""}) == len(facilities)
    if result.is_among_given_sites and each_has_its_own_name and len(facilities) <= MOST_LABELLED:
        labels = list(titles)  # a number could be taken for a candidate's own id
    reaches = [site.r_plus or 0.0 for site in facilities] if result.has_straight_trips else []
    new = len(result.plan.facilities)
    return [
        Mark("New facility", sites[:new], labels=labels[:new], reaches=reaches[:new]),
        Mark("Existing facility", sites[new:], GREY, labels=labels[new:], reaches=reaches[new:]),
    ]


def _why(result: PlanResult, settings: Settings) -> str:
    """The aim, and the limits within which it was pursued."""
    goal = settings.goal
    aim = f"The aim was {goal.purpose}."
    if result.options.seeks_fewest:
        aim = f"The aim was to do with as few as possible, and then {goal.purpose}."
    if result.options.trip_limit is not None:
        aim += f" Nobody is served from over {result.trip_units.exact(result.options.trip_limit)}."
    is_confined = result.is_among_given_sites or any(rule.confines for rule in settings.rules)
    if goal is MARGIN and not is_confined:
        aim += " Only places among the demand and the protected land were considered."
    return aim


def _facilities_table(
    result: PlanResult, landmarks: Landmarks, titles: Mapping[str, str]
) -> markup.Split:
    """A row for each facility that has an entry in `sites`."""
    plan = result.plan
    positions = landmarks.positions
    facilities = result.all_facilities
    latlons = [""] * len(facilities)
    if result.has_site_places:
        latlons = positions.latlon_texts(places_of(facilities))
    rows = []
    for index, (site, name) in enumerate(zip(facilities, result.sites, strict=False)):
        existing = " (existing)" if index >= len(plan.facilities) else ""
        where = name.title
        if not where and result.can_be_mapped and len(facilities) <= MOST_PLACED:
            where = landmarks.place_of(site)
        # The hull is the one rule that is no parameter.
        held_by = [titles.get(keyword.upper(), "Edge of the data") for keyword in site.binding]
        rows.append(
            (
                f"{index + 1}{existing}",
                where,
                latlons[index],
                ", ".join(held_by),
                result.demand.weight_text(plan.served[index]),
                percent(site.covered),
                result.trip_units.length(site.mean),
                result.trip_units.length(site.r_plus),
                positions.units.length(site.r_minus),
            )
        )
    texts = "No.", "Site", "Latitude and longitude", "Limited by"
    served = f"Served ({result.demand.weight_name})"
    figures = served, "Share", "Mean trip", result.farthest.noun.capitalize(), "Clearance"
    ids = [name.id for name in result.sites[: len(rows)]]
    return markup.split_table("Facilities", texts + figures, rows, len(texts), ids)


def _curve(plan: Plan, goal: Goal, units: Units, farthest: Measure) -> str:
    """What each number of facilities achieves: a chart and a table."""
    if len(plan.curve) <= 1:
        return ""
    if goal is CLEARANCE:  # the curve has no clearances
        goal = REACH
    rows = [
        (
            point.count,
            units.length(point.r_plus),
            percent(point.covered),
            units.length(point.mean),
            units.squared(point.margin) if goal.pushes and point.margin is not None else "",
            "" if point.bound is None else goal.bound(point.bound, units),
        )
        for point in plan.curve
    ]
    heads = (
        "New facilities",
        farthest.noun.capitalize(),
        "Covered",
        "Mean trip",
        "Worst margin",
        "No plan beats",
    )
    note = markup.small("A margin is clearance² − reach².") if goal.pushes else ""
    chart = _curve_chart(plan, goal, units, farthest)
    return markup.section("What each further facility buys", chart, markup.table(heads, rows), note)


def _curve_chart(plan: Plan, goal: Goal, units: Units, farthest: Measure) -> str:
    """Charts the goal's measure with its bounds. The reach stands in for the margin, which tells a
    planner nothing, and where fewer facilities cannot keep the maximum reach and so have none."""
    has_all_values = all(getattr(point, goal.measure) is not None for point in plan.curve)
    charted = goal if has_all_values and goal is not MARGIN else REACH
    dots = []
    bounds = []
    for point in plan.curve:
        value = getattr(point, charted.measure)
        if value is not None:
            dots.append(Dot(point.count, value))
        if point.bound is not None and charted is goal:
            bounds.append(Dot(point.count, point.bound))

    title = _axis_title(charted, units, farthest)
    chart = Chart([*dots, *bounds], "New facilities", title, whole_x=True)
    chart.draw_line(dots)
    chart.draw_line(bounds, GREY, dashed=True)
    for dot in dots:
        label = percent(dot.y) if charted.counts_weight else number(units.rounded(dot.y))
        chart.draw_dot(dot, label if len(dots) <= MOST_LABELLED else "")
    note = markup.small("No plan beats the dashed line.") if len(bounds) > 1 else ""
    return chart.svg() + note


def _axis_title(goal: Goal, units: Units, farthest: Measure) -> str:
    if goal.counts_weight:
        return "Covered (%)"
    title = (MEAN_TRIP if goal is MEAN else farthest).noun.capitalize()
    return f"{title} ({units.name})" if units.name else title
