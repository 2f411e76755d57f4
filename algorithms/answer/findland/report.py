"""The report of pushpull:findland."""

from __future__ import annotations

from collections.abc import Sequence

import shapely

from ....solver import Loss, Patch
from ....solver.geometry.arrays import Places, as_complex
from ...feedback import Feedback
from ...report import markup
from ...report.map import map_of_land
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
    middles = as_complex(shapely.get_coordinates(shapely.point_on_surface(polygons[:MOST_LISTED])))
    largest = _patches_table(found.patches[:MOST_LISTED], middles, scene.parcels, scene.positions)
    taken = _losses_table(losses, wording, scene.units)
    first_layer = scene.layers.footprints[0]
    land_map = map_of_land(
        backdrop_of(settings, scene.layers), polygons, middles, first_layer.bounds()
    )
    decision = [land_map, largest.page_one, taken.page_one]
    content = Content("Suitable land", conclusion, decision, [largest.appendix, taken.appendix])
    return report_page(content, settings, scene.drawing, feedback)


def _patches_table(
    patches: Sequence[Patch], middles: Places, parcels: Parcels, positions: Positions
) -> markup.Split:
    latlons = positions.latlon_texts(middles)
    rows = [
        (
            index + 1,
            parcels.name_of(patch.allowed_index),
            latlons[index],
            positions.units.area(patch.area),
            percent(patch.share) if parcels.is_given else "",
        )
        for index, patch in enumerate(patches)
    ]
    heads = "Rank", "Parcel", "Latitude and longitude", "Area", "Lawful share"
    return markup.split_table("The largest patches", heads, rows, text_columns=3)


def _losses_table(losses: Sequence[Loss], wording: LossWording, units: Units) -> markup.Split:
    rows = [
        (wording.name(loss), *map(units.area, (loss.alone, loss.in_turn, loss.left)))
        for loss in losses
    ]
    heads = "Rule", "Alone", "In turn", "Left"
    return markup.split_table("What each rule takes away", heads, rows, text_columns=1)
