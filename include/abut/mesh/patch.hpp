// A rectangle of cells that this rank advances as one: a leaf of the adaptive mesh or a tile of the uniform
// one.
#pragma once

#include <array>

#include "abut/mesh/patch_cache.hpp"

namespace abut {

// Where a patch's first cell lies among this rank's values of a field in a file, and the length of a row
// there.
struct FilePlace {
  std::ptrdiff_t offset = 0;
  std::ptrdiff_t row = 0;
};

// What a patch's last step cost, for load balance.
struct Workload {
  bool skipped = false;
  int reacting_cells = 0;
};

struct Patch {
  int level = 0;
  CellIndex origin{};  // of its first cell, in cells of its level
  CellIndex size{};
  std::ptrdiff_t offset = 0;  // of its first cell in each of the mesh's buffers
  // The start of the EdgeFluxes of side [axis][lower or upper] in its level's list, if another level lies
  // beyond.
  std::array<std::array<int, 2>, 2> edges{{{-1, -1}, {-1, -1}}};

  FilePlace in_file;
  Workload workload;
  PatchCache cache;

  [[nodiscard]] int cells() const { return size[0] * size[1]; }
  [[nodiscard]] bool borders_another_level() const {
    return std::max({edges[0][0], edges[0][1], edges[1][0], edges[1][1]}) >= 0;
  }
  // In cell updates.
  [[nodiscard]] double work(double reaction_weight) const {
    return (workload.skipped ? 0.02 : 1) * cells() + reaction_weight * workload.reacting_cells;
  }
};

}  // namespace abut
