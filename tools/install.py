"""Installs and enables the plugin in the user's QGIS profile: `install.py [PROFILE]`."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

import numpy
from package import copy_plugin
from qgis.core import Qgis
from qgis.PyQt.QtCore import QSettings, QStandardPaths

HAS_SHAPELY = "import shapely; exit(tuple(map(int, shapely.__version__.split('.')[:2])) < (2, 0))"


def profile_folder(name: str | None) -> Path:
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    home = os.environ.get("QGIS_CUSTOM_CONFIG_PATH") or Path(data) / "QGIS" / _application()
    profiles = Path(home) / "profiles"
    choices = QSettings(str(profiles / "profiles.ini"), QSettings.Format.IniFormat)
    return profiles / (name or choices.value("core/defaultProfile", "default"))


def _application() -> str:
    return f"QGIS{Qgis.QGIS_VERSION_INT // 10000}"


def _requirement(packages: Path) -> str:
    sys.path.insert(0, str(packages / "plugins"))
    from pushpull.algorithms.dependency import shapely_requirement

    return shapely_requirement(numpy.__version__)


def install(profile: Path) -> None:
    packages = profile / "python"
    print(f"Installed {copy_plugin(packages / 'plugins')}")
    # Asked of QGIS's own Python, outside this virtual environment.
    python = str(Path(sys.executable).resolve())
    seen_by_qgis = os.environ | {"PYTHONPATH": str(packages)}
    if subprocess.run(
        [python, "-c", HAS_SHAPELY], env=seen_by_qgis, capture_output=True
    ).returncode:
        pip = [sys.executable, "-m", "pip", "install", "-q", "--upgrade", "--no-deps"]
        subprocess.run([*pip, "--target", str(packages), _requirement(packages)], check=True)
        print(f"Installed shapely in {packages}")
    settings = QSettings(
        str(profile / "QGIS" / f"{_application()}.ini"), QSettings.Format.IniFormat
    )
    settings.setValue("PythonPlugins/pushpull", True)
    settings.sync()
    print("Restart QGIS, and look for Push-Pull Location in the Processing Toolbox.")


if __name__ == "__main__":
    install(profile_folder(sys.argv[1] if len(sys.argv) > 1 else None))
