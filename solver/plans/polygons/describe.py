"""Describes sites that serve polygons as a `Plan`. Every figure comes from the parts they serve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...cover.building import LEFT_OUT, build_plan, renumber, sums_by_facility
from ...geometry.arrays import as_complex, unit
from ...model.problem import Found, Problem
from ...results import Location, Part, Plan, status_of
from ...single.optimum.binding import describe_found
from ..given import Aim, Trips, describe_trips
from .layout import Layout
from .parts import cut_into_parts, main_facilities
from .service import Service


def describe_layout(problem: Problem, layout: Layout) -> Plan:
    """A plan without bounds. A new facility that serves nothing is left out."""
    demand = layout.partition.demand
    places = layout.partition.sites.tolist()
    count = len(layout.sites)
    parts = cut_into_parts(layout.partition, layout.radii)
    parts_of = [[part for part in parts if part.facility == k] for k in range(len(places))]

    new = [_describe_site(problem, places[k], parts_of[k]) for k in range(count) if parts_of[k]]
    without_rules = replace(problem, land_rules=())  # no rule binds an existing facility
    existing = [
        _describe_site(without_rules, places[k], parts_of[k]) for k in range(count, len(places))
    ]
    facilities = new + existing
    is_kept = np.array([k >= count or len(own) > 0 for k, own in enumerate(parts_of)])

    numbers = renumber(np.array([part.facility for part in parts]), is_kept)
    served = sums_by_facility(numbers, np.array([part.weight for part in parts]), len(facilities))
    is_all_served = LEFT_OUT not in numbers
    covered = 100.0 if is_all_served else 100 * sum(served.tolist()) / demand.total
    plan = build_plan(facilities, len(new), numbers, served, demand.total, covered)
    if plan.margin is None:  # all that is served is too thin to be a part
        plan = replace(plan, status=status_of(0.0), margin=0.0)
    return _with_parts(plan, parts, len(demand.weights))


def describe_chosen(service: Service, chosen: tuple[int, ...], aim: Aim) -> Plan:
    """A plan without bounds, for the service of some given sites and then the existing ones."""
    partition = service.partition
    parts = cut_into_parts(partition, service.radii)
    facility = np.array([part.facility for part in parts])
    weights = np.array([part.weight for part in parts])
    served = sums_by_facility(facility, weights, len(service.radii))
    # Each part is given its facility's mean trip, which is all that the plan's means need.
    means = partition.travel_within(service.radii) / np.where(served > 0, served, np.inf)
    trips = Trips(facility, weights, means[facility], np.array([part.distance for part in parts]))
    plan = describe_trips(np.array(chosen, int), trips, aim)
    return _with_parts(replace(plan, trips=np.empty(0)), parts, len(partition.demand.weights))


def _with_parts(plan: Plan, parts: tuple[Part, ...], polygons: int) -> Plan:
    """The given plan assigns the parts. The result has those parts, and assigns the polygons."""
    parts = tuple(
        replace(part, facility=facility)
        for part, facility in zip(parts, plan.assignment.tolist(), strict=True)
    )
    return replace(plan, parts=parts, assignment=main_facilities(parts, polygons))


def _describe_site(problem: Problem, site: complex, parts: list[Part]) -> Location:
    """One facility with its contacts. Without parts it has no reach and no margin."""
    if not parts:
        return replace(_serving_point(problem, site, site), r_plus=None, margin=None)
    outermost = max(parts, key=lambda part: part.distance)
    # The drawn part only gives the direction. A sliver on the rim may have no corners at all.
    offsets = np.append(as_complex(shapely.get_coordinates(outermost.polygon)) - site, 0)
    direction = unit(offsets)[np.abs(offsets).argmax()]
    facility = _serving_point(problem, site, site + outermost.distance * direction)
    contacts = tuple(
        replace(contact, index=outermost.index) if contact.side == "demand" else contact
        for contact in facility.contacts
    )
    return replace(facility, contacts=contacts)


def _serving_point(problem: Problem, site: complex, farthest: complex) -> Location:
    """The site as if it served only this point. Nothing is claimed about better sites."""
    problem = problem.serving(np.array([farthest]))
    facility = describe_found(problem, Found(problem.measure_site(site), np.inf))
    return replace(facility, gap=None, proved=False, cost=None)
