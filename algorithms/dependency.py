"""Whether shapely and SciPy are there, and how to install them. Nothing is ever installed here."""

from __future__ import annotations

import os
import re
import shlex
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from qgis.core import Qgis, QgsApplication

# Releases of GEOS, as QGIS numbers them.
SHARED_GEOS = 3_11_00  # the oldest that has every function we call through a newer shapely
OLDEST_GEOS = 3_10_00


def install_problem() -> str | None:
    """A message with the cure, unless Python and shapely are new enough and safe to use."""
    if tuple(sys.version_info) < (3, 10):
        return (
            "Push-Pull Location needs Python 3.10 or later, and this QGIS has "
            f"{sys.version_info[0]}.{sys.version_info[1]}. Upgrade QGIS: its current installers "
            "bring a newer Python."
        )
    needs = "Push-Pull Location needs the Python package shapely 2.0 or later"
    try:
        shapely, kept_apart = _import_shapely()
    except ImportError as error:
        return f"{needs}, and it cannot be loaded ({error}). {_advice()}"
    if _release(shapely.__version__) < (2, 0):
        return f"{needs}, and this QGIS has {shapely.__version__}. {_advice()}"
    major, minor, _ = shapely.geos_version
    geos = 10_000 * major + 100 * minor
    if geos < OLDEST_GEOS:
        return f"{needs} with GEOS 3.10 or later, and this one has {major}.{minor}. {_advice()}"
    if not kept_apart and Qgis.geosVersionInt() < SHARED_GEOS <= geos:
        return (
            f"{needs}, built for this QGIS's GEOS {Qgis.geosVersion()}: the one installed would "
            "crash it. Building needs a C compiler and the GEOS headers (libgeos-dev). "
            + _advice("--no-binary shapely ")
        )
    return None


def scipy_problem() -> str | None:
    """As `install_problem`, for the one algorithm that needs SciPy."""
    needs = "This algorithm needs the Python package SciPy 1.10 or later"
    advice = _advice(wanted=scipy_requirement(import_module("numpy").__version__))
    try:
        version = import_module("scipy").__version__
        if _release(version) < (1, 10):
            return f"{needs}, and this QGIS has {version}. {advice}"
        import_module("scipy.optimize")
    except ImportError as error:
        return f"{needs}, and it cannot be loaded ({error}). {advice}"
    return None


def scipy_requirement(numpy_version: str) -> str:
    """pip's words for the releases of SciPy that run with this numpy. Each runs with only a few."""
    numpy = _release(numpy_version)
    if numpy >= (2, 3):
        return "scipy>=1.16"
    if numpy >= (2, 0):
        return "scipy==1.15.*"
    if numpy >= (1, 23):
        return "scipy==1.13.*"
    return "scipy==1.10.*"


def shapely_requirement(numpy_version: str) -> str:
    """pip's words for the releases of shapely that run with this numpy. pip cannot choose by
    itself, as it is told to leave the dependencies alone."""
    numpy = _release(numpy_version)
    if numpy >= (1, 26):
        return "shapely>=2.1,<2.3"
    if numpy >= (1, 21):
        return "shapely>=2.1,<2.2"
    return "shapely>=2.0,<2.1"


def _release(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d+", version)[:2])


@cache
def _import_shapely() -> tuple[ModuleType, bool]:
    """shapely, and whether the GEOS in its wheel is surely kept apart from QGIS's own.

    Otherwise Linux serves shapely's calls from QGIS's GEOS where that has them and from the
    wheel's where not, which crashes. Newer QGIS imports shapely before we can, so we also call
    nothing newer than GEOS 3.11; pyproject.toml bans the names.
    """
    if "shapely" in sys.modules or not hasattr(os, "RTLD_DEEPBIND"):
        return import_module("shapely"), not sys.platform.startswith("linux")
    import_module("numpy")  # first, so that only shapely is loaded this way
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        return import_module("shapely"), True
    finally:
        sys.setdlopenflags(flags)


def _advice(options: str = "", wanted: str = "") -> str:
    folder = str(Path(QgsApplication.qgisSettingsDirPath()) / "python")
    return install_advice(sys.platform, os.environ.get("FLATPAK_ID"), folder, options, wanted)


def install_advice(
    platform: str, flatpak: str | None, folder: str, options: str = "", wanted: str = ""
) -> str:
    """Tells how to install the `wanted` package, by default shapely, with pip and its `options`.

    It goes into the profile's Python `folder`, which comes first on QGIS's path and needs no
    administrator. `flatpak` is QGIS's id, if it runs as one.
    """
    wanted = wanted or shapely_requirement(import_module("numpy").__version__)
    if platform == "win32":
        where = "the OSGeo4W Shell"
        python = "python"
        target = f'"{folder}"'
    else:
        where = "a terminal"
        python = f"flatpak run --command=python3 {flatpak}" if flatpak else _interpreter(platform)
        target = shlex.quote(folder)
    if platform.startswith("linux") and not flatpak:
        where += " (it needs pip: the package python3-pip on Debian and Ubuntu)"
    # --no-deps keeps the numpy that QGIS was built with.
    command = f'{python} -m pip install --upgrade --no-deps {options}--target {target} "{wanted}"'
    return f"Run this in {where}, then restart QGIS:\n{command}"


def _interpreter(platform: str) -> str:
    """The path of QGIS's own Python, quoted for a shell.

    Inside QGIS, `sys.executable` may be QGIS itself, and `python3` on the PATH another one."""
    version = f"python{sys.version_info.major}.{sys.version_info.minor}"
    beside = Path(sys.executable).parent
    folders = Path(sys.base_prefix) / "bin", beside / "bin", beside
    paths = [folder / name for folder in folders for name in (version, "python3", "python")]
    if platform == "darwin":  # in the bundle, only this wrapper sets PYTHONHOME
        paths.insert(0, beside / "python")
    return shlex.quote(str(next((path for path in paths if path.exists()), "python3")))
