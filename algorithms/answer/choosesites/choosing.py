"""Asks the solver to choose: for the plan, and again for the site that could stand in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ....solver import Location, Plan, choose_sites, choose_sites_for_polygons
from ....solver.geometry.arrays import Floats, Indices, Places, Shapes, as_xy

MOST_TRIES = 10  # chosen sites, each of which is given up in turn
MOST_COSTS = 20_000_000  # in all those tries, so that they take a second or two


@dataclass(frozen=True)
class Choice:
    """The sites are the lawful candidates, and then the existing facilities."""

    places: Places  # of the sites
    first_existing: int
    clearances: Floats | None
    costs: Floats | None  # with a column for each site; None if whole `polygons` are served
    polygons: Shapes
    aim: dict[str, Any]  # the solver's keywords that do not depend on the sites

    def plan(self, count: int | None) -> Plan:
        """With each facility's place. Its `chosen` are positions among the candidates."""
        existing = range(self.first_existing, len(self.places))
        plan = self._choose(slice(None), count, existing=existing)
        return replace(
            plan,
            facilities=_placed(plan.facilities, self.places[list(plan.chosen)]),
            existing=_placed(plan.existing, self.places[self.first_existing :]),
        )

    @property
    def most_tries(self) -> int:
        """How often the runner-up may be sought. Polygons take far longer than a matrix."""
        return 1 if self.costs is None else min(MOST_TRIES, MOST_COSTS // self.costs.size)

    def exchange(self, chosen: Sequence[int], given_up: int) -> Exchange | None:
        """The best candidate in place of one of the `chosen`, or None if none will do."""
        kept = [site for site in chosen if site != given_up]
        fixed = [*kept, *range(self.first_existing, len(self.places))]
        others = np.delete(np.arange(len(self.places)), given_up)
        existing = np.searchsorted(others, fixed)
        plan = self._choose(others, 1, existing=existing, effort=1, curve=False)
        if not plan.chosen:
            return None
        # The kept sites stood fast like existing ones, but are new.
        as_new = replace(
            plan,
            facilities=plan.facilities + plan.existing[: len(kept)],
            existing=plan.existing[len(kept) :],
        )
        return Exchange(given_up, int(others[plan.chosen[0]]), as_new)

    def _choose(self, sites: Indices | slice, count: int | None, **more: Any) -> Plan:
        aim = self.aim | more
        if self.clearances is not None:
            aim["clearances"] = self.clearances[sites]
        if self.costs is None:
            return choose_sites_for_polygons(self.polygons, as_xy(self.places[sites]), count, **aim)
        return choose_sites(self.costs[:, sites], count, **aim)


class Exchange(NamedTuple):
    """Both are positions among the candidates."""

    given_up: int
    taken: int
    plan: Plan


def _placed(facilities: tuple[Location, ...], places: Places) -> tuple[Location, ...]:
    return tuple(
        replace(facility, x=place.real, y=place.imag)
        for facility, place in zip(facilities, places.tolist(), strict=False)
    )
