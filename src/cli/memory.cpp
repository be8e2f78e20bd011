#include "memory.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <mpi.h>

#include <algorithm>
#include <cmath>

#include "abut/driver/run.hpp"
#include "abut/mesh/grid.hpp"

namespace abut {

double base_cells(const MeshSpec& mesh) {
  return static_cast<double>(mesh.cells[0]) * mesh.cells[1] * mesh.cells[2];
}

std::string memory_problem(const Case& setup) {
  const MeshSpec& mesh = setup.mesh;
  int ranks = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const double of_a_rank = memory_per_rank(MPI_COMM_WORLD);
  const double replicated = bytes_on_every_rank(setup);
  const double available = (of_a_rank - replicated) * ranks;
  const auto [nx, ny, nz] = Grid(setup).cells(0);  // with the absorbing layers
  const double needed = 1.0 * nx * ny * nz * bytes_per_cell(setup);
  if (needed <= available) return "";
  const std::vector<int> cells(mesh.cells.begin(), mesh.cells.begin() + mesh.dimensions);
  if (replicated > 0.5 * of_a_rank) {
    return fmt::format(
        "mesh.cells [{}] needs {} of memory on every rank beside its share of {}, but a rank of this job has "
        "{}; make the patches along each side a multiple of 8, or use a larger amr.patch_size or fewer ranks "
        "on a node",
        fmt::join(cells, ", "), format_bytes(replicated), format_bytes(needed), format_bytes(of_a_rank));
  }

  constexpr double usable = 0.8;  // leaves room for MPI, the libraries and the system
  const double scale = std::pow(usable * available / needed, 1.0 / mesh.dimensions);
  const int step = std::max(setup.amr.patch_size, 2);
  std::vector<int> fewer = cells;
  for (int& count : fewer) count = std::max(static_cast<int>(count * scale) / step, 1) * step;
  return fmt::format(
      "mesh.cells [{}] needs about {} of memory, but this job has {}; use {:.0f} times as many nodes, "
      "or at most -mesh_cells {}, with amr.levels for finer cells where they are needed",
      fmt::join(cells, ", "), format_bytes(needed), format_bytes(available),
      std::ceil(needed / (usable * available)), fmt::join(fewer, ","));
}

}  // namespace abut
