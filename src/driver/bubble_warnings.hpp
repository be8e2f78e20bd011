// Equal strain makes the gas in a mixed cell as stiff as the liquid beside it. A bubble that has much of its
// gas in such cells rings too fast, and stops collapsing too soon.
#pragma once

#include <string>
#include <vector>

#include "abut/mesh/mesh.hpp"

namespace abut {

// Collective. Of the mesh's present state.
std::vector<std::string> bubble_warnings(const Model& model, Mesh& mesh);

}  // namespace abut
