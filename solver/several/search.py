"""Variable neighbourhood search over divisions of the demand."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import Array, Floats, Indices, Places, square
from .shares import Post, Shares

BATCH = 500_000  # point-to-facility scores held at a time


@dataclass(frozen=True)
class Division:
    """`labels` number the new facilities and then the existing ones; an idle post is None.

    `values` are the objectives of the facilities that serve someone, worst first.
    """

    labels: Indices
    posts: tuple[Post | None, ...]
    values: tuple[float, ...]

    def beats(self, other: Division) -> bool:
        """Better for the worst facility or, that being equal, for the next worst, and so on."""
        for mine, theirs in zip(self.values, other.values, strict=False):
            if mine != theirs and not np.isclose(mine, theirs, rtol=1e-7, atol=0):
                return mine > theirs
        return len(self.values) > len(other.values)


class Search:
    def __init__(
        self, shares: Shares, points: Places, existing: list[Post], generator: np.random.Generator
    ) -> None:
        self.shares, self.points, self.existing = shares, points, existing
        self._generator, self._progress = generator, shares.whole.region.progress

    def assign(self, posts: list[Post | None]) -> tuple[Indices, Floats]:
        """Each point's best facility within reach, and its score there."""
        present = np.flatnonzero([post is not None for post in (*posts, *self.existing)])
        used = [post for post in (*posts, *self.existing) if post is not None]
        sites = np.array([post.site for post in used])
        gains = np.array([self.shares.push * post.clearance**2 for post in used])[:, None]
        reach = self.shares.rules.max_reach
        labels, scores = [], []
        step = max(BATCH // len(used), 1)
        for start in range(0, len(self.points), step):
            self._progress.poll()
            distances = square(self.points[start : start + step] - sites[:, None])
            score = gains - distances
            if reach is not None:
                score[distances > (reach + 2 * self.shares.whole.leeway) ** 2] = -np.inf
            best = score.argmax(axis=0)
            scores.append(score[best, np.arange(len(best))])
            stranded = np.isinf(scores[-1])
            best[stranded] = distances[:, stranded].argmin(axis=0)
            labels.append(present[best])
        return np.concatenate(labels), np.concatenate(scores)

    def settle(self, labels: Indices, count: int) -> Division:
        """Put each of `count` new facilities at the best site for its share."""
        posts: list[Post | None] = []
        values = []
        for label, members in enumerate(shares_of(labels, count + len(self.existing))):
            self._progress.poll()
            points = self.points[members]
            if label < count:
                posts.append(self.shares.best(points) if len(points) else None)
            if len(points):
                post = posts[-1] if label < count else self.existing[label - count]
                values.append(self.value(post, points) if post else -np.inf)
        return Division(labels, tuple(posts), tuple(sorted(values)))

    def value(self, post: Post, points: Places) -> float:
        reach, limit = float(np.abs(points - post.site).max()), self.shares.rules.max_reach
        if limit is not None and reach > limit + 2 * self.shares.whole.leeway:
            return -np.inf
        return self.shares.push * post.clearance**2 - reach**2

    def descend(self, division: Division, stop: float = np.inf) -> Division:
        """Alternate assigning and siting, which never loses, until a stall or `stop` work."""
        for _ in range(50):
            posts = list(division.posts)
            if self.shares.work >= stop or not (any(posts) or self.existing):
                break
            labels, scores = self.assign(posts)
            idle = np.flatnonzero(np.bincount(labels, minlength=len(posts))[: len(posts)] == 0)
            worst_served = np.argsort(scores, kind="stable")[: len(idle)] if len(idle) else idle
            labels[worst_served] = idle[: len(worst_served)]
            following = self.settle(labels, len(posts))
            if not following.beats(division):
                break
            division = following
        return division

    def k_means(self, count: int) -> Indices:
        """Labels from Lloyd's method with k-means++ seeds; existing facilities stay put."""
        points = self.points
        centres = [post.site for post in self.existing]
        gaps = np.full(len(points), np.inf)
        for centre in centres:
            gaps = np.minimum(gaps, square(points - centre))
        seeds = np.empty(count, complex)
        for number in range(count):
            self._progress.poll()
            weighted = 0 < gaps.sum() < np.inf
            seeds[number] = self._generator.choice(
                points, p=gaps / gaps.sum() if weighted else None
            )
            gaps = np.minimum(gaps, square(points - seeds[number]))
        labels = np.zeros(0, int)
        for _ in range(30):
            previous, labels = labels, self._nearest(np.append(seeds, centres))
            if np.array_equal(previous, labels):
                break
            sizes, x, y = (
                np.bincount(labels, weights, count)[:count]
                for weights in (None, points.real, points.imag)
            )
            seeds = np.where(sizes > 0, (x + 1j * y) / np.maximum(sizes, 1), seeds)
        return labels

    def improve(self, best: Division, budget: int, enough: float = np.inf) -> Division:
        """Shake and descend until the budget of solves is spent or the worst value is `enough`."""
        began, count = self.shares.work, len(best.posts)
        stop, strength, fruitless = began + budget, 1, 0
        while count and self.shares.work < stop and best.values[0] < enough:
            self._progress.reach((self.shares.work - began) / budget)
            before = self.shares.work
            trial = self.descend(self.settle(self._shake(best, strength), count), stop)
            if trial.beats(best):
                best, strength, fruitless = trial, 1, 0
            else:
                strength = strength % 4 + 1
            # A small scene runs out of new shares long before it runs out of budget.
            fruitless += self.shares.work == before
            if fruitless > budget // 4:
                break
        return best

    def _nearest(self, centres: Places) -> Indices:
        origin, step = centres[0], max(BATCH // len(centres), 1)
        local, labels = centres - origin, []
        lifted = np.stack([-2 * local.real, -2 * local.imag])
        for start in range(0, len(self.points), step):
            self._progress.poll()
            points = (self.points[start : start + step] - origin).view(float).reshape(-1, 2)
            labels.append((points @ lifted + square(local)).argmin(axis=1))
        return np.concatenate(labels)

    def _shake(self, division: Division, strength: int) -> Indices:
        """New labels: some points change facility, or facilities move to poorly served points."""
        generator, points, posts = self._generator, self.points, list(division.posts)
        labels, count = division.labels.copy(), len(posts)
        if len(points) <= 12 * count and generator.random() < 0.6:
            for point in generator.choice(len(points), strength):
                labels[point] = generator.integers(count + len(self.existing))
            return labels
        scores = self.assign(posts)[1] if any(posts) or self.existing else np.zeros(len(points))
        poorly_served = np.argsort(scores, kind="stable")
        for facility in generator.permutation(count)[: (strength + 1) // 2]:
            point = poorly_served[int(len(points) * generator.random() ** 4)]
            clearances = [post.clearance for post in posts if post]
            posts[facility] = Post(points[point], float(np.median(clearances or [0])), 0, 0)
        return self.assign(posts)[0]


def shares_of(labels: Indices, count: int) -> list[Array]:
    """The indices that carry each label."""
    order = np.argsort(labels.astype(np.min_scalar_type(count)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1])
