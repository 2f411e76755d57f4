"""Describes a site that a search found: its contacts, the rules that bind, and the proven gap."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Indices, Places
from ...geometry.tolerances import SAME_PLACE, SEARCHED
from ...model.demand import Demand
from ...model.goals import MARGIN
from ...model.problem import Found, Measurements, Problem
from ...model.rules.rule import MAX_REACH, MIN_CLEARANCE, Binding, Rule, names_of
from ...results import Contact, Location
from .locations import describe_site
from .proof import NO_WALLS, Contacts, Weighted, balance


def describe_found(problem: Problem, found: Found) -> Location:
    """The weights of its contacts only show what holds the site. The search's bound proves it."""
    site = found.site
    served = problem.covered_by(site, found.reach).demand
    slack = _contact_slack(problem, found.best)
    bindings = _bindings(problem, found.best, slack)
    contacts, rule_contacts = _weigh_contacts(problem, served, found, bindings, slack)
    by_margin = describe_site(site, served, found.clearance, contacts, found.bound, problem.noise)

    covered = 100.0
    if problem.share is not None:
        covered = problem.share.percent_within(site, problem.rim(found.reach))
    merit = float(problem.goal.merit(found.reach, found.clearance, covered))
    gap = max(found.bound - merit, 0.0)
    is_proved = bool(gap <= _proven_gap(problem, found, covered))
    return replace(
        by_margin,
        gap=gap,
        proved=is_proved or (problem.goal is MARGIN and by_margin.proved),
        contacts=by_margin.contacts + rule_contacts,
        binding=names_of(list(bindings)),
        allowed_index=allowed_index(problem, site),
        covered=covered,
    )


def allowed_index(problem: Problem, site: complex) -> int | None:
    """The allowed feature that holds the site, or the nearest if rounding puts it outside all."""
    parcels = problem.parcels
    if parcels is None:
        return None
    holder = parcels.holder(site)
    if holder >= 0:
        return holder
    return int(parcels.source_of(parcels.nearest(np.array([site])).edge[0]))


def _contact_slack(problem: Problem, at: Measurements) -> Floats:
    """The length by which a contact or a boundary may miss the site and still count as touching."""
    accuracy = SAME_PLACE / 2
    if problem.share is not None:
        accuracy = max(accuracy, problem.share.site_accuracy)
    return accuracy * (at.reach + at.clearance) + 2 * problem.tolerance


def _proven_gap(problem: Problem, found: Found, covered: float) -> float:
    """The widest gap that counts as a proof, in the unit of the merit."""
    goal = problem.goal
    # A percentage is proved to a millionth of a point, however large it is.
    size = 1.0 if goal.counts_weight else goal.size(found.reach, found.clearance, covered)
    # A clearance of 0 is proved only to within the sliver that closes cracks between polygons.
    rounding = 2 * problem.protected.sliver + 16 * problem.tolerance
    return SEARCHED * size + rounding


def _bindings(problem: Problem, at: Measurements, slack: Floats) -> dict[Rule, Binding]:
    """The rules on whose boundary the site lies, and how each holds it."""
    bindings = {}
    for rule, depth in zip(problem.rules, at.depth[0], strict=True):
        if depth >= -slack[0] and (binding := rule.binding_at(at.place, slack)) is not None:
            bindings[rule] = binding
    return bindings


def _weigh_contacts(
    problem: Problem, served: Demand, found: Found, bindings: dict[Rule, Binding], slack: Floats
) -> tuple[Contacts, tuple[Contact, ...]]:
    """The demand and protected contacts, and those of the rules, weighted to balance the site."""
    at = found.best
    sources, near = _protected_contacts(problem, found, slack)
    corners = np.sort(served.corners_beyond(at.place, at.reach - slack).items)
    far = served.corners[corners]
    # The directions that belong to contacts go first, so that their weights do too.
    with_contacts = [binding for binding in bindings.values() if binding.contacts]
    without_contacts = [binding for binding in bindings.values() if not binding.contacts]
    walls = [binding.directions for binding in with_contacts + without_contacts]
    names = {rule.name for rule in bindings}
    weights = balance(
        far - found.site,
        near - found.site,
        goal=problem.goal,
        walls=np.concatenate([NO_WALLS, *walls]),
        reach_binds=MAX_REACH in names,
        clearance_binds=MIN_CLEARANCE in names,
    )
    contacts = Contacts(
        demand=Weighted(corners, far, weights.demand).normalised(),
        protected=Weighted(sources, near, weights.protected).normalised(),
    )

    of_rules = [contact for binding in with_contacts for contact in binding.contacts]
    forces = weights.walls[: len(of_rules)]
    shares = (forces / (forces.sum() or 1)).tolist()
    weighted = (replace(one, weight=share) for one, share in zip(of_rules, shares, strict=True))
    return contacts, tuple(weighted)


def _protected_contacts(problem: Problem, found: Found, slack: Floats) -> tuple[Indices, Places]:
    """The shape of each distinct nearest protected point, and that point."""
    at = found.best
    if at.holder[0] >= 0:
        return at.holder, at.place
    protected = problem.protected
    edges = protected.edges_within(at.place, found.clearance + slack).items
    points, first = np.unique(found.site + protected.offsets(found.site, edges), return_index=True)
    return protected.source_of(edges[first]), points
