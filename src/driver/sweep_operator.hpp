// The hyperbolic terms: a MUSCL-Hancock sweep along each axis.
#pragma once

#include "abut/driver/operator.hpp"

namespace abut {

std::unique_ptr<Operator> make_sweeps(const Case& setup, const Model& model);

// The step of level 0 in which the fastest wave crosses `cfl` of a cell. Each level halves both the cell and
// the step, so all have that Courant number.
double courant_step(double cfl, const Extremes& extremes, const Grid& grid);

}  // namespace abut
