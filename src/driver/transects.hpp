// Lines through a case's initial state, along which its contacts and mixtures can be found without a mesh.
#pragma once

#include <functional>

#include "abut/input/initial_state.hpp"

namespace abut {

struct Transect {
  int axis = 0;
  std::vector<Point> points;  // centres of the finest cells, in order
  InitialState initial;       // good only on the line
};

// Along each axis: a lattice of lines, and one through the middle of each of the first regions.
void for_each_transect(const Case& setup, const std::function<void(const Transect&)>& visit);

// The index of the material that fills the most.
int main_material(const MixedState& state);

}  // namespace abut
