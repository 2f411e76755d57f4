"""The parts of the report that several algorithms have."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...declare.goals import MARGIN, Goal
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...plane.transforms import crs_name
from ...report import markup
from ...report.command import command_of
from ...report.map import Backdrop
from ...report.page import Content, Provenance, page
from ...text import Units, counted, number, percent
from ..inputs.features import Demand, Protected
from ..inputs.layers import Layers
from ..rules.rule import Compliance
from ..rules.rulebook import Rulebook
from ..settings import Settings
from .portions import Portions

MOST_LEFT_OUT = 15  # portions of the demand that are listed


def report_page(content: Content, settings: Settings, drawing: Drawing, feedback: Feedback) -> str:
    """The whole HTML page: an algorithm's content, the cautions so far, and the run's settings."""
    has_plane = any(source.has_geometry for source in settings.all_sources())
    measuring = drawing.plane.describe() if has_plane else ""
    if drawing.crs.isValid():
        measuring += f" X and Y are in {crs_name(drawing.crs)}."
    main_output = next(iter(settings.outputs))
    command = command_of(
        settings.algorithm.id, settings.record, settings.all_sources(), main_output
    )
    provenance = Provenance(settings.record, measuring, command)
    return page(settings.report_title, content, feedback.cautions, provenance)


def backdrop_of(settings: Settings, layers: Layers) -> Backdrop:
    return Backdrop(
        plane=layers.plane,
        units=layers.units,
        basemap=settings.basemap,
        rule_layers=Rulebook(settings.rules, layers).map_layers(),
        protected=Protected.among(layers).layers,
    )


def proof_paragraph(
    goal: Goal, units: Units, what: str, value: float | None, bound: float | None, proved: bool
) -> str:
    """Says in plain words how far `what` was found, such as "site", may be from the best.

    `value` and `bound` are in the goal's measure.
    """
    opening = f"The goal was “{goal.title}”."
    if proved:
        return markup.paragraph(
            f"{opening} This {what} is proved best: no other that keeps the rules does better."
        )
    unproved = f"{opening} This is the best {what} that was found. It is not proved best"
    if value is None or bound is None or not math.isfinite(bound):
        return markup.paragraph(f"{unproved}.")
    gap = abs(bound - value)
    if goal.counts_weight:
        gain = f"{number(math.ceil(10 * gap) / 10)} percentage points"
    elif goal is MARGIN:
        gain = f"{goal.bound(gap, units)} of margin"
    else:
        per_mille = math.ceil(1000 * gap / (abs(value) or 1))
        gain = f"{number(per_mille / 10)}%"
    return markup.paragraph(f"{unproved}, but no other can beat it by more than {gain}.")


def rules_section(compliance: Sequence[Compliance]) -> str:
    if not compliance:
        return markup.section("Rules", markup.paragraph("No rule was set."))
    heads = "Rule", "Feature", "Required", "Achieved"
    return markup.section("Rules", markup.table(heads, compliance, text_columns=2))


def left_out_section(left_out: Portions, demand: Demand, units: Units) -> str:
    """Counts the demand that is left out, and lists the heaviest. Trips are in the `units`."""
    title = "Who is left out"
    if not len(left_out):
        return markup.section(title, markup.paragraph("Nobody: all the demand is within reach."))
    total = demand.weights.sum()
    weight = left_out.weight.sum()
    if demand.layer.is_points:
        who = counted(len(left_out), "demand point")
    else:
        who = f"All or part of {counted(len(left_out), 'polygon')}"
    summary = markup.paragraph(
        f"{who}, with a weight of {number(weight)} out of {number(total)}. That leaves "
        f"{percent(100 - 100 * weight / total)} covered."
    )

    heaviest = left_out[np.lexsort((-left_out.distance, -left_out.weight))[:MOST_LEFT_OUT]]
    rows = zip(
        map(demand.layer.name_of, heaviest.index),
        map(number, heaviest.weight),
        map(units.length, heaviest.distance),
        strict=True,
    )
    parts = [summary, markup.table(["Demand", "Weight", "Distance"], rows)]
    if len(heaviest) < len(left_out):
        parts.append(markup.small(f"These are the {len(heaviest)} that weigh most."))
    return markup.section(title, *parts)
