"""The files that make up the plugin: `package.py zip FOLDER` or `package.py copy FOLDER`."""

from __future__ import annotations

import configparser
import shutil
import sys
import zipfile
from pathlib import Path

from manual import manual_of

ROOT = Path(__file__).resolve().parent.parent
SHIPPED = ("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md")
SHIPPED_FOLDERS = {
    "algorithms": "*.py",
    "solver": "*.py",
    "icons": "*.svg",
    "i18n": "*.qm",
    "docs": "*.png",
    "examples": "*.*",
}
MANUAL = Path("docs") / "manual.html"


def shipped_files() -> list[Path]:
    inside = (path for name, kind in SHIPPED_FOLDERS.items() for path in (ROOT / name).rglob(kind))
    inside = (path for path in inside if path.suffix != ".xml")  # GDAL's statistics of a raster
    return [*map(Path, SHIPPED), *sorted(path.relative_to(ROOT) for path in inside)]


def copy_plugin(folder: Path) -> Path:
    """Replaces `folder`/pushpull."""
    plugin = folder / "pushpull"
    if plugin.is_symlink():
        plugin.unlink()
    elif plugin.resolve() == ROOT or (plugin / ".git").exists():
        sys.exit(f"{plugin} is a checkout, and is left as it is. Move it away to install a copy.")
    shutil.rmtree(plugin, ignore_errors=True)
    for name in shipped_files():
        (plugin / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / name, plugin / name)
    (plugin / MANUAL).write_text(manual_of(ROOT / "docs"), encoding="utf-8")
    return plugin


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"pushpull-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in shipped_files():
            archive.write(ROOT / name, Path("pushpull") / name)
        archive.writestr(f"pushpull/{MANUAL.as_posix()}", manual_of(ROOT / "docs"))
    return path


if __name__ == "__main__":
    print({"zip": build_zip, "copy": copy_plugin}[sys.argv[1]](Path(sys.argv[2])))
