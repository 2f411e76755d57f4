"""Adds the Processing provider, its translation and a menu to QGIS, and takes them away again."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator
from qgis.PyQt.QtWidgets import QAction

MENU = "Push-Pull Location"


class PushPullPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: object = None
        self._action: QAction | None = None
        self._translator = QTranslator()

    def initProcessing(self) -> None:
        if self._provider is not None:
            return
        folder = str(Path(__file__).parent / "i18n")
        language = QgsApplication.instance().translation() or QgsApplication.locale()
        if self._translator.load(QLocale(language), "pushpull", "_", folder):
            QCoreApplication.installTranslator(self._translator)
        # Only now, as modules translate their texts when they are imported.
        from .algorithms.provider import Provider

        provider = Provider()
        if QgsApplication.processingRegistry().addProvider(provider):
            self._provider = provider

    def initGui(self) -> None:
        self.initProcessing()
        from .algorithms.text import tr

        if self._iface:
            action = QAction(tr("Open the example project"))
            action.triggered.connect(self._open_example)
            self._iface.addPluginToMenu(MENU, action)
            self._action = action
            from .algorithms.desktop.layer_lists import hide_results_on_focus

            QgsApplication.instance().focusChanged.connect(hide_results_on_focus)

    def _open_example(self) -> None:
        from .algorithms.desktop.example import fill_with_example

        if self._iface.newProject(True):  # which offers to save the one that is open
            fill_with_example(QgsProject.instance())
            self._iface.mapCanvas().zoomToFullExtent()

    def unload(self) -> None:
        if self._action is not None:
            self._iface.removePluginMenu(MENU, self._action)
            self._action = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("pushpull")
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)
        if loading := sys.modules.get(f"{__package__}.algorithms.desktop.loading"):
            loading.forget_pending()
        # QGIS forgets only what import statements named; the rest would outlive an upgrade.
        for name in [name for name in sys.modules if name.startswith(f"{__package__}.")]:
            del sys.modules[name]
