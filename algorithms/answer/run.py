"""The run that all algorithms share: check the outputs, read, project, answer, write and load."""

from __future__ import annotations

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ...solver import Cancelled
from ..desktop.announcing import Announcement
from ..desktop.loading import Presentation
from ..desktop.zooming import extent_of
from ..feedback import Feedback
from ..plane.transforms import Transforms
from ..writing.checking import check_destinations, check_rows
from ..writing.outputs import WRITING, write_all
from ..writing.tables import plain
from .question import Outcome, Question
from .scene import read_scene
from .settings import Settings

READ = 0.4  # of the progress bar


def run(
    settings: Settings,
    question: Question,
    context: QgsProcessingContext,
    log: QgsProcessingFeedback,
) -> tuple[dict[str, object], Announcement | None]:
    """Returns Processing's results and, if layers are to be loaded, the message bar's text."""
    feedback = Feedback(log)
    for rule in settings.rules:
        if entries := rule.describe_entries():
            feedback.say(f"{rule.label}: {'; '.join(entries)}.")
    record = "\n".join(map(str, settings.record))
    presentation = Presentation(settings.algorithm.id, settings.algorithm.title, record)
    try:
        outcome, addresses = _answer_and_write(settings, question, presentation, context, feedback)
    except Cancelled:
        return {}, None

    for table in outcome.tables:
        if output := settings.outputs.get(table.output):
            presentation.load(addresses[table.output], table, output, context)
    feedback.say(outcome.conclusion)
    log.setProgress(100)
    results = addresses | {name: plain(value) for name, value in outcome.values.items()}
    if not any(output.project for output in settings.outputs.values()):
        return results, None
    return results, Announcement(
        conclusion=outcome.conclusion,
        advice=settings.in_plain_words(feedback.advice),
        warnings=feedback.warning_count,
        extent=extent_of(outcome.tables),
        report=addresses.get("REPORT"),
    )


def _answer_and_write(
    settings: Settings,
    question: Question,
    presentation: Presentation,
    context: QgsProcessingContext,
    feedback: Feedback,
) -> tuple[Outcome, dict[str, str]]:
    """The steps that can be cancelled. Returns the outcome, and the address of each output."""
    inputs = settings.all_sources()
    destinations = check_destinations(settings.outputs.values(), inputs, settings.edited, feedback)

    with feedback.progress.stage(0, READ):
        requests = [*settings.requests, *question.requests()]
        transforms = Transforms(context.transformContext(), feedback.progress)
        scene = read_scene(settings, requests, transforms, feedback)
    for destination in destinations.values():
        if copied := destination.output.copies:
            check_rows(destination, scene.layers.as_read[copied])

    with feedback.progress.stage(READ, WRITING):
        outcome = question.answer(settings, scene, feedback)
        pages = {"REPORT": outcome.make_report()} if "REPORT" in destinations else {}

    tables = [table for table in outcome.tables if table.output in destinations]
    style_of = presentation.style_of
    return outcome, write_all(destinations, tables, pages, inputs, style_of, context, feedback)
