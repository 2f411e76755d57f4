"""Tables and sentences that several algorithms have in common."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsField

from ...solver import Location
from ...solver.geometry.arrays import Places
from ...solver.optimum.free import site_of
from ..ground import Ground
from ..writing.outputs import POLYGON, Table, new_fields, shape_table

RULES = {
    "allowed": "the allowed land (ALLOWED)",
    "min_clearance": "the minimum clearance (MIN_CLEARANCE)",
    "max_reach": "the maximum reach (MAX_REACH)",
}
UNBOUNDED = (
    "The margin is unbounded: a straight line separates the demand from all the protected land, "
    "so a site gains for ever by moving away and none is best. To get one, limit the sites with "
    "ALLOWED or MAX_REACH."
)


def radii_fields() -> list[QgsField]:
    return new_fields(r_plus=float, r_minus=float, margin=float)


def radii_of(site: Any) -> list[Any]:
    return [site.r_plus, site.r_minus, site.margin]


def sites_of(locations: Sequence[Location]) -> Places:
    return np.array([site_of(location) for location in locations], complex)


def contact_lines(locations: Sequence[Location]) -> tuple[Places, Places]:
    """The two ends of every contact."""
    pairs = [(site_of(found), complex(c.x, c.y)) for found in locations for c in found.contacts]
    starts, ends = np.array(pairs, complex).reshape(-1, 2).T
    return starts, ends


def circle_tables(
    ground: Ground, locations: Sequence[Location], fields: list[QgsField], tags: Sequence[list[Any]]
) -> list[Table]:
    """The circles that were asked for. `fields` and `tags` tell whose each circle is."""
    tables = []
    for output, attribute in (("COVER_CIRCLE", "r_plus"), ("CLEAR_CIRCLE", "r_minus")):
        if ground.plane.job.raw(output) is None:
            continue
        radii = np.array([getattr(location, attribute) or 0.0 for location in locations])
        rows = np.flatnonzero(radii > 0)
        centres = sites_of([locations[row] for row in rows])
        circles = ground.drawing.circles(centres, radii[rows], outside=attribute == "r_plus")
        values = [[radii[row], *tags[row]] for row in rows]
        columns = new_fields(radius=float) + fields
        tables.append(shape_table(output, POLYGON, ground.drawing.crs, columns, circles, values))
    return tables


def measures(ground: Ground, site: Any) -> str:
    return (
        f"a reach of {ground.length(site.r_plus)}, a clearance of {ground.length(site.r_minus)} "
        f"and a margin of {ground.area(site.margin)}"
    )


def inside_warning(ground: Ground, location: Location, who: str = "The site") -> str | None:
    if location.r_minus != 0:
        return None
    holders = [ground.protected_ids[c.index] for c in location.contacts if c.side == "protected"]
    return (
        f"{who} lies inside a protected polygon (feature {holders[0]}). To keep it out, set "
        "MIN_CLEARANCE above 0."
    )


def no_site_warning(ground: Ground, location: Location) -> str:
    rules, cures = ground.scene.rules, []
    if location.least_reach is not None:
        reach = ground.length(location.least_reach, math.ceil)
        cures.append(f"raise MAX_REACH: the smallest possible reach is {reach}")
    if location.most_clearance is not None:
        clearance = ground.length(location.most_clearance, math.floor)
        cures.append(f"lower MIN_CLEARANCE: the largest possible clearance is about {clearance}")
    if not cures:
        given = {"MIN_CLEARANCE": rules.min_clearance > 0, "MAX_REACH": rules.max_reach is not None}
        cures.append("relax " + " and ".join(name for name, used in given.items() if used))
    land = " More ALLOWED land may also help." if rules.allowed else ""
    return f"No site obeys the rules. To get one, {'; or '.join(cures)}.{land}"
