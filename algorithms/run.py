"""The run that all algorithms share: check the outputs, read, project, answer, write and load."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRectangle,
    QgsReferencedRectangle,
)

from ..solver import Cancelled
from .desktop.announcing import Announcement
from .desktop.loading import Presentation
from .feedback import Feedback
from .plane.transforms import Transforms
from .study.question import Question
from .study.scene import read_scene
from .study.settings import Settings
from .writing.destinations import check_destinations, check_rows
from .writing.outputs import WRITING, write_all
from .writing.tables import OutputTable, plain

ZOOMED = "FACILITY", "LAND", "SITES", "SCORED", "COVER_CIRCLE", "LINES"
READ = 0.4  # of the progress bar


def run(
    settings: Settings,
    question: Question,
    context: QgsProcessingContext,
    log: QgsProcessingFeedback,
) -> tuple[dict[str, object], Announcement | None]:
    """The results and, if a dialog asked for them, what the desktop is to say."""
    feedback = Feedback(log)
    for rule in settings.rules:
        if pairs := rule.pairs():
            feedback.say(f"{rule.label}: {'; '.join(pairs)}.")
    stage, requests = feedback.progress.stage, [*settings.requests, *question.requests()]
    sources = [source for several in settings.sources.values() for source in several]
    presentation = Presentation(
        settings.algorithm, settings.title, "\n".join(map(str, settings.record))
    )
    try:
        destinations = check_destinations(
            settings.outputs.values(), sources, settings.edited, feedback
        )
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
        return {}, None
    for table in tables:
        presentation.load(results[table.output], table, settings.outputs[table.output], context)
    feedback.say(outcome.conclusion)
    log.setProgress(100)
    returned = results | {name: plain(value) for name, value in outcome.values.items()}
    if not any(o.details and o.details.destinationProject for o in settings.outputs.values()):
        return returned, None
    report = str(results["REPORT"]) if "REPORT" in results else None
    extent = _extent_of(outcome.tables)
    return returned, Announcement(
        outcome.conclusion, feedback.advice, feedback.warnings, extent, report
    )


def _extent_of(tables: list[OutputTable]) -> QgsReferencedRectangle | None:
    """Of the answer and what it serves. One point has no size, and keeps the map's scale."""
    shown = [table for table in tables if table.output in ZOOMED and table.geometries]
    boxes = [
        g.boundingBox() for t in shown if t.crs == shown[0].crs for g in t.geometries[:1000] if g
    ]
    if not boxes:
        return None
    x, y = [b.xMinimum() for b in boxes], [b.yMinimum() for b in boxes]
    box = QgsRectangle(
        min(x), min(y), max(b.xMaximum() for b in boxes), max(b.yMaximum() for b in boxes)
    )
    return QgsReferencedRectangle(box, shown[0].crs)
