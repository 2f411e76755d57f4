"""The conventions in which a field says which way a road may be travelled."""

from __future__ import annotations

from collections.abc import Set
from enum import Flag
from typing import NamedTuple


class Direction(Flag):
    """Relative to the way that a road is drawn."""

    CLOSED = 0
    FORWARD = 1
    BACKWARD = 2
    BOTH = 3


class Convention(NamedTuple):
    """Its words are in lower case."""

    name: str
    forward: tuple[str, ...]
    backward: tuple[str, ...]
    both: tuple[str, ...]
    closed: tuple[str, ...] = ()
    unsaid: tuple[str, ...] = ()  # these say no more than a blank does

    @property
    def words(self) -> set[str]:
        return {*self.forward, *self.backward, *self.both, *self.closed, *self.unsaid}

    def direction(self, word: str | None) -> Direction | None:
        """None if the word says nothing."""
        for direction, words in self._meanings().items():
            if word in words:
                return direction
        return None

    def explain(self, words: Set[str]) -> str:
        """What it takes these words for, such as "“f” is as drawn; “b” is both ways"."""
        clauses = []
        for direction, known in self._meanings().items():
            if quoted := [f"“{word}”" for word in known if word in words]:
                clauses.append(f"{' or '.join(quoted)} is {PHRASES[direction]}")
        return "; ".join(clauses) or "no road is marked as one-way"

    def _meanings(self) -> dict[Direction, tuple[str, ...]]:
        return {
            Direction.FORWARD: self.forward,
            Direction.BACKWARD: self.backward,
            Direction.BOTH: self.both,
            Direction.CLOSED: self.closed,
        }


PHRASES = {
    Direction.FORWARD: "one-way as drawn",
    Direction.BACKWARD: "one-way against that",
    Direction.BOTH: "both ways",
    Direction.CLOSED: "closed",
}
OPENSTREETMAP = Convention(
    "OpenStreetMap",
    forward=("yes", "true", "1", "y"),
    backward=("-1", "reverse"),
    both=("no", "false", "0", "n", "reversible", "alternating"),
)
GEOFABRIK = Convention("Geofabrik", forward=("f",), backward=("t",), both=("b",))
OSM2PGROUTING = Convention(
    "osm2pgrouting",
    forward=("yes", "1"),
    backward=("reversed", "-1"),
    both=("no", "2", "reversible", "3"),
    unsaid=("unknown", "0"),
)
ROAD_AGENCIES = Convention(
    "road agencies", forward=("ft",), backward=("tf",), both=("b", "both"), closed=("n",)
)
CONVENTIONS = OPENSTREETMAP, GEOFABRIK, OSM2PGROUTING, ROAD_AGENCIES


def likeliest_convention(words: Set[str]) -> Convention:
    """The first of those that know the most of the words."""
    return max(CONVENTIONS, key=lambda convention: len(convention.words & words))
