// The error-controlled integrator on vectors. Each lane has its own time and step.
#pragma once

#include "kinetics.hpp"

namespace abut {

// Tries one substep in the `open` lanes of each batch. A lane that has finished is left with no time
// remaining; so is one whose state is not valid, for the caller's own check to report.
void runge_kutta_substep(const Model& model, std::span<Batch> batches, std::span<const Mask> open,
                         double tolerance, CellLine& scratch, Counters& counters);

// The lanes whose rates are large enough to change a stored number in the time that remains.
Mask still_moving(const Kinetics& kinetics, const Batch& batch, const Progress& derivatives);

}  // namespace abut
