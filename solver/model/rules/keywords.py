"""Makes the rules on the land from the keywords of `Land`, and checks those."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import shapely

from ... import checks
from ...geometry.region import Region
from ...geometry.scale import Scale
from ...progress import Progress
from .distance import DistanceRule, Near, Setback
from .inside import Inside, Nowhere
from .rule import ALLOWED, AVOID, MIN_CLEARANCE, NEAR, RASTERS, Rule


def land_rules(
    protected: Region | None,
    progress: Progress,
    *,
    allowed: checks.Geometries | None = None,
    min_clearance: float = 0.0,
    avoid: checks.Layers = (),
    near: checks.Layers = (),
    rasters: Sequence[checks.Geometries] = (),
    scale: Scale | None = None,
) -> tuple[Rule, ...]:
    """The rules that depend neither on the demand, as `MaxReach` does, nor on each other, as
    `MinArea` does."""
    rules: list[Rule] = []
    if allowed is not None:
        polygons = checks.shapes(allowed, ALLOWED, polygons_only=True)
        rules.append(Inside(ALLOWED, Region(polygons, progress, ALLOWED)))
    rules += [_raster_rule(cells, layer, progress) for layer, cells in enumerate(rasters)]
    rules += _distance_rules(Setback, AVOID, avoid, "setback", scale, progress)
    rules += _distance_rules(Near, NEAR, near, "distance", scale, progress)
    least = checks.number(min_clearance, MIN_CLEARANCE)
    if least > 0:
        region = checks.protected(protected, MIN_CLEARANCE)
        rules.append(Setback(MIN_CLEARANCE, region, least, scale=scale))
    return tuple(rules)


def _raster_rule(cells: checks.Geometries, layer: int, progress: Progress) -> Rule:
    polygons = checks.shapes(cells, f"{RASTERS}[{layer}]", polygons_only=True, allow_empty=True)
    if shapely.is_empty(polygons).all():
        return Nowhere(RASTERS, layer)
    return Inside(RASTERS, Region(polygons, progress), layer)


def _distance_rules(
    kind: type[DistanceRule],
    name: str,
    layers: checks.Layers,
    noun: str,
    scale: Scale | None,
    progress: Progress,
) -> Iterator[Rule]:
    """One rule for each pair of shapes and distances. `noun` is what an error calls a distance."""
    for layer, (shapes, given) in enumerate(checks.pairs(layers, name)):
        label = f"{name}[{layer}]"
        region = Region(checks.shapes(shapes, label), progress, label)
        distances = checks.one_or_each(given, f"the {noun} of {label}", region.count)
        yield kind(name, region, distances, layer, scale)
