// The closure of a view, line by line, for code that only reads it.
#pragma once

#include <functional>

#include "abut/hydro/line_closure.hpp"
#include "abut/hydro/patch_view.hpp"

namespace abut {

// Consecutive cells in memory, with what ClosureTask::For::diagnostics gives.
struct ClosedLine {
  LinePlace place;
  int length;         // in cells, with any gaps between its rows
  const Mask* fluid;  // for each vector, the cells of the view that are not rigid
  const CellLine& cells;
  ClosureOutcome outcome;
};

using LineVisitor = std::function<void(const ClosedLine&)>;

void for_each_closed_line(const Model& model, const PatchView& view, Counters& counters,
                          const LineVisitor& visit);

// For `length` consecutive cells in a view's memory, from `offset` on: calls visit(first, start, count) for
// each part of a row. `first` is the index of its first cell, and `start` that cell's place among them.
template <class Visitor>
ABUT_INLINE void for_each_row(const PatchView& view, std::ptrdiff_t offset, int length, Visitor&& visit) {
  CellIndex cell = view.index_of(offset);
  for (int start = 0; start < length; cell[0] = 0) {
    if (cell[0] < view.size[0]) visit(cell, start, std::min(view.size[0] - cell[0], length - start));
    start += static_cast<int>(view.row) - cell[0];
    if (++cell[1] == view.size[1]) cell = {0, 0, cell[2] + 1};
  }
}

}  // namespace abut
