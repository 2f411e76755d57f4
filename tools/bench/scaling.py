"""Time and memory as the large scene grows. Draws build/scaling.png."""

from __future__ import annotations

import re
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from headless import start_qgis
from package import ROOT

from .files import DEFAULT_LAYERS, fetch_wkb, run, save_scene
from .timing import duration, heading, row, side_by_side

SCALES = (0.1, 0.3, 1, 3, 10)
SERIES = ("solver.locate", "reading", "pushpull:locate", "with candidates")


def works_on(demand: str, protected: str) -> list[Callable[[], Any]]:
    locate = partial(run, "locate", *DEFAULT_LAYERS, DEMAND=demand, PROTECTED=protected)
    return [partial(fetch_wkb, demand, protected), locate, partial(locate, "CANDIDATES")]


def peak_memory(*files: str) -> str:
    """Of a run with candidates, in a process of its own."""
    command = [sys.executable, "-m", "bench.scaling", *files]
    status = subprocess.check_output(command, text=True)
    return f"{int(re.search(r'VmHWM:[^0-9]*([0-9]+)', status)[1]) * 1024 / 1e9:.2f} GB"


def main() -> None:
    from matplotlib.figure import Figure

    from pushpull import solver

    from .scenes import large
    from .solver import LAYOUTS

    figure = Figure((8.5, 3.8), layout="constrained")
    heading("Scene", *SERIES, "Peak memory")
    for axes, (layout, clearing) in zip(
        figure.subplots(1, 2, sharey=True), LAYOUTS.items(), strict=True
    ):
        works, files = [], {}
        for scale in SCALES:
            scene = large(clearing, scale)
            files[scale] = save_scene(*scene).values()
            works += [partial(solver.locate, *scene), *works_on(*files[scale])]
        table = dict(
            zip(SCALES, np.reshape(side_by_side(*works)[0], (len(SCALES), -1)), strict=True)
        )
        for scale in (1, 10):
            times = map(duration, table[scale])
            row(f"{scale}× large, {layout}", *times, peak_memory(*files[scale]))
        row("growth", *(f"{b / a:.1f}×" for a, b in zip(table[1], table[10], strict=True)), "")
        axes.loglog(SCALES, list(table.values()), "o-", label=SERIES)
        axes.set(title=layout, xlabel="size (1 = 100,000 points, 1,000,000 vertices)")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds")
    figure.axes[0].legend()
    figure.savefig(ROOT / "build" / "scaling.png")


if __name__ == "__main__":
    qgis = start_qgis()
    works_on(*sys.argv[1:])[-1]()
    print(Path("/proc/self/status").read_text())
