"""Which roads hang together, and between which one can travel both ways.

A *part* is what hangs together if one-way roads are taken both ways. Its *core* is where one can
travel from everywhere to everywhere: its large strongly connected components.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from .....solver.geometry.arrays import Indices, Mask
from .edges import Edges
from .network import Network
from .segments import Segments

SCRAP = 0.01  # of the whole length: a part that is shorter is ignored
LEAST_CORE = 0.25  # of the longest component of its part


class Connectivity(NamedTuple):
    """For each segment of a network."""

    part: Indices
    is_scrap: Mask
    is_in_core: Mask
    is_reached_from_core: Mask
    leads_to_core: Mask


def connectivity_of(network: Network) -> Connectivity:
    segments = network.segments
    lengths = segments.length
    forwards = Edges(segments.tail, segments.head, network.traffic.forward_pace)
    backwards = Edges(segments.head, segments.tail, network.traffic.backward_pace)
    matrix = forwards.join(backwards).matrix(len(network.degrees))

    _, part_of_node = csgraph.connected_components(matrix, connection="weak")
    part = part_of_node[segments.tail]
    part_lengths = np.bincount(part, lengths)
    is_scrap = part_lengths[part] < min(SCRAP * part_lengths.sum(), part_lengths.max())

    _, component_of_node = csgraph.connected_components(matrix, connection="strong")
    component = component_of_node[segments.tail]
    is_inside = component == component_of_node[segments.head]
    component_lengths = np.bincount(component, np.where(is_inside, lengths, 0))[component]
    longest_of_part = np.zeros(len(part_lengths))
    np.maximum.at(longest_of_part, part, component_lengths)
    is_large = component_lengths >= LEAST_CORE * longest_of_part[part]
    is_in_core = is_inside & is_large & ~is_scrap

    # From one node of a component, all its others are reached.
    _, firsts = np.unique(component[is_in_core], return_index=True)
    roots = segments.tail[is_in_core][firsts]
    return Connectivity(
        part,
        is_scrap,
        is_in_core,
        is_reached_from_core=_are_reached(segments, matrix, roots),
        leads_to_core=_are_reached(segments, matrix.T.tocsr(), roots),
    )


def _are_reached(segments: Segments, matrix: csr_matrix, roots: Indices) -> Mask:
    """Whether some path from the roots leads to both ends of each segment."""
    is_reached = np.zeros(matrix.shape[0], bool)
    for root in roots:
        is_reached[csgraph.breadth_first_order(matrix, root, return_predecessors=False)] = True
    return is_reached[segments.tail] & is_reached[segments.head]
