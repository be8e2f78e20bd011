// Where a line's volume fractions get THINC's profile in place of a slope. sharpening.hpp has the formulas.
#pragma once

#include "line_sweep.hpp"

namespace abut {

// Sets line.sharp where an interface drifts fast, and not in a strong wave. Returns true if it has any cell.
bool mark_drifting_interfaces(LineSweep& line);

// After the half step of the fractions: sets them anew at the faces of the cells in an interface. `General`
// is as for Slopes.
template <bool General>
void sharpen_fractions(LineSweep& line);

}  // namespace abut
