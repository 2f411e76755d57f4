"""A caller's arguments in the solver's own terms. Whatever is wrong raises `ValueError`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TypeAlias, TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .geometry.arrays import Floats, Places, Shapes, as_complex
from .geometry.region import Region
from .geometry.shapes import MULTIPOLYGON, POLYGON

T = TypeVar("T")
Geometries: TypeAlias = "Iterable[shapely.Geometry] | shapely.Geometry"
Layers: TypeAlias = "Sequence[tuple[Geometries, ArrayLike]]"


def number(value: object, name: str, least: float = 0.0, most: float = math.inf) -> float:
    """One finite number within the limits. `name` is what an error calls it, here and below."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most:
        return float(value)
    limits = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
    raise ValueError(f"{name} must be a finite number {limits}, not {value!r}")


def whole(value: object, name: str, least: int) -> int:
    if not number(value, name, least).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return int(value)  # type: ignore[call-overload]


def amounts(values: ArrayLike, name: str, count: int) -> Floats:
    """An array of `count` finite numbers of 0 or more."""
    try:
        found = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers: {error}") from None
    if found.shape != (count,):
        raise ValueError(f"{name} must be {count} numbers, not of shape {found.shape}")
    wrong = np.flatnonzero(~np.isfinite(found) | (found < 0))
    if len(wrong):
        raise ValueError(f"{name}[{wrong[0]}] is {found[wrong[0]]}: give a number of 0 or more")
    return found


def weights(values: ArrayLike | None, count: int) -> Floats:
    """`count` weights, by default 1 each, whose sum is finite and above 0."""
    found = np.ones(count) if values is None else amounts(values, "weights", count)
    if not found.any():
        raise ValueError("all weights are 0: give some point a weight")
    if found.max() > 1e300 / count:
        raise ValueError("the weights are too large to add up: divide them by one number")
    return found


def fraction(cover_percent: object) -> float:
    """The percentage to cover, as a fraction above 0 and at most 1."""
    percent = number(cover_percent, "cover_percent", most=100)
    if percent == 0:
        raise ValueError("cover_percent must be above 0")
    return percent / 100


def goal(name: object, goals: Mapping[str, T]) -> T:
    if not isinstance(name, str) or name not in goals:
        raise ValueError(f"goal must be one of {', '.join(goals)}, not {name!r}")
    return goals[name]


def costs(values: ArrayLike) -> Floats:
    """A matrix of costs of 0 or more, in which NaN has become infinity.

    A matrix in single precision stays so, as it may be too large to copy.
    """
    is_single = getattr(values, "dtype", None) == np.float32
    try:
        found = np.ascontiguousarray(values, np.float32 if is_single else float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"costs must be a matrix of numbers: {error}") from None
    if found.ndim != 2 or not found.size:
        raise ValueError(
            f"costs must have rows of demand and columns of sites, not shape {found.shape}"
        )
    if np.isnan(found.min()):
        found = np.where(np.isnan(found), found.dtype.type(np.inf), found)
    if found.min() < 0:
        row, column = np.argwhere(found < 0)[0]
        raise ValueError(f"costs[{row}, {column}] is {found[row, column]}: give 0 or more")
    return found


def one_or_each(values: ArrayLike, name: str, count: int) -> Floats | float:
    """One number of 0 or more for all of `count` things, or one for each."""
    return number(values, name) if np.ndim(values) == 0 else amounts(values, name, count)


def places(points: object, name: str, allow_empty: bool = False) -> Places:
    """An (n, 2) array of finite x and y, as complex numbers."""
    try:
        xy = np.asarray(points, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an (n, 2) array of x and y: {error}") from None
    if xy.size == 0:
        if allow_empty:
            return np.empty(0, complex)
        raise ValueError(f"{name} is empty: give at least one point")
    if xy.ndim != 2 or xy.shape[1] != 2:
        raise ValueError(f"{name} must be an (n, 2) array of x and y, not of shape {xy.shape}")
    if not np.isfinite(xy).all():
        row = np.flatnonzero(~np.isfinite(xy).all(axis=1))[0]
        raise ValueError(f"{name}[{row}] is not finite: correct or remove it")
    return as_complex(xy)


def protected(region: Region | None, asked: str) -> Region:
    """The protected land, without which what is `asked` has no meaning."""
    if region is None:
        raise ValueError(f"{asked} needs a clearance, and so protected shapes: give polygons")
    return region


def are_shapes(given: object) -> bool:
    """Whether demand is given as shapely geometries and not as coordinates, going by the first."""
    first = given
    if isinstance(first, np.ndarray) and first.size:
        first = first.flat[0]
    if isinstance(first, Sequence) and first:
        first = first[0]
    return isinstance(first, shapely.Geometry)


def pairs(layers: Layers, name: str) -> list[tuple[Geometries, ArrayLike]]:
    """The layers of a rule, each as its geometries and their distances."""
    try:
        return [(given, distances) for given, distances in layers]
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a sequence of (geometries, distance) pairs") from None


def shapes(
    given: Geometries, name: str, polygons_only: bool = False, allow_empty: bool = False
) -> Shapes:
    """One shapely geometry, or any sequence of them, as an array."""
    wanted = "polygons" if polygons_only else "polygons, lines or points"
    try:
        listed = [given] if isinstance(given, shapely.Geometry) else given
        found = listed if isinstance(listed, np.ndarray) else np.fromiter(listed, object)
        kinds = shapely.get_type_id(found)
    except TypeError:
        raise ValueError(f"{name} must be a sequence of shapely {wanted}") from None
    is_wrong = kinds < 0  # None has no type
    if polygons_only:
        is_wrong = (kinds != POLYGON) & (kinds != MULTIPOLYGON)
    if is_wrong.any():
        index = is_wrong.argmax()
        raise ValueError(f"{name}[{index}] is a {type(found[index]).__name__}: give {wanted}")
    if not allow_empty and all(shape.is_empty for shape in found):
        raise ValueError(f"{name} is empty: give at least one shape")
    return found
