#!/usr/bin/env bash
# Installs what is missing on Debian: QGIS by apt, and Python packages into .venv.
# With the argument `bench`, also the solvers that the benchmark compares against; with
# `postgis`, also that server.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(qgis python3-qgis qgis-providers python3-numpy python3-scipy python3-venv fonts-dejavu-core git)
[ "${1:-}" != bench ] || packages+=(python3-matplotlib)
[ "${1:-}" != postgis ] || packages+=(postgresql postgresql-postgis python3-psycopg2)
if command -v dpkg-query >/dev/null; then
  missing=()
  for package in "${packages[@]}"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
      missing+=("$package")
  done
  if [ ${#missing[@]} -gt 0 ]; then
    echo "Installing ${missing[*]}"
    sudo=()
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq || echo "Going on with the package lists at hand."
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
fi

# QGIS uses the system's Python, which need not be the first on the PATH.
if ! cmp -s tools/setup.sh .venv/made-by || ! .venv/bin/python -c 'import shapely' 2>/dev/null; then
  "${QGIS_PYTHON:-/usr/bin/python3}" -m venv --clear --system-site-packages .venv
  # --no-deps keeps the numpy that QGIS was built with.
  .venv/bin/pip install -q --no-deps 'shapely>=2.1' 'pytest-qgis~=5.0'
  .venv/bin/pip install -q 'pytest~=9.0' 'pytest-xdist~=3.8' 'ruff~=0.17.8' bandit
  # The oldest shapely that we support, for `make test-oldest`.
  .venv/bin/pip install -q --no-deps --target .venv/oldest 'shapely~=2.0.0'
  # mypy gets a numpy of its own, as each release types its arrays differently.
  .venv/bin/python -m venv .venv/types
  .venv/types/bin/pip install -q 'mypy~=2.5.0' 'numpy~=2.3.5'
  cp tools/setup.sh .venv/made-by
fi
if [ "${1:-}" = bench ]; then
  .venv/bin/python -c 'import clarabel' 2>/dev/null || .venv/bin/pip install -q clarabel
  # spopt needs a newer numpy than QGIS has.
  [ -d .venv/spopt ] || .venv/bin/python -m venv .venv/spopt
  .venv/spopt/bin/pip install -q 'spopt~=0.7.0' 'pulp~=3.0' highspy
fi
