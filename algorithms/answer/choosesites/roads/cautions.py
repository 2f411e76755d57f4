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
from .joining import SHORT_MOVE, JoinedPoints
from .network import Network
from .noding import LEAST_HEADROOM

MOST_UNCONNECTED = 0.5  # of the lines that meet: more than bridges and tunnels would explain
MOST_PLACES = 10  # that are listed
LONG_LEG = 500  # metres, beyond which a point hardly belongs to its road
NOTICEABLE = 0.001  # metres by which a leg grew; less is rounding


class Cautions:
    """About one layer of roads."""

    def __init__(self, roads: Source, positions: Positions, feedback: Feedback) -> None:
        self._roads = roads
        self._positions = positions
        self._length = positions.units.length
        self._feedback = feedback

    def warn_of_crossings(self, unconnected_share: float) -> None:
        if unconnected_share > MOST_UNCONNECTED:
            self._feedback.warn(
                f"{self._roads.label} has lines that cross but seldom connect: "
                f"{unconnected_share:.0%} of those that meet share no vertex, so trips may be far "
                "too long. Unless they are bridges, run Split with lines on the layer with itself, "
                "and use the result."
            )

    def note_overpasses(self, places: Places) -> None:
        if len(places):
            texts = [f"({self._positions.xy_text(place)})" for place in places[:MOST_PLACES]]
            self._feedback.note(
                f"{self._roads.label} has {counted(len(places), 'place')} where roads meet over "
                f"{LEAST_HEADROOM} m apart in height, or on a bridge or in a tunnel, and so do not "
                f"connect: {listed(texts, total=len(places))}. If they do, give both a vertex "
                "there, at one height."
            )

    def warn_of_gaps(self, gaps: Gaps) -> None:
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
            f"{listed(texts, total=len(gaps))}. If they connect on the ground, move those ends on "
            "to the other road."
        )

    def account_for_scraps(
        self, roads: Layer, network: Network, is_scrap: Mask, moves: Floats
    ) -> None:
        """They get a warning only if some point's leg grew to get past one, by its `moves`."""
        if not is_scrap.any():
            return
        lengths = network.segments.length
        share = percent(100 * lengths[is_scrap].sum() / lengths.sum())
        message = (
            f"{self._roads.label} has scraps that connect to nothing, which were ignored: {share} "
            f"of its length, in {self._roads.names_of(roads.ids[network.segments.line[is_scrap]])}."
        )
        moved = int(np.count_nonzero(moves > NOTICEABLE))
        if moved:
            self._feedback.warn(
                f"{message} That moves {counted(moved, 'point')} to a road up to "
                f"{self._length(moves.max())} farther away."
            )
        else:
            self._feedback.say(message)

    def warn_of_joins(
        self, layers: Sequence[Ends], joined: JoinedPoints, is_cut_off: Mask, levels: Indices
    ) -> None:
        """`joined` has the ends of one layer after the other. The last two are for each segment."""
        borders = np.cumsum([0, *(len(ends.indices) for ends in layers)])
        for ends, start, end in zip(layers, borders[:-1], borders[1:], strict=True):
            joins = joined.joins[start:end]
            self._warn_of_islands(ends, is_cut_off[joins.segment])
            self._account_for_dead_ends(
                ends, joined.past_dead_end[start:end], joined.is_trapped[start:end]
            )
            self._warn_of_long_legs(ends, joins.leg)
            self._warn_of_levels(ends, levels[joins.segment])

    def _warn_of_islands(self, ends: Ends, is_cut_off: Mask) -> None:
        if is_cut_off.any():
            self._feedback.warn(
                f"{ends.layer.source.label} has {_names(ends, is_cut_off)} on separate networks, "
                "from which no road leads to most of the demand. That can decide the plan. Check "
                "that no road, bridge or ferry is missing."
            )

    def _account_for_dead_ends(self, ends: Ends, moves: Floats, is_trapped: Mask) -> None:
        """`moves` are the metres by which their legs grew, to get off one-way dead ends."""
        label = ends.layer.source.label
        problem = "whose nearest road cannot be both reached and left, for its one-way rules"
        cure = "Check the directions, and that no road is missing."
        is_far = moves > SHORT_MOVE
        is_near = (moves > NOTICEABLE) & ~is_far
        if is_near.any():
            self._feedback.note(
                f"{label} has {_names(ends, is_near)} {problem}. They join one that can, up to "
                f"{self._length(moves[is_near].max())} farther away."
            )
        if is_far.any():
            self._feedback.warn(
                f"{label} has {_names(ends, is_far)} {problem}. They go up to "
                f"{self._length(moves.max())} farther in a straight line to one that can, so their "
                f"trips may be too short. {cure}"
            )
        if is_trapped.any():
            self._feedback.warn(
                f"{label} has {_names(ends, is_trapped)} {problem}, and no other is near. So some "
                f"trips have no way. {cure}"
            )

    def _warn_of_levels(self, ends: Ends, levels: Indices) -> None:
        if levels.any():
            self._feedback.warn(
                f"{ends.layer.source.label} has {_names(ends, levels != 0)} whose nearest road is "
                "in a tunnel or on a bridge, so their trips may be far too long. If they have no "
                "way on to it, move them nearer to their own street."
            )

    def _warn_of_long_legs(self, ends: Ends, legs: Floats) -> None:
        is_far = legs > LONG_LEG
        if is_far.any():
            self._feedback.warn(
                f"{ends.layer.source.label} has {_names(ends, is_far)} over "
                f"{self._length(LONG_LEG)} from a road, and up to {self._length(legs.max())}. "
                "That leg counts as a straight line. Check that no road is missing."
            )


def _names(ends: Ends, is_named: Mask) -> str:
    return ends.layer.source.names_of(ends.layer.ids[ends.indices[is_named]])
