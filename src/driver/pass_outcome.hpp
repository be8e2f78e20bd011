// What a pass has found in some patches.
#pragma once

#include <set>

#include "abut/driver/operator.hpp"

namespace abut {

struct PassOutcome {
  double courant = 0;
  std::vector<CellIndex> bad_cells;  // in cells of the level
  Counters counters;
  std::int64_t updates = 0;  // the cells that the operators were given

  // Adds a report whose cells are counted from `origin`.
  void add(const OperatorReport& report, const CellIndex& origin) {
    courant = max(courant, report.courant);
    for (const CellIndex& cell : report.bad_cells) bad_cells.push_back(origin + cell);
    counters.add(report.counters);
  }
  void add(const PassOutcome& other) {
    courant = max(courant, other.courant);
    bad_cells.insert(bad_cells.end(), other.bad_cells.begin(), other.bad_cells.end());
    counters.add(other.counters);
    updates += other.updates;
  }
};

// Cells that went bad in a pass. They and their neighbours get first-order fluxes when it is repeated.
using TroubledCells = std::set<CellIndex>;

// The Courant number of a level's step `dt`, in cells with these extremes.
inline double largest_courant_number(const Extremes& extremes, const Grid& grid, int level, double dt) {
  double largest = 0;
  for (int axis = 0; axis < grid.dimensions(); ++axis)
    largest = max(largest, extremes.speed[axis] * dt / grid.spacing(level, axis));
  return largest;
}

}  // namespace abut
