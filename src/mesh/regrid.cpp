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
  require_memory(tagger_.forced_cells() / static_cast<double>(cell_count(size_)) / ranks_, true);
  // Each pass paints the state afresh, and refines where it or a shape's outline asks.
  // The ranges of pressure and velocity change with the mesh, so the passes need not settle.
  int passes_left = 8 + 4 * levels();
  std::vector<Quadrant> splits;
  for (std::vector<std::int64_t> leaves;; splits = tag(0, 0)) {
    const std::vector<Assignment> assigned = forest_.adapt(splits, {}, false);
    if (std::exchange(leaves, forest_.leaves_per_level()) == forest_.leaves_per_level()) break;
    adopt(assigned, false);
    paint();
    if (--passes_left == 0) break;
  }
}

std::vector<Quadrant> AdaptiveMesh::tag(double time, double dt) {
  const bool starting = dt == 0;
  if (levels() == 1) return {};
  Tile tile = make_tile();
  for (int level = 0; level < levels(); ++level) {
    if (cells(level) > 0) {
      begin_exchange(level, 1);
      finish_exchange(level);
    }
    prepare_inflows(level, time, 0);
    std::vector<Patch*> disturbed;
    for (Patch& patch : levels_[level].patches) {
      tagger_.tag_boxes(patch);
      if (starting) tagger_.tag_outlines(patch);
      if (undisturbed(patch, 1, tile)) {
        waves_.look_at_undisturbed(present(patch));
      } else {
        disturbed.push_back(&patch);
      }
    }
    for (const PatchGroup& group : group_patches(disturbed, largest_tile())) {
      load(group, 1, tile);
      for (const Patch* patch : group.members) tagger_.tag_flow(*patch, group.part(tile.owned(), *patch), dt);
      waves_.look_at(group, tile);
    }
  }
  if (waves_.is_on()) {
    for (const WaveCell& cell : waves_.take(comm_)) tagger_.tag_wave(cell, dt);
    ++traffic_.collectives;
  }
  // The forest's own lists for a hopeless mesh would not fit either, so it is refused before they are made.
  std::vector<Quadrant> splits = tagger_.take();
  auto count = static_cast<double>(splits.size());
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_DOUBLE, MPI_SUM, comm_);
  ++traffic_.collectives;
  require_memory(count / ranks_, starting);
  return splits;
}

void AdaptiveMesh::regrid(double time, double dt) {
  std::vector<LeafWork> work;
  for (const auto& [leaf, patch] : owned_) {
    work.push_back({leaf, static_cast<int>(std::min(patch->work(setup_.amr.reaction_weight), 1e9))});
  }
  adopt(forest_.adapt(tag(time, dt), work, true), true);
}

Patch AdaptiveMesh::new_patch(const Quadrant& leaf) {
  Patch patch;
  patch.level = leaf.level;
  patch.origin = leaf.place * size_;
  patch.size = size_;
  for (int k = 0; k < buffers_; ++k) patch.buffers[k] = pool_.take();
  return patch;
}

void AdaptiveMesh::give_back(Patch& patch) {
  for (double*& buffer : patch.buffers) {
    if (buffer != nullptr) pool_.give_back(std::exchange(buffer, nullptr));
  }
}

// Its buffers and a copy for an undo; its cells' corners on their way to a snapshot; its links and records.
double AdaptiveMesh::bytes_per_patch() const {
  const double per_cell = sizeof(double) * (buffers_ + 1.0) * fields_.count + 64;
  return per_cell * static_cast<double>(cell_count(size_)) + 1500.0 * (1 << grid_.dimensions());
}

void AdaptiveMesh::require_memory(double local_patches, bool starting) {
  constexpr double usable = 0.9;  // the rest is for halos, and for the system
                                  // One tile is for the steps, and one for tagging.
  double excess =
      (local_patches * bytes_per_patch() + 2 * make_tile().bytes(largest_tile())) / (usable * memory_);
  MPI_Allreduce(MPI_IN_PLACE, &excess, 1, MPI_DOUBLE, MPI_MAX, comm_);
  ++traffic_.collectives;
  if (excess <= 1) return;
  const std::string message = fmt::format(
      "the refined mesh needs at least {:.3g} times the memory that a rank has ({}); use that many times "
      "more nodes, lower amr.levels from {} (each level takes {} times the memory), or confine the "
      "refinement with amr.boxes",
      excess, format_bytes(memory_), setup_.amr.levels, grid_.dimensions() == 3 ? "4 to 8" : "2 to 4");
  if (starting) throw InputError(message);
  throw RunError(message);
}

void AdaptiveMesh::adopt(const std::vector<Assignment>& leaves, bool migrate) {
  const auto stays = [&](const Assignment& leaf) {
    return migrate && leaf.sources[0].leaf == leaf.leaf && leaf.sources[0].rank == rank_;
  };
  // The old patches are kept until the new ones have their values.
  std::int64_t held = std::ssize(leaves) - std::count_if(leaves.begin(), leaves.end(), stays);
  unmark();
  for (Level& level : levels_) {
    if (!migrate) {
      for (Patch& patch : level.patches) give_back(patch);
      level.patches.clear();
    }
    held += std::ssize(level.patches);
  }
  require_memory(static_cast<double>(held), !migrate);

  struct Piece {
    Link link;
    PatchView cells;
  };
  std::vector<Piece> pieces;
  Exchange migration(fields_.count);
  std::vector<std::vector<Patch>> patches(levels());
  for (int level = 0; level < levels(); ++level)
    patches[level].reserve(
        std::ranges::count(leaves, level, [](const Assignment& leaf) { return leaf.leaf.level; }));
  std::vector<Patch*> staying;

  for (const Assignment& leaf : leaves) {
    const int level = leaf.leaf.level;
    if (stays(leaf)) {
      staying.push_back(owned_.at(leaf.leaf));
      patches[level].push_back(*staying.back());
      continue;
    }
    const Patch& patch = patches[level].emplace_back(new_patch(leaf.leaf));
    for (const OwnedLeaf& source : std::span(leaf.sources).first(migrate ? leaf.source_count : 0)) {
      Window window{source.leaf, level, {}, size_};
      CellIndex target{};
      for (int axis = 0; axis < grid_.dimensions(); ++axis) {
        const int place = source.leaf.place[axis];
        if (source.leaf.level > level) {
          window.size[axis] /= 2;
          target[axis] = place % 2 * window.size[axis];
        } else {
          window.start[axis] = patch.origin[axis] - (place * size_[axis] << (level - source.leaf.level));
        }
      }
      pieces.push_back(
          {link_to(source, window, target, migration), present(patch).window(target, window.size)});
    }
  }

  if (migrate) {
    migration.connect(comm_, traffic_);
    const auto make = [&](const Window& window, const PatchView& out) {
      make_window(*owned_.at(window.source), window, 1, out);
    };
    traffic_.migrated_bytes += migration.begin(make, traffic_);
    migration.finish();
    for (const auto& [link, cells] : pieces) {
      if (link.source != nullptr) {
        make_window(*link.source, link.window, 1, cells);
      } else {
        copy_cells(migration.received(link.place, link.window.size), cells, fields_.count);
      }
    }
  }
  for (Patch* patch : staying) patch->buffers = {};
  for (int level = 0; level < levels(); ++level) {
    for (Patch& patch : levels_[level].patches) give_back(patch);
    levels_[level].patches = std::move(patches[level]);
  }
  couple(leaves);
}

}  // namespace abut
