// A splitting, as the order and the lengths in which one step takes the case's stages.
#pragma once

#include <vector>

#include "abut/input/case.hpp"

namespace abut {

struct ScheduledStage {
  int stage = 0;     // its place in time.stages, where 0 is the outermost
  double share = 0;  // of the step

  bool operator==(const ScheduledStage&) const = default;
};

// Two steps in a row may take the outermost stage's substeps that lie between them as one. A step that
// `has_opened` has had its first substep taken by the one before, and one that `opens_next` takes the next's.
std::vector<ScheduledStage> schedule(int stages, Splitting splitting, bool has_opened, bool opens_next);

}  // namespace abut
