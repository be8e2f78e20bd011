// Whether a case starts a wave that runs along a side of its domain.
#pragma once

#include "abut/input/case.hpp"

namespace abut {

// True if the pressure, or the velocity along a line in the side, varies on it by over a tenth of what it
// does in the whole case. A solid parts a line, and the inflow or the wall at its end belongs to it.
bool wave_runs_along(const Case& setup, int axis, int side);

}  // namespace abut
