"""Adds the Processing provider to QGIS, and takes it away again."""

from __future__ import annotations

import sys

from qgis.core import QgsApplication

from .algorithms.display.loading import forget_pending
from .algorithms.provider import Provider


class PushPullPlugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            provider = Provider()
            if QgsApplication.processingRegistry().addProvider(provider):
                self._provider = provider

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("pushpull")
            self._provider = None
        forget_pending()
        # QGIS forgets only what import statements named; the rest would outlive an upgrade.
        for name in [name for name in sys.modules if name.startswith(f"{__package__}.")]:
            del sys.modules[name]
