#!/usr/bin/env bash
# Runs pytest, with these arguments, on conda-forge's QGIS 3.44. That takes 3 GB under build/.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v micromamba >/dev/null; then
  echo "This needs micromamba, which installs QGIS 3.44 from conda-forge." >&2
  echo "Install micromamba, put it on the PATH, and run this again." >&2
  exit 1
fi

qgis=$PWD/build/qgis-current
if ! cmp -s tools/test_current.sh "$qgis/made-by"; then
  rm -rf "$qgis"
  micromamba create -q -y -p "$qgis" --override-channels -c conda-forge qgis=3.44 shapely scipy pip
  "$qgis/bin/python" -m pip install -q 'pytest~=9.0' 'pytest-xdist~=3.8' 'pytest-qgis~=5.0' bandit
  # Some tests set PYTHONPATH, which is otherwise the only way to this QGIS's Python modules.
  packages=$("$qgis/bin/python" -c 'import site; print(site.getsitepackages()[0])')
  echo "$qgis/share/qgis/python" >"$packages/qgis.pth"
  cp tools/test_current.sh "$qgis/made-by"
fi

# The environment would let PROJ fetch datum grids, which changes answers and needs the network.
exec micromamba run -p "$qgis" env PROJ_NETWORK=OFF python -m pytest "$@"
