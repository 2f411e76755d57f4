"""A site that a search found, described: its contacts, the rules that hold it, and its gap."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Places, unit
from ..geometry.tolerances import SAME_PLACE, SEARCHED
from ..model.goals import merit
from ..model.problem import Found, Problem
from ..results import Contact, Location
from .free import describe
from .proof import Weighted, balance

# How hard the demand pulls and the protected land pushes, before any rule does.
FORCES = {"margin": (1, 1), "reach": (1, 0), "coverage": (1, 0), "clearance": (0, 1)}


def describe_held(problem: Problem, found: Found) -> Location:
    at, region, goal = found.best, problem.region, problem.goal
    site, reach, clearance = complex(at.place[0]), float(at.reach[0]), float(at.clearance[0])
    served = problem.covered_by(site, reach)
    demand, share = served.demand, problem.share
    slack = SAME_PLACE / 2 * (at.reach + clearance) + 2 * problem.leeway
    walls, avoided = _walls(problem, at.place, slack), _avoided(problem, at.place, slack)
    binds = {
        "allowed": len(walls) > 0,
        "min_clearance": 0 < problem.rules.min_clearance >= clearance - slack[0],
        "max_reach": at.too_far[0] >= -slack[0],
        "avoid": len(avoided) > 0,
    }
    if at.holder[0] >= 0:
        sources, points = at.holder, at.place
    else:
        edges = region.within(at.place, clearance + slack)[1]
        points, first = np.unique(site + region.offsets(site, edges), return_index=True)
        sources = region.source_of(edges[first])
    corners = np.sort(demand.beyond(at.place, at.reach - slack)[1])
    far = demand.corners[corners]
    barriers = unit(site - np.array([complex(c.x, c.y) for c in avoided], complex))
    pulls, pushes, holds = balance(
        far - site,
        points - site,
        np.append(barriers, walls),
        FORCES[goal],
        (binds["max_reach"], binds["min_clearance"]),
    )
    sides = Weighted(corners, far, pulls).carrying(), Weighted(sources, points, pushes).carrying()
    result = describe(site, demand, clearance, sides, found.bound, problem.noise)
    covered = 100.0 if share is None else share.percent_within(site, problem.rim(reach))
    gap = max(found.bound - merit(goal, reach, clearance, covered), 0.0)
    # A clearance of 0 is proved only to within the hair that closes cracks between polygons.
    rounding = 2 * region.hair + 16 * problem.leeway
    small = {
        "margin": reach**2 + clearance**2,
        "reach": reach,
        "coverage": 1,
        "clearance": clearance,
    }
    holds = holds[: len(avoided)] / (holds[: len(avoided)].sum() or 1)
    return replace(
        result,
        gap=result.gap if goal == "margin" else gap,
        proved=bool(
            gap <= SEARCHED * small[goal] + rounding or (goal == "margin" and result.proved)
        ),
        contacts=result.contacts
        + tuple(replace(c, weight=w) for c, w in zip(avoided, holds.tolist(), strict=True)),
        binding=tuple(name for name, held in binds.items() if held),
        allowed_index=allowed_index(problem, site),
        covered=covered,
    )


def allowed_index(problem: Problem, site: complex) -> int | None:
    allowed = problem.rules.allowed
    if allowed is None:
        return None
    holder = allowed.holder(site)
    return (
        holder if holder >= 0 else int(allowed.source_of(allowed.nearest(np.array([site]))[0][0]))
    )


def _walls(problem: Problem, place: Places, slack: Floats) -> Places:
    """Both normals of each allowed edge through the site."""
    allowed = problem.rules.allowed
    if allowed is None:
        return np.empty(0, complex)
    start, end = allowed.ends(allowed.within(place, slack)[1])
    normals = 1j * unit(end - start)
    return np.concatenate([normals, -normals])


def _avoided(problem: Problem, place: Places, slack: Floats) -> list[Contact]:
    """The nearest point of each avoided feature whose setback the site lies on."""
    contacts = []
    for layer, keepout in enumerate(problem.rules.avoid):
        if keepout.greatest > 0:
            edges = keepout.edges_near(place, slack, np.zeros(1, bool), np.full(1, np.inf))[1]
            offsets = keepout.region.offsets(place, edges)
            order = np.argsort(np.abs(offsets), kind="stable")
            sources, first = np.unique(keepout.region.source_of(edges[order]), return_index=True)
            for source, offset in zip(
                sources.tolist(), offsets[order][first].tolist(), strict=True
            ):
                point = complex(place[0]) + offset
                contacts.append(
                    Contact("avoid", source, point.real, point.imag, abs(offset), 0.0, layer)
                )
    return contacts
