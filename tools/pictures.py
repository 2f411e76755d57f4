"""Redraws the maps and the report in docs/pictures from the example: `make pictures`."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from itertools import count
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
SIREN = {"DEMAND": example("homes"), "PROTECTED": example("reserves"), **SETBACKS}
LAND = {
    "ALLOWED": example("parcels"),
    "AVOID": [example("homes"), example("river")],
    "SETBACKS": "500; 200",
}
LAND |= {
    "NEAR": example("roads"),
    "WITHIN": 300,
    "RASTERS": ROOT / "examples" / "slope.asc",
    "RANGES": "..5",
    "MIN_AREA": 50_000,
}
TOWN = {
    "DEMAND": example("town"),
    "GOAL": 1,
    "MAX_REACH": 700,
    "AVOID": example("schools"),
    "SETBACKS": 300,
}
ROADS = {
    "DEMAND": example("homes"),
    "SITES": example("shortlist"),
    "ROADS": example("roads"),
    "SPEED_FIELD": "maxspeed",
    "COUNT": 2,
}


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        profile, folder, numbers = Profile(Path(home)), Path(home), count()
        copy_plugin(profile.plugins)
        profile.enable()

        def run(name: str, *wanted: str, **parameters: Any) -> dict[str, Path]:
            outputs = {output: folder / f"{next(numbers)}.gpkg" for output in wanted}
            log = profile.run(f"pushpull:{name}", **parameters, **outputs)["log"]
            print(*log["info"], *log.get("warning", ()), "", sep="\n")
            return outputs

        def draw(name: str, layers: str, outputs: dict[str, Path], zoom: float = 0.95) -> None:
            render_map(list(map(example, layers.split())), outputs, PICTURES / f"{name}.png", zoom)

        draw(
            "siren", "homes schools river reserves", run("locate", *PINNED, "LAWFUL", **SIREN), 0.85
        )
        depot = {"DEMAND": example("households"), "PROTECTED": example("reserves"), **DEPOT}
        draw("depot", "households reserves", run("locate", *PINNED[:2], "LEFT_OUT", **depot))
        land = run("findland", "LAND", **LAND)
        landfill = SIREN | {
            "AVOID": [],
            "SETBACKS": [],
            "ALSO_PROTECTED": example("homes"),
            "GOAL": 3,
        }
        site = run("locate", "FACILITY", "CLEAR_CIRCLE", **landfill, ALLOWED=land["LAND"])
        draw("landfill", "homes river roads reserves parcels", land | site, 0.65)
        draw("town", "town schools", run("locateseveral", *PINNED[:2], "ASSIGNED", **TOWN))
        draw(
            "roads",
            "shortlist river roads",
            run("choosesites", "FACILITY", "ASSIGNED", "ROUTES", **ROADS),
            0.75,
        )
        run(
            "locate", "FACILITY", **SIREN, ALLOWED=example("parcels"), REPORT=folder / "report.html"
        )
        photograph(folder / "report.html", PICTURES / "report.png", 1130)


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
