"""The run that all algorithms share: check the outputs, read, project, answer, write and load."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ...solver import Cancelled
from ..desktop.describing import abstract_of, stored_style
from ..feedback import Feedback
from ..plane.transforms import Transforms
from ..writing.checking import check_destinations, check_rows
from ..writing.outputs import WRITING, write_all
from ..writing.tables import plain
from .question import Outcome, Question
from .scene import read_scene
from .settings import Settings

if TYPE_CHECKING:
    from ..runs.announcing import Announcement
    from ..runs.run import Run

READ = 0.4  # of the progress bar


def run(
    settings: Settings,
    question: Question,
    earlier: Run | None,
    context: QgsProcessingContext,
    log: QgsProcessingFeedback,
) -> tuple[dict[str, object], Announcement | None]:
    """Returns Processing's results and, if layers are to be loaded, the message bar's text.

    `earlier` is the run that this one was adjusted from.
    """
    feedback = Feedback(log)
    for rule in settings.rules:
        if entries := rule.describe_entries():
            feedback.say(f"{rule.label}: {'; '.join(entries)}.")
    try:
        outcome, addresses = _answer_and_write(settings, question, context, feedback)
    except Cancelled:
        return {}, None

    feedback.say(outcome.conclusion)
    log.setProgress(100)
    results = addresses | {name: plain(value) for name, value in outcome.values.items()}
    if not settings.loads_layers:
        return results, None
    from .presenting import present  # only now, as a run without a project needs none of it

    return results, present(settings, outcome, addresses, earlier, context, feedback)


def _answer_and_write(
    settings: Settings,
    question: Question,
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
    style_of = partial(stored_style, abstract=abstract_of(settings.algorithm, settings.record))
    return outcome, write_all(destinations, tables, pages, inputs, style_of, context, feedback)
