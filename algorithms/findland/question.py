"""Answers pushpull:findland: the patches of lawful land, and what each rule takes away."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import shapely
from qgis.core import QgsProcessingException

from ...solver.results import Loss, Patch
from ..feedback import Feedback
from ..reading.sources import Source
from ..report import page
from ..report.map import map_of_land
from ..study import fields as F
from ..study.findings import warn_if_idle
from ..study.given import Given
from ..study.question import Outcome, Question
from ..study.scene import Scene
from ..study.scopes import EVERYWHERE
from ..text import counted, percent
from ..writing.copies import with_attributes
from ..writing.tables import POLYGON, Columns, OutputTable, shape_table
from .measuring import true_patches

MOST_LISTED = 8  # patches in the report's table
SLIVERS = 1e-4  # of the area: parcels that overlap by less are only drawn roughly


@dataclass(frozen=True)
class Asked(Question):
    min_share: float

    @classmethod
    def parse(cls, given: Given) -> Asked:
        layers = "ALLOWED", "AVOID", "NEAR", "RASTERS"
        if not any(map(given.sources, layers)):
            raise QgsProcessingException(
                "There is no land to search. Give one of "
                f"{', '.join(given.labels[n] for n in layers)}."
            )
        return cls(given.number("MIN_SHARE") or 0.0)

    def answer(self, scene: Scene, feedback: Feedback) -> Outcome:
        reason = f"without {scene.label('ALLOWED')}"
        warn_if_idle(scene.settings, feedback, "MIN_SHARE", scene.parcels is not None, reason)
        with feedback.progress.stage(0, 0.6):
            scene, patches = true_patches(scene, self.min_share, feedback)
        extent = scene.extent()
        losses = cache(lambda: scene.land.losses(self.min_share, extent=extent))
        with feedback.progress.stage(0.6, 0.7):
            area = scene.land.suitable_area(self.min_share, extent=extent)
        _warn_of_overlap(scene, feedback, sum(patch.area for patch in patches), area)
        conclusion = "No land obeys all the rules."
        if patches:
            conclusion = (
                f"Found {counted(len(patches), 'patch', 'patches')} of suitable land, "
                f"{scene.units.area(area)} in all. The largest has "
                f"{scene.units.area(patches[0].area)}."
            )
        else:
            feedback.advise(_advice(scene, losses()))

        def report() -> str:
            return _report(scene, feedback, conclusion, patches, losses())

        values: dict[str, object] = {"COUNT": len(patches), "AREA": area}
        return Outcome(conclusion, [_land(scene, feedback, patches)], report, values)


def _warn_of_overlap(scene: Scene, feedback: Feedback, in_rows: float, ground: float) -> None:
    if scene.parcels is None or in_rows - ground <= SLIVERS * ground:
        return
    area = scene.units.area
    feedback.warn(
        f"{scene.parcels.source.label} has parcels that overlap, by {area(in_rows - ground)} of "
        f"suitable land. Each keeps its own patches, so these add up to {area(in_rows)}. The "
        f"total of {area(ground)} counts each piece of ground once."
    )


def _land(scene: Scene, feedback: Feedback, patches: Sequence[Patch]) -> OutputTable:
    columns: Columns = {
        F.RANK: range(1, len(patches) + 1),
        F.AREA: [patch.area for patch in patches],
        F.SHARE: [patch.share for patch in patches],
        F.ALLOWED_ID: [scene.allowed_id(patch.allowed_index) for patch in patches],
    }
    drawn = scene.drawing.shapes([patch.polygon for patch in patches])
    table = shape_table("LAND", POLYGON, scene.drawing.crs, drawn, columns)
    if (parcels := scene.parcels) is None:
        return table
    features = [parcels.features[parcels.rows[patch.allowed_index or 0]] for patch in patches]
    return with_attributes(table, parcels.source, features, feedback)


def _name(scene: Scene, loss: Loss) -> str:
    if loss.rule == "min_share":
        return scene.label("MIN_SHARE")
    name = scene.settings.rule(loss.rule).stated(scene)[loss.layer or 0]
    if loss.rule == "rasters" and list(scene.scopes)[loss.layer or 0] in _partly_read(scene):
        name += " (unread cells count as unfit)"
    return name


def _partly_read(scene: Scene) -> list[Source]:
    """The rasters that were read under less than all the land, as nearness rules out the rest."""
    if not scene.given("NEAR"):
        return []
    return [raster for raster, scope in scene.scopes.items() if scope is not EVERYWHERE]


def _advice(scene: Scene, losses: Sequence[Loss]) -> str:
    if cures := [_name(scene, loss) for loss in losses if loss.is_to_blame]:
        return f"No land obeys all the rules. To get some, relax one of these: {'; '.join(cures)}."
    if partly_read := _partly_read(scene):
        return (
            f"No land obeys all the rules. “{partly_read[0].name}” was read only within "
            f"{scene.label('WITHIN')}, so it is not known which rule is to blame. Relax that "
            "one first."
        )
    worst = [_name(scene, loss) for loss in sorted(losses, key=lambda loss: -loss.alone)]
    return (
        "No land obeys all the rules, and no one rule is to blame. Relax several, the costliest "
        f"first: {'; '.join(worst)}."
    )


def _report(
    scene: Scene,
    feedback: Feedback,
    conclusion: str,
    patches: Sequence[Patch],
    losses: Sequence[Loss],
) -> str:
    area, parcels, listed = scene.units.area, scene.parcels, patches[:MOST_LISTED]
    rules = [(_name(scene, x), area(x.alone), area(x.in_turn), area(x.left)) for x in losses]
    middles = shapely.get_coordinates(shapely.point_on_surface([p.polygon for p in listed])) @ [
        1,
        1j,
    ]
    rows = [
        (
            rank,
            scene.parcel_name(patch.allowed_index),
            position,
            area(patch.area),
            percent(patch.share) if parcels else "",
        )
        for rank, (patch, position) in enumerate(
            zip(listed, scene.positions(middles), strict=True), 1
        )
    ]
    largest = page.short_table(
        "The largest patches",
        ["Rank", "Parcel", "Latitude and longitude", "Area", "Lawful share"],
        rows,
        3,
    )
    taken = page.short_table(
        "What each rule takes away", ["Rule", "Alone", "In turn", "Left"], rules, 1
    )
    decision = [
        map_of_land(scene, [patch.polygon for patch in patches], middles),
        largest[0],
        taken[0],
    ]
    return page.page(
        scene, feedback.cautions, "Suitable land", conclusion, decision, [largest[1], taken[1]]
    )
