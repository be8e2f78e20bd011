#include "patch_transfer.hpp"

#include "abut/mesh/gather.hpp"

namespace abut {
namespace {

// The leaf is already here, with its cells.
bool stays(const Leaves& leaves, const Assignment& leaf) {
  return leaf.sources[0].rank == leaves.rank() && leaf.sources[0].leaf == leaf.leaf &&
         leaves.holding(leaf.leaf.level, leaf.leaf.place * leaves.patch_size()) != nullptr;
}

// The part of a new patch that an old leaf covers: the window onto that leaf, and its place in the patch.
std::pair<Window, CellIndex> part_covered(const Patch& patch, const Quadrant& source, int dimensions) {
  Window window{source, patch.level, {}, patch.size};
  CellIndex target{};
  for (int axis = 0; axis < dimensions; ++axis) {
    const int place = source.place[axis];
    if (source.level > patch.level) {
      window.size[axis] /= 2;
      target[axis] = place % 2 * window.size[axis];
    } else {
      window.start[axis] = patch.origin[axis] - (place * patch.size[axis] << (patch.level - source.level));
    }
  }
  return {window, target};
}

}  // namespace

std::int64_t PatchTransfer::new_patches(const Leaves& leaves, std::span<const Assignment> assigned) {
  return std::ranges::count_if(assigned, [&](const Assignment& leaf) { return !stays(leaves, leaf); });
}

bool PatchTransfer::keeps_all(Mesh& mesh, const Leaves& leaves, std::span<const Assignment> assigned) {
  std::size_t patches = 0;
  for (int level = 0; level < mesh.levels(); ++level) patches += mesh.patches(level).size();
  return patches == assigned.size() &&
         std::ranges::all_of(assigned, [&](const Assignment& leaf) { return stays(leaves, leaf); });
}

std::vector<Assignment> PatchTransfer::staying(const Leaves& leaves, std::span<const Assignment> assigned) {
  std::vector<Assignment> found;
  std::ranges::copy_if(assigned, std::back_inserter(found),
                       [&](const Assignment& leaf) { return stays(leaves, leaf); });
  return found;
}

PatchTransfer::PatchTransfer(Mesh& mesh, const Model& model, const Leaves& leaves,
                             std::span<const Assignment> assigned, int buffers)
    : mesh_(mesh), model_(model), leaves_(leaves), assigned_(assigned), patches_(mesh.levels()) {
  for (int level = 0; level < mesh.levels(); ++level)
    patches_[level].reserve(
        std::ranges::count(assigned, level, [](const Assignment& leaf) { return leaf.leaf.level; }));
  for (const Assignment& leaf : assigned) {
    places_.push_back(patches_[leaf.leaf.level].size());
    Patch& patch = patches_[leaf.leaf.level].emplace_back();
    if (stays(leaves, leaf)) continue;
    patch.level = leaf.leaf.level;
    patch.size = leaves.patch_size();
    patch.origin = leaf.leaf.place * patch.size;
    mesh.store().take_buffers(patch, buffers > 2);
  }
}

PatchTransfer::~PatchTransfer() {
  for (std::vector<Patch>& level : patches_) {
    for (Patch& patch : level) mesh_.store().give_back_buffers(patch);
  }
}

void PatchTransfer::fill(ProlongationOrder order) {
  const Fields& fields = model_.fields;
  const Grid& grid = mesh_.grid();
  Exchange migration(fields.stored());
  std::vector<std::pair<Link, PatchView>> parts;
  for (std::size_t k = 0; k < assigned_.size(); ++k) {
    if (stays(leaves_, assigned_[k])) continue;
    const Patch& patch = patch_of(k);
    for (const OwnedLeaf& source : assigned_[k].all_sources()) {
      const auto [window, target] = part_covered(patch, source.leaf, grid.dimensions());
      parts.emplace_back(leaves_.link_to(source, window, target, migration),
                         mesh_.present(patch).window(target, window.size));
    }
  }

  const auto make = [&](const Window& window, const PatchView& out) {
    const Patch& source = leaves_.at(window.source);
    const PatchView cells = mesh_.present(source);
    if (mesh_.store().is_constant(source)) {
      fill_cells(out, cells.cell(fields.count), fields.count);
    } else {
      resample(fields, grid, {cells, cells, 1, source.origin, order}, window, out);
    }
    resample_records(fields, grid, cells, window, out);
  };
  migration.connect(mesh_.comm(), mesh_.traffic());
  mesh_.traffic().migrated_bytes += migration.begin(make, mesh_.traffic());
  migration.finish();
  for (const auto& [link, cells] : parts) {
    if (link.source != nullptr) {
      make(link.window, cells);
    } else {
      copy_cells(migration.received(link.place, link.window.size), cells, fields.stored());
    }
  }
}

bool PatchTransfer::new_cells_are_valid() const {
  std::vector<CellIndex> bad_cells;
  Counters uncounted;
  for (std::size_t k = 0; k < assigned_.size(); ++k) {
    if (assigned_[k].sources[0].leaf == assigned_[k].leaf) continue;
    diagnose(model_, mesh_.present(patches_[level_of(k)][places_[k]]), bad_cells, uncounted);
  }
  return !on_any_rank(mesh_.comm(), !bad_cells.empty(), mesh_.traffic());
}

void PatchTransfer::commit() {
  for (std::size_t k = 0; k < assigned_.size(); ++k) {
    if (stays(leaves_, assigned_[k])) std::swap(patch_of(k), leaves_.at(assigned_[k].leaf));
  }
  // The old patches take the new ones' place here, and so give back their buffers in the end.
  for (int level = 0; level < mesh_.levels(); ++level) mesh_.store().patches(level).swap(patches_[level]);
}

}  // namespace abut
