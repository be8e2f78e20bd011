// The curl of the velocity, by second-order differences within a level. They are one-sided at a solid, at a
// side of the domain that is not periodic, and where levels meet.
#pragma once

#include "abut/mesh/mesh.hpp"

namespace abut {

// Its component along `axis`, which is z in 2D. Call Mesh::fetch_ghosts() first.
void find_vorticity(const Fields& fields, Mesh& mesh, Patch& patch, int axis, const PatchView& out);

}  // namespace abut
