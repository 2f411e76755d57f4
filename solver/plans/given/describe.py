"""Describes chosen sites, and the trips to them, as a `Plan`."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...cover.building import LEFT_OUT, build_plan, percent_assigned, renumber, sums_by_facility
from ...geometry.arrays import Floats, Indices
from ...model.goals import margin
from ...results import Location, Plan, status_of
from .aim import Aim


class Trips(NamedTuple):
    """One row for each point of the demand, or for each part of a polygon.

    `facility` counts the new sites and then the existing ones. A point's two costs are the same.
    """

    facility: Indices
    weight: Floats
    mean_cost: Floats
    greatest_cost: Floats


def describe_choice(
    costs: Floats, weights: Floats, sites: Indices, radii: Floats, aim: Aim
) -> Plan:
    """Each point goes to the nearest site that has it within its radius, or else is left out."""
    serving = np.append(sites, aim.existing)
    costs = costs[:, serving].astype(float)
    usable = np.where(costs <= radii[serving], costs, np.inf)
    is_served = usable.min(axis=1) < np.inf
    facility = np.where(is_served, usable.argmin(axis=1), LEFT_OUT)
    trips = np.where(is_served, usable.min(axis=1), costs.min(axis=1))
    return describe_trips(sites, Trips(facility, weights, trips, trips), aim)


def describe_trips(sites: Indices, trips: Trips, aim: Aim) -> Plan:
    """A plan without bounds. An idle new site is left out, unless only the clearance counts."""
    serving = np.append(sites, aim.existing)
    is_counted = (trips.facility != LEFT_OUT) & (trips.weight > 0)
    facility = trips.facility[is_counted]
    weight = trips.weight[is_counted]
    served = sums_by_facility(facility, weight, len(serving))
    travelled = sums_by_facility(facility, weight * trips.mean_cost[is_counted], len(serving))
    reaches = np.zeros(len(serving))
    np.maximum.at(reaches, facility, trips.greatest_cost[is_counted])

    is_kept = np.ones(len(serving), bool)
    if aim.goal.pulls:
        is_kept[: len(sites)] = served[: len(sites)] > 0
    chosen = sites[is_kept[: len(sites)]]
    facilities = []
    for number in np.flatnonzero(is_kept):
        clearance = None if aim.clearances is None else float(aim.clearances[serving[number]])
        location = Location(status="found", r_minus=clearance, proved=False)
        if served[number]:
            mean = float(travelled[number] / served[number])
            location = _with_trips(location, float(reaches[number]), mean)
        facilities.append(location)

    plan = build_plan(
        facilities,
        new_count=len(chosen),
        assignment=renumber(trips.facility, is_kept),
        served=served[is_kept],
        total=trips.weight.sum(),
        covered=percent_assigned(trips.facility, trips.weight),
    )
    mean = float(travelled.sum() / served.sum())
    return replace(plan, chosen=tuple(chosen.tolist()), mean=mean, trips=trips.mean_cost)


def _with_trips(location: Location, reach: float, mean: float) -> Location:
    location = replace(location, r_plus=reach, mean=mean)
    if location.r_minus is None:
        return location
    own_margin = margin(reach, location.r_minus)
    return replace(location, status=status_of(own_margin), margin=own_margin)
