"""QGIS without its desktop: `qgis_process` in a throwaway profile, or QGIS inside this process."""

from __future__ import annotations

import atexit
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from package import copy_plugin


def qgis_process(*arguments: str, env: dict[str, str]) -> subprocess.CompletedProcess[str]:
    # This Python's folder comes first. Of two installed QGIS it holds the one that is being
    # tested, and QGIS takes its Python from the first python3 on the PATH.
    folders = [str(Path(sys.base_prefix) / "bin"), *env.get("PATH", "").split(os.pathsep)]
    env = env | {"PATH": os.pathsep.join(folders), "QT_QPA_PLATFORM": "offscreen"}
    command = [_qgis_process_in(folders), *arguments]
    return subprocess.run(command, env=env, capture_output=True, text=True)


def _qgis_process_in(folders: list[str]) -> str:
    for folder in folders:
        # Debian 12's wrapper script passes an option that the program behind it rejects.
        for name in ("qgis_process.bin", "qgis_process"):
            if program := shutil.which(name, path=folder):
                return program
    sys.exit("qgis_process was not found. Install QGIS, or put it on the PATH.")


class Profile:
    """A QGIS profile of our own under `home`, which sees this environment's packages."""

    def __init__(self, home: Path) -> None:
        self.plugins = home / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True, exist_ok=True)
        self.env = os.environ | {
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
            "PYTHONPATH": sysconfig.get_path("purelib"),
        }

    def enable(self) -> None:
        self._checked("plugins", "enable", "pushpull")

    def run(self, algorithm: str, **parameters: Any) -> dict[str, Any]:
        lists = {name: v if isinstance(v, list) else [v] for name, v in parameters.items()}
        values = (f"{name}={value}" for name, several in lists.items() for value in several)
        output = self._checked("--json", "run", algorithm, "--", *values)
        return json.loads(output[output.index("{") :])

    def _checked(self, *arguments: str) -> str:
        done = qgis_process(*arguments, env=self.env)
        if done.returncode and "already enabled" not in done.stderr:
            raise RuntimeError(f"qgis_process failed:\n{done.stdout}\n{done.stderr}")
        return done.stdout


def make_importable() -> None:
    """The checkout may have any name, but the package must be `pushpull`."""
    folder = tempfile.mkdtemp(prefix="pushpull-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    copy_plugin(Path(folder))
    sys.path.insert(0, folder)


def start_qgis() -> Any:
    """Starts QGIS with the plugin loaded. Keep the result, or both are destroyed."""
    from qgis.core import QgsApplication

    make_importable()
    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(str(Path(application.pkgDataPath()) / "python" / "plugins"))
    import pushpull

    plugin = pushpull.classFactory(None)
    plugin.initProcessing()
    return application, plugin
