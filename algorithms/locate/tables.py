"""The layers of pushpull:locate. One that was not asked for is not worked out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
import shapely

from ...solver.results import Alternative, Contact
from ..feedback import Feedback
from ..study import fields as F
from ..study.goals import MARGIN
from ..study.portions import portion_table
from ..study.scene import Scene, places_of
from ..study.tables import area_table, circle_tables, lawful_table, radii, rule_names, site_table
from ..text import counted, number
from ..writing.copies import with_attributes
from ..writing.tables import (
    LINE,
    POINT,
    POLYGON,
    Columns,
    OutputTable,
    points_at,
    shape_table,
    table_of,
)
from .answers import Answer, Options, left_out_of
from .log import suggest_spacing

T = TypeVar("T")
SLOW = "CANDIDATES", "SHORTLIST", "ZONE", "LAWFUL", "PIECES"
BATCH = 10_000  # pieces, between which Cancel is heard


class Tables:
    def __init__(
        self, scene: Scene, feedback: Feedback, options: Options, answers: list[Answer]
    ) -> None:
        self._scene, self._feedback, self._options = scene, feedback, options
        self.answers, self._crs, self._labels = answers, scene.drawing.crs, scene.settings.labels
        self.sited = [answer for answer in answers if answer.location.x is not None]
        position = options.group_field
        self.group_field = None if position is None else scene.demand.source.fields.at(position)

    def all(self) -> list[OutputTable]:
        """Each output has the method of its name."""
        scene, locations = self._scene, [answer.location for answer in self.sited]
        tables = circle_tables(scene, locations, self._groups(self.sited), self.group_field)
        wanted = [
            n for n in ("FACILITY", "CONTACTS", "LEFT_OUT", *SLOW) if n in scene.settings.outputs
        ]
        return tables + [getattr(self, f"_{name.lower()}")() for name in self._each(wanted)]

    @cached_property
    def shortlisted(self) -> list[tuple[Answer, int, Alternative]]:
        """Each alternative, with its group's answer and its rank."""
        size, spacing, entries = self._options.shortlist_size, self._options.shortlist_spacing, []
        for answer in self._each(self.sited):
            listed = answer.study.shortlist(size, spacing=spacing)
            entries += [(answer, rank, entry) for rank, entry in enumerate(listed, 1)]
            if not spacing:
                suggest_spacing(self._scene, self._feedback, answer, [e.location for e in listed])
        return entries

    def _groups(self, owners: Sequence[Answer | None]) -> dict[F.Field, list[object]]:
        if self.group_field is None:
            return {}
        return {F.GROUP: [answer.group if answer else None for answer in owners]}

    def _facility(self) -> OutputTable:
        found = [answer.location for answer in self.sited]
        columns: dict[F.Field, Iterable[object]] = {
            F.STATUS: [f.status for f in found],
            **radii(found),
            F.GAP: [f.gap for f in found],
        }
        if self._scene.settings.rules:
            columns[F.BINDING] = [rule_names(f.binding) for f in found]
            columns[F.COST] = [f.cost for f in found]
            columns[F.ALLOWED_ID] = [self._scene.allowed_id(f.allowed_index) for f in found]
        columns |= self._groups(self.sited) | {F.COVERED: [f.covered for f in found]}
        return site_table(self._scene, "FACILITY", found, columns, self.group_field)

    def _contacts(self) -> OutputTable:
        scene, rows = self._scene, []
        for answer in self.answers:
            found = answer.location
            ends: list[tuple[object, Contact]] = [
                (((found.x, found.y), (c.x, c.y)), c) for c in found.contacts
            ]
            if gap := found.separation:
                ends += [
                    (gap.demand_line, Contact("demand", gap.demand_index, 0, 0, gap.width, np.nan)),
                    (
                        gap.protected_line,
                        Contact("protected", gap.protected_index, 0, 0, gap.width, np.nan),
                    ),
                ]
            for line, c in ends:
                layer, index = scene.contact_layer(c, answer.members)
                rows.append(
                    (
                        line,
                        answer,
                        layer.source.name[:254],
                        c.side,
                        layer.ids[index],
                        c.distance,
                        c.weight,
                    )
                )
        lines, owners, names, *others = zip(*rows, strict=True) if rows else [()] * 7
        own = dict(zip((F.SIDE, F.SOURCE_ID, F.DISTANCE, F.WEIGHT), others, strict=True))
        columns: Columns = {**own, **self._groups(owners), F.LAYER: names}
        drawn = scene.drawing.shapes(shapely.linestrings(np.reshape(lines, (-1, 2, 2))))
        return shape_table("CONTACTS", LINE, self._crs, drawn, columns, self.group_field)

    def _left_out(self) -> OutputTable:
        lost, owners = left_out_of(self._scene, self.answers)
        columns = {F.DISTANCE: lost.distance} | self._groups(owners)
        return portion_table(
            self._scene, self._feedback, "LEFT_OUT", lost, columns, self.group_field
        )

    def _candidates(self) -> OutputTable:
        feedback, limit, cut, unseen = self._feedback, self._options.max_candidates, 0, 0
        sites, places, owners = [], [np.empty(0, complex)], []
        ranks: list[int] = []
        if not self._scene.protected:
            feedback.say(
                f"{self._labels['CANDIDATES']} is empty, as candidates need a clearance from "
                f"{self._labels['PROTECTED']}."
            )
        for answer in self._each(self.sited * bool(self._scene.protected)):
            found = answer.study.candidates(limit)
            drawn = self._scene.drawing.points(places_of(found.sites))
            shown = np.flatnonzero(np.isfinite(drawn))
            places.append(drawn[shown])
            sites += [found.sites[row] for row in shown.tolist()]
            ranks += range(1, len(shown) + 1)
            owners += [answer] * len(shown)
            cut, unseen = cut + found.cut, unseen + len(drawn) - len(shown)
            if not found.exhaustive:
                feedback.warn(
                    answer.about(
                        "So many edges nearly tie that the search for candidates was stopped, and "
                        "some are missing. The facility is not affected. To list them all, "
                        "simplify the protected polygons."
                    )
                )
        if cut:
            whose = f" for {counted(cut, 'group')}" if self.group_field else ""
            feedback.say(
                f"The candidates were cut to the best {number(limit)}{whose}: see "
                f"{self._labels['MAX_CANDIDATES']}."
            )
        if unseen:
            feedback.say(f"Left out {counted(unseen, 'candidate')} too far away to lie on the map.")
        columns: dict[F.Field, Iterable[object]] = {
            F.RANK: ranks,
            F.TYPE: [s.type for s in sites],
            F.KIND: [s.kind for s in sites],
            **radii(sites),
        }
        if self._scene.settings.rules:
            columns[F.LAWFUL] = [site.lawful for site in sites]
        points = points_at(np.concatenate(places))
        return table_of(
            "CANDIDATES",
            POINT,
            self._crs,
            points,
            columns | self._groups(owners),
            self.group_field,
        )

    def _shortlist(self) -> OutputTable:
        scene, feedback, entries = self._scene, self._feedback, self.shortlisted
        found = [entry.location for _, _, entry in entries]
        ids = [scene.allowed_id(location.allowed_index) for location in found]
        columns: dict[F.Field, Iterable[object]] = {
            F.RANK: [rank for _, rank, _ in entries],
            **radii(found),
            F.COVERED: [f.covered for f in found],
        }
        columns |= {F.LOSS: [entry.loss for _, _, entry in entries], F.ALLOWED_ID: ids}
        columns |= self._groups([answer for answer, _, _ in entries])
        table = site_table(scene, "SHORTLIST", found, columns, self.group_field)
        if scene.parcels is None:
            feedback.warn(
                f"{self._labels['SHORTLIST']} is empty, as it lists the best features of "
                f"{self._labels['ALLOWED']}, and none was given."
            )
            return table
        source = scene.parcels.source
        return with_attributes(table, source, [source.feature(fid or 0) for fid in ids], feedback)

    def _zone(self) -> OutputTable:
        tolerance, zones, owners = self._options.tolerance, [], []
        for answer in self._each(self.sited):
            if (zone := answer.study.zone(tolerance)).is_empty:
                self._feedback.warn(
                    answer.about(
                        f"The zone has no area. Raise {self._labels['TOLERANCE']}, or relax "
                        "the rules."
                    )
                )
            else:
                zones.append(zone)
                owners.append(answer)
        limits, by_margin = (
            [a.study.zone_limit(tolerance) for a in owners],
            self._scene.settings.goal is MARGIN,
        )
        columns: dict[F.Field, Iterable[object]] = {
            F.TOLERANCE: [tolerance] * len(zones),
            F.MIN_MARGIN: limits if by_margin else [None] * len(zones),
        }
        columns |= {F.AREA: shapely.area(zones)} | self._groups(owners) | {F.LIMIT: limits}
        return area_table(self._scene, "ZONE", zones, columns, self.group_field)

    def _lawful(self) -> OutputTable:
        """Only the maximum reach differs between groups."""
        settings = self._scene.settings
        shared = settings.max_reach is None or settings.goal.counts_weight
        lands = [
            answer.study.lawful() for answer in self._each(self.answers[: 1 if shared else None])
        ]
        return lawful_table(
            self._scene,
            self._feedback,
            lands,
            self._groups([None] if shared else self.answers),
            self.group_field,
        )

    def _pieces(self) -> OutputTable:
        pieces, drawn = self._scene.land.convex_pieces(), [np.empty(0, object)]
        if not pieces:
            self._feedback.say(
                f"{self._labels['PIECES']} is empty, as no protected feature is a polygon."
            )
        for start in range(0, len(pieces), BATCH):
            drawn.append(self._scene.drawing.shapes(pieces[start : start + BATCH], least_error=1.0))
        columns = {F.PIECE: range(1, len(pieces) + 1)} | self._groups([None] * len(pieces))
        return shape_table(
            "PIECES", POLYGON, self._crs, np.concatenate(drawn), columns, self.group_field
        )

    def _each(self, answers: list[T]) -> Iterator[T]:
        for position, answer in enumerate(answers):
            with self._feedback.progress.stage(
                position / len(answers), (position + 1) / len(answers)
            ):
                yield answer
