// Godunov's flux in place of HLLC's, where dense matter releases strongly across an interface. HLLC takes a
// fan as one jump, which leaves the fan's work in the matter as heat; a relaxed cell turns that into spray.
#pragma once

#include "line_sweep.hpp"

namespace abut {

// After HLLC, in a line that relaxes: blends Godunov's flux into those of the masses, the momentum and the
// energy, and into the pressure and the velocity at the face.
void resolve_strong_releases(LineSweep& line);

}  // namespace abut
