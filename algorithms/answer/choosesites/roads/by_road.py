"""Trips along roads, from the layer of lines to their costs and routes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from .....solver import Progress
from .....solver.geometry.arrays import Floats, Indices, Shapes
from ....declare.given import Given
from ....feedback import Feedback
from ....plane.transforms import metres_per_unit
from ....reading.layers import Layer
from ....reading.sources import LINES, Request, Source
from ....text import Units
from ...inputs.layers import Layers
from ...inputs.positions import Positions
from ...shared.portions import Portions
from ..travel import Ends, Measured, Router, Routes, Travel, zero_costs
from .cautions import Cautions
from .connectivity import connectivity_of
from .gaps import gaps_with_detours, unconnected_share
from .graph import fill_in_trips
from .joining import join_points
from .network import Joins, Network
from .noding import TOUCH, node_lines
from .routes import trace_routes
from .settings import RoadSettings
from .traffic import pace_at, read_traffic
from .usable import UsableRoads, usable_roads

TOUCH_WITHOUT_CRS = 1e-5  # of the layer's extent, as its unit may be far more than a metre
MOST_DEGREES = 360


@dataclass(frozen=True)
class ByRoad(Travel):
    """A trip runs from the site to the demand: a straight leg to a road, the cheapest way along
    roads, and another leg. It is in metres or in minutes."""

    source: Source
    settings: RoadSettings

    @classmethod
    def parse(cls, given: Given, source: Source) -> ByRoad:
        return cls(source, RoadSettings.parse(given, source))

    def requests(self) -> list[Request]:
        cure = (
            "Choose a layer of lines. For OpenStreetMap's files, add |layername=lines to the path."
        )
        positions = self.settings.fields.positions
        return [Request(self.source, LINES, positions, keeps_heights=True, cure=cure)]

    @property
    def manner(self) -> str:
        return "by travel time" if self.settings.is_timed else "by road"

    def units(self, lengths: Units) -> Units:
        return Units("min") if self.settings.is_timed else lengths

    def measure(
        self,
        demand: Ends,
        sites: list[Ends],
        layers: Layers,
        positions: Positions,
        feedback: Feedback,
    ) -> Measured:
        """Builds the network, joins both ends to it, and adds the legs to the ways along it."""
        cautions = Cautions(self.source, positions, feedback)
        roads = usable_roads(layers.on_plane[self.source], self.settings, layers.units, feedback)
        network = self._build_network(roads, cautions, feedback)
        at_demand, at_sites = self._join(
            roads.layer, network, demand, sites, cautions, feedback.progress
        )

        costs = _costs_along_roads(network, at_demand, at_sites, feedback.progress)
        costs += self._leg_costs(network, at_demand).astype(costs.dtype)[:, None]
        costs += self._leg_costs(network, at_sites).astype(costs.dtype)
        title = f"Roads: {self.source.name}"
        return Measured(costs, _RoadRouter(title, roads.layer.shapes, network, at_demand, at_sites))

    def _build_network(self, roads: UsableRoads, cautions: Cautions, feedback: Feedback) -> Network:
        progress = feedback.progress
        traffic = read_traffic(roads, self.settings, feedback)
        is_open = traffic.pace < np.inf
        lines = roads.layer.shapes
        tolerance = _tolerance(roads.layer)
        segments, overpasses = node_lines(
            lines, traffic.level, _height_unit(self.source), tolerance, progress
        )
        passable = segments[is_open[segments.line]]
        if not len(passable):
            raise self.source.error("has no open line of any length. Choose another layer.")

        network = Network(passable, traffic[passable.line])
        left_out = np.append(roads.left_out, lines[~is_open])
        cautions.warn_of_crossings(unconnected_share(lines, segments, progress))
        cautions.note_overpasses(overpasses)
        # In a layer that may be in degrees, every road would be within the width of a gap.
        if roads.layer.crs.isValid() or roads.layer.longest_side() > MOST_DEGREES:
            cautions.warn_of_gaps(gaps_with_detours(network, left_out, tolerance, progress))
        return network

    def _join(
        self,
        roads: Layer,
        network: Network,
        demand: Ends,
        sites: list[Ends],
        cautions: Cautions,
        progress: Progress,
    ) -> tuple[Joins, Joins]:
        """Those of the demand, and those of the sites, one layer after the other."""
        connectivity = connectivity_of(network)
        for_sites = network.traffic.can_be_joined
        for_demand = for_sites
        if self.settings.mode is not None:
            # A home above a tunnel has no way into it. A depot may, and gets a warning.
            for_demand = for_sites & (network.traffic.level >= 0)
        if not (for_demand & ~connectivity.is_scrap).any():
            raise self.source.error(
                "has only motorways and tunnels, which cannot be joined from beside them. Add the "
                f"streets, or take every line as given under {self.settings.labels['TRAVEL']}."
            )

        join = partial(join_points, network=network, connectivity=connectivity, progress=progress)
        joined_demand = join(demand.places, are_sites=False, is_joinable=for_demand)
        site_places = np.concatenate([ends.places for ends in sites])
        joined_sites = join(site_places, are_sites=True, is_joinable=for_sites)
        parts = connectivity.part
        main_part = np.bincount(parts[joined_demand.joins.segment]).argmax()
        is_cut_off = parts != main_part
        cautions.warn_of_joins([demand], joined_demand, is_cut_off, network.traffic.level)
        cautions.warn_of_joins(sites, joined_sites, is_cut_off, network.traffic.level)
        moves = np.append(joined_demand.past_scrap, joined_sites.past_scrap)
        cautions.account_for_scraps(roads, network, connectivity.is_scrap, moves)
        return joined_demand.joins, joined_sites.joins

    def _leg_costs(self, network: Network, joins: Joins) -> Floats:
        """A leg is as fast as the road that it joins, unless there is a default speed."""
        speed = self.settings.default_speed
        if speed is None or not self.settings.is_timed:
            return joins.leg * network.traffic[joins.segment].pace
        return joins.leg * pace_at(speed)


@dataclass(frozen=True)
class _RoadRouter(Router):
    title: str
    roads: Shapes
    network: Network
    at_demand: Joins
    at_sites: Joins

    def routes(self, sites: Indices, served: Portions, progress: Progress) -> Routes:
        facilities = self.at_sites.chainage[sites]
        return trace_routes(self.network, facilities, self.at_demand.chainage, served, progress)


def _tolerance(roads: Layer) -> float:
    """By how much an end may miss a road, and still connect."""
    return TOUCH if roads.crs.isValid() else min(TOUCH, TOUCH_WITHOUT_CRS * roads.longest_side())


def _height_unit(source: Source) -> float:
    """In metres. A layer does not tell it, so it is taken to be that of a projected CRS."""
    is_projected = source.crs.isValid() and not source.crs.isGeographic()
    return metres_per_unit(source.crs) if is_projected else 1.0


def _costs_along_roads(network: Network, demand: Joins, sites: Joins, progress: Progress) -> Floats:
    """From each site to each point of the demand, without the legs."""
    cut = network.cut_at(np.append(demand.chainage, sites.chainage))
    demand_nodes = cut.stops[: len(demand)]
    site_nodes = cut.stops[len(demand) :]
    costs = zero_costs(len(demand), len(sites))
    if len(sites) <= len(demand):
        fill_in_trips(costs, cut.edges(), cut.places, site_nodes, demand_nodes, progress)
    else:  # it takes fewer searches to start from the demand, against the traffic
        fill_in_trips(
            costs.T, cut.edges().reversed(), cut.places, demand_nodes, site_nodes, progress
        )
    return costs
