"""The site of best margin for all the demand, without rules, and its proof.

The margin is the least of some affine functions of the site, and thus concave. So a local optimum
is global. `simplex` finds it roughly, `exact` solves its few contacts in closed form, and `proof`
weighs them. If the hulls of the demand and the protected land are disjoint there is no optimum, and
the result shows the strip between them.
"""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Indices, Places, as_xy, dot
from ...geometry.region import Region
from ...geometry.tolerances import FEASIBLE, SEARCHED, TIE
from ...model.demand import Demand
from ...results import Line, Location, Separation
from .exact import finish
from .locations import describe_site, margin_of, site_of
from .proof import Contacts, Weighted, balance, upper_bound
from .simplex import closest_hull_points, estimate


def free_optimum(demand: Demand, protected: Region) -> Location:
    """The site with its weighted contacts and its gap, or a result that is "unbounded"."""
    noise = demand.noise + protected.noise
    holder = protected.holder(demand.centre)
    if holder >= 0:
        # The site of least reach is then optimal: its own place is the protected contact.
        site = demand.centre
        corners = np.array(demand.circle.support)
        contacts = _weigh_contacts(site, demand, corners, np.array([holder]), np.array([site]))
        return _describe_with_proof(site, demand, 0.0, contacts, noise)

    # Otherwise the optimum is outside the protected land, where only its boundary matters.
    rough = estimate(demand, protected, SEARCHED)
    if rough is None:
        return Location("unbounded", separation=_separation(demand, protected))
    site, clearance, corners, edges = finish(demand, protected, rough)

    to_corners = np.abs(demand.corners[corners] - site)
    offsets = protected.offsets(site, edges)
    slack = 4 * noise + FEASIBLE * (to_corners.max() + clearance)
    farthest = corners[to_corners >= to_corners.max() - slack]
    is_nearest = np.abs(offsets) <= np.abs(offsets).min() + slack
    sources = protected.source_of(edges[is_nearest])
    contacts = _weigh_contacts(site, demand, farthest, sources, site + offsets[is_nearest])
    exact = _describe_with_proof(site, demand, clearance, contacts, noise)
    return exact if exact.proved else _prove_by_simplex(demand, protected, exact)


def _prove_by_simplex(demand: Demand, protected: Region, exact: Location) -> Location:
    """Where the closed forms are too ill-conditioned for a proof, a finer simplex may give one.

    Its weights bound every site. If they do not prove the exact one, the better of the two stands.
    """
    fine = estimate(demand, protected, TIE)
    if fine is None:
        return exact
    pulling = Weighted(fine.corners, demand.corners[fine.corners], fine.corner_weights)
    pushing = Weighted(protected.source_of(fine.edges), fine.edge_points, fine.edge_weights)
    contacts = Contacts(pulling.normalised(), pushing.normalised())
    noise = demand.noise + protected.noise

    def describe(site: complex) -> Location:
        return _describe_with_proof(site, demand, protected.distance_to_edge(site), contacts, noise)

    at_exact = describe(site_of(exact))
    at_fine = describe(fine.site)
    if at_exact.proved or margin_of(at_exact) >= margin_of(at_fine):
        return at_exact
    return at_fine


def _describe_with_proof(
    site: complex, demand: Demand, clearance: float, contacts: Contacts, noise: float
) -> Location:
    bound = upper_bound(site, contacts, noise)
    return describe_site(site, demand, clearance, contacts, bound, noise)


def _weigh_contacts(
    site: complex, demand: Demand, corners: Indices, sources: Indices, points: Places
) -> Contacts:
    """Of these corners of the demand and these protected points, those that hold the site."""
    corners = np.sort(corners)
    far = demand.corners[corners]
    near, first = np.unique(points, return_index=True)
    weights = balance(far - site, near - site)
    return Contacts(
        demand=Weighted(corners, far, weights.demand).normalised(),
        protected=Weighted(sources[first], near, weights.protected).normalised(),
    )


def _separation(demand: Demand, protected: Region) -> Separation:
    on_demand, on_protected = closest_hull_points(demand, protected)
    width = abs(on_protected - on_demand)
    across = (on_protected - on_demand) / width
    along = 1j * across
    # Long enough to pass all the demand, and to be seen when that is one point.
    half_length = float(np.abs(dot(demand.corners - on_demand, along)).max()) * 1.5 + width

    def line_through(point: complex) -> Line:
        (x0, y0), (x1, y1) = as_xy(point + np.array([-half_length, half_length]) * along).tolist()
        return (x0, y0), (x1, y1)

    corner = dot(demand.corners - on_demand, across).argmax(keepdims=True)
    vertex = dot(protected.vertices - on_protected, across).argmin()
    return Separation(
        demand_line=line_through(on_demand),
        protected_line=line_through(on_protected),
        width=float(width),
        demand_index=int(demand.source_of(demand.corners[corner])[0]),
        protected_index=int(protected.source_of(vertex)),
    )
