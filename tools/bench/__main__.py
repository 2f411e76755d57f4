from __future__ import annotations

import platform
import subprocess
import sys
from importlib import import_module

import numpy as np
import shapely
from headless import start_qgis
from qgis.core import Qgis

PARTS = (
    "solver",
    "layers",
    "rules",
    "district",
    "several",
    "covering",
    "choosing",
    "orlib",
    "decisions",
    "scaling",
    "awkward",
    "stalls",
    "enumeration",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"No such part: {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    *earlier, part = sys.argv[1:] or PARTS
    # Each in a process of its own, as one part's heap would slow the next.
    for other in earlier:
        subprocess.run([sys.executable, "-m", "bench", other], check=True)
    qgis = start_qgis()
    print(
        f"\n## {part}\n\nQGIS {Qgis.version()}, Python {platform.python_version()}, "
        f"numpy {np.__version__}, shapely {shapely.__version__}\n"
    )
    import_module(f"bench.{part}").main()
