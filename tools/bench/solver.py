"""The solver against other methods."""

from __future__ import annotations

from functools import partial

import numpy as np

from pushpull import solver

from . import rivals, scenes
from .timing import at_most, faster, ratio_heading, side_by_side

LAYOUTS = {"clearing": True, "polygons all through": False}


def main() -> None:
    ratio_heading()
    notes = []
    for layout, clearing in LAYOUTS.items():
        scene = scenes.large(clearing)
        once = partial(rivals.margin_at, scenes.xy(0j), *scene)
        (ours, theirs), _ = side_by_side(partial(solver.locate, *scene), once, rounds=11)
        at_most(f"`solver.locate`, large, {layout}", ours, "one margin", theirs, 2)

    for layout, clearing in LAYOUTS.items():
        scene, name = scenes.large(clearing, 0.1), f"`solver.locate`, medium, {layout}"
        (ours,), (found,) = side_by_side(partial(solver.locate, *scene), rounds=21)
        conic, seconds = rivals.cone_programme(*scene)
        faster(name, ours, "Clarabel", seconds, 300)
        (seconds,), (evolved,) = side_by_side(partial(rivals.differential_evolution, *scene))
        faster("the same", ours, "differential evolution", seconds, 20)
        for rival, site in (("Clarabel", conic), ("Differential evolution", evolved)):
            short = found.margin - rivals.margin_at(site, *scene)
            notes.append(
                f"{rival}, {layout}: {np.hypot(*site - (found.x, found.y)):.2g} m from our site, "
                f"margin short by {short / (found.r_plus**2 + found.r_minus**2):.1e} of r+² + r−²."
            )

    print("", *notes, sep="\n")
