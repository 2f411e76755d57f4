"""Set cover and maximal cover by local search: swap one site at a time.

Each step takes an uncovered point, and makes the best swap of a chosen site for one that covers it.

- To cover all points, the search is weighted: points that stay uncovered grow heavier, which forces
  it out of dead ends.
- To cover a given weight, it anneals: the weights are the true ones, and a swap that loses some is
  made by chance, ever more rarely.

Both are heuristics, and `lagrangian` says when no cover exists. A *disc* here is a chosen site with
the points that it covers. The search knows no geometry, so it serves the plane and a matrix alike.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, split_best
from . import work
from .budget import Budget
from .tuning import SWAPS


class Disc(NamedTuple):
    site: Any  # one row of a block's sites
    points: Indices


@dataclass(frozen=True)
class Block:
    """The part of the cover matrix round one point.

    `covers` has a row for each of the `sites` that cover that point, and a column for each of the
    `points` that one of them may cover. The sites are an array or a table, as the caller likes.
    """

    sites: Any
    points: Indices
    covers: Floats | Mask

    def disc(self, row: int) -> Disc:
        return Disc(self.sites[row : row + 1], self.points[self.covers[row] > 0])


class _Swap(NamedTuple):
    change: float  # in the covered weight
    entering: int  # a row of the block
    leaving: int  # the number of a disc


class Cover:
    """Some discs, and the moves that make them cover more of the weighted points.

    `block_of` gives a point's block. `remoteness` says which points are hardest to cover.
    """

    def __init__(
        self,
        weights: Floats,
        remoteness: Floats,
        block_of: Callable[[int], Block],
        budget: Budget,
        generator: np.random.Generator,
    ) -> None:
        self.weights = weights
        self._remoteness = remoteness
        self._block_of = block_of
        self._budget = budget
        self._generator = generator
        self._blocks: dict[int, Block] = {}
        self._discs: list[Disc] = []
        self._times_covered = np.zeros(len(weights), int)
        # The sum of the numbers of a point's discs. Where it has only one, that is its number.
        self._owner = np.zeros(len(weights), int)
        self._may_be_covered = np.ones(len(weights), bool)
        # Two sites cover the same points if these add up to the same. They are whole numbers, whose
        # sums do not depend on how many threads add them.
        self._hashes = generator.integers(2**36, size=len(weights)).astype(float)

    def __len__(self) -> int:
        return len(self._discs)

    @property
    def sites(self) -> list[Any]:
        return [disc.site for disc in self._discs]

    @property
    def covered_weight(self) -> float:
        return float(self.weights @ (self._times_covered > 0))

    def add(self, site: Any, covers: Mask) -> None:
        self._budget.spend(work.placed_disc(len(covers)))
        self._append(Disc(site, np.flatnonzero(covers)))

    def add_to_cover_all(self, most: float = np.inf) -> None:
        """Greedily add discs, up to `most` in all, each for the remotest uncovered point."""
        while len(self) < most and len(uncovered := self._uncovered()):
            remotest = self._remoteness[uncovered].argmax()
            self._add_best_for(uncovered[[remotest]])

    def add_to_cover_weight(self, needed: float, most: float = np.inf) -> None:
        """Greedily add discs, up to `most` in all, each the best for a few uncovered points."""
        while len(self) < most and self.covered_weight < needed:
            uncovered = self._uncovered()
            if not len(uncovered):
                break
            self._add_best_for(self._draw_by_weight(uncovered, SWAPS.drawn_points))

    def reduce_to(self, count: int) -> None:
        """Take away the disc that is missed least, until only so many are left."""
        while len(self) > count:
            number = int(self._losses().argmin())
            last = self._pop()
            if number < len(self):
                self._replace(number, last)

    def swap_to_cover_all(self, most_swaps: int) -> bool:
        """Returns whether all points came to be covered. It alters the weights."""
        newest = None
        for _ in range(most_swaps):
            uncovered = np.flatnonzero(self._times_covered == 0)
            if not len(uncovered) or not len(self):
                break
            self.weights[uncovered] += 1
            point = int(uncovered[self._generator.integers(len(uncovered))])
            block = self._block(point)
            if not len(block.sites):
                break
            # The newest disc stays, so that a swap is not undone at once.
            swap = self._best_swap(block, staying=newest if len(self) > 1 else None)
            self._replace(swap.leaving, block.disc(swap.entering))
            newest = swap.leaving
        return bool(self._times_covered.all())

    def swap_to_cover_weight(self, needed: float, most_swaps: int) -> bool:
        """Ends with the discs that covered most. Returns whether that is the needed weight."""
        best_weight = self.covered_weight
        if not len(self):
            return best_weight >= needed
        best_discs = list(self._discs)
        first_temperature = SWAPS.temperature * best_weight / len(self)
        for step in range(most_swaps):
            if best_weight >= needed or not len(uncovered := self._uncovered()):
                break
            block = self._block(int(self._draw_by_weight(uncovered, 1)[0]))
            if not len(block.sites):
                continue
            swap = self._best_swap(block, staying=None)
            temperature = first_temperature * (1 - step / most_swaps)
            if swap.change >= -temperature * self._generator.exponential():
                self._replace(swap.leaving, block.disc(swap.entering))
                if (weight := self.covered_weight) > best_weight:
                    best_weight = weight
                    best_discs = list(self._discs)
        for number, disc in enumerate(best_discs):
            if disc is not self._discs[number]:
                self._replace(number, disc)
        return best_weight >= needed

    def _uncovered(self) -> Indices:
        """Without the points that are known to have no site."""
        return np.flatnonzero((self._times_covered == 0) & self._may_be_covered)

    def _draw_by_weight(self, points: Indices, count: int) -> Indices:
        sums = np.cumsum(self.weights[points])
        return points[np.searchsorted(sums, sums[-1] * self._generator.random(count))]

    def _add_best_for(self, points: Indices) -> None:
        """Of the sites that cover one of these points, add the one that gains most, if any."""
        self._budget.progress.poll()
        blocks = [self._block(point) for point in points.tolist()]
        blocks = [block for block in blocks if len(block.sites)]
        if not blocks:
            return
        uncovered_weights = np.where(self._times_covered == 0, self.weights, 0)
        gains = [block.covers @ uncovered_weights[block.points] for block in blocks]
        best = int(np.argmax([gain.max() for gain in gains]))
        self._append(blocks[best].disc(int(gains[best].argmax())))

    def _losses(self) -> Floats:
        """For each disc, the weight that it alone covers."""
        has_one = self._times_covered == 1
        return np.bincount(self._owner[has_one], self.weights[has_one], len(self)).astype(float)

    def _best_swap(self, block: Block, staying: int | None) -> _Swap:
        """The best swap of a disc for a site of the block. Ties are broken by chance."""
        self._budget.progress.poll()
        self._budget.spend(work.best_swap(block.covers.size, len(self.weights)))
        losses = self._losses()
        if staying is not None:
            losses[staying] = np.inf
        times_covered = self._times_covered[block.points]
        weights = self.weights[block.points]
        sole_owner = np.where(times_covered == 1, self._owner[block.points], -1)

        # The new site can take over points only from the discs near it. Of the others, only the one
        # that is missed least can be the best to leave.
        may_leave = np.zeros(len(self), bool)
        may_leave[sole_owner[sole_owner >= 0]] = True
        may_leave[losses.argmin()] = True
        leaving = np.flatnonzero(may_leave)

        # A row for each point and a column for each leaving disc: the weight that is then
        # uncovered.
        is_open = (sole_owner[:, None] == leaving) | (times_covered == 0)[:, None]
        open_weights = is_open * weights[:, None]
        # The product is quicker in float32. Scaling by a power of two keeps it within that range.
        _, exponent = np.frexp(weights.max())
        scale = 2.0**exponent
        scaled_gains = block.covers @ (open_weights / scale).astype(np.float32)
        changes = scaled_gains.astype(float) * scale - losses[leaving]

        ties = np.flatnonzero(changes == changes.max())
        chosen = int(ties[self._generator.integers(len(ties))])
        row, column = divmod(chosen, len(leaving))
        return _Swap(float(changes[row, column]), row, int(leaving[column]))

    def _append(self, disc: Disc) -> None:
        self._count(disc, len(self), +1)
        self._discs.append(disc)

    def _pop(self) -> Disc:
        disc = self._discs.pop()
        self._count(disc, len(self), -1)
        return disc

    def _replace(self, number: int, disc: Disc) -> None:
        self._count(self._discs[number], number, -1)
        self._count(disc, number, +1)
        self._discs[number] = disc

    def _count(self, disc: Disc, number: int, sign: int) -> None:
        self._times_covered[disc.points] += sign
        self._owner[disc.points] += sign * number

    def _block(self, point: int) -> Block:
        """The point's block, which is fetched and thinned only once."""
        if point not in self._blocks:
            block = self._thin(self._block_of(point))
            self._blocks[point] = block
            self._may_be_covered[point] = len(block.sites) > 0
        return self._blocks[point]

    def _thin(self, block: Block) -> Block:
        """Drop sites that cover the same points. Of very many, keep the fullest and a sample."""
        self._budget.spend(work.thinned_block(block.covers.size, len(self.weights)))
        _, rows = np.unique(block.covers @ self._hashes[block.points], return_index=True)
        most = max(SWAPS.block_entries // len(block.points), SWAPS.least_block_sites)
        if len(rows) > most:
            covered_weights = block.covers[rows] @ self.weights[block.points]
            fullest, others = split_best(covered_weights, most // 2)
            sample = self._generator.choice(others, most // 2, replace=False)
            rows = rows[np.append(fullest, sample)]
        return Block(block.sites[rows], block.points, block.covers[rows].astype(np.float32))
