"""The plugin's menu, and our entries in the menu of a run's group."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject
from qgis.gui import QgsLayerTreeView
from qgis.PyQt.QtCore import QEvent, QObject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QApplication, QMenu

from ..declare.declaration import Declaration
from ..desktop.example import fill_with_example
from ..desktop.layer_lists import hide_results_on_focus
from ..text import tr
from . import actions
from .adjusting import open_dialog
from .definitions import algorithm_of
from .groups import follow_move, holds_run, note_folder
from .messages import Action, remove_message

MENU = "Push-Pull Location"


class Menus:
    """Adds itself to the desktop when it is made, until it is removed."""

    def __init__(self, iface: Any, declarations: Sequence[Declaration]) -> None:
        self._iface = iface
        self._actions = [
            *map(_question_action, declarations),
            _separator(),
            _action(tr("Compare runs…"), actions.compare_runs),
            _action(tr("Open a kept run…"), actions.open_kept_run),
            _action(tr("Open the example project"), self._open_example),
        ]
        for action in self._actions:
            iface.addPluginToMenu(MENU, action)

        project = QgsProject.instance()
        view = iface.layerTreeView()
        self._connections: list[tuple[Any, Any]] = [
            (project.writeProject, lambda _document: note_folder(project)),
            (project.readProject, lambda _document: follow_move(project)),
            (QApplication.instance().focusChanged, hide_results_on_focus),
        ]
        self._watcher = None
        if hasattr(view, "contextMenuAboutToShow"):
            self._connections.append((view.contextMenuAboutToShow, partial(_extend_menu, view)))
        else:
            self._watcher = _MenuWatcher(view)
        for signal, slot in self._connections:
            signal.connect(slot)
        follow_move(project)  # the plugin may be switched on while a project is open

    def remove(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(MENU, action)
        for signal, slot in self._connections:
            signal.disconnect(slot)
        if self._watcher is not None:
            self._watcher.stop()
        remove_message(self._iface.messageBar())  # its buttons would call code that is gone

    def _open_example(self) -> None:
        if self._iface.newProject(True):  # which offers to save the one that is open
            fill_with_example(QgsProject.instance())
            self._iface.mapCanvas().zoomToFullExtent()


class _MenuWatcher(QObject):
    """Before 3.32, QGIS has no signal for the layer panel's menu. So this shows it for a run."""

    def __init__(self, view: QgsLayerTreeView) -> None:
        super().__init__()
        self._view = view
        self._watched = view, view.viewport()  # for the keyboard, and for the mouse
        for widget in self._watched:
            widget.installEventFilter(self)

    def stop(self) -> None:
        for widget in self._watched:
            widget.removeEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ContextMenu:
            return False
        view = self._view
        is_on_row = view.indexAt(view.viewport().mapFromGlobal(event.globalPos())).isValid()
        if event.reason() == event.Reason.Mouse and not is_on_row:
            return False
        if not holds_run(view.currentNode()):
            return False
        menu = view.menuProvider().createContextMenu()
        _extend_menu(view, menu)
        menu.exec(event.globalPos())
        menu.deleteLater()
        return True


def _extend_menu(view: QgsLayerTreeView, menu: QMenu) -> None:
    """Puts our entries at the top, if the menu is that of a run's group."""
    group: QgsLayerTreeGroup = view.currentNode()
    if not holds_run(group):
        return
    entries = [
        _action(tr("Adjust the run…"), partial(actions.adjust_group, group), menu),
        _action(tr("Compare runs…"), actions.compare_runs, menu),
        _action(tr("Keep the run…"), partial(actions.keep_group, group), menu),
        _action(tr("Open the report"), partial(actions.open_report_of_group, group), menu),
        _separator(menu),
    ]
    menu.insertActions(next(iter(menu.actions()), None), entries)


def _question_action(declaration: Declaration) -> QAction:
    """After a tab, a menu shows the text in a column of its own."""
    text = f"{declaration.question}\t{declaration.title}…"
    action = _action(text, partial(open_dialog, declaration.id))
    action.setIcon(QIcon(algorithm_of(declaration.id).svgIconPath()))
    return action


def _action(text: str, act: Action, parent: QObject | None = None) -> QAction:
    action = QAction(text, parent)
    action.triggered.connect(lambda _checked: act())
    return action


def _separator(parent: QObject | None = None) -> QAction:
    action = QAction(parent)
    action.setSeparator(True)
    return action
