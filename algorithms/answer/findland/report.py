"""The report of pushpull:findland."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import shapely

from ....solver import Loss, Patch
from ....solver.geometry.arrays import Places, as_complex
from ...feedback import Feedback
from ...reading.sources import Source
from ...report import markup
from ...report.map import map_of_land
from ...report.markup import Point
from ...report.page import Content
from ...text import Units, percent
from ..inputs.features import Parcels
from ..inputs.positions import Positions
from ..settings import Settings
from ..shared.reporting import backdrop_of, report_page
from .losses import LossWording
from .measuring import SuitableLand

MOST_LISTED = 8  # patches


def report_of(
    settings: Settings,
    found: SuitableLand,
    losses: Sequence[Loss],
    wording: LossWording,
    conclusion: str,
    feedback: Feedback,
) -> str:
    """The page: a map, the largest patches, and what each rule takes away."""
    scene = found.scene
    polygons = [patch.polygon for patch in found.patches]
    middles = middles_of_largest(found.patches)
    largest = _patches_table(found.patches[:MOST_LISTED], middles, scene.parcels, scene.positions)
    taken = _losses_table(losses, wording, scene.units)
    first_layer = scene.layers.footprints[0]
    land_map = map_of_land(
        backdrop_of(settings, scene.layers), polygons, middles, first_layer.bounds()
    )
    decision = [land_map, largest.page_one, taken.page_one]
    points = []
    if found.patches:
        points = [
            Point("Why there", _why(losses, wording, scene.parcels, scene.units)),
            Point("Runner-up", _runner_up(found.patches, scene.parcels, scene.units)),
            Point("How sure", _certainty(scene.raster_scopes)),
        ]
    appendix = [largest.appendix, taken.appendix]
    content = Content("Suitable land", conclusion, points, decision, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def middles_of_largest(patches: Sequence[Patch]) -> Places:
    """A point in each of the patches that are listed."""
    polygons = [patch.polygon for patch in patches[:MOST_LISTED]]
    return as_complex(shapely.get_coordinates(shapely.point_on_surface(polygons)))


def parcel_clause(patch: Patch, parcels: Parcels) -> str:
    """Such as ", in parcel “P23”". It is empty unless the patch is in a parcel with a name."""
    title = parcels.title_of(patch.allowed_index)
    return f", in parcel “{title}”" if title else ""


def _why(losses: Sequence[Loss], wording: LossWording, parcels: Parcels, units: Units) -> str:
    land = "the land" if parcels.layer is None else f"the land in “{parcels.layer.source.name}”"
    why = f"This is {land} that keeps every rule."
    costliest = max(losses, key=lambda loss: loss.alone, default=None)
    if costliest is None or not costliest.alone:
        return why
    taken = units.area(costliest.alone)
    return f"{why} The strictest is: {wording.name(costliest)}. By itself it rules out {taken}."


def _runner_up(patches: Sequence[Patch], parcels: Parcels, units: Units) -> str:
    if len(patches) < 2:
        return "There is no other patch."
    where = parcel_clause(patches[1], parcels)
    return f"The second largest patch has {units.area(patches[1].area)}{where}."


def _certainty(rasters: Collection[Source]) -> str:
    """The claim holds because a rule's round outline errs on the safe side, by 0.1% at most."""
    certainty = "Every place shown keeps the rules, and the outlines are as true as the layers."
    if rasters:
        certainty += " A raster's cell counts as a whole."
    return certainty


def _patches_table(
    patches: Sequence[Patch], middles: Places, parcels: Parcels, positions: Positions
) -> markup.Split:
    latlons = positions.latlon_texts(middles)
    rows = [
        (
            index + 1,
            parcels.title_of(patch.allowed_index),
            latlons[index],
            positions.units.area(patch.area),
            percent(patch.share) if parcels.is_given else "",
        )
        for index, patch in enumerate(patches)
    ]
    heads = "Rank", "Parcel", "Latitude and longitude", "Area", "Suitable share of the parcel"
    ids = [parcels.id_of(patch.allowed_index) for patch in patches]
    return markup.split_table("The largest patches", heads, rows, text_columns=3, ids=ids)


def _losses_table(losses: Sequence[Loss], wording: LossWording, units: Units) -> markup.Split:
    rows = [
        (wording.name(loss), *map(units.area, (loss.alone, loss.in_turn, loss.left)))
        for loss in losses
    ]
    heads = "Rule", "By itself", "After those above", "Land left"
    return markup.split_table("What each rule takes away", heads, rows, text_columns=1)
