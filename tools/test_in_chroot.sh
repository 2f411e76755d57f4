#!/usr/bin/env bash
# Run `make test` on another Debian release, and so on another QGIS. Needs root and 3 GB.
#   tools/test_in_chroot.sh trixie    QGIS 3.40
#   tools/test_in_chroot.sh sid       QGIS 3.44
# The chroot is kept under $CHROOTS for the next run. Further arguments replace `make test`.
set -euo pipefail
suite=${1:?name a Debian release, such as trixie or sid}
shift
project=$(cd "$(dirname "$0")/.." && pwd)
root=${CHROOTS:-/var/tmp/pushpull-chroots}/$suite

if [ ! -e "$root/.ready" ]; then
  command -v debootstrap >/dev/null || { apt-get update && apt-get install -y debootstrap; }
  mkdir -p "$root"
  debootstrap --variant=minbase --include=make,ca-certificates "$suite" "$root"
  touch "$root/.ready"
fi
# The chroot reaches the network the way the host does.
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
cp -L /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/host.crt"

mkdir -p "$root/src" "$root/data"
find "$root/src" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -rf {} +
git -C "$project" ls-files -z --cached --others --exclude-standard |
  tar -C "$project" --null --ignore-failed-read -T - -cf - | tar -C "$root/src" -xf -
[ -z "${PUSHPULL_DATA:-}" ] || cp -r "$PUSHPULL_DATA/." "$root/data"

[ $# -gt 0 ] || set -- make test
# A private mount namespace, so that no mount outlives the run.
exec unshare --mount bash -c '
  root=$1; shift
  mount -t proc proc "$root/proc" && mount --rbind /dev "$root/dev" &&
  exec chroot "$root" env -i -C /src HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
    PIP_CERT=/etc/ssl/certs/host.crt ${PUSHPULL_DATA:+PUSHPULL_DATA=/data} "$@"
' - "$root" "$@"
