"""The trade-off, and scoring many sites."""

from __future__ import annotations

from functools import partial

from . import scenes
from .files import run, save, save_scene
from .solver import LAYOUTS
from .timing import duration, heading, row, side_by_side


def main() -> None:
    heading("Large scene", "`scoresites`, 100,000 sites", "`tradeoff` with its report")
    for layout, clearing in LAYOUTS.items():
        files = save_scene(*scenes.large(clearing))
        sites = save(scenes.xy(scenes.scattered(100_000, 8)))
        seconds, _ = side_by_side(
            partial(run, "scoresites", "SCORED", SITES=sites, **files),
            partial(run, "tradeoff", "SITES", "REPORT", **files),
            rounds=3,
        )
        row(layout, *map(duration, seconds))
