#include "adaptive_mesh.hpp"

#include "abut/mesh/memory.hpp"
#include "resample.hpp"

namespace abut {
namespace {

int size_of(MPI_Comm comm) {
  int ranks = 1;
  MPI_Comm_size(comm, &ranks);
  return ranks;
}

// An odd number of cache lines, so that a patch's fields fall in different cache sets.
std::ptrdiff_t field_pitch(CellIndex size) {
  return ((cell_count(size) + 7) / 8 | 1) * 8;
}

// Where a level's step sweeps twice, its spare buffer no longer holds the step's start, and a third one must.
int buffer_count(const TimeSpec& time) {
  return time.splitting == Splitting::strang && time.stages.size() == 2 && time.stages[0] == Stage::hyperbolic
             ? 3
             : 2;
}

}  // namespace

AdaptiveMesh::AdaptiveMesh(const Case& setup, const Model& model, MPI_Comm comm,
                           const std::vector<Quadrant>* leaves)
    : Mesh(setup, model, comm),
      setup_(setup),
      ranks_(size_of(comm)),
      size_(along_axes(grid_.dimensions(), setup.amr.patch_size, 1)),
      buffers_(buffer_count(setup.time)),
      memory_(memory_per_rank(comm)),
      forest_(grid_, size_[0], levels(), comm, traffic_),
      tagger_(setup, model.fields, static_cast<std::size_t>(memory_ * ranks_ / bytes_per_patch())),
      waves_(setup.amr, model, grid_.dimensions()),
      couplings_(levels()) {
  MPI_Comm_rank(comm, &rank_);
  row_ = size_[0];
  plane_ = row_ * size_[1];
  pitch_ = field_pitch(size_);
  pool_ = BufferPool(pitch_ * fields_.count);
  if (leaves == nullptr) {
    build_initial_mesh();
    return;
  }
  std::vector<Quadrant> parents;
  for (const Quadrant& leaf : *leaves) {
    if (leaf.level > 0) parents.push_back(leaf.parent());
  }
  adopt(forest_.adapt(parents, {}, false), false);
}

void AdaptiveMesh::couple(const std::vector<Assignment>& leaves) {
  owned_.clear();
  for (Level& level : levels_) {
    for (Patch& patch : level.patches) owned_[leaf_of(patch)] = &patch;
  }
  std::size_t first = 0;
  for (int level = 0; level < levels(); ++level) {
    levels_[level].cells = forest_.leaves_per_level()[level] * cell_count(size_);
  }
  for (int level = 0; level < levels(); ++level) {
    couple_level(level, std::span(leaves).subspan(first, levels_[level].patches.size()));
    first += levels_[level].patches.size();
  }
}

AdaptiveMesh::Link AdaptiveMesh::link_to(const OwnedLeaf& owned, const Window& window, CellIndex target,
                                         Exchange& exchange) const {
  if (owned.rank == rank_) return {window, target, owned_.at(owned.leaf), 0};
  return {window, target, nullptr, exchange.request(owned.rank, window)};
}

// An inflow that varies is evaluated patch by patch, so those along the sides then stay alone.
void AdaptiveMesh::find_joinable(Patch& patch) const {
  const auto is_at_a_side = [&](const Patch& which) {
    bool at_a_side = false;
    for (int axis = 0; axis < 3; ++axis)
      at_a_side = at_a_side || touches(which, axis, 0) || touches(which, axis, 1);
    return at_a_side;
  };
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    Patch* beyond = patch_of(patch.level, patch.origin + with({}, axis, size_[axis]));
    const bool apart =
        beyond != nullptr && inflows_.any_varies() && (is_at_a_side(patch) || is_at_a_side(*beyond));
    patch.joinable[axis] = apart ? nullptr : beyond;
  }
}

void AdaptiveMesh::couple_level(int level, std::span<const Assignment> leaves) {
  Couplings& out = couplings_[level];
  out.first_link.clear();
  out.links.clear();
  out.coarse_fine_faces.clear();
  out.halos.start_over(fields_.count);
  out.finer_fluxes.start_over(EdgeFluxes::slots(fields_));

  std::vector<int*> toward_finer;
  std::vector<int*> toward_coarser;
  for (std::size_t k = 0; k < leaves.size(); ++k) {
    Patch& patch = levels_[level].patches[k];
    patch.edges = Patch::no_edges;
    patch.needs_halos = false;
    forget_neighbours(patch);
    find_joinable(patch);
    out.first_link.push_back(out.links.size());
    for (const auto& neighbour : std::span(leaves[k].neighbours).first(leaves[k].neighbour_count)) {
      const CellIndex direction = neighbour.direction();
      const OwnedLeaf owned{neighbour.leaf(forest_.beside(leaves[k].leaf, direction).value()),
                            neighbour.rank};
      // The ghost cells in this direction, cut to the neighbour's extent. Both are in this level's cells.
      Window window{owned.leaf, level, {}, one_cell};
      CellIndex target{};
      for (int axis = 0; axis < grid_.dimensions(); ++axis) {
        const int n = size_[axis];
        const int from = direction[axis] < 0 ? -grid_.ghost_cells() : direction[axis] * n;
        const int first = grid_.image(level, axis, patch.origin[axis] + from);
        const int extent = (2 * n) >> (owned.leaf.level - level + 1);
        const int corner = owned.leaf.place[axis] * extent;
        const int start = std::max(first, corner);
        window.start[axis] = start - corner;
        window.size[axis] =
            std::min(first + (direction[axis] == 0 ? n : grid_.ghost_cells()), corner + extent) - start;
        target[axis] = from + start - first;
      }
      out.links.push_back(link_to(owned, window, target, out.halos));
      patch.needs_halos = patch.needs_halos || owned.rank != rank_;

      if (owned.leaf.level == level || std::ranges::count(direction, 0) != 2) continue;
      const int axis = direction[0] != 0 ? 0 : direction[1] != 0 ? 1 : 2;
      const int side = direction[axis] < 0 ? 0 : 1;
      if (int& edge = patch.edges[axis][side]; std::exchange(edge, 0) < 0) {
        (owned.leaf.level > level ? toward_finer : toward_coarser).push_back(&edge);
      }
      if (owned.leaf.level < level) continue;
      const Window fluxes{owned.leaf, level, {axis, 1 - side, 0}, with(window.size, axis, 1)};
      out.coarse_fine_faces.push_back(
          {link_to(owned, fluxes, with(target, axis, 0), out.finer_fluxes), &patch});
    }
  }
  out.first_link.push_back(out.links.size());

  const int edge_size = EdgeFluxes::slots(fields_) * size_[1] * size_[2];
  int next = 0;
  for (int* edge : toward_finer) *edge = std::exchange(next, next + edge_size);
  out.toward_finer = next;
  for (int* edge : toward_coarser) *edge = std::exchange(next, next + edge_size);
  out.registers.resize(next);
  levels_[level].edge_fluxes.resize(next);

  if (levels_[level].cells == 0) return;
  out.halos.connect(comm_, traffic_);
  if (level + 1 < levels() && levels_[level + 1].cells > 0) out.finer_fluxes.connect(comm_, traffic_);
}

void AdaptiveMesh::make_window(const Patch& source, const Window& window, double time_fraction,
                               const PatchView& out) const {
  const PatchView later = present(source);
  const bool between = source.level < window.level && time_fraction != 1;
  const PatchView earlier =
      between ? view(source, buffers_ == 3 ? 2 : levels_[source.level].present ^ 1) : later;
  if (is_constant(source) && (!between || (copies_equal(source) && buffers_ == 2))) {
    fill_cells(out, later.cell(fields_.count), fields_.count);
  } else {
    resample(fields_, grid_, {earlier, later, time_fraction, source.origin}, window, out);
  }
}

void AdaptiveMesh::begin_exchange(int level, double time_fraction) {
  const auto make = [&](const Window& window, const PatchView& out) {
    make_window(*owned_.at(window.source), window, time_fraction, out);
  };
  traffic_.halo_bytes += couplings_[level].halos.begin(make, traffic_);
}

void AdaptiveMesh::finish_exchange(int level) {
  couplings_[level].halos.finish();
}

std::span<const AdaptiveMesh::Link> AdaptiveMesh::links(const Patch& patch) const {
  const Couplings& couplings = couplings_[patch.level];
  const auto k = static_cast<std::size_t>(&patch - levels_[patch.level].patches.data());
  return std::span(couplings.links)
      .subspan(couplings.first_link[k], couplings.first_link[k + 1] - couplings.first_link[k]);
}

void AdaptiveMesh::gather(const PatchGroup& group, double time_fraction, const Tile& tile) const {
  for (const Patch* patch : group.members) {
    const PatchView owned = group.part(tile.owned(), *patch);
    copy_cells(present(*patch), owned, fields_.count);
    for (const Link& link : links(*patch)) {
      // The other windows are another member's cells, or its ghost cells.
      const auto leaves_group = [&](int axis) {
        return (link.target[axis] >= 0 || group.ends_with(*patch, axis, 0)) &&
               (link.target[axis] < size_[axis] || group.ends_with(*patch, axis, 1));
      };
      if (!leaves_group(0) || !leaves_group(1) || !leaves_group(2)) continue;
      const PatchView ghosts = owned.window(link.target, link.window.size);
      if (link.source != nullptr) {
        make_window(*link.source, link.window, time_fraction, ghosts);
      } else {
        copy_cells(couplings_[group.level].halos.received(link.place, link.window.size), ghosts,
                   fields_.count);
      }
    }
  }
}

bool AdaptiveMesh::neighbours_equal(const Patch& patch, double time_fraction, const CellValues& values,
                                    const Tile& scratch) const {
  return std::all_of(links(patch).begin(), links(patch).end(), [&](const Link& link) {
    if (link.source == nullptr) {
      return all_cells_equal(couplings_[patch.level].halos.received(link.place, link.window.size), values,
                             fields_.count);
    }
    if (buffers_ == 2 && unchanged_beside(*link.source, patch)) return true;
    // One cell of a constant patch speaks for all of them.
    const bool steady = is_constant(*link.source) &&
                        (link.source->level >= patch.level || (copies_equal(*link.source) && buffers_ == 2));
    if (steady) return all_cells_equal(present(*link.source).window({}, one_cell), values, fields_.count);
    const PatchView ghosts = scratch.owned().window({}, link.window.size);
    make_window(*link.source, link.window, time_fraction, ghosts);
    return all_cells_equal(ghosts, values, fields_.count);
  });
}

Patch* AdaptiveMesh::find(Point point) {
  // From the finest cell, so that round-off cannot give the point to two leaves or to none.
  const CellIndex cell = grid_.cell_at(levels() - 1, point);
  for (Quadrant q{levels() - 1, cell / size_}; q.level >= 0; q = q.parent()) {
    if (const auto found = owned_.find(q); found != owned_.end()) return found->second;
  }
  return nullptr;
}

// Each level's patches follow the curve, and so the ranks.
MeshShare AdaptiveMesh::share(Extent extent) {
  MeshShare share{extent, size_, std::vector<std::int64_t>(levels()), {}, {}, {}};
  std::vector<std::int64_t> here(levels());
  for (int level = 0; level < levels(); ++level) {
    const CellIndex corner = extent == Extent::domain ? grid_.domain_start(level) : CellIndex();
    for (Patch& patch : patches(level)) {
      if (extent == Extent::domain && !in_domain(patch)) continue;
      share.parts.push_back({&patch, std::ssize(share.parts) * patch.cells(), size_});
      share.patches.push_back({level, (patch.origin - corner) / size_});
      ++here[level];
    }
  }

  std::vector<std::int64_t> up_to_here(levels());
  MPI_Scan(here.data(), up_to_here.data(), levels(), MPI_INT64_T, MPI_SUM, comm_);
  MPI_Allreduce(here.data(), share.patches_per_level.data(), levels(), MPI_INT64_T, MPI_SUM, comm_);
  std::int64_t coarser = 0;
  for (int level = 0; level < levels(); ++level) {
    if (here[level] > 0)
      share.blocks.push_back({coarser + up_to_here[level] - here[level], here[level], {}, size_});
    coarser += share.patches_per_level[level];
  }
  return share;
}

}  // namespace abut
