"""Time and memory as the large scene grows. Draws build/scaling.png."""

from __future__ import annotations

import json
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

from headless import start_qgis
from package import ROOT

from .files import DEFAULT_LAYERS, fetch_wkb, run, save_scene
from .scenes import large
from .timing import duration, heading, row, side_by_side

SCALES = (0.1, 0.3, 1, 3, 10)
SERIES = ("solver.locate", "reading", "pushpull:locate", "with candidates")


def measure(demand: str, protected: str) -> None:
    """Runs in a process of its own, so that the peak memory is that of these runs."""
    locate = partial(run, "locate", *DEFAULT_LAYERS, DEMAND=demand, PROTECTED=protected)
    works = partial(fetch_wkb, demand, protected), locate, partial(locate, "CANDIDATES")
    seconds = side_by_side(*works, rounds=3)[0]
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    print(json.dumps([*seconds, int(peak[1]) * 1024 / 1e9]))


def main() -> None:
    from matplotlib.figure import Figure

    from pushpull import solver

    from .solver import LAYOUTS

    figure = Figure((8.5, 3.8), layout="constrained")
    heading("Scene", *SERIES, "Peak memory")
    for axes, (layout, clearing) in zip(
        figure.subplots(1, 2, sharey=True), LAYOUTS.items(), strict=True
    ):
        table = {}
        for scale in SCALES:
            scene = large(clearing, scale)
            command = [sys.executable, "-m", "bench.scaling", *save_scene(*scene).values()]
            *seconds, peak = json.loads(subprocess.check_output(command))
            table[scale] = side_by_side(partial(solver.locate, *scene))[0] + seconds
            if scale in (1, 10):
                row(f"{scale}× large, {layout}", *map(duration, table[scale]), f"{peak:.2f} GB")
        row("growth", *(f"{b / a:.1f}×" for a, b in zip(table[1], table[10], strict=True)), "")
        axes.loglog(SCALES, list(table.values()), "o-", label=SERIES)
        axes.set(title=layout, xlabel="size (1 = 100,000 points, 1,000,000 vertices)")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds")
    figure.axes[0].legend()
    figure.savefig(ROOT / "build" / "scaling.png")


if __name__ == "__main__":
    qgis = start_qgis()
    measure(*sys.argv[1:])
