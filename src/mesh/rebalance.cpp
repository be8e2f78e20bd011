// The uniform mesh's load balance: the cuts between the ranks' blocks follow the cells that are not skipped.
#include <cmath>

#include "uniform_mesh.hpp"

namespace abut {
namespace {

constexpr double cost_of_moving = 1.5;  // in updates, for each cell of a block
constexpr double most_growth = 4;       // of a block, over its even share

}  // namespace

// A move is made once the waiting that it would have spared has cost as much as it does.
void UniformMesh::balance_before(std::int64_t step) {
  const std::int64_t ranks = cell_count(block_counts());
  const std::int64_t even_share = cells(0) / ranks;
  // A look sums the work along each axis of the whole mesh, which in 1D is longer than a block.
  const CellIndex size = grid_.cells(0);
  const std::int64_t interval = 8 * (1 + (std::int64_t{size[0]} + size[1] + size[2]) / even_share);
  if (ranks == 1 || step == 0 || step % interval != 0) return;
  const Division proposed = even_division();

  // Each rank's work now, and then under the proposal.
  std::vector<double> work(2 * ranks);
  for (const Patch& patch : patches(0)) {
    const double of_a_cell = patch.work(reaction_weight_) / patch.cells();
    work[rank_] += std::round(patch.work(reaction_weight_));
    for (const Overlap& part : overlaps(proposed, patch.origin, patch.size))
      work[ranks + part.rank] += std::round(of_a_cell * static_cast<double>(cell_count(part.size)));
  }
  MPI_Allreduce(MPI_IN_PLACE, work.data(), static_cast<int>(work.size()), MPI_DOUBLE, MPI_SUM, comm_);
  ++traffic_.collectives;
  const auto middle = work.begin() + ranks;
  const double gain = *std::max_element(work.begin(), middle) - *std::max_element(middle, work.end());
  waiting_ = std::max(waiting_ + static_cast<double>(interval) * gain, 0.0);
  if (gain <= 0 || waiting_ < cost_of_moving * static_cast<double>(even_share)) return;
  waiting_ = 0;
  move_to(proposed);
}

CellIndex UniformMesh::block_counts() const {
  const auto along = [&](int axis) { return static_cast<int>(division_[axis].size()) - 1; };
  return {along(0), along(1), along(2)};
}

Division UniformMesh::even_division() {
  const CellIndex blocks = block_counts();
  const CellIndex size = grid_.cells(0);
  // Whole numbers, so that their sums are exact, and every rank finds the same cuts.
  const CellIndex start{0, size[0], size[0] + size[1]};
  std::vector<double> profiles(start[2] + size[2]);
  for (const Patch& patch : patches(0)) {
    for (int axis = 0; axis < 3; ++axis) {
      const double of_a_layer = std::ceil(64 * patch.work(reaction_weight_) / patch.size[axis]);
      for (int k = 0; k < patch.size[axis]; ++k) profiles[start[axis] + patch.origin[axis] + k] += of_a_layer;
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, profiles.data(), static_cast<int>(profiles.size()), MPI_DOUBLE, MPI_SUM, comm_);
  ++traffic_.collectives;

  // A move holds up to four copies of a block: the old, the new, and the messages each way.
  const double share = 1.0 * sizeof(double) * fields_.stored() * static_cast<double>(cells(0)) /
                       static_cast<double>(cell_count(blocks));
  const double growth = std::clamp(0.8 * memory_ / (4 * share), 1.0, most_growth);
  const double along_an_axis = std::pow(growth, 1.0 / static_cast<double>(3 - std::ranges::count(blocks, 1)));
  Division proposed;
  for (int axis = 0; axis < 3; ++axis) {
    const double widest = std::min<double>(std::ceil(along_an_axis * size[axis] / blocks[axis]), size[axis]);
    proposed[axis] = cut_evenly(std::span(profiles).subspan(start[axis], size[axis]), blocks[axis],
                                grid_.ghost_cells(), static_cast<int>(widest));
  }
  return growth > 1 ? proposed : division_;
}

void UniformMesh::move_to(const Division& division) {
  store_.unmark();
  const Division old_division = division_;
  const CellIndex old_origin = block_.origin;
  const PatchView old_cells = block();
  const FieldVectors old_storage = std::move(storage_[present_buffer()]);
  divide(&division);

  Exchange migration(fields_.stored());
  std::vector<std::pair<PatchView, int>> arrivals;
  for (const Overlap& part : overlaps(old_division, block_.origin, block_.size)) {
    const PatchView target = block().window(part.origin - block_.origin, part.size);
    if (part.rank == rank_) {
      copy_cells(old_cells.window(part.origin - old_origin, part.size), target, fields_.stored());
    } else {
      arrivals.emplace_back(target, migration.request(part.rank, {{}, 0, part.origin, part.size}));
    }
  }
  migration.connect(comm_, traffic_);
  const auto make = [&](const Window& window, const PatchView& out) {
    copy_cells(old_cells.window(window.start - old_origin, window.size), out, fields_.stored());
  };
  traffic_.migrated_bytes += migration.begin(make, traffic_);
  migration.finish();
  for (const auto& [target, place] : arrivals)
    copy_cells(migration.received(place, target.size), target, fields_.stored());
}

}  // namespace abut
