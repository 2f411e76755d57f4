"""Describes sites that serve polygons as a plan. Every figure comes from the parts they serve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...geometry.arrays import as_complex, unit
from ...model.problem import Found, Problem
from ...results import Location, Part, Plan, status_of
from ...single.optimum.binding import describe_found
from .covering import Layout


def described(problem: Problem, layout: Layout) -> Plan:
    """A new facility that serves nothing is left out."""
    demand = layout.partition.demand
    parts = layout.partition.parts(layout.radii)
    without_rules = replace(problem, land_rules=())
    facilities = []
    existing = []
    served: list[float] = []
    numbers = {-1: -1}
    for row, site in enumerate(layout.partition.sites.tolist()):
        own = [part for part in parts if part.facility == row]
        if row >= len(layout.sites):
            existing.append(_facility(without_rules, site, own, demand.total))
        elif own:
            facilities.append(_facility(problem, site, own, demand.total))
        else:
            continue
        numbers[row] = len(served)
        served.append(float(sum(part.weight for part in own)))
    parts = tuple(replace(part, facility=numbers[part.facility]) for part in parts)
    everyone = facilities + existing
    worst = min((found.margin for found in everyone if found.margin is not None), default=0.0)
    is_all_served = all(part.facility >= 0 for part in parts)
    return Plan(
        status_of(worst),
        tuple(facilities),
        tuple(existing),
        demand.assignment(parts),
        worst,
        reach=max((found.r_plus or 0.0 for found in everyone), default=0.0),
        covered=100.0 if is_all_served else 100 * sum(served) / demand.total,
        served=tuple(served),
        parts=parts,
    )


def _facility(problem: Problem, site: complex, parts: list[Part], total: float) -> Location:
    if not parts:
        return replace(_serving(problem, site, site), r_plus=None, margin=None, covered=0.0)
    last = max(parts, key=lambda part: part.distance)
    # A sliver on the rim may be too thin to draw.
    ways = np.append(as_complex(shapely.get_coordinates(last.polygon)) - site, 0)
    farthest = site + last.distance * unit(ways)[np.abs(ways).argmax()]
    found = _serving(problem, site, farthest)
    contacts = tuple(
        replace(contact, index=last.index) if contact.side == "demand" else contact
        for contact in found.contacts
    )
    covered = 100 * sum(part.weight for part in parts) / total
    return replace(found, contacts=contacts, covered=covered)


def _serving(problem: Problem, site: complex, farthest: complex) -> Location:
    problem = problem.serving(np.array([farthest]))
    found = describe_found(problem, Found(problem.at(site), np.inf))
    return replace(found, gap=None, proved=False, cost=None)
