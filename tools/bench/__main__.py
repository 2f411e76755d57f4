from __future__ import annotations

import platform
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
    "several",
    "decisions",
    "scaling",
    "awkward",
    "stalls",
    "enumeration",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"No such part: {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    qgis = start_qgis()
    print(
        f"QGIS {Qgis.version()}, Python {platform.python_version()}, numpy {np.__version__}, "
        f"shapely {shapely.__version__}"
    )
    for part in sys.argv[1:] or PARTS:
        print(f"\n## {part}\n")
        import_module(f"bench.{part}").main()
