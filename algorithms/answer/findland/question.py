"""The steps of pushpull:findland, with its table and its conclusion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import shapely
from qgis.core import QgsProcessingException

from ....solver import Patch
from ....solver.geometry.arrays import as_complex
from ...declare import fields as F
from ...declare import summary as S
from ...declare.given import Given
from ...declare.rules import ON_LAND
from ...declare.summary import Summary, figures_of
from ...feedback import Feedback
from ...plane.drawing import Drawing
from ...text import Units, counted
from ...writing.copies import with_attributes
from ...writing.tables import POLYGON, Columns, OutputTable, shape_table
from ..inputs.features import Parcels
from ..question import Outcome, Question
from ..scene import Scene
from ..settings import Settings
from ..shared.idle import warn_if_changed
from .losses import LossWording
from .measuring import SuitableLand, find_land
from .report import middles_of_largest, parcel_clause, report_of

SLIVERS = 1e-4  # of the area: parcels that overlap by less are only drawn roughly


@dataclass(frozen=True)
class FindLand(Question):
    min_share: float  # percent of a parcel

    @classmethod
    def parse(cls, given: Given) -> FindLand:
        with_layers = [rule.name for rule in ON_LAND if rule.takes_layers]
        if not any(map(given.sources, with_layers)):
            labels = ", ".join(given.labels[name] for name in with_layers)
            raise QgsProcessingException(f"There is no land to search. Give one of {labels}.")
        return cls(given.number("MIN_SHARE") or 0.0)

    def answer(self, settings: Settings, scene: Scene, feedback: Feedback) -> Outcome:
        if not scene.parcels.is_given:
            reason = f"without {settings.labels['ALLOWED']}"
            warn_if_changed(settings, feedback, "MIN_SHARE", reason)
        with feedback.progress.stage(0, 0.6):
            found = find_land(settings, scene, self.min_share, feedback)
        scene = found.scene  # which may lie on another plane
        patches = found.patches
        with feedback.progress.stage(0.6, 0.7):
            area = found.measure_area()
        _warn_of_overlap(patches, area, scene.parcels, scene.units, feedback)

        # Both the advice and the report may need the losses, which are slow to measure.
        measure_losses = cache(found.measure_losses)
        wording = LossWording(scene.rulebook, scene.raster_scopes, settings.labels, self.min_share)
        if not patches:
            feedback.advise(wording.advice(measure_losses()))
        conclusion = _conclusion(patches, area, scene.parcels, scene.units)

        def report() -> str:
            return report_of(settings, found, measure_losses(), wording, conclusion, feedback)

        table = _land_table(patches, scene.parcels, scene.drawing, feedback)
        values: dict[str, object] = {"COUNT": len(patches), "AREA": area}
        return Outcome(conclusion, _summary(found, area), [table], report, values)


def _conclusion(patches: Sequence[Patch], area: float, parcels: Parcels, units: Units) -> str:
    if not patches:
        return "No land obeys all the rules."
    where = parcel_clause(patches[0], parcels)
    if len(patches) == 1:
        return f"Found 1 patch of suitable land, of {units.area(area)}{where}."
    return (
        f"Found {counted(len(patches), 'patch', 'patches')} of suitable land, {units.area(area)} "
        f"in all. The largest has {units.area(patches[0].area)}{where}."
    )


def _summary(found: SuitableLand, area: float) -> Summary:
    """Its sites are the middles of the largest patches."""
    patches = found.patches
    if not patches:
        return Summary()
    values = {S.PATCHES: len(patches), S.LAND: area, S.LARGEST: patches[0].area}
    corners = as_complex(shapely.total_bounds([patch.polygon for patch in patches]).reshape(2, 2))
    whereabouts = found.scene.positions.whereabouts(middles_of_largest(patches), corners)
    figures = figures_of(values, found.scene.units)
    return Summary(tuple(figures), (S.PATCHES, S.LAND), whereabouts)


def _warn_of_overlap(
    patches: Sequence[Patch], ground: float, parcels: Parcels, units: Units, feedback: Feedback
) -> None:
    """Warns if the patches add up to more than the `ground` that they cover."""
    total = sum(patch.area for patch in patches)
    overlap = total - ground
    if parcels.layer is not None and overlap > SLIVERS * ground:
        feedback.warn(
            f"{parcels.layer.source.label} has parcels that overlap, by {units.area(overlap)} of "
            "suitable land. Each keeps its own patches, so these add up to that much more than the "
            "total, which counts each piece of ground once."
        )


def _land_table(
    patches: Sequence[Patch], parcels: Parcels, drawing: Drawing, feedback: Feedback
) -> OutputTable:
    columns: Columns = {
        F.RANK: range(1, len(patches) + 1),
        F.AREA: [patch.area for patch in patches],
        F.SHARE: [patch.share for patch in patches],
        F.ALLOWED_ID: [parcels.id_of(patch.allowed_index) for patch in patches],
    }
    drawn = drawing.shapes([patch.polygon for patch in patches])
    table = shape_table("LAND", POLYGON, drawing.crs, drawn, columns)
    layer = parcels.layer
    if layer is None:
        return table
    features = [layer.features[layer.rows[patch.allowed_index or 0]] for patch in patches]
    return with_attributes(table, layer.source, features, feedback)
