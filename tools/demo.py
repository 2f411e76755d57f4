"""Runs pushpull:locate on the example through qgis_process, and draws the result."""

from __future__ import annotations

import tempfile
from pathlib import Path

from headless import Profile, start_qgis
from maps import render_map
from package import ROOT, copy_plugin

OUTPUTS = ("FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "CANDIDATES", "CONTACTS")


def main() -> None:
    folder = ROOT / "build" / "demo"
    folder.mkdir(parents=True, exist_ok=True)
    inputs = {
        "DEMAND": ROOT / "examples/homes.geojson",
        "PROTECTED": ROOT / "examples/reserves.geojson",
    }
    outputs = {name: folder / f"{name.lower()}.gpkg" for name in OUTPUTS}
    with tempfile.TemporaryDirectory() as home:
        profile = Profile(Path(home))
        copy_plugin(profile.plugins)
        profile.enable()
        answer = profile.run("pushpull:locate", **inputs, **outputs)
    print(answer["log"]["info"][-1])
    render_map(inputs, outputs, folder / "map.png", zoom=0.58)
    print(f"The layers and map.png are in {folder.relative_to(ROOT)}.")


if __name__ == "__main__":
    qgis = start_qgis()
    main()
