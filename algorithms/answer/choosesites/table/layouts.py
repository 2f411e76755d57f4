"""The two layouts of a table of costs: a row for each pair, or a wide matrix."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from .....solver.geometry.arrays import Indices
from ....declare.given import Given
from ....feedback import Feedback
from ....reading.fetching import MOST_FEATURES
from ....reading.loading import read_columns
from ....reading.sources import MOST_NAMED, Source, is_null
from ....text import listed, number, text_of
from .ids import is_among, undo_r_names

# What GDAL and QGIS call the fields of a file in which they see no header.
MADE_UP_NAME = re.compile(r"field_?\d+", re.IGNORECASE)
MOST_CELLS = MOST_FEATURES  # of a wide matrix: as many costs as the other layout can have


class Cells(NamedTuple):
    """The values as they were read, with an entry for each pair of demand and site."""

    demand_ids: list[object]
    site_ids: list[object]
    costs: list[object]

    def pairs(self, entries: Indices) -> str:
        """Names the first few of these, for a message."""
        names = (
            f"“{text_of(self.site_ids[entry])}” to “{text_of(self.demand_ids[entry])}”"
            for entry in entries[:MOST_NAMED]
        )
        return listed(names, total=len(entries))


class Layout(ABC):
    cure: ClassVar[str]  # for a table in which no id matches

    @abstractmethod
    def read(self, source: Source, site_ids: list[object], feedback: Feedback) -> Cells:
        """`site_ids` are those that the layers have."""


@dataclass(frozen=True)
class Long(Layout):
    """A row for each pair."""

    cure = "Check the fields, and that demand and sites are not swapped."

    positions: tuple[int, ...]  # of the fields with the demand's id, the site's id and the cost

    def read(self, source: Source, site_ids: list[object], feedback: Feedback) -> Cells:
        return Cells(*read_columns(source, self.positions, feedback))


@dataclass(frozen=True)
class Wide(Layout):
    """A row for each id of the demand, and a column for each id of a site."""

    cure = (
        "It was read as a matrix, with a row for each id of the demand and a column for each "
        "site. Check that those are not swapped. If it has a row for each pair, choose its fields "
        "for the site's id and the cost."
    )

    headings: tuple[object, ...]  # one for each field, and empty where it has none
    has_headings_as_row: bool  # GDAL takes a header with a number in it for the first row
    id_position: int

    @classmethod
    def parse(cls, given: Given, source: Source) -> Wide:
        names = source.fields.names()
        headings: list[object] = ["" if MADE_UP_NAME.fullmatch(name) else name for name in names]
        first_row = None if any(headings) else next(source.features(None, None), None)
        if first_row is not None:
            headings = ["" if is_null(value) else value for value in first_row.attributes()]
        return cls(tuple(headings), first_row is not None, _id_position(given, source, headings))

    def read(self, source: Source, site_ids: list[object], feedback: Feedback) -> Cells:
        (id_heading,) = undo_r_names([self.headings[self.id_position]], site_ids)
        if is_among(id_heading, site_ids):
            raise source.error(
                f"has the site “{text_of(id_heading)}” over its column of the demand's ids. Give "
                "that column a heading of its own, as write.csv does in R."
            )
        others = set(range(len(self.headings))) - {self.id_position, *source.key}
        positions = sorted(position for position in others if self.headings[position] != "")
        first_row = 1 if self.has_headings_as_row else 0
        cell_count = (source.count - first_row) * len(positions)
        if cell_count > MOST_CELLS:
            raise source.error(
                f"has {number(cell_count)} cells as a matrix, and at most {number(MOST_CELLS)} can "
                "be read. Remove the columns of sites that are no candidates."
            )
        demand_ids, *columns = read_columns(source, (self.id_position, *positions), feedback)
        feedback.say(
            f"{source.label} is read as a matrix, with the demand's ids in its column "
            f"{self.id_position + 1} and a column for each site."
        )

        demand_ids = demand_ids[first_row:]
        headings = undo_r_names([self.headings[position] for position in positions], site_ids)
        return Cells(
            demand_ids=demand_ids * len(columns),
            site_ids=[heading for heading in headings for _ in demand_ids],
            costs=[cost for column in columns for cost in column[first_row:]],
        )


def _id_position(given: Given, source: Source, headings: list[object]) -> int:
    """That of the chosen column. Without one, it is the column that is named as the demand's own
    id, or else the first that is not the table's key."""
    chosen = given.text("COSTS_DEMAND_FIELD")
    wanted = chosen or given.text("DEMAND_ID_FIELD")
    if wanted in headings:
        return headings.index(wanted)
    if chosen:
        return given.field("COSTS_DEMAND_FIELD", source) or 0
    return min(set(range(len(headings))) - set(source.key), default=0)
