"""The layers of pushpull:locate. One that was not asked for is not worked out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..display.text import counted, number
from ..ground import Ground, feature_at, places_of
from ..reading.amounts import field_position
from ..reading.sources import Source
from ..writing import fields as F
from ..writing.common import area_sheet, circle_sheets, lawful_sheet, radii, rule_names, site_sheet
from ..writing.sheets import (
    LINE,
    POINT,
    POLYGON,
    Sheet,
    copy_of_points,
    points_at,
    shape_sheet,
    sheet_of,
    with_attributes,
)
from .answers import Answer, left_out_by


class Tables:
    def __init__(self, ground: Ground, answers: list[Answer]) -> None:
        self._ground, self._job, self._crs = ground, ground.job, ground.drawing.crs
        self.answers, source = answers, ground.demand.source
        self.sited = [answer for answer in answers if answer.location.x is not None]
        position = field_position(ground.job, source, "GROUP_FIELD")
        self._group_field = None if position is None else source.fields.at(position)

    def all(self) -> list[Sheet]:
        locations = [answer.location for answer in self.sited]
        sheets = [self._facility()]
        sheets += circle_sheets(
            self._ground, locations, self._groups(self.sited), self._group_field
        )
        quick = {"CONTACTS": self._contacts, "LEFT_OUT": self._left_out}
        sheets += [build() for name, build in quick.items() if self._job.wants(name)]
        slow = {
            "CANDIDATES": self._candidates,
            "SHORTLIST": self._shortlist,
            "ZONE": self._zone,
            "LAWFUL": self._lawful,
            "PIECES": self._pieces,
        }
        wanted = [build for name, build in slow.items() if self._job.wants(name)]
        for position, build in enumerate(wanted):
            with self._job.progress.stage(position / len(wanted), (position + 1) / len(wanted)):
                sheets.append(build())
        return sheets

    @cached_property
    def shortlisted(self) -> list[tuple[Answer, int, Any]]:
        """Each alternative, with its group's answer and its rank."""
        size = self._job.integer("SHORTLIST_SIZE")
        return [
            (a, *entry)
            for a in self._each(self.sited)
            for entry in enumerate(a.study.shortlist(size), 1)
        ]

    def _groups(self, owners: Sequence[Answer | None]) -> dict[F.Field, Any]:
        if self._group_field is None:
            return {}
        return {F.GROUP: [answer.group if answer else None for answer in owners]}

    def _facility(self) -> Sheet:
        found = [answer.location for answer in self.sited]
        columns = {
            F.STATUS: [f.status for f in found],
            **radii(found),
            F.GAP: [f.gap for f in found],
        }
        if self._ground.is_ruled:
            columns[F.BINDING] = [rule_names(f.binding) for f in found]
            columns[F.COST] = [f.cost for f in found]
            columns[F.ALLOWED_ID] = [self._ground.allowed_id(f.allowed_index) for f in found]
        columns |= self._groups(self.sited) | {F.COVERED: [f.covered for f in found]}
        return site_sheet(self._ground, "FACILITY", found, columns, self._group_field)

    def _contacts(self) -> Sheet:
        ground = self._ground
        rows: list[tuple[Any, ...]] = []

        def feature(
            answer: Answer, side: str, index: int, layer: int | None = None
        ) -> tuple[Source, int]:
            if side == "demand":
                return feature_at(ground.demand, answer.members[index])
            return (
                ground.protected_feature(index)
                if layer is None
                else feature_at(ground.avoided[layer], index)
            )

        for answer in self.answers:
            found = answer.location
            for c in found.contacts:
                line: Any = (found.x, found.y), (c.x, c.y)
                rows.append(
                    (
                        line,
                        c.side,
                        *feature(answer, c.side, c.index, c.layer),
                        c.distance,
                        c.weight,
                        answer,
                    )
                )
            if apart := found.separation:
                for side, line, index in (
                    ("demand", apart.demand_line, apart.demand_index),
                    ("protected", apart.protected_line, apart.protected_index),
                ):
                    rows.append(
                        (line, side, *feature(answer, side, index), apart.width, np.nan, answer)
                    )
        lines, sides, sources, ids, distances, weights, owners = (
            zip(*rows, strict=True) if rows else [()] * 7
        )
        columns: dict[F.Field, Any] = {
            F.SIDE: sides,
            F.SOURCE_ID: ids,
            F.DISTANCE: distances,
            F.WEIGHT: weights,
        }
        columns |= self._groups(owners) | {F.LAYER: [source.name[:254] for source in sources]}
        drawn = ground.drawing.shapes(shapely.linestrings(np.reshape(lines, (-1, 2, 2))))
        return shape_sheet("CONTACTS", LINE, self._crs, drawn, columns, self._group_field)

    def _left_out(self) -> Sheet:
        points, distances, owners = left_out_by(self._ground, self.answers)
        columns = {F.DISTANCE: distances} | self._groups(owners)
        return copy_of_points(
            self._job, "LEFT_OUT", self._ground.inputs.demand, columns, points, self._group_field
        )

    def _candidates(self) -> Sheet:
        job, limit, cut, unseen = self._job, self._job.integer("MAX_CANDIDATES"), 0, 0
        sites, places, owners = [], [np.empty(0, complex)], []
        ranks: list[int] = []
        for answer in self._each(self.sited):
            found = answer.study.candidates(limit)
            drawn = self._ground.drawing.points(places_of(found.sites))
            shown = np.flatnonzero(np.isfinite(drawn))
            places.append(drawn[shown])
            sites += [found.sites[row] for row in shown.tolist()]
            ranks += range(1, len(shown) + 1)
            owners += [answer] * len(shown)
            cut, unseen = cut + found.cut, unseen + len(drawn) - len(shown)
            if not found.exhaustive:
                job.warn(
                    answer.about(
                        "So many edges nearly tie that the search for candidates was stopped, and "
                        "some are missing. The facility is not affected. To list them all, "
                        "simplify the protected polygons."
                    )
                )
        if cut:
            whose = f" for {counted(cut, 'group')}" if self._group_field else ""
            job.say(
                f"The candidates were cut to the best {number(limit)}{whose}: see "
                f"{job.label('MAX_CANDIDATES')}."
            )
        if unseen:
            job.say(f"Left out {counted(unseen, 'candidate')} too far away to lie on the map.")
        columns = {
            F.RANK: ranks,
            F.TYPE: [s.type for s in sites],
            F.KIND: [s.kind for s in sites],
            **radii(sites),
        }
        if self._ground.is_ruled:
            columns[F.LAWFUL] = [site.lawful for site in sites]
        points = points_at(np.concatenate(places))
        return sheet_of(
            "CANDIDATES",
            POINT,
            self._crs,
            points,
            columns | self._groups(owners),
            self._group_field,
        )

    def _shortlist(self) -> Sheet:
        ground, job, entries = self._ground, self._job, self.shortlisted
        found = [entry.location for _, _, entry in entries]
        ids = [ground.allowed_id(location.allowed_index) for location in found]
        columns = {
            F.RANK: [rank for _, rank, _ in entries],
            **radii(found),
            F.COVERED: [f.covered for f in found],
        }
        columns |= {F.LOSS: [entry.loss for _, _, entry in entries], F.ALLOWED_ID: ids}
        columns |= self._groups([answer for answer, _, _ in entries])
        sheet = site_sheet(ground, "SHORTLIST", found, columns, self._group_field)
        if ground.allowed is None:
            job.warn(
                f"{job.label('SHORTLIST')} is empty, as it lists the best features of "
                f"{job.label('ALLOWED')}, and none was given."
            )
            return sheet
        source = ground.allowed.source
        return with_attributes(job, sheet, source, [source.feature(fid or 0) for fid in ids])

    def _zone(self) -> Sheet:
        tolerance, zones, owners = self._job.number("TOLERANCE") or 0.0, [], []
        for answer in self._each(self.sited):
            if (zone := answer.study.zone(tolerance)).is_empty:
                self._job.warn(
                    answer.about(
                        f"The zone has no area. Raise {self._job.label('TOLERANCE')}, or relax "
                        "the rules."
                    )
                )
            else:
                zones.append(zone)
                owners.append(answer)
        limits, by_margin = (
            [a.study.zone_limit(tolerance) for a in owners],
            self._ground.inputs.goal == "margin",
        )
        columns = {
            F.TOLERANCE: [tolerance] * len(zones),
            F.MIN_MARGIN: limits if by_margin else [None] * len(zones),
        }
        columns |= {F.AREA: shapely.area(zones)} | self._groups(owners) | {F.LIMIT: limits}
        return area_sheet(self._ground, "ZONE", zones, columns, self._group_field)

    def _lawful(self) -> Sheet:
        """Only the maximum reach differs between groups."""
        inputs = self._ground.inputs
        shared = inputs.max_reach is None or inputs.goal == "coverage"
        lands = [
            answer.study.lawful() for answer in self._each(self.answers[: 1 if shared else None])
        ]
        return lawful_sheet(
            self._ground, lands, self._groups([None] if shared else self.answers), self._group_field
        )

    def _pieces(self) -> Sheet:
        pieces, drawn = self._ground.land.convex_pieces(), [np.empty(0, object)]
        if not pieces:
            self._job.say(
                f"{self._job.label('PIECES')} is empty, as no protected feature is a polygon."
            )
        for start in range(0, len(pieces), 10_000):
            drawn.append(
                self._ground.drawing.shapes(pieces[start : start + 10_000], least_error=1.0)
            )
        columns = {F.PIECE: range(1, len(pieces) + 1)} | self._groups([None] * len(pieces))
        return shape_sheet(
            "PIECES", POLYGON, self._crs, np.concatenate(drawn), columns, self._group_field
        )

    def _each(self, answers: list[Answer]) -> Iterator[Answer]:
        for position, answer in enumerate(answers):
            with self._job.progress.stage(position / len(answers), (position + 1) / len(answers)):
                yield answer
