"""The paper's complete enumeration over convex pieces, with no pruning and no solver code.

With unknowns (x, y, r, w) and w = x² + y² − r², every condition on a circle is one linear row.
"""

from itertools import combinations

import numpy as np
import shapely
from shapely.geometry.polygon import orient

TIE = 1e-9


def plain_candidates(points, pieces):
    """Rows of (type, x, y, margin), best first. `pieces` are convex polygons."""
    points = np.unique(np.asarray(points, float), axis=0)
    scene = _Scene(points, pieces)
    places = [
        *scene.protected_only(),
        *scene.on_bisectors(),
        *scene.on_chords(),
        *scene.demand_only(),
    ]
    found = []
    for place in np.concatenate(places):
        if all(np.hypot(*(place - seen[1:3])) > 1e-7 * (1 + np.hypot(*place)) for seen in found):
            found.append((scene.type_of(place), *place, scene.margin(place)))
    return sorted((row for row in found if row[0]), key=lambda row: -row[3])


def _cross(u, v):
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def _line_rows(normal, point):
    zeros = np.zeros(len(normal))
    return np.column_stack([normal, zeros, zeros, (normal * point).sum(axis=1)])


def _circles(first, second, third):
    """Row numbers and (x, y, r) of the isolated circles that satisfy three stacks of rows."""
    a, b, c = (rows.T for rows in np.broadcast_arrays(first, second, third))
    minor = {(i, j): b[i] * c[j] - b[j] * c[i] for i, j in combinations(range(5), 2)}
    det = {
        (i, j, k): a[i] * minor[j, k] - a[j] * minor[i, k] + a[k] * minor[i, j]
        for i, j, k in combinations(range(5), 3)
    }
    along = np.array([det[1, 2, 3], -det[0, 2, 3], det[0, 1, 3], -det[0, 1, 2]])
    size = (along**2).sum(axis=0)
    with np.errstate(all="ignore"):
        # Cramer's rule, with the line's own direction as the fourth row.
        base = [
            sum(
                (-1) ** (place + 1) * along[j] * det[tuple(k for k in (*others, 4) if k != j)]
                for place, j in enumerate(others)
            )
            * (-1) ** i
            / size
            for i, others in enumerate([(1, 2, 3), (0, 2, 3), (0, 1, 3), (0, 1, 2)])
        ]
        base, along = np.array(base), along / np.sqrt(size)
        p = along[0] ** 2 + along[1] ** 2 - along[2] ** 2
        q = 2 * (base[0] * along[0] + base[1] * along[1] - base[2] * along[2]) - along[3]
        s = base[0] ** 2 + base[1] ** 2 - base[2] ** 2 - base[3]
        discriminant = q * q - 4 * p * s
        double = np.abs(discriminant) < 4e-11 * np.abs(p)
        half = -(q + np.copysign(np.sqrt(np.where(double, 0, discriminant)), q)) / 2
        roots = np.array([half / p, np.where(double, np.nan, s / half)])
        circles = base[:3, None] + roots * along[:3, None]
        which, rows = np.nonzero((size > 1e-18) & (circles[2] > TIE) & (circles[2] < 1e6))
    return rows, circles[:, which, rows].T


class _Scene:
    def __init__(self, points, pieces):
        self.points, self.pieces = points, np.array(pieces, object)
        rings = [np.array(orient(piece).exterior.coords) for piece in pieces]
        self.start = np.concatenate([ring[:-1] for ring in rings])
        along = np.concatenate([np.diff(ring, axis=0) for ring in rings])
        self.length = np.hypot(*along.T)
        self.heading = along / self.length[:, None]
        self.outward = self.heading[:, ::-1] * [1, -1]
        ones = np.ones(len(along))
        # Elements are all vertices and then all edges.
        self.count = len(along)
        self.rows = np.concatenate(
            [
                np.column_stack([-2 * self.start, 0 * ones, ones, -(self.start**2).sum(axis=1)]),
                np.column_stack(
                    [self.outward, -ones, 0 * ones, (self.outward * self.start).sum(1)]
                ),
            ]
        )
        self.piece = np.tile(np.repeat(np.arange(len(rings)), [len(r) - 1 for r in rings]), 2)
        self.pairs = np.argwhere(np.triu(self.piece[:, None] != self.piece))

    def clear(self, elements, *rows, farthest=None):
        """Centres of the circles that truly touch their elements and overlap no piece."""
        index, circles = _circles(*rows)
        for column in elements[index].T:
            edge = column % self.count
            foot = ((circles[:, :2] - self.start[edge]) * self.heading[edge]).sum(axis=1)
            off = (column >= self.count) & ((foot < -1e-7) | (foot > self.length[edge] + 1e-7))
            circles[off, 2] = np.nan
        circles = circles[np.isfinite(circles[:, 2])]
        if farthest is not None:
            reach = np.hypot(*(circles[:, None, :2] - self.points).T).max(axis=0, initial=0)
            circles = circles[np.hypot(*(circles[:, :2] - farthest).T) >= reach - TIE]
        for piece in self.pieces:
            distance = shapely.distance(shapely.points(circles[:, :2]), piece)
            circles = circles[distance >= circles[:, 2] - TIE * (1 + circles[:, 2] / 1e3)]
        return circles[:, :2]

    def protected_only(self):
        """Types 1 and 3."""
        for third, piece in enumerate(self.piece):
            pairs = self.pairs[
                (self.pairs[:, 1] < third) & (self.piece[self.pairs] != piece).all(1)
            ]
            triples = np.column_stack([pairs, np.full(len(pairs), third)])
            yield self.clear(triples, *self.rows[triples.T])
        pairs = np.concatenate([self.pairs, self.pairs[:, ::-1]])
        pairs = pairs[pairs[:, 0] >= self.count]
        edge = pairs[:, 0] - self.count
        for share in (0, 1):
            end = self.start[edge] + share * self.length[edge, None] * self.heading[edge]
            yield self.clear(pairs, *self.rows[pairs.T], _line_rows(self.heading[edge], end))

    def on_bisectors(self):
        """Type 2."""
        first, second = self.rows[self.pairs.T]
        for a, b in combinations(self.points, 2):
            bisector = _line_rows((b - a)[None], (a + b)[None] / 2)
            yield self.clear(self.pairs, first, second, bisector, farthest=a)

    def on_chords(self):
        """Types 4 and 6, where a line through a demand point fixes the contact on an edge."""
        edge, other = np.argwhere(self.piece[: self.count, None] != self.piece).T
        every = np.arange(self.count)
        for number, a in enumerate(self.points):
            chord = np.where(
                (other < self.count)[:, None],
                self.start[other % self.count] - a,
                self.outward[other % self.count] - self.outward[edge],
            )
            elements = np.column_stack([edge + self.count, other])
            yield self.clear(
                elements, *self.rows[elements.T], self.normal(edge, a, chord), farthest=a
            )
            for b in self.points[:number]:
                rows = self.rows[self.count :], _line_rows((b - a)[None], (a + b)[None] / 2)
                normal = self.normal(every, a, b - a)
                yield self.clear(every[:, None] + self.count, *rows, normal, farthest=a)

    def normal(self, edge, a, chord):
        with np.errstate(all="ignore"):
            step = _cross(a - self.start[edge], chord) / _cross(self.heading[edge], chord)
        step = np.where(np.isfinite(step), step, np.nan)[:, None]
        return _line_rows(self.heading[edge], self.start[edge] + step * self.heading[edge])

    def demand_only(self):
        """Types 5 and 7."""
        a, b, c = self.points[
            np.array(list(combinations(range(len(self.points)), 3)), int).reshape(-1, 3).T
        ]
        u, v = b - a, c - a
        area = _cross(u, v)
        turned = ((v**2).sum(1)[:, None] * u - (u**2).sum(1)[:, None] * v)[:, ::-1] * [-1, 1]
        proper = np.abs(area) > 1e-12
        places = [(a[proper] + turned[proper] / (2 * area[proper, None]), a[proper])]
        pairs = np.array(list(combinations(self.points, 2))).reshape(-1, 2, 2)
        places.append((pairs.mean(axis=1), pairs[:, 0]))
        for centres, on in places:
            reach = np.hypot(*(centres[:, None] - self.points).T).max(axis=0, initial=0)
            yield centres[np.hypot(*(centres - on).T) >= reach - TIE]

    def radii(self, place):
        return np.hypot(*(self.points - place).T), shapely.distance(
            shapely.Point(place), self.pieces
        )

    def margin(self, place):
        reaches, clearances = self.radii(place)
        return clearances.min() ** 2 - reaches.max() ** 2

    def type_of(self, place):
        """The lowest type that fits, or 0."""
        reaches, clearances = self.radii(place)
        r_plus, r_minus = reaches.max(), clearances.min()
        tie = TIE * (1 + r_plus / 1e3)
        pulls = self.points[reaches >= r_plus - tie]
        lines = shapely.shortest_line(
            self.pieces[clearances <= r_minus + tie], shapely.Point(place)
        )
        pushes, apart = [], 1e-6 + 1e-7 * r_minus  # a double root is good to half the digits
        for contact in shapely.get_coordinates(lines)[::2]:
            if all(np.hypot(*(contact - seen)) > apart for seen in pushes):
                pushes.append(contact)
        separated, flat = r_minus > r_plus + tie, [self.flat_ways(place, y) for y in pushes]
        # Along a bisector that two contacts share with the demand pair, no site stands out.
        sliding = len(pulls) == 2 and flat in ([0, 0], [2, 2])
        sliding = sliding and abs(_cross(pulls[1] - pulls[0], pushes[1] - pushes[0])) < 1e-7
        fits = [
            separated and len(pushes) >= 3,
            len(pulls) >= 2 and len(pushes) >= 2 and not sliding,
            separated and len(pushes) >= 2 and 1 in flat,
            separated
            and any(_between(a, *pair) for a in pulls for pair in combinations(pushes, 2)),
            r_plus > r_minus + tie and len(pulls) >= 3,
            r_minus > tie
            and any(_between(y, *pair) for y in pushes for pair in combinations(pulls, 2)),
            r_minus <= tie and len(pulls) == 2 and np.allclose(pulls.mean(axis=0), place, 0, 1e-9),
        ]
        return fits.index(True) + 1 if any(fits) else 0

    def flat_ways(self, place, contact):
        """In how many directions the region runs on along the tangent at a contact."""
        tangent = (contact - place)[::-1] * [1, -1] / max(np.hypot(*(contact - place)), TIE)
        probes = shapely.points([contact + 1e-4 * tangent, contact - 1e-4 * tangent])
        return int((shapely.distance(probes[:, None], self.pieces).min(axis=1) < 1e-10).sum())


def _between(point, start, end):
    near_line = shapely.LineString([start, end]).distance(shapely.Point(point)) < 1e-8
    return near_line and min(np.hypot(*(point - start)), np.hypot(*(point - end))) > 1e-8
