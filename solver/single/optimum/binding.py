"""Describes a site that a search found: its contacts, the binding rules and the proven gap."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from ...geometry.tolerances import DISTINCT, SAME_PLACE, SEARCHED
from ...model.area_share import AreaShare
from ...model.goals import MARGIN
from ...model.problem import Found, Problem
from ...model.rules import names_of
from ...results import Location
from .free import describe
from .proof import Weighted, balance


def describe_found(problem: Problem, found: Found) -> Location:
    at, region, goal = found.best, problem.region, problem.goal
    site, reach, clearance = complex(at.place[0]), float(at.reach[0]), float(at.clearance[0])
    served = problem.covered_by(site, reach)
    demand, share = served.demand, problem.share
    # For polygons a search ends near the best site, where for points a closed form gives it.
    accuracy = DISTINCT if isinstance(share, AreaShare) else SAME_PLACE / 2
    slack = accuracy * (at.reach + clearance) + 2 * problem.tolerance
    tight = compress(problem.rules, at.depth[0] >= -slack[0])
    holds = {rule: hold for rule in tight if (hold := rule.binding_at(at.place, slack))}
    binding, avoided = (
        names_of(list(holds)),
        [c for _, contacts in holds.values() for c in contacts],
    )
    walls = [ways for ways, _ in sorted(holds.values(), key=lambda hold: not hold[1])]
    if at.holder[0] >= 0:
        sources, points = at.holder, at.place
    else:
        edges = region.edges_within(at.place, clearance + slack)[1]
        points, first = np.unique(site + region.offsets(site, edges), return_index=True)
        sources = region.source_of(edges[first])
    corners = np.sort(demand.corners_beyond(at.place, at.reach - slack)[1])
    far = demand.corners[corners]
    pulls, pushes, forces = balance(
        far - site,
        points - site,
        np.concatenate([far[:0], *walls]),
        (goal.pulls, goal.pushes),
        ("max_reach" in binding, "min_clearance" in binding),
    )
    sides = Weighted(corners, far, pulls).carrying(), Weighted(sources, points, pushes).carrying()
    result = describe(site, demand, clearance, sides, found.bound, problem.noise)
    covered = 100.0 if share is None else share.percent_within(site, problem.rim(reach))
    gap = max(found.bound - float(goal.merit(reach, clearance, covered)), 0.0)
    # A clearance of 0 is proved only to within the sliver that closes cracks between polygons.
    rounding = 2 * region.sliver + 16 * problem.tolerance
    size = 1.0 if goal.counts_weight else goal.size(reach, clearance, covered)
    weights = (forces[: len(avoided)] / (forces[: len(avoided)].sum() or 1)).tolist()
    return replace(
        result,
        gap=gap,
        proved=bool(gap <= SEARCHED * size + rounding or (goal is MARGIN and result.proved)),
        contacts=result.contacts
        + tuple(replace(c, weight=w) for c, w in zip(avoided, weights, strict=True)),
        binding=binding,
        allowed_index=allowed_index(problem, site),
        covered=covered,
    )


def allowed_index(problem: Problem, site: complex) -> int | None:
    allowed = problem.parcels
    if allowed is None:
        return None
    holder = allowed.holder(site)
    return (
        holder if holder >= 0 else int(allowed.source_of(allowed.nearest(np.array([site]))[0][0]))
    )
