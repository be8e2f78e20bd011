#include "abut/mesh/memory.hpp"

#include <fmt/format.h>
#include <petscsys.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "trees.hpp"

namespace abut {
namespace {

struct GroupLimit {
  double bytes = HUGE_VAL;
  std::string group;
};

// Containers and batch systems limit memory through a control group, or through one of its ancestors.
GroupLimit control_group_limit() {
  GroupLimit limit;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool version_1 = line.find(":memory:") != std::string::npos;
    if (!version_1 && !line.starts_with("0::")) continue;
    const std::filesystem::path root = version_1 ? "/sys/fs/cgroup/memory" : "/sys/fs/cgroup";
    for (std::filesystem::path group = line.substr(line.find('/') + 1);; group = group.parent_path()) {
      std::ifstream file(root / group / (version_1 ? "memory.limit_in_bytes" : "memory.max"));
      if (double bytes = 0; file >> bytes && bytes <= limit.bytes) limit = {bytes, group};
      if (!group.has_relative_path()) break;
    }
  }
  return limit;
}

// What the program and its libraries have mapped, or of that what is resident.
double bytes_in_use(bool resident) {
  std::array<double, 2> pages{};
  std::ifstream("/proc/self/statm") >> pages[0] >> pages[1];
  return pages[resident ? 1 : 0] * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace

double memory_per_rank(MPI_Comm comm) {
  MPI_Comm node = MPI_COMM_NULL;
  int neighbours = 1;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &neighbours);
  // A control group may hold one rank or all of a node's.
  const GroupLimit group = control_group_limit();
  MPI_Comm members = MPI_COMM_NULL;
  int sharing = 1;
  MPI_Comm_split(node, static_cast<int>(std::hash<std::string>()(group.group) % INT_MAX), 0, &members);
  MPI_Comm_size(members, &sharing);
  MPI_Comm_free(&members);
  MPI_Comm_free(&node);
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double bytes = std::min(physical / neighbours, group.bytes / sharing) - bytes_in_use(true);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - bytes_in_use(false));
  }
  bytes = std::max(bytes, 1.0);
  MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_MIN, comm);
  return bytes;
}

double bytes_on_every_rank(const Case& setup) {
  const Grid grid(setup);
  // Rank 0 holds the XDMF of every snapshot, up to four times while it writes a checkpoint. A grid takes
  // about 3 kB, and an adaptive 3D snapshot has up to 512 of them. This counts those of the base mesh.
  const auto [nx, ny, nz] = grid.cells(0);
  const bool has_pieces = setup.amr.patch_size > 0 && grid.dimensions() == 3;
  const double grids = has_pieces ? std::clamp(1.0 * nx * ny * nz / (1 << 18), 12.0, 512.0) : 1;
  const double xdmf = 4 * 3e3 * grids * static_cast<double>(setup.output.times.size() + 2);
  if (setup.amr.patch_size > 0) return xdmf + connectivity_bytes(grid, setup.amr.patch_size);
  // The load balance sums the work along each axis, which MPI copies, and then adds it up along one.
  return xdmf + 3.0 * sizeof(double) * (1.0 * nx + ny + nz);
}

std::string index_problem(const Case& setup) {
  const auto [nx, ny, nz] = Grid(setup).cells(0);
  const double entries = 1.0 * nx * ny * nz;
  if (setup.amr.patch_size > 0 || entries <= static_cast<double>(PETSC_MAX_INT)) return "";
  return fmt::format(
      "mesh.cells needs {:.3g} entries, more than the {} that this build of PETSc can count; use a PETSc "
      "configured --with-64-bit-indices, or add -amr_patch_size 32, which has no such limit",
      entries, PetscInt{PETSC_MAX_INT});
}

std::string format_bytes(double bytes) {
  constexpr std::array units{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (bytes /= 1024; bytes >= 1000 && unit + 1 < units.size(); bytes /= 1024) ++unit;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

}  // namespace abut
