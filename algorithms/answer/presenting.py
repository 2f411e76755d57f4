"""Hands a finished run to the desktop: its layers, what is remembered of it, and its message."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from qgis.core import QgsProcessingContext

from ..desktop.describing import abstract_of
from ..desktop.zooming import extent_of
from ..feedback import Feedback
from ..runs.announcing import Announcement
from ..runs.loading import Presentation
from ..runs.run import Report, Run, new_run
from .question import Outcome
from .settings import Settings


def present(
    settings: Settings,
    outcome: Outcome,
    addresses: Mapping[str, str],
    earlier: Run | None,
    context: QgsProcessingContext,
    feedback: Feedback,
) -> Announcement:
    """`addresses` are those of the outputs, which have been written."""
    asked = new_run(
        settings.algorithm.id, settings.record, settings.sources, list(settings.outputs)
    )
    report = Report.at(addresses["REPORT"]) if "REPORT" in addresses else Report()
    run = replace(asked, answer=outcome.conclusion, summary=outcome.summary, report=report)

    presentation = Presentation(run, earlier, abstract_of(settings.algorithm, settings.record))
    for table in outcome.tables:
        if output := settings.outputs.get(table.output):
            presentation.load(addresses[table.output], table, output, context)
    return Announcement(
        run=run,
        has_layers=presentation.has_layers,
        earlier=earlier,
        advice=settings.in_plain_words(feedback.advice),
        warnings=feedback.warning_count,
        extent=extent_of(outcome.tables),
    )
