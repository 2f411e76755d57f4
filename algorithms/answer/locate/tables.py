"""The layers of pushpull:locate. One that was not asked for is not worked out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ....solver import Contact, Location
from ...declare import fields as F
from ...declare.goals import MARGIN
from ...feedback import Feedback
from ...text import counted, number
from ...writing.copies import with_attributes
from ...writing.fields import MOST_LETTERS
from ...writing.tables import LINE, POINT, POLYGON, OutputTable, points_at, shape_table, table_of
from ..inputs.positions import places_of
from ..settings import Settings
from ..shared.portions import portion_table
from ..shared.tables import (
    area_table,
    circle_tables,
    lawful_table,
    measure_columns,
    rule_names,
    site_table,
)
from .shortlist import Entry
from .solving import Answer, Options, Solution

SLOW_OUTPUTS = "CANDIDATES", "SHORTLIST", "ZONE", "LAWFUL", "PIECES"
BATCH = 10_000  # pieces, between which Cancel is heard
GrowingColumns = dict[F.Field, Iterable[object]]


class Tables:
    """Makes the tables, and logs why one is empty or cut short."""

    def __init__(
        self,
        settings: Settings,
        solution: Solution,
        options: Options,
        shortlist: Callable[[], list[Entry]],
        feedback: Feedback,
    ) -> None:
        self._settings = settings
        self._labels = settings.labels
        self._solution = solution
        self._scene = solution.scene
        self._drawing = solution.scene.drawing
        self._options = options
        self._find_shortlist = shortlist
        self._feedback = feedback
        self._group_field = None
        if options.group_field is not None:
            self._group_field = solution.demand.layer.source.fields.at(options.group_field)

    def make_all(self) -> list[OutputTable]:
        sited = self._solution.sited
        sites = [answer.location for answer in sited]
        tables = circle_tables(
            self._settings, sites, self._group_column(sited), self._drawing, self._group_field
        )
        makers = {
            "FACILITY": self._facility,
            "CONTACTS": self._contacts,
            "LEFT_OUT": self._left_out,
            "CANDIDATES": self._candidates,
            "SHORTLIST": self._shortlist,
            "ZONE": self._zone,
            "LAWFUL": self._lawful,
            "PIECES": self._pieces,
        }
        wanted = [make for name, make in makers.items() if name in self._settings.outputs]
        return tables + [make() for make in self._feedback.each(wanted)]

    def _group_column(self, owners: Sequence[Answer | None]) -> dict[F.Field, list[object]]:
        """The group of each row, or no column at all without groups."""
        if self._group_field is None:
            return {}
        return {F.GROUP: [answer.group if answer else None for answer in owners]}

    def _facility(self) -> OutputTable:
        sited = self._solution.sited
        sites = [answer.location for answer in sited]
        columns: GrowingColumns = {
            F.STATUS: [site.status for site in sites],
            **measure_columns(sites),
            F.GAP: [site.gap for site in sites],
        }
        if self._settings.rules:
            columns[F.BINDING] = [rule_names(site.binding) for site in sites]
            columns[F.COST] = [site.cost for site in sites]
            columns[F.ALLOWED_ID] = self._parcel_ids(sites)
        columns |= self._group_column(sited)
        columns[F.COVERED] = [site.covered for site in sites]
        return site_table("FACILITY", sites, columns, self._scene.positions, self._group_field)

    def _contacts(self) -> OutputTable:
        """A line from each site to each of its contacts."""
        lines = [line for answer in self._solution.answers for line in _contact_lines(answer)]
        features = [self._solution.feature_at(line.contact, line.answer) for line in lines]
        columns: GrowingColumns = {
            F.SIDE: [line.contact.side for line in lines],
            F.SOURCE_ID: [feature.id for feature in features],
            F.DISTANCE: [line.contact.distance for line in lines],
            F.WEIGHT: [line.contact.weight for line in lines],
            **self._group_column([line.answer for line in lines]),
            F.LAYER: [feature.layer.source.name[:MOST_LETTERS] for feature in features],
        }
        ends = np.reshape([line.ends for line in lines], (-1, 2, 2))
        drawn = self._drawing.shapes(shapely.linestrings(ends))
        return shape_table("CONTACTS", LINE, self._drawing.crs, drawn, columns, self._group_field)

    def _left_out(self) -> OutputTable:
        portions, owners = self._solution.left_out()
        return portion_table(
            self._settings.outputs["LEFT_OUT"],
            portions,
            {F.DISTANCE: portions.distance, **self._group_column(owners)},
            self._solution.demand,
            self._drawing,
            self._feedback,
            self._group_field,
        )

    def _candidates(self) -> OutputTable:
        """The best candidates of each group, but for those that the CRS cannot show."""
        answers = self._solution.sited
        if not self._scene.protected.is_given:
            answers = []
            self._feedback.say(
                f"{self._labels['CANDIDATES']} is empty, as candidates need a clearance from "
                f"{self._labels['PROTECTED']}."
            )
        sites = []
        places = [np.empty(0, complex)]
        ranks: list[int] = []
        owners = []
        cut_groups = 0
        off_map = 0
        for answer in self._feedback.each(answers):
            found = answer.study.candidates(self._options.max_candidates)
            drawn = self._drawing.points(places_of(found.sites))
            shown = np.flatnonzero(np.isfinite(drawn))
            sites += [found.sites[row] for row in shown.tolist()]
            places.append(drawn[shown])
            ranks += range(1, len(shown) + 1)
            owners += [answer] * len(shown)
            off_map += len(drawn) - len(shown)
            if found.cut:
                cut_groups += 1
            if not found.exhaustive:
                self._feedback.warn(
                    answer.about(
                        "So many edges nearly tie that the search for candidates was stopped, and "
                        "some are missing. The facility is not affected. To list them all, "
                        "simplify the protected polygons."
                    )
                )
        self._log_missing_candidates(cut_groups, off_map)

        columns: GrowingColumns = {
            F.RANK: ranks,
            F.TYPE: [site.type for site in sites],
            F.KIND: [site.kind for site in sites],
            **measure_columns(sites),
        }
        if self._settings.rules:
            columns[F.LAWFUL] = [site.lawful for site in sites]
        columns |= self._group_column(owners)
        points = points_at(np.concatenate(places))
        return table_of("CANDIDATES", POINT, self._drawing.crs, points, columns, self._group_field)

    def _log_missing_candidates(self, cut_groups: int, off_map: int) -> None:
        if cut_groups:
            whose = f" for {counted(cut_groups, 'group')}" if self._group_field else ""
            self._feedback.say(
                f"The candidates were cut to the best {number(self._options.max_candidates)}"
                f"{whose}: see {self._labels['MAX_CANDIDATES']}."
            )
        if off_map:
            self._feedback.say(
                f"Left out {counted(off_map, 'candidate')} too far away to lie on the map."
            )

    def _shortlist(self) -> OutputTable:
        """The entries, with the attributes of their parcels."""
        entries = self._find_shortlist()
        sites = [entry.location for entry in entries]
        parcel_ids = self._parcel_ids(sites)
        columns: GrowingColumns = {
            F.RANK: [entry.rank for entry in entries],
            **measure_columns(sites),
            F.COVERED: [site.covered for site in sites],
            F.LOSS: [entry.loss for entry in entries],
            F.ALLOWED_ID: parcel_ids,
            **self._group_column([entry.answer for entry in entries]),
        }
        table = site_table("SHORTLIST", sites, columns, self._scene.positions, self._group_field)
        parcels = self._scene.parcels.layer
        if parcels is None:
            self._feedback.warn(
                f"{self._labels['SHORTLIST']} is empty, as it lists the best features of "
                f"{self._labels['ALLOWED']}, and none was given."
            )
            return table
        features = [parcels.source.feature(fid or 0) for fid in parcel_ids]
        return with_attributes(table, parcels.source, features, self._feedback)

    def _zone(self) -> OutputTable:
        """A row for each group whose zone has any area."""
        tolerance = self._options.tolerance
        zones = []
        owners = []
        for answer in self._feedback.each(self._solution.sited):
            zone = answer.study.zone(tolerance)
            if zone.is_empty:
                cure = f"Raise {self._labels['TOLERANCE']}, or relax the rules."
                self._feedback.warn(answer.about(f"The zone has no area. {cure}"))
            else:
                zones.append(zone)
                owners.append(answer)
        limits = [answer.study.zone_limit(tolerance) for answer in owners]
        columns: GrowingColumns = {
            F.TOLERANCE: [tolerance] * len(zones),
            F.MIN_MARGIN: limits if self._settings.goal is MARGIN else [None] * len(zones),
            F.AREA: shapely.area(zones),
            **self._group_column(owners),
            F.LIMIT: limits,
        }
        return area_table("ZONE", zones, columns, self._drawing, self._group_field)

    def _lawful(self) -> OutputTable:
        """One row for all groups, unless the maximum reach gives each its own lawful land."""
        settings = self._settings
        answers = self._solution.answers
        tags = self._group_column(answers)
        if settings.max_reach is None or settings.goal.counts_weight:
            answers = answers[:1]
            tags = self._group_column([None])
        lands = [answer.study.lawful() for answer in self._feedback.each(answers)]
        return lawful_table(settings, lands, tags, self._drawing, self._feedback, self._group_field)

    def _pieces(self) -> OutputTable:
        pieces = self._scene.land.convex_pieces()
        if not pieces:
            self._feedback.say(
                f"{self._labels['PIECES']} is empty, as no protected feature is a polygon."
            )
        batches = [np.empty(0, object)]
        for start in range(0, len(pieces), BATCH):
            batches.append(self._drawing.shapes(pieces[start : start + BATCH], least_error=1.0))
        columns = {F.PIECE: range(1, len(pieces) + 1), **self._group_column([None] * len(pieces))}
        drawn = np.concatenate(batches)
        return shape_table("PIECES", POLYGON, self._drawing.crs, drawn, columns, self._group_field)

    def _parcel_ids(self, sites: list[Location]) -> list[int | None]:
        return [self._scene.parcels.id_of(site.allowed_index) for site in sites]


class _ContactLine(NamedTuple):
    answer: Answer
    contact: Contact
    ends: tuple[tuple[float | None, float | None], ...]  # x and y of each, on the plane


def _contact_lines(answer: Answer) -> list[_ContactLine]:
    """If the margin is unbounded, they are the two lines that separate the layers."""
    site = answer.location
    lines = [
        _ContactLine(answer, contact, ((site.x, site.y), (contact.x, contact.y)))
        for contact in site.contacts
    ]
    if strip := site.separation:
        for side, index, ends in (
            ("demand", strip.demand_index, strip.demand_line),
            ("protected", strip.protected_index, strip.protected_line),
        ):
            contact = Contact(side, index, x=0, y=0, distance=strip.width, weight=np.nan)
            lines.append(_ContactLine(answer, contact, ends))
    return lines
