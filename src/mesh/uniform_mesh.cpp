#include "uniform_mesh.hpp"

#include "abut/mesh/gather.hpp"
#include "abut/mesh/memory.hpp"
#include "abut/physics/errors.hpp"

namespace abut {
namespace {

// The first cell and the size that DMDAGetCorners or DMDAGetGhostCorners gives.
template <class Getter>
std::pair<CellIndex, CellIndex> corners(Getter get, DM array) {
  std::array<PetscInt, 6> found{};
  check(get(array, found.data(), &found[1], &found[2], &found[3], &found[4], &found[5]));
  const auto entry = [&](std::size_t k) { return static_cast<int>(found[k]); };
  return {{entry(0), entry(1), entry(2)}, {entry(3), entry(4), entry(5)}};
}

}  // namespace

UniformMesh::UniformMesh(const Case& setup, const Model& model, MPI_Comm comm, const MeshOptions& options)
    : Mesh(setup, model, comm), reaction_weight_(setup.amr.reaction_weight), memory_(memory_per_rank(comm)) {
  MPI_Comm_rank(comm_, &rank_);
  if (const std::string problem = index_problem(setup); !problem.empty()) throw InputError(problem);
  cells_[0] = cell_count(grid_.cells(0));
  store_.pool = BufferPool(cell_count(largest_tile()) * fields_.stored());
  divide(nullptr);
  if (options.leaves == nullptr) paint(options.watch_painting);
}

void UniformMesh::divide(const Division* chosen) {
  create_array(chosen);
  allocate_block();
  cut_into_tiles();
  connect_halos();
}

void UniformMesh::create_array(const Division* chosen) {
  int ranks = 1;
  MPI_Comm_size(comm_, &ranks);
  const CellIndex blocks = chosen != nullptr ? block_counts() : rank_grid(grid_, ranks);

  const auto edge = [&](int axis) {
    if (axis >= grid_.dimensions()) return DM_BOUNDARY_NONE;
    return grid_.periodic(axis) ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED;
  };
  array_ = {};
  check(DMDACreate(comm_, array_.out()));
  DM array = array_.get();
  check(DMSetDimension(array, grid_.dimensions()));
  const auto set_sizes = [&] {
    check(DMDASetSizes(array, grid_.cells(0, 0), grid_.cells(0, 1), grid_.cells(0, 2)));
  };
  set_sizes();
  check(DMSetFromOptions(array));
  require_standard_vectors(array);
  set_sizes();  // the case has the last word on the mesh
  check(DMDASetNumProcs(array, blocks[0], blocks[1], blocks[2]));
  check(DMDASetBoundaryType(array, edge(0), edge(1), edge(2)));
  check(DMDASetDof(array, 1));
  check(DMDASetStencilType(array, DMDA_STENCIL_BOX));
  check(DMDASetStencilWidth(array, grid_.ghost_cells()));
  if (chosen != nullptr) {
    std::array<std::vector<PetscInt>, 3> widths;
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<int>& cuts = (*chosen)[axis];
      for (std::size_t k = 1; k < cuts.size(); ++k) widths[axis].push_back(cuts[k] - cuts[k - 1]);
    }
    check(DMDASetOwnershipRanges(array, widths[0].data(), widths[1].data(), widths[2].data()));
  }
  check(DMSetUp(array));

  std::array<PetscInt, 3> counts{};
  std::array<const PetscInt*, 3> widths{};
  check(DMDAGetInfo(array, nullptr, nullptr, nullptr, nullptr, counts.data(), &counts[1], &counts[2], nullptr,
                    nullptr, nullptr, nullptr, nullptr, nullptr));
  check(DMDAGetOwnershipRanges(array, widths.data(), &widths[1], &widths[2]));
  division_.fill({0, 1});
  for (int axis = 0; axis < grid_.dimensions(); ++axis) {
    division_[axis] = {0};
    for (const PetscInt width : std::span(widths[axis], counts[axis]))
      division_[axis].push_back(division_[axis].back() + static_cast<int>(width));
  }
}

void UniformMesh::allocate_block() {
  DM array = array_.get();
  std::tie(block_.origin, block_.size) = corners(DMDAGetCorners, array);
  const auto [first, ghosted] = corners(DMDAGetGhostCorners, array);
  store_.layout = PatchView::dense(nullptr, ghosted);

  bool is_short = false;
  try {
    for (int k = 0; k < 2; ++k) {
      storage_[k] = FieldVectors(array, fields_.stored());
      block_.buffers[k] = PatchView::dense(storage_[k].values(), ghosted).at(block_.origin - first);
    }
  } catch (const std::bad_alloc&) {
    is_short = true;
  }
  if (on_any_rank(comm_, is_short, traffic_)) throw std::bad_alloc();
}

std::size_t UniformMesh::present_buffer() const {
  return block().data == block_.buffers[0] ? 0 : 1;
}

Vec UniformMesh::field_vector(int field) const {
  Vec vector = storage_[present_buffer()][field];
  // The kernels write past PETSc, which would otherwise answer from a norm that it had kept.
  double* values = nullptr;
  check(VecGetArray(vector, &values));
  check(VecRestoreArray(vector, &values));
  return vector;
}

void UniformMesh::cut_into_tiles() {
  const int ghosts = grid_.ghost_cells();
  const CellIndex largest = largest_tile();
  cuts_ = {};
  store_.patches(0).clear();
  for (int axis = 0; axis < 3; ++axis) {
    const int size = block_.size[axis];
    const int domain = grid_.domain_start(0)[axis] - block_.origin[axis];
    int first = 0;
    for (const int edge : {domain, domain + grid_.domain_cells(0)[axis], size}) {
      const int end = std::clamp(edge, 0, size);
      for (int start = first; start < end; start += largest[axis])
        cuts_[axis].push_back(std::min(start, std::max(end - ghosts, first)));
      first = end;
    }
    tiles_[axis] = static_cast<int>(cuts_[axis].size());
    cuts_[axis].push_back(size);
  }

  const auto corner = [&](const CellIndex& place) {
    return CellIndex{cuts_[0][place[0]], cuts_[1][place[1]], cuts_[2][place[2]]};
  };

  for_each_index({}, tiles_, [&](const CellIndex& place) {
    const CellIndex first = corner(place);
    Patch& patch = store_.patches(0).emplace_back();
    patch.origin = block_.origin + first;
    patch.size = corner(place + one_cell) - first;
    const std::ptrdiff_t offset = block().at(first) - block().data;
    for (int k = 0; k < 2; ++k) patch.buffers[k] = block_.buffers[k] + offset;
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      patch.needs_halos =
          patch.needs_halos || (first[axis] < ghosts && !sides_.touches(block_, axis, 0)) ||
          (first[axis] + patch.size[axis] + ghosts > block_.size[axis] && !sides_.touches(block_, axis, 1));
    }
  });
}

std::size_t UniformMesh::tile_number(const CellIndex& place) const {
  return (static_cast<std::size_t>(place[2]) * tiles_[1] + place[1]) * tiles_[0] + place[0];
}

UniformMesh::Strip UniformMesh::strip_toward(const Patch& patch, CellIndex direction) const {
  Strip strip;
  for (int axis = 0; axis < 3; ++axis) {
    const int way = direction[axis];
    if (way != 0 && sides_.touches(patch, axis, way < 0 ? 0 : 1)) return {};
    strip.size[axis] = way == 0 ? patch.size[axis] : grid_.ghost_cells();
    strip.start[axis] = way < 0 ? -grid_.ghost_cells() : way * patch.size[axis];
  }
  return strip;
}

void UniformMesh::connect_halos() {
  const auto ranks = static_cast<int>(cell_count(block_counts()));
  exchange_ = Exchange(fields_.count);
  halos_.clear();
  const PetscMPIInt* neighbours = nullptr;
  check(DMDAGetNeighbors(array_.get(), &neighbours));
  // A 1D DMDA lists no neighbours; its ranks lie in a row.
  const auto neighbour = [&](CellIndex direction) {
    if (grid_.dimensions() == 1) return (rank_ + direction[0] + ranks) % ranks;
    const CellIndex place = direction + along_axes(grid_.dimensions(), 1, 0);
    return neighbours[9 * place[2] + 3 * place[1] + place[0]];
  };
  for_each_direction(grid_.dimensions(), [&](const CellIndex& direction) {
    const Strip strip = strip_toward(block_, direction);
    if (strip.size[0] == 0) return;
    const Window window{{}, 0, grid_.image(0, block_.origin + strip.start), strip.size};
    halos_.emplace_back(strip, exchange_.request(neighbour(direction), window));
  });
  exchange_.connect(comm_, traffic_);
}

PatchView UniformMesh::block() const {
  return present(block_);
}

void UniformMesh::begin_exchange(int /*level*/, const GhostTime& /*time*/) {
  const auto make = [&](const Window& window, const PatchView& out) {
    copy_cells(block().window(window.start - block_.origin, out.size), out, fields_.count);
  };
  traffic_.halo_bytes += exchange_.begin(make, traffic_);
}

void UniformMesh::finish_exchange(int /*level*/) {
  exchange_.finish();
  for (const auto& [halo, place] : halos_) {
    copy_cells(exchange_.received(place, halo.size), block().window(halo.start, halo.size), fields_.count);
  }
}

void UniformMesh::gather(const PatchGroup& group, const GhostTime& /*time*/, const Tile& tile) const {
  const PatchView& whole = tile.whole();
  copy_cells(present(*group.members.front()).window(-tile.ghosts(), whole.size), whole, fields_.count);
}

void UniformMesh::find_ghost_pieces(const PatchGroup& group, const GhostTime& /*time*/,
                                    std::vector<Piece>& pieces) const {
  const Patch& patch = *group.members.front();
  for_each_direction(grid_.dimensions(), [&](const CellIndex& direction) {
    if (const Strip strip = strip_toward(patch, direction); strip.size[0] > 0)
      pieces.push_back({present(patch).window(strip.start, strip.size), strip.start});
  });
}

bool UniformMesh::neighbours_equal(const Patch& patch, const GhostTime& /*time*/, const CellValues& values,
                                   const Tile& /*scratch*/) const {
  const CellIndex place = PatchView::dense(nullptr, tiles_).index_of(&patch - store_.patches(0).data());
  bool equal = true;
  for_each_direction(grid_.dimensions(), [&](const CellIndex& direction) {
    Strip strip = strip_toward(patch, direction);
    if (!equal || strip.size[0] == 0) return;
    // One cell of a constant tile speaks for all of them.
    const CellIndex beside = place + direction;
    if (std::ranges::min(beside) >= 0 && std::ranges::min(tiles_ - beside) > 0) {
      const Patch& other = store_.patches(0)[tile_number(beside)];
      if (store_.is_constant(other) && std::ranges::min(other.size - strip.size) >= 0) strip.size = one_cell;
    }
    equal = all_cells_equal(present(patch).window(strip.start, strip.size), values, fields_.count);
  });
  return equal;
}

// A tile that is thinner than the ghost cells hides another, so its neighbours are not trusted.
bool UniformMesh::neighbours_settled(const Patch& patch, std::int64_t writes) const {
  if (patch.needs_halos) return false;
  const CellIndex place = PatchView::dense(nullptr, tiles_).index_of(&patch - store_.patches(0).data());
  bool unchanged = true;
  for_each_direction(grid_.dimensions(), [&](const CellIndex& direction) {
    const CellIndex beside = place + direction;
    if (std::ranges::min(beside) < 0 || std::ranges::min(tiles_ - beside) <= 0) return;
    const Patch& other = store_.patches(0)[tile_number(beside)];
    unchanged = unchanged && PatchStore::settled_since(other, writes) &&
                std::ranges::min(other.size - along_axes(grid_.dimensions(), grid_.ghost_cells(), 1)) >= 0;
  });
  return unchanged;
}

Patch* UniformMesh::find(Point point) {
  const CellIndex cell = grid_.cell_at(0, point) - block_.origin;
  CellIndex place{};
  for (int axis = 0; axis < 3; ++axis) {
    if (cell[axis] < 0 || cell[axis] >= block_.size[axis]) return nullptr;
    place[axis] =
        static_cast<int>(std::ranges::upper_bound(cuts_[axis], cell[axis]) - cuts_[axis].begin()) - 1;
  }
  return &store_.patches(0)[tile_number(place)];
}

MeshShare UniformMesh::share(Extent extent) {
  const CellIndex corner = extent == Extent::domain ? grid_.domain_start(0) : CellIndex();
  MeshShare share{extent, extent == Extent::domain ? grid_.domain_cells(0) : grid_.cells(0), {1}, {}, {}, {}};
  MeshShare::Block block{0, 1};
  for (int axis = 0; axis < 3; ++axis) {
    const int first = block_.origin[axis] - corner[axis];
    block.start[axis] = std::max(first, 0);
    block.size[axis] = std::min(first + block_.size[axis], share.patch_size[axis]) - block.start[axis];
    if (block.size[axis] <= 0) return share;
  }
  share.blocks.push_back(block);
  if (block.start == CellIndex{}) share.patches.emplace_back();
  for (Patch& patch : patches(0)) {
    const auto [i, j, k] = patch.origin - corner - block.start;
    if (extent == Extent::whole_mesh || in_domain(patch))
      share.parts.push_back(
          {&patch, (std::ptrdiff_t{k} * block.size[1] + j) * block.size[0] + i, block.size});
  }
  return share;
}

}  // namespace abut
