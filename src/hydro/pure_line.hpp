// The closure of a line that holds one phase with one equation of state, as most lines do.
#pragma once

#include "abut/hydro/line_closure.hpp"

namespace abut {

// For a line that has been read. Returns false, and does nothing, if it is not such a line.
bool close_pure_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters);

}  // namespace abut
