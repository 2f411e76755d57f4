"""The question that answers each algorithm, by the name of its declaration."""

from __future__ import annotations

from .choosesites.question import ChooseSites
from .findland.question import FindLand
from .locate.question import Locate
from .locateseveral import LocateSeveral
from .question import Question
from .scoresites.question import ScoreSites
from .tradeoff.question import TradeOff

QUESTIONS: dict[str, type[Question]] = {
    "choosesites": ChooseSites,
    "findland": FindLand,
    "locate": Locate,
    "locateseveral": LocateSeveral,
    "scoresites": ScoreSites,
    "tradeoff": TradeOff,
}
