"""The page that sets runs side by side: what differs, what came of it, and all their sites."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from string import ascii_uppercase

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProject

from ...solver import Progress
from ...solver.geometry.arrays import Places
from ..colours import BLUE, BROWN, GREEN, NAVY, ORANGE, PINK, PURPLE, RED
from ..declare.summary import MEASURES, Figure, Whereabouts
from ..plane import lonlat
from ..plane.plane import Plane
from ..plane.transforms import Transforms, wgs84
from ..reading.basemap import visible_layers
from ..report import markup
from ..report.canvas import Mark
from ..report.map import Backdrop, map_of_marks
from ..report.page import document
from ..text import NO_VALUE, Units, tr
from .differences import differences
from .run import Run, RunError

TITLE = tr("Runs compared")
SAME = tr("same")
COLOURS = RED, BLUE, GREEN, PURPLE, ORANGE, PINK, BROWN, NAVY  # one for each column that fits
LEAST_VIEW = 500  # metres round the sites, if no run knows the extent of its demand


def comparison_page(names: Sequence[str], runs: Sequence[Run], project: QgsProject) -> str:
    """The HTML document. Every difference is counted from the first run."""
    if not 2 <= len(runs) <= len(COLOURS):
        raise RunError(tr("Choose from 2 to {} runs to compare.").format(len(COLOURS)))
    letters = ascii_uppercase[: len(runs)]
    whereabouts = _whereabouts_on_one_map(letters, runs)
    plane = _plane_for(list(whereabouts.values()), project) if whereabouts else None
    sites = {}
    if plane is not None:
        sites = {letter: _on(plane, where.sites) for letter, where in whereabouts.items()}
    units = Units("map units" if plane is None or plane.centre is None else "m")

    figure_rows = _figure_rows(runs) + _distance_rows(letters, sites, units)
    without_figures = [x for x, run in zip(letters, runs, strict=True) if not run.summary.figures]
    without_sites = [letter for letter in letters if letter not in sites]
    parts = [
        markup.heading(TITLE),
        markup.small(date.today().isoformat()),
        markup.points(map(markup.Point, letters, names)),
        _settings_section(letters, runs),
        markup.section(tr("What came of it"), markup.table(["", *letters], figure_rows)),
        _note_on(without_figures, tr("No figures can be shown of {}.")),
    ]
    if plane is not None:
        frame = _on(plane, [place for where in whereabouts.values() for place in where.frame])
        backdrop = Backdrop(plane, units, visible_layers(project, ()), (), ())
        parts.append(_map(backdrop, dict(zip(letters, names, strict=True)), sites, frame))
    parts.append(_note_on(without_sites, tr("No sites can be shown of {}.")))
    answers = markup.points(map(markup.Point, letters, (run.answer for run in runs)))
    ending = markup.section(tr("The answers in full"), answers) if answers else ""
    return document(TITLE, f"<main>{''.join(parts)}</main>{ending}")


def _settings_section(letters: str, runs: Sequence[Run]) -> str:
    rows = [
        (difference.title, *(text or tr("not set") for text in difference.texts))
        for difference in differences(runs)
    ]
    content = markup.paragraph(
        tr("Nothing. If the figures do, the layers were changed in between.")
    )
    if rows:
        content = markup.table(["", *letters], rows, text_columns=len(runs) + 1)
    return markup.section(tr("What differs"), content)


def _figure_rows(runs: Sequence[Run]) -> list[Sequence[str]]:
    """A row for each measure and, unless all agree, one with the differences below it."""
    each = [{figure.measure: figure for figure in run.summary.figures} for run in runs]
    rows: list[Sequence[str]] = []
    for measure in MEASURES.values():
        figures = [of_run.get(measure) for of_run in each]
        if not any(figures):
            continue
        rows.append([measure.title, *(str(one or NO_VALUE) for one in figures)])
        changes = [_change(figure, figures[0]) for figure in figures[1:]]
        if set(changes) - {SAME, NO_VALUE}:
            rows.append([tr("… against A"), "", *changes])
    return rows


def _change(figure: Figure | None, first: Figure | None) -> str:
    """There is none between minutes and metres."""
    if figure is None or first is None:
        return NO_VALUE
    if figure.measure.kind in ("length", "area") and figure.units != first.units:
        return NO_VALUE
    change = figure.change_from(first)
    if change is None:
        return SAME
    signed = ("+" if change.is_more else "−") + change.amount
    return tr("{} points").format(signed) if figure.measure.kind == "share" else signed


def _distance_rows(letters: str, sites: Mapping[str, Places], units: Units) -> list[Sequence[str]]:
    """How far each run's site lies from the first run's, where each has just one."""
    single = {letter: places[0] for letter, places in sites.items() if len(places) == 1}
    if "A" not in single or len(single) < 2:
        return []
    distances = [
        units.length(round(abs(single[letter] - single["A"]), 2)) if letter in single else NO_VALUE
        for letter in letters[1:]
    ]
    return [[tr("Distance from the site of A"), "", *distances]]


def _note_on(letters: list[str], sentence: str) -> str:
    return markup.small(sentence.format(", ".join(letters))) if letters else ""


def _whereabouts_on_one_map(letters: str, runs: Sequence[Run]) -> dict[str, Whereabouts]:
    """Of the runs that have sites. Those without a CRS cannot share a map with the others."""
    each = zip(letters, (run.summary.whereabouts for run in runs), strict=True)
    placed = {letter: where for letter, where in each if where.sites}
    on_earth = {letter: where for letter, where in placed.items() if where.is_on_earth}
    return on_earth or placed


def _plane_for(whereabouts: Sequence[Whereabouts], project: QgsProject) -> Plane:
    transforms = Transforms(project.transformContext(), Progress(None))
    if not whereabouts[0].is_on_earth:
        no_crs = QgsCoordinateReferenceSystem()
        return Plane(transforms, no_crs, no_crs, centre=None)
    centre = lonlat.middle(np.concatenate([where.sites for where in whereabouts]))
    return Plane(transforms, wgs84(), wgs84(), centre).centred_on(centre)


def _on(plane: Plane, places: Sequence[complex]) -> Places:
    given = np.array(places, complex)
    moved = given if plane.centre is None else plane.from_lonlat(given)
    return moved[np.isfinite(moved)]


def _map(
    backdrop: Backdrop, names: Mapping[str, str], sites: Mapping[str, Places], frame: Places
) -> str:
    marks = [
        Mark(f"{letter}: {name}", sites[letter], colour, labels=[letter] * len(sites[letter]))
        for (letter, name), colour in zip(names.items(), COLOURS, strict=False)
        if letter in sites
    ]
    if not len(frame):
        frame = marks[0].places[0] + LEAST_VIEW * np.array([-1 - 1j, 1 + 1j])
    return map_of_marks(backdrop, marks, frame)
