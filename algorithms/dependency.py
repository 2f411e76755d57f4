"""Whether shapely is there, and the command that installs it. Nothing is ever installed here."""

from __future__ import annotations

import os
import re
import shlex
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

from qgis.core import QgsApplication


def shapely_problem() -> str | None:
    """A message with the cure, if shapely 2.1 or later cannot be imported."""
    try:
        shapely = _import_shapely()
    except ImportError as error:
        state = f"it cannot be loaded ({error})"
    else:
        if tuple(int(part) for part in re.findall(r"\d+", shapely.__version__)[:2]) >= (2, 1):
            return None
        state = f"this QGIS has {shapely.__version__}"
    folder = str(Path(QgsApplication.qgisSettingsDirPath()) / "python")
    return (
        f"Push-Pull Location needs the Python package shapely 2.1 or later, and {state}. "
        + install_advice(sys.platform, os.environ.get("FLATPAK_ID"), folder)
    )


def _import_shapely() -> ModuleType:
    """Keeps the GEOS in shapely's wheel apart from QGIS's own.

    Linux would otherwise serve shapely's calls from QGIS's GEOS where that has them and from
    the wheel's where not, and crash. As another plugin may have imported shapely first, we also
    call nothing newer than GEOS 3.11; the banned names are in pyproject.toml.
    """
    if "shapely" in sys.modules or not hasattr(os, "RTLD_DEEPBIND"):
        return import_module("shapely")
    import_module("numpy")  # first, so that only shapely is loaded this way
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        return import_module("shapely")
    finally:
        sys.setdlopenflags(flags)


def install_advice(platform: str, flatpak: str | None, folder: str) -> str:
    """The profile's `python` folder comes first on QGIS's path and needs no administrator."""
    # --no-deps keeps the numpy that QGIS was built with.
    arguments = '-m pip install --upgrade --no-deps --target {} "shapely>=2.1"'
    if platform == "win32":
        where, command = "the OSGeo4W Shell", "python " + arguments.format(f'"{folder}"')
    else:
        python = f"flatpak run --command=python3 {flatpak}" if flatpak else _interpreter()
        where, command = "a terminal", f"{python} {arguments.format(shlex.quote(folder))}"
    hint = ""
    if platform.startswith("linux") and not flatpak:
        hint = " (it needs pip: the package python3-pip on Debian and Ubuntu)"
    return f"Run this in {where}{hint}, then restart QGIS:\n{command}"


def _interpreter() -> str:
    """Inside QGIS, `sys.executable` may be QGIS itself, and `python3` on the PATH another one."""
    version = f"python{sys.version_info.major}.{sys.version_info.minor}"
    beside = Path(sys.executable).parent
    folders = Path(sys.base_prefix) / "bin", beside / "bin", beside
    paths = (folder / name for folder in folders for name in (version, "python3", "python"))
    return shlex.quote(str(next((path for path in paths if path.exists()), "python3")))
