#!/bin/bash
# arm_libraries.sh FOLDER unpacks into FOLDER the arm64 packages that the kernels and their tests need.
# It uses this machine's apt sources with lists of its own, and installs nothing.
set -euo pipefail
[[ -d $1 ]] && exit 0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/root"
options=(-o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::Lists="$work/lists"
  -o Dir::State::Status=/dev/null -o Dir::Cache="$work" -o APT::Sandbox::User="$(id -un)")

apt-get "${options[@]}" update -qq || echo "apt-get update failed; trying the lists that it did get." >&2
packages=(libxsimd-dev libfmt-dev libsundials-dev libgtest-dev libgmock-dev)
# The names of the shared libraries hold their versions.
mapfile -t shared < <(apt-cache "${options[@]}" depends libfmt-dev libsundials-dev |
  grep -oE 'lib(fmt|sundials-(cvode|nvecserial))[0-9]+$')
(cd "$work" && apt-get "${options[@]}" download -qq "${packages[@]}" "${shared[@]}")
for package in "$work"/*.deb; do dpkg-deb --extract "$package" "$work/root"; done
mkdir -p "$(dirname "$1")"
mv "$work/root" "$1"
