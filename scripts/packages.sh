#!/bin/bash
# packages.sh GROUP... installs the missing Debian packages of those groups.
# Where it cannot, it lists them and still succeeds, since CMake may find the libraries elsewhere.
set -euo pipefail

declare -A groups=(
  [build]="g++ cmake ninja-build pkg-config libyaml-cpp-dev libxsimd-dev libfmt-dev nlohmann-json3-dev zlib1g-dev
           libmuparser-dev python3 python3-h5py python3-matplotlib python3-numpy"
  [mpi]="openmpi-bin libopenmpi-dev libpetsc-real-dev libp4est-dev libhdf5-openmpi-dev libsundials-dev"
  [test]="libgtest-dev libgmock-dev python3-pytest python3-pip python3-setuptools python3-wheel git"
  [paraview]="python3-paraview ffmpeg"
  [bench]="libbenchmark-dev"
  [fuzz]="clang libclang-rt-dev"
  [lint]="clang-format clang-tidy flake8 mypy shellcheck"
  [slurm]="slurmctld slurmd slurm-client munge python3-pytest"
  [nfs]="qemu-system-x86 busybox-static kmod netbase python3-pytest"
  [package]="dpkg-dev file"
  [install-test]="git qemu-user python3-pytest"
  [chroot]="debootstrap debian-archive-keyring git"
  [arm]="g++-aarch64-linux-gnu qemu-user"
)

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

give_up() {
  echo "$1 Going on without them; to install them: apt-get install ${missing[*]}" >&2
  exit 0
}

missing=()
for group in "$@"; do
  # A site's PETSc comes with its own MPI, which Debian's parallel libraries would not match.
  [[ $group == mpi && -n ${PETSC_DIR:-} ]] && continue
  for package in ${groups[$group]}; do
    is_installed "$package" || missing+=("$package")
  done
done
((${#missing[@]})) || exit 0

echo "These Debian packages are missing: ${missing[*]}" >&2
[[ ${INSTALL_PACKAGES:-yes} == yes ]] || give_up "INSTALL_PACKAGES=$INSTALL_PACKAGES."
command -v apt-get >/dev/null || give_up "This system has no apt-get."
if ((EUID != 0)); then
  command -v sudo >/dev/null || give_up "Installing needs root, and there is no sudo."
  echo "Installing them with sudo apt-get (INSTALL_PACKAGES=no skips this)." >&2
  sudo true || give_up "sudo refused."
else
  echo "Installing them with apt-get (INSTALL_PACKAGES=no skips this)." >&2
fi

# Debian starts a daemon on installing it, and at every boot. The Slurm test starts private ones instead.
daemons=()
for package in "${missing[@]}"; do
  [[ $package =~ ^(munge|slurmctld|slurmd)$ ]] && daemons+=("$package")
done

as_root apt-get update -qq || echo "apt-get update failed; trying the lists at hand." >&2
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove \
  -o DPkg::Lock::Timeout=300 "${missing[@]}" || give_up "apt-get failed."

for daemon in "${daemons[@]}"; do
  if [[ -d /run/systemd/system ]]; then
    as_root systemctl disable --now "$daemon"
  else
    as_root invoke-rc.d --quiet "$daemon" stop
    as_root update-rc.d "$daemon" disable
  fi || echo "Could not switch off the system's $daemon service." >&2
done
