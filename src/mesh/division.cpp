#include "division.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "abut/mesh/petsc.hpp"
#include "abut/physics/errors.hpp"

namespace abut {

CellIndex rank_grid(const Grid& grid, int ranks) {
  const int dimensions = grid.dimensions();
  const CellIndex cells = grid.cells(0);
  const CellIndex most = cells / along_axes(dimensions, grid.ghost_cells(), 1);
  std::array<PetscInt, 3> asked{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::string option = fmt::format("-da_processors_{}", "xyz"[axis]);
    check(PetscOptionsGetInt(nullptr, nullptr, option.c_str(), &asked[axis], nullptr));
  }
  const bool is_asked = std::ranges::max(asked) > 0;
  if (!is_asked && *std::min_element(most.begin(), most.begin() + dimensions) >= ranks)
    return along_axes(dimensions, PETSC_DECIDE, 1);

  CellIndex best{};
  double least_halo = HUGE_VAL;
  for (int x = 1; x <= ranks; ++x) {
    if (ranks % x != 0) continue;
    for (int y = 1; x * y <= ranks; ++y) {
      const CellIndex division{x, y, ranks / x / y};
      bool allowed = cell_count(division) == ranks;
      double halo = 0;
      for (int axis = 0; axis < 3; ++axis) {
        allowed =
            allowed && division[axis] <= most[axis] && (asked[axis] <= 0 || asked[axis] == division[axis]);
        halo += static_cast<double>(division[axis] * cell_count(with(cells, axis, 1)));
      }
      if (!allowed || halo >= least_halo) continue;
      best = division;
      least_halo = halo;
    }
  }
  if (best[0] > 0) return best;

  std::vector<std::string> limits;
  std::vector<std::string> options;
  for (int axis = 0; axis < std::max(dimensions, 2); ++axis) {
    limits.push_back(fmt::format("{} along {}", most[axis], "xyz"[axis]));
    options.push_back(fmt::format("-da_processors_{}", "xyz"[axis]));
  }
  throw InputError(
      fmt::format("{} ranks cannot share a mesh of {} cells{}: each needs {} cells in each direction; use a "
                  "number of ranks that is a product of at most {}",
                  ranks, fmt::join(cells.begin(), cells.begin() + std::ssize(limits), " by "),
                  is_asked ? fmt::format(" as {} ask", fmt::join(options, " and ")) : "", grid.ghost_cells(),
                  fmt::join(limits, " and ")));
}

std::vector<int> cut_evenly(std::span<const double> work, int parts, int narrowest, int widest) {
  const int cells = static_cast<int>(work.size());
  std::vector<double> before(cells + 1);
  std::partial_sum(work.begin(), work.end(), before.begin() + 1);
  std::vector<int> cuts{0};
  for (std::int64_t left = parts - 1; left > 0; --left) {
    const std::int64_t start = cuts.back();
    const double wanted = before[start] + (before[cells] - before[start]) / static_cast<double>(left + 1);
    std::int64_t cut = std::lower_bound(before.begin(), before.end(), wanted) - before.begin();
    cut = std::clamp(cut, start + narrowest, start + widest);
    cuts.push_back(static_cast<int>(std::clamp(cut, cells - left * widest, cells - left * narrowest)));
  }
  cuts.push_back(cells);
  return cuts;
}

// A DMDA numbers its ranks along x first.
std::vector<Overlap> overlaps(const Division& division, const CellIndex& origin, const CellIndex& size) {
  CellIndex blocks{};
  CellIndex first{};
  CellIndex count{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<int>& cuts = division[axis];
    const auto block_of = [&](int cell) {
      return static_cast<int>(std::ranges::upper_bound(cuts, cell) - cuts.begin()) - 1;
    };
    blocks[axis] = static_cast<int>(cuts.size()) - 1;
    first[axis] = block_of(origin[axis]);
    count[axis] = block_of(origin[axis] + size[axis] - 1) + 1 - first[axis];
  }
  std::vector<Overlap> found;
  for_each_index(first, count, [&](const CellIndex& block) {
    Overlap overlap{(block[2] * blocks[1] + block[1]) * blocks[0] + block[0]};
    for (int axis = 0; axis < 3; ++axis) {
      overlap.origin[axis] = std::max(origin[axis], division[axis][block[axis]]);
      overlap.size[axis] =
          std::min(origin[axis] + size[axis], division[axis][block[axis] + 1]) - overlap.origin[axis];
    }
    found.push_back(overlap);
  });
  return found;
}

}  // namespace abut
