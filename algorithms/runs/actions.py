"""What the menus and the message bar's buttons do: ask, act, and say how it went."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from qgis import utils
from qgis.core import QgsLayerTreeGroup, QgsProcessingUtils, QgsProject
from qgis.gui import QgsProcessingMultipleSelectionDialog
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

from ..dependency import install_problem
from ..text import tr
from .adjusting import adjust
from .groups import group_around, group_of, run_groups, run_of_group
from .messages import open_page, show_message
from .run import Run, RunError

MOST_LETTERS = 60  # of a file's suggested name
SUGGESTED_RUNS = 4  # to compare
CHOOSER_SIZE = 640, 320  # pixels, for long names


@contextmanager
def _telling_errors() -> Iterator[None]:
    try:
        yield
    except RunError as error:
        show_message(utils.iface.messageBar(), str(error), is_warning=True)


@_telling_errors()
def adjust_run(run: Run, earlier: Run | None) -> None:
    adjust(run, QgsProject.instance(), earlier)


@_telling_errors()
def adjust_group(group: QgsLayerTreeGroup) -> None:
    run = run_of_group(group)
    adjust_run(run, earlier=run)


@_telling_errors()
def open_report(run: Run) -> None:
    if not run.report.is_intact:
        raise RunError(
            tr("The report is gone, or has been replaced. Adjust the run for a new one.")
        )
    open_page(run.report.path)


@_telling_errors()
def open_report_of_group(group: QgsLayerTreeGroup) -> None:
    open_report(run_of_group(group))


@_telling_errors()
def compare_runs() -> None:
    """Asks which runs, and opens their page in the browser."""
    _require_shapely()
    from .comparison import comparison_page

    project = QgsProject.instance()
    groups = run_groups(project)[::-1]  # the oldest first
    if len(groups) < 2:
        raise RunError(tr("The project has fewer than two runs. Adjust one, and run it again."))
    chosen = _ask_for_runs(groups)
    if chosen is None:
        return
    names = [group.name() for group in chosen]
    page = comparison_page(names, list(map(run_of_group, chosen)), project)
    path = QgsProcessingUtils.generateTempFilename("comparison.html")
    Path(path).write_text(page, encoding="utf-8")
    open_page(path)
    show_message(
        utils.iface.messageBar(),
        tr("The comparison opens in your browser. Save or print it there."),
        {tr("Open the comparison"): partial(open_page, path)},
    )


@_telling_errors()
def keep_run(run: Run) -> None:
    group = group_of(run, QgsProject.instance())
    if group is None:
        raise RunError(tr("The group of this run is gone. Adjust it, run it again, and keep that."))
    keep_group(group)


@_telling_errors()
def keep_group(group: QgsLayerTreeGroup) -> None:
    _require_shapely()
    from .keeping import check_keepable, keep

    project = QgsProject.instance()
    check_keepable(group)
    chosen, _ = QFileDialog.getSaveFileName(
        utils.iface.mainWindow(),
        tr("Keep the run"),
        str(_suggested_file(group.name(), project)),
        "GeoPackage (*.gpkg)",
        options=QFileDialog.Option.DontConfirmOverwrite,  # as it will be refused
    )
    if not chosen:
        return
    path = Path(chosen if chosen.lower().endswith(".gpkg") else f"{chosen}.gpkg")
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        omissions = keep(group, path, project)
    finally:
        QApplication.restoreOverrideCursor()
    done = tr("The run is kept in {}. Save the project, so that it points there.").format(path)
    show_message(utils.iface.messageBar(), " ".join([done, *omissions]), is_warning=bool(omissions))


@_telling_errors()
def open_kept_run() -> None:
    _require_shapely()
    from .kept_file import open_kept

    project = QgsProject.instance()
    chosen, _ = QFileDialog.getOpenFileName(
        utils.iface.mainWindow(), tr("Open a kept run"), project.homePath(), "GeoPackage (*.gpkg)"
    )
    if chosen:
        open_kept(Path(chosen), project)


def _require_shapely() -> None:
    """The menus must load without it, so what needs it is imported only after this."""
    if problem := install_problem():
        raise RunError(problem)


def _ask_for_runs(groups: list[QgsLayerTreeGroup]) -> list[QgsLayerTreeGroup] | None:
    """The runs that are selected in the layer panel are ticked if they are several, and else the
    last few. None if the user cancels."""
    selected = [group_around(node) for node in utils.iface.layerTreeView().selectedNodes()]
    positions = list(range(len(groups)))
    ticked = [position for position in positions if any(groups[position] is x for x in selected)]
    if len(ticked) < 2:
        ticked = positions[-SUGGESTED_RUNS:]
    dialog = QgsProcessingMultipleSelectionDialog(positions, ticked, utils.iface.mainWindow())
    names = [group.name() for group in groups]
    dialog.setValueFormatter(lambda position: names[position])
    dialog.setWindowTitle(tr("Compare runs"))
    dialog.resize(*CHOOSER_SIZE)
    chosen = [groups[position] for position in dialog.selectedOptions()] if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def _suggested_file(name: str, project: QgsProject) -> Path:
    """A free name beside the project, made of what comes before the run's answer."""
    stem = "-".join(re.findall(r"\w+", name.rpartition(":")[0] or name))[:MOST_LETTERS] or "run"
    folder = Path(project.homePath() or Path.home())
    stems = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return folder / next(f"{free}.gpkg" for free in stems if not any(folder.glob(f"{free}.*")))
