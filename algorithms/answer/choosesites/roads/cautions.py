"""What the log says about a network that may mislead, and about the points that join it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....solver.geometry.arrays import Floats, Indices, Mask, Places
from ....feedback import Feedback
from ....reading.layers import Layer
from ....reading.sources import Source
from ....text import counted, listed, percent
from ...inputs.positions import Positions
from ..travel import Ends
from .gaps import LONG_DETOUR, Gaps
from .joining import LONG_LEG, Connectivity, Joined
from .network import Network
from .noding import LEAST_HEADROOM

MOST_UNCONNECTED = 0.5  # of the lines that meet: more than bridges and tunnels would explain
MOST_PLACES = 10  # that are listed
NOTICEABLE = 0.001  # metres by which a leg grew; less is rounding


class Cautions:
    """About one layer of roads."""

    def __init__(self, roads: Source, positions: Positions, feedback: Feedback) -> None:
        self._roads = roads
        self._positions = positions
        self._length = positions.units.length
        self._feedback = feedback

    def of_crossings(self, unconnected_share: float) -> None:
        if unconnected_share > MOST_UNCONNECTED:
            self._feedback.warn(
                f"{self._roads.label} has lines that cross but seldom connect: "
                f"{unconnected_share:.0%} of those that meet share no vertex, so trips may be far "
                "too long. Unless they are bridges, run Split with lines on the layer with itself, "
                "and use the result."
            )

    def of_overpasses(self, places: Places) -> None:
        if len(places):
            texts = [f"({self._positions.xy_text(place)})" for place in places[:MOST_PLACES]]
            self._feedback.note(
                f"{self._roads.label} has {counted(len(places), 'place')} where roads meet over "
                f"{LEAST_HEADROOM} m apart in height, and so do not connect: "
                f"{_with_rest(texts, len(places))}. If they do, run Drop M/Z values on it."
            )

    def of_gaps(self, gaps: Gaps) -> None:
        if not len(gaps):
            return
        shown = gaps[:MOST_PLACES]
        texts = [
            f"{self._length(round(width, 2))} at ({self._positions.xy_text(end)})"
            for width, end in zip(shown.width.tolist(), shown.end.tolist(), strict=True)
        ]
        self._feedback.warn(
            f"{self._roads.label} has {counted(len(gaps), 'gap')} where a road ends just short of "
            f"another, and any detour is over {self._length(LONG_DETOUR)}: "
            f"{_with_rest(texts, len(gaps))}. If they connect on the ground, move those ends on to "
            "the other road."
        )

    def of_scraps(self, roads: Layer, network: Network, is_scrap: Mask, joined: Joined) -> None:
        """They get a warning only if some point would have joined one."""
        if not is_scrap.any():
            return
        lengths = network.segments.length
        share = percent(100 * lengths[is_scrap].sum() / lengths.sum())
        message = (
            f"{self._roads.label} has scraps that connect to nothing, which were ignored: {share} "
            f"of its length, in {self._roads.names_of(roads.ids[network.segments.line[is_scrap]])}."
        )
        moved = int(np.count_nonzero(joined.past_scrap > NOTICEABLE))
        if moved:
            self._feedback.warn(
                f"{message} That moves {counted(moved, 'point')} to a road up to "
                f"{self._length(joined.past_scrap.max())} farther away."
            )
        else:
            self._feedback.say(message)

    def of_joins(
        self, layers: Sequence[Ends], joined: Joined, connectivity: Connectivity, levels: Indices
    ) -> None:
        """`joined` has the ends of one layer after the other. `levels` are the segments'."""
        parts = connectivity.part[joined.joins.segment]
        busiest_part = np.bincount(parts).argmax()
        borders = np.cumsum([0, *(len(ends.indices) for ends in layers)])
        for ends, start, end in zip(layers, borders[:-1], borders[1:], strict=True):
            joins = joined.joins[start:end]
            self._of_islands(ends, parts[start:end] != busiest_part)
            self._of_traps(
                ends, joined.past_trap[start:end], connectivity.is_in_core[joins.segment]
            )
            self._of_long_legs(ends, joins.leg)
            self._of_levels(ends, levels[joins.segment])

    def _of_islands(self, ends: Ends, is_cut_off: Mask) -> None:
        if is_cut_off.any():
            self._feedback.warn(
                f"{ends.layer.source.label} has {_names(ends, is_cut_off)} on separate networks, "
                "from which no road leads to the others. That can decide the plan. Check that no "
                "road, bridge or ferry is missing."
            )

    def _of_traps(self, ends: Ends, past_trap: Floats, is_in_core: Mask) -> None:
        label = ends.layer.source.label
        trap = "whose nearest road cannot be both reached and left, for its one-way rules"
        is_moved = past_trap > NOTICEABLE
        if is_moved.any():
            self._feedback.note(
                f"{label} has {_names(ends, is_moved)} {trap}. They join one that can, up to "
                f"{self._length(past_trap.max())} farther away."
            )
        if not is_in_core.all():
            self._feedback.warn(
                f"{label} has {_names(ends, ~is_in_core)} {trap}, and no other is near. So some "
                "trips have no way. Check the directions, and that no road is missing."
            )

    def _of_levels(self, ends: Ends, levels: Indices) -> None:
        if levels.any():
            self._feedback.warn(
                f"{ends.layer.source.label} has {_names(ends, levels != 0)} whose nearest road is "
                "in a tunnel or on a bridge, so their trips may be far too long. If they have no "
                "way on to it, move them nearer to their own street."
            )

    def _of_long_legs(self, ends: Ends, legs: Floats) -> None:
        is_far = legs > LONG_LEG
        if is_far.any():
            self._feedback.warn(
                f"{ends.layer.source.label} has {_names(ends, is_far)} over "
                f"{self._length(LONG_LEG)} from a road, and up to {self._length(legs.max())}. "
                "That leg counts as a straight line. Check that no road is missing."
            )


def _names(ends: Ends, is_named: Mask) -> str:
    return ends.layer.source.names_of(ends.layer.ids[ends.indices[is_named]])


def _with_rest(texts: list[str], total: int) -> str:
    """Lists the texts, which are the first of so many."""
    return listed([*texts, *[""] * (total - len(texts))], len(texts))
