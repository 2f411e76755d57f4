"""The run that all algorithms share: check the outputs, read, project, answer, write and load."""

from __future__ import annotations

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..solver import Cancelled
from .desktop.loading import Presentation
from .feedback import Feedback
from .plane.transforms import Transforms
from .study.question import Question
from .study.scene import read_scene
from .study.settings import Settings
from .writing.destinations import check_destinations, check_rows
from .writing.outputs import WRITING, write_all
from .writing.tables import plain

READ = 0.4  # of the progress bar


def run(
    settings: Settings,
    question: Question,
    context: QgsProcessingContext,
    log: QgsProcessingFeedback,
) -> dict[str, object]:
    feedback = Feedback(log)
    stage, requests = feedback.progress.stage, [*settings.requests, *question.requests()]
    sources = [source for several in settings.sources.values() for source in several]
    presentation = Presentation(
        settings.algorithm, settings.title, "\n".join(map(str, settings.record))
    )
    try:
        destinations = check_destinations(settings.outputs.values(), sources, feedback)
        with stage(0, READ):
            transforms = Transforms(context.transformContext(), feedback.progress)
            scene = read_scene(settings, requests, transforms, feedback)
        for destination in destinations.values():
            if destination.output.copies:
                check_rows(destination, scene.as_read[destination.output.copies])
        with stage(READ, WRITING):
            outcome = question.answer(scene, feedback)
            pages = {"REPORT": outcome.report()} if "REPORT" in destinations else {}
        tables = [table for table in outcome.tables if table.output in destinations]
        results = write_all(
            destinations, tables, pages, sources, presentation.style_of, context, feedback
        )
    except Cancelled:
        return {}
    for table in tables:
        presentation.load(results[table.output], table, settings.outputs[table.output], context)
    feedback.say(outcome.conclusion)
    log.setProgress(100)
    return results | {name: plain(value) for name, value in outcome.values.items()}
