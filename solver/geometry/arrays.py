"""Array vocabulary. A place in the plane is the complex number x + iy throughout the solver."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .tolerances import TINY

Places: TypeAlias = NDArray[np.complex128]  # points and vectors alike
Floats: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Shapes: TypeAlias = NDArray[np.object_]  # of shapely geometries
Pairs: TypeAlias = tuple[Indices, Indices]  # of a query and an item, sorted by query
Array: TypeAlias = NDArray[Any]  # where any kind will do
T = TypeVar("T", bound="Table")


def dot(u: Any, v: Any) -> Any:
    return u.real * v.real + u.imag * v.imag


def cross(u: Any, v: Any) -> Any:
    return u.real * v.imag - u.imag * v.real


def square(u: Any) -> Any:
    """The squared length of each vector."""
    return dot(u, u)


def unit(u: Places) -> Places:
    """Directions of length one; a zero vector points along x."""
    length = np.abs(u)
    return np.where(length > 0, u / np.where(length > 0, length, 1), 1)


def turns(count: int) -> Places:
    """So many evenly spaced directions, anticlockwise from x."""
    return np.exp(2j * np.pi * np.arange(count) / count)


def as_complex(xy: Floats) -> Places:
    return np.ascontiguousarray(xy, dtype=float).view(complex)[..., 0]


def as_xy(places: ArrayLike) -> Floats:
    return np.stack([np.real(places), np.imag(places)], axis=-1)


def offset_to_segment(place: Places | complex, start: Places, end: Places) -> Places:
    """The vector from each place to the nearest point of its segment."""
    along = end - start
    to_start = start - place
    fraction = -dot(to_start, along) / np.maximum(square(along), TINY)
    return np.where(fraction >= 1, end - place, to_start + np.maximum(fraction, 0) * along)


def ranges(starts: Indices, counts: Indices) -> Indices:
    """`arange(start, start + count)` for each pair, joined."""
    ends = np.cumsum(counts)
    total = ends[-1] if len(ends) else 0
    return np.arange(total) + np.repeat(starts - ends + counts, counts)


def run_starts(owners: Indices) -> Indices:
    """Where each run of equal values begins."""
    changes = np.ones(len(owners), bool)
    changes[1:] = owners[1:] != owners[:-1]
    return np.flatnonzero(changes)


def run_lengths(starts: Indices, total: int) -> Indices:
    """The length of each run, given where the runs begin among `total` values."""
    return np.diff(starts, append=total)


def run_numbers(starts: Indices, total: int) -> Indices:
    """For each of `total` values, the number of its run, given where the runs begin."""
    steps = np.zeros(total, np.intp)
    steps[starts[1:]] = 1
    return steps.cumsum()  # older numpy repeats slowly


def run_minimum(values: Array, owners: Indices) -> Array:
    """For each value, the least of those in its run of equal `owners`."""
    starts = run_starts(owners)
    return np.minimum.reduceat(values, starts)[run_numbers(starts, len(values))]


def run_argmin(values: Array, owners: Indices) -> Indices:
    """For each run of equal `owners`, the index of its first least value."""
    least = np.flatnonzero(values == run_minimum(values, owners))
    return least[run_starts(owners[least])]


def group_argmin(values: Array, groups: Indices) -> Indices:
    """As `run_argmin`, for groups in any order. The result is in the order of their numbers."""
    order = np.argsort(groups, kind="stable")
    return order[run_argmin(values[order], groups[order])] if len(order) else order


def members_of(labels: Indices, count: int) -> list[Indices]:
    """For each label from 0 to `count` − 1, the indices at which it stands."""
    order = np.argsort(labels.astype(np.min_scalar_type(count)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1])


def split_best(values: Floats, count: int) -> tuple[Indices, Indices]:
    """Indices of the `count` greatest values, and of the others."""
    order = np.argsort(-values, kind="stable")
    return order[:count], order[count:]


@lru_cache(maxsize=128)
def subsets(count: int, size: int) -> Indices:
    """Every choice of `size` indices below `count`, one to a row."""
    return np.array(list(combinations(range(count), size)), int).reshape(-1, size)


def quadratic_roots(a: Floats, b: Floats, c: Floats, graze: Floats | float = 0.0) -> Floats:
    """Both roots of a·t² + b·t + c, stacked; not finite where there is none.

    A parabola whose turning value is within `graze` of zero has one double root.
    """
    with np.errstate(all="ignore"):
        discriminant = b * b - 4 * a * c
        is_double = np.abs(discriminant) < 4 * np.abs(a) * graze
        root = np.sqrt(np.where(is_double, 0, discriminant))
        # In this form, neither root is a difference of nearly equal numbers.
        q = -(b + np.copysign(root, b)) / 2
        return np.stack([q / a, np.where(is_double, np.nan, c / q)])


@dataclass(frozen=True)
class Table:
    """Base of dataclasses whose fields are arrays with one entry per row.

    A table is indexed like an array, which picks those rows of every field.
    """

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self: T, rows: Any) -> T:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def join(self: T, *others: T) -> T:
        """A table of these rows, followed by those of the others."""
        columns = zip(*(vars(table).values() for table in (self, *others)), strict=True)
        return type(self)(*(np.concatenate(column) for column in columns))
