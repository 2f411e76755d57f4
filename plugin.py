"""Adds the Processing provider, its translation and its menus to QGIS, and takes them away."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator


class PushPullPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: object = None
        self._menus: Any = None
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
        if self._iface:
            from .algorithms.provider import DECLARATIONS
            from .algorithms.runs.menus import Menus

            self._menus = Menus(self._iface, DECLARATIONS)

    def unload(self) -> None:
        if self._menus is not None:
            self._menus.remove()
            self._menus = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("pushpull")
            self._provider = None
        QCoreApplication.removeTranslator(self._translator)
        if loading := sys.modules.get(f"{__package__}.algorithms.runs.loading"):
            loading.forget_pending()
        # QGIS forgets only what import statements named; the rest would outlive an upgrade.
        for name in [name for name in sys.modules if name.startswith(f"{__package__}.")]:
            del sys.modules[name]
