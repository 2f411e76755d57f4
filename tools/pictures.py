"""Redraws the maps in docs/pictures from the example: `make pictures`."""

from __future__ import annotations

import tempfile
from pathlib import Path

from headless import Profile, start_qgis
from maps import render_map
from package import ROOT, copy_plugin

EXAMPLES = ROOT / "examples"
SCENE = {"DEMAND": EXAMPLES / "homes.geojson", "PROTECTED": EXAMPLES / "reserves.geojson"}
PARCELS = SCENE | {"ALLOWED": EXAMPLES / "parcels.geojson"}
PINNED = "FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "CONTACTS"
# The algorithm, its layers, its options, its outputs and the zoom.
MAPS = {
    "free": ("locate", SCENE, {}, (*PINNED, "CANDIDATES"), 0.58),
    "lawful": ("locate", PARCELS, {"MIN_CLEARANCE": 2000, "TOLERANCE": 20}, (*PINNED, "ZONE"), 0.8),
    "several": ("locateseveral", SCENE, {"MAX_REACH": 700}, (*PINNED[:2], "ASSIGNED"), 0.4),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        profile = Profile(Path(home))
        copy_plugin(profile.plugins)
        profile.enable()
        for name, (algorithm, inputs, options, wanted, zoom) in MAPS.items():
            outputs = {output: Path(home) / f"{name}_{output}.gpkg" for output in wanted}
            answer = profile.run(f"pushpull:{algorithm}", **inputs, **options, **outputs)
            print(name, *answer["log"]["info"], sep="\n  ")
            render_map(inputs, outputs, ROOT / "docs" / "pictures" / f"{name}.png", zoom)


if __name__ == "__main__":
    qgis = start_qgis()
    main()
