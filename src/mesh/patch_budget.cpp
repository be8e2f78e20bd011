#include "patch_budget.hpp"

#include <fmt/format.h>

#include "abut/mesh/memory.hpp"

namespace abut {

PatchBudget::PatchBudget(const Case& setup, const Fields& fields, Mesh& mesh, int buffers)
    : mesh_(mesh), levels_(setup.amr.levels), memory_(memory_per_rank(mesh.comm())) {
  // Its buffers and a copy for an undo; its cells' corners on their way to a snapshot; its links and records.
  const int dimensions = setup.mesh.dimensions;
  const double per_cell = sizeof(double) * (buffers + 1.0) * fields.stored() + 64;
  bytes_per_patch_ = per_cell * std::pow(setup.amr.patch_size, dimensions) + 1500.0 * (1 << dimensions);
}

double PatchBudget::most_patches() const {
  int ranks = 1;
  MPI_Comm_size(mesh_.comm(), &ranks);
  return memory_ * ranks / bytes_per_patch_;
}

// The system may refuse what it seemed to have, as when the heap is full of holes.
bool PatchBudget::reserve(std::int64_t buffers, double spare_bytes) const {
  constexpr double of_last_files = 12e6;  // their blocks
  try {
    const Pages spare(static_cast<std::size_t>((of_last_files + spare_bytes) / sizeof(double)));
    return mesh_.store().pool.reserve(buffers);
  } catch (const std::bad_alloc&) {
    return false;
  }
}

std::string PatchBudget::shortage(double patches, std::int64_t buffers) const {
  constexpr double usable = 0.9;                     // the rest is for halos, and for the system
  const double of_tiles = 2 * mesh_.tile().bytes();  // tagging needs as much again
  double excess = (patches * bytes_per_patch_ + of_tiles) / (usable * memory_);
  if (excess <= 1 && !reserve(buffers, 0.15 * patches * bytes_per_patch_)) excess = 1 / usable;
  MPI_Allreduce(MPI_IN_PLACE, &excess, 1, MPI_DOUBLE, MPI_MAX, mesh_.comm());
  ++mesh_.traffic().collectives;
  if (excess <= 1) return "";
  return fmt::format(
      "the refined mesh needs at least {:.3g} times the memory that a rank has ({}); use that many times "
      "more nodes, lower amr.levels from {} (each level takes {} times the memory), or confine the "
      "refinement with amr.boxes",
      excess, format_bytes(memory_), levels_, mesh_.grid().dimensions() == 3 ? "4 to 8" : "2 to 4");
}

}  // namespace abut
