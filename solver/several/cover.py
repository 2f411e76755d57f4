"""Few facilities that bring every demand point within the maximum reach."""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Array, Places
from .search import Division, Search
from .shares import Post


def greedy_cover(search: Search, points: Places, reach: float) -> tuple[list[Post], Array]:
    """Lawful posts that cover the points, outermost first, and the points that none can."""
    posts: list[Post] = []
    stranded: list[complex] = []
    progress = search.shares.whole.region.progress
    middle_of_all = points.mean() if len(points) else 0
    left = points[np.argsort(-np.abs(points - middle_of_all), kind="stable")]
    while len(left) and len(stranded) < 20:
        progress.tick()
        gaps = np.abs(left - left[0])
        near = left[gaps <= 2 * reach][np.argsort(gaps[gaps <= 2 * reach], kind="stable")]
        # Bisect for the most of the outermost point's neighbours that one site can serve.
        low, high, best = 0, len(near) + 1, None
        while high - low > 1 + low // 16:
            middle = (low + high) // 2
            post = search.shares.best(near[:middle])
            if post and post.value >= -(reach**2):
                low, best = middle, post
            else:
                high = middle
        if best is None:
            stranded.append(left[0])
            left = left[gaps > 0]
        else:
            posts.append(best)
            left = left[np.abs(left - best.site) > reach * (1 + 1e-12)]
    return posts, np.array(stranded, complex)


def cover_with(search: Search, start: Division, reach: float, budget: int) -> Division | None:
    """Search from a division for one of as many facilities that covers everyone."""
    found = search.improve(search.descend(start), budget, enough=-(reach**2))
    return found if found.values[0] >= -(reach**2) else None


def fewest(search: Search, posts: list[Post], reach: float, least: int, budget: int) -> Division:
    """Take facilities away from a cover, down to `least`, while the rest can close the gap."""
    best = search.settle(search.assign([*posts])[0], len(posts))
    for _ in range(len(posts) - least):
        count = len(best.posts)
        sizes = np.bincount(best.labels, minlength=count)[:count]
        rest = [post for number, post in enumerate(best.posts) if number != sizes.argmin()]
        start = search.settle(search.assign(rest)[0], count - 1)
        fewer = cover_with(search, start, reach, budget // 2)
        for _ in range(2):
            if fewer is None and count > 1:
                start = search.settle(search.k_means(count - 1), count - 1)
                fewer = cover_with(search, start, reach, budget // 2)
        if fewer is None:
            break
        best = fewer
    return best
