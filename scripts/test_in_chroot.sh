#!/bin/bash
# test_in_chroot.sh RELEASE FOLDER makes a bare Debian in FOLDER from this machine's own Debian source, copies
# the work tree into it, and gives the README's two commands there. REUSE_CHROOT=yes keeps an earlier one.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
release=$1
root=$(realpath --canonicalize-missing "$2")

as_root=()
((EUID == 0)) || as_root=(sudo "--preserve-env=http_proxy,https_proxy")

debian_source() {
  # shellcheck disable=SC2016  # the format is apt's
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

make_root() {
  [[ $(debian_source) ]] || "${as_root[@]}" apt-get update -qq
  local source
  source=$(debian_source)
  [[ $source ]] || {
    echo "apt has no Debian source to make the chroot from." >&2
    exit 1
  }
  "${as_root[@]}" rm -rf --one-file-system "$root"
  "${as_root[@]}" unshare --mount debootstrap --variant=minbase --include=make "$release" "$root" "$source"
  # MPI looks up the machine's own name. No daemon may start, and nothing here need survive a power cut.
  "${as_root[@]}" cp /etc/hosts "$root/etc/hosts"
  printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install /dev/stdin "$root/usr/sbin/policy-rc.d"
  echo force-unsafe-io | "${as_root[@]}" install -m 644 /dev/stdin "$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
}

[[ ${REUSE_CHROOT:-no} == yes && -d $root/abut ]] || make_root

# All but the build is replaced. The files keep their times, so that a reused build is brought up to date.
"${as_root[@]}" mkdir -p "$root/abut"
"${as_root[@]}" find "$root/abut" -mindepth 1 -maxdepth 1 ! -name build -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard | tar --create --null --ignore-failed-read --files-from=- |
  "${as_root[@]}" tar --extract --no-same-owner --directory="$root/abut"

settings=(PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8)
for name in JOBS RANKS CMAKE_ARGS http_proxy https_proxy; do
  [[ ${!name:-} ]] && settings+=("$name=${!name}")
done

# The mounts and the processes belong to namespaces of their own, and end with them.
# shellcheck disable=SC2016  # the inner shells expand these
"${as_root[@]}" unshare --mount --pid --kill-child --mount-proc="$root/proc" sh -ec '
  mount --rbind /dev "$0/dev"
  mount --rbind /sys "$0/sys"
  exec chroot "$0" "$@"' "$root" \
  env -i "${settings[@]}" sh -ec 'cd /abut; make run; ARGS=$0 make test' "${ARGS:-}"
