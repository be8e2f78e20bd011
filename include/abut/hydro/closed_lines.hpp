// The closure of a view, line by line, for code that only reads it.
#pragma once

#include <functional>

#include "abut/hydro/line_closure.hpp"
#include "abut/hydro/patch_view.hpp"

namespace abut {

// Consecutive cells in memory, with what ClosureTask::For::diagnostics gives.
struct ClosedLine {
  LinePlace place;
  const Mask* fluid;  // for each vector, the cells of the view that are not rigid
  const CellLine& cells;
  ClosureOutcome outcome;
};

void for_each_closed_line(const Model& model, const PatchView& view, Counters& counters,
                          const std::function<void(const ClosedLine&)>& visit);

}  // namespace abut
