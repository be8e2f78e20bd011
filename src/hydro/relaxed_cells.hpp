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

// After the half step of the pressure and the fractions: shares each relaxed cell's compression s among its
// phases, so that they keep one pressure. With the symbols of half_step.hpp, and the phases' weights w_i and
// bulk moduli K_i, the pressure rises by the P that solves
//
//   sum of w_i l_i = l,    l = s / (1 + s),    l_i = P / (K_i + g_i P)
//
// where l and l_i are the shares of their volumes that the cell and phase i lose. With Grueneisen's G = 1 /
// xi, g = 1 + G/2 if s > 0, and else 1 + G. Then
//
//   S(rho_i) = rho_i l_i / (1 - l_i)        S(z_i) = w_i (l - l_i) / (1 - l)
//   p(-+) = p + P + m (-nu -+ 1) dp         m = the least of 1 and of all 1 + g_i P / K_i
void relax_half_step(LineSweep& line);

}  // namespace abut
