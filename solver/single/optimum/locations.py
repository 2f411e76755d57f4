"""Between a site and the `Location` that users get: making one, and reading one back."""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Indices
from ...geometry.tolerances import PROVED
from ...model.demand import Demand
from ...model.goals import margin
from ...model.problem import Problem
from ...results import Contact, Location, status_of
from .proof import Contacts, Weighted


def describe_site(
    site: complex, demand: Demand, clearance: float, contacts: Contacts, bound: float, noise: float
) -> Location:
    """A site that covers all of this demand, with its gap to a `bound` on the margin."""
    reach = float(np.abs(demand.corners - site).max())
    site_margin = margin(reach, clearance)
    rounding = noise * (reach + clearance)
    if abs(site_margin) <= rounding:
        site_margin = 0.0  # equal radii must not read as separated
    gap = max(bound - site_margin, 0.0)
    pulling = _listed("demand", site, demand.source_of(contacts.demand.point), contacts.demand)
    pushing = _listed("protected", site, contacts.protected.index, contacts.protected)
    return Location(
        status=status_of(site_margin),
        x=site.real,
        y=site.imag,
        r_plus=reach,
        r_minus=clearance,
        margin=site_margin,
        gap=gap,
        proved=bool(gap <= PROVED * (reach**2 + clearance**2) + 16 * rounding),
        contacts=pulling + pushing,
        cost=0.0,
        covered=100.0,
    )


def site_of(location: Location) -> complex:
    if location.x is None or location.y is None:
        raise ValueError(f"a result that is {location.status} has no site")
    return complex(location.x, location.y)


def margin_of(location: Location) -> float:
    """The margin. Without a site it is ∞ if unbounded and otherwise −∞, so that all compare."""
    if location.margin is None:
        return _without_site(location)
    return location.margin


def merit_of(problem: Problem, location: Location) -> float:
    """The merit for the problem's goal. Without a site it is infinite, as for `margin_of`."""
    if location.r_plus is None:
        return _without_site(location)
    return float(problem.goal.merit(location.r_plus, location.r_minus, location.covered))


def _without_site(location: Location) -> float:
    return np.inf if location.status == "unbounded" else -np.inf


def _listed(side: str, site: complex, sources: Indices, points: Weighted) -> tuple[Contact, ...]:
    rows = zip(sources.tolist(), points.point.tolist(), points.weight.tolist(), strict=True)
    return tuple(
        Contact(side, source, point.real, point.imag, abs(point - site), weight)
        for source, point, weight in rows
    )
