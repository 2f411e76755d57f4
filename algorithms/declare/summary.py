"""What an answer comes to: a few figures, and where its sites are.

The figures name a run's group of layers, and set one site, plan or run against another.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..text import Units, joined, number, percent, rounded_percent, tr

SAME = "all but the same"  # as far as figures are shown


@dataclass(frozen=True)
class Measure:
    key: str  # as projects store it
    kind: Literal["length", "area", "share", "count"]
    title: str  # in a comparison of runs
    noun: str = ""  # in the sentences of a report, if any speak of it
    phrase: str = "{}"  # in the name of a group, with {} for the amount
    more: str = "larger"
    less: str = "smaller"
    phrase_of_one: str = ""


REACH = Measure("reach", "length", tr("Reach"), "reach", tr("reach {}"), "longer", "shorter")
LONGEST_TRIP = Measure(
    "longest_trip",
    "length",
    tr("Longest trip"),
    "longest trip",
    tr("longest trip {}"),
    "longer",
    "shorter",
)
MEAN_TRIP = Measure(
    "mean_trip", "length", tr("Mean trip"), "mean trip", tr("mean trip {}"), "longer", "shorter"
)
CLEARANCE = Measure(
    "clearance", "length", tr("Clearance"), "clearance", tr("clearance {}"), "greater"
)
COVERED = Measure(
    "covered", "share", tr("Covered share"), "covered share", tr("{} covered"), "higher", "lower"
)
FACILITIES = Measure(
    "facilities",
    "count",
    tr("New facilities"),
    phrase=tr("{} facilities"),
    phrase_of_one=tr("1 facility"),
)
SITES = Measure("sites", "count", tr("Sites"), phrase=tr("{} sites"), phrase_of_one=tr("1 site"))
PATCHES = Measure(
    "patches", "count", tr("Patches"), phrase=tr("{} patches"), phrase_of_one=tr("1 patch")
)
LAND = Measure("land", "area", tr("Suitable land"))
LARGEST = Measure("largest", "area", tr("Largest patch"))
SHORTEST_REACH = Measure(
    "shortest_reach", "length", tr("Shortest reach"), phrase=tr("reach from {}")
)
MOST_CLEARANCE = Measure(
    "most_clearance", "length", tr("Greatest clearance"), phrase=tr("clearance to {}")
)
MEASURES = {
    measure.key: measure
    for measure in (
        FACILITIES,
        SITES,
        PATCHES,
        LAND,
        LARGEST,
        MEAN_TRIP,
        LONGEST_TRIP,
        REACH,
        CLEARANCE,
        COVERED,
        SHORTEST_REACH,
        MOST_CLEARANCE,
    )
}


@dataclass(frozen=True)
class Figure:
    measure: Measure
    value: float
    units: Units  # of lengths

    def __str__(self) -> str:
        if self.measure.kind == "length":
            return self.units.length(self.value)
        if self.measure.kind == "area":
            return self.units.area(self.value)
        return percent(self.value) if self.measure.kind == "share" else number(self.value)

    @property
    def phrase(self) -> str:
        """Such as "reach 1,902 m"."""
        if self.value == 1 and self.measure.phrase_of_one:
            return self.measure.phrase_of_one
        return self.measure.phrase.format(self)

    def change_from(self, other: Figure) -> Change | None:
        """How it differs from the other as both are shown, so that a reader's own sum agrees.
        None if they read the same."""
        if str(self) == str(other):
            return None
        kind = self.measure.kind
        if kind == "length":
            difference = self.units.rounded(self.value) - self.units.rounded(other.value)
            amount = self.units.length(abs(difference))
        elif kind == "share":
            amount = number(abs(rounded_percent(self.value) - rounded_percent(other.value)))
        else:
            amount = str(Figure(self.measure, abs(self.value - other.value), self.units))
        return Change(amount, is_more=self.value > other.value)


class Change(NamedTuple):
    amount: str  # with its unit, but for the percentage points of a share
    is_more: bool


def figures_of(values: Mapping[Measure, float | None], units: Units) -> list[Figure]:
    """A figure for each measure that has a value."""
    return [
        Figure(measure, float(value), units)
        for measure, value in values.items()
        if value is not None
    ]


def contrast(
    figures: Sequence[Figure], others: Sequence[Figure], main: Measure | None = None
) -> str:
    """A clause such as "the reach is 187 m longer and the clearance is 12 m smaller".

    The `main` measure comes first, and is told even if it does not differ.
    """
    other_of = {other.measure: other for other in others}
    clauses = []
    for figure in sorted(figures, key=lambda figure: figure.measure is not main):
        measure = figure.measure
        if measure not in other_of:
            continue
        if change := figure.change_from(other_of[measure]):
            unit = " percentage points" if measure.kind == "share" else ""
            direction = measure.more if change.is_more else measure.less
            clauses.append(f"the {measure.noun} is {change.amount}{unit} {direction}")
        elif measure is main:
            clauses.append(f"the {measure.noun} is {SAME}")
    return joined(clauses) or f"the figures are {SAME}"


@dataclass(frozen=True)
class Whereabouts:
    """A place is longitude + i·latitude on WGS 84 or, if not `is_on_earth`, x + iy."""

    is_on_earth: bool = False
    sites: tuple[complex, ...] = ()
    frame: tuple[complex, ...] = ()  # places that a map of the sites should show too


@dataclass(frozen=True)
class Summary:
    figures: tuple[Figure, ...] = ()  # none if there is no answer
    headline: tuple[Measure, ...] = ()  # those that the question was about
    whereabouts: Whereabouts = Whereabouts()
