#pragma once

#include "abut/input/case.hpp"

namespace abut {

// Warns of each material whose steady detonation would burn 99% of it within one of the finest cells. The
// smeared shock can then ignite the cell ahead, and the front moves at a speed that the mesh sets.
void warn_of_thin_reaction_zones(const Case& setup);

}  // namespace abut
