// Regridding: tag, adapt the forest, share out each level by its work, and move the cells.
#include <fmt/format.h>

#include "abut/mesh/memory.hpp"
#include "abut/physics/errors.hpp"
#include "adaptive_mesh.hpp"

namespace abut {

bool AdaptiveMesh::regrids_before(std::int64_t step) const {
  return step > 0 && step % regrid_interval(setup_.amr) == 0;
}

void AdaptiveMesh::build_initial_mesh() {
  require_memory(tagger_.forced_cells() / size_[0] / size_[1] / ranks_, true);
  // Each pass paints the state afresh, and refines where it or a shape's outline asks.
  std::vector<Quadrant> splits;
  for (std::vector<std::int64_t> leaves;; splits = tag(true)) {
    const std::vector<Assignment> assigned = forest_.adapt(splits, {}, false);
    if (std::exchange(leaves, forest_.leaves_per_level()) == forest_.leaves_per_level()) break;
    adopt(assigned, false);
    for (Level& level : levels_) {
      for (Patch& patch : level.patches) painter_.paint(patch, write(patch));
    }
  }
}

std::vector<Quadrant> AdaptiveMesh::tag(bool starting) {
  if (levels() == 1) return {};
  Tile tile(fields_.count, grid_.dimensions());
  for (int level = 0; level < levels(); ++level) {
    if (cells(level) > 0) exchange(level, 1);
    for (Patch& patch : levels_[level].patches) {
      tagger_.tag_boxes(patch);
      if (starting) tagger_.tag_outlines(patch);
      if (undisturbed(patch, 1, tile)) continue;
      load(patch, 1, tile);
      tagger_.tag_flow(patch, tile);
    }
  }
  // The forest's own lists for a hopeless mesh would not fit either, so it is refused before they are made.
  std::vector<Quadrant> splits = tagger_.take();
  auto count = static_cast<double>(splits.size());
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_DOUBLE, MPI_SUM, comm_);
  ++traffic_.collectives;
  require_memory(count / ranks_, starting);
  return splits;
}

void AdaptiveMesh::regrid() {
  std::vector<LeafWork> work;
  for (const auto& [leaf, patch] : owned_) {
    work.push_back({leaf, static_cast<int>(std::min(patch->work(setup_.amr.reaction_weight), 1e9))});
  }
  adopt(forest_.adapt(tag(false), work, true), true);
}

void AdaptiveMesh::require_memory(double local_patches, bool starting) {
  // With the copies for an undo, and the store's spare slots.
  const double needed = 1.8 * local_patches * store_.bytes_per_slot();
  // A vector must count the slots of the old and the new patches together.
  const double most_entries = 0.5 * static_cast<double>(PETSC_MAX_INT) * sizeof(double) * store_.buffers();
  double excess = needed / std::min(memory_, most_entries);
  MPI_Allreduce(MPI_IN_PLACE, &excess, 1, MPI_DOUBLE, MPI_MAX, comm_);
  ++traffic_.collectives;
  if (excess <= 1) return;
  const std::string message = fmt::format(
      "the refined mesh needs at least {:.3g} times the memory that a rank has ({}); use that many times "
      "more "
      "nodes, lower "
      "amr.levels from {} (each level takes 2 to 4 times the memory), or confine the refinement with "
      "amr.boxes",
      excess, format_bytes(std::min(memory_, most_entries)), setup_.amr.levels);
  if (starting) throw InputError(message);
  throw RunError(message);
}

void AdaptiveMesh::adopt(const std::vector<Assignment>& leaves, bool migrate) {
  require_memory(static_cast<double>(leaves.size()), !migrate);
  const auto stays = [&](const Assignment& leaf) {
    return migrate && leaf.sources[0].leaf == leaf.leaf && leaf.sources[0].rank == rank_;
  };
  std::vector<Patch*> living;
  for (Level& level : levels_) {
    if (!migrate) level.patches.clear();
    for (Patch& patch : level.patches) living.push_back(&patch);
  }
  const auto newcomers = leaves.size() - std::count_if(leaves.begin(), leaves.end(), stays);
  const std::vector<std::ptrdiff_t> slots = store_.allocate(living, newcomers);
  for (int k = 0; k < store_.buffers(); ++k) buffers_[k] = store_.data(k);

  struct Piece {
    Link link;
    PatchView cells;
  };
  std::vector<Piece> pieces;
  Exchange migration(fields_.count);
  std::vector<std::vector<Patch>> patches(levels());
  auto slot = slots.begin();
  for (const Assignment& leaf : leaves) {
    const int level = leaf.leaf.level;
    if (stays(leaf)) {
      patches[level].push_back(*owned_.at(leaf.leaf));
      continue;
    }
    Patch& patch = patches[level].emplace_back();
    patch.level = level;
    patch.origin = {leaf.leaf.i * size_[0], leaf.leaf.j * size_[1]};
    patch.size = size_;
    patch.offset = *slot++;
    for (const OwnedLeaf& source : std::span(leaf.sources).first(migrate ? leaf.source_count : 0)) {
      Window window{source.leaf, level, {0, 0}, size_};
      CellIndex target{};
      for (int axis = 0; axis < grid_.dimensions(); ++axis) {
        const int place = axis == 0 ? source.leaf.i : source.leaf.j;
        if (source.leaf.level > level) {
          window.size[axis] /= 2;
          target[axis] = place % 2 * window.size[axis];
        } else {
          window.start[axis] = patch.origin[axis] - (place * size_[axis] << (level - source.leaf.level));
        }
      }
      pieces.push_back({link_to(source, window, target, migration),
                        present(patch).window(target[0], target[1], window.size[0], window.size[1])});
    }
  }

  if (migrate) {
    migration.connect(comm_, traffic_);
    const auto make = [&](const Window& window, const PatchView& out) {
      make_window(*owned_.at(window.source), window, 1, out);
    };
    traffic_.migrated_bytes += migration.run(make, traffic_);
    for (const auto& [link, cells] : pieces) {
      if (link.source != nullptr) {
        make_window(*link.source, link.window, 1, cells);
      } else {
        copy_cells(migration.received(link.place, link.window.size), cells, fields_.count);
      }
    }
  }
  for (int level = 0; level < levels(); ++level) levels_[level].patches = std::move(patches[level]);
  couple(leaves);
}

}  // namespace abut
