"""All that QGIS must know of an algorithm before it is run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..text import tr
from .parameters import Definition, OutputValue

TERMS = tr(
    "<b>Reach</b> (r+) is the distance from a site to the farthest demand point that it covers. "
    "<b>Clearance</b> (r−) is the distance to the nearest protected feature, 0 inside one. "
    "The <b>margin</b> is r−² − r+²: the larger, the better."
)
UNITS = tr(
    "Lengths are ground metres in whatever CRS the layers come, or map units if they have none."
)


@dataclass(frozen=True)
class Declaration:
    name: str  # as in pushpull:locate; its icon and its page of the manual have it too
    title: str
    question: str  # that it answers, for the menu
    summary: str
    explanation: tuple[str, ...]  # the paragraphs of its help
    # A function, as each instance of an algorithm takes ownership of its definitions.
    definitions: Callable[[], list[Definition | OutputValue]]
    needs_protected: bool = False  # though its parameter is optional, for ALSO_PROTECTED's sake
    keeps_to_given_sites: bool = False  # and so never asks whether any other place is lawful

    @property
    def id(self) -> str:
        return f"pushpull:{self.name}"

    def help_html(self, with_terms: bool) -> str:
        """The dialog's help. The terms of reach and clearance follow its first paragraph."""
        paragraphs = [*self.explanation, UNITS]
        if with_terms:
            paragraphs.insert(1, TERMS)
        return "".join(f"<p>{text}</p>" for text in paragraphs)
