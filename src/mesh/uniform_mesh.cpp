#include "uniform_mesh.hpp"

#include <fmt/format.h>

#include "abut/physics/errors.hpp"

namespace abut {
namespace {

// With its ghost cells a tile's row is a whole number of vectors, and the tile fits the second-level cache.
constexpr CellIndex largest_tile_2d{60, 44};
constexpr CellIndex largest_tile_1d{252, 1};

std::span<const CellIndex> directions(int dimensions) {
  static constexpr std::array<CellIndex, 8> all{
      {{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};
  return std::span(all).first(dimensions == 2 ? 8 : 2);
}

// The ranks along each axis. PETSc chooses, unless the user does or the mesh is so narrow that its choice
// might leave a rank less than the ghost cells' width. Of the divisions that remain, that with the least halo
// is taken.
CellIndex rank_grid(const Grid& grid, int ranks) {
  std::array<PetscInt, 2> asked{};
  check(PetscOptionsGetInt(nullptr, nullptr, "-da_processors_x", asked.data(), nullptr));
  check(PetscOptionsGetInt(nullptr, nullptr, "-da_processors_y", &asked[1], nullptr));
  const CellIndex cells{grid.cells(0, 0), grid.cells(0, 1)};
  const CellIndex most{cells[0] / ghost_width, grid.dimensions() == 2 ? cells[1] / ghost_width : 1};
  const bool roomy = most[0] >= ranks && (grid.dimensions() == 1 || most[1] >= ranks);
  if (roomy && asked[0] <= 0 && asked[1] <= 0) return {PETSC_DECIDE, PETSC_DECIDE};
  CellIndex best{};
  double least_halo = HUGE_VAL;
  for (int x = 1; x <= ranks; ++x) {
    const int y = ranks / x;
    if (x * y != ranks || x > most[0] || y > most[1]) continue;
    if ((asked[0] > 0 && asked[0] != x) || (asked[1] > 0 && asked[1] != y)) continue;
    const double halo = static_cast<double>(x) * cells[1] + static_cast<double>(y) * cells[0];
    if (halo < least_halo) best = {x, y};
    least_halo = std::min(least_halo, halo);
  }
  if (best[0] > 0) return best;
  throw InputError(
      fmt::format("{} ranks cannot share a mesh of {} by {} cells{}: each needs {} cells in each direction; "
                  "use a number of ranks that is a product of at most {} along x and {} along y",
                  ranks, cells[0], cells[1],
                  asked[0] > 0 || asked[1] > 0 ? " as -da_processors_x and -da_processors_y ask" : "",
                  ghost_width, most[0], most[1]));
}

}  // namespace

UniformMesh::UniformMesh(const Case& setup, const Model& model, MPI_Comm comm, bool paint)
    : Mesh(setup, model, comm), exchange_(model.fields.count) {
  levels_[0].cells = std::int64_t{grid_.cells(0, 0)} * grid_.cells(0, 1);
  create_array();
  cut_into_tiles();
  connect_halos();
  if (!paint) return;
  for (Patch& patch : levels_[0].patches) painter_.paint(patch, write(patch));
}

void UniformMesh::create_array() {
  int ranks = 1;
  MPI_Comm_size(comm_, &ranks);
  const CellIndex division = rank_grid(grid_, ranks);
  const bool planar = grid_.dimensions() == 2;
  // The cells of the whole mesh, and the entries of the largest share that a rank may get.
  const auto cells = static_cast<double>(levels_[0].cells);
  const double entries = std::max(cells, 2 * cells / ranks * fields_.count);
  if (entries > static_cast<double>(PETSC_MAX_INT)) {
    throw InputError(fmt::format(
        "mesh.cells needs {:.3g} entries, more than the {} that this build of PETSc can count; use a PETSc "
        "configured --with-64-bit-indices, or add -amr_patch_size 32, which has no such limit",
        entries, PetscInt{PETSC_MAX_INT}));
  }
  const auto edge = [&](int axis) {
    return grid_.periodic(axis) ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED;
  };
  if (planar) {
    check(DMDACreate2d(comm_, edge(0), edge(1), DMDA_STENCIL_BOX, grid_.cells(0, 0), grid_.cells(0, 1),
                       division[0], division[1], 1, ghost_width, nullptr, nullptr, array_.out()));
  } else {
    check(DMDACreate1d(comm_, edge(0), grid_.cells(0, 0), 1, ghost_width, nullptr, array_.out()));
  }
  check(DMSetUp(array_.get()));

  // Each is x, y, and the cells along both.
  std::array<PetscInt, 4> owned{0, 0, 1, 1};
  std::array<PetscInt, 4> ghosted = owned;
  check(DMDAGetCorners(array_.get(), owned.data(), &owned[1], nullptr, &owned[2], &owned[3], nullptr));
  check(DMDAGetGhostCorners(array_.get(), ghosted.data(), &ghosted[1], nullptr, &ghosted[2], &ghosted[3],
                            nullptr));
  block_.origin = {static_cast<int>(owned[0]), static_cast<int>(owned[1])};
  block_.size = {static_cast<int>(owned[2]), static_cast<int>(owned[3])};
  row_ = ghosted[2];
  pitch_ = row_ * ghosted[3];
  block_.offset = (owned[1] - ghosted[1]) * row_ + (owned[0] - ghosted[0]);
  for (int k = 0; k < 2; ++k) {
    Buffer::Handle vector;
    check(VecCreateSeq(PETSC_COMM_SELF, static_cast<PetscInt>(pitch_ * fields_.count + view_padding),
                       vector.out()));
    vectors_[k] = Buffer(std::move(vector));
    buffers_[k] = vectors_[k].data();
  }
}

void UniformMesh::cut_into_tiles() {
  const CellIndex largest = grid_.dimensions() == 2 ? largest_tile_2d : largest_tile_1d;
  for (int axis = 0; axis < 2; ++axis) {
    const int size = block_.size[axis];
    for (int start = 0; start < size; start += largest[axis])
      cuts_[axis].push_back(std::min(start, std::max(size - ghost_width, 0)));
    cuts_[axis].push_back(size);
  }
  for (std::size_t b = 0; b + 1 < cuts_[1].size(); ++b) {
    for (std::size_t a = 0; a + 1 < cuts_[0].size(); ++a) {
      const int i = cuts_[0][a];
      const int j = cuts_[1][b];
      Patch& patch = levels_[0].patches.emplace_back();
      patch.origin = {block_.origin[0] + i, block_.origin[1] + j};
      patch.size = {cuts_[0][a + 1] - i, cuts_[1][b + 1] - j};
      patch.offset = block_.offset + j * row_ + i;
      patch.in_file = {std::ptrdiff_t{j} * block_.size[0] + i, block_.size[0]};
    }
  }
}

UniformMesh::Strip UniformMesh::strip_toward(const Patch& patch, CellIndex direction) const {
  Strip strip;
  for (int axis = 0; axis < 2; ++axis) {
    const int way = direction[axis];
    if (way != 0 && touches(patch, axis, way < 0 ? 0 : 1)) return {};
    strip.size[axis] = way == 0 ? patch.size[axis] : ghost_width;
    strip.start[axis] = way < 0 ? -ghost_width : way * patch.size[axis];
  }
  return strip;
}

// A window's start counts from the lower corner of the neighbour's block, or if negative from its upper one.
void UniformMesh::connect_halos() {
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(comm_, &rank);
  MPI_Comm_size(comm_, &ranks);
  const PetscMPIInt* neighbours = nullptr;
  check(DMDAGetNeighbors(array_.get(), &neighbours));
  // A 1D DMDA lists no neighbours; its ranks lie in a row.
  const auto neighbour = [&](CellIndex direction) {
    return grid_.dimensions() == 2 ? neighbours[3 * (direction[1] + 1) + direction[0] + 1]
                                   : (rank + direction[0] + ranks) % ranks;
  };
  for (const CellIndex& direction : directions(grid_.dimensions())) {
    const Strip strip = strip_toward(block_, direction);
    if (strip.size[0] == 0) continue;
    const Window window{{}, 0, {std::min(strip.start[0], 0), std::min(strip.start[1], 0)}, strip.size};
    halos_.emplace_back(strip, exchange_.request(neighbour(direction), window));
  }
  exchange_.connect(comm_, traffic_);
}

PatchView UniformMesh::block() const {
  return present(block_);
}

void UniformMesh::exchange(int /*level*/, double /*time_fraction*/) {
  const auto make = [&](const Window& window, const PatchView& out) {
    const auto start = [&](int axis) {
      return window.start[axis] + (window.start[axis] < 0 ? block_.size[axis] : 0);
    };
    copy_cells(block().window(start(0), start(1), out.nx, out.ny), out, fields_.count);
  };
  traffic_.halo_bytes += exchange_.run(make, traffic_);
  for (const auto& [halo, place] : halos_) {
    copy_cells(exchange_.received(place, halo.size),
               block().window(halo.start[0], halo.start[1], halo.size[0], halo.size[1]), fields_.count);
  }
}

void UniformMesh::gather(const Patch& patch, double /*time_fraction*/, const Tile& tile) const {
  const PatchView& whole = tile.whole();
  copy_cells(present(patch).window(-ghost_width, -tile.ghost_rows(), whole.nx, whole.ny), whole,
             fields_.count);
}

bool UniformMesh::neighbours_equal(const Patch& patch, double /*time_fraction*/, const CellValues& values,
                                   const Tile& /*scratch*/) const {
  const CellIndex tiles{static_cast<int>(cuts_[0].size()) - 1, static_cast<int>(cuts_[1].size()) - 1};
  const auto number = static_cast<int>(&patch - levels_[0].patches.data());
  const CellIndex place{number % tiles[0], number / tiles[0]};
  for (const CellIndex& direction : directions(grid_.dimensions())) {
    Strip strip = strip_toward(patch, direction);
    const CellIndex beside{place[0] + direction[0], place[1] + direction[1]};
    // One cell of a constant tile speaks for all of them.
    if (beside[0] >= 0 && beside[0] < tiles[0] && beside[1] >= 0 && beside[1] < tiles[1] &&
        is_constant(levels_[0].patches[beside[1] * tiles[0] + beside[0]])) {
      strip.size = {1, 1};
    }
    if (!all_cells_equal(present(patch).window(strip.start[0], strip.start[1], strip.size[0], strip.size[1]),
                         values, fields_.count))
      return false;
  }
  return true;
}

Patch* UniformMesh::find(Point point) {
  const CellIndex cell = grid_.cell_at(0, point);
  std::array<std::size_t, 2> tile{};
  for (int axis = 0; axis < 2; ++axis) {
    const int index = cell[axis] - block_.origin[axis];
    if (index < 0 || index >= block_.size[axis]) return nullptr;
    tile[axis] = std::upper_bound(cuts_[axis].begin(), cuts_[axis].end(), index) - cuts_[axis].begin() - 1;
  }
  return &levels_[0].patches[tile[1] * (cuts_[0].size() - 1) + tile[0]];
}

MeshShare UniformMesh::share() const {
  MeshShare share;
  share.shape = {1, grid_.cells(0, 1), grid_.cells(0, 0)};
  share.blocks = {{{0, block_.origin[1], block_.origin[0]}, {1, block_.size[1], block_.size[0]}}};
  if (block_.origin == CellIndex{0, 0}) share.patches.emplace_back();
  return share;
}

}  // namespace abut
