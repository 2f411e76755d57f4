"""The Processing provider, which lists the algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ICONS, Algorithm
from .declare import choosesites, findland, locate, locateseveral, scoresites, tradeoff

MODULES = findland, locate, locateseveral, choosesites, tradeoff, scoresites
DECLARATIONS = [module.DECLARATION for module in MODULES]


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "pushpull"

    def name(self) -> str:
        return "Push-Pull Location"

    def svgIconPath(self) -> str:
        return str(ICONS / "provider.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def loadAlgorithms(self) -> None:
        for declaration in DECLARATIONS:
            self.addAlgorithm(Algorithm(declaration))
