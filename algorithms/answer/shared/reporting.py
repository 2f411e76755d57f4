"""The parts of the report that several algorithms have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...declare.goals import MARGIN, Goal
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...plane.transforms import crs_name
from ...report import markup
from ...report.command import command_of
from ...report.map import Backdrop
from ...report.page import Cautions, Content, Provenance, page
from ...text import Units, counted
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
    if feedback.advice:
        advice = markup.Point("What to do", settings.in_plain_words(feedback.advice))
        content = replace(content, points=[advice, *content.points])
    plain = [settings.in_plain_words(text) for text in feedback.cautions if text != feedback.advice]
    distinct = list(dict.fromkeys(plain))  # one layer in two roles gets the same words twice
    return page(settings.report_title, content, Cautions(distinct, feedback.cautions), provenance)


def backdrop_of(settings: Settings, layers: Layers) -> Backdrop:
    return Backdrop(
        plane=layers.plane,
        units=layers.units,
        basemap=settings.basemap,
        rule_layers=Rulebook(settings.rules, layers).map_layers(),
        protected=Protected.among(layers).layers,
    )


def terms_note(goal: Goal, has_clearance: bool) -> str:
    terms = "The reach is the distance from a site to the farthest demand that it serves"
    if has_clearance:
        terms += ", and the clearance is the distance to the nearest protected feature"
    if goal is MARGIN:
        terms += ". The best balance of the two has the largest clearance² − reach²"
    return markup.small(f"{terms}.")


def rules_section(compliance: Sequence[Compliance]) -> str:
    if not compliance:
        return markup.section("Rules", markup.paragraph("No rule was set."))
    heads = "Rule", "Feature", "Required", "Achieved"
    note = markup.small("Of several sites, each row has the one that is nearest to breaking it.")
    return markup.section("Rules", markup.table(heads, compliance, text_columns=2), note)


def left_out_section(left_out: Portions, demand: Demand, units: Units) -> str:
    """Counts the demand that is left out, and lists the heaviest. Trips are in the `units`."""
    title = "Who is left out"
    if not len(left_out):
        return markup.section(title, markup.paragraph("Nobody: all the demand is within reach."))
    covered = 100 - 100 * left_out.weight.sum() / demand.weights.sum()
    if demand.layer.is_points:
        who = counted(len(left_out), "demand point")
    else:
        who = f"All or part of {counted(len(left_out), 'polygon')}"
    summary = markup.paragraph(f"{who}. That leaves {demand.share_text(covered)} served.")

    heaviest = left_out[np.lexsort((-left_out.distance, -left_out.weight))[:MOST_LEFT_OUT]]
    rows = zip(
        map(demand.layer.name_of, heaviest.index),
        map(demand.weight_text, heaviest.weight),
        map(units.length, heaviest.distance),
        strict=True,
    )
    heads = "Demand", f"Left out ({demand.weight_name})", "To the nearest site"
    parts = [summary, markup.table(heads, rows)]
    if len(heaviest) < len(left_out):
        parts.append(markup.small(f"These are the {len(heaviest)} that count most."))
    return markup.section(title, *parts)
