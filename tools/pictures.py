"""Redraws the maps and the report in docs/pictures from the example: `make pictures`."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from demo import example
from headless import Profile, start_qgis
from maps import render_map
from package import ROOT, copy_plugin

PICTURES = ROOT / "docs" / "pictures"
PINNED = "FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "CONTACTS"
SETBACKS = {
    "AVOID": [example(name) for name in ("schools", "river", "reserves")],
    "SETBACKS": "300; 100; 500",
}
DEPOT = {"GOAL": 1, "WEIGHT_FIELD": "residents", "COVER_PERCENT": 95}
# The layers to draw, the demand first; the options; the outputs.
MAPS = {
    "siren": (("homes", "schools", "river", "reserves"), SETBACKS, (*PINNED, "LAWFUL")),
    "depot": (("households", "reserves"), DEPOT, (*PINNED[:2], "LEFT_OUT")),
}
COMMITTEE = {"DEMAND": example("homes"), "ALLOWED": example("parcels"), **SETBACKS}


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        profile, folder = Profile(Path(home)), Path(home)
        copy_plugin(profile.plugins)
        profile.enable()

        def locate(**parameters: Any) -> None:
            log = profile.run("pushpull:locate", PROTECTED=example("reserves"), **parameters)["log"]
            print(*log["info"], *log.get("warning", ()), "", sep="\n")

        for name, (layers, options, wanted) in MAPS.items():
            outputs = {output: folder / f"{name}_{output}.gpkg" for output in wanted}
            locate(DEMAND=example(layers[0]), **options, **outputs)
            render_map(
                list(map(example, layers)),
                outputs,
                PICTURES / f"{name}.png",
                0.85 if name == "siren" else 0.95,
            )
        locate(**COMMITTEE, FACILITY=folder / "site.gpkg", REPORT=folder / "report.html")
        photograph(folder / "report.html", PICTURES / "report.png", 1270)


def photograph(page: Path, picture: Path, height: int) -> None:
    browser = shutil.which("chromium") or sys.exit("The report's picture needs chromium.")
    quiet = (
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--hide-scrollbars",
    )
    options = [f"--user-data-dir={page.parent}/browser", *["--no-sandbox"] * (os.geteuid() == 0)]
    shot = f"--screenshot={picture}", f"--window-size=780,{height}", page.as_uri()
    subprocess.run(
        [browser, "--headless", *quiet, *options, *shot], check=True, capture_output=True
    )


if __name__ == "__main__":
    qgis = start_qgis()
    main()
