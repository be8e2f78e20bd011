#!/bin/bash
# task.sh TASK does the work behind `make TASK`. docs/install.md lists the variables that it reads.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
unset MAKEFLAGS MAKELEVEL MFLAGS

BUILD=${BUILD:-build}
read -ra cmake_args <<<"${CMAKE_ARGS:-}"
read -ra args <<<"${ARGS:-}"

# The physical cores that this process may use, within a container's quota too.
cores() {
  local count physical quota period
  count=$(env -u OMP_NUM_THREADS nproc)
  physical=$(lscpu --parse=core,socket 2>/dev/null | sort -u | grep -vc '^#') || physical=$count
  ((physical < count)) && count=$physical
  if read -r quota period 2>/dev/null </sys/fs/cgroup/cpu.max && [[ $quota != max ]]; then
    ((quota / period < count)) && count=$((quota / period))
  fi
  echo $((count > 1 ? count : 1))
}

# One compiler for each core, and for each 2 GiB of memory.
default_jobs() {
  local count by_memory
  count=$(cores)
  by_memory=$(awk '/^MemTotal/ { print int($2 / 2^21) + 1 }' /proc/meminfo)
  echo $((by_memory < count ? by_memory : count))
}
export JOBS=${JOBS:-$(default_jobs)}

cached() {
  sed -n "s/^$1:[A-Z]*=//p" "$BUILD/CMakeCache.txt"
}

python() {
  local found
  found=$(cached ABUT_PYTHON)
  ABUT=$(realpath "$BUILD/bin/abut") "${found:-python3}" "$@"
}

configure() {
  local options=()
  if [[ ! -f $BUILD/CMakeCache.txt && -z ${CMAKE_GENERATOR:-} ]] && command -v ninja >/dev/null; then
    options=(-G Ninja)
  fi
  [[ ${PETSC_DIR:-} ]] && options+=(-DPETSC_DIR="$PETSC_DIR" -DPETSC_ARCH="${PETSC_ARCH:-}")
  cmake -S . -B "$BUILD" "${options[@]}" "$@" "${cmake_args[@]}"
}

compile() {
  cmake --build "$BUILD" --parallel "$JOBS" --target "$@"
}

run_tests() {
  ctest --test-dir "$BUILD" --parallel "$JOBS" --output-on-failure --no-tests=error "${args[@]}"
}

# Open MPI refuses root unless told, and in a container it may not read another rank's memory.
allow_root() {
  ((EUID == 0)) || return 0
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_btl_vader_single_copy_mechanism=none
}

task_build() {
  scripts/packages.sh build mpi "$@"
  configure
  compile abut
}

task_run() {
  task_build
  allow_root
  local ranks=${RANKS:-$(cores)} directory=out/demo count=1
  while [[ -e $directory ]]; do directory=out/demo-$((++count)); done
  local command=("$(cached MPIEXEC_EXECUTABLE)" -n "$ranks" "$BUILD/bin/abut" run config/cases/demo.yaml
    -output_directory "$directory" "${args[@]}")
  printf '\n%s\n' "${command[*]}"
  "${command[@]}"
  printf '\nOpen %s in ParaView, with the XDMF Reader.\n' "$PWD/$directory/snapshots.xdmf"
  printf 'Or make PNG pictures with: %s plot %s\n' "$BUILD/bin/abut" "$directory"
}

task_test() {
  scripts/packages.sh build mpi test
  # Alone, since it conflicts with python3-vtk9 and must not hold up the rest.
  scripts/packages.sh paraview
  configure -DABUT_BUILD_TESTS=ON "$@"
  compile all
  run_tests
}

task_sanitize() {
  BUILD+=-sanitize
  # MPI keeps memory until exit in plug-ins that it has unloaded, so its leaks cannot be told from ours.
  export ASAN_OPTIONS=${ASAN_OPTIONS:-detect_leaks=0} UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}
  # The kernels run about a hundred times more slowly, and these tests are long runs of code that others cover.
  args=(--exclude-regex 'system\.(validation|tutorial)' "${args[@]}")
  task_test -DCMAKE_BUILD_TYPE=Sanitize -DABUT_TEST_TIMEOUT=3600
}

task_validate() {
  task_build
  allow_root
  python validation/run.py "${args[@]}"
}

task_bench() {
  task_build bench
  compile all
  allow_root
  python perf/benchmark.py "${args[@]}"
}

task_fuzz() {
  scripts/packages.sh build mpi test fuzz
  tests/fuzz/run.sh "${args[@]}"
}

task_lint() {
  scripts/packages.sh build mpi test bench lint
  # Configured but never built, for the commands that clang-tidy needs.
  BUILD+=-lint
  configure -DABUT_BUILD_TESTS=ON -DABUT_FUZZ=ON
  scripts/lint.sh "$BUILD" "${args[@]}"
}

task_test_slurm() {
  task_build slurm
  python -m pytest -p no:cacheprovider tests/slurm "${args[@]}"
}

task_test_nfs() {
  scripts/packages.sh build mpi nfs
  # For the processor that QEMU emulates.
  BUILD+=-nfs
  configure -DABUT_ARCH=x86-64-v3 -DABUT_BUILD_TESTS=OFF
  compile abut
  ABUT_BUILD_DIR=$BUILD python -m pytest -p no:cacheprovider tests/nfs "${args[@]}"
}

task_test_install() {
  scripts/packages.sh install-test
  task_package
  ABUT_PACKAGE_DIR=$(realpath "$BUILD") python -m pytest -p no:cacheprovider tests/install "${args[@]}"
}

task_test_debian12() {
  scripts/packages.sh chroot
  scripts/test_in_chroot.sh bookworm "$BUILD-debian12"
}

task_test_debian13() {
  scripts/packages.sh chroot
  scripts/test_in_chroot.sh trixie "$BUILD-debian13"
}

task_test_arm() {
  scripts/packages.sh build mpi test arm
  configure -DABUT_BUILD_TESTS=ON
  compile kernel_bits
  local reference
  reference=$(realpath "$BUILD/bin/kernel_bits")
  BUILD+=-arm
  scripts/arm_libraries.sh "$BUILD/libraries"
  configure --toolchain cmake/Aarch64.cmake -DCMAKE_FIND_ROOT_PATH="$(realpath "$BUILD/libraries")" \
    -DABUT_KERNELS_ONLY=ON -DABUT_BUILD_TESTS=ON -DABUT_ARCH=armv8-a -DABUT_REFERENCE_KERNELS="$reference"
  compile all
  run_tests
}

task_package() {
  BUILD+=-package
  scripts/packages.sh build mpi package
  local arch=x86-64-v3 wider=x86-64-v4
  [[ $(uname -m) == aarch64 ]] && arch=armv8-a wider=
  [[ ${CMAKE_ARGS:-} == *-DABUT_ARCH* ]] && wider=
  configure -DABUT_ARCH=$arch -DABUT_WIDER_ARCH="$wider" -DABUT_BUILD_TESTS=OFF -DABUT_PYTHON=/usr/bin/python3 \
    -DCMAKE_INSTALL_PREFIX=/usr -DCMAKE_SKIP_INSTALL_RPATH=ON -DCMAKE_POSITION_INDEPENDENT_CODE=ON
  compile abut abut_library
  (cd "$BUILD" && cpack)
}

task_install() {
  task_build
  compile abut_library
  cmake --install "$BUILD" ${PREFIX:+--prefix "${PREFIX/#\~\//$HOME/}"}
}

"task_${1//-/_}"
