// A rectangle of cells that this rank advances as one: a leaf of the adaptive mesh or a tile of the uniform
// one.
#pragma once

#include <array>
#include <optional>

#include "abut/hydro/diagnostics.hpp"
#include "abut/hydro/exact_sum.hpp"

namespace abut {

// The integrals of the first five fields: momentum, energy and the masses.
using Totals = std::array<ExactSum, 5>;

struct Patch {
  int level = 0;
  CellIndex origin{};  // of its first cell, in cells of its level
  CellIndex size{};
  std::ptrdiff_t offset = 0;  // of its first cell in each of the mesh's buffers
  // Where its first cell lies among this rank's values of a field in a file, and the length of a row there.
  std::ptrdiff_t file_offset = 0;
  std::ptrdiff_t file_row = 0;
  // The start of the EdgeFluxes of side [axis][lower or upper] in its level's list, if another level lies
  // beyond.
  std::array<std::array<int, 2>, 2> edges{{{-1, -1}, {-1, -1}}};

  // What is known of the present values, to save work. No result depends on it.
  bool constant = false;  // all cells are equal
  bool twin = false;      // the spare buffer holds the same values
  std::optional<PatchDiagnostics> diagnostics;
  std::optional<Totals> totals;

  // The work of its last step, for load balance.
  bool skipped = false;
  int reacting_cells = 0;

  int saved = -1;  // its place among the copies that an undo needs

  [[nodiscard]] int cells() const { return size[0] * size[1]; }
  [[nodiscard]] bool borders_another_level() const {
    return std::max({edges[0][0], edges[0][1], edges[1][0], edges[1][1]}) >= 0;
  }
  // In cell updates.
  [[nodiscard]] double work(double reaction_weight) const {
    return (skipped ? 0.02 : 1) * cells() + reaction_weight * reacting_cells;
  }
  void forget() {
    constant = twin = false;
    diagnostics.reset();
    totals.reset();
  }
};

}  // namespace abut
