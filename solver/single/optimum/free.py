"""Finds the site of best margin without rules, by linear programming, with its dual as proof."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ...geometry.arrays import Indices, Places, as_xy, dot
from ...geometry.region import Region
from ...geometry.tolerances import FEASIBLE, PROVED, SEARCHED, TIE
from ...model.demand import Demand
from ...results import Contact, Line, Location, Separation, status_of
from .exact import finish
from .proof import Weighted, balance, upper_bound
from .simplex import closest_hull_points, estimate


def free_optimum(demand: Demand, region: Region) -> Location:
    noise = demand.noise + region.noise
    holder = region.holder(demand.centre)
    if holder >= 0:
        # The site of least reach is then optimal: its own place is the protected contact.
        site, corners = demand.centre, np.array(demand.circle[1])
        sides = _weigh(site, demand, corners, np.array([holder]), np.array([site]))
        return describe(site, demand, 0.0, sides, upper_bound(site, *sides, noise), noise)

    # Otherwise the optimum is outside the region, where only the boundary matters.
    rough = estimate(demand, region, SEARCHED)
    if rough is None:
        return Location("unbounded", separation=_separation(demand, region))
    site, clearance, corners, edges = finish(demand, region, rough)
    reaches, offsets = np.abs(demand.corners[corners] - site), region.offsets(site, edges)
    slack = 4 * noise + FEASIBLE * (reaches.max() + clearance)
    corners = corners[reaches >= reaches.max() - slack]
    touching = np.abs(offsets) <= np.abs(offsets).min() + slack
    polygons = region.source_of(edges[touching])
    sides = _weigh(site, demand, corners, polygons, site + offsets[touching])
    result = describe(site, demand, clearance, sides, upper_bound(site, *sides, noise), noise)
    return result if result.proved else _without_closed_form(demand, region, result)


def _without_closed_form(demand: Demand, region: Region, exact: Location) -> Location:
    """Where the closed forms are too ill-conditioned to prove, the simplex weights may."""
    fine = estimate(demand, region, TIE)
    if fine is None:
        return exact
    noise = demand.noise + region.noise
    sides = (
        Weighted(fine.corners, demand.corners[fine.corners], fine.corner_weights).carrying(),
        Weighted(region.source_of(fine.edges), fine.edge_points, fine.edge_weights).carrying(),
    )
    first, second = (
        describe(
            site,
            demand,
            region.distance_to_edge(site),
            sides,
            upper_bound(site, *sides, noise),
            noise,
        )
        for site in (site_of(exact), fine.site)
    )
    return first if first.proved or margin_of(first) >= margin_of(second) else second


def site_of(location: Location) -> complex:
    if location.x is None or location.y is None:
        raise ValueError(f"a result that is {location.status} has no site")
    return complex(location.x, location.y)


def margin_of(location: Location) -> float:
    """The margin, extended to results without a site so that all can be compared."""
    if location.margin is None:
        return np.inf if location.status == "unbounded" else -np.inf
    return location.margin


def _weigh(
    site: complex,
    demand: Demand,
    corners: Indices,
    polygons: Indices,
    points: Places,
) -> tuple[Weighted, Weighted]:
    """The demand and protected contacts that carry weight."""
    corners = np.sort(corners)
    points, first = np.unique(points, return_index=True)
    places = demand.corners[corners]
    pulls, pushes, _ = balance(places - site, points - site)
    return (
        Weighted(corners, places, pulls).carrying(),
        Weighted(polygons[first], points, pushes).carrying(),
    )


def describe(
    site: complex,
    demand: Demand,
    clearance: float,
    sides: tuple[Weighted, Weighted],
    bound: float,
    noise: float,
) -> Location:
    reach = float(np.abs(demand.corners - site).max())
    margin = (clearance - reach) * (clearance + reach)
    rounding = 4 * noise * (reach + clearance)
    if abs(margin) <= rounding / 4:
        margin = 0.0  # equal radii must not read as separated
    gap = max(bound - margin, 0.0)
    pulls, pushes = sides
    return Location(
        status_of(margin),
        site.real,
        site.imag,
        reach,
        clearance,
        margin,
        gap,
        proved=bool(gap <= PROVED * (reach**2 + clearance**2) + 4 * rounding),
        contacts=_contacts("demand", site, demand.source_of(pulls.point), pulls)
        + _contacts("protected", site, pushes.index, pushes),
        cost=0.0,
        covered=100.0,
    )


def _contacts(
    side: Literal["demand", "protected"], site: complex, sources: Indices, points: Weighted
) -> tuple[Contact, ...]:
    rows = zip(sources.tolist(), points.point.tolist(), points.weight.tolist(), strict=True)
    return tuple(Contact(side, i, z.real, z.imag, abs(z - site), weight) for i, z, weight in rows)


def _separation(demand: Demand, region: Region) -> Separation:
    near, far = closest_hull_points(demand, region)
    across = (far - near) / abs(far - near)
    along = 1j * across
    # Long enough to pass all the demand, and to be seen when that is one point.
    half = float(np.abs(dot(demand.corners - near, along)).max()) * 1.5 + abs(far - near)

    def line(through: complex) -> Line:
        (x0, y0), (x1, y1) = as_xy(through + np.array([-half, half]) * along).tolist()
        return (x0, y0), (x1, y1)

    corner = dot(demand.corners - near, across).argmax(keepdims=True)
    vertex = dot(region.vertices - far, across).argmin()
    return Separation(
        line(near),
        line(far),
        float(abs(far - near)),
        int(demand.source_of(demand.corners[corner])[0]),
        int(region.source_of(vertex)),
    )
