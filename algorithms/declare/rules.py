"""The rules on a site, as the dialog has them. `answer/rules` applies them.

Every algorithm gets the parameters of each rule in `RULES`, in that order.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..colours import ORANGE, PINK
from ..text import tr
from . import parameters as P
from .parameters import Definition


class ContactStyle(NamedTuple):
    """How the layer CONTACTS draws a line from the site to a feature that holds it."""

    colour: str
    legend: str


@dataclass(frozen=True)
class DeclaredRule:
    name: str  # of its first parameter
    definitions: Callable[[], list[Definition]]
    takes_layers: bool = False
    entries: str = ""  # the parameter that has a value for each of those layers, if any
    entry_title: str = ""  # what one of those values is called, with {} for its layer
    has_lengths: bool = False  # whether they are distances
    is_on_land: bool = True  # whether it means something without demand and protected features
    contact_style: ContactStyle | None = None

    @property
    def keyword(self) -> str:
        """The rule's name in the solver: a keyword of `Land`, which results use too."""
        return self.name.lower()


def _allowed() -> list[Definition]:
    explanation = tr(
        "A facility must stand in one of these polygons, such as parcels for sale. Leave "
        "it empty to allow any place."
    )
    return [P.source("ALLOWED", tr("Allowed land"), explanation, P.POLYGONS, optional=True)]


def _avoid() -> list[Definition]:
    layers = P.layers(
        "AVOID",
        tr("Layers to avoid"),
        tr(
            "A facility must keep a setback from these, such as schools or rivers. Beyond "
            "that they do not push it."
        ),
    )
    setbacks = P.entries(
        "SETBACKS",
        tr("Setbacks in metres, such as 300 or 0.5 km"),
        tr(
            "For each layer to avoid: a length, or a field of that layer. Empty or 0 means "
            "not inside. In a single text box, write river=100; schools=300."
        ),
        of="AVOID",
    )
    return [layers, setbacks]


def _min_clearance() -> list[Definition]:
    explanation = tr(
        "A facility must be at least this far from all protected features. Metres in scripts."
    )
    return [P.distance("MIN_CLEARANCE", tr("Minimum clearance"), explanation, default=0)]


def _max_reach() -> list[Definition]:
    explanation = tr(
        "No covered demand point may be farther than this from its facility. Metres in scripts."
    )
    return [P.distance("MAX_REACH", tr("Maximum reach"), explanation)]


def _near() -> list[Definition]:
    layers = P.layers(
        "NEAR",
        tr("Layers to be near"),
        tr("A site must lie within a distance of some feature of each, such as a road."),
    )
    distances = P.entries(
        "WITHIN",
        tr("Greatest distances in metres, such as 500 or 2 km"),
        tr("For each layer to be near, written as the setbacks are. 0 means inside."),
        of="NEAR",
    )
    return [layers, distances]


def _rasters() -> list[Definition]:
    layers = P.layers(
        "RASTERS",
        tr("Rasters"),
        tr(
            "A site's cell must have a fit value in each, such as a slope. Cells without "
            "data are unlawful."
        ),
        P.RASTERS,
    )
    ranges = P.entries(
        "RANGES",
        tr("Fit values, such as ..5 or 12 18 23..25"),
        tr(
            "For each raster: values and ranges, separated by spaces, such as 12 or 0 to 5 "
            "or ≥ 300. For another band than the first, write band 2 ..5. In a single text "
            "box, write slope=..5; cover=12 18."
        ),
        of="RASTERS",
    )
    return [layers, ranges]


def _min_area() -> list[Definition]:
    explanation = tr(
        "A site must lie in a connected patch of lawful land that is at least this large, "
        "within one allowed feature."
    )
    return [
        P.number("MIN_AREA", tr("Minimum area, in m²"), explanation, default=0, least=0, unit="m²")
    ]


ALLOWED = DeclaredRule("ALLOWED", _allowed, takes_layers=True)
AVOID = DeclaredRule(
    "AVOID",
    _avoid,
    takes_layers=True,
    entries="SETBACKS",
    entry_title=tr("Setback from {}"),
    has_lengths=True,
    contact_style=ContactStyle(PINK, tr("To avoided features")),
)
MIN_CLEARANCE = DeclaredRule("MIN_CLEARANCE", _min_clearance, is_on_land=False)
MAX_REACH = DeclaredRule("MAX_REACH", _max_reach, is_on_land=False)
NEAR = DeclaredRule(
    "NEAR",
    _near,
    takes_layers=True,
    entries="WITHIN",
    entry_title=tr("Greatest distance from {}"),
    has_lengths=True,
    contact_style=ContactStyle(ORANGE, tr("To features to be near")),
)
RASTERS = DeclaredRule(
    "RASTERS", _rasters, takes_layers=True, entries="RANGES", entry_title=tr("Fit values of {}")
)
MIN_AREA = DeclaredRule("MIN_AREA", _min_area)

RULES = ALLOWED, AVOID, MIN_CLEARANCE, MAX_REACH, NEAR, RASTERS, MIN_AREA
ON_LAND = tuple(rule for rule in RULES if rule.is_on_land)


def definitions(
    rules: Iterable[DeclaredRule] = RULES,
    in_front: Collection[DeclaredRule] = (ALLOWED, AVOID, MAX_REACH),
) -> list[Definition]:
    """The parameters of these rules. Those that are not `in_front` are advanced."""
    return [
        definition if rule in in_front else P.advanced(definition)
        for rule in rules
        for definition in rule.definitions()
    ]
