"""Set cover by local search with row weights, and maximal cover by simulated annealing.

Each step takes an uncovered point and makes the best swap that covers it. When all points must
be covered, those that stay uncovered grow heavier, which forces the search out of dead ends.
When only a weight must be, the weights are the true ones and a bad swap is taken by chance.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, split_best
from .work import Work

BLOCK = 30_000  # entries kept for one point
TEMPERATURE = 0.02  # the loss that is at first taken by chance, as a share of what one disc holds
Disc = tuple[Any, Indices]  # a site, as one row of a block's, and the points that it covers


@dataclass(frozen=True)
class Block:
    """The sites that cover one point, and which of the points around each covers."""

    sites: Any  # an array or a table
    around: Indices
    covers: Floats | Mask


class Cover:
    """`block_of` gives a point's block. Points of greater `remoteness` are covered first."""

    def __init__(
        self,
        weights: Floats,
        remoteness: Floats,
        block_of: Callable[[int], Block],
        work: Work,
        generator: np.random.Generator,
    ) -> None:
        self.weights, self._remoteness, self._block_of = weights, remoteness, block_of
        self._work, self._generator = work, generator
        self._blocks: dict[int, Block] = {}
        self._discs: list[Disc] = []
        self._times = np.zeros(len(weights), int)  # that each point is covered
        self._owner = np.zeros(len(weights), int)  # the sum of the numbers of its discs
        self._reachable = np.ones(len(weights), bool)
        # Whole numbers, whose sums are the same however many threads add them.
        self._marks = generator.integers(2**36, size=len(weights)).astype(float)

    def __len__(self) -> int:
        return len(self._discs)

    @property
    def sites(self) -> list[Any]:
        return [site for site, _ in self._discs]

    @property
    def held(self) -> float:
        return float(self.weights @ (self._times > 0))

    def place(self, site: Any, holds: Mask) -> None:
        self._work.done += 15 + len(holds) / 100
        self._put(len(self), (site, np.flatnonzero(holds)))

    def grow(self, needed: float, most: float = np.inf) -> None:
        """Add discs: for the outermost point if all must be covered, else the best of a sample."""
        while len(self) < most and self.held < needed and len(open_ := self._open()):
            self._work.progress.poll()
            tried = (
                open_[[self._remoteness[open_].argmax()]]
                if needed == np.inf
                else self._drawn(open_, 8)
            )
            blocks = [block for point in tried.tolist() if len((block := self._block(point)).sites)]
            gains = [
                block.covers @ (self.weights * (self._times == 0))[block.around] for block in blocks
            ]
            if blocks:
                best = int(np.argmax([gain.max() for gain in gains]))
                self._put(len(self), _disc(blocks[best], int(gains[best].argmax())))

    def shrink(self) -> None:
        """Take away the disc that is missed least."""
        number, last = int(self._losses().argmin()), self._discs[-1]
        self._put(len(self) - 1, None)
        if number < len(self):
            self._put(number, last)

    def complete(self, patience: int) -> bool:
        """Whether all points came to be covered within so many swaps."""
        newest = -1
        for step in range(patience + 1):
            open_ = np.flatnonzero(self._times == 0)
            if not len(open_) or not len(self) or step == patience:
                break
            self.weights[open_] += 1
            block = self._block(int(open_[self._generator.integers(len(open_))]))
            if not len(block.sites):
                break
            _, row, newest = self._best_swap(block, newest if len(self) > 1 else -1)
            self._put(newest, _disc(block, row))
        return not len(open_)

    def gather(self, needed: float, patience: int) -> bool:
        """Leaves the discs that held most in so many swaps, and tells whether that is enough."""
        held = most = self.held
        best, temperature = list(self._discs), TEMPERATURE * held / max(len(self), 1)
        for step in range(patience if len(self) else 0):
            if most >= needed or not len(open_ := self._open()):
                break
            block = self._block(int(self._drawn(open_, 1)[0]))
            if len(block.sites):
                change, row, number = self._best_swap(block, -1)
                if change >= -temperature * (1 - step / patience) * self._generator.exponential():
                    self._put(number, _disc(block, row))
                    if (held := self.held) > most:
                        most, best = held, list(self._discs)
        for number, disc in enumerate(best):
            if disc is not self._discs[number]:
                self._put(number, disc)
        return most >= needed

    def _open(self) -> Indices:
        return np.flatnonzero((self._times == 0) & self._reachable)

    def _drawn(self, points: Indices, count: int) -> Indices:
        sums = np.cumsum(self.weights[points])
        return points[np.searchsorted(sums, sums[-1] * self._generator.random(count))]

    def _losses(self) -> Floats:
        alone = self._times == 1
        return np.bincount(self._owner[alone], self.weights[alone], len(self)).astype(float)

    def _best_swap(self, block: Block, kept: int) -> tuple[float, int, int]:
        """The change in covered weight, the block's row, and the disc it replaces: not `kept`."""
        self._work.progress.poll()
        self._work.done += 70 + block.covers.size / 600 + len(self.weights) / 80
        losses = self._losses()
        losses[kept : kept + 1] = np.inf
        times, weights = self._times[block.around], self.weights[block.around]
        owners = np.where(times == 1, self._owner[block.around], -1)
        # Of the discs that are not near, only the one that is missed least can be best.
        is_near = np.zeros(len(self) + 1, bool)
        is_near[owners] = is_near[losses.argmin()] = True
        near = np.flatnonzero(is_near[:-1])
        at_stake = ((owners[:, None] == near) | (times == 0)[:, None]) * weights[:, None]
        unit = 2.0 ** np.frexp(weights.max())[1]  # single precision has a narrow range
        changes = (block.covers @ (at_stake / unit).astype(np.float32)).astype(
            float
        ) * unit - losses[near]
        best = np.flatnonzero(changes == changes.max())
        row, column = divmod(int(best[self._generator.integers(len(best))]), len(near))
        return float(changes[row, column]), row, int(near[column])

    def _put(self, number: int, disc: Disc | None) -> None:
        for sign, changed in ((-1, self._discs[number : number + 1]), (1, [disc] if disc else [])):
            for _, members in changed:
                self._times[members] += sign
                self._owner[members] += sign * number
        self._discs[number : number + 1] = [disc] if disc else []

    def _block(self, point: int) -> Block:
        """Without sites that cover the same, and of very many only the fullest and a sample."""
        if point not in self._blocks:
            block = self._block_of(point)
            around, covers = block.around, block.covers
            self._work.done += 100 + covers.size / 150 + len(self.weights) / 100
            rows = np.unique(covers @ self._marks[around], return_index=True)[1]
            if len(rows) > (most := max(BLOCK // len(around), 64)):
                fullest, others = split_best(covers[rows] @ self.weights[around], most // 2)
                rows = rows[
                    np.append(fullest, self._generator.choice(others, most // 2, replace=False))
                ]
            self._blocks[point] = Block(block.sites[rows], around, covers[rows].astype(np.float32))
            self._reachable[point] = len(rows) > 0
        return self._blocks[point]


def _disc(block: Block, row: int) -> Disc:
    return block.sites[row : row + 1], block.around[block.covers[row] > 0]
