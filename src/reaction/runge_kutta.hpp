// The error-controlled integrator on vectors. Each lane has its own time and step.
#pragma once

#include "kinetics.hpp"

namespace abut {

// What passes between the stages of a substep.
struct SubstepColumns {
  std::array<Progress, 3> rates;  // of each stage
  Progress trial;                 // where the next stage's are wanted
  Progress next;
  Column length;
  Column error;                    // in units of the tolerance
  PerMaterial<MaskColumn> aims{};  // the step is aimed at that phase's threshold
  MaskColumn open{};
  MaskColumn valid{};
  MaskColumn rough{};  // Euler's result is not within the tolerance
};

// Tries one substep in the batch's live lanes, for which the kinetics have been started. A lane that has
// finished is left with no time remaining; so is one whose state is not valid, for the caller's own check to
// report.
void runge_kutta_substep(const Model& model, Batch& batch, Kinetics& kinetics, double tolerance,
                         SubstepColumns& scratch);

}  // namespace abut
