"""The report of a plan."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ...solver.geometry.arrays import Shapes
from ..colours import GREY
from ..report import page
from ..report.canvas import Mark
from ..report.chart import Chart
from ..report.map import map_of
from ..study.goals import CLEARANCE, REACH
from ..study.rules import Compliance
from ..study.scene import Scene, places_of
from ..text import number, percent
from .log import HEURISTIC, meets_bound, value_of
from .question import Sited

TITLE = "Sites for several facilities"
AXES = {
    "r_plus": "Longest reach",
    "covered": "Covered",
    "margin": "Worst margin",
    "mean": "Mean trip",
}


def report_of(
    scene: Scene,
    cautions: Collection[str],
    sited: Sited,
    conclusion: str,
    compliance: list[Compliance],
    others: Sequence[Mark] = (),
    lines: Sequence[tuple[Shapes, str, str]] = (),
) -> str:
    """`others` and `lines` are for the map."""
    plan, everyone, portions, units = sited.plan, sited.everyone, sited.portions, sited.units
    if not everyone:
        stranded = portions[list(plan.stranded)]
        return page.page(
            scene, cautions, TITLE, conclusion, [map_of(scene, others, stranded, lines)]
        )
    sites, numbers, new = places_of(everyone), range(1, len(everyone) + 1), len(plan.facilities)
    reaches = [f.r_plus or 0.0 for f in everyone if sited.is_straight]
    marks = [
        Mark("New facility", sites[:new], labels=numbers[:new], reaches=reaches[:new]),
        Mark("Existing facility", sites[new:], GREY, numbers[new:], reaches[new:]),
    ]
    rows = [
        (
            f"{k}{' (existing)' * (k > new)}",
            name,
            position,
            ", ".join(
                scene.settings.labels.get(rule.upper(), rule).split(" (")[0] for rule in f.binding
            ),
            number(weight),
            percent(f.covered),
            *map(units.length, (f.mean, f.r_plus)),
            scene.units.length(f.r_minus),
        )
        for k, f, name, weight, position in zip(
            numbers, everyone, sited.names, plan.served, scene.positions(sites), strict=False
        )
    ]
    heads = (
        "No.",
        "Site",
        "Latitude and longitude",
        "Held by",
        "Weight",
        "Share",
        "Mean trip",
        "Reach",
        "Clearance",
    )
    short, whole = page.short_table("Facilities", heads, rows, 4)
    goal, verdict = scene.settings.goal, ""
    conclusion = conclusion.partition(HEURISTIC)[0]  # the verdict says that in plainer words
    if plan.bound is not None:
        what = "plan" if sited.options.count else f"placing of {number(new)}"
        verdict = page.proof(
            goal, units, what, value_of(plan, goal), plan.bound, meets_bound(scene, sited)
        )
    chart, steps = _curve(scene, sited) if len(plan.curve) > 1 else ("", "")
    decision = [verdict, map_of(scene, [*marks, *others], portions, lines), short, chart]
    lost = page.left_out_section(scene, portions[portions.facility < 0], units)
    return page.page(
        scene,
        cautions,
        TITLE,
        conclusion,
        decision,
        [whole, steps, page.rules_section(compliance), lost],
    )


def _curve(scene: Scene, sited: Sited) -> tuple[str, str]:
    """The chart and the table. Where fewer cannot keep the maximum reach, the reach is charted."""
    curve, units = sited.plan.curve, sited.units
    goal = REACH if scene.settings.goal is CLEARANCE else scene.settings.goal
    shown = goal if all(getattr(point, goal.measure) is not None for point in curve) else REACH
    dots = [
        (point.count, value)
        for point in curve
        if (value := getattr(point, shown.measure)) is not None
    ]
    bounds = [
        (point.count, point.bound) for point in curve if point.bound is not None and shown is goal
    ]
    unit = "%" if shown.counts_weight else units.name + "²" * shown.pushes
    x, y = map(list, zip(*dots, *bounds, strict=True))
    chart = Chart(
        x, y, "New facilities", AXES[shown.measure] + f" ({unit})" * bool(unit), whole_x=True
    )
    chart.line(dots)
    chart.line(bounds, GREY, dashed=True)
    for dot in dots:
        chart.dot(dot, number(dot[1]) * (len(dots) <= 12))
    rows = [
        (
            p.count,
            units.length(p.r_plus),
            percent(p.covered),
            units.length(p.mean),
            "" if p.margin is None or not goal.pushes else units.area(p.margin),
            "" if p.bound is None else goal.amount(p.bound, units, outwards=True),
        )
        for p in curve
    ]
    heads = [
        "New facilities",
        "Longest reach",
        "Covered",
        "Mean trip",
        "Worst margin",
        "No plan beats",
    ]
    title, note = (
        "What each further facility buys",
        page.small("No plan beats the dashed line.") * (len(bounds) > 1),
    )
    return page.section(title, chart.finished(), note), page.section(title, page.table(heads, rows))
