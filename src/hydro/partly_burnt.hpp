// The closure's iteration for a line. A reaction zone is often thinner than a vector, so its lanes are
// packed.
#pragma once

#include "abut/hydro/line_closure.hpp"

namespace abut {

// Replaces the LinearisedEos and the ratio in each phase's `partly_burnt` lanes by their solutions. Cells
// that need more than Newton's method on one ratio are marked irregular.
void solve_partly_burnt(const Model& model, const ClosureTask& task, CellLine& line);

// Once it is known which vectors are irregular, adds the others' solves to the counters. Returns their cells.
int count_partly_burnt(const ClosureTask& task, const CellLine& line, Counters& counters);

}  // namespace abut
