"""The layers of pushpull:locate. One that was not asked for is not worked out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsField, QgsWkbTypes

from ...solver import Location
from ...solver.enumeration.candidates import best_candidates
from ...solver.geometry.arrays import Indices
from ...solver.geometry.pieces import decompose
from ...solver.model.rules import Problem
from ...solver.questions.zone import near_best, zone_floor
from ..display.findings import circle_tables, radii_fields, radii_of, sites_of
from ..display.text import counted
from ..ground import Ground
from ..writing.outputs import LINE, POLYGON, Table, new_fields, point_table, shape_table


@dataclass
class Answer:
    """`members` are the positions of this group's points among all the demand."""

    problem: Problem
    members: Indices
    location: Location
    group: Any = None
    name: str | None = None

    def about(self, message: str) -> str:
        return message if self.name is None else f"Group {self.name}: {message}"


def build_tables(
    ground: Ground, answers: list[Answer], group_field: QgsField | None
) -> list[Table]:
    job, layers = ground.plane.job, _Layers(ground, answers, group_field)
    tables = [layers.facility()]
    tables += circle_tables(
        ground,
        [answer.location for answer in layers.sited],
        layers.group_fields,
        [layers.tag(answer) for answer in layers.sited],
    )
    if job.raw("CONTACTS") is not None:
        tables.append(layers.contacts())
    builders = {"CANDIDATES": layers.candidates, "ZONE": layers.zone, "PIECES": layers.pieces}
    wanted = [build for name, build in builders.items() if job.raw(name) is not None]
    for position, build in enumerate(wanted):
        with job.progress.stage(position / len(wanted), (position + 1) / len(wanted)):
            tables.append(build())
    return tables


class _Layers:
    def __init__(self, ground: Ground, answers: list[Answer], group_field: QgsField | None) -> None:
        self._ground, self._job, self._crs = ground, ground.plane.job, ground.drawing.crs
        self._answers, self._ruled = answers, bool(ground.scene.rules)
        self.sited = [answer for answer in answers if answer.location.x is not None]
        self.group_fields = []
        if group_field is not None:
            # A fresh field, without the source's alias and constraints.
            size = {"len": group_field.length(), "prec": group_field.precision()}
            self.group_fields = [QgsField("group", group_field.type(), **size)]

    def tag(self, answer: Answer) -> list[Any]:
        return [answer.group] * len(self.group_fields)

    def facility(self) -> Table:
        fields = new_fields(status=str) + radii_fields() + new_fields(gap=float)
        if self._ruled:
            fields += new_fields(binding=str, cost=float, allowed_id=int)
        values = []
        for answer in self.sited:
            found = answer.location
            held = [
                ",".join(found.binding).upper() or None,
                found.cost,
                self._ground.allowed_id(found.allowed_index),
            ]
            values.append(
                [found.status, *radii_of(found), found.gap, *held * self._ruled, *self.tag(answer)]
            )
        places = self._ground.draw_sites(sites_of([answer.location for answer in self.sited]))
        return point_table("FACILITY", self._crs, fields + self.group_fields, places, values)

    def contacts(self) -> Table:
        lines, values = [], []
        for answer in self._answers:
            found = answer.location
            ids = {
                "demand": self._ground.demand_ids[answer.members],
                "protected": self._ground.protected_ids,
            }
            rows: list[tuple[Any, str, int, float, float | None]] = [
                (((found.x, found.y), (c.x, c.y)), c.side, c.index, c.distance, c.weight)
                for c in found.contacts
            ]
            if apart := found.separation:
                rows.append((apart.demand_line, "demand", apart.demand_index, apart.width, None))
                rows.append(
                    (apart.protected_line, "protected", apart.protected_index, apart.width, None)
                )
            for line, side, index, distance, weight in rows:
                lines.append(shapely.LineString(line))
                values.append([side, ids[side][index], distance, weight, *self.tag(answer)])
        fields = new_fields(side=str, source_id=int, distance=float, weight=float)
        lines_drawn = self._ground.drawing.shapes(lines)
        return shape_table(
            "CONTACTS", LINE, self._crs, fields + self.group_fields, lines_drawn, values
        )

    def candidates(self) -> Table:
        limit, places, values, cut, unseen = self._job.integer("MAX_CANDIDATES"), [], [], 0, 0
        for answer in self._each_sited():
            found = best_candidates(answer.problem, answer.location, limit)
            drawn = self._ground.drawing.points(np.array([complex(c.x, c.y) for c in found.sites]))
            shown = np.flatnonzero(np.isfinite(drawn))
            places += drawn[shown].tolist()
            for rank, site in enumerate((found.sites[row] for row in shown), 1):
                values.append(
                    [
                        rank,
                        site.type,
                        site.kind,
                        *radii_of(site),
                        *[site.lawful] * self._ruled,
                        *self.tag(answer),
                    ]
                )
            cut, unseen = cut + found.cut, unseen + len(drawn) - len(shown)
            if not found.exhaustive:
                self._job.warn(
                    answer.about(
                        "So many edges nearly tie that the search for candidates was stopped, and "
                        "some are missing. The facility is not affected. To list them all, "
                        "simplify the protected polygons."
                    )
                )
        if cut:
            whose = f" for {counted(cut, 'group')}" if self.group_fields else ""
            self._job.say(f"The candidates were cut to the best {limit:,}{whose} (MAX_CANDIDATES).")
        if unseen:
            self._job.say(
                f"Left out {counted(unseen, 'candidate')} too far away to lie on the map."
            )
        fields = (
            new_fields(rank=int, type=int, kind=str)
            + radii_fields()
            + new_fields(lawful=bool) * self._ruled
        )
        return point_table(
            "CANDIDATES", self._crs, fields + self.group_fields, np.array(places, complex), values
        )

    def zone(self) -> Table:
        tolerance, zones, values = self._job.number("TOLERANCE") or 0.0, [], []
        for answer in self._each_sited():
            zone = near_best(answer.problem, answer.location, tolerance)
            if zone.is_empty:
                self._job.warn(
                    answer.about("The zone has no area. Raise TOLERANCE, or relax the rules.")
                )
                continue
            zones.append(zone)
            values.append(
                [tolerance, zone_floor(answer.location, tolerance), zone.area, *self.tag(answer)]
            )
        fields = new_fields(tolerance=float, min_margin=float, area=float) + self.group_fields
        kind = QgsWkbTypes.multiType(POLYGON)
        return shape_table(
            "ZONE", kind, self._crs, fields, self._ground.drawing.shapes(zones), values
        )

    def pieces(self) -> Table:
        pieces = decompose(self._ground.scene.region.parts, self._job.progress)
        drawn = [np.empty(0, object)]
        for start in range(0, len(pieces), 10_000):
            drawn.append(
                self._ground.drawing.shapes(pieces[start : start + 10_000], least_error=1.0)
            )
        values = [[piece, *[None] * len(self.group_fields)] for piece in range(1, len(pieces) + 1)]
        fields = new_fields(piece=int) + self.group_fields
        return shape_table("PIECES", POLYGON, self._crs, fields, np.concatenate(drawn), values)

    def _each_sited(self) -> Iterator[Answer]:
        for position, answer in enumerate(self.sited):
            with self._job.progress.stage(
                position / len(self.sited), (position + 1) / len(self.sited)
            ):
                yield answer
