// What a sweep does differently in a cell whose phases each follow their own compression. docs/model.md has
// the equations, under "Relaxed mixed cells".
#pragma once

#include "line_sweep.hpp"

namespace abut {

// After the closure: finds the relaxed cells and each phase's modulus. It gives those cells the frozen sound
// speed, sqrt(sum of w K / rho), which no wave in them exceeds.
void find_phase_moduli(const Fields& fields, const ClosureTask& task, CellLine& cells);

// Sets line.relaxed_speed. In a smooth mixture it is that of a wave which raises the pressure as much as the
// cell's neighbours might: Wood's for sound, and more for a shock. At an interface it is the frozen one,
// which ties a mixed cell's liquid to the rest of it.
void find_relaxed_speeds(LineSweep& line);

// After the half step of the pressure and the fractions: shares each relaxed cell's compression among its
// phases, so that they keep one pressure. It sets the faces' pressure and fractions anew, and
// phase_compression.
void relax_half_step(LineSweep& line);

}  // namespace abut
