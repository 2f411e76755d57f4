"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .base import ICONS
from .choosesites.algorithm import ChooseSites
from .findland.algorithm import FindLand
from .locate.algorithm import Locate
from .locateseveral.algorithm import LocateSeveral
from .scoresites.algorithm import ScoreSites
from .tradeoff.algorithm import Tradeoff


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
        for algorithm in (FindLand, Locate, LocateSeveral, ChooseSites, Tradeoff, ScoreSites):
            self.addAlgorithm(algorithm())
