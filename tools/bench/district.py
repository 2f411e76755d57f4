"""Suitable land in a district, against QGIS's own algorithms; and a site near roads."""

from __future__ import annotations

import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from headless import start_qgis
from osgeo import gdal, osr
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication

CELL, SETBACKS, OPEN_LAND, LEAST = 42, (100, 300), 3, 50_000


def district(scale: float) -> dict[str, Any]:
    """700 km², with half of its roads in villages, and patches of five kinds of land cover."""
    from . import scenes

    random, cells = np.random.default_rng(0), round(632 * scale**0.5)
    half, count = cells * CELL / 2, round(16_000 * scale)
    villages = scenes.scattered(round(40 * scale), 1, half)
    starts = random.choice(villages, count // 2) + random.normal(0, 350, (count // 2, 2)) @ [1, 1j]
    starts = np.append(starts, scenes.scattered(count - count // 2, 2, half))
    headings = random.uniform(0, 7, (count, 1)) + random.normal(0, 0.3, (count, 8)).cumsum(axis=1)
    roads = shapely.linestrings(
        scenes.xy(starts[:, None] + (35 * np.exp(1j * headings)).cumsum(axis=1))
    )
    rims = random.uniform(200, 600, (round(60 * scale), 40)) * np.exp(
        2j * np.pi * np.arange(40) / 40
    )
    reserves = shapely.polygons(scenes.xy(scenes.scattered(len(rims), 3, half)[:, None] + rims))
    frequencies = np.hypot(*np.meshgrid(np.fft.rfftfreq(cells), np.fft.fftfreq(cells)))
    noise = np.fft.rfft2(random.normal(size=(cells, cells)))
    field = np.fft.irfft2(noise * np.exp(-((frequencies * 25) ** 2)), (cells, cells))
    cover = np.digitize(field, np.quantile(field, [0.2, 0.45, 0.7, 0.9]))
    return {
        "roads": roads,
        "reserves": reserves,
        "cover": cover,
        "corner": scenes.xy(half * (1j - 1)),
    }


def saved_raster(values: Any, corner: Any, cell: float) -> str:
    from .files import scratch_file

    path, crs = scratch_file() + ".tif", osr.SpatialReference()
    raster = gdal.GetDriverByName("GTiff").Create(path, *values.shape)
    crs.ImportFromEPSG(32633)
    raster.SetSpatialRef(crs)
    raster.SetGeoTransform([corner[0], cell, 0, corner[1], 0, -cell])
    raster.GetRasterBand(1).WriteRaster(0, 0, *values.shape, values.astype("u1").tobytes())
    return path


def saved(scene: dict[str, Any]) -> dict[str, Any]:
    from .files import save

    path = saved_raster(scene["cover"], scene["corner"], CELL)
    avoid = {"AVOID": [save(scene["roads"]), save(scene["reserves"])], "SETBACKS": list(SETBACKS)}
    return avoid | {"RASTERS": [path], "RANGES": f"{OPEN_LAND}..", "MIN_AREA": LEAST}


def ragged_beside_dense() -> tuple[dict[str, Any], str]:
    """A town of 25 km²: a raster whose fit cells are one ragged web among specks, and its roads."""
    from . import scenes
    from .files import save

    random, cells, half = np.random.default_rng(1), 500, 2500
    frequencies = np.hypot(*np.meshgrid(np.fft.rfftfreq(cells), np.fft.fftfreq(cells)))
    noise = np.fft.rfft2(random.normal(size=(cells, cells)))
    field = np.fft.irfft2(noise * np.exp(-((frequencies * 5) ** 2)), (cells, cells))
    fit = field > np.quantile(field, 0.35)
    headings = random.uniform(0, 7, (10_000, 1)) + random.normal(0, 0.3, (10_000, 6)).cumsum(axis=1)
    roads = scenes.scattered(10_000, 2, half)[:, None] + (15 * np.exp(1j * headings)).cumsum(axis=1)
    raster = saved_raster(fit, scenes.xy(half * (1j - 1)), 2 * half / cells)
    return {"RASTERS": [raster], "RANGES": "1"}, save(shapely.linestrings(scenes.xy(roads)))


def rules_together() -> None:
    from .files import run
    from .timing import at_most, side_by_side

    raster, roads = ragged_beside_dense()
    near = {"NEAR": [roads], "WITHIN": "1000"}
    pairs = {
        "A ragged web, within 1,000 m of": (raster, near),
        "A ragged web, 20 m or more from": (raster, {"AVOID": [roads], "SETBACKS": "20"}),
        "Its gaps, within 1,000 m of": (raster | {"RANGES": "0"}, near),
    }
    for title, (cells, rule) in pairs.items():
        works = (partial(run, "findland", "LAND", **some) for some in (cells, rule, cells | rule))
        (first, second, both), _ = side_by_side(*works, rounds=1)
        at_most(f"{title} 10,000 roads", both, "each alone", first + second, 1.5)


def by_native_algorithms(parameters: dict[str, Any]) -> None:
    """With arcs as fine as ours must be to keep within 0.1% of a setback."""
    from .files import run, scratch_file

    def step(name: str, **inputs: Any) -> str:
        return run(f"native:{name}", **inputs, OUTPUT=scratch_file())["OUTPUT"]

    cells = step("pixelstopolygons", INPUT_RASTER=parameters["RASTERS"][0], FIELD_NAME="v")
    land = step("extractbyexpression", INPUT=cells, EXPRESSION=f"v >= {OPEN_LAND}")
    land = step("multiparttosingleparts", INPUT=step("dissolve", INPUT=land))
    for layer, setback in zip(parameters["AVOID"], SETBACKS, strict=True):
        zones = step("buffer", INPUT=layer, DISTANCE=setback, SEGMENTS=18, DISSOLVE=True)
        land = step("difference", INPUT=land, OVERLAY=step("multiparttosingleparts", INPUT=zones))
    land = step("multiparttosingleparts", INPUT=land)
    step("extractbyexpression", INPUT=land, EXPRESSION=f"area($geometry) >= {LEAST}")


def at_scale(scale: float) -> None:
    from .files import run
    from .timing import duration, row, side_by_side

    (seconds,), (found,) = side_by_side(
        partial(run, "findland", "LAND", **saved(district(scale))), rounds=1
    )
    peak = int(re.search(r"VmHWM:\D*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e6
    row(f"{700 * scale:,.0f} km²", duration(seconds), f"{peak:.2f} GB", found["COUNT"])


def main() -> None:
    from . import scenes
    from .files import DEFAULT_LAYERS, fetch_wkb, run, save, save_scene
    from .timing import at_most, duration, faster, heading, ratio_heading, side_by_side

    QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    scene = district(1)
    parameters = saved(scene)
    ratio_heading()
    works = (
        partial(run, "findland", "LAND", **parameters),
        partial(by_native_algorithms, parameters),
    )
    (ours, native), _ = side_by_side(*works, rounds=1)
    faster("`pushpull:findland`", ours, "native algorithms", native, 5)
    rules_together()
    files, roads = save_scene(*scenes.large(False)), save(scenes.avoided()[1])
    near = partial(run, "locate", *DEFAULT_LAYERS, **files, NEAR=[roads], WITHIN="20")
    (reading, ours), _ = side_by_side(partial(fetch_wkb, *files.values(), roads), near)
    at_most("`pushpull:locate` near 20,000 roads", ours, "reading", reading, 3)
    rows, columns = np.nonzero(scene["cover"] < OPEN_LAND)
    x, y = scene["corner"][0] + CELL * columns, scene["corner"][1] - CELL * rows
    avoid = [*parameters["AVOID"], save(shapely.box(x, y - CELL, x + CELL, y))]
    lawful = partial(
        run,
        "locate",
        "FACILITY",
        "LAWFUL",
        DEMAND=save(scenes.disc(9)),
        AVOID=avoid,
        SETBACKS=[*SETBACKS, 0],
    )
    print(
        f"\nLAWFUL with {len(x):,} barred cells as an avoided layer: "
        f"{duration(side_by_side(lawful, rounds=1)[0][0])}\n"
    )
    heading("District", "Time", "Memory", "Patches")
    for scale in ("1", "10"):
        subprocess.run([sys.executable, "-m", "bench.district", scale], check=True)


if __name__ == "__main__":
    qgis = start_qgis()
    at_scale(float(sys.argv[1]))
