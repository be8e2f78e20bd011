// A splitting, as the order and the lengths in which one step takes the case's stages.
#pragma once

#include <vector>

#include "abut/input/case.hpp"

namespace abut {

struct Substep {
  Stage stage{};
  double share = 0;  // of the step

  bool operator==(const Substep&) const = default;
};

// `stages` are outermost first. `first` and `last` place the step among its level's within a coarse step:
// there the source stage that ends one step and the one that begins the next are taken as one.
std::vector<Substep> schedule(const std::vector<Stage>& stages, Splitting splitting, bool first, bool last);

}  // namespace abut
