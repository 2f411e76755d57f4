"""Sites a siren with three setbacks through qgis_process, and draws the result."""

from __future__ import annotations

import tempfile
from pathlib import Path

from headless import Profile, start_qgis
from maps import render_map
from package import ROOT, copy_plugin

OUTPUTS = ("FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "CONTACTS", "LAWFUL")


def example(name: str) -> Path:
    return ROOT / "examples" / f"{name}.geojson"


def main() -> None:
    folder = ROOT / "build" / "demo"
    folder.mkdir(parents=True, exist_ok=True)
    outputs = {name: folder / f"{name.lower()}.gpkg" for name in OUTPUTS}
    with tempfile.TemporaryDirectory() as home:
        profile = Profile(Path(home))
        copy_plugin(profile.plugins)
        profile.enable()
        answer = profile.run(
            "pushpull:locate",
            DEMAND=example("homes"),
            PROTECTED=example("reserves"),
            AVOID=[example(name) for name in ("schools", "river", "reserves")],
            SETBACKS="300; 100; 500",
            REPORT=folder / "report.html",
            **outputs,
        )
    print(answer["log"]["info"][-1])
    render_map(
        [example(name) for name in ("homes", "schools", "river", "reserves")],
        outputs,
        folder / "map.png",
    )
    print(f"The layers, map.png and report.html are in {folder.relative_to(ROOT)}.")


if __name__ == "__main__":
    qgis = start_qgis()
    main()
